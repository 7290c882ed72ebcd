"""The strip at the picture's right: the legend of false colour, and the figures of glare."""

from collections.abc import Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from viewer.gpu.device import Size
from viewer.photometry.colour_scale import ColourScale, figure
from viewer.photometry.glare import Glare, rating
from viewer.photometry.surroundings import PEAK_NITS, SOURCE_NITS
from viewer.settings.view import shows_colour_scale
from viewer.stages.legend import colours, scale_for

if TYPE_CHECKING:
    from PIL import Image

SOURCE_COLOUR, PEAK_COLOUR = (255, 140, 0), (255, 0, 110)
_WIDTH_PX, _LEAST_HEIGHT_PX = 96, 100
_TEXT_PX, _LINE_PX, _MARGIN_PX, _BAR_PX = 12, 16, 8, 20
_TALLEST_BAR_PX = 420
_CONTOUR_SHARES = (0.15, 0.88)
"""The palette's ends would be lost in a picture's shadows and highlights."""


def strip_width_px(settings: Mapping[str, Any], frame_height_px: int) -> int:
    is_wanted = shows_colour_scale(settings) or settings["view.glare"]
    has_room = frame_height_px >= _LEAST_HEIGHT_PX
    return _WIDTH_PX * scale_for(frame_height_px) if is_wanted and has_room else 0


def contour_colours(shares: np.ndarray) -> np.ndarray:
    return colours(np.interp(shares, (0, 1), _CONTOUR_SHARES))


@lru_cache(4)
def side_legend(
    size: Size, scale: ColourScale | None, as_contours: bool, glare: Glare | str | None
) -> np.ndarray:
    """8-bit RGBA. In place of the glare there may be a few words on why there is none."""
    from PIL import Image

    from viewer.lettering.drawing import wrapped

    strip = _Strip(Image.new("RGBA", size, (16, 16, 16, 255)), size[0] // _WIDTH_PX)
    if isinstance(glare, Glare):
        strip.glare(glare, has_key=scale is None or (as_contours and size[1] > 360 * strip.unit_px))
    elif glare:
        strip.lines(
            "No DGP:", *wrapped(glare.partition(";")[0], _TEXT_PX, _WIDTH_PX - 2 * _MARGIN_PX), ""
        )
    if scale:
        strip.scale(scale, as_contours)
    return np.asarray(strip.image)


@lru_cache(16)
def source_badge(number: int, unit_px: int) -> np.ndarray:
    """A ring with a number at its side, as premultiplied RGBA. The ring is at the centre."""
    from PIL import Image, ImageDraw

    from viewer.lettering.drawing import draw_text

    fine = 4 * unit_px  # It is drawn large and reduced, for smooth edges.
    image = Image.new("RGBA", (56 * fine, 26 * fine))
    draw = ImageDraw.Draw(image)
    draw.circle((28 * fine, 13 * fine), 11 * fine, None, (16, 16, 16, 255), 4 * fine)
    draw.circle((28 * fine, 13 * fine), 10 * fine, None, "white", 2 * fine)
    draw.circle((46 * fine, 13 * fine), 8 * fine, (16, 16, 16, 255))
    draw_text(image, (46 * fine, 17.5 * fine), str(number), _TEXT_PX * fine, align=0.5)
    return np.asarray(image.convert("RGBa").reduce(4))


class _Strip:
    """It is filled from the top."""

    def __init__(self, image: "Image.Image", unit_px: int) -> None:
        self.image, self.unit_px = image, unit_px
        self._left = self._top = _MARGIN_PX * unit_px

    def lines(self, *texts: str, size_px: int = _TEXT_PX, indent_px: int = 0) -> None:
        for text in texts:
            self._top += (size_px + _LINE_PX - _TEXT_PX) * self.unit_px
            self._text(
                self._left + indent_px * self.unit_px, self._top - 4 * self.unit_px, text, size_px
            )

    def glare(self, glare: Glare, has_key: bool) -> None:
        self.lines(f"DGP {glare.dgp:.2f}", size_px=15)
        self.lines(rating(glare.dgp, glare.illuminance_lux))
        self.lines(f"{figure(glare.illuminance_lux, 4)} lux", "at the eye")
        if has_key:
            self._top += _MARGIN_PX * self.unit_px
            self.lines("Sources, cd/m²")
            for colour, nits in ((PEAK_COLOUR, PEAK_NITS), (SOURCE_COLOUR, SOURCE_NITS)):
                top, side = self._top + 3 * self.unit_px, 10 * self.unit_px
                self.image.paste(colour, (self._left, top, self._left + side, top + side))
                self.lines(f"> {figure(nits)}", indent_px=16)
        self._top += _LINE_PX * self.unit_px

    def scale(self, scale: ColourScale, as_contours: bool) -> None:
        from PIL import Image

        unit_px, left = self.unit_px, self._left
        self.lines(*scale.unit.split(", "))
        top = self._top + _MARGIN_PX * unit_px
        height = min(self.image.height - top - 12 * unit_px, _TALLEST_BAR_PX * unit_px)
        if height < 2 * _LINE_PX:
            return
        right = left + _BAR_PX * unit_px
        if not as_contours:
            shares = 1 - (np.arange(height) + 0.5) / height
            if scale.bands:
                shares = (np.floor(shares * scale.bands) + 0.5) / scale.bands
            bar = np.repeat(np.rint(255 * colours(shares))[:, None], right - left, axis=1)
            self.image.paste(Image.fromarray(bar.astype(np.uint8)), (left, top))
        labelled = float("inf")
        for share, label in scale.levels:
            y = top + round((1 - share) * (height - unit_px))
            if as_contours:
                colour = tuple(round(255 * each) for each in contour_colours(np.array(share)))
                self.image.paste(colour, (left, y - unit_px, right, y + 2 * unit_px))
            if labelled - y >= _TEXT_PX * unit_px:
                self.image.paste("white", (right + unit_px, y, right + 5 * unit_px, y + unit_px))
                self._text(right + 8 * unit_px, y + 5 * unit_px, label, _TEXT_PX)
                labelled = y

    def _text(self, x: int, baseline: int, text: str, size_px: int) -> None:
        from viewer.lettering.drawing import draw_text

        draw_text(self.image, (x, baseline), text, size_px * self.unit_px)
