"""Environments that need no file. Under each, level white ground has a value of about 1."""

from collections.abc import Callable

import numpy as np

from viewer.sources.model.latlong import directions, polar_angles

_HEIGHT = 512
_SUN_RADIUS_RAD = np.radians(1.0)
_GROUND = np.array([0.20, 0.19, 0.17])


def _clear(
    sun_deg: tuple[float, float],
    sun: tuple[float, ...],
    zenith: tuple[float, ...],
    horizon: tuple[float, ...],
) -> np.ndarray:
    """The sun stands degrees right of the camera and up. Its colour is what a white card shows."""
    rays, (azimuth, elevation) = directions(_HEIGHT), np.radians(sun_deg)
    to_sun = np.cos(elevation) * np.array([np.sin(azimuth), np.tan(elevation), np.cos(azimuth)])
    angle = np.arccos(np.clip(rays @ to_sun, -1, 1))[..., None]
    haze = np.exp(-5 * np.abs(rays[..., 1:2]))
    sky = (1 - haze) * zenith + haze * horizon * (1 + 0.4 * np.cos(angle))
    sky += np.array(sun) * (0.25 * np.exp(-angle / 0.5) + np.exp(-angle / 0.08))
    disc = np.clip((_SUN_RADIUS_RAD - angle) * _HEIGHT / np.pi + 0.5, 0, 1)
    return _on_ground(sky + disc * sun * np.pi / (disc[..., 0].sum(axis=1) @ _texel_areas()))


def _texel_areas() -> np.ndarray:
    return np.sin(polar_angles(_HEIGHT)) * (np.pi / _HEIGHT) ** 2


def _on_ground(sky: np.ndarray) -> np.ndarray:
    up = np.cos(polar_angles(_HEIGHT))
    white = (np.maximum(up, 0) * _texel_areas()) @ sky.sum(axis=1) / np.pi
    below = (0.5 - 0.5 * np.tanh(up / 0.015))[:, None, None]
    return sky + (_GROUND * white - sky) * below


def _overcast() -> np.ndarray:
    """The CIE's: three times as bright overhead as at the horizon."""
    return _on_ground((1 + 2 * np.abs(directions(_HEIGHT)[..., [1, 1, 1]])) * 3 / 7)


SKIES: dict[str, Callable[[], np.ndarray]] = {
    "noon": lambda: _clear((-40, 52), (1.0, 0.95, 0.87), (0.06, 0.13, 0.32), (0.36, 0.44, 0.54)),
    "sunset": lambda: _clear((-58, 11), (3.8, 2.1, 0.9), (0.26, 0.4, 0.8), (1.2, 0.9, 0.7)),
    "overcast": _overcast,
    "white": lambda: np.ones((8, 16, 3)),
    "none": lambda: np.zeros((8, 16, 3)),
}
