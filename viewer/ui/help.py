"""The list of keys."""

from imgui_bundle import imgui

from viewer.ui import theme, widgets
from viewer.ui.command import Submenu, keyed_in
from viewer.ui.menus import MENUS, POINTER_HELP
from viewer.ui.state import Ui

_COLUMN_WIDTH, _KEYS_WIDTH = 365, 135
_MOST_COLUMNS = 3


def rows() -> dict[str, list[tuple[str, str]]]:
    found = {title: list[tuple[str, str]]() for title in MENUS}
    for title, menu in MENUS.items():
        for item in filter(None, menu):
            if isinstance(item, Submenu) and item.help:
                found[title].append(item.help)
            else:
                found[title] += [(each.key, each.title) for each in keyed_in([item]) if each.key]
    return found | {"Pointer": list(POINTER_HELP)}


def draw(ui: Ui) -> None:
    display = imgui.get_io().display_size
    imgui.set_next_window_pos(display * 0.5, imgui.Cond_.always, (0.5, 0.5))
    imgui.set_next_window_size_constraints((0, 0), display)
    flags = imgui.WindowFlags_.always_auto_resize | imgui.WindowFlags_.no_collapse
    _, stays = imgui.begin("Keys", True, flags)
    imgui.push_style_var_y(imgui.StyleVar_.item_spacing, ui.px(2))
    sections = rows()
    columns = min(max(int(display.x / ui.px(_COLUMN_WIDTH)), 1), _MOST_COLUMNS)
    share, filled = sum(len(each) + 2 for each in sections.values()) / columns, 0
    imgui.begin_group()
    for title, lines in sections.items():
        if filled and filled + len(lines) / 2 > share:
            imgui.end_group()
            imgui.same_line(spacing=ui.px(24))
            imgui.begin_group()
            filled = 0
        widgets.coloured(title, theme.ACCENT)
        for keys, text in lines:
            widgets.coloured(keys, theme.TEXT)
            imgui.same_line(ui.px(_KEYS_WIDTH))
            widgets.coloured(text)
        imgui.dummy((0, ui.px(8)))
        filled += len(lines) + 2
    imgui.end_group()
    imgui.pop_style_var()
    imgui.end()
    ui.help_shown = bool(stays)
