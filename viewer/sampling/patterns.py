"""Sample patterns: offsets from the pixel's centre, in pixels. Each offset is one sample plane."""

import math
from collections.abc import Callable

import numpy as np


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


def grid(count: int, seed: int) -> np.ndarray:
    """The centres of a regular grid."""
    corners, sizes = _cells(count)
    return corners + sizes / 2


def jitter(count: int, seed: int) -> np.ndarray:
    """A perturbed grid: one random point in each cell."""
    corners, sizes = _cells(count)
    return corners + sizes * np.random.default_rng(seed).random((count, 2))


def rgss(count: int, seed: int) -> np.ndarray:
    """A rotated grid: no two samples share a row or a column of the count × count subgrid."""
    index = np.arange(count)
    if count == 4:  # the classic pattern is the one that no lattice stride gives
        return np.array([(-3, -1), (-1, 3), (1, -3), (3, 1)]) / 8

    def lattice(stride: int) -> np.ndarray:
        return (np.column_stack([index, index * stride % count]) + 0.5) / count - 0.5

    def closest_pair(points: np.ndarray) -> float:
        steps = (points[1:] - points[0] + 0.5) % 1 - 0.5
        return round(float(np.hypot(*steps.T).min(initial=1)), 9)

    strides = [stride for stride in range(1, count + 1) if math.gcd(stride, count) == 1]
    return max(map(lattice, strides), key=closest_pair)


PATTERNS: dict[str, Callable[[int, int], np.ndarray]] = {
    "rgss": rgss,
    "grid": grid,
    "jitter": jitter,
}
