"""PNG, through libpng: Pillow would drop 16-bit colour to 8 bits."""

import struct
from collections.abc import Mapping
from dataclasses import replace
from typing import BinaryIO

import imagecodecs
import numpy as np

from viewer.colour import are_valid
from viewer.formats.decoding.exif import ORIENTATION_TAG, exif_tags, exposure_metadata, upright
from viewer.formats.decoding.quiet import mute_logger
from viewer.formats.decoding.request import DEFLATE_MAX_RATIO, Request, UnreadableError, decoding
from viewer.formats.encoding.description import SRGB_CODES, Description, from_cicp
from viewer.formats.encoding.icc import from_profile
from viewer.formats.encoding.transfer import power
from viewer.formats.image import Image
from viewer.formats.pixels.coded import image_from_codes
from viewer.formats.pixels.samples import FIRST_FRAME_NOTICE, with_notices
from viewer.formats.png.chunks import ancillary_chunks, chunks_from_text, inflate, text_from_chunks

_HEADER = struct.Struct(">12x4sIIBB7x")
"""The signature and the whole IHDR chunk."""
_SAMPLES_BY_COLOUR_TYPE = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}
_FIXED_ONE = 100_000
_SRGB_EXPONENT = 0.45455
"""The gAMA that the specification has writers of sRGB pictures give."""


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
    tags = exif_tags(by_type.get(b"eXIf"))
    image = image_from_codes(
        upright(codes, tags.get(ORIENTATION_TAG)),
        _description(by_type, 3 if codes.shape[2] >= 3 else 1),
        replace(request.override, stretches=False) if b"sBIT" in by_type else request.override,
        white_code=_unscaled_white(codes, by_type.get(b"sBIT", b"")),
        progress=request.stage(0.6, 1),
    )
    if int.from_bytes(by_type.get(b"acTL", b"")[:4]) > 1:
        image = with_notices(image, FIRST_FRAME_NOTICE)
    metadata = text_from_chunks(chunks) | exposure_metadata(tags)
    return replace(image, file_format="PNG", metadata=metadata)


def write(file: BinaryIO, pixels: np.ndarray, text: Mapping[str, str], chunks: bytes = b"") -> None:
    chunks += chunks_from_text(text)
    # Level 3 is several times faster than zlib's default on photographs, and barely larger.
    # The library's own guess at the room forgets the byte that starts each row.
    room = (pixels.nbytes + len(pixels)) * 9 // 8 + 1024
    encoded = memoryview(imagecodecs.png_encode(np.ascontiguousarray(pixels), level=3, out=room))
    # Text goes before the pixels, where programs that read only the header find it.
    file.writelines([encoded[: _HEADER.size], chunks, encoded[_HEADER.size :]])


def _description(chunks: dict[bytes, bytes], colour_count: int) -> Description:
    """In the specification's order: cICP, iCCP, sRGB, and then gAMA with cHRM."""
    if len(cicp := chunks.get(b"cICP", b"")) == 4:
        return replace(from_cicp(cicp[0], cicp[1]), is_narrow_range=not cicp[3])
    if b"iCCP" in chunks:
        profile = inflate(chunks[b"iCCP"].partition(b"\0")[2][1:])
        return from_profile(profile or b"damaged", colour_count, SRGB_CODES)
    description = SRGB_CODES
    if b"sRGB" in chunks:
        return replace(description, states_primaries=True)
    exponent = int.from_bytes(chunks.get(b"gAMA", b"")) / _FIXED_ONE
    is_usable = 0.1 <= exponent <= 10
    if is_usable and abs(exponent - _SRGB_EXPONENT) > 1e-3:
        description = Description(power(1 / exponent))
    has_failed = b"gAMA" in chunks and not is_usable
    if b"cHRM" in chunks:
        numbers = [
            each / _FIXED_ONE for each in struct.unpack(">8I", chunks[b"cHRM"][:32].ljust(32))
        ]
        if are_valid(stated := (*numbers[2:], *numbers[:2])):
            description = replace(description, chromaticities=stated, states_primaries=True)
        else:
            has_failed = True
    return description.in_place_of("Its gAMA or cHRM is damaged") if has_failed else description


def _unscaled_white(codes: np.ndarray, significant_bits: bytes) -> int | None:
    """A writer should scale codes to 16 bits, whatever sBIT says. Some leave them as they were."""
    bits = max(significant_bits[: 3 if codes.shape[2] >= 3 else 1], default=16)
    if codes.dtype != np.uint16 or not 0 < bits < 16 or codes.max() >= 2**bits:
        return None
    # A dark picture that was scaled has gaps between its codes.
    is_scaled = np.diff(np.unique(codes)).min(initial=2**16 - 1) >= 2 ** (16 - bits)
    return 2**16 - 1 if is_scaled and codes.min() < codes.max() else 2**bits - 1
