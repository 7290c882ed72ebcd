"""A picture against a reference, or against itself under other settings."""

from collections.abc import Callable

from viewer.compare import ERROR_TITLES
from viewer.compare.places import Inset
from viewer.errors import ScanoutError
from viewer.session.entry import Entry
from viewer.session.layers import lacked_layer
from viewer.session.library import Library
from viewer.session.measures import DERIVED_MODES, Derived, Measures
from viewer.session.slot import Follower, Slot
from viewer.sources.opening import Picture

PLAIN_MODES = ("switch", "wipe")
MODES = (*PLAIN_MODES, *DERIVED_MODES)


class Comparison:
    """The other side has a pipeline of its own. A reference's curve serves both sides."""

    def __init__(self, library: Library, main: Slot, wake: Callable[[], None]) -> None:
        self.obstacles: dict[Entry, str] = {}
        """Why a picture cannot be compared as was asked."""
        self.found: Inset | None = None
        """The place that was last gone to."""
        self.measures = Measures(library, wake)
        self.slot: Follower | None = None
        self._state, self._main, self._wake = library.state, main, wake
        self._is_comparable, self._is_held = True, False

    @property
    def reference(self) -> Entry | None:
        """The state's, unless a grid of pictures or operators has the comparison's place."""
        return self._state.reference if self._state.grid in ("off", "errors") else None

    @property
    def mode(self) -> str:
        """The state's. A grid of errors always shows one."""
        mode = self._state.comparison
        return "ae" if self._state.grid == "errors" and mode not in ERROR_TITLES else mode

    @property
    def obstacle(self) -> str:
        """That of the main picture."""
        return self.obstacles.get(self._main.entry, "") if self._main.entry else ""

    @property
    def other(self) -> Slot | None:
        """The other side, if it is to be seen beside the main one or in its place."""
        is_seen = self.mode in PLAIN_MODES and self._is_comparable and not self._main.derived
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
        self.obstacles, self._is_comparable, self.found = {}, True, None
        self.measures.rest()
        if self._state.reference is None:
            self.close()

    def hold(self) -> None:
        """Neither side takes another layer or frame before both can."""
        self._is_held = True
        if not (self._main.entry and self._main.entry.player and self._main.entry.player.playing):
            self.measures.rest()

    def shown_for(self, entry: Entry) -> Picture | Derived | None:
        """What the main side should show: the picture, or what it and the reference make.

        None while that is not ready.
        """
        if (reference := self.reference) and (_is_on_its_way(reference) or _is_on_its_way(entry)):
            self.hold()
            return None
        self._is_held, self._is_comparable = False, not (reference and _obstacle(entry, reference))
        return self.against_the_reference(entry)

    def against_the_reference(self, entry: Entry) -> Picture | Derived | None:
        """The same for any cell of a grid."""
        reference, mode = self.reference, self.mode
        if reference and (_is_on_its_way(reference) or _is_on_its_way(entry)):
            return None
        obstacle = self.obstacles[entry] = _obstacle(entry, reference) if reference else ""
        if obstacle or not (reference and reference.image and entry.image):
            self.measures.leave_out(entry)
            if reference and not obstacle and mode in DERIVED_MODES:
                self.obstacles[entry] = "Errors and composites need two images"
            return entry.picture
        try:
            derived = self.measures.follow(entry, mode)
        except ScanoutError as error:
            self.obstacles[entry] = str(error)
            return entry.picture
        return derived if mode in DERIVED_MODES else entry.picture

    def draw(self, dt_s: float) -> bool:
        """Draw the other side, ahead of the main one. Returns whether it has more to do."""
        state, main = self._state, self._main.pipeline
        pinned = state.pinned if state.grid == "off" else None
        entry = self._main.entry if pinned else self.reference
        wanted = self._main.picture if pinned else entry and entry.picture
        shows_errors = self.mode in ERROR_TITLES and (self._main.derived or state.grid != "off")
        if not (wanted and self._is_comparable) or (shows_errors and not pinned):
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
