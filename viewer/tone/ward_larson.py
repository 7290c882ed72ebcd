"""Histogram adjustment (Ward Larson, Rushmeier and Piatko, 1997)."""

import math

import numpy as np

from viewer.tone.curve import KNOT_STOPS, KNOTS, LUMINANCE, MID_GREY_STOPS, Curve
from viewer.tone.meter import Metered
from viewer.tone.perceptual import cone_threshold, rod_threshold

_BINS = 100
_TOLERANCE = 0.025


def samples_across(field_of_view_deg: float) -> int:
    """How many samples of one degree span the view."""
    return max(round(2 * math.tan(math.radians(field_of_view_deg) / 2) / math.radians(1)), 1)


def _weber_fraction(nits: np.ndarray | float) -> np.ndarray:
    return np.minimum(cone_threshold(nits), rod_threshold(nits)) / nits


def ward_larson(metered: Metered) -> Curve:
    """Equalises, but never shows more contrast than the scene had, or than the eye saw in it."""
    histogram, settings = metered.histogram, metered.settings
    white, contrast = settings["vision.display_white"], settings["vision.display_contrast"]
    human, display_stops = settings["vision.human_ceiling"], math.log2(contrast)
    gain_stops = MID_GREY_STOPS - math.log2(histogram.log_mean)

    darkest, brightest = histogram.percentile_stops([0, 100])
    edges = np.linspace(darkest, brightest, _BINS + 1)
    world_nits = np.exp2((edges[:-1] + edges[1:]) / 2) * metered.nits_per_unit
    shares = np.diff(histogram.share_below(edges))
    while (total := shares.sum()) > _TOLERANCE:
        ceiling = total * (edges[1] - edges[0]) / display_stops
        if human:
            display_nits = white * contrast ** ((np.cumsum(shares) - shares / 2) / total - 1)
            ceiling = ceiling * _weber_fraction(display_nits) / _weber_fraction(world_nits)
        shares = np.minimum(shares, ceiling)
        if total - shares.sum() <= _TOLERANCE * total:
            below = np.concatenate([[0], np.cumsum(shares)]) / shares.sum()
            shown = contrast ** np.interp(KNOT_STOPS - gain_stops, edges, below)
            return Curve(gain_stops, (shown - 1) / (contrast - 1), LUMINANCE)

    # The histogram was trimmed away, so the scene fits the display as it is.
    gain_stops = min(gain_stops, -float(edges[-1]))
    if human:
        visible = _weber_fraction(white / 2) / _weber_fraction(metered.adaptation_nits) / 2
        gain_stops = min(gain_stops, math.log2(visible / histogram.log_mean))
    return Curve(gain_stops, KNOTS, LUMINANCE)
