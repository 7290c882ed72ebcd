"""The tone loop: frame N's histogram makes frame N + 1's curve."""

import math
from dataclasses import replace

import numpy as np

from viewer.gpu.device import Device, Rect
from viewer.gpu.histogram import HistogramPass, Metering
from viewer.gpu.resolve import ResolvePass
from viewer.gpu.samples import Frame, Layer, Plane, SampleBuffer
from viewer.sampling.filters import Filter
from viewer.sampling.plan import FilterPlan
from viewer.sampling.profiles import Box
from viewer.sampling.weights import Lattice
from viewer.settings import SETTINGS, Settings
from viewer.sources.source import Source
from viewer.tone.adaptation import Adaptation
from viewer.tone.curve import REC709_LUMINANCE, Curve
from viewer.tone.eye import Eye
from viewer.tone.generator import make_curve
from viewer.tone.histogram import EMPTY, Histogram
from viewer.tone.meter import Metered, Reading
from viewer.tone.operators import GIVEN
from viewer.tone.ward_larson import samples_across

CHANNEL_WEIGHTS = {
    "red": (1.0, 0.0, 0.0),
    "green": (0.0, 1.0, 0.0),
    "blue": (0.0, 0.0, 1.0),
    "average": (1 / 3, 1 / 3, 1 / 3),
    "luminance": REC709_LUMINANCE,
}
_REGION_BITS = 11
_CURVE_KEYS = [key for key in SETTINGS if key.startswith("tone.") and key != "tone.exposure"]
_CURVE_GROUPS = ("curve", "target", "vision", "local", "meter", "ocio")


class ToneLoop:
    def __init__(self, device: Device, settings: Settings) -> None:
        self.reading = Reading(EMPTY)
        self.leader: ToneLoop | None = None
        """If set, this loop shows that one's curve."""
        self._hands_off = False
        """For a picture that is finished already, or is not light: `auto` leaves it alone."""
        self._light: tuple[float | None, bool] = None, False
        """The source's luminance for a value of 1, and whether that is sure."""
        self._settings = settings
        self.histogram_pass = HistogramPass(device)
        self._reducer = ResolvePass(device)
        self._adaptation = Adaptation()
        self._eye: Eye | None = None
        self._measured: tuple[Frame | None, object] = None, None
        self._pending: tuple[int, ...] | None = None
        """The rows and columns of cells in the histograms that are on their way."""
        self._remetered = False
        self._tuning: object = None
        self._used = self.reading
        self._locked = False

    @property
    def curve(self) -> Curve:
        return self.leader.curve if self.leader else self._adaptation.curve

    @property
    def operator(self) -> str:
        name = self._settings["tone.operator"]
        return "linear" if self._hands_off and name == "auto" else name

    @property
    def metered(self) -> Metered:
        nits, is_calibrated = self._light
        return Metered(self._used.histogram, self._settings, nits, self._eye, is_calibrated)

    @property
    def settled(self) -> bool:
        eye_rests = self._eye is None or self._settings["adaptation.lock"]
        return self._adaptation.settled and self._pending is None and eye_rests

    def look_at(self, source: Source) -> None:
        self._hands_off = not source.is_light
        self._light = source.nits_per_unit, bool(source.nits_per_unit and not source.image)

    def reset(self) -> None:
        """Forget the last picture, unless its curve is locked."""
        self.reading, self._pending, self._measured = Reading(EMPTY), None, (None, None)
        if not self._settings["adaptation.lock"]:
            self._adaptation, self._used, self._eye = Adaptation(), self.reading, None
            self._tuning = None

    def measure(self, frame: Frame) -> None:
        settings = self._settings
        method = settings.revision("meter"), self._regions_across(), self._samples_across()
        if self._measured == (frame, method):
            return
        self._remetered = self._measured[1] not in (None, method)
        self._measured = frame, method
        if self._samples_across() and not frame.area.empty:
            frame, whole_size = self._reduced(frame), frame.texture.size
        else:
            whole_size = frame.texture.size
        source, area = settings["meter.source"], frame.area
        whole = Metering(
            area, CHANNEL_WEIGHTS.get(source, REC709_LUMINANCE), settings["meter.bits"]
        )
        cells = self._cells(whole)
        if settings["meter.area"] == "region":
            region = self._region(whole_size, area)
            whole = replace(whole, area=area if region.empty else region)
        whole = replace(whole, centre_weighted=settings["meter.area"] == "centre")
        parts = [metering for row in cells for metering in row]
        if source == "separate" and not cells:
            colours = ("red", "green", "blue")
            parts = [replace(whole, channel_weights=CHANNEL_WEIGHTS[name]) for name in colours]
        self.histogram_pass.gather(frame.texture, [whole, *parts], defer=True)
        self._pending = (len(cells), len(cells[0])) if cells else ()

    def advance(self, dt_s: float | None) -> None:
        """Follow the last measurement for `dt_s`, or with None all the way."""
        settings, arrived = self._settings, self._pending is not None
        if self._pending is not None:
            self.reading = _reading(self.histogram_pass.collect(), self._pending)
            self._pending = None
        tuning = settings.revision(*_CURVE_GROUPS), self.operator, *map(settings.get, _CURVE_KEYS)
        retuned, self._tuning = tuning != self._tuning or (arrived and self._remetered), tuning
        first = not self._used.histogram.total
        locked = settings["adaptation.lock"] and not (first or (arrived and self._remetered))
        before, unlocked, self._locked = self._used, self._locked and not locked, locked
        if locked:
            self._adaptation.hold()
        # A black frame says nothing about exposure, so it leaves the goal as it was.
        if self.reading.histogram.total and not locked:
            self._used = self.reading
        at_once = dt_s is None or retuned or first

        lagged = self._eye is not None
        if self.operator != "pattanaik" or (dt_s is None and not locked):
            self._eye = None
        elif dt_s is not None and not (locked or first):
            self._follow_with_eye(before.histogram, dt_s)
        stale = retuned or unlocked or self._used is not before or (lagged and not locked)
        if stale and (self._used.histogram.total or self.operator in GIVEN):
            self._adaptation.goal = make_curve(self.operator, self.metered, self._used)
        if at_once or self.operator == "pattanaik":  # its time course is the eye's own
            self._adaptation.settle()
        elif not locked:
            self._adaptation.advance(settings, dt_s or 0.0)

    def _follow_with_eye(self, previous: Histogram, dt_s: float) -> None:
        goal_nits = self.metered.adaptation_nits
        eye = self._eye or Eye.adapted_to(previous.log_mean * self.metered.nits_per_unit)
        eye = eye.after(dt_s, goal_nits)
        self._eye = None if eye.is_adapted_to(goal_nits) else eye

    def _regions_across(self) -> int:
        wanted = self._settings["tone.local"] == "regions" and self.operator not in GIVEN
        return self._settings["local.regions"] if wanted else 0

    def _samples_across(self) -> int:
        wanted = self.operator == "ward_larson"
        return samples_across(self._settings["vision.field_of_view"]) if wanted else 0

    def _cells(self, whole: Metering) -> list[list[Metering]]:
        """The cells between the regions' centres. A region is the four cells around one."""
        area = whole.area
        if area.empty or not self._regions_across():
            return []
        side_px = max(area.width, area.height) / self._regions_across()
        xs, ys = (
            np.linspace(span.start, span.stop, max(round(len(span) / side_px), 1) + 1).round()
            for span in (area.columns, area.rows)
        )
        cell = replace(whole, bits=min(whole.bits, _REGION_BITS))
        return [
            [
                replace(cell, area=Rect(*map(int, (x, y, width, height))))
                for x, width in zip(xs, np.diff(xs), strict=False)
            ]
            for y, height in zip(ys, np.diff(ys), strict=False)
        ]

    def _region(self, frame_size: tuple[int, int], area: Rect) -> Rect:
        """The metering region within `area`, which is the frame's own or a reduction of it."""
        assert self._measured[0] is not None
        whole = self._measured[0].area
        region = Rect.from_shares(self._settings["meter.region"], frame_size).within(whole)
        if region.empty:
            return region
        scale = area.width / whole.width
        x, y = (math.floor((region[axis] - whole[axis]) * scale) + area[axis] for axis in (0, 1))
        return Rect(x, y, *(math.ceil(length * scale) for length in region[2:])).within(area)

    def _reduced(self, frame: Frame) -> Frame:
        """The means of blocks of one degree, which are what Ward Larson's histogram counts."""
        area = frame.area
        scale = min(self._samples_across() / max(area.width, area.height), 1.0)
        width, height = (max(round(length * scale), 1) for length in area[2:])
        x, y = (
            Lattice(frame.texture.size[axis], (0.5 - area[axis]) * pitch_px, pitch_px)
            for axis, pitch_px in enumerate((width / area.width, height / area.height))
        )
        small = Rect(0, 0, width, height)
        samples = SampleBuffer(
            (width, height), small, (Layer((Plane(frame.texture, x, y),), small),)
        )
        return self._reducer.run(samples, FilterPlan.single(Filter.natural(Box())))


def _reading(histograms: list[Histogram], cells_shape: tuple[int, ...]) -> Reading:
    whole, *parts = histograms
    if len(cells_shape) < 2:
        return Reading(whole, channels=tuple(parts))
    rows, columns = cells_shape
    cells = np.reshape(np.array(parts, object), cells_shape)
    return Reading(
        whole,
        regions=tuple(
            tuple(
                Histogram.merged(
                    cells[max(y - 1, 0) : y + 1, max(x - 1, 0) : x + 1].ravel().tolist()
                )
                for x in range(columns + 1)
            )
            for y in range(rows + 1)
        ),
    )
