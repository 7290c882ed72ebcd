"""An error view as a source: the GPU makes its samples from the picture and the reference."""

import math
from collections.abc import Iterator

from viewer.compare.framing import rgba_patch
from viewer.compare.metrics import ErrorPixels
from viewer.formats import Image
from viewer.gpu.device import Device, Rect, Target
from viewer.gpu.errors import draw_errors, sum_errors
from viewer.sources.image import ImageSource

_PIXELS_PER_STEP = 4096 * 2304
_SAFE_TO_SUM = 1e36


class ErrorSource(ImageSource):
    def __init__(self, device: Device, errors: Image) -> None:
        assert isinstance(errors.pixels, ErrorPixels)
        self._errors: ErrorPixels = errors.pixels
        super().__init__(device, errors)

    def _visible(self, image: Image) -> ErrorPixels:  # type: ignore[override]
        return self._errors

    def _upload(self) -> Iterator[float]:
        device, errors, side = self._device, self._errors, self._tile_px
        height, width, channels = errors.shape
        total, count, done = 0.0, 0, 0
        for bottom in range(0, height, side):
            for left in range(0, width, side):
                tile = Rect(left, bottom, side, side).within(Rect(0, 0, width, height))
                texture = device.spares.take(tile[2:], 4, "f4")
                self._tiles.append((texture, (left, bottom)))
                rows = max(_PIXELS_PER_STEP // tile.width, 1)
                for row in range(0, tile.height, rows):
                    strip = Rect(0, row, tile.width, min(rows, tile.height - row))
                    end = height - bottom - row
                    box = left, end - strip.height, left + tile.width, end
                    pair = [rgba_patch(each, box) for each in (errors.image, errors.reference)]
                    target = Target(texture, device.own(device.ctx.framebuffer([texture])))
                    draw_errors(device, target, strip, errors.metric, pair, averaged=channels == 1)
                    device.free(target.framebuffer)
                    done += strip.width * strip.height
                    yield done / (width * height)
                sums = sum_errors(device, texture)
                total, count = total + sums.total, count + sums.pixels
                self._finite &= sums.largest < _SAFE_TO_SUM
        errors.drawn_mean = total / (count or math.nan)
        self._finite &= count == width * height
        if device.realtime:
            yield from (1.0 for _ in self._pyramid.update(self._tiles))
