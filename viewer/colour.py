"""Primaries, white points, the sRGB curve and the reference white."""

import numpy as np

Chromaticities = tuple[float, ...]
"""CIE x and y of red, green, blue and white: eight numbers."""

REFERENCE_WHITE_NITS = 203.0
"""Of ITU-R BT.2408. It is 1.0 in PQ, HLG and gain-map pictures, and white on an HDR display."""
REC709_LUMINANCE = (0.2126, 0.7152, 0.0722)

D65 = (0.3127, 0.3290)
EQUAL_ENERGY = (1 / 3, 1 / 3)
ACES_WHITE = (0.32168, 0.33767)

REC709 = (0.64, 0.33, 0.30, 0.60, 0.15, 0.06, *D65)
CIE_XYZ = (1.0, 0.0, 0.0, 1.0, 0.0, 0.0, *EQUAL_ENERGY)
NAMED_CHROMATICITIES: dict[str, Chromaticities] = {
    "Rec.709": REC709,
    "CIE XYZ": CIE_XYZ,
    "Radiance RGB": (0.64, 0.33, 0.29, 0.60, 0.15, 0.06, *EQUAL_ENERGY),
    "Rec.2020": (0.708, 0.292, 0.170, 0.797, 0.131, 0.046, *D65),
    "P3-D65": (0.68, 0.32, 0.265, 0.69, 0.15, 0.06, *D65),
    "Adobe RGB": (0.64, 0.33, 0.21, 0.71, 0.15, 0.06, *D65),
    "DCI-P3": (0.68, 0.32, 0.265, 0.69, 0.15, 0.06, 0.314, 0.351),
    "ProPhoto RGB": (0.7347, 0.2653, 0.1596, 0.8404, 0.0366, 0.0001, 0.3457, 0.3585),
    "ACES AP0": (0.7347, 0.2653, 0.0, 1.0, 0.0001, -0.077, *ACES_WHITE),
    "ACES AP1": (0.713, 0.293, 0.165, 0.830, 0.128, 0.044, *ACES_WHITE),
}
REC2020 = NAMED_CHROMATICITIES["Rec.2020"]

# Headers round chromaticities to three or four places.
_CHROMATICITY_TOLERANCE = 5e-4
_BRADFORD_FROM_XYZ = np.array(
    [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]
)


def are_valid(chromaticities: Chromaticities) -> bool:
    """Whether the numbers span a colour space, with a white that can be adapted from."""
    if len(chromaticities) != 8 or not all(abs(value) < 100 for value in chromaticities):
        return False
    if chromaticities[7] < 1e-3 or abs(np.linalg.det(_xyz_columns(chromaticities))) < 1e-6:
        return False
    return bool(
        (_BRADFORD_FROM_XYZ @ _white_xyz(chromaticities) > 1e-3).all()
        and abs(np.linalg.det(xyz_from_rgb(chromaticities))) > 1e-6
    )


def primaries_name(chromaticities: Chromaticities) -> str:
    for name, known in NAMED_CHROMATICITIES.items():
        if _are_same(chromaticities, known):
            return name
    return "chromaticities " + " ".join(f"{value:.4g}" for value in chromaticities)


def xyz_from_rgb(chromaticities: Chromaticities) -> np.ndarray:
    """The primaries, each scaled so that together they make the white with Y = 1."""
    columns = _xyz_columns(chromaticities)
    return columns * np.linalg.solve(columns, _white_xyz(chromaticities))


def rec709_from(chromaticities: Chromaticities, *, adapt_xyz: bool = False) -> np.ndarray | None:
    """The matrix to Rec.709, or None where the values are Rec.709 already.

    An RGB space's white becomes D65, by Bradford's transform. CIE XYZ is a measurement whose
    equal-energy "white" only fixes the units, so it is not adapted unless `adapt_xyz` says so.
    """
    if _are_same(chromaticities, REC709):
        return None
    to_xyz = xyz_from_rgb(chromaticities)
    if adapt_xyz or not _are_same(chromaticities, CIE_XYZ):
        to_xyz = _adapted_to_d65(chromaticities, to_xyz)
    return np.linalg.solve(xyz_from_rgb(REC709), to_xyz)


def adapting_from(white: tuple[float, ...]) -> np.ndarray:
    """The matrix within Rec.709 that makes the light of this x and y white, at its luminance."""
    to_xyz = xyz_from_rgb(REC709)
    return np.linalg.solve(to_xyz, _adapted_to_d65((*REC709[:6], *white), to_xyz))


def _adapted_to_d65(chromaticities: Chromaticities, to_xyz: np.ndarray) -> np.ndarray:
    source, target = (_BRADFORD_FROM_XYZ @ _white_xyz(c) for c in (chromaticities, REC709))
    cones = np.diag(target / source) @ _BRADFORD_FROM_XYZ @ to_xyz
    return np.linalg.solve(_BRADFORD_FROM_XYZ, cones)


def transform_in_place(rgb: np.ndarray, matrix: np.ndarray) -> None:
    """Multiply float32 pixels by a 3×3 matrix. Finite pixels stay finite."""
    with np.errstate(all="ignore"):
        result = rgb @ np.ascontiguousarray(matrix.T, np.float32)
        if not np.isfinite(result).all():
            result = float32_saturating(rgb.astype(np.float64) @ matrix.T)
    rgb[...] = result


def float32_saturating(values: np.ndarray) -> np.ndarray:
    """Narrow to float32. What is too large becomes the largest float32, not infinity."""
    with np.errstate(all="ignore"):
        narrow = values.astype(np.float32)
    overflowed = np.isinf(narrow)
    if overflowed.any():
        overflowed &= np.isfinite(values)
        narrow[overflowed] = np.copysign(np.finfo(np.float32).max, narrow[overflowed])
    return narrow


def linear_from_srgb(encoded: np.ndarray) -> np.ndarray:
    """IEC 61966-2-1, continued past 1."""
    powered = ((np.maximum(encoded, 0) + 0.055) / 1.055) ** 2.4
    return np.where(encoded <= 0.04045, encoded / 12.92, powered)


def srgb_from_linear(linear: np.ndarray) -> np.ndarray:
    """The sRGB encoding, continued past 1. What is negative becomes 0."""
    linear = np.maximum(linear, 0)
    return np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)


def _are_same(first: Chromaticities, second: Chromaticities) -> bool:
    return all(abs(a - b) <= _CHROMATICITY_TOLERANCE for a, b in zip(first, second, strict=True))


def _xyz_columns(chromaticities: Chromaticities) -> np.ndarray:
    x, y = np.array(chromaticities[0:6:2]), np.array(chromaticities[1:6:2])
    return np.array([x, y, 1 - x - y])


def _white_xyz(chromaticities: Chromaticities) -> np.ndarray:
    x, y = chromaticities[6:]
    return np.array([x, y, 1 - x - y]) / y
