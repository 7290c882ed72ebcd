"""An image at its own size, in tiles: where no frame is that large, or to save memory."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from viewer.errors import GraphicsError
from viewer.formats import Image
from viewer.gpu.device import Rect, Size
from viewer.gpu.scanout import CHECKER_PX
from viewer.photometry.in_force import projection_in_force
from viewer.pipeline.joined import Joined
from viewer.pipeline.pipeline import Pipeline
from viewer.settings import SETTINGS, Settings
from viewer.sources.opening import Picture, natural_size
from viewer.sources.streamed import is_streamed, strip_rows
from viewer.stages.report import describe
from viewer.tone.histogram import Histogram

_TILE_PX = 4096
_MOST_FRAME_PIXELS = 10**8
"""A frame takes some 30 bytes a pixel."""
_CORNER_PX, _WIDEST_STRIP_PX = 64, 8192
_PIXEL_BY_PIXEL = (
    *("display.", "colour.", "filter.", "negativity.", "sampling.", "tone.exposure"),
    *("image.primaries", "image.transfer", "image.bits", "image.crop", "image.turn", "image.max_"),
)
"""How the settings begin that leave each pixel of a finished picture at 1:1 a matter of its own."""


def overview_size(size: Size, pipeline: Pipeline) -> Size:
    """`size` itself, with room for any legend, if a frame can be that large."""
    settings, whole = pipeline.settings, pipeline.with_legend(size)
    is_placed = settings["view.position"] or settings["image.panorama"]
    can_split = not (_needs_one_frame(settings) or is_placed)
    is_split = can_split and math.prod(size) > _MOST_FRAME_PIXELS
    if max(whole) <= pipeline.device.max_texture_px and not is_split:
        return whole
    width, height = (max(round(length * _TILE_PX / max(size)), 1) for length in size)
    return width, height


def leading_part(picture: Picture, settings: Settings) -> Picture:
    """What the leading pipeline has to draw. Where nothing is metered, a corner will do."""
    if not (isinstance(picture, Image) and is_streamed(picture)):
        return picture
    changed = (key for key, value in settings.items() if value != SETTINGS[key].default)
    is_plain = picture.content == "display" and picture.pixel_aspect == 1
    is_plain = is_plain and not projection_in_force(picture, settings)
    if is_plain and all(key.startswith(_PIXEL_BY_PIXEL) for key in changed):
        return replace(picture, display_size=(_CORNER_PX, _CORNER_PX))
    return picture


def at_own_size(pipeline: Pipeline, picture: Picture | None = None) -> "Pipeline | Mosaic":
    """What to read, for a pipeline of `overview_size`, which may show the picture's `leading_part`.

    A panorama has no size of its own.
    """
    if not pipeline.view:
        return pipeline
    size = natural_size(picture) if picture else pipeline.view.picture_size
    return pipeline if pipeline.with_legend(size) == pipeline.size else Mosaic(pipeline, picture)


def _needs_one_frame(settings: Settings) -> bool:
    spreads = settings["eye.veil"] or settings["eye.acuity"] or settings["tone.local"] != "off"
    has_legend = settings["view.contours"] or settings["view.glare"]
    return bool(spreads or has_legend or settings["view.show"] != "picture")


class Mosaic(Joined):
    """Gives a picture's results at 1:1, tile by tile, with the curve of its overview."""

    def __init__(self, overview: Pipeline, picture: Picture | None = None) -> None:
        assert overview.view is not None
        super().__init__(overview, natural_size(picture) if picture else overview.view.picture_size)
        self._picture = picture or overview.source
        if _needs_one_frame(overview.settings):
            raise GraphicsError(
                "{}x{} pixels is past this GPU's limit of {} on a side, and tone.local, eye and "
                "the views need one frame; choose a smaller --size".format(
                    *self.size, overview.device.max_texture_px
                )
            )

    def report(self) -> dict[str, Any]:
        whole = Histogram.merged([tile.histogram() for _, tile in self._tiles()])
        return self.main.report() | describe(whole)

    def _joined(self, read: Callable[[Pipeline], np.ndarray]) -> np.ndarray:
        whole = None
        for place, tile in self._tiles():
            pixels = read(tile)
            if whole is None:
                whole = np.empty((*self.size[::-1], pixels.shape[2]), pixels.dtype)
            whole[place.y : place.rows.stop, place.x : place.columns.stop] = pixels
        assert whole is not None
        return whole

    def _tiles(self) -> Iterator[tuple[Rect, Pipeline]]:
        overview, (width, height) = self.main, self.size
        with overview.device.active(), Pipeline((1, 1), overview.settings, overview.ctx) as tile:
            tile.source = self._picture
            tile.borrow_curve(overview)
            tile.tone_loop.is_metering = False
            assert tile.view is not None
            # From the bottom, as a streamed source's strips lie, so that each is uploaded once.
            side = min(overview.device.max_texture_px, _WIDEST_STRIP_PX)
            side -= side % (2 * CHECKER_PX)
            rows = min(strip_rows(width, height), side)
            for bottom in range(height, 0, -rows):
                for left in range(0, width, side):
                    place = Rect(left, bottom - rows, side, rows).within(Rect(0, 0, width, height))
                    tile.size = place.width, place.height
                    centre = (left + place.width / 2) / width, (place.y + place.height / 2) / height
                    tile.view.position = 1, *centre
                    tile.settle()
                    yield place, tile
