"""Comparing with a reference or with other settings, and the grid."""

from imgui_bundle import imgui

from viewer import compare
from viewer.compare.flip import install_advice
from viewer.session import grid
from viewer.session.comparison import MODES, PLAIN_MODES
from viewer.settings import SETTINGS
from viewer.tone.operators import OPERATORS
from viewer.ui import widgets
from viewer.ui.state import Ui


def draw(ui: Ui) -> None:
    session, state = ui.session, ui.session.state
    listed, reference = session.library.listed(), state.reference
    names = ["none", *(f"{index + 1}   {entry.label}" for index, entry in enumerate(listed))]
    widgets.label(ui, "Reference")
    picked = widgets.choice(ui, "reference", reference.label if reference else "none", names)
    if picked and (chosen := [None, *listed][names.index(picked)]) is not reference:
        session.choose_reference(chosen)
    if (reference or state.pinned) and state.grid == "off":
        _draw_mode(ui)
    if reference:
        _draw_numbers(ui)
    widgets.label(ui, "Grid")
    if mode := widgets.choice(ui, "grid", state.grid, grid.MODES):
        session.show_grid(mode)
    if state.grid == "operators":
        _draw_operators(ui)
    text = "Drop the pinned settings" if state.pinned else "Pin these settings on the right"
    if imgui.button(text, (-imgui.FLT_MIN, 0)):
        session.pin_settings()


def _draw_mode(ui: Ui) -> None:
    state = ui.session.state
    modes = MODES if state.reference else PLAIN_MODES
    titles = {compare.ERROR_TITLES.get(mode, mode): mode for mode in modes}
    shown = compare.ERROR_TITLES.get(state.comparison, state.comparison)
    widgets.label(ui, "Show")
    if picked := widgets.choice(ui, "mode", shown, list(titles)):
        state.comparison = titles[picked]
    if state.comparison == "switch" and ui.session.comparison.other:
        widgets.label(ui, "Switched (X)")
        _, state.is_switched = imgui.checkbox("##switched", state.is_switched)


def _draw_numbers(ui: Ui) -> None:
    measures = ui.session.comparison.measures
    measures.wants_flip = compare.has_flip()
    if not ((scores := measures.scores) and (errors := measures.errors)):
        return
    widgets.fact(ui, "MSE", f"{scores.mse:.6g}")
    widgets.tooltip(ui, f"MSE and PSNR are of {scores.domain}, against a peak of 1.")
    widgets.fact(ui, "PSNR", f"{scores.psnr_db:.2f} dB")
    widgets.fact(ui, "SSIM", f"{scores.ssim:.5f}")
    flip = measures.flip if measures.wants_flip else install_advice()
    widgets.fact(ui, "FLIP", f"{flip:.5f}" if isinstance(flip, float) else flip or "…")
    for name, metric in compare.METRICS.items():
        widgets.fact(ui, f"Mean {name.upper()}", f"{errors.means[name]:.6g}")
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
