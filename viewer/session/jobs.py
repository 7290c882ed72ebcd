"""Slow work on a thread, so that the window never freezes."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from viewer.errors import ScanoutError

Result = TypeVar("Result")
_NOTHING = object(), None
"""Equal to no subject, so that the result of a job that was cancelled is never taken."""


class _Cancelled(BaseException):
    """Not an Exception, so that no reader takes it for a fault of the file."""


class Job(Generic[Result]):
    """Runs `work(report_progress)`. `done` comes with a `result` or an `error`, or a cancel."""

    def __init__(
        self, work: Callable[[Callable[[float], None]], Result], wake: Callable[[], None]
    ) -> None:
        self.progress = 0.0
        self.done = False
        self.result: Result | None = None
        self.error: Exception | None = None
        self._cancelled = False
        self._thread = threading.Thread(target=self._run, args=(work, wake), daemon=True)
        self._thread.start()

    def cancel(self) -> None:
        self._cancelled = True

    def wait(self, timeout_s: float) -> None:
        self._thread.join(timeout_s)

    def _run(
        self, work: Callable[[Callable[[float], None]], Result], wake: Callable[[], None]
    ) -> None:
        try:
            self.result = work(self.report)
        except _Cancelled:
            pass
        except MemoryError:
            self.error = ScanoutError("out of memory")
        except Exception as error:  # whatever it is, the window must say so and carry on
            self.error = error
        self.done = True
        wake()

    def report(self, share: float) -> None:
        if self._cancelled:
            raise _Cancelled
        self.progress = share


class Latest(Generic[Result]):
    """Work that must be done again whenever its input changes, one job at a time.

    Input that keeps changing is always a job ahead, so the last result stands meanwhile: but only
    while the subject is the same.
    """

    def __init__(self, wake: Callable[[], None]) -> None:
        self.result: Result | None = None
        self.error: Exception | None = None
        self.is_current = False
        """Whether the result or the error is that of the latest input."""
        self._wake = wake
        self._job: Job[Result] | None = None
        self._subject: object = None
        self._started_for: tuple[object, object] = _NOTHING

    @property
    def is_busy(self) -> bool:
        return self._job is not None

    def check(self) -> None:
        """For long work to call now and then. It raises once the work is no longer wanted."""
        if self._job:
            self._job.report(0.0)

    def close(self) -> None:
        if self._job:
            self._job.cancel()
            self._job.wait(2.0)

    def follow(self, subject: object, state: object, work: Callable[[], Result] | None) -> None:
        """With no `work`, nothing new is started."""
        if subject != self._subject:
            self._subject, self.result, self.error = subject, None, None
            self._started_for = _NOTHING
            if self._job:
                self._job.cancel()
        if self._job and self._job.done:
            job, self._job = self._job, None
            if self._started_for[0] == subject:
                self.result, self.error = job.result, job.error
        if work and self._job is None and self._started_for != (subject, state):
            self._started_for, self._job = (subject, state), Job(lambda _: work(), self._wake)
        self.is_current = self._job is None and self._started_for == (subject, state)
