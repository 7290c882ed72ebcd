"""What is drawn over the picture. It is the interface's, so it is never tone mapped or saved."""

import time
from collections.abc import Sequence

import numpy as np
from imgui_bundle import IM_COL32, imgui

from viewer.compare import ErrorImage
from viewer.compare.places import box_colour
from viewer.formats.pixels.layers import CHANNEL_LETTERS
from viewer.sampling.plan import Box, split_regions
from viewer.session import captions
from viewer.session.inspector import Point
from viewer.session.panes import Pane
from viewer.stages import legend
from viewer.ui import pin_overlay, pixel_values, theme, vectors, widgets
from viewer.ui.plates import Stack
from viewer.ui.state import Ui

_MARGIN = 8
_VIEWS_WITHOUT_LEGENDS = (
    "false_colour",
    *("picture", "positive_negative", "categories", "groups", "assimilated", "depth"),
)
_CLIPPED = "clipped on the screen"
_MARKS = {
    "NaN": IM_COL32(255, 0, 255, 255),
    "Inf": IM_COL32(0, 255, 255, 255),
    "negative": IM_COL32(70, 120, 255, 255),
    _CLIPPED: IM_COL32(255, 50, 50, 255),
}
_SCALE_WIDTH, _SCALE_STEPS, _SCALE_TICKS = 360, 32, 5


def draw(ui: Ui, panes: list[Pane], pointer: Point | None) -> None:
    session, margin, (left, _, right, bottom) = ui.session, ui.px(_MARGIN), ui.places.canvas
    legend_px = legend.HEIGHT_PX * legend.scale_for(session.pipeline.size[1])
    floor, width = bottom - _has_legend(ui) * legend_px - margin, right - left
    probe = Stack(ui, (left + margin, floor), (0, 1), width - 2 * margin)
    if not panes:
        _draw_empty(ui)
    elif session.override is None:
        for pane in panes:
            _draw_in_picture(ui, pane)
        for pane in panes:
            _draw_notes(ui, pane, is_wipe=len(panes) > 1 and not pane.cell)
        for pane in (pane for pane in panes if pointer and pane.holds(pointer)):
            probe.text(captions.probe(session, pane, pointer or (0, 0)))
    above_probe = left + width / 2, min(floor - ui.px(32), probe.next_y)
    messages = Stack(ui, above_probe, (0.5, 1), width - 2 * margin)
    if isinstance(errors := session.slot.picture, ErrorImage):
        _draw_error_scale(ui, messages, errors)
    _draw_messages(ui, messages)


def draw_box(ui: Ui, box: Sequence[float], colour: int) -> None:
    """With a dark edge on each side, so that it shows on any ground."""
    (left, right), (top, bottom) = sorted(box[::2]), sorted(box[1::2])
    for each, thickness in ((theme.SHADE, 4), (colour, 2)):
        imgui.get_background_draw_list().add_rect(
            (left, top), (right, bottom), each, thickness=ui.px(thickness)
        )


def _has_legend(ui: Ui) -> bool:
    """Whether the pipeline has drawn one along the bottom."""
    settings = ui.session.settings
    return settings["view.density"] or settings["view.show"] not in _VIEWS_WITHOUT_LEGENDS


def _draw_empty(ui: Ui) -> None:
    session, (left, top, right, bottom) = ui.session, ui.places.canvas
    text = "Drop a picture or a model here, or press Ctrl+O"
    if session.current and session.current.error:
        text = str(session.current.error)
    elif session.server:
        text = "Listening on {}:{}".format(*session.server.address)
    elif session.library.is_following:
        text = "Waiting for pictures in the folder"
    if session.progress is None:
        middle = (left + right) / 2, (top + bottom) / 2
        Stack(ui, middle, (0.5, 0.5), 0.9 * (right - left)).text(text, theme.DIM)


def _draw_in_picture(ui: Ui, pane: Pane) -> None:
    session, draw_list = ui.session, imgui.get_background_draw_list()
    draw_list.push_clip_rect(pane.box[:2], pane.box[2:])
    _draw_outline(pane)
    pixel_values.draw(ui, pane)
    vectors.draw(ui, pane)
    if ui.places.panel:
        _draw_boxes(ui, pane)
    if pane.slot.pipeline.settings["view.highlight"] and pane.slot.inspector.image:
        _ring_odd_pixels(ui, pane)
    pin_overlay.draw(ui, pane)
    if pane.slot.can.image:
        _draw_insets(ui, pane)
    if session.state.region:
        draw_box(ui, pane.canvas_box(session.state.region), theme.ACCENT)
    draw_list.pop_clip_rect()
    if pane.cell and pane.role == "main":
        left, top, right, bottom = pane.box
        corners = (left + 1, top - ui.layout.cell_caption_px + 1), (right - 1, bottom - 1)
        draw_list.add_rect(*corners, theme.ACCENT, thickness=ui.px(1.5))


def _draw_insets(ui: Ui, pane: Pane) -> None:
    """The boxes of a figure, and the place that was last gone to."""
    insets, found = ui.session.state.insets, ui.session.comparison.found
    boxes = [(inset, IM_COL32(*box_colour(index), 255)) for index, inset in enumerate(insets)]
    for (x, y, width, height), colour in boxes + ([(found, theme.TEXT)] if found else []):
        draw_box(ui, pane.canvas_box((x, y, x + width, y + height)), colour)


def _draw_outline(pane: Pane) -> None:
    """Just outside the picture, whose dark edges would otherwise be lost in the black around it."""
    area, (x, y) = pane.slot.pipeline.readout.area, pane.origin
    if pane.slot.pipeline.view and not area.empty:
        top = y + pane.slot.pipeline.size[1] - area.rows.stop
        corners = (x + area.x - 1, top - 1), (x + area.columns.stop + 1, top + area.height + 1)
        imgui.get_background_draw_list().add_rect(*corners, theme.OUTLINE)


def _draw_cell_caption(ui: Ui, pane: Pane, lines: list[tuple[str, int]]) -> None:
    """In the room above the cell: its title, and what is most worth saying."""
    (left, top, right, _), room = pane.box, ui.layout.cell_caption_px
    if not (area := pane.slot.pipeline.readout.area).empty:  # It comes down to the picture.
        top += pane.slot.pipeline.size[1] - area.rows.stop
    title, *others = lines
    second = sorted(others, key=lambda line: line[1] != theme.RED)[:1]
    imgui.push_font(None, 0.9 * theme.FONT_SIZE)
    for row, (text, colour) in enumerate((title, *second)):
        at = left + ui.px(4), round(top - room + ui.px(2) + row * imgui.get_text_line_height())
        text = widgets.cut_to(ui.plain(text), right - left - ui.px(8))
        imgui.get_background_draw_list().add_text(at, colour, text)
    imgui.pop_font()
    if imgui.is_mouse_hovering_rect((left, top - room), (right, top), False) and not ui.dialog:
        Stack(ui, (left, top), (0, 0), right - left).lines(lines)


def _ring_odd_pixels(ui: Ui, pane: Pane) -> None:
    """Where they are few: one marked pixel is lost in a busy picture."""
    draw_list, view = imgui.get_background_draw_list(), pane.slot.pipeline.view
    if view and view.zoom < (radius := ui.px(9)):
        for kind, odd in pane.slot.inspector.odd_pixels().items():
            for centre in map(pane.canvas_from_source, odd.places):
                draw_list.add_circle(centre, radius, theme.SHADE, thickness=ui.px(4))
                draw_list.add_circle(centre, radius, _MARKS[kind], thickness=ui.px(2))


def _draw_boxes(ui: Ui, pane: Pane) -> None:
    """The parts of the frame that settings name."""
    settings = pane.slot.pipeline.settings
    boxes: list[tuple[Box, str]] = list(split_regions(settings["filter.regions"]))
    if settings["meter.area"] == "region":
        boxes.append((settings["meter.region"], "metered"))
    if settings["negativity.region"] != settings.definition("negativity.region").default:
        boxes.append((settings["negativity.region"], "negativity"))
    for box, name in boxes:
        start, end = (np.reshape(box, (2, 2)) * pane.slot.pipeline.size + pane.origin).tolist()
        draw_box(ui, (*start, *end), theme.BLUE)
        Stack(ui, (start[0] + 2, end[1] - 2), (0, 1), end[0] - start[0]).text(name, theme.BLUE)


def _draw_notes(ui: Ui, pane: Pane, *, is_wipe: bool) -> None:
    """The caption, and below it the numbers that are this picture's."""
    session, margin, (left, top, right, _) = ui.session, ui.px(_MARGIN), pane.box
    is_other = pane.role in ("reference", "pinned")
    width = (session.size[0] / 2 if is_wipe else right - left) - 2 * margin
    right = min(right, pane.origin[0] + pane.slot.inspector.room[0])
    corner = right - margin if is_other else left + margin, top + margin
    stack = Stack(ui, corner, (is_other, 0), width)
    is_blue = is_other or (pane.cell and pane.slot.entry is session.state.reference)
    colours = {"title": theme.BLUE if is_blue else theme.TEXT, "problem": theme.RED}
    lines = [
        (text, colours.get(kind, theme.SOFT)) for text, kind in captions.caption(session, pane)
    ]
    _draw_cell_caption(ui, pane, lines) if pane.cell else stack.lines(lines)
    inspector = pane.slot.inspector
    if pane.slot.pipeline.settings["view.highlight"]:  # with counts: one pixel is easy to miss
        stack.lines(_counts_of_marks(pane))
    is_one_picture = session.state.grid == "operators"  # whose stored values all cells share
    region = None if is_one_picture and pane.role == "cell" else session.state.region
    statistics = region and pane.shows_some_of(region) and inspector.statistics(region)
    if statistics and statistics.pixels:
        rows = [[name, *captions.numbers(row).split()] for name, row in statistics.rows.items()]
        rows.insert(0, ["", *CHANNEL_LETTERS[len(rows[0]) - 1]])
        side = "" if is_one_picture else captions.side_of(session, pane)
        stack.table(f"{statistics.pixels} pixels" + f" of {side}" * bool(side), rows)
        stack.text(captions.light(region and inspector.region_light(region)))


def _counts_of_marks(pane: Pane) -> list[tuple[str, int]]:
    counts = {kind: odd.count for kind, odd in pane.slot.inspector.odd_pixels().items()}
    if (clipped := captions.clipped_pixels(pane)) is not None:
        counts[_CLIPPED] = clipped
    return [
        (f"{counts.get(kind, '')} {kind}".strip(), colour)
        for kind, colour in _MARKS.items()
        if kind != _CLIPPED or captions.can_clip(pane.slot)
    ]


def _draw_error_scale(ui: Ui, stack: Stack, errors: ErrorImage) -> None:
    width = min(ui.px(_SCALE_WIDTH), 0.8 * ui.session.size[0])
    bar, draw_list = ui.px(10), imgui.get_background_draw_list()
    at = stack.plate(width, bar + ui.px(3) + imgui.get_text_line_height())
    shares = np.linspace(0, 1, _SCALE_STEPS + 1)
    colours = legend.error_colours(errors, shares)
    packed = [IM_COL32(r, g, b, 255) for r, g, b in np.rint(255 * colours).astype(int).tolist()]
    edges = np.rint(at.x + width * shares).tolist()
    for left, right, first, second in zip(edges, edges[1:], packed, packed[1:], strict=False):
        draw_list.add_rect_filled_multi_color(
            (left, at.y), (right, at.y + bar), first, second, second, first
        )
    ticks = np.linspace(0, 1, _SCALE_TICKS if width > ui.px(280) else 3)
    labels = errors.scale_labels(len(ticks), ui.session.settings["tone.exposure"])
    for share, label in zip(ticks.tolist(), labels, strict=True):
        text, x = ui.plain(label), at.x + share * width
        draw_list.add_line((x, at.y + bar), (x, at.y + bar + ui.px(3)), theme.TEXT)
        left = x - imgui.calc_text_size(text).x * (share if share in (0, 1) else 0.5)
        draw_list.add_text((round(left), at.y + bar + ui.px(3)), theme.TEXT, text)


def _draw_messages(ui: Ui, stack: Stack) -> None:
    session = ui.session
    if (progress := session.progress) is not None and not session.slideshow.playing:
        stack.text(f"Loading {session.current.label if session.current else ''}  {progress:.0%}")
        left, top, right, _ = ui.places.canvas
        end = left + progress * (right - left), top + ui.px(3)
        imgui.get_background_draw_list().add_rect_filled((left, top), end, theme.ACCENT)
    for task in session.tasks:
        stack.text(task.title + (f"  {task.job.progress:.0%}" if task.job.progress else "…"))
    for message in reversed(session.messages):
        if message.until_s > time.monotonic():
            stack.text(message.text, theme.RED if message.is_problem else theme.TEXT)
