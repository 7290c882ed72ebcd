"""TIFF's directories of tags, which EXIF is made of. Values stay bytes, so nothing alters them."""

import struct
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

HEADER = b"II*\0" + struct.pack("<I", 8)
ASCII, SHORT, LONG = 2, 3, 4
EXIF_POINTER, GPS_POINTER = 0x8769, 0x8825
# For each type: the bytes of one number, and the numbers of one value.
_UNITS = {1: (1, 1), 2: (1, 1), 3: (2, 1), 4: (4, 1), 5: (4, 2), 6: (1, 1), 7: (1, 1), 8: (2, 1)}
_UNITS |= {9: (4, 1), 10: (4, 2), 11: (4, 1), 12: (8, 1), 13: (4, 1), 129: (1, 1)}
_ENTRY = "HHI4s"
_MOST_ENTRIES = 512


class Value(NamedTuple):
    kind: int
    data: bytes
    """Little-endian."""

    @classmethod
    def text(cls, text: str) -> "Value":
        return cls(ASCII, text.encode(errors="replace") + b"\0")

    @classmethod
    def short(cls, number: int) -> "Value":
        return cls(SHORT, struct.pack("<H", number))

    def __str__(self) -> str:
        data = self.data.replace(b"\0", b" ").strip()
        try:
            return data.decode()
        except UnicodeDecodeError:
            return data.decode("latin-1")


Directory = dict[int, Value]


def read_directory(data: Any, pointer: Value | None = None, most_bytes: int = 2**15) -> Directory:
    """The first one, or the one pointed to. What is damaged or larger than that is left out."""
    order = {b"II": "<", b"MM": ">"}.get(bytes(data[:2]))
    found: Directory = {}
    try:
        # Some raw formats have a number of their own in place of 42. BigTIFF has 43.
        if not order or _at(data, 2, f"{order}H")[0] == 43:
            return found
        (at,) = _at(pointer.data, 0, "<I") if pointer else _at(data, 4, f"{order}I")
        for index in range(min(_at(data, at, f"{order}H")[0], _MOST_ENTRIES)):
            tag, kind, count, held = _at(data, at + 2 + 12 * index, order + _ENTRY)
            unit, numbers = _UNITS.get(kind, (0, 0))
            if 0 < (size := count * unit * numbers) <= most_bytes:
                (start,) = struct.unpack(f"{order}I", held)
                if len(content := held[:size] if size <= 4 else data[start : start + size]) == size:
                    swapped = np.frombuffer(content, f"{order}u{unit}").astype(f"<u{unit}")
                    found[tag] = Value(kind, swapped.tobytes())
    except struct.error:
        pass
    return found


def _at(data: Any, start: int, layout: str) -> tuple[Any, ...]:
    return struct.unpack(layout, data[start : start + struct.calcsize(layout)])


def packed_directories(main: Directory, children: Mapping[int, Directory], at: int) -> bytes:
    """`main`, and behind it those that it points to by these tags, for an even place in a file."""
    pointers = {tag: Value(LONG, bytes(4)) for tag, child in children.items() if child}
    behind, start = b"", at + len(_packed(main | pointers, at))
    for tag in pointers:
        pointers[tag] = Value(LONG, struct.pack("<I", start + len(behind)))
        behind += _packed(children[tag], start + len(behind))
    return _packed(main | pointers, at) + behind


def _packed(directory: Directory, at: int) -> bytes:
    entries, values, values_at = b"", b"", at + 6 + 12 * len(directory)
    for tag, (kind, data) in sorted(directory.items()):
        unit, numbers = _UNITS[kind]
        held = data if len(data) <= 4 else struct.pack("<I", values_at + len(values))
        entries += struct.pack(f"<{_ENTRY}", tag, kind, len(data) // (unit * numbers), held)
        values += (data + bytes(len(data) % 2)) * (len(data) > 4)
    return struct.pack("<H", len(directory)) + entries + bytes(4) + values
