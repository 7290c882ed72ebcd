"""The GLFW window, with its OpenGL context and ImGui.

ImGui's units are the display's own pixels, whatever the desktop's are, so that 1:1 is exact.
"""

import ctypes
import os
import time
from collections import deque
from collections.abc import Callable
from typing import Any

import moderngl

from viewer.calibration import monitors
from viewer.errors import GraphicsError, NoDisplayError
from viewer.gpu.context import INSTALL_ADVICE, VERSIONS
from viewer.gpu.device import Size
from viewer.gpu.windowing import glfw, is_wayland, survive_x11_errors

# isort: split
from imgui_bundle import imgui

from viewer.ui import theme
from viewer.ui.events import Events, KeyPress

_PREFERRED_SIZE = (1180, 800)
_SCREEN_SHARE = 0.92
_CURSORS = {
    imgui.MouseCursor_.text_input: glfw.IBEAM_CURSOR,
    imgui.MouseCursor_.resize_ew: glfw.HRESIZE_CURSOR,
}
_GL_FRAMEBUFFER, _GL_BACK_LEFT, _GL_RED_SIZE = 0x8D40, 0x0402, 0x8212


class Window:
    def __init__(self, picture_size: Size | None, *, bits: int | None = None) -> None:
        """`picture_size` is the canvas's, in the display's own pixels. The rest comes on top.

        `bits` is asked of the framebuffer; with None, what the monitor reports.
        """
        self.picture_size = picture_size
        self.dropped: list[str] = []
        self.has_moved = False
        self.ui_scale = 0.0
        """Pixels for each unit of the design."""
        self._errors = deque[str](maxlen=1)
        self._windowed: tuple[int, ...] | None = None
        self._title = "scanout"
        self._is_open = self._woken = False
        glfw.set_error_callback(lambda code, text: self._errors.append(os.fsdecode(text)))
        if not glfw.init():
            raise NoDisplayError("there is no display")
        survive_x11_errors()
        self._handle = self._create(bits or self._monitor_bits())
        try:
            glfw.make_context_current(self._handle)
            self.ctx = self._wrap_context()
        except BaseException:
            glfw.terminate()
            raise
        self.bits = 10 if self._framebuffer_bits() >= 10 else 8
        glfw.swap_interval(1)
        glfw.set_drop_callback(self._handle, self._on_drop)
        glfw.set_window_pos_callback(self._handle, lambda *_: setattr(self, "has_moved", True))
        for listen in (glfw.set_window_refresh_callback, glfw.set_framebuffer_size_callback):
            listen(self._handle, lambda *_: setattr(self, "_woken", True))
        imgui.create_context()
        imgui.get_io().set_ini_filename("")
        platform = imgui.get_platform_io()
        platform.platform_get_clipboard_text_fn = lambda _: self._pasted_text()
        platform.platform_set_clipboard_text_fn = lambda _, text: self.copy(text)
        self._events, self._frame_s = Events(self._handle), time.perf_counter()
        self._cursors = {
            int(kind): glfw.create_standard_cursor(_CURSORS[kind]) for kind in _CURSORS
        }
        imgui.backends.opengl3_init("#version 150")
        self.fonts = theme.Fonts()
        self._follow_scale()
        self.resize_around(lambda scale: (0, 0, 0, 0))
        self._is_open = True

    def show(self) -> None:
        glfw.show_window(self._handle)

    def come_forward(self) -> None:
        """As far as the desktop allows."""
        if self.is_minimised:
            glfw.restore_window(self._handle)
        glfw.focus_window(self._handle)

    def close(self) -> None:
        self._is_open = False
        imgui.backends.opengl3_shutdown()
        imgui.destroy_context()
        glfw.terminate()

    def wake(self) -> None:
        """End a `wait`, from any thread."""
        self._woken = True
        if self._is_open:
            glfw.post_empty_event()

    def wait(self, timeout_s: float) -> None:
        """Handle input, first sleeping until there is some or the time is up."""
        if timeout_s > 0:
            glfw.wait_events_timeout(timeout_s)
        else:
            glfw.poll_events()

    @property
    def has_events(self) -> bool:
        """Whether anything has come since the last frame began."""
        return bool(self._woken or self._events.waiting or self.dropped or self.should_close)

    def take_wake(self) -> None:
        """For a frame that draws nothing."""
        self._woken = False

    def begin_frame(self, *, in_dialog: bool) -> list[KeyPress]:
        """Returns the keys that were pressed."""
        io, now_s = imgui.get_io(), time.perf_counter()
        self._woken = False
        self._follow_scale()
        self.fonts.load_wanted()
        (width, height), (across, down) = self.size_px, glfw.get_window_size(self._handle)
        io.display_size = imgui.ImVec2(width, height)
        self._events.pixels_per_unit = width / max(across, 1), height / max(down, 1)
        io.delta_time, self._frame_s = max(now_s - self._frame_s, 1e-5), now_s
        presses = self._events.hand_over(typing=io.want_text_input or in_dialog)
        imgui.backends.opengl3_new_frame()
        imgui.new_frame()
        return presses

    def end_frame(self) -> None:
        glfw.set_cursor(self._handle, self._cursors.get(imgui.get_mouse_cursor()))
        imgui.render()
        screen = self.ctx.screen
        screen.use()
        # The screen object keeps its first size, and a clear would be cut to that.
        screen.viewport = screen.scissor = (0, 0, *self.size_px)
        screen.clear(alpha=1.0)
        imgui.backends.opengl3_render_draw_data(imgui.get_draw_data())
        glfw.swap_buffers(self._handle)

    @property
    def size_px(self) -> Size:
        return glfw.get_framebuffer_size(self._handle)

    @property
    def is_minimised(self) -> bool:
        return bool(glfw.get_window_attrib(self._handle, glfw.ICONIFIED)) or 0 in self.size_px

    @property
    def should_close(self) -> bool:
        return bool(glfw.window_should_close(self._handle))

    def request_close(self) -> None:
        glfw.set_window_should_close(self._handle, True)

    def set_title(self, title: str) -> None:
        if title != self._title:
            self._title = title
            glfw.set_window_title(self._handle, title)

    def copy(self, text: str) -> None:
        glfw.set_clipboard_string(self._handle, text.encode(errors="replace").decode())

    @property
    def monitor_name(self) -> str:
        return self._monitor()[1]

    @property
    def is_full_screen(self) -> bool:
        return self._windowed is not None

    def toggle_full_screen(self) -> None:
        if self._windowed:
            glfw.set_window_monitor(self._handle, None, *self._windowed, 0)
            self._windowed = None
        elif monitor := self._monitor()[0]:
            self._windowed = *glfw.get_window_pos(self._handle), *glfw.get_window_size(self._handle)
            mode = glfw.get_video_mode(monitor)
            glfw.set_window_monitor(self._handle, monitor, 0, 0, *mode.size, mode.refresh_rate)

    def _pasted_text(self) -> str:
        return (glfw.get_clipboard_string(self._handle) or b"").decode(errors="replace")

    def _monitor(self) -> tuple[Any, str]:
        """The one that holds the window's centre, and its name. Wayland does not say: the first."""
        corner, size = glfw.get_window_pos(self._handle), glfw.get_window_size(self._handle)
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

    @staticmethod
    def _monitor_bits() -> int:
        """Drivers give a deep framebuffer on any monitor, and then cut it down with no dither."""
        monitor = glfw.get_primary_monitor()
        return 10 if monitor and min(glfw.get_video_mode(monitor).bits) >= 10 else 8

    def _create(self, bits: int) -> Any:
        for hint, value in (
            (glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE),
            (glfw.OPENGL_FORWARD_COMPAT, True),
            *((channel, bits) for channel in (glfw.RED_BITS, glfw.GREEN_BITS, glfw.BLUE_BITS)),
            (glfw.ALPHA_BITS, 32 - 3 * bits),
            (glfw.DEPTH_BITS, 0),
            (glfw.STENCIL_BITS, 0),
            (glfw.VISIBLE, False),
        ):
            glfw.window_hint(hint, value)
        if is_wayland():
            glfw.window_hint_string(glfw.WAYLAND_APP_ID, "scanout")
        for version in VERSIONS:  # NVIDIA's driver gives exactly the version that is asked
            glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, version // 100)
            glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, version // 10 % 10)
            if handle := glfw.create_window(*_PREFERRED_SIZE, self._title, None, None):
                return handle
        cause = self._errors[-1] if self._errors else "no window"
        glfw.terminate()
        raise GraphicsError(f"no usable OpenGL 3.3 ({cause}): {INSTALL_ADVICE}")

    @staticmethod
    def _framebuffer_bits() -> int:
        """What was given, which may be less than was asked."""
        bits, enum = ctypes.c_int(8), ctypes.c_uint
        query = ctypes.CFUNCTYPE(None, enum, enum, enum, ctypes.POINTER(ctypes.c_int))
        address = glfw.get_proc_address("glGetFramebufferAttachmentParameteriv")
        query(address)(_GL_FRAMEBUFFER, _GL_BACK_LEFT, _GL_RED_SIZE, bits)
        return bits.value

    @staticmethod
    def _wrap_context() -> moderngl.Context:
        # Functions are looked up through GLFW, which knows whether it chose GLX or EGL.
        class Loader:
            @staticmethod
            def load_opengl_function(name: str) -> int:
                return glfw.get_proc_address(name) or 0

        moderngl.init_context(Loader())
        return moderngl.get_context()

    def resize_around(
        self, margins: Callable[[float], tuple[int, ...]], kept: Size | None = None
    ) -> None:
        """For the canvas with these margins at a scale, or else to the size that was `kept`."""
        monitor, scale = glfw.get_primary_monitor(), self.ui_scale
        pixels_per_unit = max(self.size_px[0], 1) / max(glfw.get_window_size(self._handle)[0], 1)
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
        glfw.set_window_size(self._handle, max(width, 1), max(height, 1))

    def _follow_scale(self) -> None:
        scale = max(glfw.get_window_content_scale(self._handle)[0], 0.5)
        if abs(scale - self.ui_scale) > 0.01:
            self.ui_scale = scale
            theme.apply(scale)

    def _on_drop(self, _: Any, paths: list[str]) -> None:
        self.dropped.extend(paths)
