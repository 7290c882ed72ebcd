"""A tone curve as the scan-out holds it: an exposure, and tables over exposed values."""

import math
from collections.abc import Sequence
from dataclasses import field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from viewer.records import record

HALF_RANGE_STOPS = 24
KNOT_BITS = 5
_octave, _step = np.divmod(np.arange(2 * HALF_RANGE_STOPS * 2**KNOT_BITS + 1), 2**KNOT_BITS)
KNOTS = np.ldexp(1 + _step / 2**KNOT_BITS, _octave - HALF_RANGE_STOPS)
"""The exposed values that the table samples. They are the floats with five mantissa bits, so
the shader finds its two knots with a shift, and a straight line is interpolated exactly."""
KNOTS[0] = 1e-200  # All that is darker lands on the first knot, so it stands for zero.
KNOT_STOPS = np.log2(KNOTS)

DETAIL_RANGE_STOPS = 12
ADAPTED_STOPS = np.linspace(-HALF_RANGE_STOPS, HALF_RANGE_STOPS, 193)[:, None]
DETAIL_STOPS = np.linspace(-DETAIL_RANGE_STOPS, DETAIL_RANGE_STOPS, 193)[None, :]
"""The axes of a local table: the exposed adaptation luminance, and the pixel over that."""
LOCAL_OFFSET = 1 / 32
"""Added to a local table's light, so that it has a logarithm where it reaches black."""

MID_GREY = 0.18
MID_GREY_STOPS = math.log2(MID_GREY)


@record
class Application:
    """How a curve for greys is applied to a colour."""

    to: Literal["channels", "luminance", "vision", "peak"]
    """`vision` is luminance with rods and a power of the colour ratios; `peak` is Khronos's."""
    matrix_in: tuple[float, ...] = ()
    """A colour transform, row by row, ahead of a curve for channels."""
    matrix_out: tuple[float, ...] = ()
    power_out: float = 1.0
    """The table holds display light to the inverse of this power, until after `matrix_out`."""
    darkening: float = 0.0
    """How far a colour that is too strong for the display darkens, rather than whitens."""
    chroma_knee: float = 0.6
    """The share of the way to the gamut's edge within which a colour is left as it is."""


CHANNELS, LUMINANCE = Application("channels"), Application("luminance")
_ONES = np.ones(len(KNOTS))


@record(eq=False)
class Curve:
    gain_stops: float
    """The operator's exposure. It brings the picture to where 1 is about display white."""
    display: np.ndarray
    """Linear display light at each knot. It is clipped to 0..1 only after interpolation."""
    application: Application = CHANNELS
    colourfulness: np.ndarray = field(default_factory=lambda: _ONES)
    """At each knot, from 0 for grey to 1 for the pixel's own colour."""
    chroma_power: np.ndarray = field(default_factory=lambda: _ONES)
    variants: np.ndarray | None = None
    """In place of `display`: (3, knots) for channels, or (rows, columns, knots) for regions."""
    local: np.ndarray | None = None
    """Over ADAPTED_STOPS and DETAIL_STOPS: see `local_table`."""
    models_eye: bool = False
    """If so, the user's exposure brightens the pixel and not what the eye is adapted to."""
    ring_stops: float = 0.0
    """How much more a filter's ring shows in the dark parts than the exposure alone suggests."""

    def __call__(self, value: ArrayLike) -> np.ndarray:
        """Linear display light, 0 to 1, for a grey of this scene value."""
        stored = np.interp(np.multiply(value, 2.0**self.gain_stops), KNOTS, self.display)
        return np.clip(stored, 0, 1) ** self.application.power_out

    def local_gain_stops(self, exposure_stops: float) -> tuple[float, float]:
        """The gain of a pixel and its adaptation luminance alike, and that of the pixel alone."""
        if self.models_eye:
            return self.gain_stops, exposure_stops
        return self.gain_stops + exposure_stops, 0.0

    def is_like(self, other: "Curve") -> bool:
        """Whether the two have the same tables, so that they can be mixed."""
        return self._layout == other._layout

    @property
    def _layout(self) -> object:
        return self.application, [t if t is None else t.shape for t in (self.variants, self.local)]

    def distance_stops(self, other: "Curve") -> float:
        """A distance that shrinks in proportion as `mixed` moves one curve toward the other."""
        tables = (self.display, other.display), (self.variants, other.variants)
        shape = max(
            float(np.abs(mine - theirs)[np.minimum(mine, theirs) < 1].max(initial=0))
            for mine, theirs in tables
            if mine is not None and theirs is not None
        )
        return max(abs(self.gain_stops - other.gain_stops), min(shape / MID_GREY, 64))

    def resembles(self, other: "Curve") -> bool:
        """Whether the two give the same picture, to about a fifth of a code value."""
        if abs(self.gain_stops - other.gain_stops) > 0.003:
            return False
        tables = (self.display, other.display), (self.variants, other.variants)
        return all(
            np.abs(_lightness(mine) - _lightness(theirs)).max() < 8e-4
            for mine, theirs in tables
            if mine is not None and theirs is not None
        )


_TABLES = ("display", "colourfulness", "chroma_power", "variants", "local")
IDENTITY = Curve(0.0, KNOTS)


def _lightness(display: np.ndarray) -> np.ndarray:
    return np.sqrt(np.clip(display, 0, 1) + 0.002)


def mixed(curves: Sequence[Curve], weights: Sequence[float]) -> Curve:
    """Exposure is averaged in stops and the shape separately, so no double shoulder appears."""
    averages: dict[str, Any] = {
        name: sum(w * getattr(curve, name) for curve, w in zip(curves, weights, strict=True))
        for name in ("gain_stops", "ring_stops", *_TABLES)
        if getattr(curves[-1], name) is not None
    }
    return replace(curves[-1], **averages)


def local_table(
    light: np.ndarray, colourfulness: ArrayLike = 1.0, chroma_power: ArrayLike = 1.0
) -> np.ndarray:
    """The light is held in stops, where a power law is nearly straight and interpolates well."""
    stops = np.log2(np.clip(light + LOCAL_OFFSET, LOCAL_OFFSET / 16, 2.0**20))
    return np.stack(np.broadcast_arrays(stops, colourfulness, chroma_power), axis=-1)
