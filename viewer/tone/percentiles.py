"""Curves through percentiles: those of US 7,071,947, figure 5, and two on an axis of stops."""

import math
from dataclasses import replace

import numpy as np

from viewer.colour import linear_from_srgb
from viewer.tone.curve import (
    ADAPTED_STOPS,
    DETAIL_STOPS,
    KNOT_STOPS,
    KNOTS,
    LUMINANCE,
    MID_GREY_STOPS,
    Curve,
    local_table,
)
from viewer.tone.histogram import Histogram
from viewer.tone.interpolation import INTERPOLATIONS, monotone_cubic, rising
from viewer.tone.meter import Metered

_FLAT_STOPS = 0.1
"""A narrower range is a flat picture plus the histogram's rounding: nothing to stretch."""
_BASE_RATIO, _PICTURE_RATIO = 5.0, 150.0
"""Durand and Dorsey's, for a base that gets its detail back; and a print's, where none does."""


def _knees(metered: Metered) -> tuple[float, float]:
    return metered.settings["tone.low_percentile"], metered.settings["tone.high_percentile"]


def _stretch(histogram: Histogram, low_percent: float, high_percent: float) -> Curve:
    low, high = histogram.percentile_stops([low_percent, high_percent])
    if high - low < _FLAT_STOPS:
        return Curve(MID_GREY_STOPS - (low + high) / 2, KNOTS)
    black = 2 ** (low - high)
    return Curve(-high, (KNOTS - black) / (1 - black))


def min_max(metered: Metered) -> Curve:
    """The darkest pixel is black and the brightest white."""
    return _stretch(metered.histogram, 0, 100)


def percentile(metered: Metered) -> Curve:
    """Linear between two percentiles, and clipped outside them."""
    return _stretch(metered.histogram, *_knees(metered))


def three_region(metered: Metered) -> Curve:
    """The pixels between two percentiles get 0.05 to 0.95, and the two tails the rest.

    Straight lines in light are the patent's figure, and turn a wide picture to fog. The cubic
    runs from stops to code values.
    """
    stops = metered.histogram.percentile_stops([0, *_knees(metered), 100])
    if stops[2] - stops[1] < _FLAT_STOPS:
        return _stretch(metered.histogram, *_knees(metered))
    levels, stops_from_knee = np.array([0, 0.05, 0.95, 1]), stops - stops[2]
    if metered.settings["curve.interpolation"] == "linear":
        return Curve(-stops[2], np.interp(KNOTS, 2**stops_from_knee, levels))
    codes = monotone_cubic(KNOT_STOPS, stops_from_knee, levels)
    return Curve(-stops[2], linear_from_srgb(codes), LUMINANCE)


def points(metered: Metered) -> Curve:
    """Through the user's (percentile, code value) points, on an axis of stops."""
    percent, codes = rising(np.reshape(metered.settings["curve.points"], (-1, 2))).T
    stops = metered.histogram.percentile_stops(percent)
    gain_stops = MID_GREY_STOPS - float(metered.histogram.percentile_stops(50))
    if stops[-1] - stops[0] < _FLAT_STOPS:
        return Curve(gain_stops, KNOTS, LUMINANCE)
    through = INTERPOLATIONS[metered.settings["curve.interpolation"]]
    return Curve(
        gain_stops, linear_from_srgb(through(KNOT_STOPS, stops + gain_stops, codes)), LUMINANCE
    )


def power(metered: Metered) -> Curve:
    """Scales the range of log luminance to a given ratio, as Durand and Dorsey do their base."""
    low, high = metered.histogram.percentile_stops(_knees(metered))
    if high - low < _FLAT_STOPS:
        return replace(_stretch(metered.histogram, *_knees(metered)), application=LUMINANCE)
    ratio = metered.settings["curve.ratio"] or (_BASE_RATIO if metered.is_local else _PICTURE_RATIO)
    exponent = min(math.log2(ratio) / (high - low), 1.0)
    local_stops = exponent * ADAPTED_STOPS + metered.settings["local.detail"] * DETAIL_STOPS
    local = local_table(np.exp2(local_stops)) if metered.is_local else None
    return Curve(-high, KNOTS**exponent, LUMINANCE, local=local)
