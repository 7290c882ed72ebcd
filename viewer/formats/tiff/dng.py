"""The DNG files that LibRaw cannot develop: floats, which it holds to 16 bits, and JPEG XL.

The steps are those of chapters 5 and 6 of the DNG specification. White balance, clipping and the
colour matrix are LibRaw's, so that a camera's files agree however they are compressed.
"""

import io
import struct
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import tifffile
from tifffile import COMPRESSION, DATATYPE, PHOTOMETRIC

from viewer import colour
from viewer.formats.decoding import extras
from viewer.formats.decoding.exif import ORIENTATION_TAG, upright
from viewer.formats.decoding.request import Request, UnreadableError
from viewer.formats.encoding.description import Description
from viewer.formats.image import Image
from viewer.formats.pixels.samples import image_from_samples
from viewer.formats.tiff.samples import read_samples

_JPEG_XL = (COMPRESSION.JPEGXL, COMPRESSION.JPEGXL_DNG)
_PATTERN_SIZE, _PATTERN, _VERSION = 33421, 33422, 50706
_TABLE, _BLACK_SIZE, _BLACK, _BLACK_BY_COLUMN, _BLACK_BY_ROW, _WHITE = range(50712, 50718)
_ANALOG_BALANCE, _NEUTRAL, _WHITE_XY, _ACTIVE_AREA = 50727, 50728, 50729, 50829
_ROW_FIELDS, _COLUMN_FIELDS, _LINEAR_OPCODES = 50975, 52547, 51009
_MATRIX_BY_ILLUMINANT = {50779: 50722, 50778: 50721}
_D65 = 21
_MAP_TABLE, _MAP_POLYNOMIAL = 7, 8
_MOST_OPCODES = 64
_LEAST_SIDES_PX = {2: 32, 6: 516}
"""What LibRaw needs, by the side of the mosaic's pattern."""
_MARGIN_PX = 6
_TOP = 2**16 - 1
_MOSAIC_POWER = 3
"""A mosaic of floats goes to LibRaw as cube roots, so that 16 bits hold 24 stops to 1%."""


def is_beyond_libraw(page: Any) -> bool:
    return page.compression in _JPEG_XL or (page.dtype is not None and page.dtype.kind == "f")


def read(file: io.BufferedReader, first: Any, page: Any, request: Request) -> Image:
    """`first` has the camera's tags, and `page` the sensor's data."""
    is_mosaic = page.photometric == PHOTOMETRIC.CFA
    pattern = _pattern(page) if is_mosaic else None
    if page.samplesperpixel not in ((1,) if is_mosaic else (1, 3)):
        raise UnreadableError("DNG files of more than three colours are not supported")
    with np.errstate(all="ignore"):
        light = _linear(read_samples(file, page, request.stage(0, 0.4)), page)
        has_colour = is_mosaic or light.shape[2] == 3
        gains, matrix = _calibration(first) if has_colour else (np.ones(1), None)
        _balance(light, gains if pattern is None else gains[pattern][..., None])
        if pattern is not None:
            light = _demosaiced(light[..., 0], pattern, page.dtype.kind == "f")
        if matrix is not None:
            colour.transform_in_place(light, matrix)
    orientation = first.tags.valueof(ORIENTATION_TAG)
    image = image_from_samples(
        upright(light, orientation if isinstance(orientation, int) else 1),
        Description(chromaticities=colour.REC2020),
        request.override,
        progress=request.stage(0.8, 1),
    )
    return replace(image, file_format="camera raw", sample_type=page.dtype.name)


def _numbers(page: Any, code: int, *default: float) -> np.ndarray:
    if (tag := page.tags.get(code)) is None:
        return np.array(default, float)
    values = np.array(list(tag.value) if isinstance(tag.value, bytes) else tag.value, float).ravel()
    is_fraction = tag.dtype in (DATATYPE.RATIONAL, DATATYPE.SRATIONAL)
    return values[::2] / values[1::2] if is_fraction else values


def _pattern(page: Any) -> np.ndarray:
    pattern = _numbers(page, _PATTERN).reshape(_numbers(page, _PATTERN_SIZE).astype(int))
    if set(pattern.flat) != {0, 1, 2} or pattern.shape not in ((2, 2), (6, 6)):
        raise UnreadableError(
            "of the mosaics in this kind of DNG, Bayer's and X-Trans are supported"
        )
    return pattern.astype(int)


def _linear(stored: np.ndarray, page: Any) -> np.ndarray:
    """The active area as float32, where the sensor's black is 0 and its white 1."""
    for axis, code in enumerate((_ROW_FIELDS, _COLUMN_FIELDS)):
        if (count := int(_numbers(page, code, 1)[0])) > 1:  # Each field is stored whole, in turn.
            order = np.argsort(np.arange(stored.shape[axis]) % count, kind="stable")
            stored = stored.take(np.argsort(order), axis)
    top, left, bottom, right = _numbers(page, _ACTIVE_AREA, 0, 0, *stored.shape[:2]).astype(int)
    stored, is_float = stored[top:bottom, left:right], page.dtype.kind == "f"
    if not stored.size:
        raise ValueError("its active area is empty")
    if (table := _numbers(page, _TABLE)).size and stored.dtype.kind == "u":
        stored = np.take(table.astype(np.float32), stored, mode="clip")
    light = np.ascontiguousarray(stored, np.float32)
    black_size = _numbers(page, _BLACK_SIZE, 1, 1).astype(int)
    black = _numbers(page, _BLACK, 0)
    black = black.reshape(*black_size, -1) if black.size > 1 else black.reshape(1, 1, 1)
    for cell, level in _cells(light, black):
        cell -= level
    by_row, by_column = _numbers(page, _BLACK_BY_ROW, 0), _numbers(page, _BLACK_BY_COLUMN, 0)
    light -= by_row.astype(np.float32)[:, None, None]
    light -= by_column.astype(np.float32)[:, None]
    white = _numbers(page, _WHITE, 1 if is_float else 2**page.bitspersample - 1)
    span = white - black.max(axis=(0, 1)) - by_row.max() - by_column.max()
    if not (span > 0).all():
        raise ValueError("its white level is not above its black")
    light /= span.astype(np.float32)
    _map_values(light, page.tags.valueof(_LINEAR_OPCODES, b""))
    return light


def _cells(light: np.ndarray, repeated: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each place in a pattern that repeats, the pixels there and the pattern's values."""
    rows, columns = repeated.shape[:2]
    for row, column in np.ndindex(rows, columns):
        yield light[row::rows, column::columns], repeated[row, column].astype(np.float32)


def _map_values(light: np.ndarray, opcodes: bytes) -> None:
    """Lossy files are coded under a curve, which an opcode undoes. Others are passed over."""
    at = 4
    for _ in range(min(int.from_bytes(opcodes[:4]), _MOST_OPCODES)):
        kind, size_bytes = struct.unpack_from(">I8xI", opcodes, at)
        content, at = opcodes[at + 16 :][:size_bytes], at + 16 + size_bytes
        if kind not in (_MAP_TABLE, _MAP_POLYNOMIAL):
            continue
        top, left, bottom, right, plane, planes, down, across, count = struct.unpack_from(
            ">9I", content
        )
        area = light[top : bottom or None : down, left : right or None : across, plane:][
            ..., :planes
        ]
        if kind == _MAP_TABLE:
            table = np.frombuffer(content, ">u2", count, 36) / _TOP
            area[...] = np.interp(area * _TOP, np.arange(count), table)
        else:
            coefficients = np.frombuffer(content, ">f8", min(count, 8) + 1, 36).astype(np.float32)
            area[...] = np.polyval(coefficients[::-1], area)


def _calibration(first: Any) -> tuple[np.ndarray, np.ndarray]:
    """The gains that make the shot's white grey, and the matrix from there to Rec.2020."""
    stated = [
        (first.tags.valueof(illuminant) == _D65, _numbers(first, matrix))
        for illuminant, matrix in _MATRIX_BY_ILLUMINANT.items()
        if matrix in first.tags
    ]
    if not stated:
        raise ValueError("it has no colour matrix")
    from_xyz = max(stated, key=lambda each: each[0])[1].reshape(3, 3)
    from_xyz = _numbers(first, _ANALOG_BALANCE, 1, 1, 1)[:, None] * from_xyz
    x, y = _numbers(first, _WHITE_XY, *colour.D65)
    neutral = _numbers(first, _NEUTRAL, *from_xyz @ (x, y, 1 - x - y))
    from_rgb = from_xyz @ colour.xyz_from_rgb(colour.REC2020)
    matrix = np.linalg.inv(from_rgb / from_rgb.sum(axis=1, keepdims=True))
    if not (np.isfinite(matrix).all() and (neutral > 0).all() and np.isfinite(neutral).all()):
        raise ValueError("its colour matrix or white balance makes no sense")
    return neutral.max() / neutral, matrix


def _balance(light: np.ndarray, gains: np.ndarray) -> None:
    """Where the sensor has clipped, so do the balanced colours, or highlights would be pink."""
    np.nan_to_num(light, copy=False, posinf=1, neginf=0)
    peak = float(light.max())
    for cell, gain in _cells(light, gains if gains.ndim == 3 else gains[None, None]):
        cell *= gain
    if 0.99 <= peak <= 1.1:  # Floats may go far past the white level, and then nothing clipped.
        np.minimum(light, 1, out=light)


def _demosaiced(mosaic: np.ndarray, pattern: np.ndarray, is_float: bool) -> np.ndarray:
    """By LibRaw, from a bare DNG, in the camera's own colours."""
    rawpy = extras.RAW.load("a camera raw file")
    (height, width), power = mosaic.shape, _MOSAIC_POWER if is_float else 1
    peak = min(float(mosaic.max()), 1e30) if mosaic.max() > 0 else 1.0
    codes = np.rint((mosaic / peak).clip(0, 1) ** (1 / power) * _TOP).astype(np.uint16)
    # LibRaw fringes the outermost pixels. A mirror keeps Bayer's pattern, though not X-Trans.
    margin = _MARGIN_PX if len(pattern) == 2 else 0
    codes = np.pad(codes, margin, "reflect")
    for axis, side in enumerate(codes.shape):
        if (lack := _LEAST_SIDES_PX[len(pattern)] - side) > 0:  # Its last cells are repeated.
            codes = codes.take([*range(side), *np.arange(lack) % len(pattern) - len(pattern)], axis)
    tags = [
        (_VERSION, "B", 4, (1, 4, 0, 0), True),
        (_PATTERN_SIZE, "H", 2, pattern.shape, True),
        (_PATTERN, "B", pattern.size, pattern.ravel().tolist(), True),
        (_WHITE, "I", 1, _TOP, True),
    ]
    tifffile.imwrite(bare := io.BytesIO(), codes, photometric="cfa", extratags=tags, metadata=None)
    bare.seek(0)
    with rawpy.imread(bare) as raw:
        codes = raw.postprocess(
            user_wb=[1, 1, 1, 1],
            output_color=rawpy.ColorSpace.raw,
            output_bps=16,
            gamma=(1, 1),
            no_auto_bright=True,
            adjust_maximum_thr=0,
        )
    return (peak * np.linspace(0, 1, _TOP + 1) ** power).astype(np.float32)[
        codes[margin : margin + height, margin : margin + width]
    ]
