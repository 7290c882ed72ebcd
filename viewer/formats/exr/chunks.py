"""Find the chunks of an OpenEXR part, and repack any rectangle of them as a small file.

The library decodes those small files. That way only the wanted part is decoded, a file with a
hundred channels is never in memory whole, there is progress to report, and a file that is
still being written gives up the chunks it has.
"""

import itertools
import math
import struct
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from viewer.formats.decoding.request import UnreadableError
from viewer.formats.exr.header import (
    DEEP_FLAG,
    LONG_NAMES_FLAG,
    MAGIC,
    MULTIPART_FLAG,
    TILED_FLAG,
    Attribute,
    Part,
    Window,
)
from viewer.records import record

_ONE_LEVEL, _RIPMAP = 0, 2


@record
class Block:
    """A rectangle of chunks that are all in the file."""

    window: Window
    offsets: np.ndarray
    """(rows, columns): where each chunk starts."""


@record
class _Chunk:
    part: Part
    place: tuple[int, int] | None
    """Row and column in the part's grid; None in the smaller levels of a mip-map."""
    sizes: bytes
    """The size fields, which stand between the coordinates and the payload."""
    payload_bytes: int


def locate_chunks(file: BinaryIO, size_bytes: int, parts: list[Part], part: Part) -> np.ndarray:
    """File offsets on the part's chunk grid, 0 where absent. The file is at its first table."""
    counts = [_chunk_count(each) for each in parts]
    rows, columns = part.chunk_grid
    tables_start = file.tell()
    tables_end = tables_start + 8 * sum(counts)
    if tables_end >= size_bytes or counts[part.index] < rows * columns:
        raise no_pixels()
    file.seek(tables_start + 8 * sum(counts[: part.index]))
    offsets = np.frombuffer(file.read(8 * rows * columns), "<i8").reshape(rows, columns).copy()
    is_plausible = tables_end <= offsets.min() and offsets.max() < size_bytes
    if is_plausible and _read_chunk_head(file, int(offsets.max()), size_bytes, parts):
        return offsets

    # Writers fill the table in last. Without it, each chunk leads to the next.
    offsets[...] = 0
    position = tables_end
    for _ in range(sum(counts)):
        chunk = _read_chunk_head(file, position, size_bytes, parts)
        if not chunk:
            break
        if chunk.part is part and chunk.place:
            offsets[chunk.place] = position
        position = file.tell() + chunk.payload_bytes
    return offsets


def no_pixels() -> UnreadableError:
    return UnreadableError(
        "truncated or damaged: the file holds none of the pixels that its OpenEXR header promises"
    )


def plan_blocks(part: Part, offsets: np.ndarray, block_pixels: int) -> list[Block]:
    """Cover the chunks that are present with blocks of about `block_pixels`."""
    chunk_width, chunk_height = part.chunk_size
    data = part.data_window
    # A block has to start on a row that subsampled channels have.
    row_step = math.lcm(*(channel.y_sampling for channel in part.channels.values()))
    row_step //= math.gcd(row_step, chunk_height)
    max_rows = max(1, block_pixels // (data.width * chunk_height * row_step)) * row_step

    def block(rows: slice, columns: slice) -> Block:
        left, top = columns.start * chunk_width, rows.start * chunk_height
        width = min(columns.stop * chunk_width, data.width) - left
        height = min(rows.stop * chunk_height, data.height) - top
        window = Window(data.left + left, data.top + top, width, height)
        return Block(window, offsets[rows, columns])

    is_present = offsets > 0
    is_whole_row = np.asarray(is_present.all(axis=1))
    blocks = []
    for first, last in _runs(is_whole_row):
        first, last = first + -first % row_step, last - last % row_step
        for top in range(first, last, max_rows):
            blocks.append(block(slice(top, min(top + max_rows, last)), slice(0, offsets.shape[1])))
    for row in np.flatnonzero(is_present.any(axis=1) & ~is_whole_row).tolist():
        blocks += [block(slice(row, row + 1), slice(*run)) for run in _runs(is_present[row])]
    return blocks


def repack(file: BinaryIO, size_bytes: int, parts: list[Part], part: Part, block: Block) -> bytes:
    """A single-part, single-level file whose data window is the block."""
    header = _block_header(part, block)
    chunk_width, chunk_height = part.chunk_size
    first_row = (block.window.top - part.data_window.top) // chunk_height
    first_column = (block.window.left - part.data_window.left) // chunk_width
    position = len(header) + 8 * block.offsets.size
    table, pieces = [], []
    places = itertools.product(*map(range, block.offsets.shape))
    for (row, column), offset in zip(places, block.offsets.ravel().tolist(), strict=True):
        chunk = _read_chunk_head(file, offset, size_bytes, parts)
        place = (first_row + row, first_column + column)
        if not chunk or chunk.part is not part or chunk.place != place:
            raise UnreadableError("damaged OpenEXR file: a chunk is not where the table says")
        if part.is_tiled:
            head = struct.pack("<4i", column, row, 0, 0) + chunk.sizes
        else:
            head = struct.pack("<i", block.window.top + row * chunk_height) + chunk.sizes
        table.append(position)
        pieces += [head, file.read(chunk.payload_bytes)]
        position += len(head) + chunk.payload_bytes
    return b"".join([header, struct.pack(f"<{len(table)}Q", *table), *pieces])


def _read_chunk_head(
    file: BinaryIO, offset: int, size_bytes: int, parts: list[Part]
) -> _Chunk | None:
    """Leave the file at the payload. None unless a whole chunk lies at `offset`."""
    file.seek(offset)
    index = int.from_bytes(file.read(4), "little") if parts[0].file_flags & MULTIPART_FLAG else 0
    if index >= len(parts):
        return None
    part = parts[index]
    layout = ("<4i" if part.is_tiled else "<i") + ("3Q" if part.is_deep else "I")
    head = file.read(struct.calcsize(layout))
    if len(head) != struct.calcsize(layout):
        return None
    fields = struct.unpack(layout, head)
    payload_bytes = fields[-3] + fields[-2] if part.is_deep else fields[-1]
    if not 0 < payload_bytes <= size_bytes - file.tell():
        return None
    if part.is_tiled:
        column, row, is_smaller_level = fields[0], fields[1], any(fields[2:4])
    else:
        column, is_smaller_level = 0, False
        row, misalignment = divmod(fields[0] - part.data_window.top, part.chunk_size[1])
        if misalignment:
            return None
    if not (0 <= row < part.chunk_grid[0] and 0 <= column < part.chunk_grid[1]):
        return None
    sizes = head[16 if part.is_tiled else 4 :]
    return _Chunk(part, None if is_smaller_level else (row, column), sizes, payload_bytes)


def _chunk_count(part: Part) -> int:
    rows, columns = part.chunk_grid
    mode = part.attributes["tiles"].value[8] if part.is_tiled else _ONE_LEVEL
    level_mode, rounds_up = mode & 0xF, mode >> 4
    if level_mode == _ONE_LEVEL:
        return rows * columns

    def tile_counts(size: int, tile_size: int, longest: int) -> list[int]:
        level_count = (longest - 1).bit_length() + 1 if rounds_up else longest.bit_length()
        sizes = (-(-size >> level) if rounds_up else size >> level for level in range(level_count))
        return [-(-max(level_size, 1) // tile_size) for level_size in sizes]

    _, _, width, height = part.data_window
    tile_width, tile_height = part.chunk_size
    if level_mode == _RIPMAP:
        across, down = (
            tile_counts(width, tile_width, width),
            tile_counts(height, tile_height, height),
        )
        return sum(across) * sum(down)
    longest = max(width, height)
    across, down = (
        tile_counts(width, tile_width, longest),
        tile_counts(height, tile_height, longest),
    )
    return sum(a * d for a, d in zip(across, down, strict=True))


def _block_header(part: Part, block: Block) -> bytes:
    window = Attribute("box2i", block.window.packed())
    one = Attribute("float", struct.pack("<f", 1))
    channels = (name.encode() + b"\0" + fields for name, fields in part.channel_entries)
    attributes = {
        "channels": Attribute("chlist", b"".join([*channels, b"\0"])),
        "compression": part.attributes["compression"],
        "dataWindow": window,
        "displayWindow": window,
        "lineOrder": Attribute("lineOrder", b"\0"),
        "pixelAspectRatio": one,
        "screenWindowCenter": Attribute("v2f", bytes(8)),
        "screenWindowWidth": one,
    }
    flags = 2 | LONG_NAMES_FLAG
    if part.is_tiled:
        attributes["tiles"] = Attribute("tiledesc", struct.pack("<IIx", *part.chunk_size))
    if part.is_deep:
        flags |= DEEP_FLAG
        attributes["name"] = Attribute("string", b"deep")
        attributes["type"] = Attribute("string", b"deeptile" if part.is_tiled else b"deepscanline")
        attributes["version"] = Attribute("int", struct.pack("<i", 1))
        attributes["chunkCount"] = Attribute("int", struct.pack("<i", block.offsets.size))
    elif part.is_tiled:
        flags |= TILED_FLAG
    packed = (
        f"{name}\0{type_name}\0".encode() + struct.pack("<I", len(value)) + value
        for name, (type_name, value) in attributes.items()
    )
    return b"".join([MAGIC, struct.pack("<I", flags), *packed, b"\0"])


def _runs(flags: np.ndarray) -> Iterator[tuple[int, int]]:
    """Start and stop of each run of true flags."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return zip(edges[::2], edges[1::2], strict=True)
