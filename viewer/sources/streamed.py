"""A large image that is never on the GPU whole: each strip is uploaded as a pass comes to it.

A still is resolved only a few times, so this trades a little time for most of its memory.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import moderngl
import numpy as np

from viewer.compare.framing import visible_pixels
from viewer.formats import Image
from viewer.formats.pixels.coded import CodedPixels
from viewer.formats.pixels.packing import packed
from viewer.formats.pixels.primaries import Unconverted, transformed
from viewer.gpu.device import Device, Rect
from viewer.gpu.scanout import CHECKER_PX
from viewer.sources.image import ImageSource

LEAST_PIXELS = 2**26
"""Of floats, which the host holds whole in any case."""
_STRIP_PIXELS, _MOST_STRIPS = 2**18, 64
_ROW_STEP = 2 * CHECKER_PX
"""So that a checkerboard runs on from one strip to the next."""
_PIXELS_PER_WRITE = 2**16


def is_streamed(image: Image) -> bool:
    """An array is not: its owner may change it once it has been handed over."""
    is_large = math.prod(image.pixels.shape[:2]) >= LEAST_PIXELS and image.file_format != "array"
    return is_large or isinstance(image.pixels, CodedPixels)


def strip_rows(width: int, height: int) -> int:
    rows = max(_STRIP_PIXELS / max(width, 1), height / _MOST_STRIPS)
    return math.ceil(rows / _ROW_STEP) * _ROW_STEP


class _Strip:
    """Acts as a texture. Strips of one size share one, which each fills when it is bound."""

    def __init__(self, shared: moderngl.Texture, fill: Callable[[], None]) -> None:
        self._shared, self._fill = shared, fill

    def use(self, unit: int) -> None:
        if self._shared.extra is not self:
            self._shared.extra = None
            self._fill()
            self._shared.extra = self
        self._shared.use(unit)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._shared, name)


class StreamedSource(ImageSource):
    def __init__(self, device: Device, image: Image) -> None:
        self._shared: dict[tuple[int, int], moderngl.Texture] = {}
        super().__init__(device, image)

    def _visible(self, image: Image) -> Any:
        pixels: Any = image.pixels
        if not isinstance(pixels, CodedPixels):
            return super()._visible(image)
        codes: Any = pixels.codes
        return replace(pixels, codes=visible_pixels(replace(image, pixels=codes))[::-1])

    def _upload(self) -> Iterator[float]:
        height, width, channels = self._pixels.shape
        rows, whole = min(strip_rows(width, height), self._tile_px), Rect(0, 0, width, height)
        is_half = self._pixels.dtype == np.float16 and not isinstance(self.image, Unconverted)
        # Opaque codes give nothing that a look at every pixel would have to find.
        coding = self.image.coding
        is_plain = isinstance(self._pixels, CodedPixels) and channels in (1, 3)
        is_plain = bool(is_plain and coding and coding.codes and not coding.codes[0])
        for bottom in range(0, height, rows):
            for left in range(0, width, self._tile_px):
                place = Rect(left, bottom, self._tile_px, rows).within(whole)
                if (size := (place.width, place.height)) not in self._shared:
                    self._shared[size] = self._device.texture(
                        size, 4 if channels == 3 else channels, dtype="f2" if is_half else "f4"
                    )
                strip: Any = _Strip(self._shared[size], partial(self._fill, place))
                self._tiles.append((strip, (left, bottom)))
                for _, pixels in () if is_plain else self._bands(place):
                    self._note_values(packed(pixels))
            yield min(bottom + rows, height) / height

    def _bands(self, place: Rect) -> Iterator[tuple[int, np.ndarray]]:
        """Each with its first row within the place."""
        rows = max(_PIXELS_PER_WRITE // place.width, 1)
        for y in place.rows[::rows]:
            stop = min(y + rows, place.rows.stop)
            yield y - place.y, self._pixels[y:stop, place.x : place.columns.stop]

    def _fill(self, place: Rect) -> None:
        texture, matrix = self._shared[place.width, place.height], self.image.rec709_from_stored
        for row, pixels in self._bands(place):
            if isinstance(self.image, Unconverted) and matrix is not None:
                pixels = transformed(pixels, matrix)
            pixels = packed(pixels.astype(texture.dtype, copy=False), texture.components)
            texture.write(pixels, (0, row, place.width, len(pixels)))

    def release(self) -> None:
        self._device.free(*self._shared.values())
        self._shared.clear()
        self._tiles.clear()
        super().release()
