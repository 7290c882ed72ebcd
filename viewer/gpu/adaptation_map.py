"""Each pixel's adaptation luminance, in stops: a bilateral filter or a box of log luminance."""

import math
from dataclasses import field
from typing import Any

from viewer.gpu.device import Device, Rect, Target, interpolated
from viewer.gpu.fetching import Texels
from viewer.gpu.pieces import in_pieces
from viewer.gpu.samples import Frame
from viewer.records import record

_SAMPLES_PER_CELL = 8
"""Along each side. A fixed number is what keeps the cost from growing with the sigma."""
_LEAST_CELLS = 20
"""Along the longer side. A cell is otherwise one sigma wide, too coarse at the picture's edge."""
_SLICES_PER_SIGMA = 1.5
_PERIOD_STOPS = 32
"""Slices wrap around, so the grid needs no exposure. Values this far apart share a slice."""


@record(eq=False)
class AdaptationMap:
    """What adaptation.glsl needs: a bilateral grid, a texture of stops, or both."""

    uniforms: dict[str, Any] = field(default_factory=dict)

    @property
    def defines(self) -> dict[str, bool]:
        return {"FROM_GRID": "grid" in self.uniforms, "FROM_MAP": "map" in self.uniforms}


class BilateralPass:
    """Durand and Dorsey's piecewise-linear filter, on a grid with one slice for each level."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._stops: Target | None = None
        self._ranges: Target | None = None
        self._grids: list[Target | None] = [None, None]

    def run(self, frame: Frame, spatial_percent: float, range_log10: float) -> AdaptationMap:
        device, area = self._device, frame.area
        sigma_px = max(max(area.width, area.height) * spatial_percent / 100, 1.0)
        wanted_px = min(sigma_px, max(area.width, area.height) / _LEAST_CELLS)
        stride = max(round(wanted_px / _SAMPLES_PER_CELL), 1)
        cell_samples = max(round(wanted_px / stride), 1)
        cell_px = stride * cell_samples
        # A ring of empty cells keeps interpolation from crossing into the next slice.
        cells = tuple(math.ceil(length / cell_px) + 2 for length in area[2:])
        sigma_stops = range_log10 * math.log2(10)
        slices = math.ceil(_PERIOD_STOPS * _SLICES_PER_SIGMA / sigma_stops)
        across = math.ceil(math.sqrt(slices))
        atlas_size = across * cells[0], math.ceil(slices / across) * cells[1]
        shape: dict[str, Any] = {
            "area": area,
            "grid_cells": cells,
            "grid_slices": (slices, across),
            "slice_stops": _PERIOD_STOPS / slices,
            "sigma_stops": sigma_stops,
        }

        size = math.ceil(area.width / stride), math.ceil(area.height / stride)
        stops = self._stops = device.target(self._stops, size, components=2)
        program = device.program("adaptation/log_luminance.frag")
        device.draw(program, stops, frame=frame.texture, area=area, stride=stride)
        first, second = (device.target(grid, atlas_size) for grid in self._grids)
        self._grids = [first, second]
        texels = Texels(stops.texture)
        samples: dict[str, Any] = {
            "texels": texels,
            "cell_samples": cell_samples,
            "sample_count": size,
        }
        ranges = self._ranges = device.target(self._ranges, (cells[0], cells[1]))
        device.draw(
            device.program("adaptation/bilateral_range.frag", **texels.defines), ranges, **samples
        )
        program = device.program("adaptation/bilateral_splat.frag", **texels.defines)
        for _ in in_pieces(device, first, Rect(0, 0, *atlas_size), cell_samples**2):
            device.draw(program, first, ranges=ranges.texture, **samples, **shape)
        # Gathering into cells and interpolating between them blur by a quarter of a cell squared.
        blur_cells = math.sqrt(max((sigma_px / cell_px) ** 2 - 0.25, 0.1))
        for axis, source, target in (((1, 0), first, second), ((0, 1), second, first)):
            texels = Texels(source.texture)
            program = device.program("adaptation/bilateral_blur.frag", **texels.defines)
            device.draw(program, target, texels=texels, axis=axis, sigma_cells=blur_cells, **shape)
        grid = interpolated(first.texture)
        return AdaptationMap({"grid": grid, "cell_px": cell_px, "own_weight": stride**-2, **shape})


class BoxPass:
    """The local average that Yee and Pattanaik compare with."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._targets: list[Target | None] = [None, None]

    def run(self, frame: Frame, side_px: int) -> AdaptationMap:
        device, area = self._device, frame.area
        first, second = (device.target(t, area[2:], components=2) for t in self._targets)
        self._targets = [first, second]
        program = device.program("adaptation/log_luminance.frag")
        device.draw(program, first, frame=frame.texture, area=area, stride=1)
        program = device.program("adaptation/box_sum.frag")
        for axis, source, target in (((1, 0), first, second), ((0, 1), second, first)):
            for _ in in_pieces(device, target, Rect(0, 0, *target.size), side_px | 1):
                device.draw(program, target, stops=source.texture, axis=axis, radius=side_px // 2)
        return AdaptationMap({"map": first.texture, "area": area})
