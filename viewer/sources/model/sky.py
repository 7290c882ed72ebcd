"""The default environment: a hazy day, nearly grey so that a model shows its own colours."""

import numpy as np
from numpy.typing import ArrayLike

from viewer.sources.model.latlong import directions

_HEIGHT = 512
_ZENITH, _HORIZON = (0.50, 0.58, 0.74), (0.86, 0.88, 0.90)
_FAR_GROUND, _NEAR_GROUND = (0.40, 0.395, 0.385), (0.20, 0.195, 0.185)
_SUN_DIRECTION = np.array([-0.45, 0.68, 0.58])
"""Over the left shoulder of a camera that faces the model's front."""
_SUN_LUX = (1.95, 1.80, 1.50)
"""Warm by as much as the sky is blue."""
_SUN_WIDTH_RAD = 0.06


def default_sky() -> np.ndarray:
    rays = directions(_HEIGHT)
    up = rays[:, :1, 1:2]
    sky = _mix(_ZENITH, _HORIZON, np.exp(-3.5 * np.abs(up)))
    ground = _mix(_NEAR_GROUND, _FAR_GROUND, np.exp(-4 * np.abs(up)))
    haze = _mix(ground, sky, 0.5 + 0.5 * np.tanh(up / 0.025))
    closeness = rays @ (_SUN_DIRECTION / np.linalg.norm(_SUN_DIRECTION)) - 1
    # exp((cos θ - 1) / w²) covers 2π w² steradians.
    sun = np.exp(np.maximum(closeness / _SUN_WIDTH_RAD**2, -50)) / (2 * np.pi * _SUN_WIDTH_RAD**2)
    return (haze + sun[..., None] * _SUN_LUX).astype(np.float32)


def _mix(first: ArrayLike, second: ArrayLike, share: np.ndarray) -> np.ndarray:
    return (1 - share) * np.asarray(first) + share * np.asarray(second)
