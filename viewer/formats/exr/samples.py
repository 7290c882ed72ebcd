"""One value a pixel, from the OpenEXR channels that store more (deep) or fewer (chroma)."""

import numpy as np

from viewer import colour
from viewer.formats.exr.layers import Layer
from viewer.formats.pixels.bands import row_bands, run_in_parallel
from viewer.formats.pixels.passes import COLOUR_KINDS


def flatten_deep(samples: dict[str, np.ndarray], layer: Layer) -> list[np.ndarray]:
    """Composite light front to back, and take data from the nearest sample.

    `samples` holds, for each channel, an array of per-pixel arrays, with None for empty pixels.
    """
    first = samples[layer.channels[0]]
    counts = np.array([0 if cell is None else len(cell) for cell in first.flat])
    occupied = np.flatnonzero(counts)
    counts = counts[occupied]
    starts = np.cumsum(counts) - counts

    def stored(name: str) -> np.ndarray:
        cells = samples[name].ravel()[occupied].tolist()
        return np.concatenate(cells, dtype=np.float32) if cells else np.zeros(0, np.float32)

    def first_of(*suffixes: str) -> str | None:
        prefixes = (f"{layer.prefix}.", "") if layer.prefix else ("", ".")
        names = (prefix + suffix for prefix in prefixes for suffix in suffixes)
        return next((name for name in names if name in samples), None)

    depth, alpha = first_of("Z", "z"), layer.alpha or first_of("A", "a")
    pixel_of_sample = np.repeat(occupied, counts)
    order = np.lexsort((stored(depth), pixel_of_sample) if depth else (pixel_of_sample,))
    is_composited = alpha and layer.kind in (*COLOUR_KINDS, "mask")
    if alpha and is_composited:
        weights = _transmittance(stored(alpha)[order], starts, counts)
    planes = []
    for name in layer.all_channels:
        values = stored(name)[order]
        is_depth = name in (depth, first_of("ZBack"))
        plane = np.full(first.size, np.inf if is_depth else 0, np.float32)
        if is_composited and occupied.size:
            # What is hidden must not show, even if it is NaN.
            plane[occupied] = np.add.reduceat(np.where(weights == 0, 0, values * weights), starts)
        else:
            plane[occupied] = values[starts]
        planes.append(plane.reshape(first.shape))
    return planes


def _transmittance(alpha: np.ndarray, starts: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """For each sample, how much of it shows through those in front."""
    weights = np.ones_like(alpha)
    for rank in range(1, counts.max(initial=0)):
        starts, counts = starts[counts > rank], counts[counts > rank]
        in_front = starts + rank - 1
        weights[in_front + 1] = weights[in_front] * (1 - np.clip(alpha[in_front], 0, 1))
    return weights


def rgb_from_chroma_in_place(
    pixels: np.ndarray, sampling: tuple[int, int], chromaticities: colour.Chromaticities
) -> None:
    """From Y, RY = (R − Y)/Y and BY = (B − Y)/Y, whose stored samples were repeated to fill."""
    x_step, y_step = sampling
    chroma = pixels[::y_step, ::x_step, 1:3].copy()
    height, width = pixels.shape[:2]
    red_weight, green_weight, blue_weight = colour.xyz_from_rgb(chromaticities)[1].tolist()

    def convert(rows: slice) -> None:
        with np.errstate(all="ignore"):
            ratios = _interpolate(chroma, np.arange(rows.start, rows.stop) / y_step, axis=0)
            ratios = _interpolate(ratios, np.arange(width) / x_step, axis=1)
            band = pixels[rows]
            luminance = band[..., 0].copy()
            red, blue = (ratios[..., 0] + 1) * luminance, (ratios[..., 1] + 1) * luminance
            band[..., 0], band[..., 2] = red, blue
            band[..., 1] = (luminance - red_weight * red - blue_weight * blue) / green_weight

    run_in_parallel(convert, row_bands(height, width))


def _interpolate(values: np.ndarray, positions: np.ndarray, axis: int) -> np.ndarray:
    """Linearly, which cannot ring. A chroma sample sits on the first pixel of its block."""
    before = np.take(values, np.floor(positions).astype(int), axis, mode="clip")
    after = np.take(values, np.ceil(positions).astype(int), axis, mode="clip")
    fraction = (positions % 1).astype(np.float32).reshape(-1, *[1] * (2 - axis))
    return before + fraction * (after - before)
