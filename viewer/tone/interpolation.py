"""Curves through points. Both kinds are level beyond the first and the last."""

from collections.abc import Callable

import numpy as np


def rising(pairs: np.ndarray) -> np.ndarray:
    """(x, y) rows in order of x."""
    return pairs[np.argsort(pairs[:, 0], kind="stable")]


def monotone_cubic(at: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Hermite pieces with Fritsch and Butland's slopes, which never overshoot the points."""
    distinct = np.diff(x, append=np.inf) > 0
    x, y = x[distinct], y[distinct]
    if len(x) < 3:
        return np.interp(at, x, y)
    width = np.diff(x)
    chord = np.diff(y) / width
    before, after = chord[:-1], chord[1:]
    weight = (2 * width[1:] + width[:-1]) / (3 * (width[1:] + width[:-1]))
    rises = before * after > 0
    harmonic = before * after / np.where(rises, weight * after + (1 - weight) * before, 1)
    slope = np.concatenate([chord[:1], np.where(rises, harmonic, 0), chord[-1:]])
    i = np.clip(np.searchsorted(x, at) - 1, 0, len(x) - 2)
    t = np.clip((at - x[i]) / width[i], 0, 1)
    bend = (1 - t) * (slope[i] - chord[i]) - t * (slope[i + 1] - chord[i])
    return y[i] + width[i] * t * (chord[i] + (1 - t) * bend)


INTERPOLATIONS: dict[str, Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]] = {
    "cubic": monotone_cubic,
    "linear": np.interp,
}
