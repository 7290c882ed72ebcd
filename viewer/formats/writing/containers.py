"""Puts EXIF into files that their encoders have no argument for."""

import struct

from viewer.formats.decoding.boxes import boxes
from viewer.formats.heif.items import Items
from viewer.formats.notes.directories import HEADER, packed_directories, read_directory
from viewer.formats.notes.notes import Notes

_JXL_START = b"\0\0\0\x0cJXL \r\n\x87\n"
_EXIF_OFFSET = bytes(4)


def tiff_with(data: bytes, notes: Notes) -> bytes:
    """The first directory is written again at the end. BigTIFF, past 2 GiB, is left as it is."""
    if not notes or data[:4] != HEADER[:4]:
        return data
    at, (main, children) = len(data) + len(data) % 2, notes.directories()
    directories = packed_directories(read_directory(data, most_bytes=at) | main, children, at)
    return b"".join([data[:4], struct.pack("<I", at), data[8:], bytes(len(data) % 2), directories])


def jxl_with(data: bytes, exif: bytes) -> bytes:
    """ISO/IEC 18181-2."""
    if not exif:
        return data
    box = _box(b"Exif", _EXIF_OFFSET + exif)
    if data.startswith(_JXL_START):
        return data + box
    return _JXL_START + _box(b"ftyp", b"jxl \0\0\0\0jxl ") + box + _box(b"jxlc", data)


def avif_with(data: bytes, exif: bytes) -> bytes:
    """As one more item, which describes the picture (ISO/IEC 23008-12, annex A)."""
    if not exif:
        return data
    items, meta = Items(data), next(box for box in boxes(data) if box.kind == b"meta")
    pictures, content = items.of_kind(b"av01"), _EXIF_OFFSET + exif
    number = max(item.number for item in pictures) + 1
    parts = {box.kind: data[box.start : box.end] for box in boxes(data, meta.start + 4, meta.end)}
    entry = _box(b"infe", struct.pack(">B3xHH4s", 2, number, 0, b"Exif") + b"\0")
    parts[b"iinf"] = struct.pack(">4xH", len(pictures) + 1) + parts[b"iinf"][6:] + entry
    reference = _box(b"cdsc", struct.pack(">3H", number, 1, items.primary.number))
    parts[b"iref"] = parts.get(b"iref", bytes(4)) + reference
    extents = {item.number: item.extents[0] for item in pictures}
    extents[number] = len(data) + 8, len(data) + 8 + len(content)

    def packed_meta(shift: int) -> bytes:
        places = b"".join(
            struct.pack(">3H2I", item, 0, 1, start + shift, end - start)
            for item, (start, end) in extents.items()
        )
        located = parts | {b"iloc": struct.pack(">4xBxH", 0x44, len(extents)) + places}
        return _box(b"meta", bytes(4) + b"".join(_box(*part) for part in located.items()))

    start = meta.kind_at - 4
    grown = packed_meta(len(packed_meta(0)) - (meta.end - start))
    return data[:start] + grown + data[meta.end :] + _box(b"mdat", content)


def _box(kind: bytes, content: bytes) -> bytes:
    return struct.pack(">I4s", 8 + len(content), kind) + content
