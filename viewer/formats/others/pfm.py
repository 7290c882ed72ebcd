"""Portable float maps."""

import math
import os
import re
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from viewer.colour import float32_saturating
from viewer.formats.decoding.request import Request, UnreadableError
from viewer.formats.encoding.description import LINEAR_REC709
from viewer.formats.image import Image
from viewer.formats.pixels.bands import row_bands
from viewer.formats.pixels.layers import as_data_by_sign
from viewer.formats.pixels.samples import image_from_samples

_CHANNEL_COUNTS = {b"Pf": 1, b"PF": 3, b"PF4": 4}
_MAX_HEADER_BYTES = 2**16
_GAP = rb"(?:\s|#[^\n]*\n)++"
_HEADER = re.compile(rb"(PF4?|Pf)%b(\d{1,18})%b(\d{1,18})%b([-+.\deE]+)(\s+)" % ((_GAP,) * 3))


def read(request: Request) -> Image:
    with request.path.open("rb") as file:
        header = _HEADER.match(file.read(_MAX_HEADER_BYTES))
        if not header:
            raise UnreadableError("the PFM header is truncated or damaged")
        width, height, scale = int(header[2]), int(header[3]), _scale(header[4])
        shape = (height, width, _CHANNEL_COUNTS[header[1]])
        header_and_pixel_bytes = header.start(5) + 4 * math.prod(shape)
        request.check_size(width, height, header_and_pixel_bytes + 1)
        spare_bytes = request.size_bytes - header_and_pixel_bytes
        if scale < 0:
            # As a float's top byte, white space means under 1e-18. At the file's end it is padding.
            file.seek(-min(spare_bytes - 1, _MAX_HEADER_BYTES), os.SEEK_END)
            tail = file.read()
            spare_bytes -= len(tail) - len(tail.rstrip())
        file.seek(header.start(5) + _separator_bytes(header[5], spare_bytes))

        pixels = np.empty(shape, np.float32)
        for rows in row_bands(height, width):
            band = np.empty(pixels[rows].shape, "<f4" if scale < 0 else ">f4")
            if file.readinto(band.data) != band.nbytes:
                raise UnreadableError("the PFM file is truncated")
            if abs(scale) != 1:
                with np.errstate(all="ignore"):
                    band = float32_saturating(band.astype(np.float64) * abs(scale))
            pixels[::-1][rows] = band
            request.progress(rows.stop / height)
    image = image_from_samples(pixels, LINEAR_REC709, request.override, is_premultiplied=True)
    return as_data_by_sign(
        replace(image, metadata={"scale": header[4].decode()}, file_format="PFM")
    )


def write(file: BinaryIO, pixels: np.ndarray) -> None:
    height, width = pixels.shape[:2]
    file.write(b"PF\n%d %d\n-1.0\n" % (width, height))
    for rows in row_bands(height, width):
        file.write(pixels[::-1][rows, :, :3].astype("<f4").tobytes())


def _scale(text: bytes) -> float:
    try:
        scale = float(text)
    except ValueError:
        scale = math.nan
    if scale == 0 or not math.isfinite(scale):
        raise UnreadableError(f"the PFM scale, {text[:20].decode()}, is not a non-zero number")
    return scale


def _separator_bytes(white_space: bytes, spare_bytes: int) -> int:
    """How much of the white space after the scale is header: a float's bytes can look the same."""
    if spare_bytes <= len(white_space):
        return spare_bytes
    # Something trails the pixels, so the file's size does not tell. The header ends with its line.
    return white_space.find(b"\n") + 1 or 1
