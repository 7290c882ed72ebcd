"""The frames' light, joined at full size, each counting by how precisely it saw a pixel."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from viewer import colour
from viewer.formats.pixels.bands import row_bands, run_in_parallel
from viewer.merge.frames import STEPS_PER_CODE, TOP_CODE, Frame, in_steps
from viewer.merge.planes import CACHED_PIXELS, enlarged_rows, ramp, strongest, warped_rows

_FADE_CODES = (250, 215)
"""A frame fades out toward its top code, which JPEG and a sensor's colours both blur."""
_CODE_NOISE = {"uint8": 1.5, "uint16": 0.3}
# A middling sensor's, as shares of white.
_READ_NOISE, _SHOT_NOISE = 5e-4, 8e-3


@dataclass(frozen=True, eq=False)
class Layer:
    frame: Frame
    table: np.ndarray
    """(3, codes) float32: the scene's light for each 16-bit code."""
    homography: np.ndarray | None
    """From the result's pixels to the frame's."""
    trust: np.ndarray
    """From 0 to 1, at the size of the frame's study."""
    aligned: np.ndarray | None = None
    """The aligned study, if it is as large as the frame, which then need not be moved again."""


def light_of(steps: np.ndarray, table: np.ndarray) -> np.ndarray:
    light = np.empty(steps.shape, np.float32)
    for channel in range(3):
        table[channel].take(steps[channel], out=light[channel], mode="wrap")
    return light


def join(layers: Sequence[Layer], progress: Callable[[float], None]) -> np.ndarray:
    """Linear Rec.709. Each layer, from dark to bright, refines what those before it gave."""
    first = layers[0].frame
    width, height = first.size
    result = np.empty((height, width, 3), np.float32)
    precisions = [_precision(layer) for layer in layers]
    codes = np.arange(layers[0].table.shape[1], dtype=np.float32) / STEPS_PER_CODE
    unclipped_table, high_table = ramp(codes, *_FADE_CODES), ramp(codes, 150, 200)

    def join_rows(rows: slice) -> None:
        for layer, precision_table in zip(layers, precisions, strict=True):
            steps = _steps(layer, rows)
            light, top = light_of(steps, layer.table), strongest(steps).astype(np.intp)
            precision = precision_table.take(top)
            trust = enlarged_rows(layer.trust, first.reduction, rows, width)
            if layer is layers[0]:
                joined, weight, trusted = light, precision * trust, trust
                continue
            # JPEG's ringing pulls clipped codes down. The darker frames know better.
            at_least = strongest(joined) - 3 / np.sqrt(weight + 1e-30)
            is_over = ramp(at_least / layer.table[1, -1], 1.0, 1.6) * trusted
            unclipped = unclipped_table.take(top) * (1 - is_over * high_table.take(top))
            # A frame in which something moved still serves until a trusted one comes.
            taken = np.maximum(trust, 1 - trusted)
            # A clipped pixel is at least as bright as it looks, whatever passed by in others.
            doubt = (1 - unclipped) * (1 - trusted)
            if doubt.any():
                joined += np.maximum(light - joined, 0) * doubt
            share = unclipped * taken * precision / (precision + weight)
            joined += (light - joined) * share
            weight = weight + precision * unclipped * trust
            trusted = np.maximum(trusted, trust)
        for channel in range(3):
            result[rows, :, channel] = joined[channel]
        if first.rec709_from_stored is not None:
            colour.transform_in_place(result[rows], first.rec709_from_stored)

    run_in_parallel(join_rows, row_bands(height, width, CACHED_PIXELS), progress)
    return result


def _steps(layer: Layer, rows: slice) -> np.ndarray:
    if layer.aligned is not None:
        return layer.aligned[:, rows]
    samples, motion = layer.frame.samples, layer.homography
    moved = samples[:, rows] if motion is None else warped_rows(samples, motion, rows)
    return in_steps(moved, samples.dtype)


def _precision(layer: Layer) -> np.ndarray:
    """One over the variance of the scene's light, for each code."""
    light = layer.table[1].astype(float)
    codes = np.arange(len(light)) / STEPS_PER_CODE
    slope = np.interp(codes, np.arange(TOP_CODE) + 0.5, np.diff(light[::STEPS_PER_CODE]))
    variance = (slope * _CODE_NOISE[layer.frame.samples.dtype.name]) ** 2
    variance += (_READ_NOISE * light[-1]) ** 2 + _SHOT_NOISE**2 * light * light[-1]
    # A camera's curve may cut its blacks, so the lowest codes say less than they seem to.
    return (np.interp(codes, (0, 12), (0.02, 1)) / variance).astype(np.float32)
