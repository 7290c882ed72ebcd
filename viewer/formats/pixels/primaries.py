"""A change of primaries for a whole picture, in little more time than filling the result takes."""

from dataclasses import dataclass, replace

import numpy as np

from viewer import colour
from viewer.formats.image import Image
from viewer.formats.pixels.bands import row_bands, run_in_parallel

_RUN_PIXELS = 2**16
"""Few enough to stay in the cache from one step to the next."""
_JOB_PIXELS = 2**20
# A finite half's bits, moved into a float32's fields, are its value times 2^(15 − 127).
_HALF_SCALE = 2.0**112
_SIGN_AND_MAGNITUDE = ~0x70000000
_HALF_INFINITY, _HALF_SIGN = 0x7C00, 0x8000
# Beyond this, a sum of halves times the matrix, or the scaled matrix itself, could overflow.
_LARGEST_COEFFICIENT = 2.0**10


@dataclass(frozen=True, eq=False)
class Unconverted(Image):
    """Its pixels are still the file's own halves. The GPU is to apply `rec709_from_stored`."""

    @classmethod
    def of(cls, stored: Image, matrix: np.ndarray, colour_space: str) -> "Unconverted":
        return replace(cls(**vars(stored)), rec709_from_stored=matrix, colour_space=colour_space)


def is_quick_to_convert(stored: np.ndarray, matrix: np.ndarray) -> bool:
    """Whether they are halves, and no product with the matrix can overflow a float32."""
    return stored.dtype == np.float16 and bool(np.abs(matrix).max() < _LARGEST_COEFFICIENT)


def transformed(stored: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """RGB or RGBA times a 3×3 matrix, as float32: halves would round again, and could overflow.

    Writable float32 input is overwritten.
    """
    is_reused = stored.dtype == np.float32 and stored.flags.writeable
    pixels = stored if is_reused else np.empty(stored.shape, np.float32)
    height, width, count = stored.shape
    is_quick = is_quick_to_convert(stored, matrix)
    scaled = np.eye(count, dtype=np.float32)
    if is_quick:
        scaled[:3, :3] = matrix.T
        scaled *= _HALF_SCALE

    def convert(rows: slice) -> None:
        source, target = stored[rows], pixels[rows]
        for run in row_bands(len(source), width, _RUN_PIXELS):
            if is_quick and are_finite_halves(source[run]):
                # One product a row: over a longer run BLAS would start threads of its own.
                np.matmul(_scaled_down(source[run]), scaled, out=target[run])
                continue
            if pixels is not stored:
                with np.errstate(invalid="ignore"):  # signalling NaNs
                    target[run] = source[run]
            colour.transform_in_place(target[run, :, :3], matrix)

    run_in_parallel(convert, row_bands(height, width, _JOB_PIXELS))
    return pixels


def are_finite_halves(halves: np.ndarray) -> bool:
    return bool(
        halves.view(np.int16).max() < _HALF_INFINITY
        and halves.view(np.uint16).max() < _HALF_SIGN | _HALF_INFINITY
    )


def _scaled_down(halves: np.ndarray) -> np.ndarray:
    """Several times as fast as NumPy's own conversion."""
    bits = halves.view(np.int16).astype(np.int32)
    bits <<= 13
    bits &= _SIGN_AND_MAGNITUDE
    return bits.view(np.float32)
