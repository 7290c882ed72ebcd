"""The segments in front of a JPEG's pixels, and the further JPEGs that follow the first."""

import itertools
import re
import struct
from collections.abc import Iterator

START = b"\xff\xd8"
APP1, APP2, APP13 = 0xE1, 0xE2, 0xED
JFIF_END = 20
EXIF = (APP1, b"Exif\0\0")
PHOTOSHOP = (APP13, b"Photoshop 3.0\0")
XMP = (APP1, b"http://ns.adobe.com/xap/1.0/\0")
ISO_GAIN_MAP = (APP2, b"urn:iso:std:iso:ts:21496:-1\0")
MULTI_PICTURE = (APP2, b"MPF\0")
ICC = (APP2, b"ICC_PROFILE\0")
_START_OF_SCAN = 0xDA
_MAX_FURTHER_PICTURES = 32

Kind = tuple[int, bytes]
"""A segment's marker, and the name that it starts with."""


class Header:
    """Of the JPEG at `start`. Damage ends it quietly: the decoder will name that."""

    def __init__(self, data: bytes, start: int = 0) -> None:
        self.start, self.end = start, start + len(START)
        self._segments: list[tuple[int, bytes]] = []
        while data[self.end : self.end + 1] == b"\xff" and self.end + 4 <= len(data):
            marker, length = struct.unpack_from(">xBH", data, self.end)
            if marker == _START_OF_SCAN or length < 2:
                break
            self._segments.append((marker, data[self.end + 4 : self.end + 2 + length]))
            self.end += 2 + length

    def all(self, kind: Kind) -> list[bytes]:
        marker, name = kind
        return [
            content[len(name) :]
            for each, content in self._segments
            if each == marker and content.startswith(name)
        ]


def further_headers(data: bytes, first: Header) -> Iterator[Header]:
    """Found by their start marker, which coded pixels cannot hold: editors spoil the index."""
    starts = re.compile(re.escape(START) + b"\xff").finditer(data, first.end)
    for match in itertools.islice(starts, _MAX_FURTHER_PICTURES):
        yield Header(data, match.start())


def with_segments(jpeg: bytes, segments: bytes) -> bytes:
    """For one of our own, which starts with JFIF's."""
    return jpeg[:JFIF_END] + segments + jpeg[JFIF_END:]


def packed_segment(kind: Kind, content: bytes) -> bytes:
    marker, name = kind
    return struct.pack(">BBH", 0xFF, marker, 2 + len(name) + len(content)) + name + content
