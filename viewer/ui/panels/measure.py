"""Measuring light: the scale, false colour, pinned places, glare, and the eye."""

import math
from pathlib import Path

import numpy as np
from imgui_bundle import imgui

from viewer.errors import ScanoutError
from viewer.formats.numbering import without_number
from viewer.formats.pixels.tags import Scale
from viewer.photometry.colour_scale import figure
from viewer.photometry.glare import rating
from viewer.photometry.marks import FIGURES, NUMBERS, Figures, Mark
from viewer.session import pins
from viewer.session.session import Session
from viewer.settings.view import COLOUR_SCALE_KEYS, shows_colour_scale
from viewer.stages.eye import EYE_KEYS
from viewer.stages.light_views import NUMBERED_SOURCES
from viewer.ui import pin_overlay, theme, widgets
from viewer.ui.dialogs import FileDialog
from viewer.ui.panels import picture
from viewer.ui.pin_overlay import with_unit
from viewer.ui.plot import Plot
from viewer.ui.state import Ui

_BASES = {
    "stated": "as the picture states",
    "approximate": "roughly, from the camera's settings",
    "given": "as you calibrated it",
    "assumed": "by assumption",
}
_LOG_PLOT_RATIO = 30
"""A profile that spans more is plotted by its logarithm."""


def is_called_for(ui: Ui) -> bool:
    image = ui.session.slot.can.image
    has_view = image and image.projection and image.projection.kind != "latlong"
    return bool(has_view or (image and image.is_illuminance))


def toggle_false_colour(session: Session) -> None:
    is_on = session.settings["view.show"] == "false_colour"
    show = "picture" if is_on else "false_colour"
    _show_scale(session, {"view.show": show, "view.contours": False})


def toggle_contours(session: Session) -> None:
    is_on = session.settings["view.contours"]
    _show_scale(session, {"view.show": "picture", "view.contours": not is_on})


def _show_scale(session: Session, values: dict[str, object]) -> None:
    """In the picture's own unit, if it has one."""
    settings = session.settings
    is_fresh = not (shows_colour_scale(settings) or settings["view.range"])
    if is_fresh and session.pipeline.readout.scale(settings).is_known:
        settings["view.unit"] = "nits"
    settings.update(values)


def draw(ui: Ui) -> None:
    ui.pin_cursor = None
    scale = ui.session.seen.pipeline.readout.scale(ui.session.seen.pipeline.settings)
    _draw_views(ui)
    imgui.separator_text("Pins")
    _draw_pins(ui)
    imgui.separator_text("Scale")
    _draw_scale(ui, scale)
    imgui.separator_text("The eye")
    if imgui.button("Show it as a person would see it", (-imgui.FLT_MIN, 0)):
        ui.session.attempt(ui.session.looks.apply_preset, "eye")
    widgets.group(ui, "eye")
    if any(ui.session.settings[key] for key in EYE_KEYS) and ui.session.pipeline.view:
        widgets.setting(ui, "vision.field_of_view")


def _row(ui: Ui, buttons: dict[str, bool]) -> str | None:
    """Toggles of one width. Returns the one that was clicked."""
    gap, clicked = imgui.get_style().item_spacing.x, None
    width = (imgui.get_content_region_avail().x + gap) / len(buttons) - gap
    for index, (text, is_on) in enumerate(buttons.items()):
        if index:
            imgui.same_line()
        clicked = text if widgets.toggle_button(text, is_on, width) else clicked
    return clicked


def _draw_views(ui: Ui) -> None:
    session, settings = ui.session, ui.session.settings
    is_coloured = settings["view.show"] == "false_colour" and not settings["view.contours"]
    views = {"False colour": is_coloured, "Contours": settings["view.contours"]}
    match _row(ui, views | {"Glare": settings["view.glare"]}):
        case "False colour":
            toggle_false_colour(session)
        case "Contours":
            toggle_contours(session)
        case "Glare":
            settings["view.glare"] = not settings["view.glare"]
    for key in COLOUR_SCALE_KEYS if shows_colour_scale(settings) else ():
        widgets.setting(ui, key, "From, to" if key == "view.range" else "")
    if settings["view.glare"]:
        _draw_glare(ui)


def _draw_glare(ui: Ui) -> None:
    readout = ui.session.seen.pipeline.readout
    if (glare := readout.glare) is None:
        lack = readout.why_no_glare.partition(";")[0]
        widgets.coloured(f"No DGP: {lack}." if lack else "…", wrapped=True)
    else:
        widgets.fact(ui, "At the eye", f"{figure(glare.illuminance_lux, 4)} lux")
        widgets.fact(ui, "DGP", f"{glare.dgp:.3f}, {rating(glare.dgp, glare.illuminance_lux)}")
        for number, source in enumerate(glare.sources[:NUMBERED_SOURCES], 1):
            text = f"{figure(source.nits)} cd/m², {source.off_axis_deg:.0f}° off axis"
            widgets.fact(ui, f"Source {number}", text)
        for notice in glare.notices:
            widgets.coloured(notice, wrapped=True)
    if (image := readout.image) and not (image.projection and image.projection.is_wide):
        widgets.setting(ui, "image.projection")
        widgets.setting(ui, "image.fisheye_angle")


def _draw_pins(ui: Ui) -> None:
    session = ui.session
    clicked = _row(ui, {kind.capitalize(): ui.pinning == kind for kind in NUMBERS})
    for kind in NUMBERS:
        if kind.capitalize() == clicked:
            pin_overlay.begin(ui, kind)
    marks = pins.of(session, session.seen)
    if others := len(session.state.pins) - len(marks):
        widgets.coloured(ui.plain(f"Pinned in pictures of another size: {others}"), wrapped=True)
    if not marks:
        widgets.coloured("Pin a place to measure it, or to calibrate by it.", wrapped=True)
        return
    found = dict(
        zip(marks, session.seen.inspector.light(tuple(marks.values())) or (), strict=False)
    )
    ui.chosen_pin = ui.chosen_pin if ui.chosen_pin in marks else max(marks)
    for index, mark in marks.items():
        text = pin_overlay.label(mark, found.get(index))
        if widgets.plain_selectable(ui, f"pin {index}", text, index == ui.chosen_pin, theme.TEXT):
            ui.chosen_pin = index
    _draw_chosen(ui, marks[ui.chosen_pin], found.get(ui.chosen_pin))
    match _row(ui, {"Remove": False, "Export as CSV…": False}):
        case "Remove":
            pins.remove(session, ui.chosen_pin)
        case "Export as CSV…":
            ui.dialog = ExportDialog(ui)


def _draw_chosen(ui: Ui, mark: Mark, figures: Figures | None) -> None:
    session = ui.session
    imgui.push_id(ui.chosen_pin)
    widgets.label(ui, "Name")
    _, name = imgui.input_text("##name", mark.name, imgui.InputTextFlags_.auto_select_all)
    if imgui.is_item_deactivated_after_edit():
        pins.rename(session, ui.chosen_pin, name)
    widgets.label(ui, "Known to be")
    unit = "lux" if figures and figures.scale.unit == "lux" else "cd/m²"
    _, known = imgui.input_text_with_hint("##known", f"{unit}, to calibrate", "")
    if imgui.is_item_deactivated_after_edit() and known.strip():
        session.attempt(lambda: pins.calibrate(session, mark, _number(known)))
    widgets.tooltip(ui, "Type what a meter reads here. The whole picture takes that scale.")
    imgui.pop_id()
    if not (figures and figures.pixels) or mark.kind == "point":
        return
    for name in FIGURES[:4]:
        widgets.fact(ui, name.capitalize(), with_unit(getattr(figures, name), figures))
    if figures.uniformity is not None:
        widgets.fact(ui, "Uniformity", f"{figures.uniformity:.3g} (min over mean)")
    if figures.profile is not None and len(figures.profile) > 1:
        _draw_profile(ui, mark, figures, figures.profile)


def _number(text: str) -> float:
    try:
        return float(text.split()[0])
    except ValueError:
        raise ScanoutError(f"{text!r} is not a number, such as 120") from None


def _draw_profile(ui: Ui, mark: Mark, figures: Figures, profile: np.ndarray) -> None:
    low, high = figures.min or 0.0, figures.max or 0.0
    is_log = high > _LOG_PLOT_RATIO * low > 0
    heights = np.log10(profile) if is_log else profile
    low, high = np.log10((low, high)) if is_log else (min(low, 0), max(high, low + 1e-30, 1e-30))
    margin, last = 0.12 * (high - low), len(profile) - 1
    with Plot(ui, "profile", 110, (0, last), (low - margin, high + margin)) as plot:
        for level in np.arange(np.ceil(low), high)[:: int(high - low) // 5 + 1] if is_log else ():
            plot.horizontal(level)
            plot.text(0, level, figure(10**level))
        for level in () if is_log else (low, (low + high) / 2, high):
            plot.horizontal(level)
            plot.text(0, level, figure(level))
        shown = np.flatnonzero(~np.isnan(heights))
        for run in np.split(shown, np.flatnonzero(np.diff(shown) > 1) + 1):
            plot.line(run, heights[run], theme.ACCENT)
        plot.text(last, low - margin, f"{math.dist(mark.numbers[:2], mark.numbers[2:]):.0f} px")
        if imgui.is_item_hovered():
            index = round(plot.pointer[0])
            plot.vertical(index, theme.SOFT)
            value = None if np.isnan(profile[index]) else float(profile[index])
            plot.text(index, high + margin, with_unit(value, figures), theme.TEXT)
            ui.pin_cursor = Mark("point", tuple(mark.path[index].tolist()))


def _draw_scale(ui: Ui, scale: Scale) -> None:
    text = f"A value of 1 is {figure(scale.per_unit, 4)} {scale.unit}, {_BASES[scale.basis]}."
    if scale.unit == "relative":
        text = "None: figures are relative. Calibrate by a pin, or give the factor."
    widgets.coloured(text, theme.SOFT, wrapped=True)
    if scale.basis == "given" and imgui.button("Drop the calibration", (-imgui.FLT_MIN, 0)):
        pins.drop_calibration(ui.session)
    if scale.basis in ("given", "assumed") or scale.unit == "relative":
        widgets.setting(ui, "vision.nits_per_unit")
    if scale.basis == "given":
        picture.draw_sharing(ui)


class ExportDialog(FileDialog):
    title = "Export"

    def __init__(self, ui: Ui) -> None:
        entry = ui.session.shown
        stem = without_number(entry.name).replace(":", "-") if entry else "pins"
        super().__init__(str(ui.folder / f"{stem}.csv"))
        self._of_all = False

    def kept(self, file_name: str) -> str:
        return file_name

    def draw_options(self, ui: Ui) -> None:
        widgets.coloured("A row for each pin, and for each pixel along a line.", wrapped=True)
        if len(ui.session.state.pictures) > 1 or ui.session.timeline.entry:
            _, self._of_all = imgui.checkbox("Of every picture and frame", self._of_all)

    def accept(self, ui: Ui, path: str) -> None:
        if not Path(path).name or Path(path).is_dir():
            raise ScanoutError("give the table a name")
        path += ".csv" * (not path.lower().endswith(".csv"))
        self.ask_before_replacing(path)
        pins.export(ui.session, path, of_all=self._of_all)
