"""What the window asks of a platform. This one gives the monitor plain codes."""

import ctypes
from typing import Any

from viewer.gpu.windowing import glfw
from viewer.output import Monitor, Output

_GL_FRAMEBUFFER, _GL_BACK_LEFT, _GL_RED_SIZE = 0x8D40, 0x0402, 0x8212


class RefusedError(Exception):
    """Why a platform gives no more than the standard window, in words for its user."""


class Screen:
    signal: Output | None = None
    """What the framebuffer must hold. With None, the codes as they are drawn."""
    poll_s = float("inf")
    """How soon it is worth asking about the monitor again."""

    def __init__(self, bits: int | None = None, why_standard: str = "") -> None:
        """With no `bits`, what the monitor reports."""
        # Drivers give a deep framebuffer on any monitor, and then cut it down with no dither.
        primary = glfw.get_primary_monitor()
        bits = bits or (10 if primary and min(glfw.get_video_mode(primary).bits) >= 10 else 8)
        self.monitor = Monitor(bits, why_standard=why_standard)
        self.handle: Any = None

    def hints(self) -> dict[int, int]:
        return depth_hints(self.monitor.bits)

    def attach(self, handle: Any) -> None:
        """Make the new window's context current. Raises RefusedError."""
        self.handle = handle
        glfw.make_context_current(handle)
        glfw.swap_interval(1)
        if self.framebuffer_bits() < 10:
            self.monitor = Monitor(8, why_standard=self.monitor.why_standard)

    def load_opengl_function(self, name: str) -> int:
        """Through GLFW, which knows whether it chose GLX or EGL."""
        return glfw.get_proc_address(name) or 0

    def framebuffer_bits(self) -> int:
        """What was given, which may be less than was asked."""
        bits, enum = ctypes.c_int(8), ctypes.c_uint
        query = ctypes.CFUNCTYPE(None, enum, enum, enum, ctypes.POINTER(ctypes.c_int))
        address = self.load_opengl_function("glGetFramebufferAttachmentParameteriv")
        query(address)(_GL_FRAMEBUFFER, _GL_BACK_LEFT, _GL_RED_SIZE, bits)
        return bits.value

    def poll(self) -> None:
        """Bring `monitor` and `signal` up to date, for the next `swap`."""

    def swap(self) -> None:
        glfw.swap_buffers(self.handle)

    def close(self) -> None:
        """Before its window is destroyed."""


def depth_hints(bits: int) -> dict[int, int]:
    colour = dict.fromkeys((glfw.RED_BITS, glfw.GREEN_BITS, glfw.BLUE_BITS), bits)
    return colour | {glfw.ALPHA_BITS: 2 if bits == 10 else bits}
