"""The GLFW window, with its OpenGL context."""

import sys
from collections.abc import Callable
from typing import Any

from viewer.calibration import monitors
from viewer.gpu.device import Size
from viewer.gpu.screens.surface import Surface
from viewer.gpu.windowing import glfw, is_wayland
from viewer.output import Monitor

_PREFERRED_SIZE = (1180, 800)
_SCREEN_SHARE = 0.92
RESIZING_BLOCKS = sys.platform in ("win32", "darwin")
"""There GLFW does not return from handling events until the user lets go of the window's edge."""


class Window:
    def __init__(
        self, picture_size: Size | None, *, bits: int | None = None, insists_on_hdr: bool = False
    ) -> None:
        """`picture_size` is the canvas's, in the display's own pixels. The rest comes on top.

        `bits` asks for a standard window of that depth; with None it is all that the monitor has.
        """
        self.on_refresh: Callable[[], object] | None = None
        """Draws a frame, while the platform keeps `wait` from returning."""
        self.dithers = True
        self.picture_size = picture_size
        self.dropped: list[str] = []
        self.has_moved = False
        self.ui_scale = 0.0
        """Pixels for each unit of the design."""
        self._windowed: tuple[int, ...] | None = None
        self._title = "scanout"
        self._is_open = self._woken = self._is_waiting = False
        self._surface = Surface(_PREFERRED_SIZE, bits=bits, insists=insists_on_hdr)
        self.handle, self.ctx = self._surface.handle, self._surface.ctx
        glfw.set_drop_callback(self.handle, self._on_drop)
        glfw.set_window_pos_callback(self.handle, lambda *_: setattr(self, "has_moved", True))
        glfw.set_framebuffer_size_callback(self.handle, lambda *_: setattr(self, "_woken", True))
        glfw.set_window_refresh_callback(self.handle, self._on_refresh)
        self.follow_scale()
        self.resize_around(lambda scale: (0, 0, 0, 0))
        self._is_open = True

    def show(self) -> None:
        glfw.show_window(self.handle)
        self.present(lambda: None)  # Mesa's buffer takes the window's size only after a swap.

    def come_forward(self) -> None:
        """As far as the desktop allows."""
        if self.is_minimised:
            glfw.restore_window(self.handle)
        glfw.focus_window(self.handle)

    def close(self) -> None:
        self._is_open = False
        self._surface.close()

    def wake(self) -> None:
        """End a `wait`, from any thread."""
        self._woken = True
        if self._is_open:
            glfw.post_empty_event()

    def wait(self, timeout_s: float) -> None:
        """Handle input, first sleeping until there is some or the time is up."""
        self._is_waiting = True
        try:
            if timeout_s > 0:
                glfw.wait_events_timeout(timeout_s)
            else:
                glfw.poll_events()
        finally:
            self._is_waiting = False
        if self._surface.follow_monitor():
            self._woken = True

    @property
    def monitor(self) -> Monitor:
        """What the one that the window is on can show."""
        return self._surface.monitor

    @property
    def has_events(self) -> bool:
        """Whether anything but the keys and the pointer has come since the last frame began."""
        return bool(self._woken or self.dropped or self.should_close)

    def take_wake(self) -> None:
        """As a frame begins."""
        self._woken = False

    def follow_scale(self) -> None:
        scale = max(glfw.get_window_content_scale(self.handle)[0], 0.5)
        if abs(scale - self.ui_scale) > 0.01:
            self.ui_scale = scale

    def present(self, draw: Callable[[], None]) -> None:
        """`draw` gives sRGB codes to the bound framebuffer."""
        self._surface.present(draw, dithers=self.dithers)

    @property
    def size_px(self) -> Size:
        return glfw.get_framebuffer_size(self.handle)

    @property
    def is_minimised(self) -> bool:
        return bool(glfw.get_window_attrib(self.handle, glfw.ICONIFIED)) or 0 in self.size_px

    @property
    def should_close(self) -> bool:
        return bool(glfw.window_should_close(self.handle))

    def request_close(self) -> None:
        glfw.set_window_should_close(self.handle, True)

    def set_title(self, title: str) -> None:
        if title != self._title:
            self._title = title
            glfw.set_window_title(self.handle, title)

    def copy(self, text: str) -> None:
        glfw.set_clipboard_string(self.handle, text.encode(errors="replace").decode())

    @property
    def monitor_name(self) -> str:
        return self._monitor()[1]

    @property
    def is_full_screen(self) -> bool:
        return self._windowed is not None

    def toggle_full_screen(self) -> None:
        if self._windowed:
            glfw.set_window_monitor(self.handle, None, *self._windowed, 0)
            self._windowed = None
        elif monitor := self._monitor()[0]:
            self._windowed = *glfw.get_window_pos(self.handle), *glfw.get_window_size(self.handle)
            mode = glfw.get_video_mode(monitor)
            glfw.set_window_monitor(self.handle, monitor, 0, 0, *mode.size, mode.refresh_rate)

    def pasted_text(self) -> str:
        return (glfw.get_clipboard_string(self.handle) or b"").decode(errors="replace")

    def _monitor(self) -> tuple[Any, str]:
        """The one that holds the window's centre, and its name. Wayland does not say: the first."""
        corner, size = glfw.get_window_pos(self.handle), glfw.get_window_size(self.handle)
        connected = monitors.connected()
        for monitor, name in connected if not is_wayland() else ():
            spans = zip(
                glfw.get_monitor_pos(monitor), glfw.get_video_mode(monitor).size, strict=True
            )
            if all(
                start <= corner[axis] + size[axis] / 2 < start + length
                for axis, (start, length) in enumerate(spans)
            ):
                return monitor, name
        return connected[0] if connected else (None, "display")

    def resize_around(
        self, margins: Callable[[float], tuple[int, ...]], kept: Size | None = None
    ) -> None:
        """For the canvas with these margins at a scale, or else to the size that was `kept`."""
        monitor, scale = glfw.get_primary_monitor(), self.ui_scale
        pixels_per_unit = max(self.size_px[0], 1) / max(glfw.get_window_size(self.handle)[0], 1)
        screen = glfw.get_monitor_workarea(monitor)[2:] if monitor else (1 << 14, 1 << 14)
        if is_wayland() and monitor:  # a window learns its scale only once it is shown
            scale = pixels_per_unit = glfw.get_monitor_content_scale(monitor)[0]
            screen = [length / scale for length in screen]
        left, top, right, bottom = margins(scale)
        if self.picture_size:
            wanted_px = self.picture_size[0] + left + right, self.picture_size[1] + top + bottom
            width, height = (round(length / pixels_per_unit) for length in wanted_px)
        else:
            usual = _PREFERRED_SIZE[0] * scale + left + right, _PREFERRED_SIZE[1] * scale + top
            share = 1.0 if kept else _SCREEN_SHARE
            width, height = (
                round(min(length / pixels_per_unit, max(limit, 320) * share))
                for length, limit in zip(kept or usual, screen, strict=True)
            )
        glfw.set_window_size(self.handle, max(width, 1), max(height, 1))

    def _on_refresh(self, _: Any) -> None:
        # Not for a change that a frame itself has made: frames must not nest.
        if RESIZING_BLOCKS and self._is_waiting and self.on_refresh:
            self._is_waiting = False
            self._surface.follow_monitor()
            self.on_refresh()
            self._is_waiting = True
        self._woken = True

    def _on_drop(self, _: Any, paths: list[str]) -> None:
        self.dropped.extend(paths)
