"""Where a scene's sample planes lie in the frame, for a pattern and the zones of a fovea."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from viewer.gpu.device import Rect, Size
from viewer.sampling.filters import Filter
from viewer.sampling.foveation import Zone, pitch_and_count, zones
from viewer.sampling.patterns import MSAA, Pattern, pattern
from viewer.sampling.weights import Lattice
from viewer.settings import Settings

_REST_SAMPLES = 2**25
"""Gathering at rest stops at this many samples in all: half a GiB."""
_MARGIN_SAMPLES = 9
"""Enough for the widest filter, so that no change of filter has the scene drawn again."""


class Grid(NamedTuple):
    """The samples of one plane."""

    x: Lattice
    y: Lattice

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


@dataclass(frozen=True)
class LayerLayout:
    zone: Zone
    area: Rect
    grids: tuple[Grid, ...]
    own_filter: Filter | None
    multisampled: Grid | None
    """The pixels, if one multisampled rendering of them fills every plane."""


def lay_out(
    frame_size: Size,
    settings: Settings,
    density_cap: float,
    at_rest: bool,
    hardware_pattern: Callable[[int], Pattern],
) -> tuple[LayerLayout, ...]:
    layers = []
    for zone in zones(settings, frame_size):
        name, (pitch, count) = settings["sampling.pattern"], pitch_and_count(zone.density)
        hardware = name == MSAA and count > 1 and settings["view.show"] != "depth"
        if hardware:
            chosen = hardware_pattern(count)
        else:
            rest = 0
            if at_rest and zone.is_whole_frame:
                rest = min(settings["sampling.rest_count"], _REST_SAMPLES // math.prod(frame_size))
            name = "rgss" if name == MSAA else name
            chosen = pattern(name, count, settings["sampling.seed"], rest)
        if pitch > 1 or chosen.density > density_cap:
            pitch, count = pitch_and_count(min(zone.density, density_cap))
            chosen, hardware = pattern("rgss", count, 0), False

        area = _area(zone, frame_size)
        margin_px = pitch * _MARGIN_SAMPLES
        grids = (
            _grid(area, margin_px, pitch, chosen.period_px, offset) for offset in chosen.offsets_px
        )
        layers.append(
            LayerLayout(
                replace(zone, density=chosen.density / pitch**2),
                area,
                tuple(grids),
                chosen.own_filter if settings["sampling.own_weights"] else None,
                _grid(area, margin_px, 1, 1, (0.0, 0.0)) if hardware else None,
            )
        )
    return tuple(layers)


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
