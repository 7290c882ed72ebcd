"""Whether two pictures are plainly one scene, as a render and its denoised copy are."""

import numpy as np

from viewer.colour import REC709_LUMINANCE
from viewer.formats import Image
from viewer.records import record

_BLOCKS, _SAMPLES_A_BLOCK = 20, 10
"""Along each side."""
_DEPTH_STOPS = 6
"""Below the picture's mean. What is darker is mostly noise."""
_LEAST_CORRELATION = 0.75
"""Of the steps between neighbouring blocks. Unrelated photographs stay far below it."""
_LEAST_STEP_STOPS = 0.02
_MOST_APART_STOPS = 2.5
"""Further apart, one curve would show one of them as white or as black."""


@record(eq=False)
class Likeness:
    kind: tuple[float, str]
    """The shape of the frame, and the layer."""
    level_stops: float
    steps: np.ndarray
    """With a mean of 0 and a length of 1."""

    @classmethod
    def of(cls, image: Image | None) -> "Likeness | None":
        """None for what goes through no curve, or has too little structure to be recognised."""
        if image is None or image.content != "scene" or not image.pixels.size:
            return None
        count = _BLOCKS * _SAMPLES_A_BLOCK
        rows, columns = (((np.arange(count) + 0.5) * n // count) for n in image.pixels.shape[:2])
        pixels = image.pixels[np.ix_(rows.astype(int), columns.astype(int))].astype(np.float64)
        with np.errstate(all="ignore"):
            light = pixels[..., :3] @ REC709_LUMINANCE if pixels.shape[2] > 2 else pixels[..., 0]
        light = np.maximum(np.nan_to_num(light, posinf=0), 0)
        light = np.minimum(light, np.percentile(light, 99))  # fireflies
        if not light.any():
            return None
        blocks = light.reshape(_BLOCKS, _SAMPLES_A_BLOCK, _BLOCKS, -1).mean(axis=(1, 3))
        stops = np.log2(blocks + blocks.mean() * 2.0**-_DEPTH_STOPS)
        # Each direction loses its mean, since any two skies brighten upward alike.
        steps = np.concatenate([np.ravel(d - d.mean()) for d in (np.diff(stops), np.diff(stops.T))])
        if steps.std() < _LEAST_STEP_STOPS:
            return None
        shape = round(image.display_size[0] / image.display_size[1], 2)
        layer = "" if image.layer in image.layers[:1] or not image.layers else image.layer
        return cls((shape, layer), float(stops.mean()), steps / np.linalg.norm(steps))


def are_one_scene(first: Likeness | None, second: Likeness | None) -> bool:
    return bool(
        first
        and second
        and first.kind == second.kind
        and abs(first.level_stops - second.level_stops) <= _MOST_APART_STOPS
        and first.steps @ second.steps >= _LEAST_CORRELATION
    )
