"""The window from Python: in this process until it is closed, or in another beside a loop."""

import atexit
import os
import threading
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, Self, overload

from viewer.api.batches import is_path, named, single
from viewer.child import Child, Parent, frozen
from viewer.errors import ScanoutError
from viewer.gpu.context import driver_is_inherited
from viewer.gpu.device import Size
from viewer.settings import Settings
from viewer.sources.built_ins import DEFAULT_INPUT
from viewer.sources.opening import Picture, as_picture

Inputs = list[str | tuple[str, Any]]
"""INPUTs for the window to read, and named arrays or loaded pictures."""
_FIRST_NAME = "array 1"
_PATIENCE_S = 10


@overload
def show(
    *pictures: Any,
    settings: Mapping[str, Any] | None = None,
    size: Size | None = None,
    block: Literal[True] = True,
) -> None: ...


@overload
def show(
    *pictures: Any,
    settings: Mapping[str, Any] | None = None,
    size: Size | None = None,
    block: Literal[False],
) -> "Window": ...


def show(
    *pictures: Any,
    settings: Mapping[str, Any] | None = None,
    size: Size | None = None,
    block: bool = True,
) -> "Window | None":
    """Open the window, and return when it is closed; or with `block=False`, once it is open.

    Each picture is a path, a built-in's name, an array, a tensor or a batch. A dictionary gives
    several under names of your own. With none, it shows the built-in scene, or waits for updates.
    """
    values = Settings(settings)
    inputs: Inputs = []
    names: list[str] = []
    for number, given in enumerate(pictures or (DEFAULT_INPUT,) * block, 1):
        if is_path(given):
            inputs.append(os.fspath(given))
        else:
            name = f"{given.name if isinstance(given, Picture) else 'array'} {number}"
            names += map(str, given) if isinstance(given, Mapping) else [name]
            inputs += _named_pictures(given, name, values)
    if not block:
        return Window(inputs, values, size, names[0] if names else _FIRST_NAME)
    if driver_is_inherited():
        with Window(inputs, values, size) as window:
            window.wait()
    else:
        _run_window(inputs, values, size)
    return None


class Window:
    """A window in another process. It closes when this program ends, unless that `wait`s."""

    def __init__(
        self, inputs: Inputs, settings: Settings, size: Size | None, first_name: str = _FIRST_NAME
    ) -> None:
        self._settings, self._first_name = settings, first_name
        self._changed = threading.Condition()
        self._unsent: dict[str, bytes] = {}
        self._is_closing = False
        order = frozen((inputs, settings.changed(), size))
        self._child = Child(serve)
        try:
            self._child.send(order)
            self._child.receive()
        except BaseException:
            self._child.end(0)
            raise
        self._sender = threading.Thread(None, self._send_all, "scanout-show", daemon=True)
        self._sender.start()
        atexit.register(self.close)

    @property
    def is_open(self) -> bool:
        self._check_owner()
        return not self._is_closing and self._child.process.poll() is None

    def update(self, array: Any, name: str | None = None) -> None:
        """Replace the picture of that name, or add one. With no name, the first array shown.

        It copies the pixels and does not wait for the window, which skips what it has no time for.
        Once the window is closed it does nothing.
        """
        if not self.is_open:
            return
        pictures = _named_pictures(array, str(name or self._first_name), self._settings)
        orders = {each[0]: frozen(each) for each in pictures}
        with self._changed:
            self._unsent |= orders
            self._changed.notify()

    def wait(self) -> None:
        """Return when the user has closed the window."""
        self._check_owner()
        self._child.process.wait()
        self.close()

    def close(self) -> None:
        if self._child.is_inherited:
            return
        atexit.unregister(self.close)
        with self._changed:
            self._is_closing = True
            self._changed.notify()
        self._sender.join(_PATIENCE_S)
        if self._sender.is_alive():  # The window has stopped reading.
            self._child.process.kill()
        self._child.end()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _check_owner(self) -> None:
        if self._child.is_inherited:
            raise ScanoutError("the window belongs to the process that opened it, not to its fork")

    def _send_all(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._unsent or self._is_closing)
                if self._is_closing:
                    return
                order = self._unsent.pop(next(iter(self._unsent)))
            self._child.send(order)


def _named_pictures(given: Any, name: str, settings: Settings) -> Iterator[tuple[str, Any]]:
    """Files are read here, so that their errors reach the caller."""
    for each_name, each in named(given, name):
        picture = single(each)
        yield each_name, as_picture(picture, settings) if is_path(picture) else picture


def _run_window(inputs: Sequence, settings: Settings, size: Size | None, **options: Any) -> None:
    from viewer.ui.app import run_window

    pictures = [
        each if isinstance(each, str) else (each[0], as_picture(each[1], settings))
        for each in inputs
    ]
    run_window(pictures, settings, size, **options)


def serve(parent: Parent) -> None:
    """The window's process. The window has the main thread, as macOS demands."""
    from viewer.session.inbox import Delivery, Inbox

    class AnsweringInbox(Inbox):
        """The window first looks into it once it is open."""

        has_answered = False

        def take(self) -> Delivery:
            if not self.has_answered:
                self.has_answered = True
                parent.answer(None)
            return super().take()

    orders, inbox = parent.orders(), AnsweringInbox()
    inputs, values, size = next(orders)
    settings = Settings(values)

    def receive() -> None:
        try:
            for name, picture in orders:
                inbox.show(name, as_picture(picture, settings))
        finally:
            inbox.close_window()

    threading.Thread(None, receive, "scanout-receive", daemon=True).start()
    try:
        _run_window(inputs, settings, size, inbox=inbox)
    except ScanoutError as error:
        if inbox.has_answered:
            raise
        parent.answer(error)
