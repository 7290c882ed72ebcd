"""Surfaces as grids of points, and the triangles and lightmap charts that are made of them."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from viewer.records import record

Colour = tuple[float, float, float]
LIGHTMAP_WIDTH = 768
VERTEX = np.dtype(
    [
        ("position", "f4", 3),
        ("normal", "f4", 3),
        ("lightmap_uv", "f4", 2),
        ("surface", "f4", 3),  # metres across and up from the patch's centre, and a seed
        ("albedo", "f4", 3),
        ("finish", "f4", 4),  # gloss, metal, translucency, glow
    ]
)


@record
class Material:
    albedo: Colour
    pattern: str = "plain"
    """The variant of the shader that draws it."""
    gloss: float = 0.0
    metal: float = 0.0
    translucency: float = 0.0
    """The share of the light on a sheet's far side that shows on this one."""
    glow_nits: float = 0.0
    texel_m: float = 0.025


@record
class Patch:
    points: np.ndarray
    """(rows, columns, 3). Seen from the front, columns run to the right and rows run up."""
    material: Material
    holes: tuple[tuple[int, int], ...] = ()
    """The (row, column) of each cell that is left out."""


Part = list[Patch]


class Chart(NamedTuple):
    """A patch's rectangle of the lightmap. Its edges lie on the centres of the outer texels."""

    x: int
    y: int
    width: int
    height: int

    @property
    def texels(self) -> tuple[slice, slice]:
        return slice(self.y, self.y + self.height), slice(self.x, self.x + self.width)


def place(
    part: Part,
    at: ArrayLike = (0, 0, 0),
    yaw_deg: float = 0,
    pitch_deg: float = 0,
    roll_deg: float = 0,
) -> Part:
    """Roll about z, pitch about x, yaw about y, each anticlockwise; then move."""
    rotation = np.eye(3)
    for degrees, (a, b) in ((roll_deg, (0, 1)), (pitch_deg, (1, 2)), (yaw_deg, (2, 0))):
        if degrees:
            cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
            turn = np.eye(3)
            turn[a, a], turn[a, b], turn[b, a], turn[b, b] = cos, sin, -sin, cos
            rotation = rotation @ turn
    return [Patch(patch.points @ rotation + at, patch.material, patch.holes) for patch in part]


def unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.sqrt(np.maximum((vectors * vectors).sum(-1, keepdims=True), 1e-30))


@dataclass(eq=False)
class Geometry:
    """Indexed triangles, grouped by pattern, with a lightmap chart for each patch."""

    vertices: np.ndarray
    triangles: dict[str, np.ndarray]
    starts: np.ndarray
    """Each patch's first vertex, and then the count of all."""
    charts: list[Chart]


class Mesh(Geometry):
    """The geometry that is made of some patches."""

    def __init__(self, patches: Part) -> None:
        self.patches = patches
        counts = [patch.points.size // 3 for patch in patches]
        self.starts = np.concatenate([[0], np.cumsum(counts)])
        self.vertices = np.zeros(self.starts[-1], VERTEX)
        sizes_m = self._shape_vertices()
        self._paint_vertices(counts)

        texel_m = np.array([[patch.material.texel_m] for patch in patches])
        # The odd offset keeps round lengths off the steps, where platforms could disagree.
        texels = np.maximum(np.floor(sizes_m / texel_m + 0.6180339).astype(int), 1) + 1
        self.charts = _pack(np.minimum(texels, LIGHTMAP_WIDTH))
        self.lightmap_size = LIGHTMAP_WIDTH, max(chart.y + chart.height for chart in self.charts)
        charts = np.repeat(np.array(self.charts), counts, axis=0)
        texel = charts[:, :2] + 0.5 + self.vertices["lightmap_uv"] * (charts[:, 2:] - 1)
        self.vertices["lightmap_uv"] = texel / self.lightmap_size

        groups = defaultdict(list)
        for patch, start in zip(patches, self.starts, strict=False):
            grid = _grid_triangles(patch.points.shape[:2], patch.holes)
            groups[patch.material.pattern].append(grid + start)
        self.triangles = {name: np.concatenate(group, dtype="i4") for name, group in groups.items()}

    def _shape_vertices(self) -> np.ndarray:
        """Fill in what follows from the points, and return each patch's width and height."""
        by_shape = defaultdict(list)
        for index, patch in enumerate(self.patches):
            by_shape[patch.points.shape].append(index)
        sizes_m = np.empty((len(self.patches), 2))
        for (rows, columns, _), indices in by_shape.items():
            points = np.stack([self.patches[index].points for index in indices])
            across, up = _arc_lengths(points, 2), _arc_lengths(points, 1)
            along_m = np.stack(np.broadcast_arrays(across[:, None], up[:, :, None]), axis=-1)
            size_m = along_m[:, -1:, -1:]
            sizes_m[indices] = size_m[:, 0, 0]
            block = np.zeros(points.shape[:3], VERTEX)
            block["position"] = points
            block["normal"] = unit(np.cross(_tangents(points, 2), _tangents(points, 1)))
            block["lightmap_uv"] = along_m / size_m
            centred_m = _unrolled(points, along_m - size_m / 2)
            is_wood = np.array([self.patches[i].material.pattern == "wood" for i in indices])
            upright_grain = is_wood & (up[:, -1] > across[:, -1] + 1e-6)
            centred_m[upright_grain] = centred_m[upright_grain][..., ::-1]
            block["surface"][..., :2] = centred_m
            slots = self.starts[indices, None] + np.arange(rows * columns)
            self.vertices[slots.ravel()] = block.ravel()
        return sizes_m

    def _paint_vertices(self, counts: list[int]) -> None:
        materials = [patch.material for patch in self.patches]
        finishes = [(m.gloss, m.metal, m.translucency, m.glow_nits) for m in materials]
        self.vertices["albedo"] = np.repeat([m.albedo for m in materials], counts, axis=0)
        self.vertices["finish"] = np.repeat(finishes, counts, axis=0)
        self.vertices["surface"][:, 2] = np.repeat(np.arange(len(counts)) * 0.618034 % 1, counts)


def _arc_lengths(points: np.ndarray, axis: int) -> np.ndarray:
    """Distance from the first row or column of each grid, averaged over the other axis."""
    steps = np.linalg.norm(np.diff(points, axis=axis), axis=-1).mean(axis=3 - axis)
    return np.concatenate([np.zeros((len(steps), 1)), np.cumsum(steps + 1e-9, axis=1)], axis=1)


def _unrolled(points: np.ndarray, arcs_m: np.ndarray) -> np.ndarray:
    """Coordinates for patterns: `arcs_m`, or a projection where the grid is flat but warped."""
    middle_row, middle_column = points[:, points.shape[1] // 2], points[:, :, points.shape[2] // 2]
    across, up = (unit(line[:, -1] - line[:, 0]) for line in (middle_row, middle_column))
    axes = np.stack([across, up], axis=-1)[:, None]
    offsets = points - points.mean(axis=(1, 2), keepdims=True)
    projected = offsets @ axes
    is_flat = np.abs(projected @ axes.swapaxes(2, 3) - offsets).max(axis=(1, 2, 3)) < 1e-6
    return np.where(is_flat[:, None, None, None], projected, arcs_m)


def _tangents(points: np.ndarray, axis: int) -> np.ndarray:
    """Central differences: a long face outweighs its bevel, and a repeated point makes a crease."""
    points = np.moveaxis(points, axis, 1)
    tangents = np.gradient(points, axis=1)
    closed = np.abs(points[:, 0] - points[:, -1]).max(axis=(1, 2)) < 1e-7
    tangents[closed, 0] = tangents[closed, -1] = tangents[closed, 0] + tangents[closed, -1]
    return np.moveaxis(tangents, 1, axis)


@cache
def _grid_triangles(shape: tuple[int, int], holes: tuple[tuple[int, int], ...]) -> np.ndarray:
    rows, columns = shape
    kept = np.ones((rows - 1, columns - 1), bool)
    for hole in holes:
        kept[hole] = False
    corners = np.arange(rows * columns).reshape(shape)[:-1, :-1][kept]
    return np.add.outer(corners, [0, 1, columns + 1, 0, columns + 1, columns]).reshape(-1, 3)


def _pack(sizes: np.ndarray) -> list[Chart]:
    """Shelves of charts, the tallest first."""
    charts, x, y, shelf_height = {}, 0, 0, 0
    for index in np.argsort(-sizes[:, 1], kind="stable").tolist():
        width, height = sizes[index].tolist()
        if x + width > LIGHTMAP_WIDTH:
            x, y, shelf_height = 0, y + shelf_height, 0
        charts[index] = Chart(x, y, width, height)
        x, shelf_height = x + width, max(shelf_height, height)
    return [charts[index] for index in range(len(sizes))]
