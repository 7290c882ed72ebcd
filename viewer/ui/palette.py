"""The search over commands and settings. `exposure=2` sets a value outright."""

from collections.abc import Iterator, Mapping
from functools import partial

from imgui_bundle import imgui

from viewer.errors import SettingError
from viewer.records import record
from viewer.session import commands
from viewer.settings import SETTINGS
from viewer.settings.effects import idle_notices
from viewer.ui import actions, sidebar, theme, widgets
from viewer.ui.command import Command, Menu, Submenu
from viewer.ui.state import Ui

_WIDTH, _ROWS = 580, 12
_TITLE = "Search"


@record
class Row:
    title: str
    aside: str
    """A command's key, or what kind of thing it is."""
    words: str = ""
    command: Command | None = None
    key: str = ""
    """Of a setting."""


def all_rows(ui: Ui, menus: Mapping[str, Menu]) -> Iterator[Row]:
    for name, menu in menus.items():
        for item in filter(None, menu):
            inner = [*item.keyed, *item.listed(ui)] if isinstance(item, Submenu) else [item]
            for command in (each for each in inner if each.applies(ui)):
                title = command.title if command is item else f"{item.title}: {command.title}"
                yield Row(title, command.key, f"{name} {command.words}", command)
    for section in sidebar.sections(ui):
        show = Command("", "", partial(actions.open_tab, title=section.title))
        yield Row(f"Panel: {section.title}", "", "", show)
    for key, setting in SETTINGS.items():
        if key not in widgets.NEVER_SHOWN:
            yield Row(key, "", f"{setting.help} {' '.join(setting.choices)}", key=key)


def matching(rows: list[Row], text: str) -> list[Row]:
    """Those that hold every word. A word counts most at the start of a word of the title."""
    words = _plain(text).split()

    def distance(row: Row) -> tuple[int, int]:
        title = _plain(row.title)
        places = [0 if f" {w}" in f" {title}" else 1 if w in title else 2 for w in words]
        return sum(places), len(title) * bool(words)

    found = [row for row in rows if all(w in _plain(f"{row.title} {row.words}") for w in words)]
    return sorted(found, key=distance)


def _plain(text: str) -> str:
    return text.casefold().replace("_", " ").replace(".", " ").replace("color", "colour")


class Palette:
    def __init__(self, ui: Ui, menus: Mapping[str, Menu]) -> None:
        self._rows, self._text = list(all_rows(ui, menus)), ""
        self._found, self._chosen = self._rows, 0
        self._is_new, self._scrolls = True, False
        self._to_type: str | None = None
        self._problem = ""

    def __call__(self, ui: Ui) -> bool:
        if not self._begin(ui):
            return False
        entered = self._draw_box()
        row = self._found[self._chosen] if self._found else None
        clicked = self._draw_rows(ui)
        if row and row.key:
            _draw_setting(ui, row.key)
        if self._problem:
            widgets.coloured(ui.plain(self._problem), theme.RED, wrapped=True)
        row = clicked or (row if entered else None)
        is_done = imgui.is_key_pressed(imgui.Key.escape) or bool(row and row.command)
        if row and row.key and not clicked:
            is_done |= self._set(ui, row.key)
        if is_done:
            imgui.close_current_popup()
        imgui.end_popup()
        if row and row.command:
            ui.dialog = None  # or it is another, which the command opens
            row.command.run(ui)
        return not is_done

    def _begin(self, ui: Ui) -> bool:
        """A click outside it closes it. It does not dim the picture, which it may be changing."""
        display = imgui.get_io().display_size
        if self._is_new:
            imgui.open_popup(_TITLE)
        imgui.set_next_window_pos((display.x / 2, ui.px(30)), imgui.Cond_.always, (0.5, 0))
        imgui.set_next_window_size((min(ui.px(_WIDTH), display.x), 0))
        return imgui.begin_popup(_TITLE)

    def _draw_box(self) -> bool:
        if self._is_new:
            imgui.set_keyboard_focus_here()
        imgui.set_next_item_width(-imgui.FLT_MIN)
        hint = "A command, a setting, or setting=value"
        flags = imgui.InputTextFlags_.enter_returns_true | imgui.InputTextFlags_.callback_always
        imgui.get_io().config_input_text_enter_keep_active = True
        entered, text = imgui.input_text_with_hint("##text", hint, self._text, flags, self._retype)
        imgui.get_io().config_input_text_enter_keep_active = False
        if text != self._text:
            self._text, self._problem, self._scrolls = text, "", True
            name, equals, _ = text.partition("=")
            rows = [row for row in self._rows if row.key] if equals else self._rows
            exact = [row for row in rows if row.key and row.key == name.strip()]
            self._found = exact or matching(rows, name)
            self._chosen = 0
        step = imgui.is_key_pressed(imgui.Key.down_arrow) - imgui.is_key_pressed(imgui.Key.up_arrow)
        if step and self._found:
            self._chosen, self._scrolls = (self._chosen + step) % len(self._found), True
        self._is_new, self._to_type = False, text if entered else self._to_type
        return entered

    def _retype(self, data: imgui.InputTextCallbackData) -> int:
        """Only from here can the text of a box be changed while it has the keyboard."""
        if self._to_type is not None:
            data.delete_chars(0, data.buf_text_len)
            data.insert_chars(0, self._to_type)
            data.clear_selection()
            self._to_type = None
        return 0

    def _draw_rows(self, ui: Ui) -> Row | None:
        line, clicked = imgui.get_text_line_height_with_spacing(), None
        height = min(line * min(len(self._found) or 1, _ROWS), imgui.get_io().display_size.y / 2)
        imgui.begin_child("rows", (0, height))
        if not self._found:
            widgets.coloured(ui.plain("Nothing matches"))
        for index, row in enumerate(self._found):
            is_chosen = index == self._chosen
            is_used = not row.key or ui.session.settings.in_use(row.key)
            colour = theme.ACCENT if is_chosen else theme.TEXT if is_used else theme.DIM
            if widgets.plain_selectable(ui, index, row.title, is_chosen, colour, closes=False):
                self._chosen, clicked = index, row
            if is_chosen and self._scrolls:
                imgui.set_scroll_here_y()
            if imgui.is_item_visible():
                value = row.key and SETTINGS[row.key].format(ui.session.settings[row.key])
                aside = value or row.aside
                aside, end = ui.plain(aside[:30]), imgui.get_item_rect_max()
                at = end - imgui.calc_text_size(aside) - imgui.ImVec2(ui.px(6), ui.px(2))
                imgui.get_window_draw_list().add_text(at, theme.DIM, aside)
        imgui.end_child()
        self._scrolls = False
        return clicked

    def _set(self, ui: Ui, key: str) -> bool:
        """Returns whether it has been set. With no value yet, the box asks for one."""
        session, (_, equals, value) = ui.session, self._text.partition("=")
        if not equals and not isinstance(SETTINGS[key].default, bool):
            self._to_type = f"{key}="
            return False
        try:
            typed = value.strip() if equals else not session.settings[key]
            session.looks.set(key, SETTINGS[key].parse(typed))
        except SettingError as error:
            self._problem = str(error)
            return False
        commands.announce(session, key)
        return True


def _draw_setting(ui: Ui, key: str) -> None:
    setting = SETTINGS[key]
    imgui.separator()
    widgets.coloured(ui.plain(f"{setting.help} It takes {setting.allowed}."), wrapped=True)
    for notice in idle_notices(ui.session.settings, [key]):
        widgets.coloured(ui.plain(notice), theme.ACCENT, wrapped=True)
    widgets.setting(ui, key)
