"""The pinned points, regions and lines, drawn over each picture with their names and figures."""

from imgui_bundle import imgui

from viewer.photometry.colour_scale import figure
from viewer.photometry.marks import Figures, Kind, Mark
from viewer.session import pins
from viewer.session.inspector import Point
from viewer.session.panes import Pane
from viewer.ui import theme
from viewer.ui.plates import Stack
from viewer.ui.state import Ui

_HINTS = {"point": "Click on the picture", "region": "Drag a box", "line": "Drag a line"}
_LABEL_WIDTH = 260


def begin(ui: Ui, kind: Kind) -> None:
    """The next click or drag on the picture pins one. A region that is marked is pinned now."""
    if kind == "region" and ui.session.state.region:
        pins.pin_region(ui.session)
        _choose_last(ui)
        return
    ui.pinning = None if ui.pinning == kind else kind
    if ui.pinning:
        ui.session.say(_HINTS[kind], "region")
    else:
        ui.session.messages.withdraw("region")


def finish(ui: Ui, kind: Kind, pane: Pane, start: Point, end: Point) -> None:
    pins.pin(ui.session, kind, pane.source_under(start), pane.source_under(end))
    _choose_last(ui)


def _choose_last(ui: Ui) -> None:
    ui.session.messages.withdraw("region")
    ui.pinning, ui.chosen_pin, ui.tab = None, len(ui.session.state.pins) - 1, "Measure"


def pin_pointer(ui: Ui) -> None:
    """With the pointer off the picture, as it is in a menu, the next click does."""
    at = imgui.get_mouse_pos()
    pane = next((each for each in ui.panes() if each.holds((at.x, at.y))), None)
    if pane and not imgui.is_popup_open("", imgui.PopupFlags_.any_popup):
        finish(ui, "point", pane, (at.x, at.y), (at.x, at.y))
    else:
        begin(ui, "point")


def with_unit(value: float | None, figures: Figures) -> str:
    if value is None:
        return "no light here"
    about = "≈" * (figures.scale.basis == "approximate")
    unit = "" if figures.scale.unit == "relative" else f" {figures.scale.unit}"
    return f"{about}{figure(value, 4)}{unit}" + ", assumed" * (figures.scale.basis == "assumed")


def label(mark: Mark, figures: Figures | None) -> str:
    if figures is None:
        return mark.name
    word = "mean " * (mark.kind != "point" and figures.mean is not None)
    return f"{mark.name}  {word}{with_unit(figures.mean, figures)}".strip()


def draw(ui: Ui, pane: Pane) -> None:
    marks, inspector = pins.of(ui.session, pane.slot), pane.slot.inspector
    found = inspector.light(tuple(marks.values())) if marks else None
    for place, (index, mark) in enumerate(marks.items()):
        start, end = (pane.canvas_from_source(each) for each in inspector.ends_of(mark))
        colour = theme.ACCENT if index == ui.chosen_pin and ui.tab == "Measure" else theme.TEXT
        draw_shape(ui, mark.kind, start, end, colour)
        at = _label_place(ui, mark, start, end)
        if pane.holds(at):
            is_near_edge = at[0] > pane.box[2] - ui.px(_LABEL_WIDTH / 1.5)
            stack = Stack(ui, at, (is_near_edge, 0), ui.px(_LABEL_WIDTH))
            stack.text(label(mark, found[place] if found else None), colour)
    if ui.pin_cursor and ui.tab == "Measure":
        at = pane.canvas_from_source(inspector.ends_of(ui.pin_cursor)[0])
        draw_shape(ui, "point", at, at, theme.ACCENT)


def draw_shape(ui: Ui, kind: Kind, start: Point, end: Point, colour: int) -> None:
    """With a dark edge, so that it shows on any ground."""
    draw_list, (xs, ys) = imgui.get_background_draw_list(), zip(start, end, strict=True)
    for each, width in ((theme.SHADE, ui.px(4)), (colour, ui.px(1.5))):
        if kind == "region":
            draw_list.add_rect((min(xs), min(ys)), (max(xs), max(ys)), each, thickness=width)
        elif kind == "line":
            draw_list.add_line(start, end, each, width)
            draw_list.add_circle_filled(start, ui.px(2) + width / 2, each)
        else:
            draw_list.add_circle(end, ui.px(5), each, thickness=width)


def _label_place(ui: Ui, mark: Mark, start: Point, end: Point) -> Point:
    if mark.kind == "region":
        return min(start[0], end[0]), max(start[1], end[1]) + ui.px(3)
    return start[0] + ui.px(6), start[1] + ui.px(6)
