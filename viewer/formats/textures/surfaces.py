"""A texture's surfaces: their names, and whether their channels are colour, alpha or data."""

from dataclasses import replace
from typing import Literal

import numpy as np

from viewer.formats.decoding.request import Request
from viewer.formats.encoding.description import Description
from viewer.formats.image import Image
from viewer.formats.pixels.layers import as_data, as_pair
from viewer.formats.pixels.samples import image_from_samples, with_notices
from viewer.formats.textures.layouts import Layout

Alpha = Literal["unknown", "straight", "premultiplied", "none"]

_FACES = ("+X", "-X", "+Y", "-Y", "+Z", "-Z")
_MOST_SLICES = 2048


def surface_names(count: int, is_cube: bool) -> list[str]:
    numbers = range(min(count, _MOST_SLICES))
    slices = [f"slice{number + 1}" for number in numbers] if count > 1 else [""]
    return [f"{each}{face}" for each in slices for face in (_FACES if is_cube else ("",))]


def surface_image(
    samples: np.ndarray, layout: Layout, description: Description, alpha: Alpha, request: Request
) -> Image:
    samples = samples[..., :3] if alpha == "none" or layout.is_opaque else samples
    size, is_signed = samples.shape[1::-1], samples.dtype.kind == "i"
    if samples.shape[2] == 2 and not layout.is_grey:  # the X and Y of normals, or motion
        image = as_pair(Image(_shares(samples, layout), size))
    elif layout.is_mask or is_signed:
        image = as_data(Image(_shares(samples[..., :3], layout), size))
        image = replace(image, value_range=(-1.0 if is_signed else 0.0, 1.0))
    else:
        image = _colours(samples, layout, description, alpha, request)
    return replace(image, sample_type=layout.name)


def _colours(
    samples: np.ndarray, layout: Layout, description: Description, alpha: Alpha, request: Request
) -> Image:
    """Alpha is straight unless it is said not to be, or plainly holds something else."""
    notices = []
    if alpha == "unknown" and samples.dtype.kind == "f" and samples.shape[2] == 4:
        if not samples[..., 3].any():
            samples, notices = samples[..., :3], ["Its alpha is 0 everywhere, and is left out."]
        elif ((samples[..., 3] < 0) | (samples[..., 3] > 1)).any():
            alpha = "premultiplied"
    image = image_from_samples(
        samples,
        description,
        request.override,
        white_code=layout.white_code,
        is_premultiplied=alpha == "premultiplied",
        progress=request.stage(0.5, 1),
    )
    return with_notices(image, *notices)


def _shares(samples: np.ndarray, layout: Layout) -> np.ndarray:
    if samples.dtype.kind == "f":
        return samples
    return np.maximum(samples / np.float32(layout.white_code or np.iinfo(samples.dtype).max), -1)
