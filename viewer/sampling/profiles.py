"""Filter profiles. A profile is a radius and a function of distance, both in pixels."""

from typing import Protocol

import numpy as np

from viewer.records import record

PROFILE_STEPS = 2048


class Profile(Protocol):
    @property
    def radius_px(self) -> float: ...

    def __call__(self, distance_px: np.ndarray) -> np.ndarray:
        """The weight at distances from 0 to the radius."""


@record
class Box:
    radius_px = 0.5

    def __call__(self, distance_px: np.ndarray) -> np.ndarray:
        return np.ones_like(distance_px)


@record
class Tent:
    radius_px = 1.0

    def __call__(self, distance_px: np.ndarray) -> np.ndarray:
        return 1 - distance_px


@record
class Gaussian:
    """σ is half a pixel, and it is cut at 3σ."""

    radius_px = 1.5

    def __call__(self, distance_px: np.ndarray) -> np.ndarray:
        return np.exp(-2 * distance_px**2)


@record
class Mitchell:
    """The cubics of Mitchell and Netravali (1988). (0, 1/2) is Catmull-Rom, (1, 0) the B-spline."""

    b: float
    c: float
    radius_px = 2.0

    def __call__(self, distance_px: np.ndarray) -> np.ndarray:
        b, c, x = self.b, self.c, distance_px
        inner = ((12 - 9 * b - 6 * c) * x + (12 * b + 6 * c - 18)) * x * x + 6 - 2 * b
        # Factored, the outer piece is exactly zero at 2, and not negative by rounding at C = 0.
        outer = (2 - x) ** 2 * (b * (2 - x) + 6 * c * (1 - x))
        return np.where(x < 1, inner, outer) / 6


@record
class WindowedSinc:
    """Under Lanczos's window, with as many lobes as its radius."""

    radius_px: float

    def __call__(self, distance_px: np.ndarray) -> np.ndarray:
        return np.sinc(distance_px) * np.sinc(distance_px / self.radius_px)


@record
class Table:
    """Weights at even steps from the centre to the edge, with straight lines between."""

    weights: tuple[float, ...]
    radius_px = 2.0

    def __call__(self, distance_px: np.ndarray) -> np.ndarray:
        distances_px = np.linspace(0, self.radius_px, len(self.weights))
        return np.interp(distance_px, distances_px, self.weights) / np.abs(self.weights).max()


@record
class Blend:
    """Two profiles, each scaled to unit area."""

    first: Profile
    second: Profile
    share: float

    @property
    def radius_px(self) -> float:
        return max(self.first.radius_px, self.second.radius_px)

    def __call__(self, distance_px: np.ndarray) -> np.ndarray:
        first, second = (
            weights_of(part, distance_px) / _area(part) for part in (self.first, self.second)
        )
        return first + self.share * (second - first)


@record
class WithoutLobes:
    """A profile with its negative lobes cut off, or else lifted until they rest on zero."""

    profile: Profile
    lifted: bool

    @property
    def radius_px(self) -> float:
        return self.profile.radius_px

    def __call__(self, distance_px: np.ndarray) -> np.ndarray:
        lift = max(-float(tabulated(self.profile).min()), 0.0) if self.lifted else 0.0
        return np.maximum(self.profile(distance_px) + lift, 0)


def weights_of(profile: Profile, distance_px: np.ndarray) -> np.ndarray:
    """At any signed distance. A sample on the very edge counts half, as it is shared."""
    beyond = np.abs(distance_px) / profile.radius_px - 1
    inside = np.where(np.abs(beyond) < 1e-9, 0.5, beyond < 0)
    return inside * profile(np.minimum(np.abs(distance_px), profile.radius_px))


def tabulated(profile: Profile) -> np.ndarray:
    """The weights from the centre to the radius, finely enough to interpolate."""
    return profile(np.linspace(0, profile.radius_px, PROFILE_STEPS + 1))


def _area(profile: Profile) -> float:
    weights = tabulated(profile)
    area = 2 * profile.radius_px * float(np.trapezoid(weights)) / (len(weights) - 1)
    return area if abs(area) > 1e-3 else 1.0
