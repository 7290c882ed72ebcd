"""Windows: scRGB in a float framebuffer, which the build of GLFW in the `hdr` extra can ask for."""

import ctypes
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from ctypes import byref, c_float, c_int32, c_uint32, c_void_p
from functools import cache
from itertools import count
from typing import Any

from viewer.gpu.screens.screen import RefusedError, Screen, depth_hints
from viewer.gpu.windowing import glfw
from viewer.output import SCRGB_NITS, Monitor, Output, gamut_near

_FLOAT_BUFFER_HINT = 0x00021011
_NEAREST_MONITOR = 2
_HDR10_COLOUR_SPACE = 12
_FACTORY1 = uuid.UUID("770aae78-f26f-4dba-a829-253c83d1b387").bytes_le
_OUTPUT6 = uuid.UUID("068346e8-aaec-4b84-add7-137f513f77a1").bytes_le
_QUERY_INTERFACE, _RELEASE, _ENUMERATE, _GET_DESC1 = 0, 2, 7, 27
"""Places in the tables of methods. A factory's adapters and an adapter's outputs share one."""


class OutputDescription(ctypes.Structure):
    """DXGI_OUTPUT_DESC1."""

    _fields_ = (
        ("name", ctypes.c_uint16 * 32),
        ("area", c_int32 * 4),
        ("is_attached", c_int32),
        ("rotation", c_uint32),
        ("monitor", c_void_p),
        ("bits", c_uint32),
        ("colour_space", c_uint32),
        ("chromaticities", c_float * 8),
        ("least_nits", c_float),
        ("peak_nits", c_float),
        ("full_frame_nits", c_float),
    )


class WindowsScreen(Screen):
    poll_s = 1.0

    def __init__(self, *, insists: bool) -> None:
        super().__init__()
        self._white_level = getattr(glfw._glfw, "glfwGetWindowSdrWhiteLevel", None)
        if self._white_level is None:
            raise RefusedError("it needs an extra: pip install scanout[hdr]")
        self._white_level.restype, self._white_level.argtypes = c_float, [c_void_p]
        if not (
            insists or any(each.colour_space == _HDR10_COLOUR_SPACE for each in descriptions())
        ):
            raise RefusedError("HDR was off for every monitor, in Windows' settings, at the start")

    def hints(self) -> dict[int, int]:
        return depth_hints(16) | {_FLOAT_BUFFER_HINT: True}

    def attach(self, handle: Any) -> None:
        super().attach(handle)
        if self.framebuffer_bits() < 16:
            raise RefusedError("the driver gives no float framebuffer")
        self.poll()

    def poll(self) -> None:
        assert self._white_level is not None
        described = None
        with suppress(OSError):  # The framebuffer is scRGB all the same.
            described = description_of(glfw.get_win32_window(self.handle))
        white_nits = self._white_level(ctypes.cast(self.handle, c_void_p))
        self.monitor, self.signal = monitor_from(described, white_nits)


def monitor_from(described: OutputDescription | None, white_nits: float) -> tuple[Monitor, Output]:
    """With HDR off, the system shows scRGB's 1 as the monitor's white, and clips to sRGB."""
    is_on = described.colour_space == _HDR10_COLOUR_SPACE if described else white_nits > SCRGB_NITS
    if not is_on:
        why = "HDR is off for this monitor, in Windows' settings"
        standard = Output(encoding="linear", bits=8)
        return Monitor(8, is_managed=True, why_standard=why), standard
    white_nits = max(white_nits, SCRGB_NITS)
    gamut = gamut_near(tuple(described.chromaticities) if described else (0.0,) * 8)
    peak_nits = (described and described.peak_nits) or None
    why = "the system's white is at the monitor's peak: lower its SDR brightness"
    monitor = Monitor(16, gamut, white_nits, peak_nits, True, True, why)
    return monitor, Output(gamut, encoding="scrgb", white_nits=white_nits, bits=16)


def description_of(window: int) -> OutputDescription | None:
    """Of the monitor that has most of the window."""
    find = _system_library("user32").MonitorFromWindow
    find.restype, find.argtypes = c_void_p, [c_void_p, c_uint32]
    monitor = find(window, _NEAREST_MONITOR)
    return next((each for each in descriptions() if each.monitor == monitor), None)


def descriptions() -> list[OutputDescription]:
    """Of every monitor. Only a new factory knows of the latest settings."""
    factory, found = c_void_p(), list[OutputDescription]()
    if _system_library("dxgi").CreateDXGIFactory1(_FACTORY1, byref(factory)) < 0:
        return found
    with ExitStack() as held:
        held.callback(_call, factory, _RELEASE)
        for adapter in _members(factory, held):
            for output in _members(adapter, held):
                newer, described = c_void_p(), OutputDescription()
                if _call(output, _QUERY_INTERFACE, _OUTPUT6, byref(newer)):
                    held.callback(_call, newer, _RELEASE)
                    found += [described] * _call(newer, _GET_DESC1, byref(described))
    return found


@cache
def _system_library(name: str) -> Any:
    return ctypes.CDLL(name)  # On 64 bits there is one way to call a function.


def _members(owner: c_void_p, held: ExitStack) -> Iterator[c_void_p]:
    for number in count():
        if not _call(owner, _ENUMERATE, number, byref(member := c_void_p())):
            return
        held.callback(_call, member, _RELEASE)
        yield member


def _call(instance: c_void_p, method: int, *arguments: Any) -> bool:
    """A method of a COM object. Returns whether it succeeded."""
    table = ctypes.cast(instance, ctypes.POINTER(ctypes.POINTER(c_void_p)))[0]
    function = ctypes.CFUNCTYPE(c_int32, *[c_void_p] * (1 + len(arguments)))(table[method])
    return function(instance, *arguments) >= 0
