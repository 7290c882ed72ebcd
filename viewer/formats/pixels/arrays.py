"""NumPy arrays as pictures."""

from collections.abc import Callable
from dataclasses import replace
from io import BufferedIOBase

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from viewer.colour import float32_saturating
from viewer.errors import ArrayError
from viewer.formats.decoding.request import UnreadableError
from viewer.formats.encoding.description import NO_OVERRIDE, Override, usual_for
from viewer.formats.image import Image
from viewer.formats.pixels.bands import row_bands, run_in_parallel
from viewer.formats.pixels.layers import as_data_by_sign, select_channel
from viewer.formats.pixels.samples import image_from_samples
from viewer.formats.pixels.tensors import as_numpy


def image_from_array(array: ArrayLike, override: Override = NO_OVERRIDE) -> Image:
    """Take uint8 as an sRGB picture, and any other real type as linear numbers.

    Float16 and float32 arrays are not copied: the image holds a read-only view of them.
    """
    return select_channel(image_from_values(channels_last(as_numpy(array)), override), "")


def channels_last(values: np.ndarray) -> np.ndarray:
    """A view of shape (h, w, 1..4), or ArrayError."""
    if values.dtype.kind not in "biuf":
        raise ArrayError(f"a picture holds real numbers, not {values.dtype}")
    if values.ndim == 4 and len(values) == 1 and min(values.shape[1::2]) <= 4:
        values = values[0]
    if values.size > 0:
        if values.ndim == 2:
            return values[..., None]
        if values.ndim == 3 and values.shape[2] <= 4:
            return values
        if values.ndim == 3 and values.shape[0] <= 4:
            return np.moveaxis(values, 0, 2)
    raise ArrayError(
        f"shape {values.shape} is not a picture's: expected (h, w), (h, w, c) or (c, h, w), "
        "with 1 to 4 channels and at least one pixel, or a batch of one of those"
    )


def image_from_values(values: np.ndarray, override: Override) -> Image:
    if values.dtype == np.uint8:
        return image_from_samples(values, usual_for(values), override)
    pixels = linear_pixels(values)
    image = image_from_samples(pixels, usual_for(pixels), override, is_premultiplied=True)
    return as_data_by_sign(replace(image, sample_type=values.dtype.name))


def read_values(
    file: BufferedIOBase,
    stored_type: np.dtype,
    dtype: DTypeLike,
    count: int,
    progress: Callable[[float], None],
) -> np.ndarray:
    """Raw numbers, narrowed as they are read so that wide ones are never in memory whole."""
    values = np.empty(count, dtype)
    for span in row_bands(count, 1):
        piece = np.empty(span.stop - span.start, stored_type)
        if file.readinto(piece.view(np.uint8).data) != piece.nbytes:
            raise UnreadableError("the file is truncated")
        with np.errstate(all="ignore"):
            values[span] = float32_saturating(piece) if piece.itemsize > 4 else piece
        progress(span.stop / count)
    return values


def linear_pixels(values: np.ndarray) -> np.ndarray:
    """The same numbers, as float16 or float32 in this machine's byte order."""
    if values.dtype in (np.float16, np.float32):
        view = values.view()
        view.flags.writeable = False
        return view
    pixels = np.empty(values.shape, np.float32)
    can_overflow = values.dtype.kind == "f" and values.itemsize > 4

    def convert(rows: slice) -> None:
        with np.errstate(all="ignore"):
            pixels[rows] = float32_saturating(values[rows]) if can_overflow else values[rows]

    run_in_parallel(convert, row_bands(*values.shape[:2]))
    return pixels
