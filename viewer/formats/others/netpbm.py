"""PAM, and the PGM and PPM files of more than 8 bits, whose colour Pillow would drop to 8."""

import re
from dataclasses import replace

import numpy as np

from viewer.formats.decoding.request import Request, UnreadableError
from viewer.formats.encoding.description import SRGB_CODES
from viewer.formats.image import Image
from viewer.formats.jpeg.file import rgb_from_inks
from viewer.formats.pixels.samples import image_from_samples, with_notices

_MAX_HEADER_BYTES = 2**16
_PNM = re.compile(rb"P([56])" + rb"(?:\s|#.*\n)++([0-9]{1,9})" * 3 + rb"\s")
_PAM_FIELDS = (b"WIDTH", b"HEIGHT", b"DEPTH", b"MAXVAL")


def read(request: Request) -> Image:
    data = request.path.read_bytes()
    end = re.search(rb"(?m)^ENDHDR.*\n", data[:_MAX_HEADER_BYTES])
    fields = dict(re.findall(rb"(?m)^[ \t]*([A-Z]+)[ \t]+(\S+)", data[: end.start() if end else 0]))
    if not (end and all(re.fullmatch(rb"[0-9]{1,9}", fields.get(n, b"")) for n in _PAM_FIELDS)):
        raise UnreadableError("the PAM header is truncated or damaged")
    width, height, count, top = (int(fields[name]) for name in _PAM_FIELDS)
    codes, kind = (
        _codes(data, end.end(), (height, width, count), top, request),
        fields.get(b"TUPLTYPE"),
    )
    if kind and kind.startswith(b"CMYK") and count >= 4:
        inks = np.rint(np.minimum(codes[..., :4], top) * np.float32(255 / top)).astype(np.uint8)
        codes, top = rgb_from_inks(inks, None), 255
    has_alpha = count in (2, 4) and (not kind or kind.endswith(b"_ALPHA"))
    kept = codes.shape[2] if has_alpha else 3 if count >= 3 else 1
    image = image_from_samples(codes[..., :kept], SRGB_CODES, request.override, white_code=top)
    notices = [f"Of its {count} channels, it shows the first {kept}."] * (kept < codes.shape[2])
    return replace(with_notices(image, *notices), file_format="PAM")


def read_if_deep(data: bytes, request: Request) -> Image | None:
    if not ((header := _PNM.match(data[:_MAX_HEADER_BYTES])) and int(header[4]) > 255):
        return None
    count, (width, height, top) = 3 if header[1] == b"6" else 1, map(int, header.groups()[1:])
    codes = _codes(data, header.end(), (height, width, count), top, request)
    return image_from_samples(codes, SRGB_CODES, request.override, white_code=top)


def _codes(
    data: bytes, start: int, shape: tuple[int, int, int], top: int, request: Request
) -> np.ndarray:
    height, width, count = shape
    if not (count and 0 < top < 2**16):
        raise UnreadableError(f"its header makes no sense: {count} channels of up to {top}")
    size_bytes = 1 + (top > 255)
    request.check_size(width, height, start + size_bytes * width * height * count)
    stored = np.frombuffer(data, f">u{size_bytes}", width * height * count, start)
    return stored.astype(f"u{size_bytes}").reshape(shape)
