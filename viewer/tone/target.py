"""A curve that gives the output the statistics that the caller asks for (US 7,071,947).

The statistics are those of the output's luminance, encoded as sRGB, from 0 to 1.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from viewer.colour import linear_from_srgb, srgb_from_linear
from viewer.tone.curve import KNOT_STOPS, LUMINANCE, Curve
from viewer.tone.equalise import equalise
from viewer.tone.histogram import Histogram
from viewer.tone.meter import Metered

_PERCENTS = np.concatenate([[0, 0.1, 0.3], np.arange(1, 100), [99.7, 99.9, 100]])
_ROUNDS = 40
_TOLERANCE = 2e-4
_MET_WITHIN = 0.02


def target(metered: Metered) -> Curve:
    """Starts from the target histogram, or else from `equalise`, and bends it a little."""
    settings, histogram = metered.settings, metered.histogram
    anchors = dict(np.reshape(settings["target.percentiles"], (-1, 2)).tolist())
    if settings["target.median"]:
        anchors[50.0] = settings["target.median"]
    # Pixels at or below zero are part of the output too. They all take the first node's code.
    unlit = histogram.unlit_share
    anchors = {float(_among_lit(percent, unlit)): code for percent, code in anchors.items()}
    percents = np.union1d(_PERCENTS, list(anchors))
    start = equalise(metered)
    counts = np.array(settings["target.histogram"])
    if counts.any():
        below = np.concatenate([[0], np.cumsum(counts + 1e-12 * counts.max())])
        edges, below = np.linspace(0, 1, len(below)), 100 * below / below[-1]
        percents = np.union1d(percents, _among_lit(below, unlit))
        among_all = np.clip(100 * unlit + (1 - unlit) * percents, 1e-6, 100 - 1e-6)
        codes = np.interp(among_all, below, edges)
    else:
        codes = srgb_from_linear(start(np.exp2(histogram.percentile_stops(percents))))

    stops = histogram.percentile_stops(percents)
    # The share of the pixels that each node stands for, when those between are interpolated.
    position = np.interp(np.log2(histogram.centres), stops, np.arange(len(stops)))
    index = np.minimum(position.astype(int), len(stops) - 2)
    upper = (position - index) * histogram.counts
    nearby = np.bincount(index, histogram.counts - upper, len(stops))
    shares = (nearby + np.bincount(index + 1, upper, len(stops))) * (1 - unlit) / histogram.total
    shares[0] += unlit
    pinned = {int(np.searchsorted(percents, percent)): code for percent, code in anchors.items()}
    codes = _bend(codes, shares, pinned, settings)
    shown = np.interp(KNOT_STOPS - start.gain_stops, stops, codes)
    return Curve(start.gain_stops, linear_from_srgb(shown), LUMINANCE)


def _among_lit(percent: np.ndarray | float, unlit_share: float) -> np.ndarray:
    return np.clip((percent - 100 * unlit_share) / (1 - unlit_share), 0, 100)


def _bend(
    codes: np.ndarray, shares: np.ndarray, pinned: dict[int, float], settings: Mapping[str, Any]
) -> np.ndarray:
    """Gauss-Newton on the logarithms of the steps between nodes, so the curve always rises."""
    steps = np.diff(np.concatenate([[0], np.clip(codes, 0, 1), [1]])) + 1e-7
    nodes = np.eye(len(codes))
    for _ in range(_ROUNDS):
        steps /= steps.sum()
        codes = np.cumsum(steps)[:-1]
        mean = shares @ codes
        deviation = max(np.sqrt(shares @ (codes - mean) ** 2), 1e-6)
        misses = [(code - codes[node], nodes[node]) for node, code in pinned.items()]
        if settings["target.mean"]:
            misses.append((settings["target.mean"] - mean, shares))
        if settings["target.deviation"]:
            by_code = shares * (codes - mean) / deviation
            misses.append((settings["target.deviation"] - deviation, by_code))
        if all(abs(miss) < _TOLERANCE for miss, _ in misses):
            break
        errors, gradients = map(np.array, zip(*misses, strict=True))
        # Weighing each step by its size scales neighbouring steps alike, and leaves no kinks.
        by_step = gradients @ (np.tri(len(codes), len(steps)) - codes[:, None])
        normal = (by_step * steps) @ by_step.T + 1e-9 * np.eye(len(errors))
        change = by_step.T @ np.linalg.solve(normal, errors)
        steps *= np.exp(np.clip(change, -1, 1))
    return codes


def misses(curve: Curve, histogram: Histogram, settings: Mapping[str, Any]) -> list[str]:
    """A line for each target that the curve does not give this picture."""
    among_lit = _among_lit(np.linspace(0.025, 99.975, 2000), histogram.unlit_share)
    codes = srgb_from_linear(curve(np.exp2(histogram.percentile_stops(among_lit))))
    found = {"mean": codes.mean(), "median": np.median(codes), "deviation": codes.std()}
    goals = [(f"target.{k}", settings[f"target.{k}"] or None, value) for k, value in found.items()]
    for percent, code in np.reshape(settings["target.percentiles"], (-1, 2)):
        goals.append((f"target.percentiles at {percent:g}%", code, np.percentile(codes, percent)))
    lines = [
        f"{name} cannot be met: it is {value:.3f}, not {wanted:g}"
        for name, wanted, value in goals
        if wanted is not None and abs(value - wanted) > _MET_WITHIN * wanted + 1 / 255
    ]
    if (counts := np.array(settings["target.histogram"])).any():
        shares = np.histogram(codes, len(counts), (0, 1))[0] / len(codes)
        if (miss := np.abs(shares - counts / counts.sum()).max()) > _MET_WITHIN:
            lines.append(
                f"target.histogram cannot be met: a bin is off by {miss:.0%} of the pixels"
            )
    return lines
