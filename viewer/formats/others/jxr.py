"""JPEG XR, in which Windows and the Xbox capture HDR games."""

import struct
from dataclasses import replace

import numpy as np

from viewer.formats.decoding.exif import upright
from viewer.formats.decoding.isolated import decoded_apart
from viewer.formats.decoding.request import Request, UnreadableError, decoding
from viewer.formats.encoding.description import HDR10, SRGB_CODES, Description
from viewer.formats.encoding.icc import from_profile
from viewer.formats.image import Image
from viewer.formats.pixels.samples import image_from_samples, with_notices

_SCRGB = Description(nits_per_unit=80.0)
_PIXEL_FORMAT, _TRANSFORM, _WIDTH, _HEIGHT = 0xBC01, 0xBC02, 0xBC80, 0xBC81
_IMAGE_AT, _IMAGE_BYTES, _ALPHA_AT, _ALPHA_BYTES, _ICC_PROFILE = (
    0xBCC0,
    0xBCC1,
    0xBCC2,
    0xBCC3,
    0x8773,
)
_TYPE_BYTES = {3: 2, 4: 4, 8: 2, 9: 4, 11: 4}
# The last byte of a pixel format's GUID (ITU-T T.832, table A.6).
_GUID_START = bytes.fromhex("24c3dd6f034efe4bb1853d77768dc9")
_RGB_101010 = 0x14
_PACKED = (0x09, 0x0A, _RGB_101010)
_PREMULTIPLIED = (0x10, 0x17, 0x1A)
_PADDED = (0x0E, 0x1B, 0x40, 0x41, 0x42)
_READ_AS = {0x1B: 0x19, 0x42: 0x3A}
"""imagecodecs leaves no room for the padding of RGB floats, but does for an alpha in its place."""
_NOT_COLOUR = (0x1C, 0x1F, *range(0x20, 0x3A), 0x43, 0x44, 0x45, 0x46)
_EXIF_ORIENTATIONS = (1, 4, 2, 3, 6, 5, 7, 8)
_SHORT_SIZES, _HAS_MARGINS = 0x80, 0x20
# A macroblock of 16×16 costs more than a bit.
_MAX_PIXELS_PER_BYTE = 2048
_USUAL_PIXELS_PER_BYTE = 64
"""At the most. Photographs have under 10."""


def read(request: Request) -> Image:
    data = request.path.read_bytes()
    with decoding("JPEG XR"):
        tags = _tags(data)
        pixel_format = _pixel_format(tags)
        if pixel_format in _NOT_COLOUR:
            raise UnreadableError("JPEG XR files of inks or other channels are not supported")
        bare = _bare_file(data, tags, request)
        samples = np.atleast_3d(decoded_apart("jpegxr_decode", bare, lambda: request.progress(0)))
    if samples.dtype == bool:
        samples = samples * np.uint8(255)
    samples = samples[:, : _number(tags, _WIDTH), : 3 if pixel_format in _PADDED else 4]
    samples = upright(samples, _EXIF_ORIENTATIONS[_number(tags, _TRANSFORM) & 7])
    usual, white_code, notices = _SCRGB if samples.dtype.kind == "f" else SRGB_CODES, None, []
    if pixel_format == _RGB_101010:
        samples, white_code = samples >> 6, 1023
        usual = HDR10.in_place_of("It has a console's 10 bits and no profile")
    if samples.shape[2] == 4 and not samples[..., 3].any():
        samples, notices = samples[..., :3], ["Its alpha is 0 everywhere, and is left out."]
    image = image_from_samples(
        samples,
        from_profile(tags.get(_ICC_PROFILE), min(samples.shape[2], 3), usual),
        request.override,
        white_code=white_code,
        is_premultiplied=pixel_format in _PREMULTIPLIED,
        progress=request.stage(0.8, 1),
    )
    return replace(with_notices(image, *notices), file_format="JPEG XR")


def _tags(data: bytes) -> dict[int, bytes]:
    """Those of the first directory, which is laid out as a TIFF's is."""
    (start,) = struct.unpack_from("<I", data, 4)
    (count,) = struct.unpack_from("<H", data, start)
    tags = {}
    for at in range(start + 2, start + 2 + 12 * min(count, 256), 12):
        tag, kind, length, offset = struct.unpack_from("<HHII", data, at)
        size_bytes = min(length * _TYPE_BYTES.get(kind, 1), 2**22)
        offset = offset if size_bytes > 4 else at + 8
        tags[tag] = data[offset : offset + size_bytes]
    if len(tags.get(_PIXEL_FORMAT, b"")) != 16:
        raise ValueError("it names no pixel format")
    return tags


def _pixel_format(tags: dict[int, bytes]) -> int | None:
    guid = tags[_PIXEL_FORMAT]
    return guid[15] if guid.startswith(_GUID_START) else None


def _number(tags: dict[int, bytes], tag: int) -> int:
    return int.from_bytes(tags.get(tag, b"")[:4], "little")


def _bare_file(data: bytes, tags: dict[int, bytes], request: Request) -> bytes:
    """The checked pixels with no metadata, which jxrlib trusts blindly."""
    size = _number(tags, _WIDTH), _number(tags, _HEIGHT)
    start, alpha_start = _number(tags, _IMAGE_AT), _number(tags, _ALPHA_AT)
    planes = [data[start : start + _number(tags, _IMAGE_BYTES)]]
    if len(planes[0]) < _number(tags, _IMAGE_BYTES):
        raise UnreadableError("the JPEG XR file is truncated")
    planes += [data[alpha_start:]] if alpha_start else []  # Writers misstate its length.
    request.check_size(*size, size[0] * size[1] / _MAX_PIXELS_PER_BYTE)
    request.check_plausible(*size, _USUAL_PIXELS_PER_BYTE * len(planes[0]) / len(data))
    for plane in planes:
        if not plane.startswith(b"WMPHOTO\0"):
            raise ValueError("its pixels are missing")
        coded = struct.unpack_from(">HH" if plane[10] & _SHORT_SIZES else ">II", plane, 12)
        if sorted(side + 1 for side in coded) != sorted(size):
            raise ValueError("it states two sizes")
    if _pixel_format(tags) in _PACKED and size[0] % 2:
        planes[0], size = _widened(planes[0]), (size[0] + 1, size[1])
    guid_at = 8 + 2 + 12 * (3 + 2 * len(planes)) + 4
    entries = [(_PIXEL_FORMAT, 1, 16, guid_at), (_WIDTH, 4, 1, size[0]), (_HEIGHT, 4, 1, size[1])]
    at = guid_at + 16
    for plane, pair in zip(
        planes, [(_IMAGE_AT, _IMAGE_BYTES), (_ALPHA_AT, _ALPHA_BYTES)], strict=False
    ):
        entries += [(pair[0], 4, 1, at), (pair[1], 4, 1, len(plane))]
        at += len(plane)
    directory = b"".join(struct.pack("<HHII", *entry) for entry in entries)
    head = b"II\xbc\x01" + struct.pack("<IH", 8, len(entries))
    read_as = _READ_AS.get(_pixel_format(tags) or 0)
    guid = _GUID_START + bytes([read_as]) if read_as else tags[_PIXEL_FORMAT]
    return b"".join([head, directory, bytes(4), guid, *planes])


def _widened(plane: bytes) -> bytes:
    """With one more column of its last macroblocks: jxrlib shears packed pixels of an odd width."""
    if plane[10] & _HAS_MARGINS:
        raise ValueError("its packed pixels are cropped to an odd width")
    count = 2 if plane[10] & _SHORT_SIZES else 4
    wider = int.from_bytes(plane[12 : 12 + count]) + 1
    return plane[:12] + wider.to_bytes(count) + plane[12 + count :]
