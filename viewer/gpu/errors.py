"""The passes of an error view: the error of each pixel, and its mean."""

import math
from typing import NamedTuple

import moderngl
import numpy as np

from viewer.gpu.device import Device, Rect, Target

_BLOCK_PX = 16


class ErrorSums(NamedTuple):
    total: float
    pixels: int
    """Those whose error is finite."""
    largest: float


def draw_errors(
    device: Device,
    target: Target,
    strip: Rect,
    metric: str,
    pair: list[np.ndarray],
    *,
    averaged: bool,
) -> None:
    """`pair` holds the RGBA rows of the picture and of the reference, top row first."""
    textures = []
    for pixels in pair:
        dtype = "f2" if pixels.dtype == np.float16 else "f4"
        textures.append(device.spares.take(strip[2:], 4, dtype))
        textures[-1].write(pixels.astype(dtype, copy=False))
    program = device.program("scores/error.frag", ERROR=f"error_{metric}", AVERAGED=averaged)
    image, reference = textures
    device.draw(program, target, strip, image=image, reference=reference, top_row=strip.rows[-1])
    for texture in textures:
        device.spares.keep(texture)


def sum_errors(device: Device, errors: moderngl.Texture) -> ErrorSums:
    across, down = (math.ceil(side / _BLOCK_PX) for side in errors.size)
    target = device.target(None, (across, down))
    device.draw(device.program("scores/error_sums.frag", BLOCK=_BLOCK_PX), target, errors=errors)
    blocks = np.frombuffer(target.texture.read(), np.float32).reshape(-1, 4).astype(np.float64)
    device.free(target)
    total, count = blocks[:, :2].sum(axis=0)
    return ErrorSums(total * _BLOCK_PX**2, round(count), blocks[:, 2].max())
