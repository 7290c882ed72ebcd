"""Aims a curve at a display that is brighter than white, with the mid-tones left as they are."""

import math
from typing import NamedTuple

import numpy as np

from viewer.tone.curve import KNOTS, Curve

PIVOT = 0.3
"""Display light up to which nothing changes."""
_FULL_FROM = 0.7
_NEAR_WHITE = 0.97
_KNEE_SHARE, _LEAST_KNEE_SHARE = 0.7, 0.25
"""Of the stops above white."""


class Expansion(NamedTuple):
    """The uniform of scanout/headroom.glsl."""

    gain: float
    """The curve's, at the pivot."""
    share: float
    """Of its compression, that is undone."""
    knee_stops: float
    """Above white, where the roll-off begins."""
    room_stops: float

    @classmethod
    def of(cls, curve: Curve, headroom: float, brightest: float | None = None) -> "Expansion":
        """Given the `brightest` light of a graded picture, it rolls off only as far as it must."""
        room_stops = math.log2(headroom)
        if brightest is not None:
            over_stops = math.log2(max(brightest / headroom, 1))
            knee_stops = max(room_stops - over_stops, _LEAST_KNEE_SHARE * room_stops)
            return cls(1.0, 1.0, knee_stops, room_stops)
        light = np.maximum.accumulate(np.clip(curve.display, 0, 1) ** curve.application.power_out)
        at_pivot, at_white = np.maximum(np.interp([PIVOT, _NEAR_WHITE], light, KNOTS), KNOTS[1])
        lost_stops = math.log2(at_white / at_pivot * PIVOT / _NEAR_WHITE)
        share = min(room_stops / max(lost_stops, 1e-6), 1.0)
        return cls(PIVOT / float(at_pivot), share, _KNEE_SHARE * room_stops, room_stops)

    @classmethod
    def for_view(cls, headroom: float, brightest: float) -> "Expansion":
        """For a view transform's light. On a standard display the roll-off begins under white."""
        room_stops, over_stops = math.log2(headroom), math.log2(max(brightest / headroom, 1))
        return cls(1.0, 1.0, room_stops - min(over_stops, 1.0), room_stops)

    def greys(self, curve: Curve, values: np.ndarray) -> np.ndarray:
        """The light that shows greys of these scene values, for plots and captions."""
        light = np.maximum(curve(values), 1e-30)
        way = np.clip((light - PIVOT) / (_FULL_FROM - PIVOT), 0, 1)
        weight = way * way * (3 - 2 * way)
        plain = np.maximum(values * 2.0**curve.gain_stops * self.gain, 1e-30)
        lost = weight * self.share * np.maximum(np.log2(plain / light), 0)
        return light * (1 + weight * (np.exp2(self._rolled_off(lost)) - 1))

    def under_peak(self, light: np.ndarray) -> np.ndarray:
        return np.exp2(self._rolled_off(np.log2(np.maximum(light, 1e-30))))

    def _rolled_off(self, stops: np.ndarray) -> np.ndarray:
        room = max(self.room_stops - self.knee_stops, 1e-6)
        over = np.maximum(stops - self.knee_stops, 0) / room
        return np.minimum(stops, self.knee_stops) + room * over / np.sqrt(1 + over * over)
