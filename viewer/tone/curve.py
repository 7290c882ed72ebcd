"""A tone curve as the scan-out holds it: an exposure, and a table over exposed values."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

HALF_RANGE_STOPS = 24
KNOT_BITS = 5
_steps = np.arange(2 * HALF_RANGE_STOPS * 2**KNOT_BITS + 1)
KNOTS = np.ldexp(1 + _steps % 2**KNOT_BITS / 2**KNOT_BITS, _steps // 2**KNOT_BITS - HALF_RANGE_STOPS)
"""The exposed values that the table samples. They are the floats with five mantissa bits, so
the shader finds its two knots with a shift, and a straight line is interpolated exactly."""
KNOT_STOPS = np.log2(KNOTS)
MID_GREY = 0.18
REC709_LUMINANCE = (0.2126, 0.7152, 0.0722)

Application = Literal["channels", "luminance"]


def srgb_from_linear(value: np.ndarray) -> np.ndarray:
    value = np.clip(value, 0, 1)
    return np.where(value <= 0.0031308, 12.92 * value, 1.055 * value ** (1 / 2.4) - 0.055)


def linear_from_srgb(code: np.ndarray) -> np.ndarray:
    return np.where(code <= 0.04045, code / 12.92, ((np.maximum(code, 0) + 0.055) / 1.055) ** 2.4)


@dataclass(frozen=True, eq=False)
class Curve:
    gain_stops: float
    """The operator's exposure. It brings the picture to where 1 is about display white."""
    display: np.ndarray
    """Linear display light at each knot. It is clipped to 0..1 only after interpolation."""
    applies_to: Application = "channels"

    def __call__(self, value: np.ndarray) -> np.ndarray:
        """Linear display light, 0 to 1, for a grey of this scene value."""
        return np.clip(np.interp(value * 2.0**self.gain_stops, KNOTS, self.display), 0, 1)

    def toward(self, goal: "Curve", share: float) -> "Curve":
        """Exposure moves in stops and the shape separately, so that no double shoulder appears."""
        gain_stops = self.gain_stops + share * (goal.gain_stops - self.gain_stops)
        display = self.display + share * (goal.display - self.display)
        return Curve(gain_stops, display, goal.applies_to)

    def resembles(self, other: "Curve") -> bool:
        """Whether the two give the same picture, to about a tenth of a code value."""
        if abs(self.gain_stops - other.gain_stops) > 0.002:
            return False
        mine, theirs = (np.sqrt(np.clip(curve.display, 0, 1) + 0.002) for curve in (self, other))
        return bool(np.abs(mine - theirs).max() < 4e-4)
