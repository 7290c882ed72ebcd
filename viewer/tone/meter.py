"""What the tone operators know of a frame."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from viewer.tone.eye import Eye
from viewer.tone.histogram import Histogram

ADAPTATION_MAPS = ("durand", "yee", "box")
"""The values of `tone.local` that give each pixel an adaptation luminance of its own."""


@dataclass(frozen=True, eq=False)
class Reading:
    histogram: Histogram
    channels: tuple[Histogram, ...] = ()
    """Red, green and blue, where they are metered separately."""
    regions: tuple[tuple[Histogram, ...], ...] = ()
    """Rows of overlapping regions, from the bottom."""


@dataclass(frozen=True, eq=False)
class Metered:
    """An operator's whole input."""

    histogram: Histogram
    settings: Mapping[str, Any]
    stated_nits_per_unit: float | None = None
    eye: Eye | None = None
    """The observer's state, if it lags behind the picture."""
    is_calibrated: bool = False
    """Whether the stated luminance is sure. A file's is often only its format's convention."""

    @property
    def nits_per_unit(self) -> float:
        if self.stated_nits_per_unit and self.settings["vision.use_stated"]:
            return self.stated_nits_per_unit
        return self.settings["vision.nits_per_unit"]

    @property
    def adaptation_nits(self) -> float:
        return self.histogram.log_mean * self.nits_per_unit

    @property
    def is_local(self) -> bool:
        return self.settings["tone.local"] in ADAPTATION_MAPS

    @property
    def typical_stops(self) -> float:
        """The log mean of all but the extremes, which a few hot or dead pixels cannot move."""
        return float(self.histogram.percentile_stops(np.linspace(5, 95, 46)).mean())
