"""Where a scene's sample planes lie in the frame, for a pattern and the zones of a fovea."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from viewer.gpu.device import Rect, Size
from viewer.records import record
from viewer.sampling.filters import Filter
from viewer.sampling.foveation import Zone, pitch_and_count, zones
from viewer.sampling.patterns import MSAA, Offsets, Pattern, companions, pattern
from viewer.sampling.weights import Lattice
from viewer.settings import Settings

_REST_PLANES, _REST_SAMPLES = 4, 2**25
"""A scene at rest is given planes up to these, which is half a GiB. Further samples are averaged
into them."""
_MARGIN_SAMPLES = 9
"""Enough for the widest filter, so that no change of filter has the scene drawn again."""
_TRACED_MARGIN_PX, _MOST_DENSE_TRACED_PX = 2, 2**22
"""A traced sample is dear, and takes 64 bytes. Past the margin a wide filter meets its border."""


@record
class Grid:
    """The samples of one plane."""

    x: Lattice
    y: Lattice
    shifts_px: Offsets = ()
    """If given, each sample lies off the lattice by one of these."""

    def __iter__(self) -> Iterator[Lattice]:
        return iter((self.x, self.y))

    @property
    def variants(self) -> list["Grid"]:
        """The lattices that its samples are taken from."""
        return [
            Grid(
                replace(self.x, first_px=self.x.first_px + x),
                replace(self.y, first_px=self.y.first_px + y),
            )
            for x, y in self.shifts_px
        ]

    @property
    def size(self) -> Size:
        return self.x.count, self.y.count

    def crop(self, frame_size: Size) -> np.ndarray:
        """From the frame's clip space to one in which each texel's centre is a sample."""
        matrix = np.eye(4)
        for axis, lattice in enumerate(self):
            span_px = lattice.count * lattice.pitch_px
            start_px = lattice.first_px - lattice.pitch_px / 2
            matrix[axis, axis] = frame_size[axis] / span_px
            matrix[3, axis] = (frame_size[axis] - 2 * start_px) / span_px - 1
        return matrix


@record
class LayerLayout:
    zone: Zone
    area: Rect
    grids: tuple[Grid, ...]
    own_filter: Filter | None
    multisampled: Grid | None
    """The pixels, if one multisampled rendering of them fills every plane."""
    gathered: tuple[Grid, ...] = ()
    """More samples, to be averaged into the planes in turn."""


def lay_out(
    frame_size: Size,
    settings: Settings,
    density_cap: float,
    at_rest: bool,
    hardware_pattern: Callable[[int], Pattern],
    has_alpha: bool = False,
) -> tuple[LayerLayout, ...]:
    layers = []
    for zone in zones(settings, frame_size):
        name, (pitch, count) = settings["sampling.pattern"], pitch_and_count(zone.density)
        hardware = name == MSAA and count > 1 and settings["view.show"] != "depth"
        rest = settings["sampling.rest_count"] if at_rest and zone.is_whole_frame else 0
        if hardware:
            chosen, rest = hardware_pattern(count), 0
        else:
            planes = min(rest, _REST_PLANES, _REST_SAMPLES // math.prod(frame_size))
            name = "rgss" if name == MSAA else name
            chosen = pattern(name, count, settings["sampling.seed"], planes)
        if pitch > 1 or chosen.density > density_cap:
            pitch, count = pitch_and_count(min(zone.density, density_cap))
            chosen, hardware, rest = pattern("rgss", count, 0), False, 0

        area = _area(zone, frame_size)
        margin_px = pitch * _MARGIN_SAMPLES
        grid_at = partial(_grid, area, margin_px, pitch, chosen.period_px)
        grids = [grid_at(offset) for offset in chosen.offsets_px]
        if chosen.variants:
            shifts = np.subtract(chosen.variants, chosen.offsets_px).swapaxes(0, 1).tolist()
            pairs = zip(grids, shifts, strict=True)
            grids = [replace(grid, shifts_px=tuple(map(tuple, own))) for grid, own in pairs]
        can_gather = chosen.can_be_filled and not has_alpha  # A mean keeps its range in alpha.
        rounds = max(rest // len(grids) - 1, 0) if can_gather else 0
        gathered = (grid_at(at) for each in companions(chosen.offsets_px, rounds) for at in each)
        layers.append(
            LayerLayout(
                replace(zone, density=chosen.density * (1 + rounds) / pitch**2),
                area,
                tuple(grids),
                chosen.own_filter if settings["sampling.own_weights"] else None,
                _grid(area, margin_px, 1, 1, (0.0, 0.0)) if hardware else None,
                tuple(gathered),
            )
        )
    return tuple(layers)


def lay_out_for_paths(frame_size: Size, settings: Settings) -> LayerLayout:
    """A rotated grid, or the pixels' centres. Paths fill the square that each sample stands for."""
    is_dense = min(settings["sampling.count"], settings["scene.paths"]) >= _REST_PLANES
    count = _REST_PLANES if is_dense and math.prod(frame_size) <= _MOST_DENSE_TRACED_PX else 1
    area, offsets = Rect(0, 0, *frame_size), pattern("rgss", count, 0).offsets_px
    grids = tuple(_grid(area, _TRACED_MARGIN_PX, 1, 1, offset) for offset in offsets)
    return LayerLayout(Zone(count), area, grids, None, None)


def _area(zone: Zone, frame_size: Size) -> Rect:
    frame = Rect(0, 0, *frame_size)
    if zone.outer_px == math.inf:
        return frame
    x, y = (math.floor(centre - zone.outer_px) for centre in zone.centre_px)
    side = math.ceil(2 * zone.outer_px) + 1
    return Rect(x, y, side, side).within(frame)


def _grid(area: Rect, margin_px: int, pitch: int, period: int, offset: tuple[float, float]) -> Grid:
    """Anchored to the frame, so that samples do not swim as a fovea moves."""
    step = pitch * period

    def lattice(pixels: range, offset_px: float) -> Lattice:
        start_px = (pixels.start - margin_px) // step * step
        count = math.ceil((len(pixels) + 2 * margin_px) / step) + (step > 1)
        return Lattice(count, start_px + pitch / 2 + offset_px, step, interleaved=period > 1)

    return Grid(lattice(area.columns, offset[0]), lattice(area.rows, offset[1]))
