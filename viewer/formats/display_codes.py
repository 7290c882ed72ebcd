"""Ordinary pictures: integer display codes to linear light, the right way up."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from viewer.formats.bands import row_bands, run_in_parallel
from viewer.formats.colour import linear_from_srgb
from viewer.formats.icc import converter_for
from viewer.formats.image import Image

EXIF_ORIENTATION_TAG = 0x0112


def image_from_codes(
    codes: np.ndarray,
    *,
    white_code: int | None = None,
    icc_profile: bytes | None = None,
    is_premultiplied: bool = False,
    progress: Callable[[float], None] | None = None,
) -> Image:
    """Linearise (h, w, 1..4) uint8 or uint16 codes, which are sRGB unless a profile differs."""
    height, width, channel_count = codes.shape
    colour_count = 3 if channel_count >= 3 else 1
    has_alpha = channel_count > colour_count
    largest_code = int(np.iinfo(codes.dtype).max)
    white = white_code or largest_code
    linear_from_code = linear_from_srgb(np.arange(largest_code + 1) / white).astype(np.float32)
    converter = converter_for(icc_profile, colour_count) if icc_profile else None
    pixels = np.empty(codes.shape, np.float32)

    def linearise(rows: slice) -> None:
        band, result = codes[rows], pixels[rows]
        alpha = band[..., -1:] / np.float32(white) if has_alpha else None
        if alpha is not None and is_premultiplied:
            # The codes were multiplied, not the light: undo that before the curve.
            band = np.rint(np.minimum(band / np.maximum(alpha, 1e-9), white)).astype(codes.dtype)
        if converter:
            result[..., :colour_count] = converter(band[..., :colour_count] / np.float32(white))
        else:
            np.take(linear_from_code, band, out=result, mode="clip")
        if alpha is not None:
            result[..., :-1] *= alpha
            result[..., -1:] = alpha

    run_in_parallel(linearise, row_bands(height, width), progress)
    return Image(
        pixels,
        (width, height),
        content="display",
        sample_type=codes.dtype.name,
        colour_space="ICC profile" if converter else "sRGB",
    )


def upright(image: Image, orientation: object) -> Image:
    """Apply an EXIF or TIFF orientation, 1 to 8. Any other value means 1."""
    pixels = image.pixels
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        pixels = pixels[:, ::-1]
    if orientation in (3, 4, 7, 8):
        pixels = pixels[::-1]
    return replace(image, pixels=pixels, display_size=(pixels.shape[1], pixels.shape[0]))


def exif_orientation(exif: bytes | None) -> object:
    """Damaged EXIF data is no reason to refuse the picture."""
    if not exif:
        return 1
    import warnings

    from PIL.Image import Exif

    try:
        with warnings.catch_warnings(action="ignore"):
            tags = Exif()
            tags.load(exif)
            return tags.get(EXIF_ORIENTATION_TAG, 1)
    except Exception:
        return 1
