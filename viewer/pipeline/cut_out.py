"""The display image of a model with alpha in place of its background."""

import os
from pathlib import Path

import numpy as np

from viewer.colour import linear_from_srgb, srgb_from_linear
from viewer.pipeline.joined import Joined
from viewer.pipeline.pipeline import Pipeline

_SUFFIXES_WITH_ALPHA = (".png", ".tif", ".tiff")


def cut_out(
    pipeline: Pipeline | Joined, path: str | os.PathLike[str], bits: int = 8
) -> np.ndarray | None:
    """(h, w, 4) codes with straight alpha. None unless that is asked for, and the file holds it."""
    is_asked = pipeline.settings["scene.background"] == "transparent"
    if not (is_asked and isinstance(pipeline, Pipeline) and bits != 32):
        return None
    is_shown_plain = pipeline.camera and not pipeline.settings["display.checkerboard"]
    if not (is_shown_plain and Path(path).suffix.lower() in _SUFFIXES_WITH_ALPHA):
        return None
    alpha = pipeline.read_linear()[..., 3:].clip(0, 1)
    if not alpha.size:
        return None
    codes, most = pipeline.read(bits), 2**bits - 1
    levels = np.rint(alpha * most).astype(codes.dtype)
    # An edge was shown as its share of the surface, over black.
    is_edge = (levels[..., 0] > 0) & (levels[..., 0] < most)
    straight = linear_from_srgb(codes[is_edge] / most) / alpha[is_edge]
    codes[is_edge] = np.rint(srgb_from_linear(straight.clip(0, 1)) * most)
    return np.dstack([codes * (levels > 0), levels])
