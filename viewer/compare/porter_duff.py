"""The twelve operators of Porter and Duff (1984), on premultiplied linear light."""

from collections.abc import Callable

import numpy as np

from viewer.colour import float32_saturating
from viewer.compare.framing import rgba_rows
from viewer.errors import SettingError
from viewer.formats import Image
from viewer.formats.pixels.bands import row_bands

Share = float | np.ndarray

OPERATORS: dict[str, Callable[[np.ndarray, np.ndarray], tuple[Share, Share]]] = {
    "clear": lambda a, b: (0, 0),
    "a": lambda a, b: (1, 0),
    "b": lambda a, b: (0, 1),
    "a-over-b": lambda a, b: (1, 1 - a),
    "b-over-a": lambda a, b: (1 - b, 1),
    "a-in-b": lambda a, b: (b, 0),
    "b-in-a": lambda a, b: (0, a),
    "a-out-b": lambda a, b: (1 - b, 0),
    "b-out-a": lambda a, b: (0, 1 - a),
    "a-atop-b": lambda a, b: (b, 1 - a),
    "b-atop-a": lambda a, b: (1 - b, a),
    "a-xor-b": lambda a, b: (1 - b, 1 - a),
}
"""From the alphas of A and B, the share of each that survives: the result is F_A A + F_B B."""


def composite(a: Image, b: Image, operator: str) -> Image:
    """An RGBA picture large enough for both, whose top left corners coincide."""
    if operator not in OPERATORS:
        raise SettingError(f"unknown operator {operator!r}; there are {', '.join(OPERATORS)}")
    width, height = map(max, a.display_size, b.display_size)
    pixels = np.empty((height, width, 4), np.float32)
    for rows in row_bands(height, width):
        first, second = rgba_rows(a, rows, width), rgba_rows(b, rows, width)
        # Filtered alpha overshoots, and a negative share would subtract light.
        shares = OPERATORS[operator](first[3].clip(0, 1), second[3].clip(0, 1))
        with np.errstate(invalid="ignore"):
            result = _surviving(first, shares[0]) + _surviving(second, shares[1])
        pixels[rows] = np.moveaxis(float32_saturating(result), 0, 2)
    is_alike = a.content == b.content
    return Image(
        pixels,
        (width, height),
        pixel_aspect=a.pixel_aspect,
        content=a.content if is_alike else "scene",
        value_range=(min(*a.value_range, *b.value_range), max(*a.value_range, *b.value_range)),
        nits_per_unit=a.nits_per_unit if a.nits_per_unit == b.nits_per_unit else None,
        name=f"{operator} of {a.name} and {b.name}",
        sample_type="float32",
        display_origin=a.display_origin,
    )


def _surviving(planes: np.ndarray, share: Share) -> np.ndarray:
    """What is hidden must not show, even if it is NaN or infinite."""
    return np.where(share == 0, 0, planes * share)
