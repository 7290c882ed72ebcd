"""Ridges and distant trees around the horizon, as heights for the backdrop shaders."""

import numpy as np

from viewer.sources.scenes.noise import fractal, random_source

_COLUMNS = 8192


def ridge(seed: int, height: float, relief: float, falloff: float = 1.7) -> np.ndarray:
    """The tangent of a ridge's elevation, once round the compass."""
    return height + relief * fractal((_COLUMNS,), seed, falloff, 7)


def wooded(
    ground: np.ndarray, seed: int, count: int, height: float, slenderness: float
) -> np.ndarray:
    """The ridge with `count` pointed trees on it, about `height` tall, in groves."""
    random, outline = random_source(seed), ground.copy()
    density = np.exp(1.3 * fractal((_COLUMNS,), seed, 1.5, 25))
    centres = np.searchsorted(np.cumsum(density) / density.sum(), random.rand(count)) % _COLUMNS
    heights = height * random.uniform(0.45, 1.2, (count, 1))
    half_widths = heights / slenderness * _COLUMNS / (2 * np.pi)
    steps = np.arange(-int(half_widths.max()), int(half_widths.max()) + 1)
    crowns = heights * (1 - np.abs(steps / half_widths) ** 1.8)
    crowns *= random.uniform(0.93, 1.0, crowns.shape)
    columns = (centres[:, None] + steps) % _COLUMNS
    np.maximum.at(outline, columns, ground[centres, None] + crowns)
    return outline


def skyline(*ridges: np.ndarray) -> np.ndarray:
    """Four ridges, the farthest first, as one row of RGBA."""
    return np.stack(ridges, axis=-1)[None].astype(np.float32)
