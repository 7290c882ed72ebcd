"""The resolve pass: samples to pixels, through the filter's tables.

Each plane is filtered across and then down, and the planes are summed.
"""

from dataclasses import dataclass

import moderngl
import numpy as np

from viewer.gpu.device import Device, Rect, Target
from viewer.gpu.samples import Plane, SampleBuffer
from viewer.sampling.filters import Filter
from viewer.sampling.weights import Lattice, taps

_COLOUR = {1: "rrr", 2: "rrr", 3: "rgb", 4: "rgb"}
_ALPHA = {2: "ggg", 4: "aaa"}
_TAPS_PER_TEXEL = 4


@dataclass(frozen=True)
class Frame:
    """The float framebuffer."""

    texture: moderngl.Texture
    area: Rect
    filtered: bool
    """If so, the alpha channel holds the requested filter's negativity probe."""


@dataclass(frozen=True)
class _Table:
    """One axis of one plane: the pixels that it reaches and the samples that they take."""

    texture: moderngl.Texture
    pixels: range
    samples: range

    @property
    def tap_groups(self) -> int:
        return self.texture.height // 2


class ResolvePass:
    def __init__(self, device: Device, *, alpha: bool = False) -> None:
        self._device = device
        self._channels = _ALPHA if alpha else _COLOUR
        self._target: Target | None = None
        self._across: Target | None = None
        self._tables: dict[object, _Table | None] = {}
        self._tables_in_use: set[object] = set()

    def run(self, samples: SampleBuffer, kernel: Filter, softening: float) -> Frame:
        area, planes = samples.area, samples.planes
        if self._is_already_a_frame(samples):
            return Frame(planes[0].texture, area, filtered=False)

        target = self._target = self._device.target(self._target, samples.frame_size)
        if len(planes) != 1 or (area.width, area.height) != samples.frame_size:
            target.framebuffer.clear()
        filtered = any(plane.x.filtered or plane.y.filtered for plane in planes)
        for plane in () if area.empty else planes:
            (left, bottom), (width, height) = plane.first_sample, plane.texture.size
            columns, rows = range(area.x, area.x + area.width), range(area.y, area.y + area.height)
            x = self._table(plane.x, columns, range(left, left + width), kernel, 1.0)
            y = self._table(plane.y, rows, range(bottom, bottom + height), kernel, plane.share)
            if x and y and filtered:
                self._filter(plane, x, y, softening, target, add=len(planes) > 1)
            elif x and y:
                self._copy(plane, x, y, target)
        self._drop_unused_tables()
        return Frame(target.texture, area, filtered)

    def _is_already_a_frame(self, samples: SampleBuffer) -> bool:
        if len(samples.planes) != 1 or self._channels is _ALPHA:
            return False
        plane = samples.planes[0]
        identity = tuple(Lattice(length, 0.5, 1.0, False) for length in samples.frame_size)
        return plane.texture.components >= 3 and (plane.x, plane.y) == identity

    def _copy(self, plane: Plane, x: _Table, y: _Table, target: Target) -> None:
        channels = self._channels[plane.texture.components]
        area = Rect(x.pixels.start, y.pixels.start, len(x.pixels), len(y.pixels))
        self._device.draw(
            self._device.program("resolve_nearest.frag", CHANNELS=channels),
            target,
            area,
            samples=plane.texture,
            table_x=x.texture,
            table_y=y.texture,
            first_pixel=area[:2],
        )

    def _filter(
        self, plane: Plane, x: _Table, y: _Table, softening: float, target: Target, *, add: bool
    ) -> None:
        device = self._device
        across_area = Rect(0, 0, len(x.pixels), len(y.samples))
        across = self._scratch(across_area)
        device.draw(
            device.program(
                "resolve.frag", AXIS=0, CHANNELS=self._channels[plane.texture.components]
            ),
            across,
            across_area,
            samples=plane.texture,
            table=x.texture,
            tap_groups=x.tap_groups,
            sample_range=(0, x.samples[-1]),
            first_pixel=(0, 0),
            first_line=y.samples.start,
            softening=softening,
        )
        area = Rect(x.pixels.start, y.pixels.start, len(x.pixels), len(y.pixels))
        device.draw(
            device.program("resolve.frag", AXIS=1),
            target,
            area,
            add=add,
            samples=across.texture,
            table=y.texture,
            tap_groups=y.tap_groups,
            sample_range=(y.samples.start, y.samples[-1]),
            first_pixel=area[:2],
            first_line=0,
            softening=softening,
        )

    def _scratch(self, area: Rect) -> Target:
        """The buffer between the two axes. It only grows, so that zooming does not reallocate."""
        width, height = self._across.size if self._across else (0, 0)
        size = max(width, area.width), max(height, area.height)
        self._across = self._device.target(self._across, size)
        return self._across

    def _table(
        self, lattice: Lattice, pixels: range, stored: range, kernel: Filter, share: float
    ) -> _Table | None:
        key = lattice, pixels, stored, kernel, share
        self._tables_in_use.add(key)
        if key not in self._tables:
            self._tables[key] = self._build_table(*key)
        return self._tables[key]

    def _build_table(
        self, lattice: Lattice, pixels: range, stored: range, kernel: Filter, share: float
    ) -> _Table | None:
        """The part of the lattice's weights that falls on the samples `stored` in one texture."""
        whole = taps(lattice, pixels, kernel)
        count = whole.requested.shape[1]
        reached = np.flatnonzero((whole.first < stored.stop) & (whole.first + count > stored.start))
        if not len(reached):
            return None
        first = np.maximum(whole.first[reached], stored.start)
        groups = -(-min(count, len(stored)) // _TAPS_PER_TEXEL)
        index = first[:, None] + np.arange(groups * _TAPS_PER_TEXEL)
        tap = index - whole.first[reached, None]
        scale = share * ((tap < count) & (index < stored.stop))

        texels = np.empty((1 + 2 * groups, len(reached), _TAPS_PER_TEXEL), np.float32)
        texels[0] = first[:, None] - stored.start
        for row, weights in enumerate((whole.requested, whole.safe), start=1):
            picked = weights[reached[:, None], np.minimum(tap, count - 1)] * scale
            texels[row::2] = picked.reshape(len(reached), groups, -1).swapaxes(0, 1)
        stop = min(int(first.max()) + count, stored.stop)
        return _Table(
            self._device.table(None, texels),
            pixels[reached[0] : reached[-1] + 1],
            range(int(first.min()) - stored.start, stop - stored.start),
        )

    def _drop_unused_tables(self) -> None:
        for key in self._tables.keys() - self._tables_in_use:
            if table := self._tables.pop(key):
                self._device.free(table.texture)
        self._tables_in_use.clear()
