"""Cryptomatte layers (Friedman and Jones 2015): a colour for each ID, and the names behind them.

Layers `NAME00`, `NAME01` and so on each hold two ranks, as ID, coverage, ID, coverage.
"""

import json
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from viewer.colour import linear_from_srgb
from viewer.formats.exr.header import Part
from viewer.formats.exr.layers import Layer, matte_names
from viewer.formats.image import Image, Mattes
from viewer.formats.pixels.bands import row_bands

_RANKED = re.compile(r"(.+)([0-9]{2})")
_MAX_MANIFEST_BYTES = 2**26
# Colours are sRGB codes on a lattice. None is dark, so that none is taken for the background.
_LEVELS = np.linspace(40, 255, 8) / 255
_DARKEST_CODE = 100 / 255


def objects_at(image: Image, x: int, y: int) -> list[tuple[str, float]]:
    """The name and coverage of each object in a pixel, the largest first.

    `x` and `y` count from the display window's top left. An ID that the manifest lacks is named
    by its hexadecimal digits. Empty for a picture that is no Cryptomatte layer.
    """
    mattes, column, row = image.mattes, x - image.data_offset[0], y - image.data_offset[1]
    if not mattes or not (0 <= row < mattes.ids.shape[0] and 0 <= column < mattes.ids.shape[1]):
        return []
    ranks = zip(
        mattes.ids[row, column].tolist(), mattes.coverage[row, column].tolist(), strict=True
    )
    found = [
        (mattes.names.get(id_, f"ID {id_:08x}"), share) for id_, share in ranks if id_ and share > 0
    ]
    return sorted(found, key=lambda each: -each[1])


def rank_layers(layer: Layer, layers: list[Layer]) -> list[Layer]:
    """The layers to blend for this one, each with four channels; none if it is no Cryptomatte.

    `NAME` and `NAME00` show every rank. A later layer shows its own two.
    """
    ranked = [each for each in layers if _is_ranked(each)]
    if layer not in ranked or layer.prefix.endswith("00"):
        if len(layer.channels) < 3:
            return []
        name = _matte_name(layer) if layer in ranked else layer.prefix
        ranked = [e for e in ranked if _matte_name(e) == name and e.view == layer.view]
    else:
        ranked = [layer]
    return [replace(each, alpha=each.unshown[0], unshown=()) for each in ranked]


def manifest(layer: Layer, parts: list[Part], path: Path) -> dict[int, str]:
    """Names by ID, from the header or from the file that it names beside the picture."""
    wanted = _matte_name(layer) if _is_ranked(layer) else layer.prefix
    for part in (layer.part, *parts):
        for attribute in part.attributes:
            key, _, field = attribute.rpartition("/")
            if (
                key.startswith("cryptomatte/")
                and field == "name"
                and part.text(attribute) == wanted
            ):
                return _names(part.text(f"{key}/manifest") or _sidecar(part, key, path))
    return {}


def matte_image(pairs: list[np.ndarray], names: dict[int, str]) -> Image:
    """From the (h, w, 4) values of each layer. The colours are blended by coverage."""
    ids = np.dstack([each[..., ::2].astype(np.float32) for each in pairs]).view(np.uint32)
    coverage = np.dstack([each[..., 1::2].astype(np.float32) for each in pairs])
    coverage = np.clip(np.nan_to_num(coverage, copy=False), 0, 1, out=coverage)
    height, width = ids.shape[:2]
    # With the manifest's, so that an object keeps its colour as others come and go.
    known = np.union1d(ids[coverage > 0], np.array([0, *names], np.uint32))
    colours = np.vstack([np.zeros(3), _colours(known[1:])]).astype(np.float32)
    pixels = np.empty((height, width, 3), np.float32)
    for rows in row_bands(height, width):
        each_rank = np.take(colours, np.searchsorted(known, ids[rows]), axis=0, mode="clip")
        pixels[rows] = np.einsum("hwr,hwrc->hwc", coverage[rows], each_rank)
    return Image(
        pixels,
        (width, height),
        content="display",
        colour_space="Cryptomatte, a colour for each ID",
        mattes=Mattes(ids, coverage, names),
    )


def _colours(ids: np.ndarray) -> np.ndarray:
    """An ID's hash picks a point of the lattice, or the next that is free, while any is."""
    lattice = np.stack(np.meshgrid(*[_LEVELS] * 3), axis=-1).reshape(-1, 3)
    lattice = lattice[lattice.max(axis=1) > _DARKEST_CODE]
    hashes = (ids.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(40)
    if len(ids) > len(lattice):
        shares = hashes.astype("<u4").view(np.uint8).reshape(-1, 4)[:, :3] / 255
        return linear_from_srgb(0.25 + 0.75 * shares)
    taken: dict[int, None] = {}
    for place in (hashes % len(lattice)).tolist():
        while place in taken:
            place = (place + 157) % len(lattice)  # a far step, which visits every point
        taken[place] = None
    return linear_from_srgb(lattice[list(taken)])


def _is_ranked(layer: Layer) -> bool:
    if not (_RANKED.fullmatch(layer.prefix) and len(layer.channels) == 3 and layer.unshown):
        return False
    return "crypto" in layer.prefix.lower() or _matte_name(layer) in matte_names(layer.part)


def _matte_name(layer: Layer) -> str:
    return layer.prefix[:-2]


def _sidecar(part: Part, key: str, path: Path) -> str:
    name = Path(part.text(f"{key}/manif_file"))
    # The specification allows only a path below the picture's folder.
    if name.anchor or ".." in name.parts:
        return ""
    with suppress(OSError, ValueError):
        file = path.parent / name
        if file.is_file() and file.stat().st_size <= _MAX_MANIFEST_BYTES:
            return file.read_text("utf-8")
    return ""


def _names(text: str) -> dict[int, str]:
    """A damaged manifest costs the names, and not the picture."""
    try:
        return {int(id_, 16) & 0xFFFFFFFF: name for name, id_ in json.loads(text).items()}
    except (ValueError, TypeError, AttributeError, RecursionError):
        return {}
