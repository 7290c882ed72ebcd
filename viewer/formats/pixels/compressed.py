"""8-bit codes that are held losslessly compressed, at about a third of their size."""

import functools
import itertools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import imagecodecs
import numpy as np

from viewer.formats.pixels.bands import row_bands, run_in_parallel
from viewer.formats.pixels.packing import packed
from viewer.records import record


@record(eq=False)
class CompressedCodes:
    """Acts as an (h, w, c) array. Slicing gives a view, and `np.asarray` unpacks only that."""

    unpacked: Callable[[int], np.ndarray]
    """The band of this number."""
    band_rows: int
    rows: range
    columns: range
    channel_count: int
    nbytes: int

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.rows), len(self.columns), self.channel_count

    def __getitem__(self, index: slice | tuple[slice, ...]) -> "CompressedCodes":
        rows, columns, *_ = *(index if isinstance(index, tuple) else (index,)), slice(None)
        return replace(self, rows=self.rows[rows], columns=self.columns[columns])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        codes, columns = np.empty(self.shape, np.uint8), self.columns
        across = slice(columns.start, columns.stop if columns.stop >= 0 else None, columns.step)
        for line, row in zip(codes if columns else (), self.rows, strict=False):
            line[...] = self.unpacked(row // self.band_rows)[row % self.band_rows, across]
        return codes


def compressed(codes: np.ndarray) -> CompressedCodes:
    """Each row is kept as its difference from the row above, which is small in a photograph."""
    height, width, channel_count = codes.shape
    bands, stored = row_bands(height, width), dict[int, bytes]()

    def pack(number: int) -> None:
        changes = np.diff(packed(codes[bands[number]]), axis=0, prepend=np.uint8(0))
        stored[number] = bytes(imagecodecs.zstd_encode(changes.tobytes(), level=1))

    @functools.lru_cache(maxsize=2)
    def unpacked(number: int) -> np.ndarray:
        changes = np.frombuffer(imagecodecs.zstd_decode(stored[number]), np.uint8)
        band = changes.reshape(-1, width, channel_count).copy()
        for above, line in itertools.pairwise(band):  # Several times as quick as cumsum.
            line += above
        return band

    run_in_parallel(pack, range(len(bands)))
    size_bytes = sum(map(len, stored.values()))
    return CompressedCodes(
        unpacked, bands[0].stop, range(height), range(width), channel_count, size_bytes
    )
