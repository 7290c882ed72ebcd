"""What must be tidied when the process is told to stop, as by `kill` or a closed terminal."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

STOP_SIGNALS = tuple(each for each in signal.Signals if each.name in ("SIGTERM", "SIGHUP"))

_temporary_files: set[Path] = set()


@contextmanager
def temporary_file(path: Path) -> Iterator[None]:
    """Whatever has this name is removed after the block, or if the process is stopped in it."""
    _temporary_files.add(path)
    try:
        with temporary_files_removed_if_stopped():
            yield
    finally:
        _remove(path)


@contextmanager
def temporary_files_removed_if_stopped() -> Iterator[None]:
    """The signal still ends the process. A program's own handler is left in place.

    Only the main thread can set a handler, so a program that writes on others enters this itself.
    """
    is_main = threading.current_thread() is threading.main_thread()
    numbers = [n for n in STOP_SIGNALS if is_main and signal.getsignal(n) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, _remove_and_stop)
    try:
        yield
    finally:
        for number in numbers:
            if signal.getsignal(number) is _remove_and_stop:
                signal.signal(number, signal.SIG_DFL)


def _remove_and_stop(number: int, frame: object) -> None:
    for path in list(_temporary_files):
        _remove(path)
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
    _temporary_files.discard(path)
