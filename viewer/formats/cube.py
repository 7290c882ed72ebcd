"""Colour look-up tables in the .cube format of Adobe and of DaVinci Resolve."""

import os
from functools import lru_cache
from pathlib import Path

import numpy as np

from viewer.formats.reading import file_error, os_cause
from viewer.records import record

SUFFIX = ".cube"
_MOST_ENTRIES = {1: 65536, 3: 256}
_MOST_BYTES = 1 << 29
_NUMBER_STARTS = frozenset("+-.0123456789")


@record(eq=False)
class Table:
    values: np.ndarray
    """(n, 3) float32; or (n, n, n, 3), by blue, green and red."""
    low: tuple[float, ...]
    high: tuple[float, ...]
    """For each channel, the inputs that its first and last entries stand for."""


@record(eq=False)
class Lut:
    """A file holds either table, or both. Then the curves come first."""

    curves: Table | None
    cube: Table | None


def read_lut(path: str) -> Lut:
    """The same object for as long as the file is unchanged. Raises FileError."""
    try:
        status = Path(path).stat()
        if status.st_size > _MOST_BYTES or not Path(path).is_file():
            raise ValueError("it is not a file of a table's size")
        return _read(os.path.realpath(path), status.st_mtime_ns, status.st_size)
    except OSError as error:
        raise file_error(path, os_cause(error)) from None
    except ValueError as error:
        raise file_error(path, f"not a usable .cube file: {error}") from None


@lru_cache(2)
def _read(path: str, *version: int) -> Lut:
    words, rows = {}, []
    for line in Path(path).read_text("utf-8-sig", "replace").splitlines():
        if parts := line.partition("#")[0].split():
            if parts[0][0] in _NUMBER_STARTS:
                rows.append(parts)
            else:
                words[parts[0].upper()] = parts[1:]
    sides = {count: _side(words, count) for count in (1, 3)}
    if not any(sides.values()):
        raise ValueError("it has no LUT_1D_SIZE or LUT_3D_SIZE")
    if len(rows) != (wanted := sides[1] + sides[3] ** 3):
        raise ValueError(f"it has {len(rows)} rows of numbers, where its size asks for {wanted}")
    values = _numbers(rows, (wanted, 3), "each row")
    curves, cube = values[: sides[1]], values[sides[1] :].reshape(*(sides[3],) * 3, 3)
    return Lut(
        Table(curves, *_domain(words, 1)) if sides[1] else None,
        Table(cube, *_domain(words, 3)) if sides[3] else None,
    )


def _side(words: dict[str, list[str]], dimensions: int) -> int:
    if (name := f"LUT_{dimensions}D_SIZE") not in words:
        return 0
    side = float(_numbers(words[name], (1,), name)[0])
    if not (side.is_integer() and 2 <= side <= _MOST_ENTRIES[dimensions]):
        raise ValueError(f"{name} is not from 2 to {_MOST_ENTRIES[dimensions]}")
    return int(side)


def _domain(words: dict[str, list[str]], dimensions: int) -> tuple[tuple[float, ...], ...]:
    if (name := f"LUT_{dimensions}D_INPUT_RANGE") in words:
        low, high = _numbers(words[name], (2,), name)[:, None].repeat(3, axis=1)
    else:
        low = _numbers(words.get("DOMAIN_MIN", ["0"] * 3), (3,), "DOMAIN_MIN")
        high = _numbers(words.get("DOMAIN_MAX", ["1"] * 3), (3,), "DOMAIN_MAX")
    if (high <= low).any():
        raise ValueError("its range of inputs is empty")
    return tuple(low.tolist()), tuple(high.tolist())


def _numbers(texts: list, shape: tuple[int, ...], what: str) -> np.ndarray:
    try:
        numbers = np.array(texts, float)
    except ValueError:
        numbers = np.zeros(0)
    if numbers.shape != shape or not (abs(numbers) < 1e30).all():
        raise ValueError(f"{what} must hold {shape[-1]} finite number{'s' * (shape[-1] > 1)}")
    return numbers.astype(np.float32)
