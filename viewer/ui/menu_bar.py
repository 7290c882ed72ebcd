"""The menu bar, which shows each command's key."""

import re
from collections.abc import Sequence

from imgui_bundle import imgui

from viewer.ui import theme, widgets
from viewer.ui.command import Command, Menu, Submenu
from viewer.ui.keys import COMMANDS
from viewer.ui.menus import MENUS
from viewer.ui.state import Ui

_SEARCH = next(command for command in COMMANDS if command.key == "Ctrl+P")


class MenuBar:
    def __init__(self, ui: Ui) -> None:
        self._ui = ui
        self._listed: tuple[Submenu | None, Sequence[Command]] = None, ()
        """Made once while its menu is open, since some are read from the disk."""

    def draw(self) -> None:
        ui, chosen = self._ui, list[Command]()
        if not imgui.begin_main_menu_bar():
            return
        is_open = False
        for title, menu in MENUS.items():
            if imgui.begin_menu(title):
                is_open = True
                self._draw_menu(menu, chosen)
                imgui.end_menu()
        text = f"Search   {_SEARCH.key}"
        left = imgui.get_window_width() - imgui.calc_text_size(text).x - ui.px(22)
        if left > imgui.get_cursor_pos_x():
            imgui.set_cursor_pos_x(left)
            imgui.push_style_color(imgui.Col_.text, theme.SOFT)
            chosen += [_SEARCH] * imgui.menu_item(text, "", False)[0]
            imgui.pop_style_color()
        imgui.end_main_menu_bar()
        self._listed = self._listed if is_open else (None, ())
        for command in chosen:
            command.run(ui)

    def _draw_menu(self, menu: Menu, chosen: list[Command]) -> None:
        ui = self._ui
        for index, item in enumerate(menu):
            imgui.push_id(index)
            if item is None:
                imgui.separator()
            elif isinstance(item, Command):
                # ImGui would cut a title at ##, which is in every sequence's name.
                title = re.sub("#(?=#)", "#\u200a", ui.plain(item.title))
                is_on, applies = bool(item.is_on and item.is_on(ui)), bool(item.applies(ui))
                chosen += [item] * imgui.menu_item(title, item.key, is_on, applies)[0]
            else:
                self._draw_submenu(item, chosen)
            imgui.pop_id()
        if imgui.is_key_pressed(imgui.Key.escape):
            imgui.close_current_popup()

    def _draw_submenu(self, submenu: Submenu, chosen: list[Command]) -> None:
        keys = submenu.help[0].split("  ")[0] if submenu.help else ""
        draw_list, corner = imgui.get_window_draw_list(), imgui.get_cursor_screen_pos()
        right = corner.x + imgui.get_content_region_avail().x - self._ui.px(20)
        draw_list.add_text((right - imgui.calc_text_size(keys).x, corner.y), theme.DIM, keys)
        if imgui.begin_menu(submenu.title):
            if self._listed[0] is not submenu:
                self._listed = submenu, submenu.listed(self._ui)
            listed = self._listed[1]
            line = [None] * bool(listed and submenu.keyed)
            self._draw_menu([*submenu.keyed, *line, *listed], chosen)
            if not (listed or submenu.keyed):
                widgets.coloured("None yet")
            imgui.end_menu()
