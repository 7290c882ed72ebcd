"""The samples of a TIFF page, a strip or tile at a time, so that wide ones are never held whole."""

import math
from collections.abc import Callable
from io import BufferedReader
from typing import Any

import imagecodecs
import numpy as np

from viewer.colour import float32_saturating
from viewer.formats.decoding.exif import ORIENTATION_TAG, upright
from viewer.formats.decoding.request import UnreadableError
from viewer.formats.pixels.arrays import read_values
from viewer.formats.pixels.bands import THREAD_COUNT

_READ_BUFFER_BYTES = 2**23


def read_samples(file: BufferedReader, page: Any, progress: Callable[[float], None]) -> np.ndarray:
    """(h, w, c): unsigned codes of up to 16 bits and halves as they are, all else as float32."""
    is_kept = page.dtype.kind in "buf" and page.dtype.itemsize <= 2
    dtype = page.dtype if is_kept else np.dtype(np.float32)
    if page.is_final:  # One uncompressed run, which may well be a single strip.
        file.seek(page.dataoffsets[0])
        stored_type = page.dtype.newbyteorder(page.parent.byteorder)
        stored = read_values(file, stored_type, dtype, math.prod(page.shaped), progress)
        stored = stored.reshape(page.shaped)
    else:
        stored = _read_segments(page, dtype, progress)
    # The axes are planes, depth, rows, columns and interleaved samples.
    samples = np.moveaxis(stored[:, 0, ..., 0], 0, 2) if len(stored) > 1 else stored[0, 0]
    return samples.astype(np.uint8) if samples.dtype == bool else samples


def read_log_samples(file: BufferedReader, page_index: int) -> np.ndarray:
    """A page of a LogLuv file as XYZ, or of a LogL file as Y."""
    file.seek(0)
    samples = imagecodecs.tiff_decode(file.read(), index=page_index)
    if samples.dtype == np.float32:
        return samples
    if samples.dtype.itemsize != 2 or samples.ndim > 2:
        raise UnreadableError("damaged TIFF: its sample format is not that of LogLuv or LogL")
    # LogL comes back as stored: a sign, and 256 steps a stop from 2^-64, where 0 is black.
    steps = np.arange(2**15)
    magnitudes = np.where(steps > 0, np.exp2((steps + 0.5) / 256 - 64), 0)
    return np.concatenate([magnitudes, -magnitudes], dtype=np.float32)[samples.view(np.uint16)]


def read_subsampled(file: BufferedReader, page: Any) -> np.ndarray:
    """YCbCr whose chroma has fewer samples, as 8-bit RGB from libtiff."""
    file.seek(0)
    codes = imagecodecs.tiff_decode(file.read(), index=page.index, asrgb=True)[..., :3]
    # libtiff has applied the orientation's flips, but not its turn.
    return upright(codes, (int(page.tags.valueof(ORIENTATION_TAG, 1)) - 1) % 4 + 1)


def _read_segments(page: Any, dtype: np.dtype, progress: Callable[[float], None]) -> np.ndarray:
    stored = np.zeros(page.shaped, dtype)

    def place(decoded: tuple[np.ndarray | None, tuple[int, ...], tuple[int, ...]]) -> None:
        segment, (plane, front, top, left, _), _ = decoded
        if segment is None:  # Sparse files leave empty tiles out.
            return
        depth, height, width = segment.shape[:3]
        target = stored[plane, front : front + depth, top : top + height, left : left + width]
        inside = segment[tuple(map(slice, target.shape))]
        target[...] = float32_saturating(inside) if inside.itemsize > 4 else inside

    steps = page.segments(
        func=place, maxworkers=THREAD_COUNT, sort=True, buffersize=_READ_BUFFER_BYTES
    )
    for done, _ in enumerate(steps, start=1):
        progress(done / len(page.dataoffsets))
    return stored
