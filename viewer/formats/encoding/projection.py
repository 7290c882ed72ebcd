"""Which direction each place of a picture looks in.

A place is (across, down) as shares of the picture. It is taken to a point (right, up) of the
lens's plane by an affine map, which is all that a crop, a resize or a turn changes. Directions
are (right, up, forward) of the observer.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from viewer.records import record

Vector = tuple[float, float, float]


class Lens(NamedTuple):
    radius: Callable[[Any], Any]
    """On the plane, of a direction so many radians off the axis."""
    angle: Callable[[Any], Any]
    """The inverse."""
    widest_rad: float
    """From the axis."""


LENSES = {
    "perspective": Lens(np.tan, np.arctan, math.pi / 2),
    "angular": Lens(np.positive, np.positive, math.pi),
    "hemispherical": Lens(np.sin, lambda radius: np.arcsin(np.minimum(radius, 1)), math.pi / 2),
    "stereographic": Lens(lambda a: 2 * np.tan(a / 2), lambda r: 2 * np.arctan(r / 2), math.pi),
}
FISHEYES = ("angular", "hemispherical", "stereographic")


@record
class Projection:
    kind: str
    """One of LENSES; `latlong`; `cylindrical`; or `parallel`, whose rays all run forward."""
    across: tuple[float, float]
    """From the picture's left edge to its right, on the plane."""
    down: tuple[float, float]
    centre: tuple[float, float] = (0.0, 0.0)
    circle: float | None = None
    """The radius on the plane outside which a fisheye's picture is black."""
    position: Vector = (0.0, 0.0, 0.0)
    forward: Vector = (0.0, 1.0, 0.0)
    up: Vector = (0.0, 0.0, 1.0)
    """These three place the observer in the world. They are only handed on."""

    @classmethod
    def centred(cls, kind: str, angle_deg: float, sides: tuple[float, float]) -> "Projection":
        """`sides` are the width and height, in units of the length that `angle_deg` spans."""
        lens = LENSES[kind]
        span = 2 * float(lens.radius(min(math.radians(angle_deg) / 2, lens.widest_rad)))
        return cls(kind, (span * sides[0], 0.0), (0.0, -span * sides[1]))

    @property
    def is_fisheye(self) -> bool:
        return self.kind in FISHEYES

    @property
    def is_wide(self) -> bool:
        """Whether it is of a kind that can hold all that an eye sees."""
        return self.is_fisheye or self.kind == "latlong"

    @property
    def sides(self) -> tuple[float, float]:
        """Width and height on the plane, which at its centre are radians."""
        return math.hypot(*self.across), math.hypot(*self.down)

    @property
    def plane_from_shares(self) -> np.ndarray:
        """A 3×3 matrix for columns (across, down, 1)."""
        corner = self.centre - np.add(self.across, self.down) / 2
        return np.vstack([np.column_stack([self.across, self.down, corner]), (0, 0, 1)])

    def through(self, old_from_new: np.ndarray) -> "Projection":
        """That of a picture made from this one. The 3×3 matrix takes its shares to this one's."""
        matrix = (self.plane_from_shares @ old_from_new)[:2]
        across, down, centre = ((float(x), float(y)) for x, y in (matrix @ _EDGES_AND_CENTRE).T)
        return replace(self, across=across, down=down, centre=centre)

    def on_plane(self, across: Any, down: Any) -> tuple[np.ndarray, np.ndarray]:
        x, y = (a * across + b * down + c for a, b, c in self.plane_from_shares[:2].tolist())
        return x, y

    def sees(self, across: Any, down: Any) -> np.ndarray:
        """False in a fisheye's black corners."""
        return np.hypot(*self.on_plane(across, down)) <= (self.circle or math.inf)

    def directions(self, across: Any, down: Any) -> np.ndarray:
        """Unit vectors, on a new last axis."""
        x, y = self.on_plane(across, down)
        if self.kind in LENSES:
            radius = np.maximum(np.hypot(x, y), 1e-12)
            angle = LENSES[self.kind].angle(radius)
            outward = np.sin(angle) / radius
            return np.stack([x * outward, y * outward, np.cos(angle)], axis=-1)
        if self.kind == "parallel":
            return np.broadcast_to((0.0, 0.0, 1.0), (*np.shape(x), 3))
        rise = y if self.kind == "latlong" else np.arctan(y)
        return np.stack([np.sin(x) * np.cos(rise), np.sin(rise), np.cos(x) * np.cos(rise)], axis=-1)

    def place_of(self, direction: np.ndarray) -> tuple[float, float] | None:
        """The inverse of `directions`, for a lens or a lat-long picture. None if it is not seen."""
        right, up, forward = direction
        if self.kind in LENSES:
            sine, lens = max(math.hypot(right, up), 1e-12), LENSES[self.kind]
            if (angle := math.atan2(sine, forward)) >= lens.widest_rad:
                return None
            x, y = np.array([right, up]) * lens.radius(angle) / sine
        else:
            x, y = math.atan2(right, forward), math.atan2(up, math.hypot(right, forward))
        across, down, _ = np.linalg.solve(self.plane_from_shares, (x, y, 1)).tolist()
        return (across, down) if 0 <= across <= 1 and 0 <= down <= 1 else None

    def steradians(self, across: Any, down: Any) -> np.ndarray:
        """The solid angle of the whole picture, if all of it were as it is at these places."""
        x, y = self.on_plane(across, down)
        squared = x * x + y * y
        match self.kind:
            case "perspective":
                density = (1 + squared) ** -1.5
            case "angular":
                density = np.sinc(np.minimum(np.sqrt(squared) / math.pi, 1))
            case "hemispherical":
                density = (squared < 1) / np.sqrt(np.maximum(1 - squared, 1e-4))
            case "stereographic":
                density = (1 + squared / 4) ** -2.0
            case "latlong":
                density = np.cos(y) * (np.abs(x) <= math.pi) * (np.abs(y) <= math.pi / 2)
            case "cylindrical":
                density = (1 + y * y) ** -1.5
            case _:
                density = np.zeros_like(squared)
        return density * abs(float(np.linalg.det([self.across, self.down])))


_EDGES_AND_CENTRE = np.array([[1, 0, 0.5], [0, 1, 0.5], [0, 0, 1]])
LATLONG = Projection("latlong", (2 * math.pi, 0.0), (0.0, -math.pi))


def grid_shares(size: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
    """The places of the pixels' centres: a row and a column, which broadcast."""
    across, down = ((np.arange(count) + 0.5) / count for count in size)
    return across[None, :], down[:, None]
