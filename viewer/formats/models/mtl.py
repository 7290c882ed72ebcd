"""An OBJ's material libraries, as metallic-roughness materials."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
import PIL.Image
from trimesh.exchange.obj import parse_mtl

from viewer.formats.decoding.request import UnreadableError
from viewer.formats.models.bitmaps import bitmap_from_file
from viewer.formats.models.files import Reading, locate, quoted, read_regular_file
from viewer.formats.models.model import Bitmap, Material, Sampler, Slot, Texture, Wrap
from viewer.formats.models.plain import CLAY, parsing

_OPTION = re.compile(r"-([ost]|mm)((?: [-+.0-9e]+(?= )){1,3}) |-([a-zA-Z]+) (\S+) ")


def decode_text(data: bytes) -> str:
    """Names in old files are in the author's code page, which is most often Western."""
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_libraries(reading: Reading, lines: list[str], used: set[str]) -> dict[str, Material]:
    """The used materials of the files that these `mtllib` lines name."""
    materials = {}
    for name in dict.fromkeys(
        name for line in lines for name in re.split(r"(?i)(?<=\.mtl) +", line)
    ):
        try:
            path = locate(reading.path.parent, name.strip('"'))
            # Under another keyword, trimesh hands back the line and does not open the file.
            text = re.sub("(?im)^[ \t]*map_kd", "map_base", decode_text(read_regular_file(path)))
            with parsing("MTL"):
                statements = parse_mtl(text)
        except UnreadableError as error:
            reading.warn(f"material library {quoted(name)} is left out: {quoted(str(error))}")
            continue
        bitmap_named = cache(partial(bitmap_from_file, reading, path.parent))
        for key in sorted(used.intersection(statements)):
            materials[key] = _material(statements[key], bitmap_named)
    return materials


def _numbers(stated: Any, default: tuple[float, ...]) -> tuple[float, ...]:
    """As many as the default has. One number stands for all."""
    with suppress(TypeError, ValueError):
        values = np.atleast_1d(np.array(stated, float))[: len(default)]
        if np.isfinite(values).all():
            return tuple(np.broadcast_to(values, len(default)).tolist())
    return default


def _material(stated: dict[str, Any], bitmap_named: Callable[[str], Bitmap | None]) -> Material:
    def number(key: str, default: float) -> float:
        return _numbers(stated.get(key), (default,))[0]

    def texture(*keys: str) -> Texture | None:
        words = next((stated[key] for key in keys if key in stated), None)
        return _texture(" ".join(words), bitmap_named) if words else None

    base, mask, glow = texture("map_base"), texture("map_d"), texture("map_ke")
    red, green, blue = _numbers(stated.get("kd"), (1.0,) * 3 if base else CLAY.base_colour[:3])
    if base and max(red, green, blue) == 0:  # Some exporters mean the map to replace Kd.
        red = green = blue = 1.0
    # Tr is transparency to most exporters and opacity to some; nobody means invisible.
    opacity = number("d", 1 - number("tr", 0) or 1)
    # A Blinn-Phong exponent n matches a microfacet width α = sqrt(2 / (n + 2)) = roughness².
    is_glossy = max(_numbers(stated.get("ks"), (0.0,) * 3)) > 0
    roughness = math.pow(2 / (max(number("ns", 10), 0) + 2), 0.25) if is_glossy else 1.0
    bump = texture("norm", "map_bump", "bump")
    slots: dict[Slot, Texture | None] = {
        "base": _with_mask(base, mask) if mask else base,
        "emissive": glow,
        "normal": bump if bump and _is_normal_map(bump.bitmap) else None,
    }
    emission = _numbers(stated.get("ke"), (0.0,) * 3)
    if glow and not any(emission):
        emission = (1.0, 1.0, 1.0)
    return Material(
        base_colour=(red, green, blue, opacity),
        metallic=number("pm", 0),
        roughness=number("pr", roughness),
        emission=(emission[0], emission[1], emission[2]),
        textures={slot: found for slot, found in slots.items() if found},
        alpha_mode="BLEND" if opacity < 1 else "MASK" if mask or _is_cut_out(base) else "OPAQUE",
        double_sided=True,
    )


def _texture(line: str, bitmap_named: Callable[[str], Bitmap | None]) -> Texture | None:
    """A line such as `-s 2 2 -clamp on brick wall.png`."""
    options = {}
    while match := _OPTION.match(line):
        options[match[1] or match[3]] = (match[2] or match[4]).split()
        line = line[match.end() :]
    bitmap = bitmap_named(line.strip('"'))
    scale_u, scale_v = _numbers([*options.get("s", [1]), 1], (1.0, 1.0))
    offset_u, offset_v = _numbers([*options.get("o", [0]), 0], (0.0, 0.0))
    wrap: Wrap = "clamp" if options.get("clamp") == ["on"] else "repeat"
    transform = (scale_u, 0.0), (0.0, scale_v), (offset_u, 1 - scale_v - offset_v)
    return Texture(bitmap, Sampler(wrap=(wrap, wrap)), 0, transform) if bitmap else None


def _with_mask(base: Texture | None, mask: Texture) -> Texture:
    """Put `map_d` into the base colour's alpha. It is that file's alpha, or else its grey."""
    codes = mask.bitmap.codes
    alpha = codes[..., 3] if codes[..., 3].min() < 255 else codes[..., 0]
    colour = base.bitmap.codes if base else np.full_like(codes, 255)
    size = max(colour.shape[1], alpha.shape[1]), max(colour.shape[0], alpha.shape[0])
    layers = [PIL.Image.fromarray(layer).resize(size) for layer in (colour[..., :3], alpha)]
    return replace(base or mask, bitmap=Bitmap(np.dstack([np.asarray(each) for each in layers])))


def _is_cut_out(base: Texture | None) -> bool:
    """An alpha that would cut away everything is an unused channel."""
    if base is None:
        return False
    alpha = base.bitmap.codes[..., 3]
    return bool(alpha.min() < 128 <= alpha.max())


def _is_normal_map(bitmap: Bitmap) -> bool:
    """`bump` names a grey height map, or a normal map, which is mostly +z."""
    red, green, blue, _ = bitmap.codes[::4, ::4].mean(axis=(0, 1))
    return bool(blue > max(red, green) + 32)
