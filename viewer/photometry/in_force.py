"""The scale and the projection that every readout uses: the source's own, or the user's."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from viewer.errors import UsageError
from viewer.formats import Image
from viewer.formats.encoding.projection import LATLONG, LENSES, Projection, grid_shares
from viewer.formats.pixels.tags import Scale
from viewer.photometry.colour_scale import is_in_nits
from viewer.photometry.luminance import luminance_at

ASSUMED_NITS_PER_UNIT = 100.0
FLIP = np.array([(1, 0, 0), (0, -1, 1), (0, 0, 1)])
"""Turns shares of a picture upside down."""
_CIRCLE_SAMPLES = 48
_DARK_SHARE = 0.25
"""Of the light just inside a fisheye's circle. A camera's corners hold flare and noise."""


def scale_in_force(stated: Scale, settings: Mapping[str, Any]) -> Scale:
    """Values that nobody gave a scale are relative, unless `view.unit` asks for cd/m²."""
    if stated.is_known and settings["vision.use_stated"]:
        return stated
    per_unit = settings["vision.nits_per_unit"]
    if per_unit != ASSUMED_NITS_PER_UNIT or not settings["vision.use_stated"]:
        return Scale(per_unit, "lux" if stated.unit == "lux" else "cd/m²", "given")
    return Scale(per_unit, "cd/m²", "assumed") if is_in_nits(settings) else Scale()


def as_meant(given_keys: Collection[str], settings: Mapping[str, Any]) -> dict[str, Any]:
    """A factor that was asked for by name is no assumption, even where it is the assumed one.

    The next float stands for it, which presets and sessions keep apart from the default.
    """
    key = "vision.nits_per_unit"
    is_given = key in given_keys and settings[key] == ASSUMED_NITS_PER_UNIT
    return {key: math.nextafter(ASSUMED_NITS_PER_UNIT, math.inf)} if is_given else {}


def calibration(scale: Scale, measured: float | None, known: float) -> dict[str, Any]:
    """The settings under which what reads `measured` on this scale reads `known`."""
    if not 0 < known < math.inf:
        raise UsageError(f"a known luminance is a positive number, not {known:g}")
    if not (measured and measured > 0):
        raise UsageError("there is no light in that place to calibrate by")
    return {"vision.nits_per_unit": scale.per_unit * known / measured, "vision.use_stated": False}


def projection_in_force(image: Image, settings: Mapping[str, Any]) -> Projection | None:
    """Of the file's own pixels, however they are shown."""
    kind, found = settings["image.projection"], image.projection
    sides = np.multiply(image.display_size, (image.pixel_aspect, 1))
    if kind == "latlong" or (kind == "auto" and not found and settings["image.panorama"]):
        found = LATLONG
    elif kind == "perspective":
        found = perspective((sides[0], sides[1]), settings)
    elif kind != "auto":
        found = Projection.centred(kind, settings["image.fisheye_angle"], sides / sides.min())
    if found and found is not image.projection and settings["image.flip"]:
        found = found.through(FLIP)  # The user means the picture as it is shown.
    if found and found.is_fisheye and image.content != "data":
        return replace(found, circle=_circle(image, found))
    return found


def perspective(size: tuple[float, float], settings: Mapping[str, Any]) -> Projection:
    """What is taken for a picture that states no projection."""
    sides = size[0] / max(size), size[1] / max(size)
    return Projection.centred("perspective", settings["vision.field_of_view"], sides)


def _circle(image: Image, fisheye: Projection) -> float | None:
    """Cameras leave the corners black, and Radiance mostly goes on rendering there."""
    across, down = grid_shares((_CIRCLE_SAMPLES, _CIRCLE_SAMPLES))
    width, height = image.display_size
    light = np.nan_to_num(luminance_at(image, across * width, down * height), posinf=0, neginf=0)
    radii = np.hypot(*fisheye.on_plane(across, down))
    for radius in sorted((min(fisheye.sides) / 2, LENSES[fisheye.kind].radius(math.pi / 2))):
        rim, outside = light[abs(radii / radius - 0.85) < 0.1], light[radii > 1.03 * radius]
        if rim.size and outside.size and np.percentile(outside, 90) <= _DARK_SHARE * np.median(rim):
            return float(radius)
    return None
