"""Curves of a fixed shape, under an automatic exposure that puts the log mean at mid grey."""

import numpy as np

from viewer.tone.curve import KNOT_STOPS, KNOTS, LUMINANCE, MID_GREY_STOPS, Application, Curve
from viewer.tone.meter import Metered


def _exposed(metered: Metered, display: np.ndarray, application: Application) -> Curve:
    return Curve(MID_GREY_STOPS - metered.typical_stops, display, application)


def reinhard(metered: Metered) -> Curve:
    """L / (1 + L), the global operator of Reinhard, Stark, Shirley and Ferwerda (2002)."""
    return _exposed(metered, KNOTS / (1 + KNOTS), LUMINANCE)


# fmt: off
_ACES = Application(
    "channels",
    (0.59719, 0.35458, 0.04823, 0.07600, 0.90834, 0.01566, 0.02840, 0.13383, 0.83777),
    (1.60475, -0.53108, -0.07367, -0.10208, 1.10813, -0.00605, -0.00327, -0.07276, 1.07602),
)
_AGX_INSET = np.array([
    [0.842479062253094, 0.0784335999999992, 0.0792237451477643],
    [0.0423282422610123, 0.878468636469772, 0.0791661274605434],
    [0.0423756549057051, 0.0784336, 0.879142973793104],
])
# fmt: on
_AGX = Application("channels", tuple(_AGX_INSET.flat), tuple(np.linalg.inv(_AGX_INSET).flat), 2.2)


def aces(metered: Metered) -> Curve:
    """Stephen Hill's fit of the ACES 1 rendering and sRGB output transforms."""
    x = KNOTS
    fit = (x * (x + 0.0245786) - 0.000090537) / (x * (0.983729 * x + 0.4329510) + 0.238081)
    return _exposed(metered, fit, _ACES)


def agx(metered: Metered) -> Curve:
    """Troy Sobotka's AgX: inset primaries, and a sigmoid over 10 stops below grey and 6.5 above."""
    pivot, slope = 10 / 16.5, 2.0
    x = np.clip((KNOT_STOPS - MID_GREY_STOPS + 10) / 16.5, 0, 1) - pivot
    power, reach = np.where(x < 0, 3.0, 3.25), slope * np.where(x < 0, pivot, 1 - pivot)
    # Each half is t / (1 + t^p)^(1/p), scaled so that it ends at exactly 0 or 1.
    scale = (0.5**-power - reach**-power) ** (-1 / power)
    code = 0.5 + slope * x / (1 + np.abs(slope * x / scale) ** power) ** (1 / power)
    return _exposed(metered, code, _AGX)


def pbr_neutral(metered: Metered) -> Curve:
    """Khronos PBR Neutral. The table is its greys; the shader has its toe and desaturation."""
    peak = KNOTS - np.where(KNOTS < 0.08, KNOTS - 6.25 * KNOTS**2, 0.04)
    grey = np.where(peak < 0.76, peak, 1 - 0.24**2 / (np.maximum(peak, 0.76) - 0.52))
    return _exposed(metered, grey, Application("peak"))
