"""What a curve did to a picture, in numbers that a caption can state."""

from collections.abc import Callable

import numpy as np

from viewer.colour import linear_from_srgb
from viewer.records import record
from viewer.tone.curve import Curve
from viewer.tone.histogram import Histogram

_PERCENTS = (0.1, 99.9)
_BLACK, _WHITE = linear_from_srgb(np.array([1, 254.5]) / 255).tolist()
_NEGLIGIBLE_STOPS = 0.25


@record
class Summary:
    gain_stops: float
    """The operator's own exposure: from the picture's median to the light that shows it."""
    scene_stops: float
    """The range of the picture, less what comes out black or white."""
    display_stops: float

    @classmethod
    def of(
        cls,
        curve: Curve,
        histogram: Histogram,
        exposure_stops: float = 0.0,
        greys: Callable[[np.ndarray], np.ndarray] | None = None,
        headroom: float = 1.0,
    ) -> "Summary":
        """`greys` is the curve as it is continued to a display with `headroom`."""
        top = _WHITE * headroom
        darkest, brightest = histogram.percentile_stops(_PERCENTS)
        stops = np.linspace(darkest, brightest, 256)
        light = (greys or curve)(np.exp2(stops + exposure_stops))
        shown = (light >= _BLACK) & (light <= top)
        median = float(histogram.percentile_stops(50))
        at_median = float(curve(2**median))
        is_shown = _BLACK <= at_median <= _WHITE
        gain_stops = np.log2(at_median) - median if is_shown else curve.gain_stops
        if not shown.any():
            return cls(float(gain_stops), 0.0, 0.0)
        spans = np.ptp(stops[shown]), np.ptp(np.log2(light.clip(_BLACK, top)))
        return cls(float(gain_stops), *map(float, spans))

    def __str__(self) -> str:
        gain = f"{round(self.gain_stops, 1) + 0.0:+.1f} stops".replace("-", "−")
        if abs(self.scene_stops - self.display_stops) < _NEGLIGIBLE_STOPS:
            return f"{gain}, {self.scene_stops:.1f} stops as they are"
        return f"{gain}, {self.scene_stops:.1f} stops into {self.display_stops:.1f}"
