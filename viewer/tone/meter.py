"""What the tone operators know of a frame."""

from collections.abc import Mapping
from dataclasses import field
from typing import Any

import numpy as np

from viewer.records import record
from viewer.tone.eye import Eye
from viewer.tone.first_key import FirstPatches
from viewer.tone.histogram import Histogram
from viewer.tone.patches import Patches

ADAPTATION_MAPS = ("durand", "yee", "box", "lcis")
"""The values of `tone.local` that give each pixel an adaptation luminance of its own."""


@record
class Light:
    """What a source knows of its own values."""

    nits_per_unit: float | None = None
    is_calibrated: bool = False
    """Whether that luminance is sure. A file's is often only its format's convention."""
    white: float | None = None
    """The value of a white surface."""
    most_gain_stops: float | None = None
    """For a raw file: the gain that shows it as the camera exposed it."""


@record
class Reading:
    """Two are equal if they are made of the very same histograms."""

    histogram: Histogram
    channels: tuple[Histogram, ...] = ()
    """Red, green and blue, where they are metered separately."""
    regions: tuple[tuple[Histogram, ...], ...] = ()
    """Rows of overlapping regions, from the bottom."""
    patches: Patches | FirstPatches | None = None
    light: Light = field(default_factory=Light)

    def spread(self, histogram: Histogram) -> Histogram:
        """One of its histograms, as the operators take it."""
        return self.patches.spread(histogram) if self.patches else histogram


@record(eq=False)
class Metered:
    """An operator's whole input."""

    histogram: Histogram
    settings: Mapping[str, Any]
    stated_nits_per_unit: float | None = None
    eye: Eye | None = None
    """The observer's state, if it lags behind the picture."""
    is_calibrated: bool = False
    """Whether the stated luminance is sure. A file's is often only its format's convention."""
    patches: Patches | FirstPatches | None = None
    white: float | None = None
    """The value of a white surface, where the source knows its own light."""
    most_gain_stops: float | None = None

    @classmethod
    def of(cls, reading: Reading, settings: Mapping[str, Any], eye: Eye | None = None) -> "Metered":
        histogram, light = reading.spread(reading.histogram), reading.light
        known = light.is_calibrated, reading.patches, light.white, light.most_gain_stops
        return cls(histogram, settings, light.nits_per_unit, eye, *known)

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
