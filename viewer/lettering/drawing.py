"""Text drawn into saved pictures: legends, captions, burn-ins and figures."""

import itertools
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from viewer.lettering.fonts import fonts_with, main_font
from viewer.lettering.scripts import as_drawn, one_line

Colour = tuple[int, int, int]
WHITE = (235, 235, 235)
LINE_HEIGHT = 1.3
"""In sizes of the text."""
_PLATE_LIGHT = 0.22
"""What a plate leaves of the picture under it."""
_MOST_LETTERS = 500


@lru_cache(64)
def _font(file: str, size_px: float) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(file, size_px, layout_engine=ImageFont.Layout.BASIC)


@lru_cache(4096)
def _file_for(letter: str, bold: bool) -> str:
    """Empty if no font has it."""

    def has_it(file: str) -> bool:
        own, missing = (bytes(_font(file, 16).getmask(each)) for each in (letter, "\uffff"))
        return own != missing

    main = main_font(bold=bold)
    if letter.isascii() or has_it(main):
        return main
    with suppress(OSError):
        return next(filter(has_it, fonts_with(letter)), "")
    return ""


def runs(text: str, *, bold: bool = False) -> list[tuple[str, str]]:
    """One line in the order that it is drawn, in parts that each have one font's file."""
    line = (letter if _file_for(letter, bold) else "\ufffd" for letter in as_drawn(one_line(text)))
    groups = itertools.groupby(line, lambda letter: _file_for(letter, bold))
    return [("".join(letters), file) for file, letters in groups]


def width_of(text: str, size: float, *, bold: bool = False) -> float:
    """In the unit of `size`."""
    return (
        size / 128 * sum(_font(file, 128).getlength(part) for part, file in runs(text, bold=bold))
    )


def shortened(text: str, size: float, width: float, *, bold: bool = False) -> str:
    """To fit. The middle goes, since names of files differ at either end."""
    if len(text) <= _MOST_LETTERS and width_of(text, size, bold=bold) <= width:
        return text
    for kept in range(min(len(text), _MOST_LETTERS) // 2, 0, -1):
        if width_of(short := f"{text[:kept]}…{text[-kept:]}", size, bold=bold) <= width:
            return short
    return "…"


def wrapped(text: str, size: float, width: float) -> list[str]:
    lines: list[str] = []
    for word in text.split():
        if lines and width_of(f"{lines[-1]} {word}", size) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def draw_text(
    image: Image.Image,
    at: tuple[float, float],
    text: str,
    size_px: float,
    colour: Colour = WHITE,
    *,
    align: float = 0.0,
    bold: bool = False,
) -> None:
    """`at` is on the baseline: the line's left end with `align` 0, and its right end with 1."""
    parts = [(part, _font(file, size_px)) for part, file in runs(text, bold=bold)]
    x = round(at[0] - align * sum(font.getlength(part) for part, font in parts))
    for part, font in parts:
        ImageDraw.Draw(image).text((x, round(at[1])), part, colour, font, "ls")
        x += round(font.getlength(part))


def burn_in(
    pixels: np.ndarray,
    lines: Sequence[tuple[str, Colour]],
    corner: tuple[float, float],
    size_px: int,
    most_width_px: float | None = None,
) -> None:
    """Lines on a dark plate, into (h, w, 3) uint8 pixels, or a part of them.

    `corner` is (0, 0) for the top left and (1, 1) for the bottom right. Long lines are wrapped.
    """
    pad, step = round(0.4 * size_px), round(LINE_HEIGHT * size_px)
    room = min(most_width_px or np.inf, pixels.shape[1]) - 4 * pad
    fitted = [
        (shortened(line, size_px, room), colour)
        for text, colour in lines
        for line in wrapped(text, size_px, room)
    ][: max((len(pixels) - 3 * pad) // step, 0)]
    if not fitted or room < size_px:
        return
    width = round(max(width_of(text, size_px) for text, _ in fitted)) + 2 * pad
    height = len(fitted) * step + pad
    left, top = (
        pad + round(share * (whole - own - 2 * pad))
        for share, whole, own in zip(corner, pixels.shape[1::-1], (width, height), strict=True)
    )
    under = pixels[top : top + height, left : left + width]
    plate = Image.fromarray((under * _PLATE_LIGHT).astype(np.uint8))
    for row, (text, colour) in enumerate(fitted):
        at = pad + corner[0] * (width - 2 * pad), pad / 2 + row * step + size_px
        draw_text(plate, at, text, size_px, colour, align=corner[0])
    under[:] = np.asarray(plate)
