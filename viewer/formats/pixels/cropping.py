"""A picture cropped and then turned. No pixel is copied: the crop is a smaller display window."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from viewer.formats.image import Image

WHOLE = (0.0, 0.0, 1.0, 1.0)
_UNTURNED = np.array([[0, 1, 0], [-1, 0, 1], [0, 0, 1]])
"""From shares of a picture that was turned a quarter clockwise, to those that it had before."""
_last: WeakKeyDictionary[Image, tuple[object, Image]] = WeakKeyDictionary()


def cropped(image: Image, settings: Mapping[str, Any]) -> Image:
    """By `image.crop` and `image.turn`, unless that is done. Asked twice, it gives one object."""
    asked = crop, turns = settings["image.crop"], quarter_turns(settings)
    if image.is_cropped or asked == (WHOLE, 0):
        return image
    if (known := _last.get(image)) and known[0] == asked:
        return known[1]
    result = _within(image, crop)
    for _ in range(turns):
        result = _turned(result)
    _last[image] = asked, result
    return result


def quarter_turns(settings: Mapping[str, Any]) -> int:
    return settings["image.turn"] // 90 % 4


def file_from_shown(settings: Mapping[str, Any]) -> np.ndarray:
    """A 3×3 matrix from shares (across, down, 1) of what is shown, to those of the whole file."""
    unturned = np.linalg.matrix_power(_UNTURNED, quarter_turns(settings))
    unflipped = [[1, 0, 0], [0, -1, 1], [0, 0, 1]] if settings["image.flip"] else np.eye(3)
    return _whole_from_part(settings["image.crop"]) @ unturned @ unflipped


def _whole_from_part(box: Sequence[float]) -> np.ndarray:
    left, top, right, bottom = box
    return np.array([[right - left, 0, left], [0, bottom - top, top], [0, 0, 1]])


def _within(image: Image, crop: Sequence[float]) -> Image:
    size = np.array(image.display_size)
    start = np.minimum(np.rint(size * crop[:2]), size - 1).astype(int)
    stop = np.maximum(np.rint(size * crop[2:]), start + 1).astype(int)
    part = _whole_from_part([*start / size, *stop / size])
    return replace(
        image,
        display_size=tuple((stop - start).tolist()),
        data_offset=tuple((image.data_offset - start).tolist()),
        display_origin=tuple((image.display_origin + start).tolist()),
        projection=image.projection and image.projection.through(part),
        is_cropped=True,
    )


def _turned(image: Image) -> Image:
    def turn(array: np.ndarray) -> np.ndarray:
        return np.rot90(array, -1)

    (width, height), (x, y) = image.display_size, image.data_offset
    pixels, sdr, mattes = turn(image.pixels), image.authored_sdr, image.mattes
    return replace(
        image,
        pixels=pixels,
        display_size=(height, width),
        data_offset=(height - y - len(image.pixels), x),
        display_origin=(0, 0),
        pixel_aspect=1 / image.pixel_aspect,
        projection=image.projection and image.projection.through(_UNTURNED),
        rendition=sdr and replace(sdr, pixels=turn(sdr.pixels), hdr_pixels=pixels),
        mattes=mattes and replace(mattes, ids=turn(mattes.ids), coverage=turn(mattes.coverage)),
    )
