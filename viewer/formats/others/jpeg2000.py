"""JPEG 2000, through OpenJPEG: Pillow would drop deep colour to 8 bits."""

import struct
from dataclasses import replace

import imagecodecs
import numpy as np

from viewer.formats.decoding.boxes import boxes
from viewer.formats.decoding.quiet import mute_logger
from viewer.formats.decoding.request import Request, UnsupportedError, decoding
from viewer.formats.encoding.description import SRGB_CODES, Description, from_cicp
from viewer.formats.encoding.icc import from_profile
from viewer.formats.image import Image
from viewer.formats.pixels.layers import as_data
from viewer.formats.pixels.samples import image_from_samples

_CODESTREAM = b"\xff\x4f\xff\x51"
_CINEMA_PROFILES = (3, 4)
_USUAL_PIXELS_PER_BYTE = 256
"""At the most. A map that is pressed 100 to 1 has 33."""
_MOST_TILES_PER_BYTE = 1 / 14


def read(request: Request) -> Image:
    data = request.path.read_bytes()
    mute_logger("imagecodecs")
    with decoding("JPEG 2000"):
        start, profile = (0, None) if data.startswith(_CODESTREAM) else _container(data)
        kind, right, bottom, left, top, tile_width, tile_height, count, depth = struct.unpack_from(
            ">6xH6I8xHB", data, start
        )
        width, height = right - left, bottom - top
        tiles = width * height / (tile_width * tile_height)
        request.check_size(width, height, tiles / _MOST_TILES_PER_BYTE)
        request.check_plausible(width, height, _USUAL_PIXELS_PER_BYTE)
        if count > 4:
            raise UnsupportedError(f"JPEG 2000 files of {count} channels are not supported")
        samples = np.atleast_3d(imagecodecs.jpeg2k_decode(data, planar=False))
    if samples.dtype not in (np.uint8, np.uint16):
        image = as_data(Image(samples[..., :1].astype(np.float32), samples.shape[1::-1]))
        return replace(image, file_format="JPEG 2000", sample_type=samples.dtype.name)
    description: Description = from_profile(profile, 3 if samples.shape[2] >= 3 else 1, SRGB_CODES)
    if kind in _CINEMA_PROFILES and not profile:
        description = from_cicp(10, 17)
    is_indexed = count != samples.shape[2]
    white_code = None if is_indexed else 2 ** min(depth + 1, 8 * samples.itemsize) - 1
    image = image_from_samples(samples, description, request.override, white_code=white_code)
    return replace(image, file_format="JPEG 2000")


def _container(data: bytes) -> tuple[int, bytes | None]:
    """Where the codestream starts, and any ICC profile."""
    profile = None
    for box in boxes(data):
        if box.kind == b"jp2c":
            return box.start, profile
        for inner in boxes(data, box.start, box.end) if box.kind == b"jp2h" else ():
            if inner.kind == b"colr" and data[inner.start] in (2, 3):
                profile = data[inner.start + 3 : inner.end]
    raise ValueError("it holds no codestream")
