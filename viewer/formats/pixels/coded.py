"""A large picture that stays as its file's 8-bit codes, which are far smaller than its floats."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from viewer.formats.encoding.description import Description, Override
from viewer.formats.image import Image
from viewer.formats.pixels.compressed import CompressedCodes, compressed
from viewer.formats.pixels.samples import image_from_samples
from viewer.records import record

LEAST_PIXELS = 10**7
"""Fewer are quicker to convert once than each time that they are drawn."""


@record(eq=False)
class CodedPixels:
    """Takes the place of `Image.pixels`. Indexing converts only the rows that are asked for."""

    codes: np.ndarray | CompressedCodes
    convert: Callable[[np.ndarray], np.ndarray]
    dtype = np.dtype(np.float32)
    ndim = 3

    @property
    def shape(self) -> tuple[int, ...]:
        return self.codes.shape

    @property
    def nbytes(self) -> int:
        return self.codes.nbytes

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, index: Any) -> np.ndarray:
        parts = index if isinstance(index, tuple) else (index,)
        if not all(isinstance(part, slice) for part in parts):
            return np.asarray(self)[index]
        codes = np.asarray(self.codes[parts[:2]])
        pixels = self.convert(codes) if codes.size else np.empty(codes.shape, self.dtype)
        return pixels[..., parts[2]] if len(parts) > 2 else pixels

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.asarray(self.convert(np.asarray(self.codes)), dtype)


def image_from_codes(
    codes: np.ndarray, stated: Description, override: Override, **options: Any
) -> Image:
    """As `image_from_samples`, but a large picture that is only to be drawn keeps its codes."""
    height, width, _ = codes.shape
    is_wanted = override.keeps_codes or (override.defers and width * height >= LEAST_PIXELS)
    if not (is_wanted and codes.dtype == np.uint8):
        return image_from_samples(codes, stated, override, **options)
    options.pop("progress", None)

    def image_of(part: np.ndarray) -> Image:
        return image_from_samples(part, stated, override, **options)

    kept = codes if override.keeps_codes else compressed(codes)
    pixels: Any = CodedPixels(kept, lambda part: image_of(part).pixels)
    return replace(image_of(codes[:1, :1]), pixels=pixels, display_size=(width, height))
