"""What a renderer's pass holds, told from its name, and how each kind is shown."""

import re
from dataclasses import replace
from typing import Literal

from viewer.formats.image import Image
from viewer.formats.pixels.layers import data_range

Kind = Literal["rgb", "xyz", "chroma", "grey", "spectral", "factor", "data", "normal", "mask", "id"]
"""A factor is a share of light, such as albedo, occlusion or shadow."""
LIGHT_KINDS = ("rgb", "chroma", "xyz", "grey", "spectral")
COLOUR_KINDS = (*LIGHT_KINDS, "factor")
BEAUTY_WORDS = {"rgb", "rgba", "combined", "beauty", "composite", "final", "main", "image"}

_LIGHT_WORDS = {"beauty", "combined", "rgba", "light", "diffuse", "specular", "emission"}
_KIND_BY_WORD: tuple[tuple[Kind, re.Pattern[str]], ...] = (
    ("id", re.compile(r"(object|material|mat|obj|instance|prim)?ids?|index|crypto.*")),
    ("normal", re.compile(r".*normals?|n|ng|ns|nw|nor|norm|nrm")),
    (
        "data",
        re.compile(
            r".*depth|z|zback|p|pw|pz|pref|pworld|pos|.*position|uvw?|st|mist|motion.*|mv"
            r"|.*vectors?|velocity|flow|disparity"
        ),
    ),
)
# Over the name's words. Blender has "Diffuse Color" and DiffCol; V-Ray, DiffuseFilter.
_FACTOR = re.compile(
    r"albedo|reflectance|occlusion|\b(ao|occ|ambocc|dirt)\b|\bshadows?( ?(matte|mask|catcher))?$"
    r"|\b(base|diff(use)?|gloss(y)?|trans(mission)?|spec(ular)?|subsurface|sss|coat|sheen"
    r"|refl(ection)?|refr(action)?) ?(col|colou?r|filter)\b"
)
_FIXED_RANGES = {"normal": (-1.0, 1.0), "mask": (0.0, 1.0)}


def words_of(name: str) -> list[str]:
    """`worldNormal_left` is world, normal and left."""
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name)]


def is_beauty(name: str) -> bool:
    return bool(BEAUTY_WORDS.intersection(words_of(name)))


def kind_by_name(name: str) -> Kind | None:
    """None for light. Renderers store data in channels called R, G and B too."""
    words = words_of(name)
    if _FACTOR.search(" ".join(words)) and not {"beauty", "combined", "rgba", "light"} & {*words}:
        return "factor"
    if _LIGHT_WORDS.intersection(words):  # "beauty_p1" and "light_N" are not positions or normals.
        return None
    return next((kind for kind, form in _KIND_BY_WORD if any(map(form.fullmatch, words))), None)


def as_pass(image: Image, kind: Kind, channel_count: int | None = None) -> Image:
    """A picture of linear values, marked to be shown as its kind should be.

    Channels after the first `channel_count` are padding.
    """
    if kind in LIGHT_KINDS:
        return image
    if kind == "factor":
        return replace(image, content="display", nits_per_unit=None)
    values = image.pixels[..., :channel_count]
    value_range = _FIXED_RANGES.get(kind) or data_range(values, are_ids=kind == "id")
    return replace(
        image, content="data", value_range=value_range, colour_space="data", nits_per_unit=None
    )
