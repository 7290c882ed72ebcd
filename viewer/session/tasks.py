"""Slow things that the user has asked for, such as a merge or a paste."""

from collections.abc import Callable
from typing import Any

from viewer.errors import ScanoutError
from viewer.records import record
from viewer.session.jobs import Job, Result
from viewer.session.messages import Messages

_LONGEST_WAIT_S = 600


@record
class Task:
    title: str
    job: Job[Any]
    finish: Callable[[Any], object]


class Tasks(list[Task]):
    def __init__(self, messages: Messages, wake: Callable[[], None]) -> None:
        super().__init__()
        self._say, self._wake = messages.say, wake

    def start(
        self,
        title: str,
        work: Callable[[Callable[[float], None]], Result],
        finish: Callable[[Result], object],
    ) -> None:
        """`work` runs on a thread, and `finish` on the window's."""
        self.append(Task(title, Job(work, self._wake), finish))

    def poll(self) -> None:
        for task in [task for task in self if task.job.done]:
            self.remove(task)
            try:
                self._say(task.job.error) if task.job.error else task.finish(task.job.result)
            except ScanoutError as error:
                self._say(error)

    def close(self) -> None:
        """Work that reports its progress is abandoned. A file that is being written is finished."""
        for task in self:
            task.job.cancel()
        for task in self:
            task.job.wait(_LONGEST_WAIT_S)
