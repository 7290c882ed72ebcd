"""Keep decoding libraries from printing. Their failures reach the user as our one-line error."""

import io
import logging
import os
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from typing import Any, TextIO

_STDERR = 2
# OpenEXR starts each complaint with the file's name, or with this for a stream.
_OPENEXR_STREAM_NAME = "<python_buffer>"

_lock = threading.Lock()
_decoding_threads: set[int] = set()
_muted_marks: set[bytes] = set()
_redirections = ExitStack()


def mute_logger(name: str) -> None:
    """A library's records still reach handlers that the application set up, but not stderr."""
    logger = logging.getLogger(name)
    if not logger.handlers:
        logger.addHandler(logging.NullHandler())


def openexr_muted(path: str | None = None) -> AbstractContextManager[None]:
    return muted(f"{path or _OPENEXR_STREAM_NAME}: (EXR_ERR")


@contextmanager
def muted(*marks: str) -> Iterator[None]:
    """For libraries with no switch to silence them. Other output is kept.

    Drops what this thread prints through Python, and the lines on stderr that hold a mark.
    """
    with _lock:
        if not _decoding_threads:
            _redirections.enter_context(_stdout_filtered())
            with suppress(OSError):  # No stderr, or nowhere to put a temporary file.
                # With no stderr, as under pythonw, some other file has been given its number.
                if sys.__stderr__ is not None:
                    _redirections.enter_context(_stderr_filtered())
        _muted_marks.update(map(os.fsencode, marks))
        _decoding_threads.add(threading.get_ident())
    try:
        yield
    finally:
        with _lock:
            _decoding_threads.remove(threading.get_ident())
            if not _decoding_threads:
                _redirections.close()
                _muted_marks.clear()


class _OtherThreadsOnly:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        is_muted = threading.get_ident() in _decoding_threads
        return len(text) if is_muted else self._stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


@contextmanager
def _stdout_filtered() -> Iterator[None]:
    original = sys.stdout
    filtered = sys.stdout = original and _OtherThreadsOnly(original)
    try:
        yield
    finally:
        if sys.stdout is filtered:
            sys.stdout = original


@contextmanager
def _stderr_filtered() -> Iterator[None]:
    """The C library writes to the descriptor, which all threads share: hold, sift, pass on."""
    with (
        io.BufferedWriter(io.FileIO(os.dup(_STDERR), "w")) as original,
        tempfile.TemporaryFile() as held,
        _console_moved_to(original.fileno()),
    ):
        os.dup2(held.fileno(), _STDERR)
        try:
            yield
        finally:
            os.dup2(original.fileno(), _STDERR)
            held.seek(0)
            for line in held:
                if not any(mark in line for mark in _muted_marks):
                    original.write(line)


@contextmanager
def _console_moved_to(descriptor: int) -> Iterator[None]:
    """Python writes to a Windows console with calls that fail on a file, so it keeps the console.

    The stream is changed in place, since progress bars and log handlers hold on to it.
    """
    buffer = getattr(sys.__stderr__, "buffer", None)
    raw: Any = getattr(buffer, "raw", buffer)
    if type(raw).__name__ != "_WindowsConsoleIO":
        yield
        return
    raw.__init__(descriptor, "w", closefd=False)
    try:
        yield
    finally:
        raw.__init__(_STDERR, "w", closefd=False)
