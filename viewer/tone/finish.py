"""Shadows and highlights: an exposure for each part of the picture, ahead of the curve.

Each part is exposed by its own level, from a filter that stops at edges. So its texture keeps its
contrast, and no halo spreads across an edge. The controls are defined on the displayed picture,
and so do the same under any curve.
"""

import numpy as np

from viewer.tone.curve import HALF_RANGE_STOPS, KNOT_STOPS, Curve

LEVEL_STOPS = np.linspace(-HALF_RANGE_STOPS, HALF_RANGE_STOPS, 385)
"""The exposed levels that the table samples."""
REACH_PERCENT, EDGE_LOG10 = 3.0, 0.22
"""The filter's reach, of the longer side; and the contrast that it takes for an edge."""
_SHADOW_STOPS, _RECOVERED_STOPS, _BRIGHTENED_STOPS = 2.3, 0.6, 0.5
"""On the display, at full strength. None is steep enough to reverse two tones."""
_LEAST_SLOPE, _CLIPPED_SHARE = 0.3, 0.5
"""Where a curve levels off at white it is continued, and this share of that is brought back."""


def gains_stops(curve: Curve, shadows: float, highlights: float) -> np.ndarray:
    """At each of LEVEL_STOPS. Both controls run from -1 to 1."""
    light = np.clip(curve.display, 1e-9, 1) ** curve.application.power_out
    shown = np.interp(LEVEL_STOPS, KNOT_STOPS, np.log2(np.maximum.accumulate(light)))
    steps = np.diff(shown, prepend=shown[0])
    least = np.where(shown > -1, _LEAST_SLOPE, 1e-3) * (LEVEL_STOPS[1] - LEVEL_STOPS[0])
    rising = shown + np.maximum(least - steps, 0).cumsum()
    # Black keeps half of its depth, so that opened shadows do not turn to fog.
    in_shadow = _smooth_step(shown, -1.2, -7) * (1 - 0.5 * _smooth_step(shown, -8, -12))
    change = shadows * _SHADOW_STOPS * in_shadow
    if highlights < 0:
        clipped = _CLIPPED_SHARE * (rising - shown)
        change += highlights * (_RECOVERED_STOPS * _smooth_step(shown, -3, 0) + clipped)
    else:
        change += highlights * _BRIGHTENED_STOPS * np.sin(np.pi * np.clip(-shown / 3, 0, 1)) ** 2
    gains = np.interp(rising + change, rising, LEVEL_STOPS) - LEVEL_STOPS
    return np.clip(gains, -8, 4)


def _smooth_step(value: np.ndarray, start: float, end: float) -> np.ndarray:
    share = np.clip((value - start) / (end - start), 0, 1)
    return share * share * (3 - 2 * share)
