"""Finds the card in a capture by its four rings, and which way up it is by its grey steps."""

import itertools
from collections.abc import Iterator

import cc3d
import numpy as np

from viewer.calibration.errors import NoPatternError
from viewer.calibration.geometry import grid, homography, jacobians, project, reduced, sample
from viewer.calibration.pattern import (
    HOLE_RADIUS_PX,
    MARK_CENTRES,
    MARK_RADIUS_PX,
    STEP_CENTRES,
    STEP_LEVELS,
)

_SEARCH_SIDES_PX = (96, 2400)
"""Of the capture as it is searched: the least for its shorter side, the most for its longer."""
_WINDOW_PX = 41
_MIN_HOLE_AREA_PX = 16
_MAX_RINGS = 12
_MIN_STEP_CORRELATION = 0.85
_RING_OVER_HOLE = (MARK_RADIUS_PX / HOLE_RADIUS_PX) ** 2 - 1


def find_card(light: np.ndarray) -> np.ndarray:
    """The homography from the card to the capture. Raises NoPatternError."""
    for factor in _search_factors(light.shape):
        # In stops, a threshold falls at the same place however bright that part is.
        small = reduced(light, factor)
        stops = np.log2(small + 0.02 * small.mean() + 1e-30)
        poses = _poses(*_rings(stops))
        scored = [(_step_correlation(stops, pose), pose) for pose in poses]
        score, pose = max(scored, key=lambda pair: pair[0], default=(0.0, np.eye(3)))
        if score > _MIN_STEP_CORRELATION:
            return np.diag([factor, factor, 1]) @ pose
    raise NoPatternError


def step_values(picture: np.ndarray, pose: np.ndarray) -> np.ndarray:
    offsets_px = grid(*[np.linspace(-8, 8, 9)] * 2).reshape(-1, 2)
    return sample(picture, project(pose, STEP_CENTRES[:, None] + offsets_px)).mean(axis=1)


def _search_factors(shape: tuple[int, ...]) -> list[int]:
    """Coarse to fine: the coarse sizes cost little, and hide noise and the screen's own grid."""
    least_px, most_px = _SEARCH_SIDES_PX
    factors = (2**level for level in reversed(range(9)))
    return [f for f in factors if min(shape) / f >= least_px and max(shape) / f <= most_px]


def _local_mean(picture: np.ndarray) -> np.ndarray:
    sums = np.pad(picture, (_WINDOW_PX // 2 + 1, _WINDOW_PX // 2), "edge")
    for _ in range(2):
        sums = sums.cumsum(axis=0, dtype=np.float64)
        sums = (sums[_WINDOW_PX:] - sums[:-_WINDOW_PX]).T
    return sums / _WINDOW_PX**2


def _rings(stops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The centres and areas of light rings about dark holes, the likeliest first."""
    is_light = stops > _local_mean(stops) + 0.15
    labels = cc3d.connected_components(np.ascontiguousarray(is_light, np.uint8) + 1, connectivity=4)
    statistics = cc3d.statistics(labels, no_slice_conversion=True)
    areas = statistics["voxel_counts"].astype(float)
    centres = statistics["centroids"][:, 1::-1] + 0.5
    holes = np.flatnonzero(areas >= _MIN_HOLE_AREA_PX)
    columns, rows = centres[holes].astype(int).T
    # A hole holds its own centre, and the first pixel to its left that differs is its ring's.
    solid = (labels[rows, columns] == holes) & ~is_light[rows, columns]
    found = []
    for hole, column, row in zip(holes[solid], columns[solid], rows[solid], strict=True):
        if not (light_columns := np.flatnonzero(is_light[row, :column])).size:
            continue
        ring = labels[row, light_columns[-1]]
        off_centre = np.linalg.norm(centres[ring] - centres[hole]) / np.sqrt(areas[hole])
        misfit = abs(np.log2(areas[ring] / areas[hole] / _RING_OVER_HOLE))
        if off_centre < 0.2 and misfit < 1.5:
            area = areas[ring] + areas[hole]
            centre = (centres[ring] * areas[ring] + centres[hole] * areas[hole]) / area
            found.append((off_centre + 0.1 * misfit, *centre, area))
    best = np.reshape(sorted(found)[:_MAX_RINGS], (-1, 4))
    return best[:, 1:3], best[:, 3]


def _poses(centres: np.ndarray, areas: np.ndarray) -> Iterator[np.ndarray]:
    """Every way to lay the card on four of the rings that gives them about their sizes."""
    for four in map(np.array, itertools.combinations(range(len(centres)), 4)):
        x, y = (centres[four] - centres[four].mean(axis=0)).T
        around = four[np.argsort(np.arctan2(y, x))]
        if not _is_convex(centres[around]):
            continue
        # Turning the card changes no area, so one test serves for all eight ways.
        pose = homography(MARK_CENTRES, centres[around])
        expected = np.pi * MARK_RADIUS_PX**2 * abs(np.linalg.det(jacobians(pose, MARK_CENTRES)))
        if abs(np.log2(areas[around] / expected)).max() > 0.8:
            continue
        for order in (around, around[::-1]):  # some cameras mirror
            for turn in range(4):
                yield homography(MARK_CENTRES, centres[np.roll(order, turn)])


def _is_convex(corners: np.ndarray) -> bool:
    x, y = (np.roll(corners, -1, axis=0) - corners).T
    return bool((x * np.roll(y, -1) - y * np.roll(x, -1) > _MIN_HOLE_AREA_PX).all())


def _step_correlation(stops: np.ndarray, pose: np.ndarray) -> float:
    """With the slope that uneven light gives taken out of both."""
    plane = np.column_stack([STEP_CENTRES, np.ones(len(STEP_CENTRES))])
    both = np.column_stack([step_values(stops, pose), np.log2(STEP_LEVELS)])
    seen, sent = (both - plane @ np.linalg.lstsq(plane, both)[0]).T
    return float(seen @ sent / (np.linalg.norm(seen) * np.linalg.norm(sent) + 1e-6))
