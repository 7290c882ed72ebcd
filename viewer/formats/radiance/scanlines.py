"""Radiance's three scanline codings, which one file may mix.

imagecodecs decodes runs of new-style scanlines. What it cannot, which is the old run-length
coding, mixtures and damage, is done here a scanline at a time.
"""

import math
import re

import imagecodecs
import numpy as np

from viewer.formats.decoding.request import UnreadableError
from viewer.formats.pixels.bands import row_bands

NEW_CODING_LENGTHS = range(8, 0x8000)

_LONGEST_RUN = 127
# The value of one mantissa step for each exponent byte; exponent 0 is black.
_STEP_BY_EXPONENT = np.ldexp(np.arange(256) > 0, np.arange(256) - 136, dtype=np.float32)
_FLOAT32_EXPONENT_BITS = np.uint32(0x7F800000)
_OLD_RUN_MANTISSAS = 0x010101
# No pixel looks like this: its largest mantissa would be under 128.
_ANY_MARKER = re.compile(rb"\x02\x02[\x00-\x7f].", re.DOTALL)
_NEW_CODING_MAX_PIXELS_PER_BYTE = 16


def new_coding_marker(length: int) -> bytes | None:
    return b"\2\2" + length.to_bytes(2) if length in NEW_CODING_LENGTHS else None


def least_scanline_bytes(length: int, *, is_new_coding: bool) -> int:
    if is_new_coding:
        return 4 + 4 * 2 * math.ceil(length / _LONGEST_RUN)
    return 4 * (1 + math.ceil((length - 1).bit_length() / 8))


def could_hold(data: bytes, start: int, pixel_count: int) -> bool:
    """Whether there are enough bytes, or enough old-style repeats, for so many pixels."""
    missing = pixel_count - _NEW_CODING_MAX_PIXELS_PER_BYTE * (len(data) - start)
    words = np.frombuffer(data, "<u4", (len(data) - start) // 4, start)
    for span in row_bands(len(words), 1):
        if missing <= 0:
            break
        # Overlap, since a repeat's count depends on the words before it.
        missing -= int(_old_counts(words[max(span.start - 4, 0) : span.stop], 2**40)[1].sum())
    return missing <= 0


def decode_scanlines(data: bytes, start: int, out: np.ndarray) -> int:
    """Fill (count, length, 3) float32 with (mantissa + 0.5) steps; return where the data ends."""
    count, length = out.shape[:2]
    marker = new_coding_marker(length)
    if marker and data.startswith(marker, start):
        end = _decode_with_library(data, start, marker, out)
        if end is not None:
            return end
    rgbe = _flat_scanlines(data, start, count, length)
    if rgbe is not None:
        end = start + rgbe.nbytes
    else:
        rgbe, end = np.empty((count, length, 4), np.uint8), start
        for scanline in rgbe:
            is_new = marker and data.startswith(marker, end)
            if marker and not is_new and _ANY_MARKER.match(data, end):
                raise UnreadableError("damaged Radiance picture: a scanline has the wrong length")
            end = (_decode_new if is_new else _decode_old)(data, end, scanline)
    np.add(rgbe[..., :3], np.float32(0.5), out=out)
    out *= _STEP_BY_EXPONENT[rgbe[..., 3:]]
    return end


def _decode_with_library(data: bytes, start: int, marker: bytes, out: np.ndarray) -> int | None:
    # The library wants exactly these scanlines. Counting markers finds their end, unless the
    # pixels happen to spell one; then it finds too little or too much, and says so.
    end = start
    for _ in range(len(out)):
        end = data.find(marker, end + len(marker))
        if end < 0:
            end = len(data)
            break
    try:
        imagecodecs.rgbe_decode(data[start:end], header=False, rle=True, out=out)
    except (imagecodecs.RgbeError, ValueError):
        return None
    _add_half_step(out)
    return end


def _add_half_step(rgb: np.ndarray) -> None:
    """The library leaves out the 0.5. The largest mantissa is 128..255, which gives the step."""
    largest = np.maximum(rgb[..., 0], rgb[..., 1])
    np.maximum(largest, rgb[..., 2], out=largest)
    bits = largest.view(np.uint32)
    bits &= _FLOAT32_EXPONENT_BITS
    largest *= np.float32(0.5 / 128)
    for channel in range(3):
        rgb[..., channel] += largest


def _flat_scanlines(data: bytes, start: int, count: int, length: int) -> np.ndarray | None:
    if len(data) - start < 4 * count * length:
        return None
    words = np.frombuffer(data, "<u4", count * length, start).reshape(count, length)
    marker = new_coding_marker(length)
    if marker and (words[:, 0] & 0x80FFFF == 0x0202).any():
        return None
    if _is_old_run(words).any():
        return None
    return words.view(np.uint8).reshape(count, length, 4)


def _is_old_run(words: np.ndarray) -> np.ndarray:
    return words & 0xFFFFFF == _OLD_RUN_MANTISSAS


def _old_counts(words: np.ndarray, limit: int) -> tuple[np.ndarray, np.ndarray]:
    """For each word: the index of the pixel that it stands for, and how many times."""
    is_run, index = _is_old_run(words), np.arange(len(words))
    last_pixel = np.maximum.accumulate(np.where(is_run, 0, index))
    shift = 8 * np.clip(index - last_pixel - 1, 0, 4)
    counts = np.where(is_run, (words >> 24).astype(np.int64) << shift, 1)
    return last_pixel, np.minimum(counts, limit)


def _decode_old(data: bytes, start: int, out: np.ndarray) -> int:
    """Pixels, where (1, 1, 1, n) repeats the last one; each further such word counts 256-fold."""
    length = len(out)
    words = np.frombuffer(data, "<u4", min(length, (len(data) - start) // 4), start)
    if _is_old_run(words[:1]).any():
        raise UnreadableError("damaged Radiance picture: a scanline starts with a repeat")
    last_pixel, counts = _old_counts(words, length + 1)
    totals = np.cumsum(counts)
    used = int(np.searchsorted(totals, length)) + 1
    if used > len(words):
        raise UnreadableError("the Radiance picture is truncated")
    if totals[used - 1] > length:
        raise UnreadableError("damaged Radiance picture: a run overshoots its scanline")
    out[...] = np.repeat(words[last_pixel[:used]], counts[:used]).view(np.uint8).reshape(-1, 4)
    return start + 4 * used


def _decode_new(data: bytes, start: int, out: np.ndarray) -> int:
    """Four planes of packets: a code above 128 repeats one byte, any other counts plain bytes."""
    length, position = len(out), start + 4
    for channel in range(4):
        plane = bytearray()
        while len(plane) < length:
            if position + 1 >= len(data):
                raise UnreadableError("the Radiance picture is truncated")
            code = data[position]
            if code == 0:
                raise UnreadableError("damaged Radiance picture: a run is empty")
            if code > 128:
                plane += data[position + 1 : position + 2] * (code - 128)
                position += 2
            else:
                plane += data[position + 1 : position + 1 + code]
                position += 1 + code
        if len(plane) > length or position > len(data):
            raise UnreadableError("damaged Radiance picture: a run overshoots its scanline")
        out[:, channel] = np.frombuffer(plane, np.uint8)
    return position
