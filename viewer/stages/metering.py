"""What the tone loop measures of a frame: its histograms, and its patches."""

import math
from dataclasses import replace

import numpy as np

from viewer.colour import REC709_LUMINANCE
from viewer.gpu.device import Device, Rect
from viewer.gpu.histogram import HistogramPass, Metering
from viewer.gpu.patches import PatchPass
from viewer.gpu.samples import Frame
from viewer.parameter import Step
from viewer.settings import Settings
from viewer.tone.balance import balance_of
from viewer.tone.histogram import Histogram
from viewer.tone.meter import Reading
from viewer.tone.operator import Operator

CHANNEL_WEIGHTS = {
    "red": (1.0, 0.0, 0.0),
    "green": (0.0, 1.0, 0.0),
    "blue": (0.0, 0.0, 1.0),
    "average": (1 / 3, 1 / 3, 1 / 3),
    "luminance": REC709_LUMINANCE,
}
_REGION_BITS = 11
_SUBSET_PIXELS = 2**16
_LEAST_SUBSET_STRIDE = 3


class Meter:
    """`measure` queues the work, and `collect` reads it a frame later."""

    def __init__(self, device: Device, settings: Settings) -> None:
        self._histogram_pass = HistogramPass(device)
        self.method_changed = False
        """Whether the last measurement was made in another way than the one before."""
        self._settings = settings
        self._patch_pass = PatchPass(device)
        self._measured: tuple[Frame | None, object] = None, None
        self._pending: tuple[int, ...] | None = None
        """The rows and columns of cells in the histograms that are on their way."""
        self._has_patches = False
        self._balance: tuple[float, ...] | None = None
        self._is_partial = False
        """Whether the last measurement was of a subset of the pixels."""

    @property
    def is_pending(self) -> bool:
        return self._pending is not None or self._is_partial

    def reset(self) -> None:
        self._pending, self._measured, self._is_partial = None, (None, None), False

    def measure(self, frame: Frame, operator: Operator, subset: int | None) -> None:
        """A new frame is measured by that `subset`, if one is given, and in full if it stays."""
        settings = self._settings
        has_regions = settings["tone.local"] == "regions" and operator.is_automatic
        regions = settings["local.regions"] * has_regions
        degrees = settings["vision.field_of_view"] * operator.meters_degrees
        method = settings.revision(Step.METER), regions, degrees
        balance = balance_of(settings)
        if self._measured == (frame, method) and balance == self._balance:
            if not self._is_partial:
                return
            subset = None
        self.method_changed = self._measured[1] not in (None, method)
        self._measured, self._balance = (frame, method), balance
        source, area = settings["meter.source"], frame.area
        whole = Metering(
            area, CHANNEL_WEIGHTS.get(source, REC709_LUMINANCE), settings["meter.bits"]
        )
        stride = round(math.sqrt(area.width * area.height / _SUBSET_PIXELS))
        self._is_partial = (
            subset is not None
            and stride >= _LEAST_SUBSET_STRIDE
            and operator.ignores_extremes
            and settings["meter.area"] != "region"
        )
        if self._is_partial:
            whole = replace(whole, stride=stride, subset=subset)
        cells = _cells(whole, regions)
        if settings["meter.area"] == "region":
            region = Rect.from_shares(settings["meter.region"], frame.stored.size).within(area)
            whole = replace(whole, area=area if region.empty else region)
        whole = replace(whole, centre_weighted=settings["meter.area"] == "centre")
        parts = [metering for row in cells for metering in row]
        if source == "separate" and not cells:
            colours = ("red", "green", "blue")
            parts = [replace(whole, channel_weights=CHANNEL_WEIGHTS[name]) for name in colours]
        self._has_patches = not frame.area.empty
        if self._has_patches:
            self._patch_pass.measure(frame.stored, whole, balance, frame.rec709_from_stored)
        meterings = [_after(_after(m, balance), frame.rec709_from_stored) for m in (whole, *parts)]
        self._histogram_pass.gather(frame.stored, meterings)
        self._pending = (len(cells), len(cells[0])) if cells else ()

    def collect(self) -> Reading | None:
        """None if nothing has been measured since the last call."""
        if self._pending is None:
            return None
        cells_shape, self._pending = self._pending, None
        whole, *parts = self._histogram_pass.collect()
        patches = self._patch_pass.collect() if self._has_patches else None
        if cells_shape:
            return Reading(whole, regions=_regions(parts, *cells_shape), patches=patches)
        return Reading(whole, channels=tuple(parts), patches=patches)


def _after(metering: Metering, matrix: tuple[float, ...] | None) -> Metering:
    """For colours that have yet to go through the matrix."""
    if matrix is None:
        return metering
    weights = metering.channel_weights @ np.reshape(matrix, (3, 3))
    return replace(metering, channel_weights=tuple(weights.tolist()))


def _cells(whole: Metering, regions_across: int) -> list[list[Metering]]:
    """The cells between the regions' centres. A region is the four cells around one."""
    area = whole.area
    if area.empty or not regions_across:
        return []
    side_px = max(area.width, area.height) / regions_across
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


def _regions(parts: list[Histogram], rows: int, columns: int) -> tuple[tuple[Histogram, ...], ...]:
    cells = np.reshape(np.array(parts, object), (rows, columns))
    return tuple(
        tuple(
            Histogram.merged(cells[max(y - 1, 0) : y + 1, max(x - 1, 0) : x + 1].ravel().tolist())
            for x in range(columns + 1)
        )
        for y in range(rows + 1)
    )
