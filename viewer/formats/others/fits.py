"""FITS, in which astronomers keep their pictures. Each image of a file is a layer."""

import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from io import BufferedReader

import numpy as np

from viewer.colour import float32_saturating
from viewer.formats.decoding.request import Request, UnreadableError, decoding
from viewer.formats.image import Image
from viewer.formats.pixels.bands import row_bands
from viewer.formats.pixels.layers import among_layers, as_data, split_layer_name
from viewer.records import record

_BLOCK_BYTES, _CARD_BYTES = 2880, 80
_TYPES = {8: "u1", 16: ">i2", 32: ">i4", 64: ">i8", -32: ">f4", -64: ">f8"}
_CARD = re.compile(r"([A-Z0-9_ -]{8})= *(?:'((?:[^']|'')*)'|([^/]*))")
_MOST_HEADER_BLOCKS, _MOST_UNITS, _MOST_LAYERS = 1024, 256, 4096


@record
class _Unit:
    """A header, and where its data starts."""

    cards: dict[str, str]
    start: int

    def number(self, name: str, default: float = 0) -> float:
        number = float(self.cards.get(name, str(default)).replace("D", "E"))
        if not abs(number) < 1e30:
            raise ValueError(f"its {name} makes no sense")
        return number

    @property
    def axes(self) -> list[int]:
        count = min(int(self.number("NAXIS")), 999)
        return [max(int(self.number(f"NAXIS{axis + 1}")), 0) for axis in range(count)]

    @property
    def size_bytes(self) -> int:
        count = math.prod(self.axes) + max(int(self.number("PCOUNT")), 0) if self.axes else 0
        return count * abs(int(self.number("BITPIX"))) // 8

    @property
    def is_image(self) -> bool:
        return self.cards.get("XTENSION", "IMAGE") == "IMAGE" and self.size_bytes > 0

    @property
    def is_colour(self) -> bool:
        return self.axes[2:] == [3]


def read(request: Request) -> Image:
    with request.path.open("rb") as file, decoding("FITS"):
        units = list(itertools.islice(_units(file, request.size_bytes), _MOST_UNITS))
        layers = dict(itertools.islice(_layers([u for u in units if u.is_image]), _MOST_LAYERS))
        if not layers:
            is_packed = any(unit.cards.get("ZIMAGE") == "T" for unit in units)
            raise UnreadableError(
                "its image is compressed in tiles: unpack it with funpack"
                if is_packed
                else "the FITS file holds no image"
            )
        name, channel = split_layer_name(request.layer, list(layers), next(iter(layers)))
        unit, plane = layers[name]
        pixels = _pixels(file, unit, plane, request)
    stored_type = np.dtype(_TYPES[int(unit.number("BITPIX"))])
    image = as_data(Image(pixels, pixels.shape[1::-1], sample_type=stored_type.name))
    image = replace(image, file_format="FITS", metadata=units[0].cards | unit.cards)
    return among_layers(image, name, list(layers), channel)


def _units(file: BufferedReader, size_bytes: int) -> Iterator[_Unit]:
    at = 0
    while at < size_bytes:
        file.seek(at)
        if (cards := _header(file)) is None:
            if not at:
                raise ValueError("its header has no end")
            return
        yield (unit := _Unit(cards, file.tell()))
        at = unit.start + unit.size_bytes + -unit.size_bytes % _BLOCK_BYTES


def _header(file: BufferedReader) -> dict[str, str] | None:
    cards: dict[str, str] = {}
    for _ in range(_MOST_HEADER_BLOCKS):
        block = file.read(_BLOCK_BYTES).decode("latin-1")
        for card in (block[at : at + _CARD_BYTES] for at in range(0, len(block), _CARD_BYTES)):
            if card.rstrip(" \0") == "END":
                return cards
            if match := _CARD.match(card):
                cards[match[1].strip()] = (match[2] or match[3] or "").replace("''", "'").strip()
        if not (block and cards):
            break
    return None


def _layers(images: list[_Unit]) -> Iterator[tuple[str, tuple[_Unit, int]]]:
    """Three planes are colour, and any other number of them are slices."""
    stated = [unit.cards.get("EXTNAME", "") for unit in images]
    for number, (unit, name) in enumerate(zip(images, stated, strict=True), 1):
        if not name or stated.count(name) > 1:
            name = f"{name or 'image'}{number}" * (len(images) > 1)
        count = 1 if unit.is_colour else math.prod(unit.axes[2:])
        for plane in range(count):
            slice_name = f"slice{plane + 1}" * (count > 1)
            yield "_".join(filter(None, (name, slice_name))), (unit, plane)


def _pixels(file: BufferedReader, unit: _Unit, plane: int, request: Request) -> np.ndarray:
    """Physical values, top row first. An undefined one is NaN."""
    if (bits := int(unit.number("BITPIX"))) not in _TYPES:
        raise ValueError(f"its BITPIX, {bits}, makes no sense")
    (width, height, *_), count = (*unit.axes, 1), 3 if unit.is_colour else 1
    plane_bytes = width * height * abs(bits) // 8
    request.check_size(width, height, unit.start + (plane + count) * plane_bytes)
    file.seek(unit.start + plane * plane_bytes)
    pixels = np.empty((height, width, count), np.float32)
    stored_rows = pixels if unit.cards.get("ROWORDER") == "TOP-DOWN" else pixels[::-1]
    for channel, rows in itertools.product(range(count), row_bands(height, width)):
        target = stored_rows[rows, :, channel]
        stored = np.frombuffer(file.read(target.size * abs(bits) // 8), _TYPES[bits])
        with np.errstate(all="ignore"):
            values = stored.astype(float) * unit.number("BSCALE", 1) + unit.number("BZERO")
            if bits > 0 and "BLANK" in unit.cards:
                values[stored == unit.number("BLANK")] = np.nan
            target[...] = float32_saturating(values).reshape(target.shape)
        request.progress((channel + rows.stop / height) / count)
    return pixels
