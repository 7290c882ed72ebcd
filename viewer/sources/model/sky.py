"""The default environment: a hazy day, nearly grey so that a model shows its own colours."""

import numpy as np
from numpy.typing import ArrayLike

from viewer.sources.model.latlong import directions

_HEIGHT = 512
_ZENITH, _HORIZON = (0.24, 0.30, 0.42), (0.42, 0.45, 0.49)
_FAR_GROUND, _NEAR_GROUND = (0.20, 0.197, 0.19), (0.13, 0.126, 0.12)
_SUN_DIRECTION = np.array([-0.45, 0.68, 0.58])
"""Over the left shoulder of a camera that faces the model's front."""
_SUN_LUX = (1.45, 1.32, 1.05)
"""Warm by as much as the sky is blue."""
_SUN_WIDTH_RAD = 0.06
_GLOW_DIRECTION = np.array([0.2, 0.4, 0.9])
_GLOW = (1.12, 1.10, 1.06)
"""Bright haze behind that camera, so that a pale model stands out from the dimmer far side."""
_GLOW_WIDTH_RAD = 0.8


def default_sky() -> np.ndarray:
    rays = directions(_HEIGHT)
    up = rays[:, :1, 1:2]
    sky = _mix(_ZENITH, _HORIZON, np.exp(-3.5 * np.abs(up)))
    sky = sky + _bell(rays, _GLOW_DIRECTION, _GLOW_WIDTH_RAD) * _GLOW
    ground = _mix(_NEAR_GROUND, _FAR_GROUND, np.exp(-4 * np.abs(up)))
    haze = _mix(ground, sky, 0.5 + 0.5 * np.tanh(up / 0.025))
    sun = _bell(rays, _SUN_DIRECTION, _SUN_WIDTH_RAD) / (2 * np.pi * _SUN_WIDTH_RAD**2)
    return (haze + sun * _SUN_LUX).astype(np.float32)


def _bell(rays: np.ndarray, direction: np.ndarray, width_rad: float) -> np.ndarray:
    """1 at its centre. A narrow one covers 2π width² steradians."""
    cosine = rays @ direction / np.linalg.norm(direction)
    return np.exp(np.maximum((cosine - 1) / width_rad**2, -50))[..., None]


def _mix(first: ArrayLike, second: ArrayLike, share: np.ndarray) -> np.ndarray:
    return (1 - share) * np.asarray(first) + share * np.asarray(second)
