"""An OpenGL context with no window, which takes turns with whatever context the caller has."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import moderngl

from viewer.errors import GraphicsError
from viewer.gpu.current_context import current_handle, suspend_current
from viewer.gpu.driver import Driver
from viewer.gpu.egl_devices import EglDevice, Kind, egl_devices

VERSIONS = (430, 410, 330)
"""Asked for in this order: NVIDIA's driver gives exactly what is asked, and macOS stops at 4.1."""
MINIMUM_VERSION = VERSIONS[-1]
GPU_VARIABLE = "SCANOUT_GPU"
INSTALL_ADVICE = (
    "install your GPU's driver, or Mesa's software renderer "
    "(Debian, Ubuntu: apt install libegl1 libgl1 libgl1-mesa-dri)"
)
_driver_pid: int | None = None
"""The process that made the first context."""


def driver_is_inherited() -> bool:
    """Whether this is a fork of a process that has drawn. Its driver would hang or crash."""
    return _driver_pid not in (None, os.getpid())


def note_driver_use() -> None:
    global _driver_pid
    if driver_is_inherited():
        raise GraphicsError(
            "OpenGL cannot be used in a fork of a process that has used it: call `tonemap`, "
            "which can, or start the process by multiprocessing's `spawn`"
        )
    _driver_pid = os.getpid()


def _create_on(device: EglDevice | None) -> moderngl.Context:
    """With no device, the platform's own way is used."""
    note_driver_use()
    options: dict[str, Any] = {}
    if device:
        # glcontext looks for the unversioned names, which only development packages install.
        options = {"backend": "egl", "libgl": "libGL.so.1", "libegl": "libEGL.so.1"}
        options["device_index"] = device.index
    for version in VERSIONS:
        try:
            ctx = moderngl.create_context(version, standalone=True, **options)
        except Exception as error:  # glcontext raises nothing more specific
            cause = " ".join(str(error).split())
        else:
            return ctx
    raise GraphicsError(f"no usable OpenGL 3.3 ({cause}): {INSTALL_ADVICE}")


def _discard(ctx: moderngl.Context) -> None:
    suspend_current()
    ctx.release()


def _candidates() -> list[EglDevice | None]:
    return [*sorted(egl_devices())] or [None]


def _create_best() -> moderngl.Context:
    failures = []
    for device in (candidates := _candidates()):
        try:
            ctx = _create_on(device)
        except GraphicsError as failure:
            failures.append(failure)
            continue
        # Mesa also lists cards that it has no driver for, and draws for them in software.
        is_last_resort = device is None or device.kind is Kind.SOFTWARE or device is candidates[-1]
        if is_last_resort or not Driver.of(ctx).in_software:
            return ctx
        _discard(ctx)
    if None not in candidates:
        with suppress(GraphicsError):
            return _create_on(None)
    raise failures[0]


def _working() -> Iterator[tuple[int, moderngl.Context]]:
    for device in _candidates():
        with suppress(GraphicsError):
            yield device.index if device else 0, _create_on(device)


def _create_named(wanted: str) -> moderngl.Context:
    others = []
    for number, ctx in _working():
        name = ctx.info["GL_RENDERER"]
        if wanted == str(number) if wanted.isdecimal() else wanted.casefold() in name.casefold():
            return ctx
        others.append(f"{number} is {name}")
        _discard(ctx)
    raise GraphicsError(f"there is no GPU {wanted!r}: {'; '.join(others) or INSTALL_ADVICE}")


@contextmanager
def _callers_context_kept() -> Iterator[None]:
    resume = suspend_current()
    store = moderngl._store  # type: ignore[attr-defined]
    default = store.default_context  # what the caller's `moderngl.get_context()` returns
    try:
        yield
    finally:
        store.default_context = default
        resume()


def named_gpu() -> str:
    """The one that the user has asked for. Empty for the best."""
    return os.environ.get(GPU_VARIABLE, "").strip()


def gpu_names() -> dict[int, str]:
    """Those that can draw with no window, by number, with the best first."""
    names = {}
    with _callers_context_kept():
        for number, ctx in _working():
            names[number] = ctx.info["GL_RENDERER"]
            _discard(ctx)
    return names


class HeadlessContext:
    """Owns a context. A thread has one current context, so it borrows the place for each use."""

    def __init__(self) -> None:
        with _callers_context_kept():
            wanted = named_gpu()
            self.ctx = _create_named(wanted) if wanted else _create_best()
            self._handle = current_handle()

    @contextmanager
    def current(self) -> Iterator[None]:
        if self._handle and self._handle == current_handle():
            yield
            return
        resume = suspend_current()
        self.ctx.__enter__()
        try:
            yield
        finally:
            resume()

    def release(self) -> None:
        with self.current():
            _discard(self.ctx)
