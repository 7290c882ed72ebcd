"""Whether a caller's texture has negative values, as colours outside Rec.709 do.

Until it has, the fragment scan-out is compiled without the code that brings such colours into the
gamut. The compute scan-out needs no such help, since it runs that code only where it must.
"""

import math

import moderngl

from viewer.gpu.device import Device, Target
from viewer.gpu.fetching import Texels, wait_if_in_software

_CELLS = 64, 64
_FRAMES_A_SEARCH = 4
_MOST_LOOP_STEPS = 60_000
"""llvmpipe ends a loop after 65,535."""


class NegativesWatch:
    def __init__(self, device: Device, texture: moderngl.Texture) -> None:
        self._device, self._texture = device, texture
        self._cell_px = math.ceil(texture.width / _CELLS[0]), math.ceil(texture.height / _CELLS[1])
        self._target: Target | None = None
        self._found: moderngl.Buffer | None = None
        self._may_have = True
        self._is_pending = False
        self._row = self._frames = 0
        # Near the golden section, so that the rows of a few searches are spread evenly.
        rows = self._cell_px[1]
        steps = range(round(0.618 * rows), rows + 1)
        self._row_step = next(step for step in steps if math.gcd(step, rows) == 1)

    def search_all(self) -> bool:
        """It waits for the GPU."""
        if math.prod(self._cell_px) <= _MOST_LOOP_STEPS:
            self._search(0, self._cell_px[1])
            self._may_have = self._collect()
        return self._may_have

    def search_on(self) -> bool:
        """Whether any have been found so far. Every few frames it searches a row of each cell."""
        if self._is_pending:
            self._may_have = self._collect()
        self._frames += 1
        if not (self._may_have or self._frames % _FRAMES_A_SEARCH):
            self._row = (self._row + self._row_step) % self._cell_px[1]
            self._search(self._row, 1)
        return self._may_have

    def release(self) -> None:
        self._device.free(self._target, self._found)
        self._target = self._found = None

    def _search(self, first_row: int, rows: int) -> None:
        device, texels = self._device, Texels(self._texture)
        target = self._target = device.target(self._target, (1, 1), components=1)
        if self._found is None:
            self._found = device.own(device.ctx.buffer(reserve=4, dynamic=True))
        wait_if_in_software(device)
        target.framebuffer.clear()
        device.draw(
            device.program(
                "histogram/histogram.frag", "histogram/negatives.vert", **texels.defines
            ),
            target,
            mode=moderngl.POINTS,
            vertices=math.prod(_CELLS),
            texels=texels,
            cells_across=_CELLS[0],
            cell_px=self._cell_px,
            rows=(first_row, rows),
        )
        target.framebuffer.read_into(self._found, components=1, dtype="f4")
        self._is_pending = True

    def _collect(self) -> bool:
        assert self._found is not None
        self._is_pending = False
        return any(self._found.read())
