"""Trees for the night scene. Each stands on the origin."""

import math

import numpy as np
from numpy.random import RandomState

from viewer.sources.scenes.mesh import Material, Part, Patch, unit
from viewer.sources.scenes.shapes import grid, tube

SNOW_CAPPED = Material((0.12, 0.10, 0.08), "capped", texel_m=math.inf)
_BOUGH = Material((0.05, 0.085, 0.07), "bough", texel_m=math.inf)
_DISTANT_NEEDLES = Material((0.14, 0.19, 0.22), texel_m=math.inf)
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def _strung_together(grids: np.ndarray, material: Material) -> Part:
    """Many grids that start and end in a point, as one patch: the links between have no area."""
    return [Patch(grids.reshape(-1, *grids.shape[2:]), material)]


def fir(random: RandomState, height: float, boughs: int) -> Part:
    """A spiral of drooping boughs with toothed edges."""
    level = np.linspace(0, 1, boughs)[:, None, None] ** 0.9
    length = height * (0.27 * (1 - level) + 0.025) * random.uniform(0.7, 1.1, level.shape)
    along = np.array([0, 0, 0.42, 0.4, 0.64, 0.6, 0.83, 0.78, 1, 1])[:, None]
    half_width = np.array([0, 0, 0.24, 0.11, 0.24, 0.09, 0.16, 0.05, 0, 0])[:, None]
    aside = length * half_width * [1, 0, -1] * random.uniform(0.7, 1.3, (boughs, len(along), 3))
    out = length * np.where([True, False, True], along, np.sort(along, axis=0) * 0.97)
    out[:, -2:] = length
    droop = (0.8 - 0.7 * level + random.uniform(-0.12, 0.12, level.shape)) * out
    y = height * (0.16 + 0.81 * level) - droop * (1 - 0.3 * out / length) - 0.55 * np.abs(aside)
    angle = _GOLDEN_ANGLE * np.arange(boughs)[:, None, None] + random.uniform(0, 0.7, level.shape)
    sin, cos = np.sin(angle), np.cos(angle)
    points = grid(out * sin + aside * cos, y, out * cos - aside * sin)
    trunk = tube([(0, -0.5, 0), (0, 1.02 * height, 0)], (0.018 * height, 0.01), SNOW_CAPPED, 6)
    return _strung_together(points, _BOUGH) + trunk


def distant_firs(feet: np.ndarray, heights: np.ndarray) -> Part:
    """Flat spires at these points, turned to face the origin."""
    sideways = unit(np.cross(feet, [0, 1, 0]))[:, None, None]
    spires = sideways * np.outer([0, 0.22, 0], [-1, 1])[..., None] + grid(
        0, [[-0.1], [0.0], [1.0]], 0
    )
    points = feet[:, None, None] + heights[:, None, None, None] * spires
    return _strung_together(points, _DISTANT_NEEDLES)


def bare_tree(random: RandomState, trunk_height: float) -> Part:
    def limb(start: np.ndarray, heading: np.ndarray, length: float, radius: float) -> Part:
        steps = unit(heading + np.cumsum(random.normal(0, 0.13, (3, 3)), axis=0)) * length / 3
        path = start + np.cumsum([np.zeros(3), *steps], axis=0)
        part = tube(path, (radius, 0.66 * radius), SNOW_CAPPED, 8 if radius > 0.05 else 3)
        if radius > 0.011:
            for fork, spread, share in ((3, 0.3, 0.66), (3, 0.75, 0.52), (2, 0.95, 0.42)):
                sideways = unit(np.cross(steps[-1], random.normal(size=3)))
                onward = unit(unit(steps[-1]) + spread * sideways + [0, 0.1, 0])
                part += limb(path[fork], onward, length * (0.42 + 0.55 * share), radius * share)
        return part

    return limb(np.zeros(3), np.array([-0.12, 1, 0]), trunk_height, 0.075 * trunk_height)
