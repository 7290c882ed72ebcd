"""An image at its own size, where that is more than one frame on this GPU can hold."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from viewer.errors import GraphicsError
from viewer.gpu.device import Rect, Size
from viewer.pipeline.joined import Joined
from viewer.pipeline.pipeline import Pipeline
from viewer.stages.report import describe
from viewer.tone.histogram import Histogram

_TILE_PX = 4096


def overview_size(size: Size, pipeline: Pipeline) -> Size:
    """`size` itself, with room for any legend, if a frame can be that large."""
    if max(whole := pipeline.with_legend(size)) <= pipeline.device.max_texture_px:
        return whole
    width, height = (max(round(length * _TILE_PX / max(size)), 1) for length in size)
    return width, height


def at_own_size(pipeline: Pipeline) -> "Pipeline | Mosaic":
    """What to read, for a pipeline of `overview_size`. A panorama has no size of its own."""
    is_reduced = pipeline.view and pipeline.with_legend(pipeline.view.picture_size) != pipeline.size
    return Mosaic(pipeline) if is_reduced else pipeline


class Mosaic(Joined):
    """Gives a pipeline's results at 1:1, tile by tile, with the curve of its reduced picture."""

    def __init__(self, overview: Pipeline) -> None:
        assert overview.view is not None
        super().__init__(overview, overview.view.picture_size)
        settings = overview.settings
        spreads = settings["eye.veil"] or settings["eye.acuity"] or settings["tone.local"] != "off"
        has_legend = settings["view.contours"] or settings["view.glare"]
        if spreads or has_legend or settings["view.show"] != "picture":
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
            tile.source = overview.source
            tile.borrow_curve(overview)
            assert tile.view is not None
            for top in range(0, height, _TILE_PX):
                for left in range(0, width, _TILE_PX):
                    place = Rect(left, top, _TILE_PX, _TILE_PX).within(Rect(0, 0, width, height))
                    tile.size = place.width, place.height
                    centre = (left + place.width / 2) / width, (top + place.height / 2) / height
                    tile.view.position = 1, *centre
                    tile.settle()
                    yield place, tile
