"""Sample patterns. Each sample of a pattern's tile is one plane of the sample buffer."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from viewer.records import record
from viewer.sampling.filters import Filter
from viewer.sampling.profiles import Box, Tent

Offsets = tuple[tuple[float, float], ...]


@record
class Pattern:
    offsets_px: Offsets
    """From the centre of the tile's first pixel."""
    period_px: int = 1
    """The side of the square tile in which it repeats."""
    own_filter: Filter | None = None
    """The filter that gives the weights which the pattern is known by."""
    variants: tuple[Offsets, ...] = ()
    """If given, each pixel takes one of these at random. The first is `offsets_px`."""

    @property
    def density(self) -> float:
        return len(self.offsets_px) / self.period_px**2

    @property
    def can_be_filled(self) -> bool:
        """Whether it is the same in every pixel, and keeps its character with more samples."""
        return self.period_px == 1 and not (self.own_filter or self.variants)


def _pattern(points: np.ndarray, period_px: int = 1, own_filter: Filter | None = None) -> Pattern:
    return Pattern(tuple((x, y) for x, y in points.tolist()), period_px, own_filter)


def _cells(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Corners and sizes of `count` cells of equal area that tile the pixel, in rows."""
    rows = round(math.sqrt(count))
    corners, sizes, top = [], [], 0.0
    for row in range(rows):
        columns = count // rows + (row < count % rows)
        height = columns / count
        corners += [(column / columns, top) for column in range(columns)]
        sizes += [(1 / columns, height)] * columns
        top += height
    return np.array(corners) - 0.5, np.array(sizes)


def _gaps(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    """From each point to the nearest of `others`, as the pattern repeats."""
    steps = (points[:, None] - others + 0.5) % 1 - 0.5
    return np.hypot(steps[..., 0], steps[..., 1]).min(axis=1, initial=1).round(9)


def _nearest_gap(points: np.ndarray) -> list[float]:
    return _gaps(points[:1], points[1:]).tolist()


def _all_gaps(points: np.ndarray) -> list[float]:
    """Of two lattices with the same nearest gap, the staggered one has a wider next gap."""
    return sorted(_gaps(points[1:], points[:1]).tolist())


def _widest(
    lattices: list[np.ndarray], spacing: Callable[[np.ndarray], list[float]] = _nearest_gap
) -> np.ndarray:
    best = max(lattices, key=spacing)
    return best - best.mean(axis=0)


def _jittered(count: int, random: "np.random.Generator") -> np.ndarray:
    """Cells in one row or column use different strips of it, so that no draw is a clump."""
    corners, sizes = _cells(count)
    places = random.random((count, 2))
    for axis in (0, 1):
        for start in np.unique(corners[:, axis]):
            line = np.flatnonzero(corners[:, axis] == start)
            places[line, axis] = (places[line, axis] + random.permutation(len(line))) / len(line)
    return corners + sizes * places


def grid(count: int, seed: int) -> Pattern:
    """The centres of a regular grid."""
    corners, sizes = _cells(count)
    return _pattern(corners + sizes / 2)


def hexagonal(count: int, seed: int) -> Pattern:
    """Of all the lattices that repeat with the pixel, the one that packs most like a hexagon."""
    lattices = []
    for rows in (rows for rows in range(1, count + 1) if count % rows == 0):
        row, column = np.divmod(np.arange(count), count // rows)
        for shear in range(rows):
            x = (column * rows + row * shear) % count / count
            lattices.append(np.column_stack([x, row / rows]))
    return _pattern(_widest(lattices, _all_gaps))


def jitter(count: int, seed: int) -> Pattern:
    """A perturbed grid: one random point in each cell."""
    return _varied(_jittered(count, np.random.default_rng(seed)), *_cells(count))


def poisson(count: int, seed: int) -> Pattern:
    """Random points that keep their distance."""
    return _varied(spread(np.empty((0, 2)), count, seed), np.array(-0.5), np.array(1.0))


def _varied(points: np.ndarray, corners: np.ndarray, sizes: np.ndarray) -> Pattern:
    """The points, moved round within their cells by each step of a small lattice.

    Over all the variants, the waves that one pattern would alias cancel, and noise is left. Each
    variant costs a rendering, so dense patterns, which alias least, get fewest.
    """
    count, stride = (13, 5) if len(points) < 4 else (5, 2)
    steps = np.outer(np.arange(count), (1, stride))[:, None] / count
    moved = corners + sizes * (((points - corners) / sizes + steps) % 1)
    variants = tuple(_pattern(each).offsets_px for each in moved)
    return Pattern(variants[0], variants=variants)


def spread(points: np.ndarray, count: int, seed: int) -> np.ndarray:
    """`points`, made up to `count` with the farthest of many darts (Mitchell's best candidate)."""
    random = np.random.default_rng(seed)
    while len(points) < count:
        darts = random.random((16 * len(points) + 1, 2)) - 0.5
        points = np.vstack([points, darts[_gaps(darts, points).argmax()]])
    return points


def rgss(count: int, seed: int) -> Pattern:
    """A rotated grid: no two samples share a row or a column of the count × count subgrid."""
    if count == 4:  # the classic pattern is the one that no lattice stride gives
        return _pattern(np.array([(-3, -1), (3, 1), (-1, 3), (1, -3)]) / 8)
    index = np.arange(count)
    strides = [stride for stride in range(1, count + 1) if math.gcd(stride, count) == 1]
    lattices = [np.column_stack([index, index * stride % count]) / count for stride in strides]
    return _pattern(_widest(lattices))


def quincunx(count: int, seed: int) -> Pattern:
    """The centre and the shared corners. A tent weighs them 1/2 and 1/8."""
    return _pattern(np.array([(0, 0), (0.5, 0.5)]), own_filter=Filter.natural(Tent()))


def flipquad(count: int, seed: int) -> Pattern:
    """One sample on each side of a pixel, mirrored in its neighbours, so that each is shared."""
    sides = np.array([(1, 3), (3, -1), (-1, -3), (-3, 1)]) / 6
    points = np.vstack([sides, (1, 1) - sides])
    return _pattern(points, 2, Filter.natural(Box()))


def interleaved(count: int, seed: int) -> Pattern:
    """A different jitter in each pixel of a 2×2 tile."""
    random = np.random.default_rng(seed)
    return _pattern(np.vstack([_jittered(count, random) + pixel for pixel in np.ndindex(2, 2)]), 2)


PATTERNS: dict[str, Callable[[int, int], Pattern]] = {
    "rgss": rgss,
    "grid": grid,
    "hexagonal": hexagonal,
    "jitter": jitter,
    "poisson": poisson,
    "quincunx": quincunx,
    "flipquad": flipquad,
    "interleaved": interleaved,
}
MSAA = "msaa"
"""The GPU's own multisampling. Its positions are measured, not chosen."""


@lru_cache(64)
def pattern(name: str, count: int, seed: int, rest_count: int = 0) -> Pattern:
    """By name. A pattern that repeats with the pixel is filled up to `rest_count` samples."""
    base = PATTERNS[name](count, seed)
    if not base.can_be_filled:
        return base
    return _pattern(spread(np.array(base.offsets_px), rest_count, seed))


@lru_cache(16)
def companions(offsets_px: Offsets, rounds: int) -> tuple[Offsets, ...]:
    """For each round, one more sample beside each of these, to be averaged with it.

    Each is the dart that is farthest from the others in the plane and along both axes, since
    nearly level and upright edges see only one axis.
    """
    random, kept = np.random.default_rng(0), np.array(offsets_px)
    points, total = kept, len(kept) * (rounds + 1)
    for own in np.tile(np.arange(len(kept)), rounds):
        darts = np.vstack([random.random((128 * len(kept), 2)) - 0.5, kept[own]])
        darts = darts[np.linalg.norm(darts[:, None] - kept, axis=2).argmin(axis=1) == own]
        along_axes = np.abs((darts[:, None] - points + 0.5) % 1 - 0.5).min(axis=(1, 2))
        room = _gaps(darts, points) * np.minimum(along_axes * total, 0.8)
        points = np.vstack([points, darts[room.argmax()]])
    return tuple(_pattern(each).offsets_px for each in np.split(points, rounds + 1)[1:])
