"""ImageJ's stacks: a microscope's channels, each a page, and the composite that they make."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from viewer.formats.image import Image
from viewer.formats.pixels.layers import data_range
from viewer.records import record

_USUAL_COLOURS = ((1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1), (0, 1, 1), (1, 0, 1), (1, 1, 0))
_MOST_COMPOSITES = 1024


@record
class Hyperstack:
    composites: list[str]
    """The name of one for each depth and time, in the order of their pages."""
    channel_count: int
    notes: dict[str, Any]

    @classmethod
    def of(cls, tiff: Any) -> "Hyperstack | None":
        """None unless the file is ImageJ's, with several channels of one sample each."""
        try:
            notes = tiff.imagej_metadata or {}
            counts = [int(notes.get(name, 1)) for name in ("channels", "slices", "frames")]
        except Exception:  # Damaged notes leave plain pages.
            return None
        channels, slices, frames = (min(each, _MOST_COMPOSITES) for each in counts)
        if not (1 < channels < 64 and min(counts) > 0 and tiff.pages.first.samplesperpixel == 1):
            return None
        places = itertools.islice(np.ndindex(frames, slices), _MOST_COMPOSITES)
        names = [
            "composite" + f"_t{t + 1}" * (frames > 1) + f"_z{z + 1}" * (slices > 1)
            for t, z in places
        ]
        return cls(names, channels, notes)

    def composite(self, name: str, read_page: Callable[[int], np.ndarray]) -> Image:
        """Each channel over its own range, in its own colour, in the first one's counts."""
        first_page = self.composites.index(name) * self.channel_count
        planes = [read_page(first_page + each) for each in range(self.channel_count)]
        ranges = self._ranges(planes)
        black, white = ranges[0]
        pixels = np.full((*planes[0].shape[:2], 3), black, np.float32)
        with np.errstate(all="ignore"):
            for plane, (low, high), tint in zip(planes, ranges, self._colours(), strict=False):
                above = plane.astype(np.float32) - np.float32(low)
                # Below its black, a channel must not darken another of the same colour.
                above = np.maximum(above, 0) if self.channel_count > 3 else above
                pixels += above * (tint * (white - black) / (high - low)).astype(np.float32)
        notice = (
            f"It is a composite of {self.channel_count} channels, shown from {black:g} to "
            f"{white:g}. Each channel is a layer too, from page{first_page + 1} on."
        )
        image = Image(pixels, planes[0].shape[1::-1], content="data", value_range=(black, white))
        return replace(
            image, colour_space="data", sample_type=planes[0].dtype.name, notices=(notice,)
        )

    def _ranges(self, planes: list[np.ndarray]) -> list[tuple[float, float]]:
        stated: Any = self.notes.get("Ranges")
        if not (isinstance(stated, tuple) and len(stated) == 2 * len(planes)):
            stated = (self.notes.get("min"), self.notes.get("max")) * len(planes)
        pairs = list(zip(stated[::2], stated[1::2], strict=True))
        if all(isinstance(each, int | float) and abs(each) < 1e30 for each in stated) and all(
            low < high for low, high in pairs
        ):
            return [(float(low), float(high)) for low, high in pairs]
        if planes[0].dtype == np.uint8:
            return [(0.0, 255.0)] * len(planes)
        lows, highs = zip(*map(data_range, planes), strict=True)
        return [(min(lows), max(highs))] * len(planes)

    def _colours(self) -> np.ndarray:
        """The top of each channel's table, unless they are all alike."""
        tables = self.notes.get("LUTs")
        if isinstance(tables, list) and len(tables) == self.channel_count:
            tops = np.array([each[:, -1] for each in tables]) / 255
            if np.ptp(tops, axis=0).any():
                return tops
        return np.resize(_USUAL_COLOURS, (self.channel_count, 3))
