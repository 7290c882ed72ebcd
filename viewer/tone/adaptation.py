"""How fast the curve may change. Times are in seconds, so the frame rate does not matter."""

import math
from collections.abc import Mapping
from typing import Any

from viewer.tone.curve import Curve
from viewer.tone.operators import IDENTITY


class Adaptation:
    """Moves the curve in force toward the one that the latest histogram asks for."""

    def __init__(self) -> None:
        self.curve = self.goal = IDENTITY

    @property
    def settled(self) -> bool:
        return self.curve is self.goal

    def settle(self) -> None:
        self.curve = self.goal

    def advance(self, settings: Mapping[str, Any], dt_s: float) -> None:
        if self.settled:
            return
        brighter = self.goal.gain_stops < self.curve.gain_stops
        time_s = settings["adaptation.to_bright" if brighter else "adaptation.to_dark"]
        self.curve = self.curve.toward(self.goal, -math.expm1(-dt_s / time_s) if time_s else 1.0)
        if self.curve.resembles(self.goal):
            self.settle()
