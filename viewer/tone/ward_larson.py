"""Histogram adjustment (Ward Larson, Rushmeier and Piatko, 1997)."""

import math

import numpy as np

from viewer.tone.curve import KNOT_STOPS, KNOTS, LUMINANCE, MID_GREY_STOPS, Curve
from viewer.tone.meter import Metered
from viewer.tone.perceptual import cone_threshold, rod_threshold

_BINS = 100
_TOLERANCE = 0.025
_BLINDING_NITS = 1e7
"""The bins end here, so that the sun's disc does not widen them all."""


def _threshold(nits: np.ndarray | float) -> np.ndarray:
    """The least difference that an eye adapted to this luminance sees."""
    return np.minimum(cone_threshold(nits), rod_threshold(nits))


def ward_larson(metered: Metered) -> Curve:
    """Equalises, but never shows more contrast than the scene had, or than the eye saw in it."""
    histogram, settings = metered.histogram, metered.settings
    white, contrast = settings["vision.display_white"], settings["vision.display_contrast"]
    human, display_stops = settings["vision.human_ceiling"], math.log2(contrast)
    gain_stops = MID_GREY_STOPS - math.log2(histogram.log_mean)

    darkest, bright, brightest = histogram.percentile_stops([0, 99, 100])
    brightest = np.clip(math.log2(_BLINDING_NITS / metered.nits_per_unit), bright, brightest)
    edges = np.linspace(darkest - (brightest - darkest) / (_BINS - 1), brightest, _BINS + 1)
    world_nits = np.exp2((edges[:-1] + edges[1:]) / 2) * metered.nits_per_unit
    shares = np.diff(histogram.share_below(edges))
    shares[:2] = shares[1] / 2  # An extra bin below keeps the darkest samples from black.
    while (total := shares.sum()) > _TOLERANCE and brightest - darkest > display_stops:
        below = np.concatenate([[0], np.cumsum(shares)]) / total
        ceiling = total * (edges[1] - edges[0]) / display_stops
        if human:
            display_nits = white * contrast ** ((below[:-1] + below[1:]) / 2 - 1)
            ceiling *= _threshold(display_nits) / display_nits * world_nits / _threshold(world_nits)
        shares = np.minimum(shares, ceiling)
        if total - shares.sum() <= _TOLERANCE * total:
            shown = contrast ** np.interp(KNOT_STOPS - gain_stops, edges, below)
            return Curve(gain_stops, (shown - 1) / (contrast - 1), LUMINANCE)

    # Nothing needs compressing. The eye's level is matched to the middle of the display's range,
    # and a lamp may clip.
    middle_nits, adapted_nits = white / math.sqrt(contrast), metered.adaptation_nits
    gain = (
        _threshold(middle_nits) / _threshold(adapted_nits) if human else middle_nits / adapted_nits
    )
    return Curve(math.log2(gain * metered.nits_per_unit / white), KNOTS, LUMINANCE)
