"""Transfer functions: from a file's signal, where 1 is the top code, to linear light and back."""

from collections.abc import Callable
from functools import partial
from typing import Any, SupportsIndex

import numpy as np

from viewer.colour import REFERENCE_WHITE_NITS, linear_from_srgb, srgb_from_linear
from viewer.records import record

Curve = Callable[[np.ndarray], np.ndarray]

PQ_PEAK_NITS = 10000.0
_HLG_PEAK_NITS = 1000.0
_HLG_SYSTEM_GAMMA = 1.2
_PQ_M1, _PQ_M2 = 2610 / 16384, 2523 / 32
_PQ_C1, _PQ_C2, _PQ_C3 = 3424 / 4096, 2413 / 128, 2392 / 128
_HLG_A = 0.17883277
_HLG_B, _HLG_C = 1 - 4 * _HLG_A, 0.5 - _HLG_A * float(np.log(4 * _HLG_A))
# HLG's scene light, scaled so that the system gamma takes it to units of reference white.
_HLG_SCALE = (_HLG_PEAK_NITS / REFERENCE_WHITE_NITS) ** (1 / _HLG_SYSTEM_GAMMA)
# Kodak's: a code is 0.002 of density, the negative's gamma 0.6, white 685 and black 95.
_CINEON_DECADES = 1023 * 0.002 / 0.6
_CINEON_WHITE = 685 / 1023
_CINEON_FLARE = 10 ** ((95 / 1023 - _CINEON_WHITE) * _CINEON_DECADES)
_CCT_SLOPE, _CCT_BLACK, _CCT_KNEE = 10.5402377416545, 0.0729055341958355, 2.0**-7


@record(eq=False)
class Transfer:
    name: str
    linear_from: Curve
    signal_from: Curve
    is_hdr: bool = False
    """Whether its codes reach past white, and so are light to be tone mapped."""
    nits_per_unit: float | None = None
    system_gamma: float = 1.0
    """A power of luminance that follows the curve. It is applied to a pixel's channels alike."""

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        """Images are pickled between processes, and a named transfer is told by its identity."""
        name = next((name for name, each in TRANSFERS.items() if each is self), None)
        return (_named, (name,)) if name else super().__reduce_ex__(protocol)


def _named(name: str) -> Transfer:
    return TRANSFERS[name]


def mirrored(curve: Curve) -> Curve:
    """Negative values, which lie outside the gamut, follow the curve's mirror image."""
    return partial(_mirror_image, curve)


# Curves are partials of these, and not closures, so that they can be pickled.
def _mirror_image(curve: Curve, values: np.ndarray) -> np.ndarray:
    return np.copysign(curve(np.abs(values)), values)


def _linear_from_power(gamma: float, top: float, signal: np.ndarray) -> np.ndarray:
    return top * signal**gamma


def _power_from_linear(gamma: float, top: float, linear: np.ndarray) -> np.ndarray:
    return (linear / top) ** (1 / gamma)


def _through(xs: np.ndarray, ys: np.ndarray, exponent: float, x: np.ndarray) -> np.ndarray:
    return np.where(x > xs[-1], ys[-1] * (x / xs[-1]) ** exponent, np.interp(x, xs, ys))


def power(gamma: float, top: float = 1.0) -> Transfer:
    if abs(gamma - 1) < 1e-3:
        return LINEAR
    return Transfer(
        f"gamma {gamma:.3g}",
        mirrored(partial(_linear_from_power, gamma, top)),
        mirrored(partial(_power_from_linear, gamma, top)),
    )


def tabulated(name: str, signal: np.ndarray, linear: np.ndarray) -> Transfer:
    """A rising curve through these points, carried on past the last as the power it ends with."""
    near = np.searchsorted(signal, 0.9 * signal[-1], "right") - 1
    with np.errstate(all="ignore"):
        slope = np.log(linear[-1] / linear[near]) / np.log(signal[-1] / signal[near])
    gamma = float(slope) if 0.1 < slope < 100 else 1.0
    return Transfer(
        name,
        mirrored(partial(_through, signal, linear, gamma)),
        mirrored(partial(_through, linear, signal, 1 / gamma)),
    )


def _linear_from_pq(signal: np.ndarray) -> np.ndarray:
    p = np.clip(signal, 0, 1) ** (1 / _PQ_M2)
    share = (np.maximum(p - _PQ_C1, 0) / (_PQ_C2 - _PQ_C3 * p)) ** (1 / _PQ_M1)
    return share * (PQ_PEAK_NITS / REFERENCE_WHITE_NITS)


def _pq_from_linear(linear: np.ndarray) -> np.ndarray:
    p = np.clip(linear * (REFERENCE_WHITE_NITS / PQ_PEAK_NITS), 0, 1) ** _PQ_M1
    return ((_PQ_C1 + _PQ_C2 * p) / (1 + _PQ_C3 * p)) ** _PQ_M2


def _linear_from_hlg(signal: np.ndarray) -> np.ndarray:
    upper = (np.exp((signal - _HLG_C) / _HLG_A) + _HLG_B) / 12
    return _HLG_SCALE * np.where(signal <= 0.5, signal**2 / 3, upper)


def _hlg_from_linear(linear: np.ndarray) -> np.ndarray:
    scene = linear / _HLG_SCALE
    upper = _HLG_A * np.log(np.maximum(12 * scene, 1) - _HLG_B) + _HLG_C
    return np.where(scene <= 1 / 12, np.sqrt(3 * scene), upper)


def _linear_from_cineon(signal: np.ndarray) -> np.ndarray:
    exposure = 10 ** ((signal - _CINEON_WHITE) * _CINEON_DECADES)
    return (exposure - _CINEON_FLARE) / (1 - _CINEON_FLARE)


def _cineon_from_linear(linear: np.ndarray) -> np.ndarray:
    exposure = linear * (1 - _CINEON_FLARE) + _CINEON_FLARE
    return np.log10(np.maximum(exposure, 1e-9)) / _CINEON_DECADES + _CINEON_WHITE


def _linear_from_acescct(signal: np.ndarray) -> np.ndarray:
    toe = (signal - _CCT_BLACK) / _CCT_SLOPE
    return np.where(toe <= _CCT_KNEE, toe, np.exp2(signal * 17.52 - 9.72))


def _acescct_from_linear(linear: np.ndarray) -> np.ndarray:
    upper = (np.log2(np.maximum(linear, _CCT_KNEE)) + 9.72) / 17.52
    return np.where(linear <= _CCT_KNEE, linear * _CCT_SLOPE + _CCT_BLACK, upper)


LINEAR = Transfer("linear", lambda signal: signal, lambda linear: linear)
SRGB = Transfer("sRGB", mirrored(linear_from_srgb), mirrored(srgb_from_linear))
PQ = Transfer("PQ", _linear_from_pq, _pq_from_linear, True, REFERENCE_WHITE_NITS)
HLG = Transfer(
    "HLG",
    mirrored(_linear_from_hlg),
    mirrored(_hlg_from_linear),
    True,
    REFERENCE_WHITE_NITS,
    _HLG_SYSTEM_GAMMA,
)
CINEON = Transfer("Cineon log", _linear_from_cineon, _cineon_from_linear, True)
ACESCCT = Transfer("ACEScct", _linear_from_acescct, _acescct_from_linear, True)
BT1886 = power(2.4)
"""How a display shows Rec.709 video."""

TRANSFERS = {
    "linear": LINEAR,
    "srgb": SRGB,
    "gamma18": power(1.8),
    "gamma22": power(2.2),
    "gamma24": BT1886,
    "gamma26": power(2.6),
    "pq": PQ,
    "hlg": HLG,
    "cineon": CINEON,
    "acescct": ACESCCT,
}
"""By the names that the setting `image.transfer` takes."""
