"""What the window tells the user, for a few seconds."""

import time
from collections import deque

from viewer.errors import ScanoutError
from viewer.records import record

_MOST = 6
_MESSAGE_S = 3.0
_PROBLEM_S = 8.0


@record
class Message:
    text: str
    is_problem: bool
    until_s: float
    topic: str


class Messages(deque[Message]):
    def __init__(self) -> None:
        super().__init__(maxlen=_MOST)

    def say(self, what: object, topic: str = "") -> None:
        """An exception is a problem. A message takes the place of an earlier one on its topic."""
        is_problem = isinstance(what, Exception)
        is_fault = is_problem and not isinstance(what, ScanoutError)
        text = f"unexpected {what!r}" if is_fault else str(what)
        self.withdraw(topic or text)
        until_s = time.monotonic() + (_PROBLEM_S if is_problem or not topic else _MESSAGE_S)
        self.append(Message(text, is_problem, until_s, topic or text))

    def withdraw(self, topic: str) -> None:
        for old in [old for old in self if old.topic == topic]:
            self.remove(old)
