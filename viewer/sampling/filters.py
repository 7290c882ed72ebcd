"""Resolve filters. A filter is a radius and a function of distance, both in pixels."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np


class Filter(Protocol):
    @property
    def radius_px(self) -> float: ...

    def __call__(self, distance_px: np.ndarray) -> np.ndarray: ...

    def without_lobes(self) -> "Filter":
        """The nearest filter that is nowhere negative, and so cannot ring."""


@dataclass(frozen=True)
class Mitchell:
    """The cubics of Mitchell and Netravali (1988). (0, 1/2) is Catmull-Rom, (1, 0) the B-spline."""

    b: float
    c: float
    radius_px = 2.0

    def __call__(self, distance_px: np.ndarray) -> np.ndarray:
        b, c, x = self.b, self.c, np.abs(distance_px)
        inner = ((12 - 9 * b - 6 * c) * x + (12 * b + 6 * c - 18)) * x * x + 6 - 2 * b
        # Factored, the outer piece is exactly zero at 2, and not negative by rounding at C = 0.
        rest = np.maximum(2 - x, 0)
        outer = rest * rest * (b * rest + 6 * c * (1 - x))
        return np.where(x < 1, inner, outer) / 6

    def without_lobes(self) -> "Mitchell":
        return Mitchell(min(max(self.b, 0.0), 1.0), 0.0)


FILTERS: dict[str, Callable[[Mapping[str, Any]], Filter]] = {
    "mitchell": lambda settings: Mitchell(settings["filter.b"], settings["filter.c"]),
}


def requested_filter(settings: Mapping[str, Any]) -> Filter:
    return FILTERS[settings["filter.kind"]](settings)


def profile(kernel: Filter, softening: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
    """Distances and weights of the filter, moved by `softening` (0 to 1) toward having no lobes."""
    distance_px = np.linspace(-kernel.radius_px, kernel.radius_px, 161)
    sharp, safe = kernel(distance_px), kernel.without_lobes()(distance_px)
    return distance_px, sharp + softening * (safe - sharp)


def lobe_energy(kernel: Filter, softening: float = 0.0) -> float:
    """The sum of the negative weights' magnitudes, over the sum of all (US 6,850,236)."""
    _, weights = profile(kernel, softening)
    return float(np.maximum(-weights, 0).sum() / weights.sum())
