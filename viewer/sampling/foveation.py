"""Variable resolution (US 6,850,236): nested zones of the frame, each with its own density."""

import math
from collections.abc import Mapping
from typing import Any

from viewer.records import record

MIN_DENSITY = 1 / 16
_FEATHER = 0.3
"""The outer share of a zone's radius, over which it hands over to the next."""


@record
class Zone:
    """Where one density is used. The weights of a frame's zones sum to 1 at every pixel."""

    density: float
    centre_px: tuple[float, float] = (0.0, 0.0)
    """From the bottom left."""
    inner_px: float = 0.0
    outer_px: float = math.inf
    circular: bool = True

    @property
    def is_whole_frame(self) -> bool:
        return self.inner_px == 0 and self.outer_px == math.inf

    @property
    def fades_px(self) -> tuple[float, float, float, float]:
        """The radii between which it fades in, and those between which it fades out."""
        inner = (self.inner_px * (1 - _FEATHER), self.inner_px) if self.inner_px else (-2.0, -1.0)
        outer = min(self.outer_px, 1e9)
        return *inner, outer * (1 - _FEATHER), outer


WHOLE_FRAME = Zone(1.0)


def zones(settings: Mapping[str, Any], frame_size: tuple[int, int]) -> tuple[Zone, ...]:
    """From the centre outward."""
    if settings["fovea.mode"] == "off":
        return (Zone(settings["sampling.count"]),)
    x, y = (0.5, 0.5) if settings["fovea.mode"] == "centre" else settings["fovea.point"]
    centre_px = x * frame_size[0], (1 - y) * frame_size[1]
    names = ("foveal", "medial", "peripheral")
    foveal, medial = sorted(
        settings[f"fovea.{name}_radius"] * min(frame_size) for name in names[:2]
    )
    radii_px = (0.0, foveal, medial, math.inf)
    return tuple(
        Zone(
            settings[f"fovea.{name}"], centre_px, inner, outer, settings["fovea.shape"] == "circle"
        )
        for name, inner, outer in zip(names, radii_px, radii_px[1:], strict=False)
    )


def pitch_and_count(density: float) -> tuple[int, int]:
    """Pixels between samples, and samples a pixel. One of the two is 1."""
    return max(round(density**-0.5), 1), max(round(density), 1)


class Governor:
    """Finds the density at which a moving camera holds a target frame time."""

    def __init__(self) -> None:
        self.density = 1.0
        self._too_slow = math.inf
        self._fast_frames = 0

    def observe(self, frame_s: float, target_s: float) -> None:
        """Take the time of a frame that was drawn while moving."""
        if frame_s > 1.25 * target_s:
            self._too_slow, self._fast_frames = self.density, 0
            self.density = max(self.density / (2 if self.density > 1 else 4), MIN_DENSITY)
            return
        if self.density >= self._too_slow:  # the view has become cheaper
            self._too_slow = math.inf
        # A display's refresh hides how much time is spare, so the only way to know is to try.
        denser = min(self.density * (2 if self.density >= 1 else 4), 16)
        self._fast_frames += frame_s < 0.7 * target_s
        if self._fast_frames > (120 if denser >= self._too_slow else 2):
            self.density, self._fast_frames = denser, 0
