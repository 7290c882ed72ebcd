"""The resolve's fast path: each plane is filtered across and then down, through weight tables."""

import math

import moderngl
import numpy as np

from viewer.gpu.device import Device, Rect, Target
from viewer.gpu.fetching import Texels
from viewer.gpu.samples import Layer, Plane
from viewer.gpu.stroke import Reading, Stroke
from viewer.records import record
from viewer.sampling.filters import Filter
from viewer.sampling.profiles import Tent
from viewer.sampling.weights import Lattice, bordered_taps, joint_scale, raw_taps

_TAPS_PER_TEXEL = 4


@record
class _Table:
    """One axis of one plane: the pixels that it reaches and the samples that they take."""

    texture: moderngl.Texture
    pixels: range
    samples: range

    @property
    def tap_groups(self) -> int:
        return self.texture.height - 1


class SeparableResolve:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._across: Target | None = None
        self._cache: dict[object, _Table | np.ndarray | None] = {}
        self._in_use: set[object] = set()

    def draw(
        self,
        layer: Layer,
        kernel: Filter,
        border: str,
        background: tuple[float, ...],
        reading: Reading,
        stroke: Stroke,
    ) -> None:
        scale, edge = np.ones((2, 2)), border
        if is_pattern := len(layer.lattices) > 1:  # it has no edge, and is normalised as a whole
            kernel, scale = self._normalised(layer, kernel)
            edge = "none"
        if edge == "background":
            self._fill_background(layer.planes[0], kernel, background, reading, stroke)
        for plane in layer.planes:
            x = self._table(plane.x, stroke.area.columns, plane.stored(0), kernel, 0, edge)
            y = self._table(plane.y, stroke.area.rows, plane.stored(1), kernel, 1, edge)
            if x and y:
                across = self._filter_across(plane, x, y, reading, stroke, is_pattern)
                self._filter_down(across, x, y, scale, reading, stroke, is_pattern)

    def copy(self, plane: Plane, reading: Reading, target: Target, area: Rect) -> None:
        """For an unfiltered plane: each pixel is its nearest sample."""
        kernel = Filter.natural(Tent())
        x = self._table(plane.x, area.columns, plane.stored(0), kernel, 0, "none")
        y = self._table(plane.y, area.rows, plane.stored(1), kernel, 1, "none")
        if x and y:
            area = Rect(x.pixels.start, y.pixels.start, len(x.pixels), len(y.pixels))
            channels = reading.defines(plane)["CHANNELS"]
            self._device.draw(
                self._device.program("resolve/nearest.frag", CHANNELS=channels),
                target,
                area,
                samples=plane.texture,
                table_x=x.texture,
                table_y=y.texture,
                first_pixel=area[:2],
            )

    def free_working_memory(self) -> None:
        self._device.free(self._across)
        self._across = None

    def drop_unused_tables(self) -> None:
        for key in self._cache.keys() - self._in_use:
            if isinstance(table := self._cache.pop(key), _Table):
                self._device.free(table.texture)
        self._in_use.clear()

    def _fill_background(
        self,
        plane: Plane,
        kernel: Filter,
        colour: tuple[float, ...],
        reading: Reading,
        stroke: Stroke,
    ) -> None:
        x = self._table(plane.x, stroke.area.columns, range(plane.x.count), kernel, 0, "background")
        y = self._table(plane.y, stroke.area.rows, range(plane.y.count), kernel, 1, "background")
        assert x and y
        stroke.draw(
            self._device,
            "resolve/fill.frag",
            {"FADE": False, **reading.defines(plane)},
            colour=colour,
            knee=reading.knee,
            table_x=x.texture,
            table_y=y.texture,
            first_pixel=stroke.area[:2],
        )

    def _filter_across(
        self,
        plane: Plane,
        x: _Table,
        y: _Table,
        reading: Reading,
        stroke: Stroke,
        is_pattern: bool,
    ) -> Target:
        # The buffer only grows, so that zooming does not reallocate.
        width, height = self._across.size if self._across else (0, 0)
        size = max(width, len(x.pixels)), max(height, len(y.samples))
        across = self._across = self._device.target(self._across, size)
        first_row = plane.first_sample[1] + y.samples.start
        row_at_0 = 0.5 - plane.y.first_px / plane.y.pitch_px - first_row
        texels = Texels(plane.texture)
        defines = {"AXIS": 0, "GUARDED": reading.guarded, **texels.defines}
        stroke.draw_into(
            self._device,
            across,
            Rect(0, 0, len(x.pixels), len(y.samples)),
            "resolve/separable.frag",
            defines | reading.defines(plane),
            placement=(1.0, 1 / plane.y.pitch_px, -x.pixels.start, row_at_0),
            taps=_TAPS_PER_TEXEL * x.tap_groups,
            margin=_TAPS_PER_TEXEL * y.tap_groups + 1,
            texels=texels,
            table=x.texture,
            is_pattern=is_pattern,
            tap_groups=x.tap_groups,
            sample_range=(0, x.samples[-1]),
            first_pixel=(0, 0),
            first_line=y.samples.start,
            knee=reading.knee,
        )
        return across

    def _filter_down(
        self,
        across: Target,
        x: _Table,
        y: _Table,
        scale: np.ndarray,
        reading: Reading,
        stroke: Stroke,
        is_pattern: bool,
    ) -> None:
        area = Rect(x.pixels.start, y.pixels.start, len(x.pixels), len(y.pixels))
        texels = Texels(across.texture)
        stroke.draw(
            self._device,
            "resolve/separable.frag",
            {"AXIS": 1, "GUARDED": reading.guarded, **texels.defines},
            area,
            texels=texels,
            table=y.texture,
            is_pattern=is_pattern,
            taps=_TAPS_PER_TEXEL * y.tap_groups,
            tap_groups=y.tap_groups,
            sample_range=(y.samples.start, y.samples[-1]),
            first_pixel=area[:2],
            first_line=0,
            scale=tuple(scale.flat),
        )

    def _normalised(self, layer: Layer, kernel: Filter) -> tuple[Filter, np.ndarray]:
        """The filter and its scale; or a tent, where the filter misses a pixel's samples."""
        for candidate in (kernel, *(Filter(Tent(), (r, r)) for r in (1.0, 2.0))):
            key = *layer.lattices, candidate
            self._in_use.add(key)
            if key not in self._cache:
                self._cache[key] = joint_scale(layer.lattices, candidate)
            if isinstance(scale := self._cache[key], np.ndarray):
                return candidate, scale
        raise AssertionError("every pattern has samples within two pixels")

    def _table(
        self, lattice: Lattice, pixels: range, stored: range, kernel: Filter, axis: int, edge: str
    ) -> _Table | None:
        key = lattice, pixels, stored, kernel, axis, edge
        self._in_use.add(key)
        if key not in self._cache:
            self._cache[key] = self._build_table(*key)
        table = self._cache[key]
        return table if isinstance(table, _Table) else None

    def _build_table(
        self, lattice: Lattice, pixels: range, stored: range, kernel: Filter, axis: int, edge: str
    ) -> _Table | None:
        """The part of the lattice's weights that falls on the samples `stored` in one texture."""
        if edge == "none":
            whole = raw_taps(lattice, pixels, kernel, axis)
        else:
            whole = bordered_taps(lattice, pixels, kernel, axis, edge)
        count = whole.weights.shape[1]
        reached = np.flatnonzero((whole.first < stored.stop) & (whole.first + count > stored.start))
        if not len(reached):
            return None
        reached = np.arange(reached[0], reached[-1] + 1)
        first = np.clip(whole.first[reached], stored.start, stored.stop - 1)
        groups = math.ceil(min(count, len(stored)) / _TAPS_PER_TEXEL)
        index = first[:, None] + np.arange(groups * _TAPS_PER_TEXEL)
        tap = index - whole.first[reached, None]
        picked = whole.weights[reached[:, None], np.clip(tap, 0, count - 1)]
        picked *= (tap >= 0) & (tap < count) & (index < stored.stop)

        texels = np.empty((1 + groups, len(reached), _TAPS_PER_TEXEL), np.float32)
        texels[0] = first[:, None] - stored.start
        texels[0, :, 1] = (1 - whole.weights[reached].sum(axis=1)).round(12)
        texels[1:] = picked.reshape(len(reached), groups, -1).swapaxes(0, 1)
        stop = min(int(first.max()) + count, stored.stop)
        return _Table(
            self._device.table(None, texels),
            pixels[reached[0] : reached[-1] + 1],
            range(int(first.min()) - stored.start, stop - stored.start),
        )
