"""Exponent-bin histograms (US 7,071,947), and the statistics that follow from them.

A bin is the top `bits` bits of a positive float32 after its sign: up to 8 exponent bits, then
mantissa bits. Every positive float has a bin, so there is no range to configure.
"""

from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike

from viewer.records import record

FINEST_BITS = 13
"""32 bins to a stop: fine enough that exposure does not step, and 32 KiB to read back."""
_INFINITY_BITS = 0x7F800000
_SMALLEST = 2.0**-127


@cache
def bin_edges(bits: int) -> np.ndarray:
    """The edges of all 2^bits bins. Those past the largest float are 2^128."""
    patterns = np.arange(2**bits + 1, dtype=np.uint32) << np.uint32(31 - bits)
    edges = np.minimum(patterns, np.uint32(_INFINITY_BITS)).view(np.float32).astype(np.float64)
    return np.minimum(edges, 2.0**128)


@record(eq=False)
class Histogram:
    """Counts of the finite, positive values, from the first bin in use to the last."""

    counts: np.ndarray
    edges: np.ndarray
    nonfinite: int = 0
    pixels: int = 0
    """How many were examined, the unlit ones too. It is 0 where the counts are weighted."""

    @classmethod
    def from_bins(cls, counts: np.ndarray, nonfinite: int = 0, pixels: int = 0) -> "Histogram":
        """From the counts of all 2^bits bins."""
        edges = bin_edges(len(counts).bit_length() - 1)
        used = (counts != 0).nonzero()[0]
        first, stop = (used[0], used[-1] + 1) if len(used) else (len(counts) // 2,) * 2
        return cls(counts[first:stop].astype(float), edges[first : stop + 1], nonfinite, pixels)

    @classmethod
    def merged(cls, parts: Sequence["Histogram"]) -> "Histogram":
        """The sum of histograms with the same bins."""
        used = [part for part in parts if part.total]
        nonfinite = sum(part.nonfinite for part in parts)
        if not used:
            return cls(EMPTY.counts, EMPTY.edges, nonfinite)
        # Empty bins between the parts become one wide bin, which changes no statistic.
        edges = np.unique(np.concatenate([part.edges for part in used]))
        counts = np.zeros(len(edges) - 1)
        for part in used:
            first = np.searchsorted(edges, part.edges[0])
            counts[first : first + len(part.counts)] += part.counts
        return cls(counts, edges, nonfinite)

    @cached_property
    def total(self) -> float:
        return float(self.counts.sum())

    @property
    def unlit_share(self) -> float:
        """Of the finite pixels, those at or below zero. They are in no bin and no statistic."""
        return 1 - self.total / max(self.pixels - self.nonfinite, self.total, 1)

    @cached_property
    def centres(self) -> np.ndarray:
        return (self.edges[:-1] + self.edges[1:]) / 2

    @cached_property
    def edges_stops(self) -> np.ndarray:
        """log2 of the edges. The bins of one octave differ in width on this axis."""
        return np.log2(np.maximum(self.edges, _SMALLEST))

    @cached_property
    def cumulative(self) -> np.ndarray:
        """The share of the values below each edge."""
        below = np.zeros(len(self.edges))
        self.counts.cumsum(out=below[1:])
        return below / max(self.total, 1)

    def share_below(self, stops: ArrayLike) -> np.ndarray:
        """The share of the values below 2^stops. Differences of it are a true density."""
        return np.interp(np.asarray(stops), self.edges_stops, self.cumulative)

    def percentile_stops(self, percent: ArrayLike) -> np.ndarray:
        """log2 of the value below which `percent` of the values lie."""
        if not self.total:
            return np.zeros(np.shape(percent))
        share = np.asarray(percent) / 100
        # np.interp would cross a run of empty bins; a percentile lies inside a bin in use.
        index = self.cumulative[1:-1].searchsorted(share)
        within = (share - self.cumulative.take(index)) * self.total / self.counts.take(index)
        low, high = self.edges_stops.take(index), self.edges_stops[1:].take(index)
        return low + np.minimum(np.maximum(within, 0), 1) * (high - low)

    def percentile(self, percent: float) -> float:
        return float(np.exp2(self.percentile_stops(percent)))

    @property
    def minimum(self) -> float:
        return self.percentile(0)

    @property
    def maximum(self) -> float:
        return self.percentile(100)

    @property
    def median(self) -> float:
        return self.percentile(50)

    @property
    def mean(self) -> float:
        return self._average(self.centres)

    @property
    def variance(self) -> float:
        return self._average((self.centres - self.mean) ** 2)

    @property
    def log_mean(self) -> float:
        """The geometric mean."""
        return 2 ** self._average((self.edges_stops[:-1] + self.edges_stops[1:]) / 2)

    def _average(self, values: np.ndarray) -> float:
        return float(self.counts @ values) / max(self.total, 1)


EMPTY = Histogram(np.zeros(0), np.ones(1))
