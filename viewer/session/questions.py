"""Which pixels a score is of, for any picture and frame of the list against the reference."""

from collections.abc import Hashable

from viewer.compare import Pair
from viewer.session.entry import Entry
from viewer.session.library import Library
from viewer.session.scoreboard import Question


class Questions:
    def __init__(self, library: Library) -> None:
        self._library, self._state = library, library.state

    def subject(self, entry: Entry) -> Hashable:
        """The picture and the reference, and how each is read."""
        both = filter(None, (entry, self._state.reference))
        return tuple(self._library.identity_of_pixels(each) for each in both)

    def stamp(self, entry: Entry, number: int | None) -> Hashable:
        reference = self._state.reference
        assert reference is not None
        return entry.stamp_of(number), reference.stamp_of(self._partner(entry, number))

    def _partner(self, entry: Entry, number: int | None) -> int | None:
        reference = self._state.reference
        assert reference is not None
        if not reference.frames:
            return None
        return entry.partner_in(reference, number) if entry.frames else self.number_of(reference)

    def number_of(self, entry: Entry) -> int | None:
        """The frame at which it would be shown."""
        selected, frame = self._state.selected, self._state.frame
        if not entry.frames:
            return None
        if selected and selected.frames:
            return selected.partner_in(entry, selected.numbers[selected.index_of(frame)])
        return entry.numbers[entry.index_of(frame)]

    def about(self, entry: Entry, number: int | None) -> Question | None:
        """None if either lacks the frame. The pictures are read only when its turn comes."""
        reference, partner = self._state.reference, self._partner(entry, number)
        if not (reference and entry.has_frame(number) and reference.has_frame(partner)):
            return None
        read, other = self._library.reader(entry, number), self._library.reader(reference, partner)
        stamp = self.stamp(entry, number)
        return Question(self.subject(entry), number, stamp, lambda: Pair(read(), other()))
