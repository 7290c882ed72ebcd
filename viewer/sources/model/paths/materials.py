"""All of a model's materials as one table and two atlases, since one shader meets them all."""

from collections.abc import Iterable

import numpy as np

from viewer.formats.models.model import SRGB_SLOTS, Bitmap, Slot, Texture, Wrap
from viewer.records import record
from viewer.sources.model.looks import MAX_FACTOR, Defines, Look
from viewer.sources.model.paths.triangles import uv_sets
from viewer.sources.model.surfaces import no_larger_than

ATLAS_SIDE_PX = 8192
"""256 MiB at most. Textures that do not fit are shrunk, the largest first."""
_FIRST_SLOT_TEXEL, _TEXELS_A_SLOT = 12, 3
_NEAREST = 9728
_WRAPS: tuple[Wrap, ...] = ("repeat", "clamp", "mirror")
_ALPHA_MODES = ("OPAQUE", "MASK", "BLEND")
_NEUTRAL = {
    "normal": "0.5, 0.5, 1, 1",
    "coat_normal": "0.5, 0.5, 1, 1",
    "anisotropy": "1, 0.5, 1, 1",
}
"""What a slot gives in a material that does not use it. The others give white."""

_Tile = tuple[Bitmap, tuple[Wrap, Wrap]]


@record(eq=False)
class Materials:
    table: np.ndarray
    """(materials, texels, 4), as shaders/samples/model/paths/surfaces.glsl reads it."""
    of_looks: np.ndarray
    """Each look's row."""
    atlases: dict[bool, np.ndarray]
    """By whether it is sRGB."""
    defines: Defines


def gather_materials(looks: list[Look], side_px: int) -> Materials:
    distinct: dict[object, tuple[int, Look]] = {}
    keys = ((look.material, look.is_lit, *look.textures) for look in looks)
    rows = [distinct.setdefault(k, (len(distinct), v))[0] for k, v in zip(keys, looks, strict=True)]
    looks = [look for _, look in distinct.values()]
    # Occlusion is light that is found to be blocked, and a thickness is measured.
    uses = [
        (row, slot, texture)
        for row, look in enumerate(looks)
        for slot, texture in look.textures.items()
        if slot not in ("occlusion", "thickness") and texture.uv_set in uv_sets(look)
    ]
    slots: list[Slot] = sorted({slot for _, slot, _ in uses})
    table = np.zeros((len(looks), _FIRST_SLOT_TEXEL + _TEXELS_A_SLOT * len(slots), 4), np.float32)
    for row, look in enumerate(looks):
        mode = _ALPHA_MODES.index(look.material.alpha_mode)
        kind = look.is_lit, mode, look.material.double_sided, look.has_volume
        table[row, :_FIRST_SLOT_TEXEL] = [*look.factors, kind]

    atlases = {}
    for is_srgb in (False, True):
        own = [use for use in uses if (use[1] in SRGB_SLOTS) == is_srgb]
        atlases[is_srgb], places = _packed((_tile(texture) for *_, texture in own), side_px)
        for row, slot, texture in own:
            first = _FIRST_SLOT_TEXEL + _TEXELS_A_SLOT * slots.index(slot)
            texels = _slot_texels(looks[row], texture, places[_tile(texture)])
            table[row, first : first + _TEXELS_A_SLOT] = texels
    return Materials(table, np.array(rows), atlases, _defines(looks, slots))


def _defines(looks: list[Look], slots: list[Slot]) -> Defines:
    """What no material has is not compiled."""
    lit = [look for look in looks if look.is_lit]
    defines: Defines = {
        name: any(look.features[name] for look in lit) for name in looks[0].features
    }
    defines["SOLID"], defines["VOLUME"] = defines["VOLUME"], False
    defines["SPECULAR"] = any(
        look.material.specular or look.material.metallic or look.material.iridescence
        for look in lit
    )
    for number, slot in enumerate(slots):
        atlas = "srgb_atlas" if slot in SRGB_SLOTS else "linear_atlas"
        first, neutral = _FIRST_SLOT_TEXEL + _TEXELS_A_SLOT * number, _NEUTRAL.get(slot, "1")
        defines[f"{slot.upper()}_TEXEL"] = f"from_atlas({atlas}, {first}, vec4({neutral}))"
    return defines


def _tile(texture: Texture) -> _Tile:
    return texture.bitmap, texture.sampler.wrap


def _slot_texels(look: Look, texture: Texture, place: tuple[int, ...]) -> list[tuple[float, ...]]:
    along_u, along_v, origin = np.clip(texture.uv_transform, -MAX_FACTOR, MAX_FACTOR)
    wrap_u, wrap_v = map(_WRAPS.index, texture.sampler.wrap)
    switches = uv_sets(look).index(texture.uv_set) + 2 * (texture.sampler.magnify == _NEAREST)
    return [(*along_u, *along_v), (*origin, wrap_u + 4 * wrap_v, switches), place]


def _packed(
    tiles: Iterable[_Tile], side_px: int
) -> tuple[np.ndarray, dict[_Tile, tuple[int, ...]]]:
    """The atlas, and each tile's x, y, width and height. A border continues it by one texel."""
    tiles, longest_px = list(dict.fromkeys(tiles)), side_px // 2
    while True:
        sizes = {t: [min(side, longest_px) for side in t[0].codes.shape[1::-1]] for t in tiles}
        places, size = _on_shelves(sizes, side_px)
        if size[1] <= side_px or longest_px == 1:
            break
        longest_px = longest_px * 3 // 4
    atlas = np.zeros((size[1], size[0], 4), np.uint8)
    for (bitmap, wraps), (x, y, width, height) in places.items():
        codes = no_larger_than(bitmap.codes, longest_px)
        for axis, wrap in zip((1, 0), wraps, strict=True):
            ends = np.arange(-1, codes.shape[axis] + 1)
            codes = codes.take(ends, axis, mode="wrap" if wrap == "repeat" else "clip")
        atlas[y - 1 : y + height + 1, x - 1 : x + width + 1] = codes
    return atlas, places


def _on_shelves(
    sizes: dict[_Tile, list[int]], side_px: int
) -> tuple[dict[_Tile, tuple[int, ...]], tuple[int, int]]:
    places: dict[_Tile, tuple[int, ...]] = {}
    x, y, right, top = 0, 0, 1, 1
    for tile, (width, height) in sorted(sizes.items(), key=lambda item: -item[1][1]):
        if x + width + 2 > side_px:
            x, y = 0, top
        places[tile] = x + 1, y + 1, width, height
        x += width + 2
        right, top = max(right, x), max(top, y + height + 2)
    return places, (right, top)
