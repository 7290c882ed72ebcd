"""The key of a picture: how far below white its typical tone is shown. That is its *depth*.

All is in stops. Every measure is a mean over a band of percentiles. Every rule is made of sums,
minima and maxima of measures, so a measure that moves a little moves the gain by a few times as
much, and never by a jump.
"""

from typing import NamedTuple

import numpy as np

from viewer.records import record
from viewer.tone.curve import MID_GREY_STOPS
from viewer.tone.histogram import Histogram
from viewer.tone.patches import Patches


class Daylight(NamedTuple):
    """`python -m tools.fit_key` fits these, for true pictures and for steady ones."""

    dimming: float = 0.46
    """Averaging dims a small white. It lies above the peak by this share of the glints."""
    deepest_white_stops: float = 6.0
    """The deepest that a white may put a picture, less the next four rates times their measures."""
    glint_rate: float = 1.0
    tail_rate: float = 1.29
    height_rate: float = 0.3
    """For the crest's height above the middle tones."""
    ground_rate: float = 0.71
    """For how far the median lies below them, as that of a street under an overcast sky does."""
    lamp_room_stops: float = 1.87
    """With no white, the room above the brightest tenth, for lamps to outshine what they light."""
    deepest_guess_stops: float = 2.69
    """The depth past which that room is found by compression, not by a darker picture."""


DAYLIGHT = Daylight()

_BANDS_PERCENT = {
    "shadows": (0.5, 4),
    "floor": (10, 40),
    "typical": (40, 60),
    "middle": (20, 80),
    "lit": (75, 95),
    "bright": (87, 93),
    "highlights": (96, 99),
    "top": (99, 99.9),
}
_PERCENTS = np.array([np.linspace(*band, 24) for band in _BANDS_PERCENT.values()])
_PIXEL_PERCENTS = _PERCENTS[[0, -1]]
_START_PERCENTS = np.linspace(93, 99, 12)
_CREST_SHARES = np.r_[np.linspace(0.98, 0.996, 12), np.linspace(0.9982, 0.9999, 12)]
_LAMP_STOPS = (1.5, 3.0)
"""Above the brightest twentieth: where a patch turns from a surface into a lamp."""
_LAMP_SHARES = (0.001, 0.006)
"""Of the picture: from a lamp that may blink unheeded, to one that needs room."""
_NOISE_STOPS = 1.1
"""How far a render's noise scatters single pixels to each side."""
_ONE_TONE_RATE = 8.0

_DARK_RATE = 1.9
"""Stops of darkness for each stop of evidence."""
_PLAIN_RELIEF_STOPS, _RELIEF_WEIGHT = 0.25, 7.0
"""The shading that a plain ground may have, and the evidence that each further stop takes away."""
_ABOVE_PLAIN_STOPS, _FAR_ABOVE_STOPS = 3.3, 8.0
"""Above the ground: more than a daylit white is, and more than a window is."""
_LIT_STOPS, _FALL_STOPS, _SOURCE_STOPS = 2.0, 0.9, 3.5
"""The least rise in lamplight: from the typical tone to what is lit, and on from the bright tones
to the highlights and to the source."""
_LIT_DEPTH_STOPS = 1.1
"""What a lamp lights is shown no deeper."""
_WHOLLY_DARK_STOPS = 2.5
_SUBJECT_ABOVE_FLOOR_STOPS, _SUBJECT_DEPTH_STOPS = 2.5, 0.65
_GROUND_DEPTH_STOPS, _SKY_DEPTH_STOPS = 6.3, 7.9
"""Code values 29 and 14."""
_SUBJECT_PERCENTS = np.linspace(3, 20, 12)


@record
class Landmarks:
    """log2 luminance in each band of percentiles."""

    shadows: float
    floor: float
    typical: float
    middle: float
    lit: float
    bright: float
    highlights: float
    top: float

    @classmethod
    def of(cls, histogram: Histogram) -> "Landmarks":
        return cls(*(histogram.percentile_stops(_PERCENTS).sum(axis=1) / 24).tolist())


class White(NamedTuple):
    """The brightest surfaces, by their strongest channel. Lamps are left out."""

    crest: float
    """Of the brightest hundredth."""
    tail_stops: float
    """From the brightest twentieth up to the crest. At a white, surfaces end together."""
    glint_stops: float
    """From the crest up to the peak, the brightest thousandth."""
    lamp_share: float

    @classmethod
    def of(cls, peaks: Histogram) -> "White":
        start = sum(peaks.percentile_stops(_START_PERCENTS).tolist()) / 12
        stops = peaks.edges_stops[1:]
        ranks = (peaks.counts * np.interp(stops - start, _LAMP_STOPS, (1, 0))).cumsum()
        surfaces = float(ranks[-1])
        ends = stops[ranks.searchsorted(_CREST_SHARES * surfaces)].tolist()
        crest, peak = sum(ends[:12]) / 12, sum(ends[12:]) / 12
        return cls(crest, crest - start, peak - crest, 1 - surfaces / peaks.total)


class Measures(NamedTuple):
    """All that the depth of a picture follows from."""

    marks: Landmarks
    white: White | None
    top: float
    span_stops: float
    """Like `top`, it counts stars and print too, which are finer than a patch."""

    @classmethod
    def of(cls, pixels: Histogram, patches: Patches) -> "Measures":
        marks = Landmarks.of(patches.tones)
        darkest, brightest = (pixels.percentile_stops(_PIXEL_PERCENTS).sum(axis=1) / 24).tolist()
        # Pixels that stand further above the patches than noise can are stars, and count thrice.
        top = marks.top + 3 * max(brightest - marks.top - _NOISE_STOPS, 0)
        span_stops = top - min(marks.shadows, darkest + 1.5 * _NOISE_STOPS)
        return cls(marks, White.of(patches.peaks) if patches.peaks else None, top, span_stops)


@record
class Key:
    gain_stops: float
    darkness: float
    """From 0 to 1: how far the picture's shadows are meant to be dark."""
    starriness: float = 0.0
    """From 0 to 1: how far its highlights are points, which may burn out."""
    lights_share: float = 0.015
    """The brightest part of any other picture, which may too."""


def ramp(value: float, start: float, end: float) -> float:
    """0 at `start` and 1 at `end`."""
    return min(max((value - start) / (end - start), 0.0), 1.0)


def mix(first: float, second: float, share: float) -> float:
    return first + (second - first) * share


def daylight_depth_stops(measures: Measures, fit: Daylight = DAYLIGHT) -> float:
    """White at white, until that would bury the rest: then the rest is held up, and white gives."""
    marks, white = measures.marks, measures.white
    depth = min(marks.bright + fit.lamp_room_stops - marks.middle, fit.deepest_guess_stops)
    if white:
        height_stops = white.crest - marks.middle
        found = height_stops + (1 + fit.dimming) * white.glint_stops
        # A white that is far up, runs on into glints, or lies over a dark ground, may be sky.
        doubts = fit.glint_rate * white.glint_stops + fit.tail_rate * white.tail_stops
        doubts += fit.ground_rate * max(marks.middle - marks.typical, 0)
        deepest = fit.deepest_white_stops - doubts - fit.height_rate * height_stops
        trusted = min(found, max(deepest, depth))
        depth = mix(trusted, depth, ramp(white.lamp_share, *_LAMP_SHARES))
    # A picture of one tone has no key to keep, and is mid grey.
    depth = max(depth, -MID_GREY_STOPS - _ONE_TONE_RATE * max(measures.span_stops - 0.1, 0))
    # The middle is the steadier measure where the median falls between a ground and a sky.
    return depth + marks.middle - marks.typical


def on_plain_stops(measures: Measures) -> float:
    """How much deeper a picture may be since its ground is plain, and something is far above it.

    A hall with skylights has the histogram of a star field, but its dark half has relief.
    """
    marks = measures.marks
    relief_stops = max((marks.floor + marks.typical) / 2 - marks.shadows - _PLAIN_RELIEF_STOPS, 0)
    above_stops = measures.top - marks.typical - _ABOVE_PLAIN_STOPS
    # Under a large subject that is far brighter, the ground may have some shading too.
    above_stops += max(marks.highlights - marks.typical - _FAR_ABOVE_STOPS, 0)
    return _DARK_RATE * max(above_stops - _RELIEF_WEIGHT * relief_stops, 0)


def lamplit_stops(marks: Landmarks) -> float:
    """How much deeper it may be since light falls away from a source in it, as from a candle.

    The lit part is far above the rest, and goes on rising to a source far above that. An evenly
    lit wall or window has no such rise.
    """
    rise = min(marks.highlights - _FALL_STOPS, marks.top - _SOURCE_STOPS) - marks.bright
    return _DARK_RATE * max(min(marks.lit - marks.typical - _LIT_STOPS, 2 * rise), 0)


def night_depth_stops(pixels: Histogram, marks: Landmarks) -> tuple[float, float]:
    """Exposes the bright side of the subject, however small, while the ground stays dark.

    Also gives how far the subject is stars: points of every strength, with no bright side. Among
    those the ground decides, and beside a sun too, for which nobody exposes.
    """
    share = 1 - float(pixels.share_below(marks.floor + _SUBJECT_ABOVE_FLOOR_STOPS))
    side = (pixels.percentile_stops(100 - share * _SUBJECT_PERCENTS) - marks.typical).tolist()
    height_stops = sum(side) / len(side)
    stars = ramp(side[0] - side[-1], 0.8, 1.8) * ramp(share, 0.3, 0.15)
    sun = ramp(share, 0.03, 0.01) * ramp(height_stops, 11, 13.5)
    depth = max(height_stops + _SUBJECT_DEPTH_STOPS, _GROUND_DEPTH_STOPS)
    return mix(mix(depth, _SKY_DEPTH_STOPS, stars), _GROUND_DEPTH_STOPS, sun), stars


def key_of(pixels: Histogram, measures: Measures) -> Key:
    marks, daylight, stars = measures.marks, daylight_depth_stops(measures), 0.0
    on_plain, lamplit = on_plain_stops(measures), lamplit_stops(marks)
    depth = max(daylight, min(daylight + lamplit, marks.bright + _LIT_DEPTH_STOPS - marks.typical))
    if on_plain:
        night, stars = night_depth_stops(pixels, marks)
        depth = max(depth, min(daylight + on_plain, night))
    darkness = min(max(on_plain, lamplit) / _WHOLLY_DARK_STOPS, 1.0)
    return Key(-depth - marks.typical, darkness, darkness * stars)
