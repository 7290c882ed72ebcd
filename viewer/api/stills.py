"""A settled picture in one call: as an array, or as something that a notebook shows."""

import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import moderngl
import numpy as np

from viewer.api.batches import members, single
from viewer.api.keeper import Drawn, draw
from viewer.errors import ArrayError
from viewer.formats import FLOAT_SUFFIXES, write_image
from viewer.formats.notes.notes import CHOICES, NO_NOTES, Notes
from viewer.formats.reading import file_error
from viewer.formats.writing.display import Extras, encoded
from viewer.gpu.device import Size
from viewer.output import Output
from viewer.pipeline import Pipeline
from viewer.pipeline.outputs import for_read
from viewer.settings import Settings

_SHEET_COLUMNS = 4
"""At least, if there are so many pictures: a notebook's page is wide."""
_SHEET_GAP_PX = 2


class Still:
    """A display picture. A notebook shows it, and NumPy and Matplotlib take it as an array."""

    def __init__(
        self,
        pixels: np.ndarray,
        record: Mapping[str, str],
        notes: Notes = NO_NOTES,
        output: Output | None = None,
    ) -> None:
        self.pixels = pixels
        """(h, w, 3) uint8."""
        self._record, self._notes, self._output = record, notes, output or Output()

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        quality: int | None = None,
        metadata: str = CHOICES[0],
    ) -> None:
        """As .png, .jpg, .tif, .avif or .jxl, with `render`'s choices of quality and metadata.

        A PNG records its settings, and so serves as a preset.
        """
        if Path(path).suffix.lower() in FLOAT_SUFFIXES:
            raise file_error(
                path, "a tone-mapped picture is saved as .png, .jpg, .tif, .avif or .jxl"
            )
        text = {} if metadata == "none" else self._record
        extras = Extras(text, self._notes.keeping(metadata), quality, self._output)
        write_image(path, self.pixels, extras=extras)

    def _repr_png_(self) -> bytes:
        extras = Extras(self._record, self._notes.keeping(CHOICES[0]), output=self._output)
        return encoded(".png", self.pixels, extras)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.pixels, dtype, copy=copy)

    def __repr__(self) -> str:
        return "<Still of {1}x{0} pixels>".format(*self.pixels.shape)


def tonemap(
    array: Any, settings: Mapping[str, Any] | None = None, *, size: Size | None = None
) -> np.ndarray:
    """The settled display picture, (h, w, 3) uint8, of anything that can be a source.

    A batch of several gives (n, h, w, 3), each picture exposed on its own.
    """
    values = Settings(settings)
    if not (batch := members(array)):
        return _draw(array, values, size).pixels
    pictures = [_draw(each, values, size).pixels for each in batch]
    if len({each.shape for each in pictures}) > 1:
        raise ArrayError("the pictures of this list differ in size: give them one with size=")
    return np.stack(pictures)


def picture(
    array: Any, settings: Mapping[str, Any] | None = None, *, size: Size | None = None
) -> Still:
    """What `tonemap` gives, for a notebook to show or to `save`. A batch is laid out in rows."""
    values = Settings(settings)
    drawn = [_draw(each, values, size, wants_record=True) for each in members(array) or [array]]
    notes = drawn[0].notes if len(drawn) == 1 else NO_NOTES
    return Still(_sheet([each.pixels for each in drawn]), drawn[0].record, notes, for_read(values))


def _draw(given: Any, settings: Settings, size: Size | None, wants_record: bool = False) -> Drawn:
    if not isinstance(given, moderngl.Texture):
        return draw(single(given), settings, size, wants_record)
    with Pipeline(size or given.size, settings, given.ctx) as pipeline:
        pipeline.source = given
        return Drawn(pipeline.read(), pipeline.record() if wants_record else {})


def _sheet(pictures: list[np.ndarray]) -> np.ndarray:
    if len(pictures) == 1:
        return pictures[0]
    columns = min(max(math.ceil(len(pictures) ** 0.5), _SHEET_COLUMNS), len(pictures))
    rows = math.ceil(len(pictures) / columns)
    down, across = (max(each.shape[axis] for each in pictures) + _SHEET_GAP_PX for axis in (0, 1))
    sheet = np.zeros((rows * down - _SHEET_GAP_PX, columns * across - _SHEET_GAP_PX, 3), np.uint8)
    for index, each in enumerate(pictures):
        top, left = index // columns * down, index % columns * across
        sheet[top : top + each.shape[0], left : left + each.shape[1]] = each
    return sheet
