"""What a program hands to a window: pictures, each at its step, and their reference."""

from typing import Protocol

import numpy as np

from viewer.formats import Image
from viewer.live.history import Steps, thin_out
from viewer.session.entry import Entry
from viewer.session.inbox import Delivery, Inbox, Update
from viewer.session.library import Library


class Receiver(Protocol):
    """The part of the session that updates act on."""

    library: Library
    inbox: Inbox

    def select(self, entry: Entry, /) -> None: ...
    def choose_reference(self, entry: Entry | None, /) -> None: ...
    def release_curve(self) -> None: ...


def take_updates(session: Receiver, delivery: Delivery) -> None:
    """The window stays at the latest step, unless the user has gone back to an earlier one."""
    library, state = session.library, session.library.state
    known, watched = set(library.entries), state.selected and state.selected.steps
    is_back = watched and state.frame is not None and state.frame < watched.numbers[-1]
    changed = {_take(library, update) for update in delivery.updates}
    kept = {entry: entry.steps for entry in library.entries if entry.steps}
    counts = {entry: len(steps.numbers) for entry, steps in kept.items()}
    thin_out(list(kept.values()), session.inbox.history_bytes, state.frame if is_back else None)
    for entry, steps in kept.items():
        if entry in changed or len(steps.numbers) != counts[entry]:
            library.take_steps(entry)
    for entry in library.named(delivery.reference)[:1] if delivery.reference else ():
        if entry is not state.reference:
            session.choose_reference(entry)
        if state.selected in (entry, None):
            session.select(next((each for each in library.entries if each is not entry), entry))
    for update in delivery.updates:
        entry = library.named(update.name)[0]
        if update.focus or (entry not in known and state.selected in (None, state.reference)):
            session.select(entry)
    if (seen := state.selected) and seen in changed and seen.steps and not is_back:
        state.frame = seen.steps.numbers[-1]
        session.release_curve()


def _take(library: Library, update: Update) -> Entry | None:
    """Returns its entry, unless nothing has changed."""
    name, picture, step = update.name, update.picture, update.step
    entry = next((each for each in library.named(name) if not each.is_file), None)
    if entry and entry is library.state.reference and _is_unchanged(entry, update):
        return None
    if step is None or not isinstance(picture, Image):
        return library.add_picture(name, picture)
    entry = entry or library.add_picture(name, picture)
    entry.steps = entry.steps or Steps()
    entry.steps.add(step, picture)
    return entry


def _is_unchanged(entry: Entry, update: Update) -> bool:
    """A reference that is given anew with each update takes its memory once."""
    last, new = entry.steps.images[-1] if entry.steps else entry.image, update.picture
    if not (last and isinstance(new, Image)) or update.step is None:
        return False
    return new.content == last.content and np.array_equal(new.pixels, last.pixels)
