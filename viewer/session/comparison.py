"""A picture against a reference, or against itself under other settings."""

from collections.abc import Callable

from viewer.session.entry import Entry
from viewer.session.layers import lacked_layer
from viewer.session.measures import DERIVED_MODES, Derived, Measures
from viewer.session.slot import Follower, Slot
from viewer.session.state import State
from viewer.sources.opening import Picture

PLAIN_MODES = ("switch", "wipe")
MODES = (*PLAIN_MODES, *DERIVED_MODES)


class Comparison:
    """The other side has a pipeline of its own. A reference's curve serves both sides."""

    def __init__(self, state: State[Entry], main: Slot, wake: Callable[[], None]) -> None:
        self.obstacle = ""
        """Why the two cannot be compared as was asked."""
        self.measures = Measures(wake)
        self.slot: Follower | None = None
        self._state, self._main, self._wake = state, main, wake
        self._is_comparable, self._is_held = True, False

    @property
    def reference(self) -> Entry | None:
        """The state's, unless a grid has the comparison's place."""
        return self._state.reference if self._state.grid == "off" else None

    @property
    def other(self) -> Slot | None:
        """The other side, if it is to be seen beside the main one or in its place."""
        is_seen = (
            self._state.comparison in PLAIN_MODES and self._is_comparable and not self._main.derived
        )
        return self.slot if self.slot and self.slot.picture and is_seen else None

    @property
    def split(self) -> float:
        """The share of the width, from the left, that shows the main side."""
        if not self.other:
            return 1.0
        return (
            self._state.divider
            if self._state.comparison == "wipe"
            else float(not self._state.is_switched)
        )

    @property
    def is_busy(self) -> bool:
        return self.measures.is_busy or bool(self.slot and self.slot.progress is not None)

    def choose(self, reference: Entry | None) -> None:
        """Choosing the present reference again ends the comparison."""
        state = self._state
        state.reference = None if reference is state.reference else reference
        state.pinned, state.is_switched = None, False
        self.forget()

    def pin_settings(self) -> None:
        self._main.take_settings(self._state.look)
        pinned = None if self._state.pinned else self._main.pipeline.look()
        self.choose(None)
        self._state.pinned, self._state.comparison = pinned, "wipe"

    def forget(self) -> None:
        """The pair has changed."""
        self.obstacle, self._is_comparable = "", True
        self.measures.rest()
        if self._state.reference is None:
            self.close()

    def hold(self) -> None:
        """Neither side takes another layer or frame before both can."""
        self._is_held = True
        if not (self._main.entry and self._main.entry.player and self._main.entry.player.playing):
            self.measures.rest()

    def shown_for(self, entry: Entry, *, is_playing: bool) -> Picture | Derived | None:
        """What the main side should show: the picture, or what it and the reference make.

        None while that is not ready.
        """
        reference, picture = self.reference, entry.picture
        if reference and (_is_on_its_way(reference) or _is_on_its_way(entry)):
            self.hold()
            return None
        self._is_held = False
        self.obstacle = _obstacle(entry, reference) if reference else ""
        self._is_comparable = not self.obstacle
        if self.obstacle or not (reference and reference.image and entry.image):
            self.measures.rest()
            if reference and not self.obstacle and self._state.comparison in DERIVED_MODES:
                self.obstacle = "Errors and composites need two images"
            return picture
        work = self.measures.follow(entry, reference, self._state.comparison, is_playing=is_playing)
        if work and work.error:
            self.obstacle = str(work.error)
        return work.result if work and not work.error else picture

    def draw(self, dt_s: float) -> bool:
        """Draw the other side, ahead of the main one. Returns whether it has more to do."""
        state, main = self._state, self._main.pipeline
        pinned = state.pinned if state.grid == "off" else None
        entry = self._main.entry if pinned else self.reference
        wanted = self._main.picture if pinned else entry and entry.picture
        if not (wanted and self._is_comparable):
            self.close()
            return False
        if self.slot is None:
            held = pinned["adaptation.held"] if pinned else main.tone_loop.held_text
            self.slot = Follower(self._main, self._wake, held)
            self.slot.take_settings(pinned or state.look)
        if pinned or not self._is_held:
            self.slot.want(wanted, entry)
        busy = self.slot.draw(pinned or state.look, dt_s, whole=bool(pinned))
        other = self.slot.pipeline
        is_alike = self.slot.picture and other.readout.operator == main.readout.operator
        main.borrow_curve(other if is_alike and not pinned else None)
        return busy

    def close(self) -> None:
        if self.slot:
            self._main.pipeline.borrow_curve(None)
            self.slot.close()
        self.slot = None


def _is_on_its_way(entry: Entry) -> bool:
    if entry.player and entry.player.is_waiting:
        return True
    return not entry.error and (entry.picture is None or entry.read_for != entry.asked_for)


def _obstacle(entry: Entry, reference: Entry) -> str:
    if reference.picture is None or reference.read_for != reference.asked_for:
        return f"Not compared: the reference {reference.label} cannot be read"
    wanted = entry.partner_in(reference, entry.number)
    if entry.number in entry.gaps:
        return f"Not compared: {entry.label} has no frame {entry.number}"
    is_lacking = wanted != reference.number or wanted in reference.gaps
    if entry.frames and reference.frames and is_lacking:
        return f"Not compared: the reference {reference.label} has no frame {wanted}"
    for each in (entry, reference):
        if each.error and each.frames:
            return f"Not compared: this frame of {each.label} cannot be read"
        if layer := lacked_layer(each.picture):
            return f"Not compared: {each.label} has no layer {layer}"
    return ""
