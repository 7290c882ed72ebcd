"""Filter tables: which samples each pixel takes along one axis, and with what weights."""

import math
from dataclasses import dataclass

import numpy as np

from viewer.sampling.filters import Filter

_MIN_WEIGHT_SUM = 1e-3


@dataclass(frozen=True)
class Lattice:
    """Evenly spaced samples along one axis of the frame. Sample i is at `first_px + i·pitch_px`."""

    count: int
    first_px: float
    pitch_px: float
    """Negative where the samples are stored in the opposite order to the frame's pixels."""
    filtered: bool = True
    """If not, each pixel copies its nearest sample."""

    def covered_pixels(self, frame_length_px: int) -> range:
        """The pixels whose centres lie within the samples' cells; one, if those are too small."""
        start_px = self.first_px - self.pitch_px / 2
        low, high = sorted((start_px, start_px + self.count * self.pitch_px))
        first, stop = math.ceil(low - 0.5), math.ceil(high - 0.5)
        if first == stop:
            first = math.floor((low + high) / 2)
            stop = first + 1
        return range(max(first, 0), min(stop, frame_length_px))


@dataclass(frozen=True)
class Taps:
    """For each pixel of a run: its first sample, and the weights of that and the following ones."""

    first: np.ndarray
    requested: np.ndarray
    safe: np.ndarray
    """The weights without negative lobes. Feedback mixes them with the requested ones."""


def taps(lattice: Lattice, pixels: range, kernel: Filter) -> Taps:
    """Weights that sum to 1 for every pixel, at the lattice's ends too."""
    centre = (np.arange(pixels.start, pixels.stop) + 0.5 - lattice.first_px) / lattice.pitch_px
    # A centre on the border of two cells goes the same way in every row, whatever the rounding.
    nearest = np.floor(centre + 0.5 + math.copysign(1e-7, lattice.pitch_px))
    nearest = np.clip(nearest, 0, lattice.count - 1).astype(np.int64)
    if not lattice.filtered:
        ones = np.ones((len(pixels), 1))
        return Taps(nearest, ones, ones)

    # The filter's unit is a pixel or a sample, whichever is wider: the first stops aliasing
    # when minifying, the second leaves no gaps when magnifying.
    samples_per_unit = max(1.0, 1 / abs(lattice.pitch_px))
    reach = kernel.radius_px * samples_per_unit
    count = min(math.ceil(2 * reach - 1e-9), lattice.count)
    first = np.clip(np.floor(centre - reach).astype(np.int64) + 1, 0, lattice.count - count)
    index = first[:, None] + np.arange(count)
    distance = (index - centre[:, None]) / samples_per_unit

    def normalised(weights: np.ndarray) -> np.ndarray:
        total = weights.sum(axis=1, keepdims=True)
        usable = total > _MIN_WEIGHT_SUM
        return np.where(usable, weights / np.where(usable, total, 1), index == nearest[:, None])

    return Taps(first, normalised(kernel(distance)), normalised(kernel.without_lobes()(distance)))
