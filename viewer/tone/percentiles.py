"""The three transfer functions of US 7,071,947, figure 5. All are piecewise linear."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from viewer.tone.curve import KNOTS, MID_GREY, Curve
from viewer.tone.histogram import Histogram

_FLAT_STOPS = 0.1
"""A narrower range is a flat picture plus the histogram's rounding: nothing to stretch."""


def _stretch(histogram: Histogram, low_percent: float, high_percent: float) -> Curve:
    low, high = histogram.percentile_stops([low_percent, high_percent])
    if high - low < _FLAT_STOPS:
        return Curve(math.log2(MID_GREY) - (low + high) / 2, KNOTS)
    black = 2 ** (low - high)
    return Curve(-high, (KNOTS - black) / (1 - black))


def min_max(histogram: Histogram, settings: Mapping[str, Any]) -> Curve:
    """The darkest pixel is black and the brightest white."""
    return _stretch(histogram, 0, 100)


def percentile(histogram: Histogram, settings: Mapping[str, Any]) -> Curve:
    """Linear between two percentiles, and clipped outside them."""
    return _stretch(histogram, settings["tone.low_percentile"], settings["tone.high_percentile"])


def three_region(histogram: Histogram, settings: Mapping[str, Any]) -> Curve:
    """The pixels between two percentiles get 0.05 to 0.95, and the two tails the rest."""
    knees = settings["tone.low_percentile"], settings["tone.high_percentile"]
    stops = histogram.percentile_stops([0, *knees, 100])
    if stops[2] - stops[1] < _FLAT_STOPS:
        return _stretch(histogram, *knees)
    return Curve(-stops[2], np.interp(KNOTS, 2 ** (stops - stops[2]), [0, 0.05, 0.95, 1]))
