"""Curves that the caller gives outright. They take nothing from the histogram."""

import math

import numpy as np

from viewer.tone.curve import IDENTITY, KNOTS, Curve
from viewer.tone.interpolation import INTERPOLATIONS, rising
from viewer.tone.meter import Metered


def linear(metered: Metered) -> Curve:
    """No adjustment: 1 is white."""
    return IDENTITY


def scale_bias(metered: Metered) -> Curve:
    """S·I + B."""
    return Curve(math.log2(metered.settings["curve.scale"]), KNOTS + metered.settings["curve.bias"])


def table(metered: Metered) -> Curve:
    """Through the caller's (scene value, display light) points."""
    values, light = rising(np.reshape(metered.settings["curve.table"], (-1, 2))).T
    middle = max(float(values[np.argmax(light >= light.max() / 2)]), values[-1] * 2.0**-22, 1e-38)
    gain_stops = -math.ceil(math.log2(middle))
    through = INTERPOLATIONS[metered.settings["curve.interpolation"]]
    return Curve(gain_stops, through(KNOTS, values * 2.0**gain_stops, light))
