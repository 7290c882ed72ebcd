"""The decoded model that every reader returns, in glTF's terms. Matrices act on row vectors."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

Colour = tuple[float, float, float]
Wrap = Literal["repeat", "clamp", "mirror"]
Slot = Literal["base", "metal_rough", "normal", "occlusion", "emissive"]
UvTransform = tuple[tuple[float, float], tuple[float, float], tuple[float, float]]
"""Rows: where the u axis, the v axis and the origin go."""

UNCHANGED_UV: UvTransform = ((1.0, 0.0), (0.0, 1.0), (0.0, 0.0))
MAX_LIGHTS = 64
"""What fits in the uniforms that OpenGL 3.3 promises."""


@dataclass(frozen=True, eq=False)
class Bitmap:
    codes: np.ndarray
    """(h, w, 4) uint8, top row first, where v is 0. Alpha is not premultiplied."""


@dataclass(frozen=True)
class Sampler:
    """Filters are OpenGL's numbers, as they are in glTF."""

    magnify: int = 9729
    minify: int = 9987
    wrap: tuple[Wrap, Wrap] = ("repeat", "repeat")


@dataclass(frozen=True)
class Texture:
    bitmap: Bitmap
    sampler: Sampler = Sampler()
    uv_set: int = 0
    uv_transform: UvTransform = UNCHANGED_UV


@dataclass(frozen=True, eq=False)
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


@dataclass(frozen=True, eq=False)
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

    @property
    def corner_count(self) -> int:
        return self.elements.shape[1]


@dataclass(frozen=True, eq=False)
class Part:
    """A mesh at a place. Several parts may share a mesh."""

    mesh: Mesh
    world_from_local: np.ndarray

    @property
    def world_from_stored(self) -> np.ndarray:
        return self.mesh.local_from_stored @ self.world_from_local


@dataclass(frozen=True, eq=False)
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


@dataclass(frozen=True, eq=False)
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


@dataclass(frozen=True, eq=False)
class Model:
    name: str
    parts: tuple[Part, ...]
    lights: tuple[Light, ...] = ()
    cameras: tuple[Viewpoint, ...] = ()
    notices: tuple[str, ...] = ()
    """What the user should know, such as that a texture is missing."""
    metadata: dict[str, str] = field(default_factory=dict)
    file_format: str = ""
