"""One kind of score, worked out on a thread with a context of its own, and remembered."""

import threading
import time
from collections.abc import Callable, Hashable, Iterable
from contextlib import ExitStack
from typing import Generic, TypeVar

from viewer.compare import Pair, Scorer
from viewer.errors import ScanoutError
from viewer.pipeline.scoring import best_scorer
from viewer.records import record

Value = TypeVar("Value")
_IDLE_S = 30.0
"""With no question for so long, the thread ends and the GPU's memory is given back."""
_QUEUED = 4
_MOST_SUBJECTS = 4096


@record
class Question:
    subject: Hashable
    """The two pictures, and how they are read."""
    number: int | None
    """The frame or the step."""
    stamp: Hashable
    """It changes when the pixels of either do."""
    pair: Callable[[], Pair]
    is_seen: bool = False
    """Whether it is about what is on the screen. Other work then gives way to it."""
    insists: bool = False
    """Whether the work is to be done even if the answer is known."""


@record
class Answer(Generic[Value]):
    number: int | None
    stamp: Hashable
    value: Value | None
    problem: str = ""


class _Unwanted(BaseException):
    """Not an Exception, so that no reader takes it for a fault of the file."""


class Scoreboard(Generic[Value]):
    """Use it from the window's thread."""

    def __init__(
        self, work: Callable[[Scorer, Pair, Question], Value], wake: Callable[[], None]
    ) -> None:
        self.rest_share = 0.0
        """For each second of work it rests so many, to leave the processor to others."""
        self._work, self._wake = work, wake
        self._answers: dict[Hashable, dict[int | None, Answer[Value]]] = {}
        # Shared with the thread.
        self._changed = threading.Condition()
        self._queue: list[Question] = []
        self._running: Question | None = None
        self._finished: list[tuple[Hashable, Answer[Value]]] = []
        self._is_abandoned = self._is_closed = False
        self._worked_from = 0.0
        self._thread: threading.Thread | None = None

    @property
    def is_busy(self) -> bool:
        with self._changed:
            return bool(self._queue or self._running or self._finished)

    def answers(self, subject: Hashable) -> dict[int | None, Answer[Value]]:
        """By number, in the order that they came. Some may be of earlier pixels."""
        return self._answers.get(subject, {})

    def answer(self, question: Question) -> Answer[Value] | None:
        found = self.answers(question.subject).get(question.number)
        return found if found and found.stamp == question.stamp else None

    def ask(self, questions: Iterable[Question], subjects: Iterable[Hashable]) -> None:
        """In place of the last ones, most wanted first. Work on any other subject is abandoned."""
        with self._changed:
            for subject, answer in self._finished:
                own = self._answers[subject] = self._answers.pop(subject, {})
                own.pop(answer.number, None)
                own[answer.number] = answer
                if len(self._answers) > _MOST_SUBJECTS:
                    del self._answers[next(iter(self._answers))]
            self._finished.clear()
            running, queue = self._running, dict[Hashable, Question]()
            under_way = _key(running) if running and not self._is_abandoned else None
            for each in questions:
                if len(queue) == _QUEUED:
                    break
                if (each.insists or not self.answer(each)) and _key(each) != under_way:
                    queue.setdefault(_key(each), each)
            self._queue = list(queue.values())
            if running:
                is_in_the_way = self._queue and self._queue[0].is_seen and not running.is_seen
                self._is_abandoned |= bool(is_in_the_way) or running.subject not in subjects
            if self._queue and self._thread is None and not self._is_closed:
                self._thread = threading.Thread(None, self._run, "scanout-score", daemon=True)
                self._thread.start()
            self._changed.notify()

    def close(self) -> None:
        with self._changed:
            self._is_closed, self._queue, thread = True, [], self._thread
            self._changed.notify()
        if thread:
            thread.join()

    def _run(self) -> None:
        with ExitStack() as stack:
            scorer = None
            while question := self._next():
                value, problem, self._worked_from = None, "", time.perf_counter()
                try:
                    scorer = scorer or stack.enter_context(best_scorer())
                    scorer.check = self._check
                    value = self._work(scorer, question.pair(), question)
                except _Unwanted:
                    pass
                except MemoryError:
                    problem = "out of memory"
                except Exception as error:  # whatever it is, the window must say so and carry on
                    problem = str(error) if isinstance(error, ScanoutError) else repr(error)
                with self._changed:
                    if value is not None or problem:
                        answer = Answer(question.number, question.stamp, value, problem)
                        self._finished.append((question.subject, answer))
                    self._running = None
                    self._wake()
                    self._rest()
                del question, value  # They hold pictures.

    def _next(self) -> Question | None:
        with self._changed:
            self._changed.wait_for(lambda: self._queue or self._is_closed, _IDLE_S)
            self._running, self._is_abandoned = self._queue.pop(0) if self._queue else None, False
            self._thread = self._thread if self._running else None
            return self._running

    def _check(self) -> None:
        with self._changed:
            self._rest()
            if self._is_abandoned or self._is_closed:
                raise _Unwanted

    def _rest(self) -> None:
        if self.rest_share:
            owed_s = self.rest_share * (time.perf_counter() - self._worked_from)
            self._changed.wait_for(lambda: self._is_closed or not self.rest_share, owed_s)
        self._worked_from = time.perf_counter()


def _key(question: Question) -> Hashable:
    return question.subject, question.number, question.stamp
