"""What moved: where each frame disagrees with the reference, and is not to be trusted."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from viewer.formats.pixels.bands import run_in_parallel
from viewer.merge.frames import STEPS_PER_CODE
from viewer.merge.planes import blurred, by_bands, dilated, eroded, grey, ramp, strongest
from viewer.merge.radiance import light_of

_CLIPPED_CODE = 235
_NOISY_CODE = 22
_TOLERANCE_STOPS = 0.2
_COLOUR_WEIGHT = 0.6
_EDGE_SHARE = 0.15
"""Of the contrast around a pixel, which may differ through blur and a slight misalignment."""
_MARGIN_SHARE = 1 / 250
"""Of the picture's size. So much around a moving thing goes with it."""
_NOTABLE_MOVED_SHARE, _CLEARLY_BETTER = 0.001, 0.1
_WORTH_BY_CODE = (0, 50, 225, 250), (0.5, 1, 1, -2)


class _View(NamedTuple):
    """The scene as some frames show it, with the limits of what they can show."""

    light: np.ndarray
    ceiling: np.ndarray
    noise: np.ndarray


def best_for_what_moved(
    studies: Sequence[np.ndarray], still: Sequence[np.ndarray], reference: int
) -> int:
    """The frame in which what moved is best exposed: `reference`, unless another is clearly so.

    What moved comes from one frame alone. Too dark it is noisy, but clipped it is a grey ghost.
    """
    moved = np.minimum.reduce([each[::2, ::2] for each in still]) < 0.5
    if moved.mean() < _NOTABLE_MOVED_SHARE:
        return reference
    tops = (strongest(study)[::2, ::2][moved] for study in studies)
    scores = [np.interp(each / STEPS_PER_CODE, *_WORTH_BY_CODE).mean() for each in tops]
    best = int(np.argmax(scores))
    return best if scores[best] > scores[reference] + _CLEARLY_BETTER else reference


def stillness(
    studies: Sequence[np.ndarray], tables: np.ndarray, reference: int
) -> list[np.ndarray]:
    """For each aligned frame, from dark to bright: (h, w), 1 where it shows the reference's scene.

    `tables` is (frames, 3, codes) scene light. Where the reference is clipped or lost in noise,
    the nearest frame that agrees with it speaks for it.
    """

    def view(index: int) -> _View:
        ceiling, noise = (
            np.broadcast_to(tables[index, :, code * STEPS_PER_CODE].mean(), shape)
            for code in (_CLIPPED_CODE, _NOISY_CODE)
        )
        light = by_bands(lambda steps: light_of(steps, tables[index]), 0, studies[index])
        return _View(light, ceiling, noise)

    shape = studies[0].shape[1:]
    still = [np.ones(shape, np.float32)] * len(studies)
    first = view(reference)

    def compare(outward: range) -> None:
        known = first
        for index in outward:
            other = view(index)
            still[index] = _agreement(known, other)
            if index == outward[-1]:
                break
            if index < reference:
                is_better = strongest(known.light) > known.ceiling
            else:
                is_better = strongest(other.light) < other.ceiling
            taken = is_better & (still[index] > 0.5)
            known = _View(*(np.where(taken, *each) for each in zip(other, known, strict=True)))

    run_in_parallel(compare, [range(reference - 1, -1, -1), range(reference + 1, len(studies))])
    return still


def _agreement(one: _View, other: _View) -> np.ndarray:
    change, contrast = by_bands(_change_and_contrast, 3, *one, *other)
    # Noise, and a camera that follows no one curve, make all of the picture differ somewhat.
    sample = change[::4, ::4]
    usual = float(np.median(sample[sample > 0])) if sample.any() else 0.0
    tolerance = max(_TOLERANCE_STOPS, min(3 * usual, 0.6))
    margin_px = max(round(math.sqrt(change.size) * _MARGIN_SHARE), 2)

    def still(change: np.ndarray, contrast: np.ndarray) -> np.ndarray:
        excess = change / (tolerance + _EDGE_SHARE * contrast)
        moved = ramp(blurred(ramp(excess, 0.7, 1.5), 1), 0.3, 0.7)
        return 1 - blurred(dilated(moved, 2 * margin_px), margin_px)

    return by_bands(still, 3 * margin_px + 1, change, contrast)


def _change_and_contrast(*views: np.ndarray) -> np.ndarray:
    """In stops. It takes the parts of two views in a row."""
    one, other = _View(*views[:3]), _View(*views[3:])
    ceiling, noise = np.minimum(one.ceiling, other.ceiling), np.maximum(one.noise, other.noise)
    first, second = (_comparable(each.light, ceiling, noise) for each in (one, other))
    greys = grey(first), grey(second)
    in_grey = greys[0] - greys[1]
    # JPEG keeps colour coarsely, so only a broad change of it counts. Green never strays from
    # grey as far as red or blue does.
    red, blue = (abs(blurred(blurred(first[at] - second[at] - in_grey, 1), 2)) for at in (0, 2))
    change = np.maximum(abs(blurred(in_grey, 1)), _COLOUR_WEIGHT * np.maximum(red, blue))
    return np.array([change, np.minimum(*(dilated(each, 1) - eroded(each, 1) for each in greys))])


def _comparable(light: np.ndarray, ceiling: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """In stops. A channel far below the strongest counts for little: JPEG hardly records it."""
    light = np.minimum(light, ceiling)
    light += noise + 0.25 * strongest(light)
    return np.log2(light, out=light)
