"""glTF materials, with their textures and samplers."""

import math

from viewer.formats.models import gltf_schema as schema
from viewer.formats.models.bitmaps import decode_bitmap, warn_of_texture
from viewer.formats.models.gltf_file import GltfFile
from viewer.formats.models.gltf_schema import pick
from viewer.formats.models.model import Bitmap, Material, Sampler, Slot, Texture, UvTransform, Wrap
from viewer.formats.request import UnreadableError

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
            stated = pick(self._document.materials, index, "material")
            self._materials[index] = self._material(stated)
        return self._materials[index]

    def _material(self, stated: schema.Material) -> Material:
        pbr, unlit = stated.pbr_metallic_roughness, stated.extensions.unlit is not None
        infos: dict[Slot, schema.TextureInfo | None] = {"base": pbr.base_color_texture}
        if not unlit:
            infos["metal_rough"] = pbr.metallic_roughness_texture
            infos["normal"], infos["occlusion"] = stated.normal_texture, stated.occlusion_texture
            infos["emissive"] = stated.emissive_texture
        textures = {
            slot: texture
            for slot, info in infos.items()
            if info and (texture := self._texture(info))
        }
        # Without its texture, the factor would light up the whole surface.
        is_dark = unlit or (stated.emissive_texture and "emissive" not in textures)
        strength = 0.0 if is_dark else stated.extensions.glow.emissive_strength
        red, green, blue = (factor * strength for factor in stated.emissive_factor)
        return Material(
            base_colour=pbr.base_color_factor,
            metallic=pbr.metallic_factor,
            roughness=pbr.roughness_factor,
            emission=(red, green, blue),
            normal_scale=stated.normal_texture.scale if stated.normal_texture else 1.0,
            occlusion_strength=stated.occlusion_texture.strength if stated.occlusion_texture else 1,
            textures=textures,
            alpha_mode=stated.alpha_mode,
            alpha_cutoff=stated.alpha_cutoff,
            double_sided=stated.double_sided,
            unlit=unlit,
        )

    def _texture(self, info: schema.TextureInfo) -> Texture | None:
        try:
            texture = pick(self._document.textures, info.index, "texture")
            sampler = Sampler()
            if texture.sampler is not None:
                sampler = _sampler(pick(self._document.samplers, texture.sampler, "sampler"))
            sources = [n for n in (texture.extensions.webp.source, texture.source) if n is not None]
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


def _sampler(stated: schema.Sampler) -> Sampler:
    magnify, minify = stated.mag_filter, stated.min_filter
    return Sampler(
        magnify if magnify in _PLAIN_FILTERS else Sampler.magnify,
        minify if minify in _PLAIN_FILTERS + _MIPMAP_FILTERS else Sampler.minify,
        (_WRAPS.get(stated.wrap_s, "repeat"), _WRAPS.get(stated.wrap_t, "repeat")),
    )


def _uv_transform(stated: schema.TextureTransform) -> UvTransform:
    """Scale, rotate, move. v points down, so an anticlockwise turn takes u towards -v."""
    cos, sin = math.cos(stated.rotation), math.sin(stated.rotation)
    along_u, along_v = stated.scale
    return (along_u * cos, -along_u * sin), (along_v * sin, along_v * cos), stated.offset
