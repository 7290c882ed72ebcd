"""A sensor's counts in a 16-bit file, which use too little of its range to be seen as codes."""

from dataclasses import replace

import numpy as np

from viewer.formats.encoding.transfer import SRGB
from viewer.formats.image import Coding, Image
from viewer.formats.pixels.layers import data_range

Band = tuple[float, float]
_TOP = 2**16 - 1
_PLAIN_CODES = Coding(SRGB, (0, _TOP, _TOP), is_premultiplied=False)
_OWN_NOTICES = _STRETCHED, _UNUSED = "Its counts lie in a narrow band", "Its codes reach only"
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
    image = Image(
        codes.astype(np.float32), (codes.shape[1], codes.shape[0]), sample_type=codes.dtype.name
    )
    return _stretched(image, (low, high), bits)


def may_be_counts(image: Image) -> bool:
    """Whether it is plain 16-bit grey, stretched or not."""
    is_plain = image.coding == _PLAIN_CODES and not image.states_primaries
    return image.is_stretched or (is_plain and image.pixels.shape[2] == 1)


def over_band(image: Image, band: Band | None) -> Image:
    """One that `may_be_counts`, stretched over this band; or with none, as a picture."""
    if not (band or image.is_stretched):
        return image
    notices = tuple(each for each in image.notices if not each.startswith(_OWN_NOTICES))
    image = replace(image, notices=notices)
    if band and not image.is_stretched:
        image = replace(image, pixels=np.rint(SRGB.signal_from(image.pixels) * _TOP))
    if band:
        return _stretched(image, band)
    light = SRGB.linear_from(np.arange(_TOP + 1) / _TOP).astype(np.float32)
    return replace(
        image,
        pixels=light[image.pixels.astype(np.uint16)],
        content="display",
        value_range=(0.0, 1.0),
        colour_space="sRGB",
        coding=_PLAIN_CODES,
        is_stretched=False,
    )


def in_like_units(image: Image, other: Image) -> tuple[Image, Image]:
    """Counts can be set only against counts. Beside a picture they are a picture too."""
    if image.is_stretched and other.content != "data":
        return over_band(image, None), other
    if other.is_stretched and image.content != "data":
        return image, over_band(other, None)
    return image, other


def _stretched(counts: Image, band: Band, bits: int | None = None) -> Image:
    notice = (
        f"{_STRETCHED}, so {band[0]:g} to {band[1]:g} of 65535 is stretched from black "
        "to white. To see them as stored, use --set image.bits=16"
        + (f"; as a picture of {bits} bits, --set image.bits={bits}." if bits else ".")
    )
    return replace(
        counts,
        content="data",
        value_range=band,
        notices=(notice, *counts.notices),
        colour_space="data",
        coding=None,
        is_stretched=True,
    )


def unused_bits_notice(codes: np.ndarray) -> tuple[str, ...]:
    colours = codes[..., : 3 if codes.shape[2] >= 3 else 1]
    if colours[::16, ::16].max() >= 2 ** _SENSOR_BITS[-1]:  # Most pictures are cleared quickly.
        return ()
    bits = _bits_used(highest := int(colours.max()))
    notice = (
        f"{_UNUSED} {highest} of 65535, as {bits} bits stored in 16 do. "
        f"To stretch them, use --set image.bits={bits}."
    )
    return (notice,) if bits else ()


def _bits_used(highest: int) -> int | None:
    return next((bits for bits in _SENSOR_BITS if 0 < highest < 2**bits), None)
