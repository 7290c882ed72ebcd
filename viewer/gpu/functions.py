"""OpenGL functions that moderngl does not offer. Finding them takes a private name of its own."""

import ctypes
from typing import Any

import moderngl


def gl_function(ctx: moderngl.Context, name: str, *argument_types: Any) -> Any:
    """One that returns nothing. Python's other threads run while it does."""
    address = ctx.mglo._context.load_opengl_function(name)
    return ctypes.CFUNCTYPE(None, *argument_types)(address)
