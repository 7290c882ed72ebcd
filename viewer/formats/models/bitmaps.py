"""Texture files to 8-bit codes. Colour profiles, gamma and orientation are ignored, as in glTF."""

import io
import struct
import warnings
from pathlib import Path

import numpy as np
import PIL.Image

from viewer.formats.decoding.request import DEFLATE_MAX_RATIO, UnreadableError, decoding
from viewer.formats.models.codecs import KTX2_SIGNATURE, decode_ktx2
from viewer.formats.models.files import Reading, locate, quoted, read_regular_file
from viewer.formats.models.model import Bitmap

_FORMATS = ("PNG", "JPEG", "WEBP", "BMP", "GIF", "TIFF", "DDS", "PPM", "TGA")
_MAX_PIXELS_PER_BYTE = 8 * DEFLATE_MAX_RATIO
_HARMLESS_PIXELS = 4096**2


def decode_bitmap(data: bytes) -> Bitmap:
    with decoding("image"), warnings.catch_warnings(action="ignore"):
        if data.startswith(KTX2_SIGNATURE):
            _check_size(data, *struct.unpack_from("<II", data, 20))
            return Bitmap(decode_ktx2(data))
        try:
            picture = PIL.Image.open(io.BytesIO(data), formats=_FORMATS)
        except PIL.UnidentifiedImageError:
            raise UnreadableError("not an image in a known format") from None
        _check_size(data, *picture.size)
        if data.startswith(b"\x89PNG") and "transparency" in picture.info and picture.mode != "P":
            return Bitmap(_colour_keyed(data))
        if picture.mode.startswith("I"):  # Pillow would clip 16-bit grey, not scale it.
            grey = (np.asarray(picture) >> 8).astype(np.uint8)
            return Bitmap(np.asarray(PIL.Image.fromarray(grey).convert("RGBA")))
        return Bitmap(np.asarray(picture.convert("RGBA")))


def _check_size(data: bytes, width: int, height: int) -> None:
    if width * height > max(_HARMLESS_PIXELS, _MAX_PIXELS_PER_BYTE * len(data)):
        raise UnreadableError(f"{len(data)} bytes cannot hold {width}x{height} pixels")


def _colour_keyed(png: bytes) -> np.ndarray:
    """A `tRNS` key is matched at the file's own depth, which Pillow does only for 8 bits."""
    import imagecodecs

    codes = imagecodecs.png_decode(png)
    codes = (codes >> 8 * (codes.itemsize - 1)).astype(np.uint8)
    return np.asarray(PIL.Image.fromarray(codes).convert("RGBA"))


def bitmap_from_file(reading: Reading, folder: Path, name: str) -> Bitmap | None:
    """None, with a notice, if it is missing or damaged."""
    try:
        return decode_bitmap(read_regular_file(locate(folder, name)))
    except UnreadableError as error:
        warn_of_texture(reading, name, error)
        return None


def warn_of_texture(reading: Reading, name: str, error: UnreadableError) -> None:
    reading.warn(f"texture {quoted(name)} is left out: {quoted(str(error))}")
