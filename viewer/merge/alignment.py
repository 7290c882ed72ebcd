"""How the camera moved between two exposures.

Both are brought to the same tones by matching their histograms, which needs neither times nor a
response. Phase correlation finds the shift, and Lucas and Kanade's method refines it to a
homography, from coarse to fine, with little weight on whatever moved by itself.
"""

from dataclasses import dataclass

import numpy as np

from viewer.merge.frames import STEPS_PER_CODE
from viewer.merge.planes import blurred, by_bands, grey, magnified, projected, reduced, translation

_Pair = tuple[np.ndarray, np.ndarray]

_DETAIL_PX = 4
_USABLE_CODES = (4, 248)
_LEAST_SIDE_PX = 24
_SEARCH_SIDE_PX = 256
_CELLS = 12_000
"""The picture is cut into about this many cells, and each gives its steepest pixel."""
_ROUNDS = 20
_SETTLED_PX, _NEAR_ENOUGH_PX = 0.01, 0.05
"""For the result, and for what a finer level will refine."""
_STILL_PX = 0.2
"""A smaller movement does less harm than resampling would."""
_USUAL_MOTION = np.array([0.1, 0.1, 0.03, 0.005, 0.001, 0.001, 0.003, 0.003])
"""Of each of `_GENERATORS`, in half diagonals. It decides what the picture leaves open."""
_LARGEST_MOTION = 0.5
_LEAST_TO_JUDGE, _FAINT_DETAIL_CODES, _LEAST_CORRELATION = 1000, 1.5, 0.2
_LEAST_GAIN, _SURE_CORRELATION = 0.08, 0.4
_GENERATORS = np.array(
    [
        [0, 0, 1, 0, 0, 0, 0, 0, 0],  # across
        [0, 0, 0, 0, 0, 1, 0, 0, 0],  # down
        [0, -1, 0, 1, 0, 0, 0, 0, 0],  # roll
        [1, 0, 0, 0, 1, 0, 0, 0, 0],  # zoom
        [1, 0, 0, 0, -1, 0, 0, 0, 0],  # stretch
        [0, 1, 0, 1, 0, 0, 0, 0, 0],  # shear
        [0, 0, 0, 0, 0, 0, 1, 0, 0],  # perspective
        [0, 0, 0, 0, 0, 0, 0, 1, 0],
    ],
    float,
).reshape(-1, 3, 3)


@dataclass(frozen=True)
class Match:
    homography: np.ndarray | None
    """From a point of the darker picture to the same of the brighter. None if they lie alike."""
    is_same_scene: bool = True


def match(darker: np.ndarray, brighter: np.ndarray, reduction: int = 1) -> Match:
    """Takes studies, which are smaller than the real pictures by `reduction`."""
    if min(darker.shape[1:]) < _LEAST_SIDE_PX:
        return Match(None)
    finest = by_bands(_grey_codes, 0, darker), by_bands(_grey_codes, 0, brighter)
    coarse, factor, still = finest, 1, np.eye(3)
    while min(coarse[0].shape) > _SEARCH_SIDE_PX:
        coarse, factor = _halved(coarse), 2 * factor
    if (toned := _in_common_tones(*coarse, still)) is None:
        return Match(None)
    levels = _pyramid(toned, _LEAST_SIDE_PX)
    shift = _shift(*toned)
    starts = (still,) if np.array_equal(shift, still) else (still, shift)
    guesses = [
        _descend(each, start, _NEAR_ENOUGH_PX) for each in (levels, levels[:1]) for start in starts
    ]
    motion = magnified(min(guesses, key=levels[0].misfit), factor)

    # The tones are matched again, now on only what both frames saw.
    if (toned := _in_common_tones(*finest, motion)) is None:
        return Match(None)
    levels = _pyramid(toned, min(coarse[0].shape))
    motion = _descend(levels, motion, _SETTLED_PX)
    is_moved = levels[0].typical_px(motion) * reduction > _STILL_PX and levels[0].bears_out(motion)
    is_same = levels[-1].is_alike(magnified(motion if is_moved else still, 1 / factor))
    return Match(motion if is_moved else None, is_same)


def _grey_codes(study: np.ndarray) -> np.ndarray:
    return grey(study) / STEPS_PER_CODE


def _halved(pair: _Pair) -> _Pair:
    return reduced(pair[0], 2), reduced(pair[1], 2)


def _pyramid(pair: _Pair, least_side_px: int) -> list["_Level"]:
    levels = [_Level(*pair)]
    while min(pair[0].shape) >= 2 * least_side_px:
        pair = _halved(pair)
        levels.append(_Level(*pair))
    return levels


def _descend(levels: list["_Level"], motion: np.ndarray, settled_px: float) -> np.ndarray:
    for index in reversed(range(len(levels))):
        start, least_px = magnified(motion, 0.5**index), _NEAR_ENOUGH_PX if index else settled_px
        motion = magnified(levels[index].refined(start, least_px), 2**index)
    return motion


def _in_common_tones(darker: np.ndarray, brighter: np.ndarray, motion: np.ndarray) -> _Pair | None:
    """Each on a scale midway between the two, cut to the tones that both have recorded."""
    (height, width), step = darker.shape, 1 + int(np.sqrt(darker.size / 100_000))
    ys, xs = (each.astype(np.float32) + 0.5 for each in np.ogrid[:height:step, :width:step])
    to_xs, to_ys = projected(motion.astype(np.float32), xs, ys)
    inside = (to_xs >= 0) & (to_xs < width) & (to_ys >= 0) & (to_ys < height)
    dark = np.sort(darker[::step, ::step][inside])
    bright = np.sort(brighter[to_ys[inside].astype(int), to_xs[inside].astype(int)])
    common = np.flatnonzero((dark > _USABLE_CODES[0]) & (bright < _USABLE_CODES[1]))
    if len(common) < max(0.002 * dark.size, 16):
        return None
    # Evenly over the tones, and not over the pixels: a few lamps may be all there is to go by.
    middle = (dark[common] + bright[common]) / 2
    places = np.searchsorted(middle, np.linspace(middle[0], middle[-1], 24))
    ranks = np.unique(np.minimum(places, len(middle) - 1))

    def toned(plane: np.ndarray, ordered: np.ndarray) -> np.ndarray:
        table = np.interp(np.arange(1024) / 4, ordered[common[ranks]], middle[ranks]).astype("f4")
        return by_bands(lambda band: table.take((band * 4 + 0.5).astype(np.intp)), 0, plane)

    return toned(darker, dark), toned(brighter, bright)


def _shift(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    height, width = first.shape
    window = np.sqrt(np.outer(np.hanning(height), np.hanning(width)))
    one, other = (np.fft.rfft2((each - each.mean()) * window) for each in (first, second))
    cross = other * one.conj()
    peaks = np.fft.irfft2(cross / (abs(cross) + 1e-6) ** 0.75, first.shape)
    y, x = divmod(int(peaks.argmax()), width)
    return translation(x - width * (x > width / 2), y - height * (y > height / 2))


class _Level:
    """The two pictures at one size, and the points at which they are compared."""

    def __init__(self, first: np.ndarray, second: np.ndarray) -> None:
        first, self._second = (by_bands(_detail, _DETAIL_PX, each) for each in (first, second))
        height, width = first.shape
        ys, xs = _steepest(first)
        self._values, self._xs, self._ys = first[ys, xs], *np.array([xs, ys], np.float32) + 0.5
        self._radius_px = radius_px = float(np.hypot(width, height)) / 2
        self._from_unit = translation(width / 2, height / 2) @ np.diag([radius_px, radius_px, 1])
        self._to_unit = np.linalg.inv(self._from_unit)
        slopes = np.array(
            [first[ys, xs + 1] - first[ys, xs - 1], first[ys + 1, xs] - first[ys - 1, xs]]
        )
        slopes /= 2
        self._steepness = np.hypot(*slopes)
        x, y = projected(self._to_unit.astype(np.float32), self._xs, self._ys)
        # How a point's value changes with each entry of the homography, and so with each generator.
        by_row = np.array([*slopes, -slopes[0] * x - slopes[1] * y]) * radius_px
        by_entry = by_row[:, None] * np.array([x, y, np.ones_like(x)])
        self._jacobian = np.einsum("gij,ijn->gn", _GENERATORS.astype(np.float32), by_entry)

    def refined(self, start: np.ndarray, settled_px: float) -> np.ndarray:
        # A steep edge has larger errors, and is no outlier for that.
        motion, scales = start, 1 + self._steepness / 4
        for _ in range(_ROUNDS):
            errors, inside = self._errors(motion)
            if (half := np.count_nonzero(inside) // 2) < 8:
                return start
            typical = max(float(np.partition(abs(errors / scales)[inside], half)[half]), 0.05)
            variances = (scales * typical) ** 2
            weighted = self._jacobian * (inside / (4 * variances + errors**2))
            unit = self._to_unit @ motion @ self._from_unit
            so_far = np.tensordot(_GENERATORS, unit / unit[2, 2] - np.eye(3))
            so_far /= (_GENERATORS**2).sum(axis=(1, 2))
            if abs(so_far).max() > _LARGEST_MOTION:
                return start
            prior = 10 / _USUAL_MOTION**2  # 10, since neighbouring points err together
            normal = np.einsum("in,jn->ij", weighted, self._jacobian) + np.diag(prior)
            step = -np.linalg.solve(normal, np.einsum("in,n->i", weighted, errors) + prior * so_far)
            change = np.eye(3) + np.tensordot(step, _GENERATORS, 1)
            motion = motion @ self._from_unit @ change @ self._to_unit
            if abs(step).max() * self._radius_px < settled_px:
                break
        return motion

    def misfit(self, motion: np.ndarray) -> float:
        errors, inside = self._errors(motion)
        return float(np.log1p(abs(errors[inside])).mean()) if inside.mean() > 0.3 else np.inf

    def typical_px(self, motion: np.ndarray) -> float:
        """How far it moves the picture's edges."""
        xs, ys = projected(motion, self._xs, self._ys)
        weights = self._steepness**2 + 1e-9
        return float(np.average(np.hypot(xs - self._xs, ys - self._ys), weights=weights))

    def bears_out(self, motion: np.ndarray) -> bool:
        """Whether edges meet that did not. Noise and bare gradients fit some motion by chance."""
        (before, _), (after, inside) = self._errors(np.eye(3)), self._errors(motion)
        gains = (np.log1p(abs(before)) - np.log1p(abs(after))) * inside
        gain = np.average(gains, weights=self._steepness**2 + 1e-9)
        return bool(gain > _LEAST_GAIN and self._correlation(motion) > _SURE_CORRELATION)

    def is_alike(self, motion: np.ndarray) -> bool:
        """True also where there is too little to judge by."""
        detail = min(self._values.std(), self._second.std())
        is_faint = len(self._values) < _LEAST_TO_JUDGE or detail < _FAINT_DETAIL_CODES
        return bool(is_faint or self._correlation(motion) > _LEAST_CORRELATION)

    def _correlation(self, motion: np.ndarray) -> float:
        errors, inside = self._errors(motion)
        first, second = self._values * inside, (self._values + errors) * inside
        return float((first * second).sum() / np.sqrt((first**2).sum() * (second**2).sum() + 1e-9))

    def _errors(self, motion: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        height, width = self._second.shape
        xs, ys = projected(
            (translation(-0.5, -0.5) @ motion).astype(np.float32), self._xs, self._ys
        )
        inside = (xs >= 0) & (xs <= width - 1) & (ys >= 0) & (ys <= height - 1)
        left, top = np.floor(xs).clip(0, width - 2), np.floor(ys).clip(0, height - 2)
        at = (top * width + left).astype(np.intp) + np.array([[0, width], [1, width + 1]])[
            ..., None
        ]
        lefts, rights = self._second.take(at)
        upper, lower = lefts + (rights - lefts) * (xs - left)
        return (upper + (lower - upper) * (ys - top) - self._values) * inside, inside


def _detail(plane: np.ndarray) -> np.ndarray:
    """A slope of light, with tones that match imperfectly, would pass for a shift."""
    return blurred(plane, 1) - blurred(plane, _DETAIL_PX)


def _steepest(plane: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The row and column of each cell's steepest pixel, away from the border."""
    inner = (plane[2:-2, 3:-1] - plane[2:-2, 1:-3]) ** 2
    inner += (plane[3:-1, 2:-2] - plane[1:-3, 2:-2]) ** 2
    side = min(max(round(np.sqrt(inner.size / _CELLS)), 1), *inner.shape)
    rows, columns = (length // side for length in inner.shape)
    cells = inner[: rows * side, : columns * side].reshape(rows, side, columns, side)
    ys, xs = np.divmod(cells.swapaxes(1, 2).reshape(rows, columns, -1).argmax(axis=2), side)
    ys, xs = ys + side * np.arange(rows)[:, None], xs + side * np.arange(columns)
    return ys.ravel() + 2, xs.ravel() + 2
