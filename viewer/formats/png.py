"""PNG, through libpng: Pillow would drop 16-bit colour to 8 bits."""

import struct
from collections.abc import Mapping
from dataclasses import replace
from typing import BinaryIO

import imagecodecs
import numpy as np

from viewer.formats.display_codes import exif_orientation, image_from_codes, upright
from viewer.formats.image import Image
from viewer.formats.png_chunks import ancillary_chunks, chunks_from_text, inflate, text_from_chunks
from viewer.formats.quiet import mute_logger
from viewer.formats.request import DEFLATE_MAX_RATIO, Request, UnreadableError, decoding

_HEADER = struct.Struct(">12x4sIIBB7x")
"""The signature and the whole IHDR chunk."""
_SAMPLES_BY_COLOUR_TYPE = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}


def read(request: Request) -> Image:
    with request.path.open("rb") as file, decoding("PNG"):
        head = file.read(_HEADER.size)
        if len(head) < _HEADER.size or head[12:16] != b"IHDR":
            raise UnreadableError("the PNG header is truncated or damaged")
        _, width, height, bits, colour_type = _HEADER.unpack(head)
        raw_bytes = width * height * bits * _SAMPLES_BY_COLOUR_TYPE.get(colour_type, 1) / 8
        request.check_size(width, height, raw_bytes / DEFLATE_MAX_RATIO)
        chunks = list(ancillary_chunks(file))
        file.seek(0)
        mute_logger("imagecodecs")
        codes = imagecodecs.png_decode(file.read(request.size_bytes)).reshape(height, width, -1)
    by_type = dict(chunks)
    profile = inflate(by_type.get(b"iCCP", b"").partition(b"\0")[2][1:])
    image = image_from_codes(codes, icc_profile=profile, progress=request.stage(0.6, 1))
    image = replace(image, file_format="PNG", metadata=text_from_chunks(chunks))
    return upright(image, exif_orientation(by_type.get(b"eXIf")))


def write(file: BinaryIO, pixels: np.ndarray, text: Mapping[str, str]) -> None:
    text_chunks = chunks_from_text(text)
    # Level 3 is several times faster than zlib's default on photographs, and barely larger.
    encoded = memoryview(imagecodecs.png_encode(np.ascontiguousarray(pixels), level=3))
    # Text goes before the pixels, where programs that read only the header find it.
    file.writelines([encoded[: _HEADER.size], text_chunks, encoded[_HEADER.size :]])
