"""The display image of a model with alpha in place of its background."""

import os
from pathlib import Path

import numpy as np

from viewer.colour import linear_from_srgb, srgb_from_linear
from viewer.pipeline.joined import Joined
from viewer.pipeline.pipeline import Pipeline

_SUFFIXES_WITH_ALPHA = (".png", ".tif", ".tiff")


def is_cut_out(pipeline: Pipeline | Joined, path: str | os.PathLike[str]) -> bool:
    """Whether that is asked for, and the file can hold it."""
    settings = pipeline.settings
    if settings["scene.background"] != "transparent" or settings["display.checkerboard"]:
        return False
    is_scene = isinstance(pipeline, Pipeline) and pipeline.camera is not None
    return is_scene and Path(path).suffix.lower() in _SUFFIXES_WITH_ALPHA


def cut_out(pipeline: Pipeline | Joined, codes: np.ndarray) -> np.ndarray:
    """The frame's (h, w, 3) codes with straight alpha, if it has any."""
    alpha, most = pipeline.read_linear()[..., 3:].clip(0, 1), np.iinfo(codes.dtype).max
    if not alpha.size:
        return codes
    levels = np.rint(alpha * most).astype(codes.dtype)
    # An edge was shown as its share of the surface, over black.
    is_edge = (levels[..., 0] > 0) & (levels[..., 0] < most)
    straight = linear_from_srgb(codes[is_edge] / most) / alpha[is_edge]
    codes[is_edge] = np.rint(srgb_from_linear(straight.clip(0, 1)) * most)
    return np.dstack([codes * (levels > 0), levels])
