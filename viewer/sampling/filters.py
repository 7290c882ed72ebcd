"""Resolve filters: a profile, spread over a support in two dimensions."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from viewer.records import record
from viewer.sampling import profiles
from viewer.sampling.profiles import Gaussian, Mitchell, Profile, WithoutLobes, weights_of

PROFILES: dict[str, Callable[[Mapping[str, Any]], Profile]] = {
    "mitchell": lambda settings: Mitchell(settings["filter.b"], settings["filter.c"]),
    "catmull_rom": lambda settings: Mitchell(0.0, 0.5),
    "b_spline": lambda settings: Mitchell(1.0, 0.0),
    "box": lambda settings: profiles.Box(),
    "tent": lambda settings: profiles.Tent(),
    "cylinder": lambda settings: profiles.Box(),
    "cone": lambda settings: profiles.Tent(),
    "gaussian": lambda settings: Gaussian(),
    "sinc": lambda settings: profiles.WindowedSinc(settings["filter.lobes"]),
    "table": lambda settings: profiles.Table(settings["filter.table"]),
}
_ALWAYS_RADIAL = ("cylinder", "cone")
SUPPORTS = ("rectangle", "ellipse", "triangle", "hexagon")
CORRECTIONS = ("family", "attenuate", "clamp", "lift", "gaussian")


@record
class Filter:
    profile: Profile
    radius_px: tuple[float, float]
    """Across and down. The profile is stretched to fit."""
    radial: bool = False
    support: str = "rectangle"

    @classmethod
    def natural(cls, profile: Profile) -> "Filter":
        return cls(profile, (profile.radius_px, profile.radius_px))

    @property
    def separable(self) -> bool:
        return not self.radial and self.support == "rectangle"

    def along(self, axis: int, distance_px: np.ndarray) -> np.ndarray:
        stretch = self.radius_px[axis] / self.profile.radius_px
        return weights_of(self.profile, distance_px / stretch)

    def at(self, x_px: np.ndarray, y_px: np.ndarray) -> np.ndarray:
        """The weight at offsets right and up, for drawing it. The shaders have their own."""
        x, y = x_px / self.radius_px[0], y_px / self.radius_px[1]
        weights = self.along(0, x_px) * self.along(1, y_px)
        if self.radial:
            weights = weights_of(self.profile, np.hypot(x, y) * self.profile.radius_px)
        corners = self.outline()
        for (x0, y0), (x1, y1) in itertools.pairwise(corners):
            weights = weights * ((x1 - x0) * (y - y0) - (y1 - y0) * (x - x0) >= -1e-6)
        return weights

    def outline(self) -> np.ndarray:
        """The support as a closed polygon within -1 to 1, anticlockwise."""
        if self.separable:
            return np.array([(1, 1), (-1, 1), (-1, -1), (1, -1), (1, 1)], float)
        sides, first_deg = {"triangle": (3, 90), "hexagon": (6, 0)}.get(self.support, (48, 0))
        angles = np.radians(first_deg + np.linspace(0, 360, sides + 1))
        return np.column_stack([np.cos(angles), np.sin(angles)])

    def less_blur(self, variance_px2: float) -> "Filter":
        """A cubic's variance is B/3 along B + 2C = 1, so it can make up for an earlier blur."""
        if not isinstance(profile := self.profile, Mitchell):
            return self
        step = 3 * variance_px2 * (profile.radius_px / max(self.radius_px)) ** 2
        return replace(self, profile=Mitchell(profile.b - step, profile.c + step / 2))

    def corrected(self, correction: str) -> "Filter":
        """The filter that takes this one's place where it rings. It is nowhere negative."""
        profile = self.profile
        if correction == "gaussian":
            # A lobed filter's centre is about as wide as the Gaussian, whatever its radius.
            scale = min(Gaussian.radius_px / profile.radius_px, 1.0)
            x, y = (radius_px * scale for radius_px in self.radius_px)
            return replace(self, profile=Gaussian(), radius_px=(x, y))
        if correction == "family" and isinstance(profile, Mitchell):
            return replace(self, profile=Mitchell(min(max(profile.b, 0.0), 1.0), 0.0))
        return replace(self, profile=WithoutLobes(profile, lifted=correction == "lift"))


def filter_from(settings: Mapping[str, Any]) -> Filter:
    kind = settings["filter.kind"]
    profile = PROFILES[kind](settings)
    if settings["filter.blend"]:
        other = PROFILES[settings["filter.blend_with"]](settings)
        profile = profiles.Blend(profile, other, settings["filter.blend"])
    x, y = (settings[f"filter.{side}"] / 2 or profile.radius_px for side in ("width", "height"))
    radial = settings["filter.form"] == "radial" or kind in _ALWAYS_RADIAL
    return Filter(profile, (x, y), radial, settings["filter.support"])


def cross_section(
    requested: Filter, safe: Filter | None = None, softening: float = 0.0
) -> tuple[np.ndarray, np.ndarray]:
    """Distances across, and weights of unit area, `softening` of the way to the safe filter."""
    safe = safe or requested
    distance_px = np.linspace(-1.05, 1.05, 211) * max(requested.radius_px[0], safe.radius_px[0])
    sharp, soft = (
        weights / max(abs(np.trapezoid(weights, distance_px)), 1e-3)
        for weights in (requested.along(0, distance_px), safe.along(0, distance_px))
    )
    return distance_px, sharp + softening * (soft - sharp)


def lobe_energy(distance_px: np.ndarray, weights: np.ndarray) -> float:
    """The area of a cross-section's negative lobes (US 6,850,236)."""
    return float(np.trapezoid(np.maximum(-weights, 0), distance_px))


def frequency_response(
    distance_px: np.ndarray, weights: np.ndarray, cycles_per_px: np.ndarray
) -> np.ndarray:
    waves = np.cos(2 * np.pi * cycles_per_px[:, None] * distance_px)
    return np.trapezoid(waves * weights, distance_px)
