"""What OBJ, PLY and STL have in common: no hierarchy, few materials, and trimesh as the parser."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import zip_longest

import mapbox_earcut
import numpy as np

from viewer.colour import linear_from_srgb
from viewer.formats.decoding.quiet import mute_logger
from viewer.formats.decoding.request import decoding
from viewer.formats.models.files import Reading, quoted
from viewer.formats.models.geometry import build_mesh, fan_triangles, wound_like_normals
from viewer.formats.models.model import Material, Mesh, Model, Node, Part

CLAY = Material((0.6, 0.6, 0.6, 1.0), metallic=0.0, roughness=0.5, double_sided=True)
"""For a surface of which nothing is known. These formats do not say that back faces are hidden."""
PAINTED = replace(CLAY, base_colour=(1.0, 1.0, 1.0, 1.0), roughness=0.8)
"""For a surface whose colour comes from its vertices or a texture."""


@contextmanager
def parsing(file_format: str) -> Iterator[None]:
    mute_logger("trimesh")
    with decoding(file_format), warnings.catch_warnings(action="ignore"):
        yield


def linear_colours(stored: np.ndarray) -> np.ndarray:
    """Vertex colours are sRGB: integers over their type's range, or floats up to 1 or 255."""
    white = 65535 if stored.dtype.itemsize == 2 and stored.dtype.kind == "u" else 255
    if stored.dtype.kind == "f" and not (stored > 2).any():
        white = 1
    colours = np.clip(stored.astype(np.float32) / white, 0, 1)
    colours[:, :3] = linear_from_srgb(colours[:, :3])
    return colours


def from_top(uv: np.ndarray) -> np.ndarray:
    """These formats count v from the bottom of the texture."""
    return np.column_stack([uv[:, 0], 1 - uv[:, 1] if uv.shape[1] > 1 else np.ones(len(uv))])


def plain_mesh(
    reading: Reading,
    positions: np.ndarray,
    polygons: np.ndarray | None,
    material: Material,
    attributes: dict[str, np.ndarray],
) -> Mesh | None:
    """Polygons are (m, k) vertex numbers. With none, it is a point cloud."""
    if polygons is None:
        if "colour" in attributes:  # A scan's colours have the light in them already.
            material = replace(material, unlit=True)
        points = np.arange(len(positions))[:, None]
        return build_mesh(reading, positions, points, material, attributes)
    mesh = build_mesh(reading, positions, triangulated(positions, polygons), material, attributes)
    if mesh and "normal" in mesh.attributes:
        wound = wound_like_normals(mesh.positions, mesh.elements, mesh.attributes["normal"])
        return replace(mesh, elements=np.ascontiguousarray(wound))
    return mesh


def plain_model(
    reading: Reading, file_format: str, meshes: list[Mesh | None], names: Sequence[str] = ()
) -> Model:
    """Meshes of one name make one node."""
    numbers: dict[str, int] = {}
    parts = tuple(
        Part(mesh, np.eye(4), numbers.setdefault(name or reading.path.stem, len(numbers)))
        for mesh, name in zip_longest(meshes, names)
        if mesh
    )
    nodes = tuple(Node(quoted(name)) for name in numbers)
    return Model(reading.path.name, parts, file_format=file_format, nodes=nodes)


def triangulated(positions: np.ndarray, polygons: np.ndarray) -> np.ndarray:
    """Fans, except for polygons whose fan would fold over: those have their ears clipped."""
    if polygons.shape[1] <= 3 or polygons.min() < 0 or polygons.max() >= len(positions):
        return fan_triangles(polygons)  # `build_mesh` says what is wrong with the indices.
    spokes = positions[polygons].astype(np.float64) - positions[polygons[:, :1]]
    areas = np.cross(spokes[:, 1:-1], spokes[:, 2:])
    normals = areas.sum(axis=1)
    folds = (np.einsum("mki,mi->mk", areas, normals) < 0).any(axis=1) & np.isfinite(normals).all(1)
    ring_ends = np.array([polygons.shape[1]], np.uint32)
    triangles = [fan_triangles(polygons[~folds])]
    for index in np.flatnonzero(folds):
        # Seen along the normal's largest axis, from the side where it winds anticlockwise.
        axis = np.abs(normals[index]).argmax()
        flat = spokes[index][:, [(axis + 1) % 3, (axis + 2) % 3]] * (
            np.sign(normals[index, axis]),
            1,
        )
        ears = mapbox_earcut.triangulate_float64(np.ascontiguousarray(flat), ring_ends)
        triangles.append(polygons[index, ears].reshape(-1, 3))
    return np.concatenate(triangles)
