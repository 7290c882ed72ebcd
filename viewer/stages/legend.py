"""The colours of the inspection views, and their legends, as 8-bit RGBA images."""

from functools import cache, lru_cache

import numpy as np

from viewer.compare import ERROR_TITLES, ErrorImage

# Dark to light, as the hue goes from violet through blue, green and orange to white.
_KEYS = (
    *((10, 0, 30), (70, 20, 140), (25, 85, 215), (0, 160, 190), (60, 180, 75)),
    *((190, 195, 30), (255, 150, 20), (255, 110, 130), (255, 255, 255)),
)
# For a sign: blue below zero, and orange above.
_SIGNED_KEYS = (
    *((215, 245, 255), (70, 170, 255), (25, 85, 200), (15, 30, 85), (0, 0, 0)),
    *((80, 20, 15), (190, 60, 20), (255, 150, 40), (255, 240, 200)),
)
_GREY_KEYS = ((0, 0, 0), (255, 255, 255))
Keys = tuple[tuple[int, int, int], ...]
HEIGHT_PX = 40


def scale_for(frame_height_px: int) -> int:
    """A frame of many lines is on a dense screen, or is seen reduced."""
    return max(round(frame_height_px / 1000), 1)


def colours(share: np.ndarray, palette: Keys = _KEYS) -> np.ndarray:
    """From 0 to 1, along the false-colour scale. The last axis is red, green and blue, to 1."""
    keys = np.array(palette) / 255
    return np.stack([np.interp(share, np.linspace(0, 1, len(keys)), k) for k in keys.T], axis=-1)


def _error_palette(errors: ErrorImage) -> Keys:
    return _GREY_KEYS if not errors.has_palette else _SIGNED_KEYS if errors.is_signed else _KEYS


def error_colours(errors: ErrorImage, share: np.ndarray) -> np.ndarray:
    return colours(share, _error_palette(errors))


def error_legend(
    errors: ErrorImage, width_px: int, exposure_stops: float, scale: int
) -> np.ndarray:
    labels, title = errors.scale_labels(5, exposure_stops), ERROR_TITLES[errors.metric]
    return legend(width_px, labels, title, scale=scale, palette=_error_palette(errors))


def label_colours(labels: np.ndarray) -> np.ndarray:
    """A colour for each label, unlike those of its neighbours in number."""
    return _label_palette()[labels % len(_label_palette())]


@cache
def _label_palette() -> np.ndarray:
    steps = np.arange(1, 4100)[:, None] * (0.8191725, 0.6710436, 0.5497005) % 1
    return np.pad(40 + 215 * steps, ((0, 0), (0, 1)), constant_values=255).astype(np.uint8)


@lru_cache(4)
def legend(
    width_px: int,
    labels: tuple[str, ...],
    unit: str,
    grey: bool = False,
    steps: bool = False,
    scale: int = 1,
    palette: Keys = _KEYS,
) -> np.ndarray:
    """A bar of the scale, with `labels` spread evenly along it. `steps` gives each one colour."""
    from PIL import Image, ImageDraw

    from viewer.lettering.drawing import draw_text, width_of

    image = Image.new("RGBA", (width_px, scale * HEIGHT_PX), (16, 16, 16, 255))
    draw, size_px = ImageDraw.Draw(image), 12 * scale
    left, right = 20 * scale, width_px - round(width_of(unit, size_px)) - 28 * scale
    share = np.linspace(0, 1, max(right - left, 1))
    places = np.linspace(left, right, len(labels))
    if steps:
        share = np.minimum(share * len(labels) // 1 / (len(labels) - 1), 1)
        places = np.linspace(left, right, 2 * len(labels) + 1)[1::2]
    bar = colours(share, _GREY_KEYS if grey else palette)
    codes = np.repeat((255 * bar[None]).astype(np.uint8), 12 * scale, 0)
    image.paste(Image.fromarray(codes), (left, 5 * scale))
    every = next(
        n for n in (1, 2, 4, len(labels)) if len(labels) / n <= max((right - left) / scale / 34, 1)
    )
    for x, label in list(zip(places, labels, strict=True))[::every]:
        draw.line([(x, 17 * scale), (x, 21 * scale)], "white", scale)
        draw_text(image, (x, 34 * scale), label, size_px, align=0.5)
    draw_text(image, (width_px - 6 * scale, 15 * scale), unit, size_px, align=1)
    return np.asarray(image)
