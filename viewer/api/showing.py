"""The window from Python: in this process until it is closed, or in another beside a loop."""

import atexit
import operator
import os
import threading
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self, overload

from viewer.api.batches import is_path, named, single
from viewer.child import Child, Parent, frozen
from viewer.errors import ArrayError, ScanoutError, SettingError
from viewer.formats.numbering import is_pattern
from viewer.formats.reading import file_error
from viewer.gpu.context import driver_is_inherited
from viewer.gpu.device import Size
from viewer.live.history import Backlog
from viewer.settings import Settings
from viewer.sources.built_ins import DEFAULT_INPUT
from viewer.sources.opening import Picture, as_picture

if TYPE_CHECKING:
    from viewer.session.inbox import Inbox

Inputs = list[str | tuple[str, Any]]
"""INPUTs for the window to read, and named arrays or loaded pictures."""
_FIRST_NAME = "array 1"
_REFERENCE_NAME = "reference"
_PATIENCE_S = 10


@overload
def show(
    *pictures: Any,
    settings: Mapping[str, Any] | None = None,
    size: Size | None = None,
    reference: Any = None,
    stay_open: bool = False,
    history_mb: float | None = None,
    block: Literal[True] = True,
) -> None: ...


@overload
def show(
    *pictures: Any,
    settings: Mapping[str, Any] | None = None,
    size: Size | None = None,
    reference: Any = None,
    stay_open: bool = False,
    history_mb: float | None = None,
    block: Literal[False],
) -> "Window": ...


def show(
    *pictures: Any,
    settings: Mapping[str, Any] | None = None,
    size: Size | None = None,
    reference: Any = None,
    stay_open: bool = False,
    history_mb: float | None = None,
    block: bool = True,
) -> "Window | None":
    """Open the window, and return when it is closed; or with `block=False`, once it is open.

    Each picture is a path, a built-in's name, an array, a tensor or a batch. A dictionary gives
    several under names of your own. With none, it shows the built-in scene, or waits for updates.
    `reference` is one more picture, or the name of one of them, that the others are compared with.
    With `block=False`, `stay_open` lets the window outlive this program, and `history_mb` is the
    memory for earlier updates.
    """
    if history_mb is not None and not history_mb >= 0:
        raise SettingError(f"history_mb is a number of megabytes, zero or more, not {history_mb!r}")
    values = Settings(settings)
    inputs: Inputs = []
    names: list[str] = []
    for number, given in enumerate(pictures or (DEFAULT_INPUT,) * (block and reference is None), 1):
        if is_path(given):
            inputs.append(os.fspath(given))
        else:
            name = f"{given.name if isinstance(given, Picture) else 'array'} {number}"
            names += map(str, given) if isinstance(given, Mapping) else [name]
            inputs += _named_pictures(given, name, values)
    if is_path(reference):
        reference_name = os.fspath(reference)
        if reference_name not in (*names, *(each for each in inputs if isinstance(each, str))):
            if not (is_pattern(reference_name) or Path(reference_name).exists()):
                raise file_error(reference_name, "no such file, and no picture has this name")
            inputs.append(reference_name)
    elif reference_name := _REFERENCE_NAME * (reference is not None):
        inputs.append((reference_name, _one_picture(reference, values)))
    opening = _Opening(inputs, values.changed(), size, reference_name, stay_open, history_mb)
    if not block:
        return Window(opening, names[0] if names else _FIRST_NAME)
    # GLFW may be called only on the main thread, and macOS ends a program that does otherwise.
    if driver_is_inherited() or threading.current_thread() is not threading.main_thread():
        with Window(opening._replace(stay_open=False)) as window:
            window.wait()
    else:
        from viewer.session.inbox import Inbox

        _run_window(opening, Inbox())
    return None


class _Opening(NamedTuple):
    inputs: Inputs
    settings: dict[str, Any]
    size: Size | None
    reference: str
    stay_open: bool
    history_mb: float | None


class Window:
    """A window in another process. It closes when this program ends, unless it is to stay open."""

    def __init__(self, opening: _Opening, first_name: str = _FIRST_NAME) -> None:
        self._settings, self._first_name = Settings(opening.settings), first_name
        self._stays_open, self._reference = opening.stay_open, opening.reference
        self._counts_steps = bool(opening.reference) or opening.history_mb is not None
        self._last_step: int | None = None
        self._changed = threading.Condition()
        self._unsent = Backlog[bytes]()
        self._is_closing = False
        order = frozen(opening)
        self._child = Child(serve)
        try:
            self._child.send(order)
            self._child.receive()
        except BaseException:
            self._child.end(0)
            raise
        self._sender = threading.Thread(None, self._send_all, "scanout-show", daemon=True)
        self._sender.start()
        atexit.register(self._leave)

    @property
    def is_open(self) -> bool:
        self._check_owner()
        return not self._is_closing and self._child.process.poll() is None

    def update(
        self, array: Any, name: str | None = None, *, step: int | None = None, reference: Any = None
    ) -> None:
        """Replace the picture of that name, or add one. With no name, the first array shown.

        With a `step`, or once there is a reference, earlier updates are kept and their scores are
        plotted. It copies the pixels and does not wait for the window, which skips what it has no
        time for. Once the window is closed it does nothing.
        """
        if not self.is_open:
            return
        pictures = [*_named_pictures(array, str(name or self._first_name), self._settings)]
        if reference is not None:
            pictures.insert(0, (_REFERENCE_NAME, _one_picture(reference, self._settings)))
        is_counted = self._counts_steps or reference is not None or self._last_step is not None
        number = _whole(step) if step is not None else None
        if step is None and is_counted:
            number = 0 if self._last_step is None else self._last_step + 1
        orders = [(each, frozen(("show", each, picture, number))) for each, picture in pictures]
        if reference is not None and self._reference != _REFERENCE_NAME:
            self._reference = _REFERENCE_NAME
            orders.append(("", frozen(("reference", _REFERENCE_NAME))))
        with self._changed:
            self._last_step = number
            for each, order in orders:
                self._unsent.put(each, order, len(order), is_kept=number is not None)
            self._changed.notify()

    def wait(self) -> None:
        """Return when the user has closed the window."""
        self._check_owner()
        self._child.process.wait()
        self.close()

    def close(self) -> None:
        if not self._child.is_inherited:
            with self._changed:
                self._unsent = Backlog[bytes]()
                self._unsent.put("", frozen(("close",)), 0, is_kept=True)
            if not self._stop_sending():
                self._child.process.kill()
            self._child.end()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, exception_type: object, *exception: object) -> None:
        if not (exception_type and self._stays_open):
            self.close()

    def _leave(self) -> None:
        """The program is ending. A window that stays gets the last updates first."""
        if not self._stays_open:
            self.close()
        elif not self._child.is_inherited:
            self._stop_sending()

    def _stop_sending(self) -> bool:
        """Returns False if the window has stopped reading."""
        atexit.unregister(self._leave)
        with self._changed:
            self._is_closing = True
            self._changed.notify()
        self._sender.join(_PATIENCE_S)
        return not self._sender.is_alive()

    def _check_owner(self) -> None:
        if self._child.is_inherited:
            raise ScanoutError("the window belongs to the process that opened it, not to its fork")

    def _send_all(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._unsent or self._is_closing)
                if not self._unsent:
                    return
                order = self._unsent.pop()
            self._child.send(order)


def _named_pictures(given: Any, name: str, settings: Settings) -> Iterator[tuple[str, Any]]:
    """Files are read here, so that their errors reach the caller."""
    for each_name, each in named(given, name):
        picture = single(each)
        yield each_name, as_picture(picture, settings) if is_path(picture) else picture


def _one_picture(given: Any, settings: Settings) -> Any:
    (_, picture), *others = _named_pictures(given, _REFERENCE_NAME, settings)
    if others:
        raise ArrayError(f"a reference is one picture, and this is {len(others) + 1}")
    return picture


def _whole(step: Any) -> int:
    try:
        return operator.index(step)
    except TypeError:
        raise SettingError(f"a step is a whole number, not {step!r}") from None


def _run_window(opening: _Opening, inbox: "Inbox") -> None:
    from viewer.ui.app import run_window

    settings = Settings(opening.settings)
    pictures = [
        each if isinstance(each, str) else (each[0], as_picture(each[1], settings))
        for each in opening.inputs
    ]
    if opening.history_mb is not None:
        inbox.history_bytes = opening.history_mb * 2**20
    inbox.choose_reference(opening.reference)
    run_window(pictures, settings, opening.size, inbox=inbox)


def serve(parent: Parent) -> None:
    """The window's process. The window has the main thread, as macOS demands."""
    from viewer.session.heap import return_freed_memory
    from viewer.session.inbox import Delivery, Inbox

    return_freed_memory()

    class AnsweringInbox(Inbox):
        """The window first looks into it once it is open."""

        has_answered = False

        def take(self) -> Delivery:
            if not self.has_answered:
                self.has_answered = True
                parent.answer(None)
            return super().take()

    orders, inbox = parent.orders(), AnsweringInbox()
    opening: _Opening = next(orders)
    settings = Settings(opening.settings)

    def receive() -> None:
        stays_open = opening.stay_open
        try:
            for kind, *details in orders:
                if kind == "show":
                    name, picture, step = details
                    inbox.show(name, as_picture(picture, settings), step=step)
                elif kind == "reference":
                    inbox.choose_reference(*details)
                else:
                    stays_open = False
                    return
        finally:
            if stays_open:
                # Whoever reads the program's output would wait for this process too.
                for descriptor in (1, 2):
                    os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
                inbox.say("The program has ended. Its pictures stay until you close this window")
            else:
                inbox.close_window()

    threading.Thread(None, receive, "scanout-receive", daemon=True).start()
    try:
        _run_window(opening, inbox)
    except ScanoutError as error:
        if inbox.has_answered:
            raise
        parent.answer(error)
