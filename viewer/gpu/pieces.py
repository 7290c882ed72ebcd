"""Long draws in short pieces. Windows resets a GPU that spends two seconds on one batch."""

from collections.abc import Iterator
from typing import Any

from viewer.gpu.device import Device, Rect, Target
from viewer.gpu.functions import gl_function

MOST_TAPS = 2**28
"""Of one draw: about a quarter of a second on a slow integrated GPU."""


def in_pieces(device: Device, target: Target, area: Rect, taps: int) -> Iterator[Rect]:
    """Scissors the target to each piece of `area` in turn, for a shader of `taps` a pixel."""
    pixels = max(MOST_TAPS // taps, 1)
    if area.width * area.height <= pixels // 16:  # so small that many in a batch are harmless
        yield area
        return
    framebuffer: Any = target.framebuffer
    width, height = min(pixels, area.width), max(pixels // area.width, 1)
    try:
        for y in area.rows[::height]:
            for x in area.columns[::width]:
                framebuffer.scissor = piece = Rect(x, y, width, height).within(area)
                yield piece
                flush(device)
    finally:
        framebuffer.scissor = None


def flush(device: Device) -> None:
    """Ends the driver's batch without waiting for it. moderngl has only `finish`."""
    gl_function(device.ctx, "glFlush")()


def wait(device: Device) -> None:
    """Until the GPU has finished. Unlike moderngl's `finish`, it lets other threads run."""
    gl_function(device.ctx, "glFinish")()
