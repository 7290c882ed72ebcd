"""The Tone-Mapped image Quality Index (Yeganeh and Wang, 2013)."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage, stats

REC709 = np.array([0.2126, 0.7152, 0.0722])
SCALE_WEIGHTS = (0.0448, 0.2856, 0.3001, 0.2363, 0.1333)
FREQUENCIES = (16, 8, 4, 2, 1)


class Score(NamedTuple):
    quality: float
    fidelity: float
    naturalness: float


def _window_mean(plane):
    return ndimage.gaussian_filter(plane, 1.5, radius=5)[5:-5, 5:-5]


def _halve(plane):
    return (plane[:-1:2, :-1:2] + plane[1::2, :-1:2] + plane[:-1:2, 1::2] + plane[1::2, 1::2]) / 4


def _local_fidelity(x, y, frequency):
    mean_x, mean_y = _window_mean(x), _window_mean(y)
    sigma_x = np.sqrt(np.maximum(_window_mean(x * x) - mean_x**2, 0))
    sigma_y = np.sqrt(np.maximum(_window_mean(y * y) - mean_y**2, 0))
    covariance = _window_mean(x * y) - mean_x * mean_y
    sensitivity = 260 * (0.0192 + 0.114 * frequency) * np.exp(-((0.114 * frequency) ** 1.1))
    threshold = 128 / (1.4 * sensitivity)
    seen_x, seen_y = (stats.norm.cdf(s, threshold, threshold / 3) for s in (sigma_x, sigma_y))
    strength = (2 * seen_x * seen_y + 0.01) / (seen_x**2 + seen_y**2 + 0.01)
    return np.mean(strength * (covariance + 10) / (sigma_x * sigma_y + 10))


def _naturalness(y):
    rows, columns = y.shape[0] // 11, y.shape[1] // 11
    blocks = y[: rows * 11, : columns * 11].reshape(rows, 11, columns, 11)
    contrast = blocks.std(axis=(1, 3)).mean() / 64.29
    beta = stats.beta(4.4, 10.1)
    brightness = np.exp(-0.5 * ((y.mean() - 115.94) / 27.99) ** 2)
    return brightness * beta.pdf(contrast) / beta.pdf(3.4 / 12.5)


def tmqi(hdr, display):
    """`hdr` is (h, w, 3) linear light and `display` its (h, w, 3) 8-bit picture."""
    x, y = hdr.astype(np.float64) @ REC709, display.astype(np.float64) @ REC709
    x = (x - x.min()) / (x.max() - x.min()) * (2.0**32 - 1)
    naturalness, fidelity = _naturalness(y), 1.0
    for weight, frequency in zip(SCALE_WEIGHTS, FREQUENCIES, strict=True):
        fidelity *= _local_fidelity(x, y, frequency) ** weight
        x, y = _halve(x), _halve(y)
    return Score(0.8012 * fidelity**0.3046 + 0.1988 * naturalness**0.7088, fidelity, naturalness)
