"""Adaptation luminance by segmentation and adaptive assimilation (Yee and Pattanaik, 2003).

Luminances here are log10. Pixels touch by their sides, not their corners.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from viewer.records import record


@record
class Parameters:
    layers: int
    bin_size1: float
    bin_size2: float
    small_percent: float
    big_percent: float
    small_pixels: int = 0

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> "Parameters":
        names = ("layers", "bin_size1", "bin_size2", "small_threshold", "big_threshold")
        return cls(*(settings[f"yee.{name}"] for name in (*names, "small_pixels")))

    @property
    def bin_sizes(self) -> np.ndarray:
        return np.linspace(self.bin_size1, self.bin_size2, self.layers)


def log_luminance(luminance: np.ndarray) -> np.ndarray:
    """What has no logarithm takes the picture's least luminance, as zero does in the paper."""
    valid = (luminance > 0) & np.isfinite(luminance)
    least = luminance.min(where=valid, initial=np.inf) if valid.any() else 1
    return np.log10(np.where(valid, luminance, least), dtype=np.float32)


def categories(log_lum: np.ndarray, bin_size: float) -> np.ndarray:
    return ((log_lum - log_lum.min()) / np.float32(bin_size)).astype(np.uint16)


def groups(category: np.ndarray) -> np.ndarray:
    """A label, from 1, for each connected area of one category."""
    import cc3d

    return cc3d.connected_components(category + 1, connectivity=4, out_dtype=np.uint32)


def _borders(labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The labels on the two sides of every border between groups, in both orders."""
    sides = [(labels[:, :-1], labels[:, 1:]), (labels[:-1], labels[1:])]
    pairs = [(a[differ], b[differ]) for a, b in sides for differ in [a != b]]
    first, second = (np.concatenate(side).astype(np.intp) for side in zip(*pairs, strict=True))
    return np.concatenate([first, second]), np.concatenate([second, first])


def owners(labels: np.ndarray, counts: np.ndarray, parameters: Parameters) -> np.ndarray:
    """For each label, the group that it belongs to after both assimilation passes.

    A pass decides on the sizes at its start, so the order of the groups does not matter.
    """
    itself = np.arange(len(counts))
    owner = itself
    small, big = (labels.size * p / 100 for p in (parameters.small_percent, parameters.big_percent))
    small = max(small, parameters.small_pixels)
    if small <= 1:
        return owner
    one, other = _borders(labels)
    for only_singletons in (True, False):
        sizes = np.bincount(owner, counts, len(counts))
        allowed = (sizes[one] < small) & (sizes[other] > np.maximum(big, sizes[one]))
        if only_singletons:
            any_neighbour = np.zeros_like(itself)
            any_neighbour[one] = other
            has_several = np.zeros(len(counts), bool)
            has_several[one[other != any_neighbour[one]]] = True
            allowed &= ~(has_several[one] & has_several[other])
        # The largest neighbour wins; among equals, the first label.
        best = np.zeros(len(counts), np.int64)
        winners = other[allowed]
        np.maximum.at(best, one[allowed], sizes[winners].astype(np.int64) * len(counts) - winners)
        step = np.where(best > 0, -best % len(counts), itself)
        while (step[step] != step).any():
            step = step[step]
        owner, one, other = step[owner], step[one], step[other]
    return owner


def adaptation_map(
    log_lum: np.ndarray, parameters: Parameters, cancelled: Callable[[], bool] = lambda: False
) -> np.ndarray | None:
    """The mean of the layers, or None if `cancelled` became true on the way."""
    total = np.zeros_like(log_lum)
    weights = log_lum.ravel().astype(np.float64)
    for bin_size in parameters.bin_sizes:
        if cancelled():
            return None
        labels = groups(categories(log_lum, bin_size))
        index = labels.ravel().astype(np.intp)
        counts = np.bincount(index)
        means = (np.bincount(index, weights) / np.maximum(counts, 1)).astype(np.float32)
        total += means[owners(labels, counts, parameters)].take(index).reshape(total.shape)
    return total / parameters.layers


def layer_labels(log_lum: np.ndarray, parameters: Parameters, layer: int, stage: str) -> np.ndarray:
    """One layer's `categories`, `groups` or `assimilated` groups: the paper's figure 1."""
    category = categories(log_lum, parameters.bin_sizes[min(layer, parameters.layers) - 1])
    if stage == "categories":
        return category
    labels = groups(category)
    if stage == "groups":
        return labels
    return owners(labels, np.bincount(labels.ravel()), parameters)[labels]
