"""The parts of glTF 2.0's JSON that are used, with their types and defaults. msgspec checks them.

An index is typed as such, and `pick` checks it against its list.
"""

import math
from collections.abc import Sequence
from typing import Annotated, Any, Literal, TypeVar

from msgspec import Meta, Struct, field

from viewer.formats.decoding.request import UnreadableError
from viewer.formats.models.codecs import DECODERS, MeshoptFilter, MeshoptMode

Item = TypeVar("Item")
Index = Annotated[int, Meta(ge=0, le=2**53)]
Number = Annotated[float, Meta(ge=-1e100, le=1e100)]
Vec2 = tuple[Number, Number]
Vec3 = tuple[Number, Number, Number]
Vec4 = tuple[Number, Number, Number, Number]

_MATERIAL_EXTENSIONS = (
    *("anisotropy", "clearcoat", "diffuse_transmission", "dispersion", "emissive_strength", "ior"),
    *("iridescence", "pbrSpecularGlossiness", "sheen", "specular", "transmission", "unlit"),
    *("variants", "volume"),
)
EXTENSIONS = frozenset(
    {
        "EXT_mesh_gpu_instancing",
        "EXT_texture_webp",
        "KHR_lights_punctual",
        "KHR_mesh_quantization",
        "KHR_node_visibility",
        "KHR_texture_transform",
        "KHR_xmp",
        "KHR_xmp_json_ld",
        *(f"KHR_materials_{name}" for name in _MATERIAL_EXTENSIONS),
        *DECODERS,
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


class Span(Object, frozen=True):
    buffer: Index
    byte_length: Index
    byte_offset: Index = 0
    byte_stride: Index = 0


class Meshopt(Span, frozen=True):
    count: Index = 0
    mode: MeshoptMode = "ATTRIBUTES"
    filter: MeshoptFilter = "NONE"


class ViewExtensions(Object, frozen=True):
    meshopt: Meshopt | None = field(name="KHR_meshopt_compression", default=None)
    older_meshopt: Meshopt | None = field(name="EXT_meshopt_compression", default=None)


class BufferView(Span, frozen=True):
    extensions: ViewExtensions = ViewExtensions()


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
    basis: ImageChoice = field(name="KHR_texture_basisu", default=ImageChoice())


class Texture(ImageChoice, frozen=True):
    sampler: Index | None = None
    extensions: TextureExtensions = TextureExtensions()


class Draco(Object, frozen=True):
    buffer_view: Index
    attributes: dict[str, Index]


class VariantMapping(Object, frozen=True):
    material: Index
    variants: tuple[Index, ...] = ()


class Named(Object, frozen=True):
    name: str = ""


class Variants(Object, frozen=True):
    """The document lists the variants, and a primitive maps them to materials."""

    variants: tuple[Named, ...] = ()
    mappings: tuple[VariantMapping, ...] = ()


class PrimitiveExtensions(Object, frozen=True):
    draco: Draco | None = field(name="KHR_draco_mesh_compression", default=None)
    variants: Variants = field(name="KHR_materials_variants", default=Variants())


class Primitive(Object, frozen=True):
    attributes: dict[str, Index]
    indices: Index | None = None
    material: Index | None = None
    mode: Literal[0, 1, 2, 3, 4, 5, 6] = 4
    targets: tuple[dict[str, Index], ...] = ()
    extensions: PrimitiveExtensions = PrimitiveExtensions()


class Mesh(Object, frozen=True):
    name: str | None = None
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


class Instancing(Object, frozen=True):
    attributes: dict[str, Index]


class Visibility(Object, frozen=True):
    visible: bool = True


class NodeExtensions(Object, frozen=True):
    punctual: Lights = field(name="KHR_lights_punctual", default=Lights())
    instancing: Instancing | None = field(name="EXT_mesh_gpu_instancing", default=None)
    visibility: Visibility = field(name="KHR_node_visibility", default=Visibility())


class DocumentExtensions(Object, frozen=True):
    punctual: Lights = field(name="KHR_lights_punctual", default=Lights())
    variants: Variants = field(name="KHR_materials_variants", default=Variants())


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
    extensions: NodeExtensions = NodeExtensions()


class Target(Object, frozen=True):
    path: str
    node: Index | None = None


class Channel(Object, frozen=True):
    sampler: Index
    target: Target


class Keyframes(Object, frozen=True):
    input: Index
    output: Index
    interpolation: Literal["LINEAR", "STEP", "CUBICSPLINE"] = "LINEAR"


class Animation(Object, frozen=True):
    name: str | None = None
    channels: tuple[Channel, ...] = ()
    samplers: tuple[Keyframes, ...] = ()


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
    scene: Index | None = None
    scenes: tuple[Scene, ...] = ()
    nodes: tuple[Node, ...] = ()
    meshes: tuple[Mesh, ...] = ()
    skins: tuple[Skin, ...] = ()
    cameras: tuple[Camera, ...] = ()
    materials: tuple[Any, ...] = ()
    """Their schema is in gltf_material_schema.py."""
    textures: tuple[Texture, ...] = ()
    samplers: tuple[Sampler, ...] = ()
    images: tuple[Image, ...] = ()
    accessors: tuple[Accessor, ...] = ()
    buffer_views: tuple[BufferView, ...] = ()
    buffers: tuple[Buffer, ...] = ()
    animations: tuple[Any, ...] = ()
    """Each is checked alone, so that a damaged one does not cost the model."""
    extensions: DocumentExtensions = DocumentExtensions()
