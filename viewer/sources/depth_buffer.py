"""A scene's depth buffer on the host, for those who study what a GPU does with it."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import moderngl
import numpy as np

from viewer.gpu.canvases import Canvases, blending
from viewer.gpu.device import Device, Size, read_pixels
from viewer.records import record
from viewer.sampling import depth_compression as compression

_TABLE_BITS = 3
"""For each tile, to say how it is stored."""


@record(eq=False)
class DepthBuffer:
    """Its arrays have the top row first."""

    depths: np.ndarray
    """24-bit integers."""
    overdraw: np.ndarray
    """How many fragments passed the depth test at each pixel."""

    @cached_property
    def ranges(self) -> np.ndarray:
        """For each tile, its greatest depth less its least."""
        return np.ptp(compression.in_tiles(self.depths), axis=2)

    @cached_property
    def encodings(self) -> tuple[np.ndarray, np.ndarray]:
        """For each tile, its index in `KINDS` and its bits."""
        tiles = compression.in_tiles(self.depths)
        kinds, bits = compression.smallest_encodings(tiles.reshape(-1, tiles.shape[2]))
        return kinds.reshape(tiles.shape[:2]), bits.reshape(tiles.shape[:2])

    def report(self) -> dict[str, Any]:
        kinds, bits = self.encodings
        drawn, is_covered = bits[bits > 0], self.depths < compression.FARTHEST
        return {
            "tile_px": compression.TILE_PX,
            "tiles": {name: int((kinds == n).sum()) for n, name in enumerate(compression.KINDS)},
            "compression_ratio": _ratio(bits),
            "compression_ratio_of_drawn_tiles": _ratio(drawn) if drawn.size else None,
            "overdraw": float(self.overdraw[is_covered].mean()) if is_covered.any() else 0.0,
        }


def _ratio(bits: np.ndarray) -> float:
    return compression.RAW_BITS / float(bits.mean() + _TABLE_BITS)


def read_depth_buffer(device: Device, size: Size, draw: Callable[[], None]) -> DepthBuffer:
    """`draw` gives each fragment an alpha of 1, so their sum counts them."""
    canvases = Canvases(device)
    target = canvases.target(size, counts="4f4", z="depth")
    target.framebuffer.use()
    target.framebuffer.clear()
    device.ctx.enable_only(moderngl.DEPTH_TEST)
    with blending(device.ctx, moderngl.ONE, moderngl.ONE):
        draw()
    device.ctx.enable_only(moderngl.NOTHING)
    overdraw = np.rint(read_pixels(target.texture)[..., 3]).astype(np.int32)
    depths = np.frombuffer(canvases["z"].read(), np.float32).reshape(size[::-1])[::-1]
    canvases.release()
    return DepthBuffer(
        np.rint(depths.astype(float) * compression.FARTHEST).astype(np.int32), overdraw
    )
