"""macOS: a float context of our own in GLFW's window, with extended dynamic range.

OpenGL's values reach the display with no colour matching, so they are in its own primaries.
"""

import ctypes
from ctypes import c_bool, c_char_p, c_double, c_long, c_uint32, c_void_p
from typing import Any

from viewer.colour import REC709, REFERENCE_WHITE_NITS
from viewer.gpu.screens.screen import RefusedError, Screen
from viewer.gpu.windowing import glfw
from viewer.output import P3, Monitor, Output

_PROFILE, _CORE_4_1, _COLOUR_FLOAT, _COLOUR_SIZE, _DOUBLE_BUFFER = 99, 0x4100, 58, 8, 5
_PIXEL_FORMAT = _PROFILE, _CORE_4_1, _COLOUR_FLOAT, _COLOUR_SIZE, 64, _DOUBLE_BUFFER, 0
_SWAP_INTERVAL, _GAMUT_P3 = 222, 2
_HEADROOM_STEPS = 32
"""It glides with the backlight, and each new value draws the picture again."""


class MacScreen(Screen):
    poll_s = 0.0

    def __init__(self) -> None:
        super().__init__()
        self._objc = objc = ctypes.CDLL("/usr/lib/libobjc.A.dylib")
        self._opengl = ctypes.CDLL("/System/Library/Frameworks/OpenGL.framework/OpenGL")
        for function in (objc.objc_getClass, objc.sel_registerName):
            function.restype, function.argtypes = c_void_p, [c_char_p]
        self._context: int | None = None
        self._place: object = None

    def hints(self) -> dict[int, int]:
        return {glfw.CLIENT_API: glfw.NO_API}

    def attach(self, handle: Any) -> None:
        self.handle, self._window, send = handle, glfw.get_cocoa_window(handle), self._send
        attributes = (c_uint32 * len(_PIXEL_FORMAT))(*_PIXEL_FORMAT)
        pixels = send(self._new("NSOpenGLPixelFormat"), "initWithAttributes:", attributes)
        if pixels:
            context = self._new("NSOpenGLContext")
            self._context = send(context, "initWithFormat:shareContext:", pixels, None)
            send(pixels, "release")
        if not self._context:
            raise RefusedError("the system gives no float framebuffer")
        view = send(self._window, "contentView")
        send(view, "setWantsBestResolutionOpenGLSurface:", 1)
        send(view, "setWantsExtendedDynamicRangeOpenGLSurface:", 1)
        send(self._context, "setView:", view)
        send(self._context, "makeCurrentContext")
        send(self._context, "setValues:forParameter:", (ctypes.c_int32 * 1)(1), _SWAP_INTERVAL)
        self.poll()

    def load_opengl_function(self, name: str) -> int:
        return ctypes.cast(getattr(self._opengl, name, 0), c_void_p).value or 0

    def poll(self) -> None:
        send, handle = self._send, self.handle
        screen = send(self._window, "screen")
        shown = glfw.get_window_attrib(handle, glfw.VISIBLE)
        if self._place != (place := (screen, shown, glfw.get_framebuffer_size(handle))):
            self._place = place
            send(self._context, "update")
        # A window on no screen gives nil, and each message to that gives zero.
        headroom = send(screen, "maximumExtendedDynamicRangeColorComponentValue", gives=c_double)
        is_p3 = send(screen, "canRepresentDisplayGamut:", _GAMUT_P3, gives=c_bool)
        self.monitor, self.signal = monitor_from(headroom, is_p3)

    def swap(self) -> None:
        self._send(self._context, "flushBuffer")

    def close(self) -> None:
        self._send(self._objc.objc_getClass(b"NSOpenGLContext"), "clearCurrentContext")
        self._send(self._context, "clearDrawable")
        self._send(self._context, "release")
        self._context = None

    def _new(self, name: str) -> int:
        return self._send(self._objc.objc_getClass(name.encode()), "alloc")

    def _send(self, receiver: Any, selector: str, *arguments: Any, gives: Any = c_void_p) -> Any:
        """objc_msgSend must be called by the method's own signature."""
        kinds = [c_long if isinstance(each, int) else c_void_p for each in arguments]
        call = ctypes.CFUNCTYPE(gives, c_void_p, c_void_p, *kinds)(("objc_msgSend", self._objc))
        return call(receiver, self._objc.sel_registerName(selector.encode()), *arguments)


def monitor_from(headroom: float, is_p3: bool) -> tuple[Monitor, Output]:
    """The system gives the peak as a multiple of white, and neither in cd/m²."""
    gamut, steps = P3 if is_p3 else REC709, int(max(headroom, 1) * _HEADROOM_STEPS)
    peak_nits = REFERENCE_WHITE_NITS * steps / _HEADROOM_STEPS
    why = "the display has no room above white at this brightness"
    monitor = Monitor(16, gamut, peak_nits=peak_nits, is_managed=True, why_standard=why)
    return monitor, Output(gamut, gamut, "extended", bits=16)
