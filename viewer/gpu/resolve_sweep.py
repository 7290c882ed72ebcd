"""The resolve in one compute pass, for scenes, and for images at half to full size.

It loads each sample about once where two passes load it four times, and stores nothing between.
"""

import math
from typing import Any

import moderngl
import numpy as np

from viewer.gpu.device import Device, Rect, Target
from viewer.gpu.fetching import Texels
from viewer.gpu.samples import Layer, Plane
from viewer.gpu.stroke import Reading
from viewer.gpu.tiles import SofteningMap
from viewer.records import record
from viewer.sampling.filters import Filter
from viewer.sampling.weights import Lattice, Taps, bordered_taps, joint_scale, raw_taps

LEAST_PIXELS = 2**18
"""On fewer, compiling the shader takes longer than it could save."""
_OPEN_PIXELS = 4
_PLANE_NAMES = ("texels", "texels1", "texels2", "texels3")
_BLOCK_PX, _SOFTENED_BLOCK_PX = (128, 32), (16, 32)


@record
class _Tables:
    """Of the planes that one pass takes."""

    pairs: moderngl.Texture
    steps: moderngl.Texture


class SweepResolve:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._tables: list[_Tables] = []
        self._tabulated: object = None

    def draw(
        self,
        layer: Layer,
        kernel: Filter,
        border: str,
        reading: Reading,
        target: Target,
        area: Rect,
        softening: SofteningMap | None = None,
    ) -> bool:
        """Returns False if this path cannot do the job."""
        device, planes = self._device, layer.planes
        if not device.driver.has_compute or area.width * area.height < LEAST_PIXELS:
            return False
        if not (kernel.separable and _is_regular(layer)) or border == "background":
            return False
        if (job := (layer.lattices, kernel, border, area)) != self._tabulated:
            self._tabulated = job
            self._tabulate(layer, kernel, border, area)
        columns, rows = _SOFTENED_BLOCK_PX if softening else _BLOCK_PX
        uniforms: dict[str, Any] = {"area": area, "knee": reading.knee}
        uniforms |= softening.uniforms if softening else {}
        for number, (tables, batch) in enumerate(zip(self._tables, _batches(planes), strict=False)):
            texels = [Texels.for_compute(plane.texture) for plane in batch]
            program = device.program(
                "resolve/sweep.comp",
                PLANES=len(batch),
                ROWS=_rows_per_step(batch[0]),
                PAIRS_PER_GROUP=columns // 2,
                ROWS_PER_GROUP=rows,
                SOFTENING=softening is not None,
                BATCHED=len(self._tables) > 1,
                GUARDED=reading.guarded,
                **reading.defines(batch[0]),
                **texels[0].defines,
            )
            device.bind(
                program,
                pairs=Texels(tables.pairs, "rgba32f"),
                steps=Texels(tables.steps, "rgba32f"),
                frame=Texels(target.texture, "rgba32f", written=True),
                **dict(zip(_PLANE_NAMES, texels, strict=False)),
                adds=number > 0,
                is_pattern=len(planes) > 1,
                **uniforms,
            )
            program.run(math.ceil(area.width / columns), math.ceil(area.height / rows))
            device.ctx.memory_barrier()
        return bool(self._tables)

    def _tabulate(self, layer: Layer, kernel: Filter, border: str, area: Rect) -> None:
        """Leaves no tables if the weights do not fit the shader's."""
        device = self._device
        for tables in self._tables:
            device.free(tables.pairs, tables.steps)
        self._tables = []
        is_pattern = len(layer.planes) > 1
        scale = joint_scale(layer.lattices, kernel) if is_pattern else np.ones((1, 1))
        if scale is None:
            return

        def taps(lattice: Lattice, pixels: range, axis: int) -> Taps:
            if is_pattern:  # it has a margin and no edge, and is normalised as a whole
                return raw_taps(lattice, pixels, kernel, axis)
            return bordered_taps(lattice, pixels, kernel, axis, border)

        made = []
        for plane in layer.planes:
            if max(plane.x.reach(kernel, 0), plane.y.reach(kernel, 1)) > 2 * _rows_per_step(plane):
                return
            pairs = _pairs(plane, taps(plane.x, area.columns, 0))
            steps = _steps(plane, area, kernel, taps(plane.y, area.rows, 1))
            if pairs is None or steps is None:
                return
            steps[1:] *= scale[0, 0]
            made.append((pairs, steps))
        self._tables = [
            _Tables(
                *(device.table(None, np.concatenate(kind)) for kind in zip(*batch, strict=True))
            )
            for batch in _batches(made)
        ]


def _batches(items: Any) -> list[Any]:
    size = len(_PLANE_NAMES)
    return [items[first : first + size] for first in range(0, len(items), size)]


def _is_regular(layer: Layer) -> bool:
    """One texture at half to full size, or like planes with a sample for each pixel."""
    planes, first = layer.planes, layer.planes[0]
    if not layer.zone.is_whole_frame or len(layer.lattices) < len(planes):
        return False
    if len(planes) == 1:  # Enlarging, two passes are faster.
        is_whole = first.texture.size == (first.x.count, first.y.count)
        return is_whole and not first.shifts_px and 0.5 <= abs(first.y.pitch_px) <= 1
    return all(
        (plane.x.pitch_px, plane.y.pitch_px, plane.shifts_px) == (1, 1, ())
        and (plane.gathered, plane.texture.dtype) == (first.gathered, first.texture.dtype)
        and plane.texture.components == first.texture.components
        for plane in planes
    )


def _rows_per_step(plane: Plane) -> int:
    return 1 if plane.x.pitch_px == abs(plane.y.pitch_px) == 1 else 2


def _pairs(plane: Plane, across: Taps) -> np.ndarray | None:
    """The shader's table of columns. None if a pair's samples lie too far apart."""
    (columns, count), most_shift = across.weights.shape, _rows_per_step(plane)
    left = np.arange(0, columns, 2)
    right = np.minimum(left + 1, columns - 1)
    shift = across.first[right] - across.first[left]
    if count > 4 * most_shift or shift.min() < 0 or shift.max() > most_shift:
        return None
    table = np.zeros((1 + 5 * most_shift, len(left), 4), np.float32)
    table[0, :, 0], table[0, :, 1] = across.first[left], plane.x.count - 1
    table[1 : 1 + count, :, 0] = across.weights[left].T
    table[1 + shift + np.arange(count)[:, None], left // 2, 1] = across.weights[right].T
    return table


def _steps(plane: Plane, area: Rect, kernel: Filter, down: Taps) -> np.ndarray | None:
    """The shader's table, from three steps before the first row. None if a weight has no place."""
    lattice, direction = plane.y, math.copysign(1, plane.y.pitch_px)
    centres = lattice.centres(range(area.y - _OPEN_PIXELS, area.rows.stop)) * direction
    ends = np.floor(centres + lattice.reach(kernel, 1) - 1e-7)
    rows = ends[1:, None] - np.arange(_rows_per_step(plane))
    is_new = rows > ends[:-1, None]
    rows = (rows * direction).astype(np.int64)

    pixels = (np.arange(1 - _OPEN_PIXELS, area.height)[:, None] + np.arange(_OPEN_PIXELS))[:, None]
    inside = np.clip(pixels, 0, area.height - 1)
    taps = rows[..., None] - down.first[inside]
    held = np.clip(taps, 0, down.weights.shape[1] - 1)
    weights = down.weights[inside, held] * (is_new[..., None] & (pixels == inside) & (taps == held))
    if np.abs(down.weights).sum() - np.abs(weights).sum() > 1e-7:
        return None
    first_entry = np.tile(np.clip(rows, 0, lattice.count - 1), 4 // rows.shape[1])
    return np.stack([first_entry, *weights.swapaxes(0, 1)])
