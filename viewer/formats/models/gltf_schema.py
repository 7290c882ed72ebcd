"""The parts of glTF 2.0's JSON that are used, with their types and defaults. msgspec checks them.

An index is typed as such, and `pick` checks it against its list.
"""

import math
from collections.abc import Sequence
from typing import Annotated, Any, Literal, TypeVar

from msgspec import Meta, Struct, field

from viewer.formats.request import UnreadableError

Item = TypeVar("Item")
Index = Annotated[int, Meta(ge=0, le=2**53)]
Number = Annotated[float, Meta(ge=-1e100, le=1e100)]
Vec2 = tuple[Number, Number]
Vec3 = tuple[Number, Number, Number]
Vec4 = tuple[Number, Number, Number, Number]

EXTENSIONS = frozenset(
    {
        "EXT_texture_webp",
        "KHR_lights_punctual",
        "KHR_materials_emissive_strength",
        "KHR_materials_unlit",
        "KHR_mesh_quantization",
        "KHR_texture_transform",
    }
)


def pick(items: Sequence[Item], index: int, kind: str) -> Item:
    if index >= len(items):
        raise UnreadableError(f"it refers to {kind} {index}, and has {len(items)} of them")
    return items[index]


class Object(Struct, rename="camel", frozen=True):
    pass


class Buffer(Object, frozen=True):
    byte_length: Index
    uri: str | None = None


class BufferView(Object, frozen=True):
    buffer: Index
    byte_length: Index
    byte_offset: Index = 0
    byte_stride: Index = 0


class SparsePart(Object, frozen=True):
    buffer_view: Index
    byte_offset: Index = 0
    component_type: Literal[5121, 5123, 5125] = 5125


class Sparse(Object, frozen=True):
    count: Index
    indices: SparsePart
    values: SparsePart


class Accessor(Object, frozen=True):
    component_type: Literal[5120, 5121, 5122, 5123, 5125, 5126]
    count: Index
    type: str
    buffer_view: Index | None = None
    byte_offset: Index = 0
    normalized: bool = False
    sparse: Sparse | None = None


class Image(Object, frozen=True):
    uri: str | None = None
    buffer_view: Index | None = None


class Sampler(Object, frozen=True):
    mag_filter: int = 0
    min_filter: int = 0
    wrap_s: int = 0
    wrap_t: int = 0


class ImageChoice(Object, frozen=True):
    source: Index | None = None


class TextureExtensions(Object, frozen=True):
    webp: ImageChoice = field(name="EXT_texture_webp", default=ImageChoice())


class Texture(ImageChoice, frozen=True):
    sampler: Index | None = None
    extensions: TextureExtensions = TextureExtensions()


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


class MaterialExtensions(Object, frozen=True):
    unlit: dict[str, Any] | None = field(name="KHR_materials_unlit", default=None)
    glow: EmissiveStrength = field(
        name="KHR_materials_emissive_strength", default=EmissiveStrength()
    )


class Material(Object, frozen=True):
    pbr_metallic_roughness: MetallicRoughness = MetallicRoughness()
    normal_texture: TextureInfo | None = None
    occlusion_texture: TextureInfo | None = None
    emissive_texture: TextureInfo | None = None
    emissive_factor: Vec3 = (0.0, 0.0, 0.0)
    alpha_mode: Literal["OPAQUE", "MASK", "BLEND"] = "OPAQUE"
    alpha_cutoff: Number = 0.5
    double_sided: bool = False
    extensions: MaterialExtensions = MaterialExtensions()


class Primitive(Object, frozen=True):
    attributes: dict[str, Index]
    indices: Index | None = None
    material: Index | None = None
    mode: Literal[0, 1, 2, 3, 4, 5, 6] = 4
    targets: tuple[dict[str, Index], ...] = ()


class Mesh(Object, frozen=True):
    primitives: tuple[Primitive, ...] = ()
    weights: tuple[Number, ...] = ()


class Skin(Object, frozen=True):
    joints: Annotated[tuple[Index, ...], Meta(min_length=1)]
    inverse_bind_matrices: Index | None = None


class Perspective(Object, frozen=True):
    yfov: Number
    znear: Number = 0.0
    zfar: float = math.inf
    aspect_ratio: Number = 0.0


class Orthographic(Object, frozen=True):
    xmag: Number
    ymag: Number
    znear: Number = 0.0
    zfar: float = math.inf


class Camera(Object, frozen=True):
    type: Literal["perspective", "orthographic"]
    name: str | None = None
    perspective: Perspective | None = None
    orthographic: Orthographic | None = None


class Spot(Object, frozen=True):
    inner_cone_angle: Number = 0.0
    outer_cone_angle: Number = math.pi / 4


class Light(Object, frozen=True):
    type: Literal["directional", "point", "spot"]
    color: Vec3 = (1.0, 1.0, 1.0)
    intensity: Number = 1.0
    range: float | None = None
    spot: Spot = Spot()


class Lights(Object, frozen=True):
    """The document lists the lights, and a node names one."""

    lights: tuple[Light, ...] = ()
    light: Index | None = None


class LightExtensions(Object, frozen=True):
    punctual: Lights = field(name="KHR_lights_punctual", default=Lights())


class Node(Object, frozen=True):
    name: str | None = None
    children: tuple[Index, ...] = ()
    matrix: Annotated[tuple[Number, ...], Meta(min_length=16, max_length=16)] | None = None
    translation: Vec3 = (0.0, 0.0, 0.0)
    rotation: Vec4 = (0.0, 0.0, 0.0, 1.0)
    scale: Vec3 = (1.0, 1.0, 1.0)
    mesh: Index | None = None
    skin: Index | None = None
    camera: Index | None = None
    weights: tuple[Number, ...] = ()
    extensions: LightExtensions = LightExtensions()


class Scene(Object, frozen=True):
    nodes: tuple[Index, ...] = ()


class Asset(Object, frozen=True):
    version: str | float
    min_version: str = "2.0"
    generator: str | None = None
    copyright: str | None = None


class Preamble(Object, frozen=True):
    """What decides whether the rest can be understood."""

    asset: Asset
    extensions_required: tuple[str, ...] = ()
    extensions_used: tuple[str, ...] = ()


class Document(Preamble, frozen=True):
    scene: Index = 0
    scenes: tuple[Scene, ...] = ()
    nodes: tuple[Node, ...] = ()
    meshes: tuple[Mesh, ...] = ()
    skins: tuple[Skin, ...] = ()
    cameras: tuple[Camera, ...] = ()
    materials: tuple[Material, ...] = ()
    textures: tuple[Texture, ...] = ()
    samplers: tuple[Sampler, ...] = ()
    images: tuple[Image, ...] = ()
    accessors: tuple[Accessor, ...] = ()
    buffer_views: tuple[BufferView, ...] = ()
    buffers: tuple[Buffer, ...] = ()
    animations: tuple[Any, ...] = ()
    extensions: LightExtensions = LightExtensions()
