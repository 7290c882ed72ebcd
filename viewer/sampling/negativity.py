"""Negativity feedback (US 6,850,236): from negative pixels to a filter that does not ring.

The negativity is always that of the *requested* filter, which the resolve computes on the side.
A controller that saw the corrected picture would read zero, relax, and ring again.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from viewer.tone.histogram import Histogram

CELL_BITS = 10
"""Four cells to an octave, so that the thresholds mean nearly the same at any exposure."""
_WORST_PIXELS = 4
_ATTACK_S = 0.2


def frame_negativity(cells: Histogram, exposure_gain: float) -> float:
    """The mean depth of the few most negative pixels, in units of display white.

    A sum over all pixels would miss the ring of a small sun in a large frame, and would react
    to the invisible undershoot along ordinary edges.
    """
    from_worst = np.minimum(np.cumsum(cells.counts[::-1]), _WORST_PIXELS)
    weights = np.diff(from_worst, prepend=0)[::-1]
    return float(weights @ cells.centres) / _WORST_PIXELS * exposure_gain


class FilterController:
    """Moves `softening` between 0, the requested filter, and 1, that filter without lobes."""

    def __init__(self) -> None:
        self.softening = 0.0
        self._ringing = False
        self._quiet_s = 0.0
        self._goal = 0.0

    @property
    def settled(self) -> bool:
        return self.softening == self._goal

    def settle(self, negativity: float, settings: Mapping[str, Any]) -> None:
        self._compare(negativity, settings)
        self.softening = self._goal

    def advance(self, negativity: float, settings: Mapping[str, Any], dt_s: float) -> None:
        self._compare(negativity, settings)
        release_s = settings["negativity.release"]
        if self._ringing:
            # A sun's ring stays black until almost all of the lobes are gone, so the goal is
            # always 1, and only the speed depends on the excess.
            self._quiet_s = 0.0
            excess = max(negativity / settings["negativity.upper"], 1.0)
            self.softening = min(self.softening + excess * dt_s / _ATTACK_S, 1.0)
        elif settings["negativity.mode"] == "off" or release_s == 0:
            self.softening = 0.0
        else:
            # Waiting first keeps a light that comes and goes from pumping the filter.
            self._quiet_s += dt_s
            recovering_s = min(dt_s, max(self._quiet_s - release_s, 0.0))
            self.softening = max(self.softening - recovering_s / release_s, 0.0)

    def _compare(self, negativity: float, settings: Mapping[str, Any]) -> None:
        if settings["negativity.mode"] == "off":
            self._ringing = False
        elif negativity > settings["negativity.upper"]:
            self._ringing = True
        elif negativity < settings["negativity.lower"]:
            self._ringing = False
        self._goal = float(self._ringing)
