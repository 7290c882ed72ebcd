"""The attributes that carry an OpenEXR file's absolute scale and its projection."""

from dataclasses import replace

import numpy as np
import OpenEXR

from viewer.formats.encoding.projection import LATLONG
from viewer.formats.image import Image
from viewer.formats.pixels.tags import LightTags, stated_scale, with_scale, with_view


def tagged(image: Image) -> Image:
    """whiteLuminance, which other programs may have changed, comes before SCALE's number."""
    scale = stated_scale(image.metadata)
    if scale and scale.is_known and image.content == "scene":
        image = with_scale(image, replace(scale, per_unit=image.nits_per_unit or scale.per_unit))
    if image.metadata.get("envmap") == str(OpenEXR.ENVMAP_LATLONG.value):
        return replace(image, projection=LATLONG)
    return with_view(image)


def attributes(tags: LightTags) -> dict[str, object]:
    found: dict[str, object] = {**tags.lines}
    if tags.scale.basis != "approximate" and tags.scale.unit != "lux":
        del found["SCALE"]  # The standard attribute says it all.
    if tags.nits_per_unit:
        found["whiteLuminance"] = float(tags.nits_per_unit)
    seen = tags.projection
    is_whole = seen and np.allclose(seen.plane_from_shares, LATLONG.plane_from_shares, atol=1e-3)
    if seen and seen.kind == "latlong" and is_whole:
        found["envmap"] = OpenEXR.ENVMAP_LATLONG
    return found
