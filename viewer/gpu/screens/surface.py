"""A GLFW window with its context, in the best signal that the platform grants."""

import os
import sys
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import moderngl

from viewer.errors import GraphicsError, NoDisplayError
from viewer.gpu.context import INSTALL_ADVICE, VERSIONS
from viewer.gpu.device import Device, Size, Target
from viewer.gpu.screens import RefusedError, Screen, managed_screen
from viewer.gpu.signal import draw_signal
from viewer.gpu.windowing import glfw, is_wayland, start_glfw, survive_x11_errors
from viewer.output import Monitor

_FIRST_SIZE = 64, 64


class Surface:
    """It starts GLFW and ends it. Its window is hidden until its owner shows it."""

    def __init__(self, size: Size, *, bits: int | None = None, insists: bool = False) -> None:
        """`bits` asks for the standard window at that depth. `insists` is `display.range=hdr`."""
        self.handle: Any = None
        self._size, self._polled_s = size, time.monotonic()
        self._screen: Screen | None = None
        self._device: Device | None = None
        self._canvas: Target | None = None
        self._errors = deque[str](maxlen=1)
        glfw.set_error_callback(lambda code, text: self._errors.append(os.fsdecode(text)))
        if not start_glfw():
            raise NoDisplayError("there is no display")
        survive_x11_errors()
        try:
            if why := f"--bits {bits} was given" if bits else self._open_managed(insists):
                self._open(Screen(bits, why))
        except BaseException:
            self.close()
            raise

    @property
    def screen(self) -> Screen:
        assert self._screen is not None
        return self._screen

    @property
    def monitor(self) -> Monitor:
        return self.screen.monitor

    def follow_monitor(self) -> bool:
        """Returns whether the next frame must differ."""
        screen, now_s = self.screen, time.monotonic()
        before = screen.monitor, screen.signal
        if now_s - self._polled_s >= screen.poll_s:
            self._polled_s = now_s
            screen.poll()
        return before != (screen.monitor, screen.signal)

    def present(self, draw: Callable[[], None], *, dithers: bool = True) -> None:
        """`draw` gives sRGB codes to the bound framebuffer. A managed one takes any value."""
        self._draw(draw, dithers)
        self.screen.swap()

    def close(self) -> None:
        self._discard()
        glfw.terminate()

    def _draw(self, draw: Callable[[], None], dithers: bool) -> None:
        width, height = glfw.get_framebuffer_size(self.handle)
        size, signal, shown = (max(width, 1), max(height, 1)), self.screen.signal, self.ctx.screen
        # The screen object keeps its first size, and a clear would be cut to that.
        shown.viewport = shown.scissor = (0, 0, *size)
        if signal is None:
            shown.use()
            shown.clear(alpha=1.0)
            draw()
            return
        device = self._device = self._device or Device(self.ctx)
        with device.active():
            canvas = self._canvas = device.target(self._canvas, size, dtype="f2")
            canvas.framebuffer.use()
            canvas.framebuffer.clear(alpha=1.0)
            draw()
            # A target's texture gives only its size.
            draw_signal(device, Target(canvas.texture, shown), canvas, signal, dithers=dithers)
        shown.use()

    def _open_managed(self, insists: bool) -> str:
        """Returns why it could not be done."""
        try:
            self._open(managed_screen(insists=insists))
            if self.screen.signal:
                self._draw(lambda: None, dithers=False)
        except Exception as error:  # Whatever it is, the standard window may still work.
            had_window = bool(self.handle)
            self._discard()
            if isinstance(error, GraphicsError) and not had_window:
                return "the driver gives no framebuffer for it"
            return str(error) if isinstance(error, RefusedError) else f"it failed with {error!r}"
        return ""

    def _open(self, screen: Screen) -> None:
        self._screen = screen
        self.handle = self._create(screen.hints())
        screen.attach(self.handle)
        moderngl.init_context(screen)
        self.ctx = moderngl.get_context()

    def _discard(self) -> None:
        if self._device:
            self._device.release()
        if self._screen:
            with suppress(OSError):
                self._screen.close()
        if self.handle:
            glfw.destroy_window(self.handle)
        self._device = self._canvas = self._screen = self.handle = None

    def _create(self, hints: dict[int, int]) -> Any:
        glfw.default_window_hints()
        for hint, value in (
            (glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE),
            (glfw.OPENGL_FORWARD_COMPAT, True),
            (glfw.DEPTH_BITS, 0),
            (glfw.STENCIL_BITS, 0),
            (glfw.VISIBLE, False),
            *hints.items(),
        ):
            glfw.window_hint(hint, value)
        # Mesa's first buffer has this size. On Wayland one that passes a full screen is fatal.
        size = _FIRST_SIZE if sys.platform == "linux" else self._size
        if is_wayland():
            glfw.window_hint_string(glfw.WAYLAND_APP_ID, "scanout")
        for version in VERSIONS:  # NVIDIA's driver gives exactly the version that is asked
            glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, version // 100)
            glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, version // 10 % 10)
            if handle := glfw.create_window(*size, "scanout", None, None):
                return handle
        cause = self._errors[-1] if self._errors else "no window"
        raise GraphicsError(f"no usable OpenGL 3.3 ({cause}): {INSTALL_ADVICE}")
