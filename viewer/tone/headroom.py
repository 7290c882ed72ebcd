"""Aims a curve at a display that is brighter than white, with the mid-tones left as they are."""

import math

import numpy as np

from viewer.colour import REFERENCE_WHITE_NITS
from viewer.tone.curve import KNOTS, Curve

PIVOT = 0.3
"""Display light up to which nothing changes."""
_NEAR_WHITE = 0.97


def expansion(curve: Curve, peak_nits: float) -> tuple[float, float, float]:
    """The curve's gain at the pivot, the share of its compression to undo, and stops of room."""
    room_stops = math.log2(peak_nits / REFERENCE_WHITE_NITS)
    light = np.maximum.accumulate(np.clip(curve.display, 0, 1) ** curve.application.power_out)
    at_pivot, at_white = np.maximum(np.interp([PIVOT, _NEAR_WHITE], light, KNOTS), KNOTS[1])
    lost_stops = math.log2(at_white / at_pivot * PIVOT / _NEAR_WHITE)
    return PIVOT / float(at_pivot), min(room_stops / max(lost_stops, 1e-6), 1.0), room_stops
