"""The time course of adaptation in Pattanaik, Tumblin, Yee and Greenberg (2000).

Each array holds cones, then rods. Luminances are in cd/m².
"""

import numpy as np
from numpy.typing import ArrayLike

from viewer.records import record

_NEURAL_S = np.array([0.080, 0.150])
_REGENERATION_S = np.array([110.0, 400.0])
_BLEACHING = np.array([2.2e8, 16.0])


def steady_pigment(goal_nits: ArrayLike) -> np.ndarray:
    """Where dB/dt = (1 − B)/τ − G B/c is zero. Cones and rods are on a new last axis."""
    return 1 / (1 + np.asarray(goal_nits)[..., None] * _REGENERATION_S / _BLEACHING)


@record(eq=False)
class Eye:
    neural_nits: np.ndarray
    pigment: np.ndarray

    @classmethod
    def adapted_to(cls, goal_nits: float) -> "Eye":
        return cls(np.full(2, goal_nits), steady_pigment(goal_nits))

    def after(self, dt_s: float, goal_nits: float) -> "Eye":
        """Integrated exactly, since an Euler step of the rods' pigment diverges in daylight."""
        steady = steady_pigment(goal_nits)
        pigment_s = _REGENERATION_S * steady
        return Eye(
            goal_nits + (self.neural_nits - goal_nits) * np.exp(-dt_s / _NEURAL_S),
            steady + (self.pigment - steady) * np.exp(-dt_s / pigment_s),
        )

    def is_adapted_to(self, goal_nits: float) -> bool:
        neural = np.abs(self.neural_nits / goal_nits - 1).max()
        pigment = np.abs(self.pigment - steady_pigment(goal_nits)).max()
        return bool(neural < 0.002 and pigment < 0.004)
