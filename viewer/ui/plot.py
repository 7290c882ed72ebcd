"""A small plot, drawn straight into the panel."""

import math

import numpy as np
from imgui_bundle import imgui
from numpy.typing import ArrayLike

from viewer.ui import theme
from viewer.ui.state import Ui

Span = tuple[float, float]


class Plot:
    """Use it in a `with`, which clips what is drawn."""

    def __init__(
        self, ui: Ui, name: str, height: float, x: Span, y: Span, width: float = 0
    ) -> None:
        self._ui, self._x, self._y = ui, x, y
        self._corner = imgui.get_cursor_screen_pos()
        self._size = imgui.ImVec2(
            ui.px(width) or max(imgui.get_content_region_avail().x, 1), ui.px(height)
        )
        imgui.invisible_button(name, self._size)
        self.dragged = imgui.is_item_active()
        self.grabbed = imgui.is_item_activated()
        self._list = imgui.get_window_draw_list()

    def __enter__(self) -> "Plot":
        end = self._corner + self._size
        self._list.add_rect_filled(self._corner, end, theme.WELL, self._ui.px(3))
        self._list.push_clip_rect(self._corner, end, True)
        return self

    def __exit__(self, *exception: object) -> None:
        self._list.pop_clip_rect()

    @property
    def pointer(self) -> tuple[float, float]:
        """In the plot's own units, held inside it."""
        offset = imgui.get_mouse_pos() - self._corner
        across, up = offset.x / self._size.x, 1 - offset.y / self._size.y
        return float(np.interp(across, (0, 1), self._x)), float(np.interp(up, (0, 1), self._y))

    def distance_to(self, x: float, y: float) -> float:
        """From the pointer, in ImGui's units."""
        return math.dist(self._screen((x,), (y,))[0], imgui.get_mouse_pos())

    def line(self, x: ArrayLike, y: ArrayLike, colour: int, thickness: float = 1.5) -> None:
        self._list.add_polyline(
            self._screen(x, y), colour, thickness=self._ui.px(thickness), flags=0
        )

    def vertical(self, x: float, colour: int = theme.GRID) -> None:
        self.line((x, x), self._y, colour, 1)

    def horizontal(self, y: float, colour: int = theme.GRID) -> None:
        self.line(self._x, (y, y), colour, 1)

    def bars(self, edges: np.ndarray, heights: np.ndarray, colour: int) -> None:
        used = np.flatnonzero(heights > 0)
        tops = self._screen(edges[used], heights[used])
        feet = self._screen(edges[used + 1], np.zeros(len(used)))
        for top, foot in zip(tops, feet, strict=True):
            self._list.add_rect_filled(top, foot, colour)

    def area(self, x: ArrayLike, y: ArrayLike, colour: int) -> None:
        """A convex polygon."""
        self._list.add_convex_poly_filled(self._screen(x, y), colour)

    def dot(
        self, x: float, y: float, colour: int, radius: float = 3.5, *, ring: bool = False
    ) -> None:
        (centre,), radius = self._screen((x,), (y,)), self._ui.px(radius)
        if ring:
            self._list.add_circle(centre, radius, colour, thickness=self._ui.px(1.5))
        else:
            self._list.add_circle_filled(centre, radius, colour)

    def text(self, x: float, y: float, text: str, colour: int = theme.DIM) -> None:
        """Centred on the point, but kept inside the plot."""
        imgui.push_font(None, 0.8 * theme.FONT_SIZE)
        size, ((at_x, at_y),) = imgui.calc_text_size(text), self._screen((x,), (y,))
        margin, end = self._ui.px(3), self._corner + self._size - size
        left = min(max(at_x - size.x / 2, self._corner.x + margin), end.x - margin)
        top = min(max(at_y - size.y / 2, self._corner.y + margin / 2), end.y - margin / 2)
        self._list.add_text((round(left), round(top)), colour, text)
        imgui.pop_font()

    def _screen(self, x: ArrayLike, y: ArrayLike) -> list:
        across = (np.asarray(x) - self._x[0]) / (self._x[1] - self._x[0])
        down = (self._y[1] - np.asarray(y)) / (self._y[1] - self._y[0])
        left = self._corner.x + np.clip(across, -2, 3) * self._size.x
        top = self._corner.y + np.clip(down, -2, 3) * self._size.y
        return list(zip(left.tolist(), top.tolist(), strict=True))
