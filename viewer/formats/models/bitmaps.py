"""Texture files to 8-bit codes. Colour profiles, gamma and orientation are ignored, as in glTF."""

import io
import warnings
from pathlib import Path

import numpy as np
import PIL.Image

from viewer.formats.models.files import Reading, locate, quoted, read_regular_file
from viewer.formats.models.model import Bitmap
from viewer.formats.request import DEFLATE_MAX_RATIO, UnreadableError, decoding

_FORMATS = ("PNG", "JPEG", "WEBP", "BMP", "GIF", "TIFF", "DDS", "PPM", "TGA")
_MAX_PIXELS_PER_BYTE = 8 * DEFLATE_MAX_RATIO
_HARMLESS_PIXELS = 4096**2


def decode_bitmap(data: bytes) -> Bitmap:
    with decoding("image"), warnings.catch_warnings(action="ignore"):
        try:
            picture = PIL.Image.open(io.BytesIO(data), formats=_FORMATS)
        except PIL.UnidentifiedImageError:
            raise UnreadableError("not an image in a known format") from None
        width, height = picture.size
        if width * height > max(_HARMLESS_PIXELS, _MAX_PIXELS_PER_BYTE * len(data)):
            raise UnreadableError(f"{len(data)} bytes cannot hold {width}x{height} pixels")
        if picture.mode.startswith("I"):  # Pillow would clip 16-bit grey, not scale it.
            grey = (np.asarray(picture) >> 8).astype(np.uint8)
            return Bitmap(np.asarray(PIL.Image.fromarray(grey).convert("RGBA")))
        return Bitmap(np.asarray(picture.convert("RGBA")))


def bitmap_from_file(reading: Reading, folder: Path, name: str) -> Bitmap | None:
    """None, with a notice, if it is missing or damaged."""
    try:
        return decode_bitmap(read_regular_file(locate(folder, name)))
    except UnreadableError as error:
        warn_of_texture(reading, name, error)
        return None


def warn_of_texture(reading: Reading, name: str, error: UnreadableError) -> None:
    reading.warn(f"texture {quoted(name)} is left out: {quoted(str(error))}")
