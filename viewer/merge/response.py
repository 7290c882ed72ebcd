"""The camera's response, and the steps between exposures (Debevec and Malik 1997).

With g(z) the stops of light that give code z, two frames that are s stops apart say
g(brighter) − g(darker) = s. That is linear in g and s, and least squares finds both.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from viewer.formats.encoding.transfer import Transfer
from viewer.merge.frames import STEPS_PER_CODE, TOP_CODE
from viewer.merge.pairs import Pairs

CODES = np.arange(TOP_CODE * STEPS_PER_CODE + 1) / STEPS_PER_CODE
"""Those at which a response is tabulated."""
_MID_CODE = 118.0
_KNOT_COUNT = 56
_SHOULDER = 0.35
_STIFFNESS = 150.0
_CONTRAST_CODES = np.array([55.0, 245.0])
"""Over this span a camera's steep middle and its shoulder roughly cancel."""
_STEP_ERROR_STOPS = 0.02
_ROUNDS = 5
_FIRM = 1e3
_LEAST_SLOPE = 0.02


def _axis(codes: np.ndarray) -> np.ndarray:
    """The scale on which g is held to be smooth, in knots.

    Even steps cannot tell a curve from one with a ripple of the step's period, so smoothness
    must. In codes no camera's g is smooth. On this scale a power and a shoulder are near straight.
    """

    def stretched(z: np.ndarray | float) -> np.ndarray:
        return np.log(z + 1) - _SHOULDER * np.log(TOP_CODE + 8 - z)

    low, high = stretched(1.0), stretched(TOP_CODE)
    return np.clip((stretched(codes) - low) / (high - low), 0, 1) * (_KNOT_COUNT - 1)


_KNOT_CODES = np.interp(np.arange(_KNOT_COUNT), _axis(CODES[257::16]), CODES[257::16])


@dataclass(frozen=True)
class Calibration:
    light: np.ndarray
    """(3, len(CODES)): the light that each code stands for."""
    steps: np.ndarray
    """(frames − 1, 3): stops from each frame to the next."""


def measure_linear(
    pairs: Sequence[Pairs], transfer: Transfer, fallback_steps: np.ndarray
) -> Calibration:
    """Each channel has its own steps, since automatic white balance drifts between frames."""
    steps = np.repeat(fallback_steps[:, None], 3, axis=1)
    for step, pair in zip(steps, pairs, strict=True):
        gaps = _stated_stops(transfer, pair.brighter) - _stated_stops(transfer, pair.darker)
        weights = (pair.darker / pair.error_codes) ** 2
        if len(pair):
            step[:] = _weighted_median(gaps, weights)
        for channel in range(3):
            if (own := pair.channel == channel).sum() >= 8:
                step[channel] = _weighted_median(gaps[own], weights[own])
    return Calibration(np.tile(transfer.linear_from(CODES / TOP_CODE), (3, 1)), steps)


def recover(pairs: Sequence[Pairs], transfer: Transfer, steps: np.ndarray | None) -> Calibration:
    """With no `steps`, the codes are taken to span the stops that `transfer` gives them.

    Something must be assumed, since any power of the light explains the pictures equally well.
    """
    stated = _stated_stops(transfer, _KNOT_CODES)
    shared, found, misfit = _fit(pairs, stated, steps, None)
    curves = [shared] * 3
    # Most cameras have one curve, and three fitted without need would tint the greys.
    counts = (sum((pair.channel == channel).sum() for pair in pairs) for channel in range(3))
    if misfit > 1 and min(counts) > 40:
        fits = [_fit(pairs, shared, found, channel) for channel in range(3)]
        if max(fit[2] for fit in fits) < misfit / 2:
            curves = [fit[0] for fit in fits]
    places = _axis(CODES)
    light = np.array([np.exp2(np.interp(places, np.arange(_KNOT_COUNT), g)) for g in curves])
    light *= np.clip(CODES, 0.25, 1)  # Code 0 stands for anything under half a code.
    return Calibration(light, np.repeat(found[:, None], 3, axis=1))


def _fit(
    pairs: Sequence[Pairs], start: np.ndarray, steps: np.ndarray | None, channel: int | None
) -> tuple[np.ndarray, np.ndarray, float]:
    """g at the knots, the steps, and the typical error as a multiple of what was expected."""
    step_count = len(pairs)
    index = np.repeat(np.arange(step_count), [len(pair) for pair in pairs])
    dark, bright, error_codes, channels = (
        np.concatenate([getattr(pair, name) for pair in pairs])
        for name in ("darker", "brighter", "error_codes", "channel")
    )
    if channel is not None:
        own = channels == channel
        index, dark, bright, error_codes = index[own], dark[own], bright[own], error_codes[own]
    data = np.hstack([_basis(bright) - _basis(dark), -np.eye(step_count)[index]])
    priors, targets = _priors(start, steps, step_count)
    # The expected errors stay those of the start: else a flat g would be rewarded.
    slopes = np.gradient(start, _KNOT_CODES)
    errors = error_codes * np.hypot(*(np.interp(z, _KNOT_CODES, slopes) for z in (dark, bright)))
    misfits, scale = np.zeros(len(data)), 1.0
    for _ in range(_ROUNDS):
        weights = 1 / (errors * scale * np.sqrt(1 + (misfits / (2 * scale)) ** 2))
        rows = data * weights[:, None]
        normal = np.einsum("ni,nj->ij", rows, rows) + priors.T @ priors
        solution = np.linalg.solve(normal, priors.T @ targets)
        misfits = data @ solution / errors
        misfit = 1.5 * float(np.median(abs(misfits))) if len(data) else 0.0
        scale = max(misfit, 1.0)
    curve = solution[:_KNOT_COUNT]
    rising = np.concatenate([[0], np.maximum(np.diff(curve), _LEAST_SLOPE).cumsum()])
    middle = _basis(np.array([_MID_CODE]))[0]
    return rising + middle @ (start - rising), solution[_KNOT_COUNT:], misfit


def _priors(
    start: np.ndarray, steps: np.ndarray | None, step_count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Weighted equations in g and the steps, and their right-hand sides."""
    unknowns = np.eye(_KNOT_COUNT + step_count)
    curve, step = unknowns[:_KNOT_COUNT], unknowns[_KNOT_COUNT:]
    # Where the pictures say nothing, g bends as the stated curve does.
    of_curve = [_STIFFNESS * np.diff(curve, 2, axis=0), 0.1 * np.diff(curve, axis=0)]
    of_curve.append(_FIRM * _basis(np.array([_MID_CODE])) @ curve)
    if steps is None:
        of_curve.append(_FIRM * np.diff(_basis(_CONTRAST_CODES), axis=0) @ curve)
        of_steps, steps = 1e-3 * step, np.zeros(step_count)
    else:
        # Marked times are rounded, so each step may give a little. Their sum may not.
        of_steps = np.vstack([step / _STEP_ERROR_STOPS, _FIRM * step.sum(axis=0)])
    rows = np.vstack([*of_curve, of_steps])
    return rows, rows @ np.concatenate([start, steps])


def _basis(codes: np.ndarray) -> np.ndarray:
    """Each knot's share in g at these codes."""
    return np.maximum(1 - abs(_axis(codes)[:, None] - np.arange(_KNOT_COUNT)), 0)


def _stated_stops(transfer: Transfer, codes: np.ndarray) -> np.ndarray:
    return np.log2(np.maximum(transfer.linear_from(codes / TOP_CODE), 1e-9))


def _weighted_median(values: np.ndarray, weights: np.ndarray) -> float:
    order = np.argsort(values)
    return float(values[order][np.searchsorted(weights[order].cumsum(), weights.sum() / 2)])
