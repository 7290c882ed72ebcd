"""The scale of false colour: its range, its bands, and where its legend has numbers."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from viewer.formats.pixels.tags import Scale
from viewer.records import record
from viewer.tone.histogram import Histogram

MOST_BANDS = 32
_USUAL_STOPS, _MOST_LIKELY_STOPS, _MOST_STOPS = 8, 40, 100
_MOST_TICKS = 10
_LOG_PERCENTS, _LINEAR_PERCENT = (2, 98), 95
"""The automatic range holds the pixels between these."""
_DECADES_FROM_ZERO = 3


def is_in_nits(settings: Mapping[str, Any]) -> bool:
    """Whether false colour is in the picture's own unit. A range such as 100,400 can only be."""
    is_beyond_stops = max(settings["view.range"], default=0) > _MOST_LIKELY_STOPS
    return bool(settings["view.unit"] == "nits" or is_beyond_stops)


@record
class ColourScale:
    low: float
    high: float
    is_log: bool
    per_unit: float
    """What a luminance of 1 in the frame is on this scale."""
    bands: int
    unit: str
    """With `stops`, the values are ratios to mid grey, and are labelled by their logarithms."""

    @classmethod
    def in_stops(cls, settings: Mapping[str, Any], mid_grey: float) -> "ColourScale":
        stops = settings["view.range"] or (-_USUAL_STOPS, _USUAL_STOPS)
        high = min(max(stops[1], -_MOST_STOPS), _MOST_STOPS)
        low = min(max(stops[0], -_MOST_STOPS), high - 1e-3)
        return cls(2.0**low, 2.0**high, True, 1 / mid_grey, settings["view.bands"], "stops")

    @classmethod
    def absolute(
        cls, settings: Mapping[str, Any], scale: Scale, histogram: Histogram, its_unit: float
    ) -> "ColourScale":
        """`histogram` gives the automatic range, and a value of 1 in it stands for `its_unit`."""
        is_log = settings["view.scale"] == "log"
        if settings["view.range"]:
            low, high = settings["view.range"]
        elif is_log:
            darkest, lightest = (histogram.percentile(p) * its_unit for p in _LOG_PERCENTS)
            low, high = _round_number(darkest / 1.01, up=False), _round_number(lightest * 1.01)
        else:
            low, high = 0.0, _round_number(histogram.percentile(_LINEAR_PERCENT) * its_unit)
        if is_log and low <= 0:  # which has no logarithm
            high = high if high > 0 else 1.0
            low = high / 10**_DECADES_FROM_ZERO
        return cls(low, high, is_log, scale.per_unit, settings["view.bands"], scale.label)

    @property
    def ends(self) -> tuple[float, float]:
        """In the frame's own values, or for a logarithmic scale their stops."""
        low, high = self.low / self.per_unit, self.high / self.per_unit
        return (math.log2(low), math.log2(high)) if self.is_log else (low, high)

    @property
    def levels(self) -> list[tuple[float, str]]:
        """The bands' edges, or else round numbers: each one's share of the scale, and its label."""
        warp = np.log2 if self.is_log else np.positive
        low, high = warp(self.low), warp(self.high)
        if self.bands:
            places = np.linspace(low, high, self.bands + 1)
        elif self.is_log and self.unit != "stops":
            places = np.log2(_round_ratios(self.low, self.high))
        else:
            places = _round_steps(low, high)
        shares = (places - low) / (high - low)
        if self.unit == "stops":
            labels = [f"{place:+.3g}" if abs(place) > 1e-9 else "0" for place in places]
        else:
            values = np.exp2(places) if self.is_log else places
            labels = _labels(values)
        return list(zip(shares.tolist(), labels, strict=True))


def figure(value: float, digits: int = 3) -> str:
    """With no exponent from a thousandth to a million."""
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:.0f}" if 10**digits <= abs(rounded) < 1e7 else f"{rounded:.{digits}g}"


def _labels(values: np.ndarray) -> list[str]:
    """With as many digits as tell them apart."""
    for digits in range(3, 8):
        if len(set(labels := [figure(value, digits) for value in values])) == len(values):
            break
    return labels


def _round_number(value: float, *, up: bool = True) -> float:
    """The next of 1, 2, 5, 10 and so on."""
    near = np.array([0.5, 1, 2, 5, 10, 20]) * 10.0 ** math.floor(math.log10(value))
    return float(near[near >= value * (1 - 1e-9)][0] if up else near[near <= value][-1])


def _round_steps(low: float, high: float) -> np.ndarray:
    step = _round_number((high - low) / _MOST_TICKS)
    return step * np.arange(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)


def _round_ratios(low: float, high: float) -> np.ndarray:
    if high < 10 * low:
        return _round_steps(low, high)
    decades = 10.0 ** np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for multiples in ((1, 2, 5), (1, 3), (1,)):
        values = np.outer(decades, multiples).ravel()
        values = values[(values > low * (1 - 1e-6)) & (values < high * (1 + 1e-6))]
        if len(values) <= _MOST_TICKS + 1:
            break
    return values[:: math.ceil(len(values) / (_MOST_TICKS + 1))]
