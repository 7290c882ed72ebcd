"""How a mesh with a material is drawn: in which passes, and by which variant of the shader."""

import math
from enum import IntEnum
from functools import cached_property

import numpy as np

from viewer.formats.models.model import (
    SRGB_SLOTS,
    UNCHANGED_UV,
    Material,
    Mesh,
    Slot,
    Texture,
    UvTransform,
)
from viewer.sources.model.latlong import MAX_RADIANCE

MAX_FACTOR = 1e6
_SOLID_ALPHA = 0.998
"""Above the last 8-bit code but one."""
_CLEAR_HAZE = 0.03
"""Thin glass that is smoother than this blurs what is behind it by less than a pixel."""

UvMapping = tuple[int, UvTransform]
Defines = dict[str, object]


class Pass(IntEnum):
    """As shaders/samples/model/varyings.glsl numbers them."""

    LAYER = -1
    """One of a surface's values, in place of its light."""
    COLOUR = 0
    """Solid samples, into a plane."""
    DEPTH = 1
    """Opaque samples, into a shadow map."""
    SHAPE = 2
    """Normals and depths, for ambient occlusion."""
    VEIL = 3
    """What the other samples let through, into a shadow map."""
    LIST = 4
    """Transparent samples, into the A-buffer."""
    PEEL = 5
    """The nearest of them behind the last layer."""
    MERGE = 6
    """All of them behind the last layer."""


class Look:
    def __init__(self, mesh: Mesh, material: Material, texture_alphas: tuple[float, float]) -> None:
        """`texture_alphas` are the least and the most in its base texture."""
        self.mesh, self.material = mesh, material
        # glTF: points and lines without normals are not lit.
        self.is_lit = not material.unlit and (mesh.corner_count == 3 or "normal" in mesh.attributes)
        has_tangents = mesh.corner_count == 3 or "tangent" in mesh.attributes
        self.textures = {
            slot: texture
            for slot, texture in material.textures.items()
            if f"uv{texture.uv_set}" in mesh.attributes
            and (self.is_lit or slot in ("base", "emissive"))
            and (has_tangents or not slot.endswith("normal"))
        }
        self.transmits = self.is_lit and material.transmission > 0
        self.has_volume = material.thickness > 0 and (self.transmits or material.translucency > 0)
        self._ior = min(max(material.ior, 1.0), 100.0)
        haze = material.roughness * min(2 * self._ior - 2, 1)
        self.refracts = self.transmits and (self.has_volume or haze > _CLEAR_HAZE)
        """Whether it shows a picture of what is behind it, and not the samples themselves."""

        least, most = self._alpha_range(texture_alphas)
        self.is_blended = material.alpha_mode == "BLEND"
        self._is_partial = self.is_blended and least < _SOLID_ALPHA
        is_clear = self.transmits and not self.refracts
        self.is_solid = not is_clear and (not self.is_blended or most >= _SOLID_ALPHA)
        """Whether any of its samples hide what is behind them."""
        self.is_layered = is_clear or self._is_partial
        """Whether any do not."""
        self.casts = mesh.corner_count == 3
        """Points and lines have no area, and so no shadow."""
        # A volume's far side is part of its thickness.
        self.two_sided = material.double_sided and not (self.refracts and self.has_volume)

    @cached_property
    def is_decal(self) -> bool:
        """Flat and blended: it wins against a surface in its own plane."""
        if not self.is_blended:
            return False
        points = self.mesh.positions[:: max(len(self.mesh.positions) // 1000, 1)].astype(float)
        return bool(np.linalg.matrix_rank(points - points[0], 1e-4) < 3)

    def mappings(self, drawn_in: Pass) -> list[UvMapping]:
        found = [texture.mapping for texture in self.textures.values()]
        if drawn_in == Pass.LAYER and "uv0" in self.mesh.attributes:
            found.insert(0, (0, UNCHANGED_UV))
        return list(dict.fromkeys([*found, *filter(None, [self.tangent_mapping])]))

    @cached_property
    def factors(self) -> np.ndarray:
        return _factors(self.material, self._ior)

    @property
    def features(self) -> dict[str, bool]:
        """The shader's switches for the extensions that it uses when it is lit."""
        material = self.material
        return {
            "TRANSMISSION": self.transmits,
            "VOLUME": self.has_volume,
            "DISPERSION": self.has_volume and material.dispersion > 0,
            "TRANSLUCENCY": material.translucency > 0,
            "COAT": material.coat > 0,
            "SHEEN": max(material.sheen) > 0,
            "ANISOTROPY": material.anisotropy > 0,
            "IRIDESCENCE": material.iridescence > 0,
        }

    def variant(self, drawn_in: Pass) -> tuple[Defines, list[tuple[Texture, bool]]]:
        """The shader's defines, and its textures in order, each with whether it is sRGB."""
        material, attributes = self.material, self.mesh.attributes
        is_layer, mappings = drawn_in >= Pass.VEIL, self.mappings(drawn_in)
        lit = self.is_lit and drawn_in not in (Pass.DEPTH, Pass.SHAPE)
        lit &= drawn_in != Pass.VEIL or self.transmits
        cut_out = material.alpha_mode == "MASK" or (self._is_partial and self.is_solid)
        if drawn_in == Pass.VEIL and self.transmits and self.is_blended:
            cut_out = False  # Its solid samples are glass too.
        if drawn_in == Pass.LAYER:
            lit, cut_out = self.is_lit or self.casts, material.alpha_mode != "OPAQUE"
        has_colour = cut_out or drawn_in not in (Pass.DEPTH, Pass.SHAPE)
        textures = self.textures if lit or drawn_in <= Pass.COLOUR or drawn_in > Pass.VEIL else {}
        if has_colour and "base" in self.textures:
            textures = {"base": self.textures["base"], **textures}
        defines: Defines = {
            "PASS": int(drawn_in),
            "LIT": lit,
            "TWO_SIDED": lit and self.two_sided and self.mesh.corner_count == 3,
            "CUT_OUT": cut_out,
            "BLEND": is_layer and self._is_partial,
            "HAS_COLOUR": has_colour and "colour" in attributes,
            "HAS_NORMAL": lit and "normal" in attributes,
            "HAS_TANGENT": lit and material.needs_tangents and "tangent" in attributes,
            "REFRACTS": lit and self.refracts and drawn_in != Pass.VEIL,
            **{name: lit and has for name, has in self.features.items()},
        }
        if lit and self.tangent_mapping:
            defines["TANGENT_UV"] = f"uv[{mappings.index(self.tangent_mapping)}]"
        if drawn_in == Pass.LAYER:
            defines["LEAST_ALPHA"] = "0.01" if self.is_blended else "ALPHA_CUTOFF"
            defines |= {"FIRST_UV": "uv[0]"} if "uv0" in attributes else {}
        if textures or defines.keys() & {"TANGENT_UV", "FIRST_UV"}:
            defines["UV_COUNT"] = len(mappings)
            defines["UV_INPUTS"] = ", ".join(f"in_uv{n}" for n in range(len(mappings)))
        uses = list(dict.fromkeys((t, slot in SRGB_SLOTS) for slot, t in textures.items()))
        if uses:
            defines["SAMPLERS"] = ", ".join(f"texture{n}_" for n in range(len(uses)))
        for slot, texture in textures.items():
            sampler = f"texture{uses.index((texture, slot in SRGB_SLOTS))}_"
            place = f"uv[{mappings.index(texture.mapping)}]"
            mirrors = ", ".join(str(wrap == "mirror").lower() for wrap in texture.sampler.wrap)
            defines[f"{slot.upper()}_TEXEL"] = f"fetch({sampler}, {place}, bvec2({mirrors}))"
        return defines, uses

    @property
    def tangent_mapping(self) -> UvMapping | None:
        """The coordinates from which tangents are derived, if they have to be."""
        if not self.material.needs_tangents or "tangent" in self.mesh.attributes:
            return None
        slots: tuple[Slot, ...] = "normal", "coat_normal", "anisotropy"
        mappings = [self.textures[slot].mapping for slot in slots if slot in self.textures]
        if self.material.anisotropy and "uv0" in self.mesh.attributes:
            mappings.append((0, UNCHANGED_UV))
        return next(iter(mappings), None)

    def _alpha_range(self, texture_alphas: tuple[float, float]) -> tuple[float, float]:
        least = most = min(self.material.base_colour[3], 1)
        if "base" in self.textures:
            least, most = least * texture_alphas[0], most * texture_alphas[1]
        if self.material.alpha_mode == "BLEND" and "colour" in self.mesh.attributes:
            alphas = self.mesh.attributes["colour"][:, 3]
            least, most = least * alphas.min(), most * alphas.max()
        return float(least), float(most)


def _factors(material: Material, ior: float) -> np.ndarray:
    """The vectors of `material` in shaders/samples/model/material.glsl."""

    def shares(*values: float) -> list[float]:
        return [min(max(value, 0.0), 1.0) for value in values]

    def held(*values: float, most: float = MAX_FACTOR) -> list[float]:
        return [min(max(value, 0.0), most) for value in values]

    def signed(value: float) -> float:
        return min(max(value, -MAX_FACTOR), MAX_FACTOR)

    each = material
    cutoff = _SOLID_ALPHA if each.alpha_mode == "BLEND" else each.alpha_cutoff
    f0 = ((ior - 1) / (ior + 1)) ** 2 if each.ior else 1.0
    absorption = (-math.log(max(c, 1e-9)) / each.attenuation_m for c in each.attenuation_colour)
    grain = math.cos(each.anisotropy_rad), math.sin(each.anisotropy_rad)
    vectors = [
        shares(*each.base_colour),
        [*held(*each.emission, most=MAX_RADIANCE), signed(cutoff)],
        [
            *shares(each.metallic, each.roughness, each.occlusion_strength),
            signed(each.normal_scale),
        ],
        [*held(*(f0 * c for c in each.specular_colour)), *shares(each.specular)],
        [*shares(each.transmission), ior, *held(each.thickness, most=1e30), 0],
        # Red and blue lie half of (ior - 1) / Abbe number to either side.
        [*held(*absorption, most=1e30), *held((ior - 1) * each.dispersion / 40)],
        [*shares(each.coat, each.coat_roughness), signed(each.coat_normal_scale), 0],
        shares(*each.sheen, each.sheen_roughness),
        [*shares(each.anisotropy), *grain, 0],
        [*shares(each.iridescence), *held(max(each.film_ior, 1), *each.film_thickness_nm)],
        shares(*each.translucency_colour, each.translucency),
    ]
    return np.array(vectors, np.float32)
