"""Where each format keeps its notes. Damaged ones are no reason to refuse a picture."""

import html
import re
import struct
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import BinaryIO

from viewer.formats.decoding.boxes import boxes
from viewer.formats.decoding.request import UnreadableError
from viewer.formats.heif.items import Items
from viewer.formats.jpeg.segments import EXIF, PHOTOSHOP, XMP, Header
from viewer.formats.notes.directories import Value, read_directory
from viewer.formats.notes.notes import TEXT_TAGS, Notes
from viewer.formats.png.chunks import ancillary_chunks

_XMP_NAMES = {"Description": "description", "Author": "creator", "Copyright": "rights"}
_IPTC_NUMBERS = {"Description": 120, "Author": 80, "Copyright": 116}
_METADATA_NAMES = {"Description": "comments", "Author": "Artist", "Copyright": "owner"}
"""Beside their own: those of OpenEXR and of TIFF."""
_XMP_TAG, _PNG_XMP_KEY = 700, "XML:com.adobe.xmp"
_MOST_XMP_BYTES = 2**20


def notes_of(path: Path, file_format: str, metadata: Mapping[str, str]) -> Notes:
    """Description, author and copyright are XMP's, or else EXIF's, or else any other."""
    notes, xmp = Notes(), metadata.get(_PNG_XMP_KEY, "").encode(errors="replace")
    if find := _FINDERS.get(file_format):
        try:
            with path.open("rb") as file:
                notes, own_xmp = find(file)
            xmp = own_xmp or xmp
        except (OSError, ValueError, KeyError, struct.error, UnreadableError):
            pass
    plain = {
        name: metadata.get(name) or metadata.get(_METADATA_NAMES[name], "") for name in TEXT_TAGS
    }
    return notes.with_texts(plain | notes.texts).with_texts(_xmp_texts(xmp))


def _from_exif(data: bytes) -> Notes:
    return Notes.from_exif(data.removeprefix(EXIF[1]))


def _from_box(content: bytes) -> Notes:
    return _from_exif(content[4 + int.from_bytes(content[:4]) :])


def _in_jpeg(file: BinaryIO) -> tuple[Notes, bytes]:
    header = Header(file.read(_MOST_XMP_BYTES))
    notes, records = _from_exif(b"".join(header.all(EXIF)[:1])), b"".join(header.all(PHOTOSHOP))
    return notes.with_texts(_iptc_texts(records) | notes.texts), b"".join(header.all(XMP))


def _in_png(file: BinaryIO) -> tuple[Notes, bytes]:
    return _from_exif(dict(ancillary_chunks(file)).get(b"eXIf", b"")), b""


class _Slices:
    """Of a file that may be huge. A memory map would crash if a renderer rewrote it meanwhile."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file

    def __getitem__(self, part: slice) -> bytes:
        self._file.seek(part.start or 0)
        return self._file.read(part.stop - (part.start or 0))


def _in_tiff(file: BinaryIO) -> tuple[Notes, bytes]:
    data = _Slices(file)
    xmp = read_directory(data, most_bytes=_MOST_XMP_BYTES).get(_XMP_TAG)
    return Notes.from_exif(data), xmp.data if xmp else b""


def _in_webp(file: BinaryIO) -> tuple[Notes, bytes]:
    data, at, chunks = file.read(), 12, {}
    while at + 8 <= len(data):
        kind, size = struct.unpack_from("<4sI", data, at)
        chunks[kind], at = slice(at + 8, at + 8 + size), at + 8 + size + size % 2
    exif, xmp = (data[chunks.get(kind, slice(0))] for kind in (b"EXIF", b"XMP "))
    return _from_exif(exif), xmp


def _in_heif(file: BinaryIO) -> tuple[Notes, bytes]:
    items = Items(file.read())
    exif, xmp = (
        [items.content(each) for each in items.of_kind(kind)[:4]] for kind in (b"Exif", b"mime")
    )
    return _from_box(b"".join(exif[:1])), b"".join(xmp)


def _in_jxl(file: BinaryIO) -> tuple[Notes, bytes]:
    import imagecodecs

    data, found = file.read(), {}
    for box in boxes(data):
        is_packed = box.kind == b"brob"
        kind = data[box.start : box.start + 4] if is_packed else box.kind
        if kind in (b"Exif", b"xml "):
            content = data[box.start + 4 * is_packed : box.end]
            try:
                found[kind] = (
                    bytes(imagecodecs.brotli_decode(content, out=_MOST_XMP_BYTES))
                    if is_packed
                    else content
                )
            except RuntimeError:
                continue
    return _from_box(found.get(b"Exif", b"")), found.get(b"xml ", b"")


def _xmp_texts(xmp: bytes) -> dict[str, str]:
    """All of the authors, and the others in their first language."""
    text, found = xmp[:_MOST_XMP_BYTES].decode(errors="replace"), {}
    for name, element in _XMP_NAMES.items():
        inside = text.partition(f"<dc:{element}>")[2].partition(f"</dc:{element}>")[0]
        items = re.findall(r"<rdf:li[^<>]*>([^<]*)</", inside)
        found[name] = html.unescape("; ".join(items if name == "Author" else items[:1]))
    return found


def _iptc_texts(records: bytes) -> dict[str, str]:
    found = {}
    for name, number in _IPTC_NUMBERS.items():
        if rest := records.partition(b"8BIM\4\4")[2].partition(bytes([0x1C, 2, number]))[2]:
            found[name] = str(Value(0, rest[2 : 2 + int.from_bytes(rest[:2])]))
    return found


_FINDERS: dict[str, Callable[[BinaryIO], tuple[Notes, bytes]]] = {
    "JPEG": _in_jpeg,
    "PNG": _in_png,
    "TIFF": _in_tiff,
    "camera raw": _in_tiff,
    "WebP": _in_webp,
    "AVIF": _in_heif,
    "HEIC": _in_heif,
    "JPEG XL": _in_jxl,
}
