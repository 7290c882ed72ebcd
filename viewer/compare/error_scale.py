"""An error for each pixel, and the scale on which it is shown."""

from dataclasses import dataclass

import numpy as np

from viewer.formats import Image

_LEVEL_SAMPLE_COUNT = 1 << 18


@dataclass(frozen=True, eq=False)
class ErrorImage(Image):
    """No tone curve applies to it, so that two of them can be compared by eye.

    The share of the scale is (error / `value_range[1]`) ** `power`, or else logarithmic over
    `decades`. A signed error has zero in the middle.
    """

    metric: str = "ae"
    power: float = 1.0
    decades: float = 0.0
    has_palette: bool = False
    """Whether the scale runs through false colours, and not from black to white."""

    @property
    def is_signed(self) -> bool:
        return self.value_range[0] < 0

    def error_at(self, share: np.ndarray, exposure_stops: float) -> np.ndarray:
        """What is shown at these places of the scale, from 0 to 1."""
        share = 2 * share - 1 if self.is_signed else share
        size = np.abs(share) ** (1 / self.power)
        size = 10 ** (self.decades * (np.abs(share) - 1)) if self.decades else size
        return np.sign(share) * size * self.value_range[1] / 2.0**exposure_stops

    def scale_labels(self, count: int, exposure_stops: float = 0.0) -> tuple[str, ...]:
        """For even steps along the scale."""
        values = self.error_at(np.linspace(0, 1, count), exposure_stops)
        return tuple(f"{value + 0.0:.3g}" for value in values.tolist())


def typical_level(reference: Image) -> float:
    """The median size of its values that are not zero, or the span of data, to one digit."""
    return _level(reference, 50)


def hottest_error(reference: Image) -> float:
    """Where a heat map ends: ten times the typical level, or its highlights' if that is more."""
    return max(float(f"{10 * typical_level(reference):.1g}"), _level(reference, 99))


def _level(reference: Image, percentile: float) -> float:
    if reference.content == "data":
        level = reference.value_range[1] - reference.value_range[0]
    else:
        step = 1 + int((reference.pixels.size / _LEVEL_SAMPLE_COUNT) ** 0.5)
        sample = reference.pixels[::step, ::step, : 3 if reference.pixels.shape[2] > 2 else 1]
        sizes = np.abs(sample[np.isfinite(sample) & (sample != 0)], dtype=np.float64)
        level = float(np.percentile(sizes, percentile)) if sizes.size else 1.0
    return float(f"{level:.1g}") or 1.0
