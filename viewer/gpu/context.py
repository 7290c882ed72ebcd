"""An OpenGL context with no window, which takes turns with whatever context the caller has."""

import ctypes
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import moderngl

from viewer.errors import GraphicsError

MINIMUM_VERSION = 330
INSTALL_ADVICE = (
    "install your GPU's driver, or Mesa's software renderer "
    "(Debian, Ubuntu: apt install libegl1 libgl1 libgl1-mesa-dri)"
)


@cache
def _window_system_libraries() -> dict[str, ctypes.CDLL]:
    libraries = {}
    for prefix, name in (("egl", "libEGL.so.1"), ("glX", "libGL.so.1")):
        try:
            libraries[prefix] = ctypes.CDLL(name)
        except OSError:
            continue
    return libraries


def _call(prefix: str, name: str, *arguments: int | None) -> int | None:
    function = getattr(_window_system_libraries()[prefix], prefix + name)
    function.restype = ctypes.c_void_p
    return function(*map(ctypes.c_void_p, arguments))


def _current_handle() -> int | None:
    handles = (_call(prefix, "GetCurrentContext") for prefix in _window_system_libraries())
    return next(filter(None, handles), None)


def _suspend_current() -> Callable[[], object]:
    """Leave the thread with no EGL or GLX context, and return what brings it back."""
    egl_draw, egl_read = 0x3059, 0x305A
    for prefix in _window_system_libraries():
        if context := _call(prefix, "GetCurrentContext"):
            display = _call(prefix, "GetCurrentDisplay")
            if prefix == "egl":
                make = "MakeCurrent"
                surfaces = [_call(prefix, "GetCurrentSurface", s) for s in (egl_draw, egl_read)]
            else:
                make = "MakeContextCurrent"
                surfaces = [_call(prefix, f"GetCurrent{s}Drawable") for s in ("", "Read")]
            _call(prefix, make, display, None, None, None)
            break
    else:
        return lambda: None

    def resume() -> None:
        _suspend_current()  # EGL and GLX each refuse while the other has a context current
        _call(prefix, make, display, *surfaces, context)

    return resume


def _create() -> moderngl.Context:
    # On Linux EGL needs no display. Elsewhere, and failing that, the platform's own is used.
    attempts: list[dict[str, Any]] = [{}]
    if sys.platform == "linux":
        # glcontext looks for the unversioned names, which only development packages install.
        attempts.insert(0, {"backend": "egl", "libgl": "libGL.so.1", "libegl": "libEGL.so.1"})
    causes = []
    for options in attempts:
        try:
            return moderngl.create_context(MINIMUM_VERSION, standalone=True, **options)
        except Exception as error:  # glcontext raises nothing more specific
            causes.append(" ".join(str(error).split()))
    raise GraphicsError(f"no usable OpenGL 3.3 ({causes[0]}): {INSTALL_ADVICE}")


class HeadlessContext:
    """Owns a context. A thread has one current context, so it borrows the place for each use."""

    def __init__(self) -> None:
        resume = _suspend_current()
        store = moderngl._store  # type: ignore[attr-defined]
        default = store.default_context  # what the caller's `moderngl.get_context()` returns
        try:
            self.ctx = _create()
            self._handle = _current_handle()
        finally:
            store.default_context = default
            resume()

    @contextmanager
    def current(self) -> Iterator[None]:
        if self._handle and self._handle == _current_handle():
            yield
            return
        resume = _suspend_current()
        self.ctx.__enter__()
        try:
            yield
        finally:
            resume()

    def release(self) -> None:
        with self.current():
            _suspend_current()
            self.ctx.release()
