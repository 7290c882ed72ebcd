"""Three lossless ways in which GPUs compress a tile of a 24-bit depth buffer.

Each works on many tiles at once, as (tiles, 64) integers. A tile is held by a scheme if every
field that encodes it fits its bits.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from viewer.records import record

TILE_PX = 8
DEPTH_BITS = 24
FARTHEST = 2**DEPTH_BITS - 1
RAW_BITS = DEPTH_BITS * TILE_PX**2
_Y, _X = np.divmod(np.arange(TILE_PX**2), TILE_PX)
_ANCHOR = 3 * TILE_PX + 3
_ANCHORED = [_ANCHOR, _ANCHOR + 1, _ANCHOR + TILE_PX]
_BASIS = np.stack([np.ones(TILE_PX**2, np.int64), _X, _Y])
_PLANE_FRACTION_BITS = 6


class Field(NamedTuple):
    values: np.ndarray
    """(tiles, count)."""
    bits: int
    signed: bool = False

    @property
    def fits(self) -> np.ndarray:
        shifted = self.values + (1 << self.bits - 1 if self.signed else 0)
        return ((shifted >= 0) & (shifted < 1 << self.bits)).all(axis=1)


@record
class Scheme:
    name: str
    encode: Callable[[np.ndarray], list[Field]]
    decode: Callable[..., np.ndarray]
    """From the values of the fields."""


def _predicted(anchor: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    return anchor + slopes @ (_BASIS[1:] - _BASIS[1:, _ANCHOR, None])


def _encode_anchor(tiles: np.ndarray) -> list[Field]:
    """One depth, its steps to two neighbours, and each other sample's miss of that plane."""
    anchor = tiles[:, _ANCHORED[:1]]
    slopes = tiles[:, _ANCHORED[1:]] - anchor
    misses = np.delete(tiles - _predicted(anchor, slopes), _ANCHORED, axis=1)
    return [Field(anchor, DEPTH_BITS), Field(slopes, 15, True), Field(misses, 5, True)]


def _decode_anchor(anchor: np.ndarray, slopes: np.ndarray, misses: np.ndarray) -> np.ndarray:
    tiles = _predicted(anchor, slopes)
    tiles[:, np.delete(np.arange(TILE_PX**2), _ANCHORED)] += misses
    return tiles


def _encode_offset(tiles: np.ndarray) -> list[Field]:
    """The least and the greatest depth, and each sample's distance from the nearer of them."""
    ends = np.column_stack([tiles.min(axis=1), tiles.max(axis=1)])
    above, below = tiles - ends[:, :1], ends[:, 1:] - tiles
    sides = (below < above).astype(np.int64)
    return [Field(ends, DEPTH_BITS), Field(sides, 1), Field(np.minimum(above, below), 11)]


def _decode_offset(ends: np.ndarray, sides: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    return np.where(sides, ends[:, 1:] - offsets, ends[:, :1] + offsets)


def _on_planes(planes: np.ndarray) -> np.ndarray:
    return planes @ _BASIS + (1 << _PLANE_FRACTION_BITS - 1) >> _PLANE_FRACTION_BITS


def _fitted_plane(tiles: np.ndarray, is_left: np.ndarray) -> np.ndarray:
    """A plane through the flattest corner of the samples left, refined on those near it."""
    rows = np.arange(len(tiles))[:, None]
    z, left = (each.reshape(-1, TILE_PX, TILE_PX) for each in (tiles, is_left))
    twist = np.abs(np.diff(np.diff(z, axis=1), axis=2))
    taken = 4 - (left[:, 1:, 1:] * 1 + left[:, 1:, :-1] + left[:, :-1, 1:] + left[:, :-1, :-1])
    steps = np.abs(np.diff(z, axis=1))[:, :, 1:] + np.abs(np.diff(z, axis=2))[:, 1:]
    doubt = (taken << 52) + (np.maximum(twist - 2, 0) << 26) + steps  # A step may be an outline.
    y, x = np.divmod(doubt.reshape(len(tiles), -1).argmin(axis=1), TILE_PX - 1)
    seed = (y * TILE_PX + x)[:, None] + np.array([0, 1, TILE_PX, TILE_PX + 1])
    members = np.zeros_like(is_left)
    members[rows, seed] = is_left[rows, seed]
    level = (tiles * members).sum(axis=1, keepdims=True) // members.sum(axis=1, keepdims=True).clip(
        1
    )
    products = (_BASIS[:, None] * _BASIS).reshape(9, -1).T.astype(float)
    for tolerance in (8, 3, 2, 0):
        normal = (members @ products).reshape(-1, 3, 3) + 1e-9 * np.eye(3)
        moments = ((tiles - level) * members).astype(float) @ _BASIS.T
        plane = np.linalg.solve(normal, moments[..., None])[..., 0]
        members = is_left & (np.abs(plane @ _BASIS + level - tiles) <= tolerance)
    plane[:, :1] += level
    return np.rint(np.clip(plane, -(2**40), 2**40) * 2**_PLANE_FRACTION_BITS).astype(np.int64)


def _encode_planes(count: int, tiles: np.ndarray) -> list[Field]:
    """Plane equations, and which one each sample is on.

    A GPU has them from its rasteriser, whose rounding it can repeat. OpenGL does not give them out,
    so here they are fitted, and two more bits a sample make up for the rounding.
    """
    planes, is_left = [], np.ones(tiles.shape, bool)
    which, misses = np.zeros_like(tiles), np.full_like(tiles, FARTHEST)
    for number in range(count):
        planes.append(_fitted_plane(tiles, is_left))
        miss = tiles - _on_planes(planes[-1])
        is_on = is_left & (miss >= -2) & (miss < 2)
        which[is_on], misses[is_on] = number, miss[is_on]
        is_left &= ~is_on
    id_bits = (count - 1).bit_length()
    return [Field(np.hstack(planes), 32, True), Field(which, id_bits), Field(misses, 2, True)]


def _decode_planes(planes: np.ndarray, which: np.ndarray, misses: np.ndarray) -> np.ndarray:
    depths = _on_planes(planes.reshape(len(planes), -1, 3))
    return np.take_along_axis(depths, which[:, None], axis=1)[:, 0] + misses


SCHEMES = (
    Scheme("plane", partial(_encode_planes, 1), _decode_planes),
    Scheme("anchor", _encode_anchor, _decode_anchor),
    Scheme("plane", partial(_encode_planes, 2), _decode_planes),
    Scheme("plane", partial(_encode_planes, 4), _decode_planes),
    Scheme("offset", _encode_offset, _decode_offset),
)
"""The smallest first."""
KINDS = ("clear", "plane", "anchor", "offset", "raw")


def in_tiles(depths: np.ndarray) -> np.ndarray:
    """(h, w) to (rows, columns, 64). Past the edge, the last samples are repeated."""
    whole = np.pad(depths, [(0, -side % TILE_PX) for side in depths.shape], "edge")
    blocks = whole.reshape(len(whole) // TILE_PX, TILE_PX, -1, TILE_PX).swapaxes(1, 2)
    return blocks.reshape(*blocks.shape[:2], -1).astype(np.int64)


def smallest_encodings(tiles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each tile: its index in `KINDS`, and its bits. One that was never drawn takes none."""
    is_clear = (tiles == FARTHEST).all(axis=1)
    kinds = np.where(is_clear, KINDS.index("clear"), KINDS.index("raw"))
    bits, waiting = np.where(is_clear, 0, RAW_BITS), np.flatnonzero(~is_clear)
    for scheme in SCHEMES:
        if len(waiting):
            fields = scheme.encode(tiles[waiting])
            is_held = np.all([field.fits for field in fields], axis=0)
            kinds[waiting[is_held]] = KINDS.index(scheme.name)
            bits[waiting[is_held]] = sum(field.bits * field.values.shape[1] for field in fields)
            waiting = waiting[~is_held]
    return kinds, bits
