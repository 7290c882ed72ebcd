"""The drawing state of a context that is shared with the caller, beyond what a scope covers."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import moderngl

from viewer.gpu.functions import gl_function

_DEFAULTS: dict[str, Any] = {
    "blend_func": moderngl.DEFAULT_BLENDING * 2,
    "blend_equation": (moderngl.FUNC_ADD,) * 2,
    "depth_func": "<",
    "front_face": "ccw",
    "cull_face": "back",
    "wireframe": False,
    "point_size": 1.0,
}
"""What the passes expect, and leave behind."""
_GL_BLEND_FACTORS = (0x80C9, 0x80C8, 0x80CB, 0x80CA)  # source and destination, of colour and alpha
_GL_BLEND_EQUATIONS = (0x8009, 0x883D)
_GL_DEPTH_FUNC = 0x0B74
_GL_COMPARISONS = dict(enumerate(("0", "<", "==", "<=", ">", "!=", ">=", "1"), 0x0200))


class CallerState:
    def __init__(self, ctx: moderngl.Context) -> None:
        self._ctx = ctx
        self._integer = ctypes.c_int()
        # moderngl can set blending and the depth comparison, but cannot read them.
        self._get = gl_function(ctx, "glGetIntegerv", ctypes.c_uint, ctypes.POINTER(ctypes.c_int))

    @contextmanager
    def set_aside(self) -> Iterator[None]:
        """The defaults hold inside, and the caller's own state afterwards."""
        own = {name: value for name, value in self._read().items() if value != _DEFAULTS[name]}
        for name in own:
            setattr(self._ctx, name, _DEFAULTS[name])
        try:
            yield
        finally:
            for name, value in own.items():
                setattr(self._ctx, name, value)

    def _read(self) -> dict[str, Any]:
        ctx = self._ctx
        return {
            "blend_func": tuple(map(self._read_integer, _GL_BLEND_FACTORS)),
            "blend_equation": tuple(map(self._read_integer, _GL_BLEND_EQUATIONS)),
            "depth_func": _GL_COMPARISONS[self._read_integer(_GL_DEPTH_FUNC)],
            "front_face": ctx.front_face,
            "cull_face": ctx.cull_face,
            "wireframe": ctx.wireframe,
            "point_size": ctx.point_size,
        }

    def _read_integer(self, name: int) -> int:
        self._get(name, self._integer)
        return self._integer.value
