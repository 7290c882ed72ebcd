"""Every tone operator, by the name that `tone.operator` takes."""

from collections.abc import Callable, Mapping
from typing import Any

from viewer.tone import percentiles
from viewer.tone.auto import auto
from viewer.tone.curve import KNOTS, Curve
from viewer.tone.histogram import Histogram

IDENTITY = Curve(0.0, KNOTS)


def linear(histogram: Histogram, settings: Mapping[str, Any]) -> Curve:
    """No adjustment: 1 is white."""
    return IDENTITY


OPERATORS: dict[str, Callable[[Histogram, Mapping[str, Any]], Curve]] = {
    "auto": auto,
    "linear": linear,
    "minmax": percentiles.min_max,
    "percentile": percentiles.percentile,
    "three_region": percentiles.three_region,
}
