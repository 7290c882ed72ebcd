"""TIFF's colour models that are not RGB: YCbCr and the three codings of CIELAB."""

from functools import partial
from typing import Any

import numpy as np
from tifffile import PHOTOMETRIC

from viewer import colour
from viewer.formats.encoding.description import Description
from viewer.formats.pixels.bands import row_bands

LAB = (PHOTOMETRIC.CIELAB, PHOTOMETRIC.ICCLAB, PHOTOMETRIC.ITULAB)
_REC601_SHARES = (0.299, 0.587, 0.114)
_D50_SPACE = (*colour.REC709[:6], 0.3457, 0.3585)
_ITU_RANGES = (0, 100, -85, 85, -75, 125)
_KNEE = 6 / 29


def rgb_from_ycbcr(codes: np.ndarray, page: Any) -> np.ndarray:
    """Section 21 of TIFF 6.0, in place."""
    top = 2**page.bitspersample - 1
    middle = (top + 1) // 2
    red, green, blue = _fractions(page, "YCbCrCoefficients", _REC601_SHARES)
    levels = _fractions(page, "ReferenceBlackWhite", (0, top, middle, top, middle, top))
    if top > 255 >= levels.max():  # Some writers give the levels of 8 bits, whatever the depth.
        levels = np.where(levels == 255, top, levels * middle / 128)
    zeros, spans = levels[::2], levels[1::2] - levels[::2]
    if not (green and spans.all()):
        raise ValueError("its YCbCr coefficients or levels make no sense")
    to_red, to_blue = np.array([1, 0, 2 - 2 * red]), np.array([1, 2 - 2 * blue, 0])
    to_green = ((1, 0, 0) - red * to_red - blue * to_blue) / green
    matrix = np.array([to_red, to_green, to_blue]) * (top, middle - 1, middle - 1) / spans
    for rows in row_bands(*codes.shape[:2]):
        codes[rows, :, :3] = np.rint((codes[rows, :, :3] - zeros) @ matrix.T).clip(0, top)
    return codes


def lab_description(page: Any) -> Description:
    """Its white is shown as white, and its colours are those under D50, as in Photoshop."""
    top = 2**page.bitspersample - 1
    reach = 256 * top / (top + 1)
    if page.photometric == PHOTOMETRIC.ITULAB:
        ranges = _fractions(page, "Decode", _ITU_RANGES)
    else:
        is_short = page.photometric == PHOTOMETRIC.ICCLAB and top > 255  # White is 65280.
        ranges = np.array([0, 100 * top / 65280 if is_short else 100, *(-128, reach - 128) * 2])
    low, high = ranges.reshape(-1, 2).T.astype(np.float32)
    return Description(converter=partial(_light_from_lab, low, high - low), states_primaries=True)


def unsigned_lab(codes: np.ndarray, page: Any) -> np.ndarray:
    """CIELAB's signed a and b as the other codings have them, in place."""
    if page.photometric == PHOTOMETRIC.CIELAB and codes.shape[2] >= 3:
        codes[..., 1:3] ^= 1 << page.bitspersample - 1
    return codes


def _light_from_lab(low: np.ndarray, span: np.ndarray, signal: np.ndarray) -> np.ndarray:
    count = signal.shape[2]
    lab = low[:count] + span[:count] * signal
    roots = (lab[..., :1] + 16) / 116
    if count == 3:
        roots = roots + lab[..., [1, 0, 2]] * np.array([1 / 500, 0, -1 / 200], np.float32)
    shares = np.where(roots > _KNEE, roots**3, 3 * _KNEE**2 * (roots - 4 / 29))
    if count == 1:
        return shares
    to_xyz, adapt = colour.xyz_from_rgb(_D50_SPACE), colour.rec709_from(_D50_SPACE)
    assert adapt is not None
    return shares @ (adapt @ np.linalg.inv(to_xyz) * to_xyz.sum(axis=1)).T.astype(np.float32)


def _fractions(page: Any, name: str, default: tuple[float, ...]) -> np.ndarray:
    stated = np.ravel(page.tags.valueof(name, ())).astype(float)
    if len(stated) != 2 * len(default) or not stated[1::2].all():
        return np.array(default, float)
    return stated[::2] / stated[1::2]
