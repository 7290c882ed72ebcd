"""An environment's sun: its one strongest light, if that is small enough to cast a shadow."""

import math

import numpy as np

from viewer.colour import REC709_LUMINANCE
from viewer.records import record
from viewer.sources.model.latlong import directions, polar_angles, resized

_SEARCH_HEIGHT = 32
_RADIUS_RAD, _SURROUND_RAD = math.radians(14), math.radians(22)
_LEAST_SHARE = 0.03
"""Of all the environment's light. A weaker sun's shadow could not be seen."""


@record(eq=False)
class Sun:
    direction: np.ndarray
    """Towards it."""
    colour: np.ndarray
    """With a luminance of 1."""
    radius_rad: float


def with_sun_apart(radiance: np.ndarray) -> tuple[np.ndarray, Sun | None]:
    """If it has a sun, a fourth channel holds the luminance that is the sun's.

    The sun is given one colour throughout, so that a shadow can take exactly its light away.
    """
    weights = np.array(REC709_LUMINANCE, np.float32)
    coarse = resized(radiance, 2 * _SEARCH_HEIGHT, _SEARCH_HEIGHT) @ weights
    peak = directions(_SEARCH_HEIGHT).reshape(-1, 3)[coarse.argmax()]
    rays, luminance = directions(len(radiance)), radiance @ weights
    areas = np.broadcast_to(np.sin(polar_angles(len(radiance)))[:, None], luminance.shape)
    cosine = rays @ peak
    is_near = cosine > math.cos(_RADIUS_RAD)
    surround = np.median(luminance[~is_near & (cosine > math.cos(_SURROUND_RAD))])
    near = luminance[is_near].astype(float)
    excess = np.maximum(near - 2 * surround, 0)
    power = excess * areas[is_near]
    if not power.sum() > _LEAST_SHARE * (luminance * areas).sum():
        return radiance, None

    share = (excess / np.maximum(near, 1e-30))[:, None]
    colour = areas[is_near] @ (radiance[is_near] * share) / power.sum()
    centre = power @ rays[is_near] / power.sum()
    length = float(np.linalg.norm(centre))
    parted = np.dstack([radiance, np.zeros_like(luminance)])
    parted[is_near, :3] = radiance[is_near] * (1 - share) + excess[:, None] * colour
    parted[is_near, 3] = excess
    # The mean of the unit vectors over a disc of radius r is 1 - r² / 4 long.
    return parted, Sun(centre / length, colour, 2 * math.sqrt(max(1 - length, 0)))
