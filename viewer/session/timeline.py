"""The frame that the session is at, and the sequences that follow it."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable

from viewer.errors import ScanoutError
from viewer.session.entry import Entry
from viewer.session.state import State


class Timeline:
    """Its commands act on the sequence that is selected, and do nothing if there is none."""

    def __init__(
        self,
        state: State[Entry],
        active: Callable[[], Entry | None],
        hold_curve: Callable[[str], None],
        say: Callable[[object], None],
    ) -> None:
        self._state, self._active, self._hold_curve, self._say = state, active, hold_curve, say

    @property
    def entry(self) -> Entry | None:
        return entry if (entry := self._active()) and entry.frames else None

    @property
    def number(self) -> int | None:
        """The selected sequence's frame. Its picture may be yet to come."""
        entry = self.entry
        return entry.numbers[entry.index_of(self._state.frame)] if entry else None

    @property
    def span(self) -> range:
        """The places in the selected sequence from the in point to the out point."""
        numbers, state = self.entry.numbers if self.entry else (), self._state
        start = 0 if state.frame_in is None else bisect_left(numbers, state.frame_in)
        stop = len(numbers) if state.frame_out is None else bisect_right(numbers, state.frame_out)
        return range(start, stop) or range(len(numbers))

    @property
    def markers(self) -> list[int]:
        """Those within the selected sequence, in order."""
        numbers = self.entry.numbers if self.entry else ()
        return sorted(number for number in self._state.markers if number in numbers)

    # ---- Commands

    def go_to(self, number: int) -> None:
        """A move to the next or the last frame holds the curve, which would hide a flash."""
        if not (entry := self.entry) or entry.index_of(number) == entry.index_of(self.number):
            return
        distance = abs(entry.index_of(number) - entry.index_of(self.number))
        self._move(number, holds=distance == 1 and not (entry.player and entry.player.playing))

    def step(self, frames: int) -> None:
        """Pause, and move. It goes round at the in and out points, or at the ends."""
        if not (entry := self.entry):
            return
        if entry.player:
            entry.player.pause()
        index, span = entry.index_of(self.number), self.span
        span = span if index in span else range(len(entry.frames))
        place = index + frames - span.start
        place = place % len(span) if self._state.loops else min(max(place, 0), len(span) - 1)
        self._move(entry.numbers[span[place]], holds=True)

    def go_to_end(self, direction: int) -> None:
        if entry := self.entry:
            self.go_to(entry.numbers[self.span[-1 if direction > 0 else 0]])

    def go_to_marker(self, direction: int) -> None:
        if not (markers := self.markers[::direction]) or (number := self.number) is None:
            raise ScanoutError("there is no marker: J adds one to a frame")
        self.go_to(next((each for each in markers if (each - number) * direction > 0), markers[0]))

    def toggle_playing(self) -> None:
        if (entry := self.entry) and (player := entry.player):
            player.pause() if player.playing else player.play()
            self._state.frame = entry.number
            self._hold_curve("")

    def set_in(self) -> None:
        """Here; or nowhere, if it is here already."""
        state, number = self._state, self.number
        state.frame_in = None if state.frame_in == number else number
        if number is not None and state.frame_out is not None and state.frame_out < number:
            state.frame_out = None

    def set_out(self) -> None:
        state, number = self._state, self.number
        state.frame_out = None if state.frame_out == number else number
        if number is not None and state.frame_in is not None and state.frame_in > number:
            state.frame_in = None

    def clear_range(self) -> None:
        self._state.frame_in = self._state.frame_out = None

    def _move(self, number: int, *, holds: bool) -> None:
        self._hold_curve(f"curve held from {self.entry and self.entry.unit} {self.number}" * holds)
        self._state.frame = number

    # ---- One frame of the window

    def advance(self, beside: Iterable[Entry], dt_s: float) -> float:
        """Bring the selected sequence and those `beside` it to the frame, playing on if it plays.

        Returns the time that passes for adaptation: the sequence's own, while it plays.
        """
        state, entry, others = self._state, self.entry, [each for each in beside if each.player]
        if entry and (player := entry.player):
            player.keep_within(self.span)
            player.loop = state.loops
            _seek(entry, state.frame)
            is_ahead = any(each.player and each.player.is_waiting for each in others)
            was_playing, elapsed_s = player.playing, self._take_frame(entry, dt_s * (not is_ahead))
            if was_playing:
                state.frame, dt_s = entry.number, elapsed_s
        for other in others:
            _seek(other, entry.partner_in(other, entry.number) if entry else state.frame)
            assert other.player is not None
            other.player.pause()
            self._take_frame(other, 0.0)
        return dt_s

    def _take_frame(self, entry: Entry, dt_s: float) -> float:
        assert entry.player is not None
        tick = entry.player.advance(dt_s)
        if tick.picture:
            entry.take(tick.picture)
        for error in tick.errors:
            self._say(ScanoutError(error))
        if entry.picture:  # the caption says that a bad frame shows the last good one
            entry.error = ScanoutError(entry.player.fault) if entry.player.fault else None
        return tick.elapsed_s


def _seek(entry: Entry, number: int | None) -> None:
    if entry.player and entry.player.index != (index := entry.index_of(number)):
        entry.player.seek(index)
