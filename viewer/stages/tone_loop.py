"""The tone loop: frame N's histogram makes frame N + 1's curve."""

from dataclasses import replace
from enum import Enum, auto

from viewer.formats.encoding.transfer import HLG, PQ
from viewer.gpu.device import Device
from viewer.gpu.samples import Frame
from viewer.parameter import Step
from viewer.settings import Settings
from viewer.sources.source import Source
from viewer.stages.metering import Meter
from viewer.tone.adaptation import Adaptation
from viewer.tone.curve import Curve
from viewer.tone.eye import Eye
from viewer.tone.first_key import FirstPatches
from viewer.tone.generator import make_curve
from viewer.tone.held import Held, Lag, as_text, from_text
from viewer.tone.histogram import EMPTY
from viewer.tone.meter import Light, Metered, Reading
from viewer.tone.operator import Operator
from viewer.tone.operators import OPERATORS
from viewer.tone.summary import Summary
from viewer.tone.target import misses

_NOTHING = Reading(EMPTY)


class State(Enum):
    UNMETERED = auto()
    """The next picture that has light gives the curve at once, even under the lock."""
    FOLLOWING = auto()
    """The curve adapts toward the one that the latest picture asks for."""
    HELD = auto()
    """Pictures change nothing. A tone setting remakes the curve from the held reading."""


class ToneLoop:
    def __init__(self, device: Device, settings: Settings) -> None:
        self.reading = _NOTHING
        self.leader: ToneLoop | None = None
        """If set, this loop shows that one's curve."""
        self.is_metering = True
        """A loop that has a leader needs its own reading only for readouts."""
        self.holds = False
        """Acts as the lock does, for a window that flips or steps between pictures."""
        self._settings = settings
        self._meter = Meter(device, settings)
        self._source: Source | None = None
        self._subset, self._rotates = 0, device.realtime
        self._state = State.UNMETERED
        self._adaptation = Adaptation()
        self._used = _NOTHING
        """The reading that the goal was made from."""
        self._eye: Eye | None = None
        self._tuning: object = None
        self._stored: Held | None = None
        """`adaptation.held`, once it has been taken up."""
        self._handed: Held | None = None

    @property
    def is_locked(self) -> bool:
        return self.holds or self._settings["adaptation.lock"]

    @property
    def curve(self) -> Curve:
        return self.leader.curve if self.leader else self._adaptation.curve

    @property
    def operator(self) -> str:
        """`auto` leaves alone a picture that is finished already, or is not light."""
        name, source = self._settings["tone.operator"], self._source
        is_finished = source and (not source.is_light or source.authored_sdr(self._settings))
        return "linear" if name == "auto" and is_finished else name

    @property
    def traits(self) -> Operator:
        return OPERATORS[self.operator]

    @property
    def data_range(self) -> tuple[float, float] | None:
        """Black and white, if the picture is shown as data. Like a curve, they are the leader's."""
        own = self._source.data_range if self._source else None
        if not (own and self._settings["tone.operator"] == "auto"):
            return None
        return (self.leader and self.leader.data_range) or own

    @property
    def exposure_stops(self) -> float:
        """The user's, on top of the curve's."""
        return self._settings["tone.exposure"]

    @property
    def is_graded(self) -> bool:
        """Whether it is a PQ or HLG picture that the settings leave to `auto` alone."""
        image = self._source.image if self._source else None
        is_left_alone = self.operator == "auto" and self._settings["tone.local"] == "off"
        return bool(is_left_alone and image and image.coding and image.coding.transfer in (PQ, HLG))

    def gain_map_share(self, room_stops: float = 0.0) -> float | None:
        """How much of a gain map is shown, from 0 to 1. None if the curve maps the HDR picture.

        Lowering the exposure makes room above white, as a brighter display does.
        """
        rendition = self._source and self._source.authored_sdr(self._settings)
        if not rendition or (self.leader or self).operator != "linear":
            return None
        room_stops -= self._settings["tone.exposure"]
        return min(max(room_stops / max(rendition.headroom_stops, 1e-6), 0.0), 1.0)

    @property
    def metered(self) -> Metered:
        """What the curve was made from, in the luminance of the picture that is shown."""
        return Metered.of(replace(self._used, light=self._light), self._settings, self._eye)

    @property
    def curve_holds_shadows(self) -> bool:
        """So does one that an early release locked: `tone.shadows` must not act a second time."""
        return isinstance((self.leader or self)._used.patches, FirstPatches)

    @property
    def settled(self) -> bool:
        eye_rests = self._eye is None or self.is_locked
        return self._adaptation.settled and not self._meter.is_pending and eye_rests

    @property
    def summary(self) -> Summary | None:
        """What the operator did to the picture that is shown. None if it meters nothing."""
        settings = self._settings
        if not ((self.leader or self).traits.meters(settings) and self.reading.histogram.total):
            return None
        histogram = self.reading.spread(self.reading.histogram)
        return Summary.of(self.curve, histogram, settings["tone.exposure"])

    @property
    def unmet_targets(self) -> list[str]:
        if self.operator != "target" or not self._used.histogram.total:
            return []
        return misses(self._adaptation.goal, self.metered.histogram, self._settings)

    @property
    def held_text(self) -> str:
        """The locked curve as `adaptation.held` takes it, or nothing if none is locked."""
        if self.leader:
            return self.leader.held_text
        if not self.is_locked or not self._used.histogram.total:
            return ""
        curve = self._adaptation.curve
        lag = None if curve.resembles(self._made()) else Lag.of(self.operator, curve)
        return as_text(Held(self._used, self._eye, lag))

    def follow(self, leader: "ToneLoop | None") -> None:
        """A locked curve stays on the screen when the loop that lent it goes."""
        if self.leader and not leader:
            self.take_held(self.held_text)
        self.leader = leader

    def take_held(self, text: str) -> None:
        """Show this curve from the next frame on, if the loop is locked by then."""
        self._handed = from_text(text)

    def look_at(self, source: Source) -> None:
        self._source = source

    def reset(self) -> None:
        """Forget the last picture, unless its curve is locked."""
        self.reading = _NOTHING
        self._meter.reset()
        if not self.is_locked:
            self._state, self._adaptation = State.UNMETERED, Adaptation()
            self._used, self._eye, self._tuning, self._stored = _NOTHING, None, None, None

    def measure(self, frame: Frame, *, settling: bool) -> None:
        """Queue the frame's histograms, unless that is done already."""
        # In real time the subsets rotate, so that adaptation averages them. Otherwise a frame's
        # reading must not depend on where its sequence was started.
        if self._rotates:
            self._subset = (self._subset + 1) % 2**16
        if self.is_metering:
            self._meter.measure(frame, self.traits, None if settling else self._subset)

    def advance(self, dt_s: float | None) -> None:
        """Follow the last measurement for `dt_s`, or with None all the way."""
        settings, retuned = self._settings, self._was_retuned()
        locked, handed, self._handed = self.is_locked, self._handed, None
        stored = from_text(settings["adaptation.held"]) if locked else None
        if arrived := self._meter.collect():
            self.reading = replace(arrived, light=self._light)
            if self._meter.method_changed and not stored:
                self._state = State.UNMETERED
        if stored and stored is not self._stored:
            self._restore(stored)
        elif handed and locked:
            self._restore(handed)
        elif self._state is State.UNMETERED:
            self._start(retuned)
        elif locked:
            self._hold(retuned)
        else:
            self._follow(dt_s, retuned)
        self._stored = stored

    def follow_relighting(self) -> None:
        """The same view has other light. The curve goes along at once, and keeps its lag.

        Where that would make a flash it starts from further behind.
        """
        adaptation, before = self._adaptation, self._used.histogram
        lag_stops = adaptation.curve.gain_stops - adaptation.goal.gain_stops
        shown = adaptation.curve(before.median) if before.total else 1.0
        self.advance(None)
        if self._state is State.FOLLOWING and self.traits.is_automatic and not self.traits.has_eye:
            goal, median = adaptation.goal, self._used.histogram.median
            lags = (lag_stops - step / 8 for step in range(24))
            lag_stops = next(
                (s for s in lags if goal(median * 2**s) <= 1.05 * shown), lag_stops - 3
            )
            adaptation.curve = (
                replace(goal, gain_stops=goal.gain_stops + lag_stops) if lag_stops else goal
            )

    def _start(self, retuned: bool) -> None:
        if self.reading.histogram.total:
            self._used, self._eye, self._state = self.reading, None, State.FOLLOWING
            self._remake()
        elif retuned and (self._used.histogram.total or not self.traits.is_automatic):
            self._remake()

    def _restore(self, held: Held) -> None:
        self._used, self._eye, self._state = held.reading, held.eye, State.HELD
        self._adaptation.goal = self._made(held.lag)
        self._adaptation.settle()

    def _hold(self, retuned: bool) -> None:
        if self._state is not State.HELD and not self._adaptation.settled:
            # Only the global tables lag, so that `held_text` says all that there is to say.
            lag = Lag.of(self.operator, self._adaptation.curve)
            self._adaptation.curve = lag.behind(self._adaptation.goal)
        self._state = State.HELD
        self._adaptation.hold()
        if retuned:
            self._eye = self._eye if self.traits.has_eye else None
            self._remake()

    def _follow(self, dt_s: float | None, retuned: bool) -> None:
        before, has_eye = self._used, self.traits.has_eye
        is_stale = retuned or self._state is State.HELD or self._eye is not None
        self._state = State.FOLLOWING
        # A black frame says nothing about exposure, so it leaves the goal as it was.
        if self.reading.histogram.total:
            self._used = self.reading
        self._eye = self._eye_after(dt_s, before) if has_eye and dt_s is not None else None
        if is_stale or self._used != before:  # a histogram that holds still needs no new curve
            self._adaptation.goal = self._made()
        if dt_s is None or retuned or has_eye:  # the eye has a time course of its own
            self._adaptation.settle()
        else:
            self._adaptation.advance(self._settings, dt_s)

    def _remake(self) -> None:
        self._adaptation.goal = self._made()
        self._adaptation.settle()

    def _made(self, lag: Lag | None = None) -> Curve:
        metered = Metered.of(self._used, self._settings, self._eye)
        return make_curve(self.operator, metered, self._used, lag)

    def _eye_after(self, dt_s: float, before: Reading) -> Eye | None:
        """None once it has caught up."""
        metered = self.metered
        eye = self._eye or Eye.adapted_to(
            before.spread(before.histogram).log_mean * metered.nits_per_unit
        )
        eye = eye.after(dt_s, metered.adaptation_nits)
        return None if eye.is_adapted_to(metered.adaptation_nits) else eye

    def _was_retuned(self) -> bool:
        before = self._tuning
        self._tuning = self._settings.revision(Step.CURVE, Step.METER), self.operator
        return self._tuning != before

    @property
    def _light(self) -> Light:
        if (source := self._source) is None:
            return Light()
        is_calibrated = bool(source.nits_per_unit and source.is_calibrated and not source.image)
        nits, white = (value and float(value) for value in (source.nits_per_unit, source.white))
        return Light(
            nits, is_calibrated, white, source.image.most_gain_stops if source.image else None
        )
