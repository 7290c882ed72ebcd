"""The curve generator: one operator's curve, extended to channels, regions or local adaptation."""

from dataclasses import replace

import numpy as np

from viewer.tone.curve import (
    ADAPTED_STOPS,
    CHANNELS,
    DETAIL_STOPS,
    KNOT_STOPS,
    KNOTS,
    LUMINANCE,
    MID_GREY_STOPS,
    Application,
    Curve,
    local_table,
)
from viewer.tone.held import Lag
from viewer.tone.histogram import Histogram
from viewer.tone.meter import Metered, Reading
from viewer.tone.noise import without_coloured_noise
from viewer.tone.operators import OPERATORS

_SHOULDER_POWER = 4.0
_HEADROOM = 1.005
"""The shoulder levels off this far above white, so that it can be inverted at white."""
_FAINT_STOPS = 0.3


def make_curve(operator: str, metered: Metered, reading: Reading, lag: Lag | None = None) -> Curve:
    traits = OPERATORS[operator]
    goal = _applied(traits.curve(metered), metered)
    if traits.is_automatic:
        goal = _extended(goal, operator, metered, reading)
        goal = without_coloured_noise(goal, metered.histogram)
    if traits.strays_from_exposure:
        goal = replace(goal, ring_stops=_ring_stops(goal, metered.histogram))
    return lag.behind(goal) if lag and lag.operator == operator else goal


def _ring_stops(curve: Curve, histogram: Histogram) -> float:
    """A ring shows against shadows that are lifted, and against a ground that is left dark."""
    shadows, median = histogram.percentile_stops([10, 50])
    lifted = np.log2(max(float(curve(2**shadows)), 1e-9)) - shadows
    return max(float(max(lifted, MID_GREY_STOPS - median)) - curve.gain_stops, 0.0)


def _extended(curve: Curve, operator: str, metered: Metered, reading: Reading) -> Curve:
    def variant(histogram: Histogram) -> np.ndarray:
        """The operator's curve for part of the picture, on the whole picture's knots."""
        part = curve
        if histogram.total:
            histogram = reading.spread(histogram)
            whole = metered.histogram if reading.channels else None
            patches = metered.patches and metered.patches.of_part(histogram, whole)
            own = replace(metered, histogram=histogram, patches=patches, eye=None)
            part = OPERATORS[operator].curve(own)
        return part(KNOTS * 2.0**-curve.gain_stops)

    if metered.is_local:
        return curve if curve.local is not None else _with_detail(curve, metered)
    if reading.regions:
        curve, weight = _for_luminance(curve), metered.settings["local.weight"]
        regions = np.array([[variant(region) for region in row] for row in reading.regions])
        # Square roots are about even in lightness.
        blend = weight * np.sqrt(regions) + (1 - weight) * np.sqrt(np.clip(curve.display, 0, 1))
        return replace(curve, variants=blend**2)
    if reading.channels:
        variants = np.array([variant(channel) for channel in reading.channels])
        return Curve(curve.gain_stops, _for_luminance(curve).display, CHANNELS, variants=variants)
    return curve


def _for_luminance(curve: Curve) -> Curve:
    if curve.application.to in ("luminance", "vision"):
        return curve
    light = np.maximum(curve.display, 0) ** curve.application.power_out
    return Curve(curve.gain_stops, light, LUMINANCE)


def _applied(curve: Curve, metered: Metered) -> Curve:
    choice = metered.settings["tone.apply"]
    if choice == "default":
        return curve
    curve = _for_luminance(curve)
    if choice == "luminance":
        return curve
    application = CHANNELS
    if choice == "transform":
        matrix = np.reshape(metered.settings["curve.matrix"], (3, 3))
        application = Application("channels", tuple(matrix.flat), tuple(np.linalg.inv(matrix).flat))
    return Curve(curve.gain_stops, curve.display, application)


def _with_detail(curve: Curve, metered: Metered) -> Curve:
    """The adaptation luminance goes through the curve, and the pixel's ratio to it is added back.

    The ratio keeps the scene's contrast or the curve's, whichever is more, under a soft shoulder
    so that detail near white is not clipped. Only faint detail is boosted: to boost strong
    edges too is what makes a picture look processed.
    """
    curve, power = _for_luminance(curve), _SHOULDER_POWER
    base = np.clip(np.interp(ADAPTED_STOPS, KNOT_STOPS, curve.display), 0, 1) / _HEADROOM
    darker, lighter = (
        np.clip(np.interp(ADAPTED_STOPS + side, KNOT_STOPS, curve.display), 0.01, 1)
        for side in (-0.5, 0.5)
    )
    slope = np.minimum(np.log2(lighter / darker), 2.5)
    detail = metered.settings["local.detail"]
    # No boost near black, where detail is mostly noise.
    boost = (
        max(detail - 1, 0) * np.minimum(base / 0.04, 1) / np.hypot(1, DETAIL_STOPS / _FAINT_STOPS)
    )
    contrast = min(detail, 1) * np.maximum(np.maximum(slope, 0.75) * (1 + boost), 1)
    light = base**power / (1 - base**power) * np.exp2(power * contrast * DETAIL_STOPS)
    colourfulness = np.interp(ADAPTED_STOPS + DETAIL_STOPS, KNOT_STOPS, curve.colourfulness)
    light = _HEADROOM * (light / (1 + light)) ** (1 / power)
    return replace(curve, local=local_table(light, colourfulness))
