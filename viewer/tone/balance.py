"""White balance: the light of a colour temperature and a tint, and the matrix that makes it white.

Temperatures follow a glowing body up to 4000 K and CIE daylight from 5000 K, as ANSI/IES TM-30
does. So 2856 K is illuminant A, and 6504 K is the display's own white.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from viewer.colour import REC709, adapting_from, xyz_from_rgb
from viewer.errors import SettingError

KELVIN_LIMITS, MOST_TINT = (1800.0, 25000.0), 100.0
DISPLAY_KELVIN = 6504.0
_UV_PER_TINT = 1 / 3000
"""In CIE 1960's plane, across the line of temperatures. Raw converters use this scale."""
_LEAST_Z = 0.01
"""Warm and green at once would leave the colours that exist."""
_SEARCHED_KELVIN = np.geomspace(*KELVIN_LIMITS, 4000)
_MOST_MISS_UV = 0.02


def balance_of(settings: Mapping[str, Any]) -> tuple[float, ...] | None:
    """A matrix on linear Rec.709, row by row, that keeps a grey's luminance. None for no change."""
    kelvin, tint = settings["colour.temperature"], settings["colour.tint"]
    return _matrix(kelvin or DISPLAY_KELVIN, tint) if kelvin or tint else None


def light_of_grey(rgb: np.ndarray) -> tuple[float, float]:
    """The temperature and tint that show this colour as grey."""
    x, y, z = xyz_from_rgb(REC709) @ np.asarray(rgb, float)
    if not (0 < y < np.inf and x > 0 and z > 0):
        raise SettingError("there is too little light here: choose something grey or white")
    wanted = (4 * x + 6j * y) / (x + 15 * y + 3 * z)
    line, across = _uv(_SEARCHED_KELVIN), _greener(_SEARCHED_KELVIN)
    tints = np.clip(((wanted - line) / across).real / _UV_PER_TINT, -MOST_TINT, MOST_TINT)
    misses = abs(line + across * tints * _UV_PER_TINT - wanted)
    if misses.min() > _MOST_MISS_UV:
        raise SettingError("no lamp or sky has this colour: choose something grey or white")
    best = misses.argmin()
    return float(_SEARCHED_KELVIN[best].round()), float(tints[best].round(1)) + 0.0


@lru_cache(8)
def _matrix(kelvin: float, tint: float) -> tuple[float, ...] | None:
    light = complex(_uv(kelvin) + _greener(kelvin) * tint * _UV_PER_TINT)
    x, y = np.array([3 * light.real, 2 * light.imag]) / (2 * light.real - 8 * light.imag + 4)
    white = np.array([x, y]) * min((1 - _LEAST_Z) / (x + y), 1)
    return tuple(adapting_from(tuple(white)).ravel().tolist())


def _uv(kelvin: Any) -> Any:
    """As u + iv. Krystek's (1985) fit to Planck's law, and CIE 15's formula for daylight."""
    t = np.asarray(kelvin, float)
    u = (0.860117757 + 1.54118254e-4 * t + 1.28641212e-7 * t**2) / (
        1 + 8.42420235e-4 * t + 7.08145163e-7 * t**2
    )
    v = (0.317398726 + 4.22806245e-5 * t + 4.20481691e-8 * t**2) / (
        1 - 2.89741816e-5 * t + 1.61456053e-7 * t**2
    )
    warm = np.polyval([-4.6070, 2.9678, 0.09911, 0.244063], 1000 / t)
    x = np.where(t <= 7000, warm, np.polyval([-2.0064, 1.9018, 0.24748, 0.237040], 1000 / t))
    y = -3 * x**2 + 2.87 * x - 0.275
    daylight = (4 * x + 6j * y) / (12 * y - 2 * x + 3)
    return u + 1j * v + np.clip((t - 4000) / 1000, 0, 1) * (daylight - u - 1j * v)


def _greener(kelvin: Any) -> Any:
    """A unit step across the line. Its direction is taken over a long stretch, to turn smoothly."""
    along = _uv(np.multiply(kelvin, 0.8)) - _uv(np.multiply(kelvin, 1.25))
    return 1j * along / abs(along)
