"""Decode ahead of the GPU and encode behind it, with only a few pictures in memory."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from typing import Self

from viewer.cli.render_plan import Step
from viewer.errors import FileError
from viewer.formats.models import is_model
from viewer.settings import Settings
from viewer.sources.opening import Picture, load_to_draw
from viewer.sources.sequence_band import as_in_sequence

_DECODED_AHEAD = 2


def decoded(steps: Iterable[Step], settings: Settings) -> Generator[Future[Picture]]:
    """The pictures in order. Closing the generator abandons those still being read."""
    is_abandoned = threading.Event()

    def check(fraction: float) -> None:
        if is_abandoned.is_set():
            raise CancelledError

    def read(step: Step) -> Picture:
        return as_in_sequence(load_to_draw(step.name, settings, check), step.witnesses, settings)

    pool = ThreadPoolExecutor(_DECODED_AHEAD, "scanout-read")
    pending: deque[Future[Picture]] = deque()
    try:
        last = ""
        for step in steps:
            is_same_model, last = step.name == last and is_model(last), step.name
            pending.append(pending[-1] if is_same_model else pool.submit(read, step))
            if len(pending) > _DECODED_AHEAD:
                yield pending.popleft()
        while pending:
            yield pending.popleft()
    finally:
        is_abandoned.set()
        pool.shutdown(cancel_futures=True)


class Writers:
    """Runs jobs on `count` threads; with one, in order. `failed` is called on this thread."""

    def __init__(self, count: int, failed: Callable[[FileError], None]) -> None:
        self._count, self._failed = count, failed
        self._pool = ThreadPoolExecutor(count, "scanout-write")
        self._pending: deque[Future[None]] = deque()

    def start(self, job: Callable[[], None]) -> None:
        """Waits while every thread is busy and another job is in line."""
        self._finish_all_but(self._count)
        self._pending.append(self._pool.submit(job))

    def _finish_all_but(self, count: int) -> None:
        while len(self._pending) > count:
            try:
                self._pending.popleft().result()
            except FileError as error:
                self._failed(error)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, exception_type: object, *exception: object) -> None:
        try:
            if exception_type is None:
                self._finish_all_but(0)
        finally:  # A file that has been begun is finished, so none is left partial.
            self._pool.shutdown(cancel_futures=True)


class OneBehind:
    """Does each action once the next has been given. The GPU has then finished its frame."""

    def __init__(self) -> None:
        self._waiting: Callable[[], None] | None = None

    def put(self, action: Callable[[], None] | None) -> None:
        waiting, self._waiting = self._waiting, action
        if waiting:
            waiting()

    def finish(self) -> None:
        self.put(None)
