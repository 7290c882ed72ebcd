"""Structural similarity (Wang, Bovik, Sheikh and Simoncelli, 2004), for values from 0 to 1.

The passes of shaders/scores/ take their constants from here. `ssim_of_tile` does their work where
there is no OpenGL.
"""

import numpy as np

from viewer.colour import srgb_from_linear
from viewer.compare.pair import HALO_PX, Pair, Tile, filtered, finite_colours

REACH_PX = 5
WINDOW = np.exp(-(np.arange(-REACH_PX, REACH_PX + 1) ** 2) / (2 * 1.5**2))
WINDOW /= WINDOW.sum()
C1, C2 = 0.01**2, 0.03**2


def ssim_of_tile(tile: Tile, pair: Pair) -> np.ndarray:
    """The mean of R, G and B. NaN where either picture is not finite."""
    both, is_finite = finite_colours(tile, np.float64)
    # It needs a bounded range. The second clips no light, and is the reference's alone.
    x, y = (
        srgb_from_linear(both.clip(0, 1)) if pair.is_finished else both / (abs(both) + pair.level)
    )
    mean_x, mean_y = _local_mean(x), _local_mean(y)
    product, squares = mean_x * mean_y, mean_x**2 + mean_y**2
    covariance, variances = _local_mean(x * y) - product, _local_mean(x * x + y * y) - squares
    local = (2 * product + C1) * (2 * covariance + C2) / ((squares + C1) * (variances + C2))
    return np.where(is_finite[HALO_PX:-HALO_PX, HALO_PX:-HALO_PX], local.mean(axis=0), np.nan)


def _local_mean(planes: np.ndarray) -> np.ndarray:
    return filtered(filtered(planes, WINDOW, -1), WINDOW, -2)
