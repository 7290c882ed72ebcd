"""The decoded model that every reader returns, in glTF's terms. Matrices act on row vectors."""

from collections.abc import Callable
from dataclasses import field
from typing import Literal

import numpy as np

from viewer.formats.models.animation import Clip, chosen_clip, number_of
from viewer.records import record

Colour = tuple[float, float, float]
Wrap = Literal["repeat", "clamp", "mirror"]
Slot = Literal[
    "base",
    "metal_rough",
    "normal",
    "emissive",
    "transmission",
    "specular_colour",
    "gloss",
    "occlusion",
    "thickness",
    "specular",
    "coat",
    "coat_roughness",
    "coat_normal",
    "sheen",
    "sheen_roughness",
    "anisotropy",
    "iridescence",
    "film_thickness",
    "translucency",
    "translucency_colour",
]
"""The most important first."""
SRGB_SLOTS = ("base", "emissive", "specular_colour", "gloss", "sheen", "translucency_colour")
MAX_TEXTURES = 10
"""Of one material. A Mac has 16 texture units, and the lighting takes 6."""
UvTransform = tuple[tuple[float, float], tuple[float, float], tuple[float, float]]
"""Rows: where the u axis, the v axis and the origin go."""

UNCHANGED_UV: UvTransform = ((1.0, 0.0), (0.0, 1.0), (0.0, 0.0))
MAX_LIGHTS = 64
"""What fits in a shader's uniforms."""


@record(eq=False)
class Bitmap:
    codes: np.ndarray
    """(h, w, 4) uint8, top row first, where v is 0. Alpha is not premultiplied."""


@record
class Sampler:
    """Filters are OpenGL's numbers, as they are in glTF."""

    magnify: int = 9729
    minify: int = 9987
    wrap: tuple[Wrap, Wrap] = ("repeat", "repeat")


@record
class Texture:
    bitmap: Bitmap
    sampler: Sampler = Sampler()
    uv_set: int = 0
    uv_transform: UvTransform = UNCHANGED_UV

    @property
    def mapping(self) -> tuple[int, UvTransform]:
        return self.uv_set, self.uv_transform


@record(eq=False)
class Material:
    base_colour: tuple[float, float, float, float] = (1.0, 1.0, 1.0, 1.0)
    metallic: float = 1.0
    roughness: float = 1.0
    emission: Colour = (0.0, 0.0, 0.0)
    normal_scale: float = 1.0
    occlusion_strength: float = 1.0
    textures: dict[Slot, Texture] = field(default_factory=dict)
    alpha_mode: Literal["OPAQUE", "MASK", "BLEND"] = "OPAQUE"
    alpha_cutoff: float = 0.5
    double_sided: bool = False
    unlit: bool = False
    ior: float = 1.5
    """0 leaves the reflectance to `specular_colour` alone, as specular-glossiness does."""
    specular: float = 1.0
    specular_colour: Colour = (1.0, 1.0, 1.0)
    transmission: float = 0.0
    thickness: float = 0.0
    """In the mesh's own units. 0 is a thin wall, which does not bend light."""
    attenuation_colour: Colour = (1.0, 1.0, 1.0)
    attenuation_m: float = np.inf
    dispersion: float = 0.0
    """20 over the Abbe number."""
    coat: float = 0.0
    coat_roughness: float = 0.0
    coat_normal_scale: float = 1.0
    sheen: Colour = (0.0, 0.0, 0.0)
    sheen_roughness: float = 0.0
    anisotropy: float = 0.0
    anisotropy_rad: float = 0.0
    iridescence: float = 0.0
    film_ior: float = 1.3
    film_thickness_nm: tuple[float, float] = (100.0, 400.0)
    translucency: float = 0.0
    """glTF's diffuse transmission."""
    translucency_colour: Colour = (1.0, 1.0, 1.0)
    name: str = ""

    @property
    def needs_tangents(self) -> bool:
        return bool(self.anisotropy or self.textures.keys() & {"normal", "coat_normal"})


@record(eq=False)
class Mesh:
    """Vertices with one material. Every vertex is used, and every value is finite."""

    positions: np.ndarray
    """(n, 3) float32 within -1..1, so that neither scale nor place costs precision."""
    local_from_stored: np.ndarray
    """The 4×4 float64 matrix that gives back the file's coordinates."""
    elements: np.ndarray
    """uint32 vertex numbers: (m, 3) for triangles, (m, 2) for lines, (m, 1) for points."""
    material: Material
    attributes: dict[str, np.ndarray]
    """float32, any of: normal (n, 3), tangent (n, 4), colour (n, 4), uv0, uv1... (n, 2)."""
    variants: dict[int, Material] = field(default_factory=dict)
    """Its material in each of the model's variants that changes it."""
    kept: np.ndarray | None = None
    """Which of the file's vertices it has, if not all."""

    @property
    def corner_count(self) -> int:
        return self.elements.shape[1]


@record(eq=False)
class Part:
    """A mesh at a place. Several parts may share a mesh."""

    mesh: Mesh
    world_from_local: np.ndarray
    node: int = 0

    @property
    def world_from_stored(self) -> np.ndarray:
        return self.mesh.local_from_stored @ self.world_from_local


@record
class Node:
    """A named group of parts, and of other nodes."""

    name: str
    parent: int | None = None


@record(eq=False)
class Light:
    colour: np.ndarray
    """Times the intensity: lux for a directional light, candela for the others."""
    position: np.ndarray | None
    """None for a directional light."""
    direction: np.ndarray
    """Where it shines."""
    range_m: float = np.inf
    cone_rad: tuple[float, float] | None = None
    """A spot's inner and outer half angle."""


@record(eq=False)
class Viewpoint:
    """One of the file's cameras."""

    name: str
    position: np.ndarray
    forward: np.ndarray
    up: np.ndarray
    orthographic: bool
    half_height: float
    """Of the view: in metres if orthographic, and otherwise at a distance of 1."""
    aspect: float
    """Width over height, or 0 to take the frame's."""
    depth_range: tuple[float, float]


@record(eq=False)
class Moment:
    """Where a model's pieces are at one time."""

    world_from_local: np.ndarray
    """(parts, 4, 4)."""
    reshaped: dict[Mesh, Mesh]
    """The meshes that skins and morph targets move, each with its present shape."""
    lights: tuple[Light, ...]
    cameras: tuple[Viewpoint, ...]


@record(eq=False)
class Model:
    name: str
    parts: tuple[Part, ...]
    lights: tuple[Light, ...] = ()
    cameras: tuple[Viewpoint, ...] = ()
    notices: tuple[str, ...] = ()
    """What the user should know, such as that a texture is missing."""
    metadata: dict[str, str] = field(default_factory=dict)
    file_format: str = ""
    variants: tuple[str, ...] = ()
    clips: tuple[Clip, ...] = ()
    rig: Callable[[Clip, float], Moment] | None = None
    nodes: tuple[Node, ...] = ()

    def clip(self, choice: str = "") -> Clip:
        """What a value of `scene.clip` plays. One that names nothing is taken as empty."""
        clip = chosen_clip(self.clips, choice)
        return clip or self.clip()

    def camera_index(self, choice: int | str) -> int | None:
        """What a value of `scene.camera` names, if anything."""
        if isinstance(choice, int):
            return choice - 1 if 1 <= choice <= len(self.cameras) else None
        return number_of(choice, [camera.name for camera in self.cameras])

    def duration_s(self, choice: str = "") -> float:
        """Of what a value of `scene.clip` plays. 0 if nothing moves."""
        return self.clip(choice).duration_s

    def at(self, clip: Clip, time_s: float) -> Moment:
        if self.rig and clip.tracks:
            return self.rig(clip, time_s)
        placed = np.array([part.world_from_local for part in self.parts])
        return Moment(placed, {}, self.lights, self.cameras)
