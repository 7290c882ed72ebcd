"""Bring pictures with any data window and channels into one frame."""

import numpy as np

from viewer.errors import ArrayError
from viewer.formats import Image
from viewer.formats.pixels.packing import packed


def has_alpha(image: Image) -> bool:
    return image.pixels.shape[2] in (2, 4)


def check_one_size(image: Image, reference: Image) -> None:
    (width, height), (other_width, other_height) = image.display_size, reference.display_size
    if (width, height) != (other_width, other_height):
        raise ArrayError(
            f"{image.name}: it is {width}x{height}, and the reference {reference.name} is "
            f"{other_width}x{other_height}: only pictures of one size can be compared"
        )


def are_finished(image: Image, reference: Image) -> bool:
    """Whether both are pictures for a display, which other tools score by their code values."""
    return image.content == reference.content == "display"


def visible_pixels(image: Image) -> np.ndarray:
    """Those within the display window."""
    (width, height), (x, y) = image.display_size, image.data_offset
    return image.pixels[max(-y, 0) : max(height - y, 0), max(-x, 0) : max(width - x, 0)]


def rgba_patch(image: Image, box: tuple[int, int, int, int]) -> np.ndarray:
    """Left, top, right and bottom of the display window as (h, w, 4), in the picture's own type.

    Past the display window its edge is repeated.
    """
    (width, height), (x, y) = image.display_size, image.data_offset
    if image.pixels.shape[2] > 2 and _holds(image, box):
        return packed(image.pixels[box[1] - y : box[3] - y, box[0] - x : box[2] - x], 4)
    left, top, right, bottom = (
        max(box[0], 0),
        max(box[1], 0),
        min(box[2], width),
        min(box[3], height),
    )
    patch = np.zeros((box[3] - box[1], box[2] - box[0], 4), image.pixels.dtype)
    stored = image.pixels[
        max(top - y, 0) : max(bottom - y, 0), max(left - x, 0) : max(right - x, 0)
    ]
    covered = patch[max(top, y) - box[1] :, max(left, x) - box[0] :][
        : len(stored), : stored.shape[1]
    ]
    for channel in range(3 * bool(stored.size)):
        covered[..., channel] = stored[..., channel if stored.shape[2] > 2 else 0]
    if stored.size:
        covered[..., 3] = stored[..., -1] if has_alpha(image) else 1
    for lines, first, end in (
        (patch, top - box[1], bottom - box[1]),
        (patch.swapaxes(0, 1), left - box[0], right - box[0]),
    ):
        lines[:first], lines[end:] = lines[first], lines[end - 1]
    return patch


def _holds(image: Image, box: tuple[int, int, int, int]) -> bool:
    """Whether the box lies within both its data window and its display window."""
    sides = zip(
        box, box[2:], image.data_offset, image.pixels.shape[1::-1], image.display_size, strict=False
    )
    return all(
        max(at, 0) <= start and end <= min(at + data, shown)
        for start, end, at, data, shown in sides
    )


def rgba_rows(image: Image, rows: slice, width: int) -> np.ndarray:
    """Rows of the display window as (4, h, width) float64 planes. Grey fills R, G and B.

    A picture with no alpha is opaque. Outside its data or display window it is transparent black.
    """
    planes = np.zeros((4, rows.stop - rows.start, width))
    (x, y), (data_height, data_width) = image.data_offset, image.pixels.shape[:2]
    left, right = max(x, 0), min(x + data_width, image.display_size[0])
    top, bottom = max(y, rows.start), min(y + data_height, image.display_size[1], rows.stop)
    if left < right and top < bottom:
        stored = np.moveaxis(image.pixels[top - y : bottom - y, left - x : right - x], 2, 0)
        covered = planes[:, top - rows.start : bottom - rows.start, left:right]
        with np.errstate(invalid="ignore"):  # Widening a signalling NaN counts as invalid.
            covered[:3], covered[3] = (stored[:-1], stored[-1]) if has_alpha(image) else (stored, 1)
    return planes
