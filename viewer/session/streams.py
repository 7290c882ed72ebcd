"""What a renderer sends by tev's protocol, applied to the window's pictures."""

from functools import partial
from typing import TYPE_CHECKING, Protocol

from viewer import live
from viewer.gpu.device import Rect
from viewer.session.entry import Entry
from viewer.session.library import Library

if TYPE_CHECKING:
    from viewer.live.server import Server


class Receiver(Protocol):
    """The part of the session that events act on."""

    library: Library
    server: "Server | None"

    @property
    def current(self) -> Entry | None: ...
    def say(self, text: str, /) -> None: ...
    def select(self, entry: Entry, /) -> None: ...
    def close_entry(self, entry: Entry, /) -> None: ...
    def refresh(self, entry: Entry, changed: Rect, /) -> None: ...


def apply_event(session: Receiver, event: live.Event) -> None:
    library = session.library
    if isinstance(event, live.Notice):
        session.say(event.text)
        return
    if isinstance(event, live.Open):
        entries = library.add(event.path, event.channels or None)
    elif isinstance(event, live.Created) and session.server:
        entries = [library.add_picture(event.name, partial(session.server.image, event.name))]
        entries[0].drawing = None
    else:
        entries = library.named(event.name)
    for entry in entries:
        if isinstance(event, live.Close):
            session.close_entry(entry)
        elif isinstance(event, live.Reload) or (isinstance(event, live.Open) and entry.asked_for):
            library.reload(entry)
        elif isinstance(event, live.Drawn):
            entry.drawing = event.drawing
        elif isinstance(event, live.Updated):
            if getattr(entry.picture, "content", "") == "data":  # its range follows its values
                library.reload(entry)
            session.refresh(entry, Rect(*event.rectangle))
    if entries and not isinstance(event, live.Close) and (event.focus or not session.current):
        session.select(entries[0])
