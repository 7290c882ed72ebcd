"""A glTF material's JSON, with its extensions."""

import math
from typing import Any, Literal

from msgspec import field

from viewer.formats.models.gltf_schema import Index, Number, Object, Vec2, Vec3, Vec4


class TextureTransform(Object, frozen=True):
    offset: Vec2 = (0.0, 0.0)
    rotation: Number = 0.0
    scale: Vec2 = (1.0, 1.0)
    tex_coord: Index | None = None


class TextureInfoExtensions(Object, frozen=True):
    transform: TextureTransform = field(name="KHR_texture_transform", default=TextureTransform())


class TextureInfo(Object, frozen=True):
    index: Index
    tex_coord: Index = 0
    scale: Number = 1.0
    strength: Number = 1.0
    extensions: TextureInfoExtensions = TextureInfoExtensions()


class MetallicRoughness(Object, frozen=True):
    base_color_factor: Vec4 = (1.0, 1.0, 1.0, 1.0)
    base_color_texture: TextureInfo | None = None
    metallic_factor: Number = 1.0
    roughness_factor: Number = 1.0
    metallic_roughness_texture: TextureInfo | None = None


class EmissiveStrength(Object, frozen=True):
    emissive_strength: Number = 1.0


class SpecularGlossiness(Object, frozen=True):
    diffuse_factor: Vec4 = (1.0, 1.0, 1.0, 1.0)
    diffuse_texture: TextureInfo | None = None
    specular_factor: Vec3 = (1.0, 1.0, 1.0)
    glossiness_factor: Number = 1.0
    specular_glossiness_texture: TextureInfo | None = None


class Ior(Object, frozen=True):
    ior: Number = 1.5


class Specular(Object, frozen=True):
    specular_factor: Number = 1.0
    specular_texture: TextureInfo | None = None
    specular_color_factor: Vec3 = (1.0, 1.0, 1.0)
    specular_color_texture: TextureInfo | None = None


class Transmission(Object, frozen=True):
    transmission_factor: Number = 0.0
    transmission_texture: TextureInfo | None = None


class Volume(Object, frozen=True):
    thickness_factor: Number = 0.0
    thickness_texture: TextureInfo | None = None
    attenuation_distance: float = math.inf
    attenuation_color: Vec3 = (1.0, 1.0, 1.0)


class Dispersion(Object, frozen=True):
    dispersion: Number = 0.0


class Clearcoat(Object, frozen=True):
    clearcoat_factor: Number = 0.0
    clearcoat_texture: TextureInfo | None = None
    clearcoat_roughness_factor: Number = 0.0
    clearcoat_roughness_texture: TextureInfo | None = None
    clearcoat_normal_texture: TextureInfo | None = None


class Sheen(Object, frozen=True):
    sheen_color_factor: Vec3 = (0.0, 0.0, 0.0)
    sheen_color_texture: TextureInfo | None = None
    sheen_roughness_factor: Number = 0.0
    sheen_roughness_texture: TextureInfo | None = None


class Anisotropy(Object, frozen=True):
    anisotropy_strength: Number = 0.0
    anisotropy_rotation: Number = 0.0
    anisotropy_texture: TextureInfo | None = None


class Iridescence(Object, frozen=True):
    iridescence_factor: Number = 0.0
    iridescence_texture: TextureInfo | None = None
    iridescence_ior: Number = 1.3
    iridescence_thickness_minimum: Number = 100.0
    iridescence_thickness_maximum: Number = 400.0
    iridescence_thickness_texture: TextureInfo | None = None


class DiffuseTransmission(Object, frozen=True):
    diffuse_transmission_factor: Number = 0.0
    diffuse_transmission_texture: TextureInfo | None = None
    diffuse_transmission_color_factor: Vec3 = (1.0, 1.0, 1.0)
    diffuse_transmission_color_texture: TextureInfo | None = None


class MaterialExtensions(Object, frozen=True, rename=lambda name: f"KHR_materials_{name}"):
    unlit: dict[str, Any] | None = None
    glossy: SpecularGlossiness | None = field(
        name="KHR_materials_pbrSpecularGlossiness", default=None
    )
    emissive_strength: EmissiveStrength = EmissiveStrength()
    ior: Ior = Ior()
    specular: Specular = Specular()
    transmission: Transmission = Transmission()
    volume: Volume = Volume()
    dispersion: Dispersion = Dispersion()
    clearcoat: Clearcoat = Clearcoat()
    sheen: Sheen = Sheen()
    anisotropy: Anisotropy = Anisotropy()
    iridescence: Iridescence = Iridescence()
    diffuse_transmission: DiffuseTransmission = DiffuseTransmission()


class Material(Object, frozen=True):
    name: str | None = None
    pbr_metallic_roughness: MetallicRoughness = MetallicRoughness()
    normal_texture: TextureInfo | None = None
    occlusion_texture: TextureInfo | None = None
    emissive_texture: TextureInfo | None = None
    emissive_factor: Vec3 = (0.0, 0.0, 0.0)
    alpha_mode: Literal["OPAQUE", "MASK", "BLEND"] = "OPAQUE"
    alpha_cutoff: Number = 0.5
    double_sided: bool = False
    extensions: MaterialExtensions = MaterialExtensions()
