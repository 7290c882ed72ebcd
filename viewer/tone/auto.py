"""The default operator: histogram equalisation, smoothed, with its contrast held between limits."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from viewer.tone.curve import KNOT_STOPS, Curve, srgb_from_linear
from viewer.tone.histogram import Histogram

P = dict(blur=1.0, alpha=0.6, smax=1.2, smin=0.3, D=7.5, mean=0.43, toe=0.002, lo=1, hi=99.5, key=0.0, sh=2.0)
_STEP = 0.25
_GRID = np.arange(-32, 32 + _STEP, _STEP)
_MID = (_GRID[:-1] + _GRID[1:]) / 2
_K = np.exp2(np.linspace(-1, 8, 28))[:, None]


def _film(y):
    y = y * y / (y + P["toe"])
    return y / (1 + y ** P["sh"]) ** (1 / P["sh"])


def auto(histogram: Histogram, settings: Mapping[str, Any]) -> Curve:
    centre = np.log2(histogram.log_mean)
    cum = histogram.share_below(_GRID + centre)
    share = np.diff(cum)
    g = np.exp(-0.5 * (np.arange(-16, 17) * _STEP / P["blur"]) ** 2)
    density = np.convolve(share, g / g.sum(), "same") / _STEP
    lo, hi = histogram.percentile_stops([P["lo"], P["hi"]]) - centre
    inside = np.diff(np.clip(_GRID, lo, hi))
    shape = density ** P["alpha"]
    spans = np.clip(_K * shape, P["smin"], P["smax"]) @ inside
    k = np.interp(P["D"], spans + _K[:, 0] * 1e-6, _K[:, 0])
    slope = np.clip(k * shape, P["smin"], P["smax"])
    slope = np.where(_MID < lo, np.maximum(slope, np.minimum(1, P["smin"] + (lo - _MID) * 0.5)), slope)
    y = np.concatenate([[0], np.cumsum(slope) * _STEP])
    y -= np.interp(0, _GRID, y)
    ym = (y[:-1] + y[1:]) / 2
    used = share > 0
    offs = np.linspace(-7, 1, 17)
    means = srgb_from_linear(_film(np.exp2(ym[used] + offs[:, None]))) @ share[used]
    pos = -lo / max(hi - lo, 4) if hi - lo > 4 else 0.5
    off = np.interp(P["mean"] + P["key"] * (pos - 0.5), means, offs)
    grey = np.interp(np.log2(0.18) - off, y, _GRID)
    gain = np.log2(0.18) - grey
    return Curve(gain - centre, _film(np.exp2(np.interp(KNOT_STOPS - gain, _GRID, y) + off)), "luminance")
