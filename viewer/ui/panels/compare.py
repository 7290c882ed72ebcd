"""Comparing with a reference or with other settings, and the grid."""

from imgui_bundle import imgui

from viewer import compare
from viewer.session import grid
from viewer.session.comparison import MODES, PLAIN_MODES
from viewer.settings import SETTINGS
from viewer.tone.operators import OPERATORS
from viewer.ui import compare_menu as menu
from viewer.ui import score_plot, widgets
from viewer.ui.panels import scores
from viewer.ui.state import Ui

_BUTTONS = {
    "Go to": {"Worst": menu.WORST, "NaN": menu.NAN, "Brightest": menu.BRIGHTEST},
    "Boxes": {"Draw": menu.DRAW_BOXES, "Clear": menu.CLEAR_BOXES},
    "Save": {"Figure…": menu.FIGURE, "Page…": menu.REPORT, "Movie…": menu.MOVIE},
}


def draw(ui: Ui) -> None:
    session, state = ui.session, ui.session.state
    listed, reference = session.library.listed(), state.reference
    names = ["none", *(f"{index + 1}   {entry.label}" for index, entry in enumerate(listed))]
    widgets.label(ui, "Reference")
    picked = widgets.choice(ui, "reference", reference.label if reference else "none", names)
    if picked and (chosen := [None, *listed][names.index(picked)]) is not reference:
        session.choose_reference(chosen)
    if (reference or state.pinned) and state.grid in ("off", "errors"):
        _draw_mode(ui)
    widgets.label(ui, "Grid")
    if mode := widgets.choice(ui, "grid", state.grid, grid.MODES):
        session.attempt(session.show_grid, mode)
    if state.grid == "operators":
        _draw_operators(ui)
    if reference:
        session.comparison.measures.wants_flip = True
        scores.draw_table(ui)
        score_plot.draw(ui)
        _draw_commands(ui)
        _draw_means(ui)
    text = "Drop the pinned settings" if state.pinned else "Pin these settings on the right"
    if imgui.button(text, (-imgui.FLT_MIN, 0)):
        session.pin_settings()


def _draw_mode(ui: Ui) -> None:
    session, state, mode = ui.session, ui.session.state, ui.session.comparison.mode
    modes = (
        compare.ERROR_TITLES
        if state.grid == "errors"
        else MODES
        if state.reference
        else PLAIN_MODES
    )
    titles = {compare.ERROR_TITLES.get(each, each): each for each in modes}
    widgets.label(ui, "Show")
    if picked := widgets.choice(ui, "mode", compare.ERROR_TITLES.get(mode, mode), list(titles)):
        state.comparison = titles[picked]
    if mode == "switch" and session.comparison.other:
        widgets.label(ui, "Switched (X)")
        _, state.is_switched = imgui.checkbox("##switched", state.is_switched)
    if mode in compare.METRICS:
        widgets.label(ui, "Heat map (V)")
        state.errors_by_channel = not imgui.checkbox("##heat map", not state.errors_by_channel)[1]
        widgets.tooltip(ui, "One map of the mean of R, G and B, or each of them as itself.")


def _draw_commands(ui: Ui) -> None:
    for title, commands in _BUTTONS.items():
        imgui.align_text_to_frame_padding()
        widgets.coloured(title)
        for index, (text, command) in enumerate(commands.items()):
            imgui.same_line(ui.px(46) * (index == 0), ui.px(3))
            left, gap = len(commands) - index, ui.px(3)
            width = (imgui.get_content_region_avail().x + gap) / left - gap
            imgui.begin_disabled(not command.applies(ui))
            if widgets.toggle_button(text, bool(command.is_on and command.is_on(ui)), width):
                command.run(ui)
            imgui.end_disabled()
            widgets.tooltip(ui, command.title + f" ({command.key})" * bool(command.key))


def _draw_means(ui: Ui) -> None:
    found, _ = ui.session.comparison.measures.scores_of(ui.session.shown)
    if not found:
        return
    widgets.fact(ui, "MSE", f"{found.mse:.6g}")
    widgets.tooltip(ui, f"MSE and PSNR are of {found.errors.domain}, against a peak of 1.")
    for name, metric in compare.METRICS.items():
        widgets.fact(ui, f"Mean {name.upper()}", f"{found.errors.means[name]:.6g}")
        widgets.tooltip(ui, f"The {metric.title}, {metric.formula}, of the linear values.")


def _draw_operators(ui: Ui) -> None:
    chosen = ui.session.state.grid_operators
    widgets.label(ui, "Operators")
    if imgui.begin_combo("##operators", f"{len(chosen)} chosen", imgui.ComboFlags_.height_largest):
        for name in SETTINGS["tone.operator"].choices:
            imgui.begin_disabled(name not in chosen and len(chosen) >= grid.MOST_CELLS)
            if imgui.checkbox(name, name in chosen)[0]:
                chosen.remove(name) if name in chosen else chosen.append(name)
            imgui.end_disabled()
            imgui.same_line(ui.px(170))
            widgets.coloured(OPERATORS[name].line)
        imgui.end_combo()
