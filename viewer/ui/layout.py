"""Shares the window out among the menu bar, the browser, the canvas, the panel and the timeline."""

from collections.abc import Iterator
from contextlib import contextmanager

from imgui_bundle import imgui

from viewer.ui import theme
from viewer.ui.state import Area, Places, Ui

_PANEL_SHARE = 0.3
_NARROWEST_PANEL, _NARROWEST_BROWSER = 240, 130
_LEAST_CANVAS = 360
"""Below this width the panel gives way, unless it is asked for."""
_ROOMY_CANVAS = 520
"""Below this the browser does."""
_LEAST_HEIGHT = 100
"""Of a canvas that gives up room to the menu bar and the timeline."""
_GRIP = 6
_FLAGS = (
    imgui.WindowFlags_.no_title_bar
    | imgui.WindowFlags_.no_resize
    | imgui.WindowFlags_.no_move
    | imgui.WindowFlags_.no_bring_to_front_on_focus
    | imgui.WindowFlags_.no_scrollbar
    | imgui.WindowFlags_.no_scroll_with_mouse
)


def margins(ui: Ui, scale: float) -> Area:
    """What the parts take on each side of the canvas, if the window has room for them."""
    layout, session = ui.layout, ui.session
    has_panels = layout.shows_panels is not False
    ui.has_browsed |= len(session.state.pictures) > 1
    has_browser = ui.has_browsed if layout.shows_browser is None else layout.shows_browser
    plays = session.timeline.entry or session.animation_s or session.slideshow.playing
    left, top, right, bottom = (
        round(scale * length)
        for length in (
            (layout.browser_width or theme.BROWSER_WIDTH) * (has_panels and has_browser),
            theme.MENU_HEIGHT * has_panels,
            (layout.panel_width or theme.PANEL_WIDTH) * has_panels,
            theme.TIMELINE_HEIGHT * bool(plays),
        )
    )
    return left, top, right, bottom


def arrange(ui: Ui) -> Places:
    """In a small window the parts narrow and then give way, unless they or a `--size` are asked."""
    width, height = (max(int(length), 1) for length in imgui.get_io().display_size)
    layout, asked = ui.layout, ui.window.picture_size or ui.session.restored_canvas
    left, top, right, bottom = margins(ui, ui.window.ui_scale)
    spare = width - asked[0] - right if asked else -100
    if abs(spare - left) <= ui.px(1) or (abs(spare) <= ui.px(1) and not layout.shows_browser):
        assert asked
        left *= spare > ui.px(1)
        right = max(width - asked[0] - left, 0)
    else:
        if right and not layout.panel_width:
            right = round(min(max(_PANEL_SHARE * width, ui.px(_NARROWEST_PANEL)), right))
        if width - right < ui.px(_LEAST_CANVAS) and not (layout.shows_panels or layout.panel_width):
            right = 0
        if width - left - right < ui.px(_ROOMY_CANVAS) and not layout.shows_browser:
            left = 0
        left = min(left, width - 1)
        right = min(right, width - left - 1)
    if height - top - bottom < (min(asked[1], _LEAST_HEIGHT) if asked else _LEAST_HEIGHT):
        top = bottom = 0
    floor = height - bottom
    return Places(
        (left, top, width - right, floor),
        top > 0,
        (0, top, left, floor) if left else None,
        (width - right, top, width, floor) if right else None,
        (0, floor, width, height) if bottom else None,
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
        layout.panel_width = x and round(max(width, _NARROWEST_PANEL))
    if places.browser and (x := _dragged_edge(ui, "browser edge", places.browser, 2)) is not None:
        width = min(x, most - (total - places.canvas[2])) / ui.window.ui_scale
        layout.browser_width = x and round(max(width, _NARROWEST_BROWSER))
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
