"""Shares the window out among the menu bar, the browser, the canvas, the panel and the timeline."""

from viewer.ui import theme
from viewer.ui.state import Area, Places, Ui

_PANEL_SHARE = 0.3
NARROWEST_PANEL, NARROWEST_BROWSER = 240, 130
_LEAST_CANVAS = 360
"""Below this width the panel gives way, unless it is asked for."""
_ROOMY_CANVAS = 520
"""Below this the browser does."""
_LEAST_HEIGHT = 100
"""Of a canvas that gives up room to the menu bar and the timeline."""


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


def arrange(ui: Ui, size_px: tuple[int, int]) -> Places:
    """In a small window the parts narrow and then give way, unless they or a `--size` are asked."""
    width, height = (max(length, 1) for length in size_px)
    layout, asked = ui.layout, ui.window.picture_size or ui.session.restored_canvas
    left, top, right, bottom = margins(ui, ui.window.ui_scale)
    spare = width - asked[0] - right if asked else -100
    if abs(spare - left) <= ui.px(1) or (abs(spare) <= ui.px(1) and not layout.shows_browser):
        assert asked
        left *= spare > ui.px(1)
        right = max(width - asked[0] - left, 0)
    else:
        if right and not layout.panel_width:
            right = round(min(max(_PANEL_SHARE * width, ui.px(NARROWEST_PANEL)), right))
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
