"""The picture as a coarse grid of patches, which is the same whatever its size and its noise."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from viewer.records import record
from viewer.tone.histogram import FINEST_BITS, Histogram, bin_edges

GRID_SIDE = 64
"""Patches along each side. A white that fills one is found, and noise falls to an eighth."""
_BORDER_SHARE = 0.1
"""Of each side. Across it a patch's weight rises, so that what enters the picture fades in."""
_PLACES = (np.arange(GRID_SIDE) + 0.5) / GRID_SIDE - 0.5
_TAPER = np.minimum((0.5 - abs(_PLACES)) / _BORDER_SHARE, 1)
_WEIGHTS = 1000 * np.outer(_TAPER, _TAPER).ravel()
_BELL = np.exp(-14 * _PLACES**2)
_CENTRE_WEIGHTS = _WEIGHTS * (1 + 14 * np.outer(_BELL, _BELL).ravel())
_BRIGHT_SHARE, _BLACK_STOPS = 0.95, (-15.0, -11.5)
_LEVEL_PERCENTS = np.arange(2.5, 100, 5)
_GRAIN_STOPS = 0.4
_WIDEST_PLAIN_BIN_STOPS = 1.5
_BELL_DEVIATIONS = 2.5


@record(eq=False)
class Patches:
    tones: Histogram
    """Of the patches' luminance."""
    peaks: Histogram | None
    """Of their strongest channel. None where it tells nothing."""

    @classmethod
    def from_bins(
        cls, tones: np.ndarray, peaks: np.ndarray, centre_weighted: bool = False
    ) -> "Patches | None":
        """From each patch's two bins, which are 0 where it has no light."""
        weights = _CENTRE_WEIGHTS if centre_weighted else _WEIGHTS
        if not tones.all():
            lit = tones > 0
            tones, peaks, weights = tones[lit], peaks[lit], weights[lit]
        if not len(tones):
            return None
        return cls(_without_black(_counted(tones, weights)), _counted(peaks, weights))

    def without_peak(self) -> "Patches":
        return replace(self, peaks=None)

    def of_part(self, part: Histogram, whole: Histogram | None) -> "Patches":
        """For a region or a channel, of which only the pixels were counted.

        A channel covers the `whole` picture, so each patch is given its value of the same rank.
        """
        if whole is None:
            return Patches(part, None)
        edges_stops = part.percentile_stops(100 * whole.share_below(self.tones.edges_stops))
        return Patches(Histogram(self.tones.counts, np.exp2(edges_stops)), None)

    def spread(self, histogram: Histogram) -> Histogram:
        if is_fine(histogram):
            return histogram
        return spread(
            histogram, self.tones.percentile_stops(_LEVEL_PERCENTS).tolist(), _GRAIN_STOPS
        )


def _counted(bins: np.ndarray, weights: np.ndarray) -> Histogram:
    first, counts = int(bins.min()), np.bincount(bins, weights)
    return Histogram(counts[first:], bin_edges(FINEST_BITS)[first : len(counts) + 1])


def _without_black(tones: Histogram) -> Histogram:
    """Black is not counted, so what is as good as black fades out too: a blur makes one of the
    other."""
    bright_stops = tones.edges_stops[tones.cumulative.searchsorted(_BRIGHT_SHARE)]
    if bright_stops - tones.edges_stops[0] < -_BLACK_STOPS[1]:
        return tones
    kept = np.interp(tones.edges_stops[1:] - bright_stops, _BLACK_STOPS, (1e-6, 1))
    return Histogram(tones.counts * kept, tones.edges)


def is_fine(histogram: Histogram) -> bool:
    # Only bins in use tell: a merged histogram of fine bins has wide, empty ones between them.
    edges = histogram.edges_stops
    widths_stops = (edges[1:] - edges[:-1])[histogram.counts > 0]
    return bool(widths_stops.max(initial=0) < _WIDEST_PLAIN_BIN_STOPS)


def spread(histogram: Histogram, level_stops: Sequence[float], grain_stops: float) -> Histogram:
    """Bins of many stops keep their counts, laid out as bells around the picture's levels."""
    edges = histogram.edges_stops
    fine = np.arange(edges[0], edges[-1] + 0.125, 0.25)
    centres = fine[:-1] + 0.125
    owner = np.searchsorted(edges, centres) - 1
    distance = ((centres - np.c_[list(level_stops)]) / max(grain_stops, 0.1)) ** 2
    nearest = np.full(len(histogram.counts), np.inf)
    np.minimum.at(nearest, owner, distance.min(axis=0))
    distance -= nearest[owner]
    bell = (np.exp(-distance / 2) * (distance < _BELL_DEVIATIONS**2)).sum(axis=0)
    counts = bell * (histogram.counts / np.bincount(owner, bell))[owner]
    first, last = np.flatnonzero(counts)[[0, -1]]
    counts, fine = counts[first : last + 1], fine[first : last + 2]
    return Histogram(counts, np.exp2(fine), histogram.nonfinite, histogram.pixels)
