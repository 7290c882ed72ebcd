"""PNG, through libpng: Pillow would drop 16-bit colour to 8 bits."""

import struct
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import BinaryIO

import imagecodecs
import numpy as np

from viewer.formats.display_codes import exif_orientation, image_from_codes, upright
from viewer.formats.image import Image
from viewer.formats.quiet import mute_logger
from viewer.formats.request import DEFLATE_MAX_RATIO, Request, UnreadableError, decoding

_SIGNATURE_BYTES = 8
_HEADER = struct.Struct(">12x4sIIBB")
_SAMPLES_BY_COLOUR_TYPE = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}
_MAX_INFLATED_CHUNK_BYTES = 2**22


def read(request: Request) -> Image:
    with request.path.open("rb") as file, decoding("PNG"):
        head = file.read(_HEADER.size)
        if len(head) < _HEADER.size or head[12:16] != b"IHDR":
            raise UnreadableError("the PNG header is truncated or damaged")
        _, width, height, bits, colour_type = _HEADER.unpack(head)
        raw_bytes = width * height * bits * _SAMPLES_BY_COLOUR_TYPE.get(colour_type, 1) / 8
        request.check_size(width, height, raw_bytes / DEFLATE_MAX_RATIO)
        file.seek(0)
        data = file.read()
        chunks = list(_ancillary_chunks(data))
        mute_logger("imagecodecs")
        codes = imagecodecs.png_decode(data).reshape(height, width, -1)
        del data
    by_type = dict(chunks)
    profile = _inflate(by_type.get(b"iCCP", b"").partition(b"\0")[2][1:])
    image = image_from_codes(codes, icc_profile=profile, progress=request.progress)
    metadata = dict(_text(*chunk) for chunk in chunks if chunk[0] in (b"tEXt", b"zTXt", b"iTXt"))
    image = replace(image, file_format="PNG", metadata=metadata)
    return upright(image, exif_orientation(by_type.get(b"eXIf")))


def write(file: BinaryIO, pixels: np.ndarray) -> None:
    # Level 3 is several times faster than zlib's default on photographs, and barely larger.
    file.write(imagecodecs.png_encode(np.ascontiguousarray(pixels), level=3))


def _ancillary_chunks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Type and content of the chunks that libpng's wrapper does not hand back."""
    position = _SIGNATURE_BYTES
    while position + 12 <= len(data):
        length, kind = struct.unpack_from(">I4s", data, position)
        if kind == b"IEND":
            return
        if kind[:1].islower():
            yield kind, data[position + 8 : position + 8 + length]
        position += length + 12
    raise UnreadableError("the PNG file is truncated")


def _text(kind: bytes, content: bytes) -> tuple[str, str]:
    key, _, value = content.partition(b"\0")
    if kind == b"iTXt":
        is_compressed, text = value[:1] == b"\1", value[2:].split(b"\0", 2)[-1]
        text = _inflate(text) if is_compressed else text
        return key.decode("latin-1"), text.decode(errors="replace")
    text = _inflate(value[1:]) if kind == b"zTXt" else value
    return key.decode("latin-1"), text.decode("latin-1")


def _inflate(data: bytes) -> bytes:
    try:
        return zlib.decompressobj().decompress(data, _MAX_INFLATED_CHUNK_BYTES)
    except zlib.error:
        return b""
