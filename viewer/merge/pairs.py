"""Which code of one exposure goes with which of the next: all that a bracket says of a camera."""

from dataclasses import dataclass

import numpy as np

from viewer.merge.frames import STEPS_PER_CODE
from viewer.merge.planes import grey, strongest

_BLOCK_PX = 3
_MOST_BLOCKS = 60_000
_BIN_CODES = 4
_BIN_COUNT, _LEAST_IN_BIN = 128, 3
_BIN_SPACING = 1024.0
_USABLE_CODES = (2.5, 251)
_ROUGHNESS_ERROR, _COLOUR_ERROR = 0.1, 0.05
"""The error to expect, for each code of a block's deviation and of its distance from grey."""


@dataclass(frozen=True)
class Pairs:
    """Points on the curve that leads from the darker frame's codes to the brighter one's."""

    darker: np.ndarray
    brighter: np.ndarray
    error_codes: np.ndarray
    """How far each may lie off the curve."""
    channel: np.ndarray

    def __len__(self) -> int:
        return len(self.channel)


def code_pairs(darker: np.ndarray, brighter: np.ndarray, is_shared: np.ndarray) -> Pairs:
    """Of two aligned studies, where the (h, w) mask `is_shared` is true.

    Each point is the median of many flat blocks, so noise and things that moved drop out.
    """
    block_px = _BLOCK_PX if min(is_shared.shape) >= 32 * _BLOCK_PX else 1
    pitch_px = block_px * (1 + int(np.sqrt(is_shared.size / block_px**2 / _MOST_BLOCKS)))

    def blocks(planes: np.ndarray) -> np.ndarray:
        """(pixels of a block, channels, blocks)."""
        bottom, right = (side - block_px + 1 for side in is_shared.shape)
        parts = [
            planes[:, y : bottom + y : pitch_px, x : right + x : pitch_px]
            for y, x in np.ndindex(block_px, block_px)
        ]
        return np.array(parts).reshape(len(parts), len(planes), -1)

    darks, brights = (blocks(each) / np.float32(STEPS_PER_CODE) for each in (darker, brighter))
    dark, bright = darks.mean(axis=0), brights.mean(axis=0)
    roughness = np.sqrt(strongest(darks.var(axis=0) + brights.var(axis=0)))
    # JPEG and a camera's saturation both let a strong channel leak into a weak one.
    colourfulness = abs(bright - grey(bright)) + abs(dark - grey(dark))
    doubts = _ROUGHNESS_ERROR * roughness + _COLOUR_ERROR * colourfulness
    # One clipped channel spoils the others, through a camera's colour matrix and JPEG's.
    is_clipped = brights.max(axis=0) > _USABLE_CODES[1]
    is_sound = blocks(is_shared[None]).all(axis=0) & ~strongest(is_clipped)
    # By the sum, so that the noise of neither frame decides the bin alone.
    bins = ((dark + bright) / _BIN_CODES).astype(np.intp) + _BIN_COUNT * np.arange(3)[:, None]
    # In a bin that is mostly clipped, the rest is clipped too, and pulled down by JPEG.
    is_open = 2 * np.bincount(bins.ravel(), is_clipped.ravel()) < np.bincount(bins.ravel())
    is_usable = is_sound & is_open[bins]
    is_usable &= np.bincount(bins.ravel(), is_usable.ravel())[bins] >= _LEAST_IN_BIN
    dark, bright, doubts, bins = (each[is_usable] for each in (dark, bright, doubts, bins))
    is_best = doubts <= _medians(doubts, bins)[bins]
    return _points(*(each[is_best] for each in (dark, bright, doubts, bins)))


def _points(dark: np.ndarray, bright: np.ndarray, doubts: np.ndarray, bins: np.ndarray) -> Pairs:
    """One for each bin."""
    gaps, counts = bright - dark, np.bincount(bins)
    middle, gap = _medians(dark + bright, bins) / 2, _medians(gaps, bins)
    scatter = 1.5 * _medians(abs(gaps - gap[bins]), bins)
    # Quantisation leaves an error that no number of blocks averages away.
    variance = (scatter**2 + 4) / np.maximum(counts, 1) + _medians(doubts, bins) ** 2 + 0.1
    (kept,) = np.nonzero((counts > 0) & (middle - abs(gap) / 2 > _USABLE_CODES[0]))
    middle, gap = middle[kept], gap[kept]
    return Pairs(middle - gap / 2, middle + gap / 2, variance[kept] ** 0.5, kept // _BIN_COUNT)


def _medians(codes: np.ndarray, bins: np.ndarray) -> np.ndarray:
    """Of each bin, by one sort in which the bins lie far apart. An empty bin's means nothing."""
    ordered, counts = np.sort(codes + _BIN_SPACING * bins), np.bincount(bins)
    starts = counts.cumsum() - counts
    middle = (ordered[starts + counts // 2] + ordered[starts + (counts - 1) // 2]) / 2
    return middle - _BIN_SPACING * np.arange(len(counts))
