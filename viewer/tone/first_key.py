"""The key of a curve that was locked as `curve1_`, in a screenshot or a preset.

Such a curve holds measurements, so the rules that read them stay as they are. No picture is
metered by them: see `key.py`.
"""

from dataclasses import replace

import numpy as np

from viewer.records import record
from viewer.tone.curve import MID_GREY_STOPS
from viewer.tone.histogram import Histogram
from viewer.tone.key import Key, Landmarks, mix, ramp
from viewer.tone.patches import is_fine, spread

_WHITE_ABOVE_BRIGHT_STOPS = 1.2
_LAMP_ROOM_STOPS = 0.9
_LIGHTS_SHARE = 0.007
_SUBJECT_ABOVE_FLOOR_STOPS = 2.5
_SUBJECT_SHOWN_STOPS, _SKY_SHOWN_STOPS, _DARK_SHOWN_STOPS = -0.65, -7.9, -6.3


@record
class FirstPatches:
    """What was recorded of 20×20 patches. All is in stops."""

    level_stops: tuple[float, ...]
    grain_stops: float
    relief_stops: float
    peak_stops: float | None
    tail_stops: float

    def without_peak(self) -> "FirstPatches":
        return replace(self, peak_stops=None)

    def of_part(self, part: Histogram, whole: Histogram | None) -> "FirstPatches":
        return self.without_peak()

    def spread(self, histogram: Histogram) -> Histogram:
        if is_fine(histogram):
            return histogram
        return spread(histogram, self.level_stops, self.grain_stops)


def white_share(marks: Landmarks, patches: FirstPatches) -> float:
    """1 where the brightest surfaces are a white: they end together, not far above the rest.

    0 where they run on into windows, sky and glints.
    """
    if patches.peak_stops is None:
        return 0.0
    return ramp(patches.tail_stops, 1.2, 0.45) * ramp(patches.peak_stops - marks.bright, 3.4, 2.9)


def daylight_key_stops(marks: Landmarks, patches: FirstPatches) -> float:
    """White at white, until that would bury the rest: then the rest is held up, and white gives."""
    # A wide picture leaves its highlights all the room that its shadows can spare.
    widest = mix(4.0, 3.3, ramp(marks.typical - marks.shadows, 2.3, 4))
    guessed = marks.bright + _WHITE_ABOVE_BRIGHT_STOPS - marks.typical
    shown = -float(np.interp(guessed, (0, 2.7, 4, 6), (0, 2.6, 2.9, widest)))
    if patches.peak_stops is not None:
        # A lamp in the picture must look brighter than what it lights.
        white = patches.peak_stops + _LAMP_ROOM_STOPS * ramp(marks.top - patches.peak_stops, 1, 3)
        found = -float(np.interp(white - marks.typical, (0, 4.2, 4.6, 5.8), (0, 4.2, 4.2, widest)))
        shown = mix(shown, found, white_share(marks, patches))
    # A picture of one tone has no key to keep.
    return mix(min(MID_GREY_STOPS, shown), shown, ramp(marks.top - marks.shadows, 0.15, 0.7))


def dark_ground_share(marks: Landmarks, patches: FirstPatches) -> float:
    """1 for a subject on a ground with nothing in it but grain, such as stars or a lit object.

    A hall with skylights has the histogram of a star field. Only the patches tell them apart.
    """
    is_plain = ramp(patches.relief_stops, 0.55, 0.3) * ramp(marks.top - marks.floor, 2.8, 4.8)
    # Under a large subject that is far brighter, the ground may have some shading too.
    is_far = ramp(patches.relief_stops, 1.7, 0.8) * ramp(marks.highlights - marks.typical, 6, 8.5)
    return max(is_plain, is_far)


def lamplit_share(marks: Landmarks) -> float:
    """1 where light falls away from a source in the picture, as from a candle.

    The lit part is far above the rest, and the source far above that. A window has no such peak.
    """
    return ramp(marks.lit - marks.typical, 2.2, 3.4) * ramp(marks.top - marks.bright, 3.6, 4.8)


def subject_stops(histogram: Histogram, marks: Landmarks) -> tuple[float, np.ndarray]:
    """The share of the pixels that stand clear of the floor, and their brighter fifth."""
    share = 1 - float(histogram.share_below(marks.floor + _SUBJECT_ABOVE_FLOOR_STOPS))
    return share, histogram.percentile_stops(100 - share * np.linspace(3, 20, 12))


def starry_share(histogram: Histogram, marks: Landmarks) -> float:
    """1 where the subject is points of every strength, and so has no bright side."""
    share, bright_side = subject_stops(histogram, marks)
    return ramp(float(np.ptp(bright_side)), 1, 1.8) * ramp(share, 0.25, 0.15)


def dark_ground_gain_stops(histogram: Histogram, marks: Landmarks) -> float:
    """Exposes the bright side of the subject, however small it is, while the ground stays dark."""
    share, bright_side = subject_stops(histogram, marks)
    at_most = _DARK_SHOWN_STOPS - marks.floor
    gain_stops = min(_SUBJECT_SHOWN_STOPS - bright_side.mean(), at_most)
    # Among stars the ground decides, and beside a sun too: nobody exposes for that.
    are_stars = starry_share(histogram, marks)
    is_sun = ramp(share, 0.02, 0.01) * ramp(bright_side.mean() - marks.floor, 11.5, 13)
    return float(mix(mix(gain_stops, _SKY_SHOWN_STOPS - marks.floor, are_stars), at_most, is_sun))


def lamplit_gain_stops(histogram: Histogram, marks: Landmarks) -> float:
    """Halfway between exposing for what the lamp lights and for the dark around it."""
    at_most = _DARK_SHOWN_STOPS - marks.typical
    for_subject = _SUBJECT_SHOWN_STOPS - float(subject_stops(histogram, marks)[1].mean())
    return min((for_subject + at_most) / 2, at_most)


def first_key_of(histogram: Histogram, marks: Landmarks, patches: FirstPatches) -> Key:
    gain_stops = daylight_key_stops(marks, patches) - marks.typical
    ground, lamplit = dark_ground_share(marks, patches), lamplit_share(marks)
    if lamplit:
        gain_stops = mix(gain_stops, lamplit_gain_stops(histogram, marks), lamplit)
    if ground:
        gain_stops = mix(gain_stops, dark_ground_gain_stops(histogram, marks), ground)
    starriness = ground and ground * starry_share(histogram, marks)
    return Key(gain_stops, max(ground, lamplit), starriness, _LIGHTS_SHARE)
