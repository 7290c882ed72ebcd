"""The illuminance at the eye, and Daylight Glare Probability (Wienold and Christoffersen, 2006).

Sources are found and joined by the rules that evalglare has as its defaults.
"""

import math
from typing import Any

import numpy as np

from viewer.formats.encoding.projection import Projection
from viewer.formats.pixels.tags import Scale
from viewer.photometry.surroundings import PEAK_NITS, SOURCE_NITS, Surroundings
from viewer.records import record

_JOINING_RAD = 0.1
_MAP_SIDE = 256
_LARGEST_POSITION_INDEX = 16.0
_RATINGS = ((0.35, "imperceptible"), (0.40, "perceptible"), (0.45, "disturbing"))
_LEAST_TESTED_LUX = 380.0
_WHOLE_COVERAGE = 0.98


@record
class GlareSource:
    nits: float
    steradians: float
    position_index: float
    """How many times brighter it may be than a source straight ahead that glares alike."""
    off_axis_deg: float
    direction: tuple[float, ...]
    place: tuple[float, ...]
    """Of the part nearest to its centre, as the direction is, in the picture's pixels."""

    @property
    def weight(self) -> float:
        return self.nits**2 * self.steradians / self.position_index**2


@record
class Glare:
    illuminance_lux: float
    sources: tuple[GlareSource, ...]
    """The worst first."""
    coverage: float
    """How much of an even sky's light the picture's field of view would have let in."""

    @classmethod
    def of(cls, surroundings: Surroundings) -> "Glare":
        ahead = surroundings.where(surroundings.directions[:, 2] > 0)
        projected = ahead.steradians * ahead.directions[:, 2]
        bright = ahead.where(ahead.nits > SOURCE_NITS)
        groups = _groups(bright.directions)
        is_peak = bright.nits >= PEAK_NITS
        groups[is_peak] = -1 - _groups(bright.directions[is_peak])
        sources = [_source(bright.where(groups == group)) for group in np.unique(groups)]
        sources.sort(key=lambda source: -source.weight)
        return cls(float(projected @ ahead.nits), tuple(sources), float(projected.sum() / math.pi))

    @property
    def dgp(self) -> float:
        lux = max(self.illuminance_lux, 1e-6)
        contrast = sum(source.weight for source in self.sources) / lux**1.87
        return min(5.87e-5 * lux + 0.0918 * math.log10(1 + contrast) + 0.16, 1.0)

    @property
    def notices(self) -> tuple[str, ...]:
        doubts = {
            f"It shows only {self.coverage:.0%} of what lights the eye, so the illuminance "
            "and DGP leave out the rest.": self.coverage < _WHOLE_COVERAGE,
            f"DGP was fitted to daylit rooms, above {_LEAST_TESTED_LUX:.0f} lux at the eye.": (
                self.illuminance_lux < _LEAST_TESTED_LUX
            ),
        }
        return tuple(text for text, applies in doubts.items() if applies)

    def as_dict(self) -> dict[str, Any]:
        sources = [
            {
                "luminance": source.nits,
                "steradians": source.steradians,
                "position_index": source.position_index,
                "degrees_off_axis": source.off_axis_deg,
                **dict(zip("xy", map(round, source.place), strict=False)),
            }
            for source in self.sources
        ]
        return {"illuminance_lux": self.illuminance_lux, "dgp": self.dgp, "glare_sources": sources}


def rating(dgp: float, illuminance_lux: float) -> str:
    if illuminance_lux < _LEAST_TESTED_LUX:
        return "too dim to rate"
    return next((word for limit, word in _RATINGS if dgp < limit), "intolerable")


def why_no_glare(scale: Scale, projection: Projection | None, *, is_scene: bool = False) -> str:
    """Empty if it can be worked out."""
    if not (is_scene or (projection and projection.is_wide)):
        return "it is no fisheye or panorama; if it is one, say which kind with image.projection"
    if scale.unit == "lux":
        return "it holds illuminance, and glare is made by luminance"
    return "" if scale.is_known else "its light has no absolute scale; set vision.nits_per_unit"


def position_index(off_axis_deg: float, from_up_deg: float) -> float:
    """Guth's above the line of sight, and Iwata's, as the CIE gives it, below."""
    sigma, tau = off_axis_deg, from_up_deg
    if tau > 90:
        stretch = math.sqrt(1 + 0.3225 * math.cos(math.radians(tau)) ** 2)
        sigma = math.degrees(math.atan(math.tan(math.radians(sigma)) * stretch))
        linear, square = 6.49, 21.0
    else:
        linear = 35.2 - 0.31889 * tau - 1.22 * math.exp(-2 * tau / 9)
        square = 21 + 0.26667 * tau - 0.002963 * tau**2
    return min(math.exp(1e-3 * linear * sigma + 1e-5 * square * sigma**2), _LARGEST_POSITION_INDEX)


def _on_fisheye(directions: np.ndarray) -> np.ndarray:
    """(n, 2): radians right and up, as an angular fisheye shows them."""
    angles = np.arccos(np.clip(directions[:, 2:], -1, 1))
    return directions[:, :2] / np.sinc(angles / math.pi)


def _source(cells: Surroundings) -> GlareSource:
    flux, steradians = cells.nits * cells.steradians, float(cells.steradians.sum())
    right, up = flux @ _on_fisheye(cells.directions) / flux.sum()
    off_axis_deg = min(math.degrees(math.hypot(right, up)), 90.0)
    index = position_index(off_axis_deg, math.degrees(math.atan2(abs(right), up)))
    centre = flux @ cells.directions
    nearest = (cells.directions @ centre).argmax()
    where = tuple(cells.directions[nearest].tolist()), tuple(cells.places[nearest].tolist())
    return GlareSource(float(flux.sum()) / steradians, steradians, index, off_axis_deg, *where)


def _groups(directions: np.ndarray) -> np.ndarray:
    """A number for each, shared by all that are joined by steps of up to _JOINING_RAD."""
    import cc3d

    if not len(directions):
        return np.zeros(0, int)
    places = (_on_fisheye(directions) / math.pi + 0.5) * _MAP_SIDE
    x, y = np.clip(places.astype(int), 0, _MAP_SIDE - 1).T + 1
    cell_of = np.full((_MAP_SIDE + 2, _MAP_SIDE + 2), -1)
    cell_of[y, x] = np.arange(len(directions))
    is_lit = cell_of >= 0
    patches = cc3d.connected_components(is_lit.astype(np.uint8), connectivity=8).astype(int)[y, x]
    # Only a patch's outline can be nearest to another's.
    is_inside = is_lit[y - 1, x] & is_lit[y + 1, x] & is_lit[y, x - 1] & is_lit[y, x + 1]
    outline = np.unique(cell_of[y, x][~is_inside])
    points, owners = directions[outline].astype(np.float32), patches[outline]
    groups, waiting = np.zeros(patches.max() + 1, int), np.arange(len(outline))
    while waiting.size:
        found = owners[waiting[:1]]
        number = found[0]
        while found.size:
            groups[found] = number
            is_new = np.isin(owners[waiting], found)
            front, waiting = points[waiting[is_new]], waiting[~is_new]
            is_near = np.zeros(len(waiting), bool)
            for part in np.array_split(front, len(front) // 512 + 1):
                is_near |= (points[waiting] @ part.T).max(axis=1) >= math.cos(_JOINING_RAD)
            found = np.unique(owners[waiting[is_near]])
    return groups[patches]
