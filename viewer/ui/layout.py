"""The parts of the window as ImGui's windows, and the edges by which they are resized."""

from collections.abc import Iterator
from contextlib import contextmanager

from imgui_bundle import imgui

from viewer.ui import theme
from viewer.ui.places import NARROWEST_BROWSER, NARROWEST_PANEL
from viewer.ui.state import Area, Ui

_GRIP = 6
_FLAGS = (
    imgui.WindowFlags_.no_title_bar
    | imgui.WindowFlags_.no_resize
    | imgui.WindowFlags_.no_move
    | imgui.WindowFlags_.no_bring_to_front_on_focus
    | imgui.WindowFlags_.no_scrollbar
    | imgui.WindowFlags_.no_scroll_with_mouse
)


@contextmanager
def part(name: str, area: Area) -> Iterator[None]:
    imgui.set_next_window_pos(area[:2])
    imgui.set_next_window_size((area[2] - area[0], area[3] - area[1]))
    imgui.begin(name, None, _FLAGS)
    try:
        yield
    finally:
        imgui.end()


def drag_edges(ui: Ui) -> None:
    """The panel's and the browser's inner edges resize them. A double click gives the usual."""
    layout, places, total = ui.layout, ui.places, imgui.get_io().display_size.x
    most = max(total - ui.px(100), 0)
    if places.panel and (x := _dragged_edge(ui, "panel edge", places.panel, 0)) is not None:
        width = min(total - x, most - places.canvas[0]) / ui.window.ui_scale
        layout.panel_width = x and round(max(width, NARROWEST_PANEL))
    if places.browser and (x := _dragged_edge(ui, "browser edge", places.browser, 2)) is not None:
        width = min(x, most - (total - places.canvas[2])) / ui.window.ui_scale
        layout.browser_width = x and round(max(width, NARROWEST_BROWSER))
        layout.shows_browser = True


def _dragged_edge(ui: Ui, name: str, area: Area, side: int) -> int | None:
    """Where the edge is dragged to, or 0 on a double click."""
    grip = ui.px(_GRIP)
    corner, size = (area[side] - grip * bool(side), area[1]), (grip, max(area[3] - area[1], 1))
    imgui.set_next_window_pos(corner)
    imgui.set_next_window_size(size)
    imgui.push_style_var(imgui.StyleVar_.window_padding, (0, 0))
    imgui.push_style_var(imgui.StyleVar_.window_min_size, (1, 1))
    flags = imgui.WindowFlags_.no_background | imgui.WindowFlags_.no_focus_on_appearing
    imgui.begin(name, None, _FLAGS & ~imgui.WindowFlags_.no_bring_to_front_on_focus | flags)
    imgui.invisible_button(name, size)
    is_near, place = imgui.is_item_hovered() or imgui.is_item_active(), None
    if is_near:
        imgui.set_mouse_cursor(imgui.MouseCursor_.resize_ew)
        end = corner[0] + size[0], corner[1] + size[1]
        imgui.get_window_draw_list().add_rect_filled(corner, end, theme.TRACK)
    if is_near and imgui.is_mouse_double_clicked(0):
        place = 0
    elif imgui.is_item_active() and imgui.is_mouse_dragging(0):
        place = max(int(imgui.get_mouse_pos().x), 1)
    imgui.end()
    imgui.pop_style_var(2)
    return place
