"""A sheet of pictures, frames and text, written as PNG or PDF. Places are pixels of the PNG."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from viewer.formats import write_image
from viewer.formats.writing.atomic import atomic_file
from viewer.lettering.drawing import Colour, draw_text, runs
from viewer.lettering.fonts import main_font

INK = (20, 20, 20)
_PDF_WIDTH_PT = 504
"""Seven inches: both columns of a paper."""
_LEAST_PDF_SIDE_PX = 256


class Area(NamedTuple):
    x: int
    y: int
    width: int
    height: int


class Picture(NamedTuple):
    area: Area
    pixels: np.ndarray


class Frame(NamedTuple):
    """It lies just outside its area, and so hides none of it."""

    area: Area
    colour: Colour
    thickness: int


class Text(NamedTuple):
    at: tuple[float, float]
    """On the baseline."""
    text: str
    size: float
    align: float = 0.5
    bold: bool = False
    colour: Colour = INK


@dataclass
class Sheet:
    width: int = 0
    height: int = 0
    items: list[Picture | Frame | Text] = field(default_factory=list)

    def write(self, path: str) -> None:
        if Path(path).suffix.lower() == ".pdf":
            self._write_pdf(path)
        else:
            write_image(path, self.pixels())

    def pixels(self) -> np.ndarray:
        sheet = Image.new("RGB", (self.width, self.height), "white")
        for item in self.items:
            if isinstance(item, Picture):
                is_enlarged = item.area.width >= item.pixels.shape[1]
                how = Image.Resampling.NEAREST if is_enlarged else Image.Resampling.LANCZOS
                sheet.paste(Image.fromarray(item.pixels).resize(item.area[2:], how), item.area[:2])
            elif isinstance(item, Frame):
                (x, y, width, height), out = item.area, item.thickness
                box = x - out, y - out, x + width + out - 1, y + height + out - 1
                ImageDraw.Draw(sheet).rectangle(box, outline=item.colour, width=out)
            else:
                draw_text(sheet, *item[:3], item.colour, align=item.align, bold=item.bold)
        return np.asarray(sheet)

    def _write_pdf(self, path: str) -> None:
        from reportlab.lib.utils import ImageReader
        from reportlab.pdfgen.canvas import Canvas

        scale = _PDF_WIDTH_PT / self.width
        with atomic_file(path) as file:
            size = _PDF_WIDTH_PT, scale * self.height
            # Left to itself it names Helvetica and does not embed it, which publishers refuse.
            font: Any = _pdf_font(main_font())
            pdf = Canvas(file, size, initialFontName=font, invariant=True)
            pdf.setCreator("scanout")
            pdf.setTitle(Path(path).stem.encode(errors="replace").decode())
            pdf.scale(scale, scale)
            for item in self.items:
                if isinstance(item, Text):
                    _draw_pdf_text(pdf, item, self.height - item.at[1])
                    continue
                x, top, width, height = item.area
                y = self.height - top - height
                if isinstance(item, Picture):
                    pdf.drawImage(ImageReader(_hardened(item)), x, y, width, height)
                else:
                    out = item.thickness
                    pdf.setLineWidth(out)
                    pdf.setStrokeColorRGB(*(code / 255 for code in item.colour))
                    pdf.rect(x - out / 2, y - out / 2, width + out, height + out)
            pdf.save()


def _hardened(picture: Picture) -> Image.Image:
    """Each pixel as a block, since some readers of PDF blur whatever they enlarge."""
    image = Image.fromarray(picture.pixels)
    times = math.ceil(max(picture.area.width, _LEAST_PDF_SIDE_PX) / image.width)
    return image.resize((times * image.width, times * image.height), Image.Resampling.NEAREST)


def _pdf_font(file: str) -> str:
    """Its registered name. The main font stands in for one that may not or cannot be embedded."""
    from reportlab.pdfbase import pdfmetrics, ttfonts

    name = Path(file).stem
    if name not in pdfmetrics.getRegisteredFontNames():
        try:
            pdfmetrics.registerFont(ttfonts.TTFont(name, file))
        except ttfonts.TTFError:
            return _pdf_font(main_font())
    return name


def _draw_pdf_text(pdf: Any, text: Text, y: float) -> None:
    parts = [(part, _pdf_font(file)) for part, file in runs(text.text, bold=text.bold)]
    widths = [pdf.stringWidth(part, font, text.size) for part, font in parts]
    x = text.at[0] - text.align * sum(widths)
    pdf.setFillColorRGB(*(code / 255 for code in text.colour))
    for (part, font), width in zip(parts, widths, strict=True):
        pdf.setFont(font, text.size)
        pdf.drawString(x, y, part)
        x += width
