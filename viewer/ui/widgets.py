"""A control for any setting, made from its definition, and a few shared layouts."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from imgui_bundle import imgui

from viewer.parameter import Setting
from viewer.session.labels import shared_count
from viewer.settings import SETTINGS
from viewer.ui import theme
from viewer.ui.state import Ui

_LABEL_WIDTH = 104
_KEPT_LETTERS = 4
NEVER_SHOWN = ("adaptation.held", "view.position", "image.layer")
"""K, the pointer and the list of layers set them."""


def label(ui: Ui, text: str, *, bright: bool = False) -> None:
    """The left column of a row. The next control fills the rest."""
    left = imgui.get_cursor_pos_x()
    imgui.align_text_to_frame_padding()
    coloured(text, theme.TEXT if bright else theme.DIM)
    imgui.same_line(left + max(_label_width(ui), imgui.calc_text_size(text).x + ui.px(6)))
    imgui.set_next_item_width(-imgui.FLT_MIN)


def _label_width(ui: Ui) -> float:
    return min(ui.px(_LABEL_WIDTH), 0.37 * imgui.get_window_width())


def coloured(text: str, colour: int = theme.DIM, *, wrapped: bool = False) -> None:
    imgui.push_style_color(imgui.Col_.text, colour)
    imgui.push_text_wrap_pos(0 if wrapped else -1)
    imgui.text_unformatted(text)
    imgui.pop_text_wrap_pos()
    imgui.pop_style_color()


def fact(ui: Ui, name: str, value: object) -> None:
    name, left = ui.plain(name), imgui.get_cursor_pos_x()
    coloured(name, wrapped=True)
    if imgui.calc_text_size(name).x < _label_width(ui):
        imgui.same_line(left + _label_width(ui))
    coloured(ui.plain(value), theme.TEXT, wrapped=True)


def tooltip(ui: Ui, text: str) -> None:
    """Not for the control that was used last: it would cover what that has just done."""
    if imgui.is_item_active():
        ui.last_used_item = imgui.get_item_id()
    if imgui.get_item_id() == ui.last_used_item:
        return
    if imgui.is_item_hovered(imgui.HoveredFlags_.for_tooltip) and imgui.begin_tooltip():
        imgui.push_text_wrap_pos(ui.px(300))
        imgui.text_unformatted(text)
        imgui.pop_text_wrap_pos()
        imgui.end_tooltip()


def is_enter_pressed() -> bool:
    keys = imgui.Key.enter, imgui.Key.keypad_enter
    return any(imgui.is_key_pressed(key, False) for key in keys)


def plain_selectable(
    ui: Ui, identity: object, text: str, selected: bool, colour: int, *, closes: bool = True
) -> bool:
    """ImGui would cut a label at `##`, which is in every sequence's name."""
    corner = imgui.get_cursor_screen_pos()
    flags = 0 if closes else imgui.SelectableFlags_.no_auto_close_popups
    clicked, _ = imgui.selectable(f"##{identity}", selected, flags)
    if imgui.is_item_visible():
        imgui.get_window_draw_list().add_text(corner, colour, ui.plain(text))
    return clicked


def search_box(ui: Ui, name: str, text: str) -> tuple[str, bool]:
    """Returns its text, and whether Enter was pressed in it."""
    if ui.box_to_focus == name:
        imgui.set_keyboard_focus_here()
    _, text = imgui.input_text_with_hint(f"##search {name}", f"Search {name}", text)
    return text, imgui.is_item_deactivated() and is_enter_pressed()


def keep_in_view(ui: Ui, name: str, chosen: object, top: float, height: float) -> None:
    """Scroll this list to the row of what is chosen, when that has changed."""
    if chosen != ui.scrolled_to.get(name):
        ui.scrolled_to[name], scroll, room = chosen, imgui.get_scroll_y(), imgui.get_window_height()
        if not scroll <= top <= scroll + room - height:
            imgui.set_scroll_y(top if top < scroll else top + height - room)


def rows_in_view(count: int, height: float) -> Iterator[int]:
    """Each must be drawn, at that height."""
    clipper = imgui.ListClipper()
    clipper.begin(count, height)
    while clipper.step():
        yield from range(clipper.display_start, clipper.display_end)


def toggle_button(text: str, is_on: bool, width: float = 0) -> bool:
    """Returns whether it was clicked."""
    imgui.push_style_color(imgui.Col_.text, theme.ACCENT if is_on else theme.TEXT)
    if is_on:
        imgui.push_style_color(imgui.Col_.button, theme.CHOSEN)
    clicked = imgui.button(text, (width, 0))
    imgui.pop_style_color(1 + is_on)
    return clicked


def cut_to(text: str, width: float) -> str:
    """With its end left out, if it is too wide."""
    if (whole := imgui.calc_text_size(text).x) <= width:
        return text
    kept = int(len(text) * width / whole)
    while kept > 0 and imgui.calc_text_size(text[:kept] + "…").x > width:
        kept -= 1
    return text[: max(kept, 0)] + "…"


def shortened(text: str, others: Iterable[str], width: float) -> str:
    """To fit a width. What it shares with the nearest of the others is the first to go."""
    if imgui.calc_text_size(text).x <= width:
        return text
    shared = max((shared_count([text, o]) for o in others if o != text), default=0)
    head = text[: max(shared - _KEPT_LETTERS, 0)]
    for kept in range(len(head), -1, -1):
        short = head[:kept] + "…" * (kept < len(head)) + text[len(head) :]
        if imgui.calc_text_size(short).x <= width:
            break
    return short


def slider(
    ui: Ui, identity: str, value: Any, limits: tuple[float, float], text: str, *, log: bool = False
) -> Any:
    """The new value, or None. Its handle runs under the text, so that it never covers it."""
    (low, high), flags = limits, imgui.SliderFlags_.logarithmic if log else 0
    for colour in (imgui.Col_.slider_grab, imgui.Col_.slider_grab_active):
        imgui.push_style_color(colour, 0)
    if isinstance(value, int):
        changed, value = imgui.slider_int(f"##{identity}", value, int(low), int(high), flags=flags)
    else:
        changed, value = imgui.slider_float(f"##{identity}", value, low, high, text, flags)
    imgui.pop_style_color(2)
    start, end = imgui.get_item_rect_min(), imgui.get_item_rect_max()
    half = imgui.get_style().grab_min_size / 2

    def place(at: float) -> float:
        at = min(max(at, low), high)
        share = math.log(at / low, high / low) if log and low > 0 else (at - low) / (high - low)
        return start.x + half + 2 + share * (end.x - start.x - 2 * half - 4)

    zero, x, draw_list = place(0), place(value), imgui.get_window_draw_list()
    draw_list.add_rect_filled((min(zero, x), end.y - ui.px(2)), (max(zero, x), end.y), theme.TRACK)
    draw_list.add_rect_filled((x - half, end.y - ui.px(3)), (x + half, end.y), theme.ACCENT)
    return value if changed else None


def choice(ui: Ui, identity: str, value: str, options: Sequence[str]) -> str | None:
    """A drop-down list. Returns what was picked, if anything. A setting's values are described."""
    picked, corner = None, imgui.get_cursor_screen_pos()
    draw_list, width = imgui.get_window_draw_list(), imgui.calc_item_width()
    if imgui.begin_combo(f"##{identity}", "", imgui.ComboFlags_.height_largest):
        picked = options_list(ui, identity, value, options)
        imgui.end_combo()
    end = corner.x + width - imgui.get_frame_height(), corner.y + imgui.get_frame_height()
    draw_list.push_clip_rect(corner, end, True)
    draw_list.add_text(corner + imgui.get_style().frame_padding, theme.TEXT, ui.plain(value))
    draw_list.pop_clip_rect()
    return picked


def options_list(ui: Ui, key: str, value: str, options: Sequence[str]) -> str | None:
    """The rows of an open drop-down list."""
    picked, column = None, max(imgui.calc_text_size(ui.plain(each)).x for each in options)
    for index, option in enumerate(options):
        if plain_selectable(ui, index, option, option == value, theme.TEXT):
            picked = option
        imgui.same_line(column + ui.px(24))
        coloured(SETTINGS[key].lines.get(option, "") if key in SETTINGS else "")
    if imgui.is_key_pressed(imgui.Key.escape):
        imgui.close_current_popup()
    return picked


def setting(ui: Ui, key: str, name: str = "") -> None:
    """Nothing is drawn for a setting that has no effect just now."""
    definition, settings = SETTINGS[key], ui.session.settings
    if not settings.in_use(key) or key in NEVER_SHOWN:
        return
    name = name or key.partition(".")[2].replace("_", " ").capitalize()
    label(ui, name, bright=settings[key] != definition.default)
    value = _control(ui, definition, settings[key])
    if imgui.is_item_clicked(imgui.MouseButton_.right):
        value = definition.default
    lines = definition.lines.get(settings[key]) or definition.help, f"{key}: {definition.allowed}"
    tooltip(ui, "\n".join(lines))
    if value is not None:
        ui.session.looks.set(key, value)


def group(ui: Ui, name: str, without: Iterable[str] = ()) -> None:
    for key, definition in SETTINGS.items():
        if definition.group == name and key not in without:
            setting(ui, key)


def region_button(ui: Ui, text: str, take: Any) -> None:
    if imgui.button(text, (-imgui.FLT_MIN, 0)):
        ui.take_region = take
        ui.session.say("Drag on the picture", "region")


def _control(ui: Ui, definition: Setting, value: Any) -> Any:
    """The new value, or None."""
    identity = f"##{definition.key}"
    if definition.choices:
        return choice(ui, definition.key, value, definition.choices)
    if isinstance(value, bool):
        changed, value = imgui.checkbox(identity, value)
    elif isinstance(value, int | float):
        log, limits = definition.logarithmic, definition.slider or definition.limits
        text = f"{'%.4g' if log else '%.2f'} {definition.unit.replace('%', '%%')}"
        value = slider(ui, definition.key, value, limits, text, log=log)
        return float(f"{value:.6g}") if isinstance(value, float) else value
    else:
        text = definition.format(value).encode(errors="replace").decode()
        when_empty = re.search(r"Empty (?:is|chooses) ([^.]*)", definition.help)
        _, value = imgui.input_text_with_hint(identity, when_empty[1] if when_empty else "", text)
        changed = imgui.is_item_deactivated_after_edit()
    return value if changed else None
