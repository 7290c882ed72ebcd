"""A sensor's counts in a 16-bit file, which use too little of its range to be seen as codes."""

import numpy as np

from viewer.formats.image import Image
from viewer.formats.pixels.layers import data_range

_SENSOR_BITS = (8, 10, 12, 14)
_NARROW_CODES = 2**16 // 8
"""A band that the screen would show with 32 levels or fewer."""


def stretched_if_narrow(codes: np.ndarray) -> Image | None:
    """Grey codes as data, from black to white over their band. None if they are a picture."""
    low, high = data_range(codes, are_counts=True)
    is_dark = high < 2 ** _SENSOR_BITS[-1]
    if not (is_dark or high - low <= _NARROW_CODES):
        return None
    least, most = int(codes.min()), int(codes.max())
    bits = _bits_used(most)
    # What runs from black to white at some depth is a picture of that depth.
    if least == most or (bits and least < 2**bits / 64 and high > 2**bits * 15 / 16):
        return None
    notice = (
        f"Its counts lie in a narrow band, so {low:g} to {high:g} of 65535 is stretched from black "
        "to white. To see them as stored, use --set image.bits=16"
        + (f"; as a picture of {bits} bits, --set image.bits={bits}." if bits else ".")
    )
    return Image(
        codes.astype(np.float32),
        (codes.shape[1], codes.shape[0]),
        content="data",
        value_range=(low, high),
        notices=(notice,),
        sample_type=codes.dtype.name,
        colour_space="data",
    )


def unused_bits_notice(codes: np.ndarray) -> tuple[str, ...]:
    colours = codes[..., : 3 if codes.shape[2] >= 3 else 1]
    if colours[::16, ::16].max() >= 2 ** _SENSOR_BITS[-1]:  # Most pictures are cleared quickly.
        return ()
    bits = _bits_used(highest := int(colours.max()))
    notice = (
        f"Its codes reach only {highest} of 65535, as {bits} bits stored in 16 do. "
        f"To stretch them, use --set image.bits={bits}."
    )
    return (notice,) if bits else ()


def _bits_used(highest: int) -> int | None:
    return next((bits for bits in _SENSOR_BITS if 0 < highest < 2**bits), None)
