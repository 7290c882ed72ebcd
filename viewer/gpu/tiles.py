"""Negativity for each tile, and the smooth map of softening that the resolve follows."""

import math
from typing import Any

import moderngl
import numpy as np

from viewer.gpu.device import Device, Size, Target, interpolated
from viewer.gpu.fetching import Texels, wait_if_in_software
from viewer.gpu.histogram import Metering
from viewer.records import record
from viewer.sampling.negativity import MEASURES

_SMALLEST_TILE_PX = 8
_MAX_TILES = 8192
"""At two bytes each, they are read back on every frame."""
_TILES_PER_CELL = 2
"""Softened tiles are drawn in cells, so that the vertices are few."""


@record
class SofteningMap:
    nodes: moderngl.Texture
    """Softening for red, green and blue, at every half tile."""
    cells: moderngl.Texture
    """Above zero where a cell has any."""
    tile_px: int

    @property
    def uniforms(self) -> dict[str, Any]:
        return {
            "softening_nodes": self.nodes,
            "node_px": self.tile_px / 2,
            "cells": self.cells,
            "cell_px": self.tile_px * _TILES_PER_CELL,
        }


def tile_side_px(frame_size: Size, filter_unit_px: float) -> int:
    """A tile must be wider than a ring, which grows with the filter's unit."""
    side_px = _SMALLEST_TILE_PX
    while math.prod(tile_counts(frame_size, side_px)) > _MAX_TILES:
        side_px *= 2
    return max(side_px, min(2 ** math.ceil(math.log2(2 * filter_unit_px)), 128))


def tile_counts(frame_size: Size, side_px: int) -> Size:
    return math.ceil(frame_size[0] / side_px), math.ceil(frame_size[1] / side_px)


class TilePass:
    """`measure` queues the work; `collect`, a frame later, reads it without waiting for the GPU."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._buffer = device.own(device.ctx.buffer(reserve=4, dynamic=True))
        self._measured: Target | None = None
        self._held: moderngl.Texture | None = None
        self._nodes: Target | None = None
        self._cells: Target | None = None

    def measure(
        self, probe: moderngl.Texture, side_px: int, metering: Metering, measure: str, channels: int
    ) -> None:
        device, size = self._device, tile_counts(probe.size, side_px)
        components = 1 if channels == 1 else 4
        target = self._measured = device.target(self._measured, size, components, "f2")
        texels = Texels(probe)
        defines = {"PROBE": metering.probe, "SEPARATE": channels > 1, **texels.defines}
        device.draw(
            device.program("negativity/tile_negativity.frag", **defines),
            target,
            texels=texels,
            tile_px=side_px,
            measure=list(MEASURES).index(measure),
            **metering.uniforms,
        )
        self._buffer.orphan(2 * size[0] * size[1] * components)
        target.framebuffer.read_into(self._buffer, components=components, dtype="f2")

    def collect(self) -> np.ndarray:
        """(rows, columns, channels), from the bottom, in the picture's own units."""
        assert self._measured is not None
        columns, rows = self._measured.size
        stops = np.frombuffer(self._buffer.read(), np.float16).reshape(rows, columns, -1)
        return np.exp2(stops[..., :3].astype(np.float64))

    def map(self, held: np.ndarray, side_px: int, at_once_above: float) -> SofteningMap:
        """The controller's softening, and all of it in tiles just measured past `at_once_above`."""
        device, (rows, columns, channels) = self._device, held.shape
        self._held = device.table(self._held, held)
        self._nodes = device.target(self._nodes, (2 * columns + 1, 2 * rows + 1), dtype="f2")
        measured = self._measured if math.isfinite(at_once_above) else None
        device.draw(
            device.program("negativity/softening_nodes.frag", SEPARATE=channels > 1),
            self._nodes,
            held=self._held,
            measured=measured.texture if measured else self._held,
            at_once_stops=math.log2(at_once_above) if measured else 1e4,
        )
        size = tile_counts((columns, rows), _TILES_PER_CELL)
        self._cells = device.target(self._cells, size, components=1, dtype="f2")
        program = device.program("negativity/softening_cells.frag", TILES_PER_CELL=_TILES_PER_CELL)
        device.draw(program, self._cells, softening_nodes=self._nodes.texture)
        wait_if_in_software(device)
        return SofteningMap(interpolated(self._nodes.texture), self._cells.texture, side_px)
