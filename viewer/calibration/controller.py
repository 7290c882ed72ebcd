"""Chooses the next filter from what the earlier ones measured.

The filters form one family, ordered by *softness*: three times the filter's variance in px².
Up to 1 that is Mitchell-Netravali's B along 2C + B = 1, and beyond it the B-spline is stretched.
The variance is the same on pixels at 1:1 and on a scene's samples, so one profile suits both.
"""

import math
from collections.abc import Sequence
from typing import Any

from viewer.errors import SettingError
from viewer.records import record

SHARPEST, SOFTEST = -1.5, 4.0
UNFILTERED = 0.0
"""Catmull-Rom, which leaves pixels at 1:1 as they are."""
DEFAULT_SHARPNESS = 0.75
"""About what the default filter gives on perfectly square pixels."""
TOLERANCE = 0.05
MAX_ROUNDS = 12
_AIM = 0.015
"""Closer than the tolerance, so that two displays with one target are within it of each other."""
_TYPICAL_SLOPE = -0.4
"""Of the logarithm of sharpness, against softness."""
_STRIDE, _FINEST_STEP = 0.5, 0.06
"""Of the search for similarity."""


@record
class Round:
    softness: float
    sharpness: float
    similarity: float

    def __str__(self) -> str:
        chosen = filter_settings(self.softness)
        width = f", {chosen['filter.width']:.2f} px wide" if chosen["filter.width"] else ""
        return (
            f"sharpness {self.sharpness:.3f}, similarity {self.similarity:.3f} "
            f"with B {chosen['filter.b']:.2f}, C {chosen['filter.c']:.2f}{width}"
        )


@record
class Goal:
    """Either one is enough."""

    sharpness: float | None
    min_similarity: float | None = None

    def __post_init__(self) -> None:
        if self.sharpness is not None and not 0 < self.sharpness < math.inf:
            raise SettingError(f"a target sharpness is above 0, not {self.sharpness:g}")
        if self.min_similarity is not None and not 0 < self.min_similarity <= 1:
            raise SettingError(
                f"a similarity is above 0 and at most 1, not {self.min_similarity:g}"
            )

    def __str__(self) -> str:
        parts = [f"sharpness {self.sharpness:.3g}"] if self.sharpness else []
        parts += [f"similarity {self.min_similarity:g}"] if self.min_similarity else []
        return " or ".join(parts)

    def miss(self, trial: Round) -> float:
        """As a share of the target sharpness."""
        return abs(trial.sharpness / self.sharpness - 1) if self.sharpness else math.inf

    def is_similar(self, trial: Round) -> bool:
        return self.min_similarity is not None and trial.similarity >= self.min_similarity

    def is_met(self, trial: Round) -> bool:
        return self.miss(trial) <= TOLERANCE or self.is_similar(trial)

    def best(self, history: Sequence[Round]) -> Round:
        return min(history, key=lambda r: (not self.is_met(r), self.miss(r), -r.similarity))


def filter_settings(softness: float) -> dict[str, Any]:
    b = min(softness, 1.0)
    width_px = round(4 * math.sqrt(softness), 4) if softness > 1 else 0.0
    return {
        "filter.kind": "mitchell",
        "filter.b": b,
        "filter.c": round((1 - b) / 2, 4),
        "filter.width": width_px,
        "filter.height": width_px,
        "image.magnify": "always",  # or a picture at 1:1 would pass unfiltered
    }


def next_softness(goal: Goal, history: Sequence[Round]) -> float | None:
    """None once the goal is met, or nothing is left to try."""
    if not history:
        return UNFILTERED
    if goal.miss(history[-1]) <= _AIM or goal.is_similar(history[-1]) or len(history) >= MAX_ROUNDS:
        return None
    proposals = [_towards_sharpness(goal.sharpness, history)] if goal.sharpness else []
    if goal.min_similarity and not goal.is_met(goal.best(history)):
        proposals.append(_towards_similarity(history))
    for proposal in proposals:
        softness = round(min(max(proposal, SHARPEST), SOFTEST), 3)
        if all(abs(softness - trial.softness) > 0.005 for trial in history):
            return softness
    return None


def _towards_sharpness(target: float, history: Sequence[Round]) -> float:
    """The secant through the two nearest rounds. The logarithm of sharpness is nearly straight."""
    errors = [(math.log(max(r.sharpness, 1e-3) / target), r.softness) for r in history]
    (error, softness), *others = sorted(errors, key=lambda pair: abs(pair[0]))
    slope = (others[0][0] - error) / (others[0][1] - softness) if others else _TYPICAL_SLOPE
    # Noise between close rounds can give any slope, even one of the wrong sign.
    return softness - error / min(max(slope, 3 * _TYPICAL_SLOPE), _TYPICAL_SLOPE / 3)


def _towards_similarity(history: Sequence[Round]) -> float:
    """Similarity has one peak: stride until it is passed, then halve the gaps beside the best."""
    best = max(history, key=lambda trial: trial.similarity)
    sharper = [r.softness for r in history if r.softness < best.softness]
    softer = [r.softness for r in history if r.softness > best.softness]
    steps = (
        (max(sharper) - best.softness) / 2 if sharper else max(-_STRIDE, SHARPEST - best.softness),
        (min(softer) - best.softness) / 2 if softer else min(_STRIDE, SOFTEST - best.softness),
    )
    step = max(steps, key=abs)
    return best.softness + (step if abs(step) > _FINEST_STEP else 0.0)
