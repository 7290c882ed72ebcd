"""Filter tables: which samples each pixel takes along one axis, and with what weights."""

import math

import numpy as np

from viewer.records import record
from viewer.sampling.filters import Filter

MIN_CONDITION = 0.1
"""Weights whose sum is a smaller share of their magnitudes would amplify noise, not filter it."""
MIN_WEIGHT = 1e-6


@record
class Lattice:
    """Evenly spaced samples along one axis of the frame. Sample i is at `first_px + i·pitch_px`."""

    count: int
    first_px: float
    pitch_px: float
    """Negative where the samples are stored in the opposite order to the frame's pixels."""
    filtered: bool = True
    """If not, each pixel copies its nearest sample."""
    interleaved: bool = False
    """Whether other lattices fill the gaps between its samples."""

    @property
    def unit_px(self) -> float:
        """The filter's unit is a pixel or a sample, whichever is wider.

        The first stops aliasing when minifying, the second leaves no gaps when magnifying.
        """
        return 1.0 if self.interleaved else max(1.0, abs(self.pitch_px))

    def covered_pixels(self, frame_length_px: int) -> range:
        """The pixels whose centres lie within the samples' cells; one, if those are too small."""
        start_px = self.first_px - self.pitch_px / 2
        low, high = sorted((start_px, start_px + self.count * self.pitch_px))
        first, stop = math.ceil(low - 0.5), math.ceil(high - 0.5)
        if first == stop:
            first = math.floor((low + high) / 2)
            stop = first + 1
        return range(max(first, 0), min(stop, frame_length_px))

    def centres(self, pixels: range) -> np.ndarray:
        """The pixels' centres, in samples."""
        return (np.arange(pixels.start, pixels.stop) + 0.5 - self.first_px) / self.pitch_px

    def nearest(self, pixels: range) -> np.ndarray:
        # A centre on the border of two cells goes the same way in every row, whatever the rounding.
        index = np.floor(self.centres(pixels) + 0.5 + math.copysign(1e-7, self.pitch_px))
        return np.clip(index, 0, self.count - 1).astype(np.int64)

    def reach(self, kernel: Filter, axis: int) -> float:
        """The filter's radius, in samples."""
        return kernel.radius_px[axis] * self.unit_px / abs(self.pitch_px)


@record
class Taps:
    """For each pixel of a run: its first sample, and the weights of that and the following ones."""

    first: np.ndarray
    weights: np.ndarray


def raw_taps(lattice: Lattice, pixels: range, kernel: Filter, axis: int) -> Taps:
    """The filter's own weights, as if the lattice had no ends."""
    if not lattice.filtered:
        return Taps(lattice.nearest(pixels), np.ones((len(pixels), 1)))
    centre, reach = lattice.centres(pixels), lattice.reach(kernel, axis)
    edge_counts = abs(kernel.along(axis, np.array(kernel.radius_px[axis]))) > 1e-12
    reach += 1e-7 if edge_counts else -1e-7
    first = np.ceil(centre - reach).astype(np.int64)
    count = max(int((np.floor(centre + reach) - first).max()) + 1, 1)
    distance = first[:, None] + np.arange(count) - centre[:, None]
    return Taps(first, kernel.along(axis, distance * abs(lattice.pitch_px) / lattice.unit_px))


def bordered_taps(lattice: Lattice, pixels: range, kernel: Filter, axis: int, border: str) -> Taps:
    """Weights on the lattice's own samples. They sum to 1, less the background's share."""
    raw = raw_taps(lattice, pixels, kernel, axis)
    rows, count = raw.weights.shape
    index, weights = raw.first[:, None] + np.arange(count), raw.weights
    if border == "mirror":
        index %= 2 * lattice.count
        index = np.minimum(index, 2 * lattice.count - 1 - index)
    inside = (index >= 0) & (index < lattice.count)
    counted = weights if border == "background" else weights * inside
    total = counted.sum(axis=1)
    usable = total > np.maximum(MIN_CONDITION * np.abs(counted).sum(axis=1), MIN_WEIGHT)
    weights = weights * inside * (usable / np.where(usable, total, 1))[:, None]

    nearest = lattice.nearest(pixels)
    count = min(count, lattice.count)
    first = np.clip(np.where(usable, raw.first, nearest), 0, lattice.count - count)
    slots = np.arange(rows)[:, None] * count + np.clip(index - first[:, None], 0, count - 1)
    folded = np.bincount(slots.ravel(), weights.ravel(), rows * count).reshape(rows, count)
    folded[~usable, (nearest - first)[~usable]] = 1.0
    return Taps(first, folded)


def joint_scale(lattices: list[tuple[Lattice, Lattice]], kernel: Filter) -> np.ndarray | None:
    """One over the total weight of several planes, for [odd row][odd column] pixels.

    None if the total is too small to divide by.
    """
    total, magnitude = np.zeros((2, 2)), np.zeros((2, 2))
    for pair in lattices:
        x, y = (raw_taps(pair[axis], range(2), kernel, axis).weights for axis in (0, 1))
        total += np.outer(y.sum(axis=1), x.sum(axis=1))
        magnitude += np.outer(np.abs(y).sum(axis=1), np.abs(x).sum(axis=1))
    return 1 / total if (total > np.maximum(MIN_CONDITION * magnitude, MIN_WEIGHT)).all() else None
