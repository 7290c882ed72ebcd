"""The boxes of ISO/IEC 14496-12, which AVIF, HEIC and JPEG XL files are made of."""

import struct
from collections.abc import Iterator
from typing import NamedTuple


class Box(NamedTuple):
    kind: bytes
    kind_at: int
    start: int
    """Of its content."""
    end: int


def boxes(data: bytes, start: int = 0, end: int | None = None) -> Iterator[Box]:
    """Raises ValueError on coming to one that does not fit."""
    end = len(data) if end is None else end
    while start + 8 <= end:
        size, kind = struct.unpack_from(">I4s", data, start)
        head = 16 if size == 1 else 8
        size = int.from_bytes(data[start + 8 : start + 16]) if size == 1 else size or end - start
        if not head <= size <= end - start:
            raise ValueError("the file ends inside one of its parts")
        yield Box(kind, start + 4, start + head, start + size)
        start += size


class Fields:
    """Reads a box's big-endian numbers in turn. Raises ValueError at its end."""

    def __init__(self, data: bytes, box: Box) -> None:
        self._data, self.at, self._end = data, box.start, box.end

    def number(self, size_bytes: int) -> int:
        start, self.at = self.at, self.at + size_bytes
        if self.at > self._end:
            raise ValueError("one of its parts is cut short")
        return int.from_bytes(self._data[start : self.at])

    def version_and_flags(self) -> tuple[int, int]:
        return self.number(1), self.number(3)
