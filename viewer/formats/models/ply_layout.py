"""Check a PLY's length against its header, and give all its faces the same number of corners.

trimesh takes the first face's size for all, while exporters mix triangles with quads.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Any, Literal

from viewer.formats.decoding.request import UnreadableError
from viewer.records import record

_BYTES = {
    name: size
    for size, names in (
        (1, "char uchar int8 uint8"),
        (2, "short ushort int16 uint16 float16"),
        (4, "int uint int32 uint32 float float32"),
        (8, "double int64 uint64 float64"),
    )
    for name in names.split()
}
_TRUNCATED = "truncated or damaged: it holds less than its header promises"
_VALUES_PER_CORNER = {"vertex_indices": 1, "vertex_index": 1, "texcoord": 2}


@dataclass
class _Element:
    name: str
    count: int
    properties: list[list[str]] = field(default_factory=list)
    """Each is [type, name] or ["list", type of the length, type, name]."""


@record
class _Coding:
    """A body is a sequence of units: bytes if it is binary, and words if it is text."""

    units: Callable[[str], int]
    """How many a value of this type takes."""
    to_int: Callable[[Any], int]
    from_int: Callable[[int, int], Sequence[Any]]


def in_uniform_rows(header: str, body: bytes) -> bytes:
    """The file with only its vertices and faces. Faces of mixed sizes become triangles."""
    encoding, elements = _parse_header(header)
    order: Literal["big", "little"] = "big" if "big" in encoding else "little"
    binary = _Coding(
        _BYTES.__getitem__,
        lambda units: int.from_bytes(units, order),
        lambda value, size: value.to_bytes(size, order),
    )
    text = _Coding(lambda kind: 1, lambda units: int(units[0]), lambda value, _: [b"%d" % value])
    is_text = encoding == "ascii"
    coding, units = (text, body.split()) if is_text else (binary, body)
    lines, blocks, start = ["ply", f"format {encoding} 1.0"], [], 0
    for element in elements:
        if not (element.count and element.properties):
            continue
        block, count, start = _uniform(element, units, start, coding)
        if element.name not in ("vertex", "face") or not count:
            continue
        if is_text and count == 1 and sum(words[0] == "list" for words in element.properties) > 1:
            block, count = [*block, *block], 2  # trimesh loses a dimension of such a lone row.
        lines.append(f"element {element.name} {count}")
        lines += [" ".join(["property", *words]) for words in element.properties]
        if is_text:
            rows = zip(*[iter(block)] * (len(block) // count), strict=True)
            blocks.append(b"\n".join(map(b" ".join, rows)) + b"\n")
        else:
            blocks.append(bytes(block))
    return b"".join(["\n".join([*lines, "end_header\n"]).encode(), *blocks])


def _parse_header(header: str) -> tuple[str, list[_Element]]:
    encoding, elements = "", []
    for keyword, *words in filter(None, map(str.split, header.lower().splitlines())):
        if keyword == "format":
            encoding = words[0]
        elif keyword == "element":
            elements.append(_Element(words[0], max(int(words[1]), 0)))
        elif keyword == "property":
            elements[-1].properties.append(words)
    if encoding not in ("ascii", "binary_little_endian", "binary_big_endian"):
        raise UnreadableError("damaged: the PLY header names no known format")
    return encoding, elements


def _fields(
    element: _Element, units: Sequence[Any], start: int, coding: _Coding
) -> Iterator[tuple[int, int, int]]:
    """For each property of one row: where it starts, where its values start, and its end."""
    for words in element.properties:
        values, length = start, 1
        if words[0] == "list":
            values += coding.units(words[1])
            length = coding.to_int(units[start:values]) if values <= len(units) else -1
        end = values + length * coding.units(words[-2])
        if length < 0 or end > len(units):
            raise UnreadableError(_TRUNCATED)
        yield start, values, end
        start = end


def _uniform(
    element: _Element, units: Sequence[Any], start: int, coding: _Coding
) -> tuple[Sequence[Any], int, int]:
    """The element's rows, their number, and where the next element starts."""
    first = list(_fields(element, units, start, coding))
    row_units = first[-1][2] - start
    end = start + element.count * row_units
    lengths = (units[at:end:row_units] for begin, values, _ in first for at in range(begin, values))
    if end <= len(units) and all(len(set(column)) == 1 for column in lengths):
        return units[start:end], element.count, end

    # Only the lists that describe corners can be cut into triangles; others are dropped.
    is_kept = [
        words[0] != "list" or words[-1] in _VALUES_PER_CORNER for words in element.properties
    ]
    kept = list(compress(element.properties, is_kept))
    block: Any = bytearray() if isinstance(units, bytes) else []
    count = 0
    for _ in range(element.count):
        fields = list(_fields(element, units, start, coding))
        start = fields[-1][2]
        for row in _rows(kept, list(compress(fields, is_kept)), units, coding):
            block += row
            count += 1
    element.properties = kept
    return block, count, start


def _rows(
    properties: list[list[str]],
    fields: list[tuple[int, int, int]],
    units: Sequence[Any],
    coding: _Coding,
) -> Iterator[Any]:
    """One row as a fan of triangles; as it is, if it has no corners."""
    steps = [_VALUES_PER_CORNER.get(words[-1], 0) * coding.units(words[-2]) for words in properties]
    pairs = list(zip(steps, fields, strict=True))
    corners = min(((end - values) // step for step, (_, values, end) in pairs if step), default=3)
    for second in range(1, corners - 1):
        row: Any = units[:0]
        for words, (step, (begin, values, end)) in zip(properties, pairs, strict=True):
            if step:
                row += coding.from_int(3 * _VALUES_PER_CORNER[words[-1]], values - begin)
                row += units[values : values + step]
                row += units[values + second * step : values + (second + 2) * step]
            else:
                row += units[begin:end]
        yield row
