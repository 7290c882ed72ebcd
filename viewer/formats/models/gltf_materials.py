"""glTF materials, with their textures and samplers."""

import math
from dataclasses import replace
from typing import get_args

import msgspec

from viewer.formats.decoding.request import UnreadableError, decoding
from viewer.formats.models import gltf_material_schema as material_schema
from viewer.formats.models import gltf_schema as schema
from viewer.formats.models.bitmaps import decode_bitmap, warn_of_texture
from viewer.formats.models.files import quoted
from viewer.formats.models.gltf_file import GltfFile
from viewer.formats.models.gltf_material_schema import TextureInfo, TextureTransform
from viewer.formats.models.gltf_schema import pick
from viewer.formats.models.model import (
    MAX_TEXTURES,
    SRGB_SLOTS,
    Bitmap,
    Material,
    Sampler,
    Slot,
    Texture,
    UvTransform,
    Wrap,
)

_WRAPS: dict[int, Wrap] = {33071: "clamp", 33648: "mirror"}
_PLAIN_FILTERS = (9728, 9729)
_MIPMAP_FILTERS = (9984, 9985, 9986, 9987)


class Materials:
    """Decodes each material and image once, and only if it is used."""

    def __init__(self, file: GltfFile) -> None:
        self._file, self._document = file, file.document
        self._materials: dict[int | None, Material] = {None: Material()}
        self._bitmaps: dict[int, Bitmap | None] = {}

    def __getitem__(self, index: int | None) -> Material:
        if index is not None and index not in self._materials:
            tree = pick(self._document.materials, index, "material")
            with decoding(f"material {index}"):
                stated = msgspec.convert(tree, material_schema.Material, strict=False)
            self._materials[index] = self._material(stated)
        return self._materials[index]

    def _material(self, stated: material_schema.Material) -> Material:
        material = _factors(stated)
        slots, textures = _slots(stated, material), {}
        distinct: set[object] = set()
        for slot in get_args(Slot):
            if (info := slots.get(slot)) and (texture := self._texture(info)):
                use = texture.bitmap, texture.sampler, slot in SRGB_SLOTS, texture.mapping
                if use in distinct or len(distinct) < MAX_TEXTURES:
                    textures[slot] = texture
                    distinct.add(use)
                else:
                    self._file.reading.warn(f"a material's {slot} texture is one too many")
        if stated.emissive_texture and "emissive" not in textures:
            material = replace(material, emission=(0.0, 0.0, 0.0))  # Or all of it would glow.
        return replace(material, textures=textures)

    def _texture(self, info: TextureInfo) -> Texture | None:
        try:
            texture = pick(self._document.textures, info.index, "texture")
            sampler = Sampler()
            if texture.sampler is not None:
                sampler = _sampler(pick(self._document.samplers, texture.sampler, "sampler"))
            choices = texture.extensions.webp, texture, texture.extensions.basis
            sources = [each.source for each in choices if each.source is not None]
            if not sources:
                raise UnreadableError("it has no image in a known format")
            bitmap = next(filter(None, map(self._bitmap, sources)), None)
        except UnreadableError as error:
            warn_of_texture(self._file.reading, str(info.index), error)
            return None
        transform = info.extensions.transform
        uv_set = info.tex_coord if transform.tex_coord is None else transform.tex_coord
        return Texture(bitmap, sampler, uv_set, _uv_transform(transform)) if bitmap else None

    def _bitmap(self, index: int) -> Bitmap | None:
        if index not in self._bitmaps:
            image = pick(self._document.images, index, "image")
            try:
                if image.buffer_view is not None:
                    data = bytes(self._file.view(image.buffer_view))
                else:
                    data = self._file.fetch(image.uri or "data:,")
                self._bitmaps[index] = decode_bitmap(data)
            except UnreadableError as error:
                name = image.uri if image.uri and image.uri[:5] != "data:" else f"image {index}"
                warn_of_texture(self._file.reading, name, error)
                self._bitmaps[index] = None
        return self._bitmaps[index]


def _factors(stated: material_schema.Material) -> Material:
    pbr, more = stated.pbr_metallic_roughness, stated.extensions
    plain = Material(
        base_colour=more.glossy.diffuse_factor if more.glossy else pbr.base_color_factor,
        alpha_mode=stated.alpha_mode,
        alpha_cutoff=stated.alpha_cutoff,
        double_sided=stated.double_sided,
        unlit=more.unlit is not None,
        name=quoted(stated.name or ""),
    )
    if plain.unlit:
        return plain
    strength = more.emissive_strength.emissive_strength
    red, green, blue = (factor * strength for factor in stated.emissive_factor)
    lit = replace(
        plain,
        emission=(red, green, blue),
        normal_scale=stated.normal_texture.scale if stated.normal_texture else 1.0,
        occlusion_strength=stated.occlusion_texture.strength if stated.occlusion_texture else 1.0,
    )
    if glossy := more.glossy:
        roughness, colour = 1 - glossy.glossiness_factor, glossy.specular_factor
        return replace(lit, metallic=0.0, roughness=roughness, ior=0.0, specular_colour=colour)
    coat, film, volume = more.clearcoat, more.iridescence, more.volume
    bumps, leaf = coat.clearcoat_normal_texture, more.diffuse_transmission
    return replace(
        lit,
        metallic=pbr.metallic_factor,
        roughness=pbr.roughness_factor,
        ior=more.ior.ior,
        specular=more.specular.specular_factor,
        specular_colour=more.specular.specular_color_factor,
        transmission=max(more.transmission.transmission_factor, 0),
        thickness=max(volume.thickness_factor, 0),
        attenuation_colour=volume.attenuation_color,
        attenuation_m=volume.attenuation_distance if volume.attenuation_distance > 0 else math.inf,
        dispersion=more.dispersion.dispersion,
        coat=coat.clearcoat_factor,
        coat_roughness=coat.clearcoat_roughness_factor,
        coat_normal_scale=bumps.scale if bumps else 1.0,
        sheen=more.sheen.sheen_color_factor,
        sheen_roughness=more.sheen.sheen_roughness_factor,
        anisotropy=more.anisotropy.anisotropy_strength,
        anisotropy_rad=more.anisotropy.anisotropy_rotation,
        iridescence=film.iridescence_factor,
        film_ior=film.iridescence_ior,
        film_thickness_nm=(film.iridescence_thickness_minimum, film.iridescence_thickness_maximum),
        translucency=leaf.diffuse_transmission_factor,
        translucency_colour=leaf.diffuse_transmission_color_factor,
    )


def _slots(stated: material_schema.Material, factors: Material) -> dict[Slot, TextureInfo | None]:
    """The textures that have an effect, given the factors."""
    pbr, more = stated.pbr_metallic_roughness, stated.extensions
    slots: dict[Slot, TextureInfo | None] = {
        "base": more.glossy.diffuse_texture if more.glossy else pbr.base_color_texture
    }
    if factors.unlit:
        return slots
    slots["normal"], slots["occlusion"] = stated.normal_texture, stated.occlusion_texture
    slots["emissive"] = stated.emissive_texture
    if more.glossy:
        slots["specular_colour"] = slots["gloss"] = more.glossy.specular_glossiness_texture
        return slots
    slots["metal_rough"] = pbr.metallic_roughness_texture
    slots["specular"] = more.specular.specular_texture
    slots["specular_colour"] = more.specular.specular_color_texture
    if factors.transmission:
        slots["transmission"] = more.transmission.transmission_texture
    if factors.thickness:
        slots["thickness"] = more.volume.thickness_texture
    if factors.coat:
        slots["coat"] = more.clearcoat.clearcoat_texture
        slots["coat_roughness"] = more.clearcoat.clearcoat_roughness_texture
        slots["coat_normal"] = more.clearcoat.clearcoat_normal_texture
    if any(factors.sheen):
        slots["sheen"] = more.sheen.sheen_color_texture
        slots["sheen_roughness"] = more.sheen.sheen_roughness_texture
    if factors.anisotropy:
        slots["anisotropy"] = more.anisotropy.anisotropy_texture
    if factors.iridescence:
        slots["iridescence"] = more.iridescence.iridescence_texture
        slots["film_thickness"] = more.iridescence.iridescence_thickness_texture
    if factors.translucency:
        slots["translucency"] = more.diffuse_transmission.diffuse_transmission_texture
        slots["translucency_colour"] = more.diffuse_transmission.diffuse_transmission_color_texture
    return slots


def _sampler(stated: schema.Sampler) -> Sampler:
    magnify, minify = stated.mag_filter, stated.min_filter
    return Sampler(
        magnify if magnify in _PLAIN_FILTERS else Sampler.magnify,
        minify if minify in _PLAIN_FILTERS + _MIPMAP_FILTERS else Sampler.minify,
        (_WRAPS.get(stated.wrap_s, "repeat"), _WRAPS.get(stated.wrap_t, "repeat")),
    )


def _uv_transform(stated: TextureTransform) -> UvTransform:
    """Scale, rotate, move. v points down, so an anticlockwise turn takes u towards -v."""
    cos, sin = math.cos(stated.rotation), math.sin(stated.rotation)
    along_u, along_v = stated.scale
    return (along_u * cos, -along_u * sin), (along_v * sin, along_v * cos), stated.offset
