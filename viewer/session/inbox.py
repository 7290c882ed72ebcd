"""What other threads hand to a running window."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from viewer.live.history import USUAL_MEGABYTES, Backlog
from viewer.session.request import Request
from viewer.sources.opening import Picture


class Update(NamedTuple):
    name: str
    picture: Picture
    focus: bool = False
    """Whether it is to be selected."""
    step: int | None = None
    """With one, it joins the earlier updates of that name, and does not replace them."""


@dataclass
class Delivery:
    updates: list[Update] = field(default_factory=list)
    requests: list[Request] = field(default_factory=list)
    reference: str = ""
    """The name of a picture that is to become the reference."""
    notices: list[str] = field(default_factory=list)


class Inbox:
    """Safe to use from any thread, and before the window has opened."""

    def __init__(self) -> None:
        self.wake: Callable[[], None] = lambda: None
        self.wants_closing = False
        self.history_bytes = USUAL_MEGABYTES * 2**20
        """For all the earlier updates that the window keeps."""
        self._lock = threading.Lock()
        self._waiting, self._updates, self._focused = Delivery(), Backlog[Update](), set[str]()

    def show(
        self, name: str, picture: Picture, focus: bool = False, step: int | None = None
    ) -> None:
        """Add a picture, or replace the one of that name as a sequence's next frame would."""
        with self._lock:
            self._focused |= {name} if focus else set()
            update = Update(name, picture, name in self._focused, step)
            size_bytes = getattr(picture, "size_bytes", 0)
            self._updates.put(name, update, size_bytes, is_kept=step is not None)
        self.wake()

    def choose_reference(self, name: str) -> None:
        with self._lock:
            self._waiting.reference = name
        self.wake()

    def say(self, notice: str) -> None:
        with self._lock:
            self._waiting.notices.append(notice)
        self.wake()

    def ask(self, request: Request) -> None:
        with self._lock:
            self._waiting.requests.append(request)
        self.wake()

    def close_window(self) -> None:
        self.wants_closing = True
        self.wake()

    def take(self) -> Delivery:
        with self._lock:
            taken, self._waiting, self._focused = self._waiting, Delivery(), set()
            while self._updates:
                taken.updates.append(self._updates.pop())
        return taken
