"""A large image at a half, a quarter and so on of its size, to be resolved while it moves."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import moderngl

from viewer.gpu.device import Device, Rect, Size, Target
from viewer.gpu.fetching import Texels
from viewer.gpu.samples import Layer, Plane, SampleBuffer
from viewer.sampling.weights import Lattice

LEAST_PIXELS = 2**22
"""Fewer are resolved as they are within an ordinary frame."""
_SMALLEST_SIDE_PX = 64
_TEXELS_PER_STEP = 2**20

Tile = tuple[moderngl.Texture, Size]


class Pyramid:
    """Of tiles of `tile_px` on a side. It starts with the first level that fits in one texture."""

    def __init__(self, device: Device, size: Size, tile_px: int) -> None:
        self._device = device
        self._levels: dict[int, Target] = {}
        """By the image's texels along the side of one of their own."""
        self._stale = [Rect(0, 0, *size)]
        self._size, self._sides = size, []
        side = 2 ** max(math.ceil(math.log2(max(*size, 1) / tile_px)), 1)
        is_wanted = math.prod(size) >= LEAST_PIXELS and tile_px % side == 0
        while is_wanted and max(size) / side >= _SMALLEST_SIDE_PX:
            self._sides.append(side)
            side *= 2

    def invalidate(self, changed: Rect) -> None:
        self._stale = [*self._stale[:64], changed]
        if len(self._stale) > 64:
            self._stale = [Rect(0, 0, *self._size)]

    def update(self, tiles: Sequence[Tile]) -> Iterator[None]:
        """Brings it up to date in short steps."""
        while self._stale and self._sides:
            finer, finer_side, changed = tiles, 1, self._stale[0]
            for side in self._sides:
                if side not in self._levels:
                    size = math.ceil(self._size[0] / side), math.ceil(self._size[1] / side)
                    first, _ = tiles[0]
                    self._levels[side] = self._device.target(
                        None, size, first.components, first.dtype
                    )
                level = self._levels[side]
                for tile in finer:
                    yield from self._reduce(tile, level, side // finer_side, _over(changed, side))
                finer, finer_side = [(level.texture, (0, 0))], side
            if self._stale[0] is changed:
                del self._stale[0]

    def preview(self, samples: SampleBuffer, tiles: Sequence[Tile]) -> SampleBuffer | None:
        """For an image shown at less than half size: the level that is shown at half or more."""
        if not self._sides or samples.area.empty:
            return None
        plane = samples.planes[0]
        pitch_px = max(plane.x.pitch_px, abs(plane.y.pitch_px))
        if not (fitting := [side for side in self._sides if side * pitch_px < 1]):
            return None
        for _ in self.update(tiles):
            pass
        side = fitting[-1]
        x, y = (_coarser(lattice, side) for lattice in (plane.x, plane.y))
        layer = Layer((Plane(self._levels[side].texture, x, y),), samples.area)
        return replace(samples, layers=(layer,), blur_px2=(side**2 - 1) * pitch_px**2 / 12)

    def release(self) -> None:
        self._device.free(*self._levels.values())
        self._levels, self._sides = {}, []

    def _reduce(self, tile: Tile, level: Target, side: int, wanted: Rect) -> Iterator[None]:
        device, (texture, corner) = self._device, tile
        area, texels = wanted.within(_over(Rect(*corner, *texture.size), side)), Texels(texture)
        rows = max(_TEXELS_PER_STEP // (side**2 * max(area.width, 1)), 1)
        for y in area.rows[::rows] if not area.empty else ():
            device.draw(
                device.program("samples/pyramid.frag", SIDE=side, **texels.defines),
                level,
                Rect(area.x, y, area.width, rows).within(area),
                texels=texels,
                first_texel=corner,
                size=texture.size,
            )
            if device.driver.in_software:  # or it would save all the steps up for one frame
                device.ctx.finish()
            yield


def _over(area: Rect, side: int) -> Rect:
    """The squares of `side` that it touches."""
    x, y = area.x // side, area.y // side
    return Rect(x, y, -(-area.columns.stop // side) - x, -(-area.rows.stop // side) - y)


def _coarser(lattice: Lattice, side: int) -> Lattice:
    first_px = lattice.first_px + (side - 1) / 2 * lattice.pitch_px
    return Lattice(math.ceil(lattice.count / side), first_px, side * lattice.pitch_px)
