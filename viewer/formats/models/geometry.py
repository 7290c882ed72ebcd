"""From a reader's arrays to a mesh that is safe to draw."""

from dataclasses import replace

import numpy as np

from viewer.formats.decoding.request import UnreadableError
from viewer.formats.models.files import Reading
from viewer.formats.models.model import Material, Mesh

Y_UP_FROM_Z_UP = np.array([(1, 0, 0, 0), (0, 0, -1, 0), (0, 1, 0, 0), (0, 0, 0, 1)], float)
_MAX_ATTRIBUTE = 1e12


def build_mesh(
    reading: Reading,
    positions: np.ndarray,
    elements: np.ndarray,
    material: Material,
    attributes: dict[str, np.ndarray],
) -> Mesh | None:
    """Drop what cannot be drawn and what is not used. None if that leaves nothing."""
    if not elements.size:
        return None
    if elements.min() < 0 or elements.max() >= len(positions):
        raise UnreadableError(f"an index points outside the mesh's {len(positions)} vertices")
    for name, values in attributes.items():
        if len(values) != len(positions):
            raise UnreadableError(f"{len(positions)} vertices have {len(values)} values of {name}")
    if not np.isfinite(positions).all():
        reading.warn("faces with coordinates that are not finite are left out")
        elements = elements[np.isfinite(positions).all(axis=1)[elements].all(axis=1)]
        if not elements.size:
            return None
    is_used = np.zeros(len(positions), bool)
    is_used[elements] = True
    kept = None if is_used.all() else is_used
    if kept is not None:
        elements = (np.cumsum(kept) - 1)[elements]
    elements = np.ascontiguousarray(elements, np.uint32)
    stored, local_from_stored, attributes = _vertices(positions, attributes, elements, kept)
    return Mesh(stored, local_from_stored, elements, material, attributes, kept=kept)


def reshaped(mesh: Mesh, positions: np.ndarray, attributes: dict[str, np.ndarray]) -> Mesh:
    """The mesh with other values in the arrays that it was built from."""
    positions = np.where(np.abs(positions) < 1e100, positions, 0)
    stored, local_from_stored, moved = _vertices(positions, attributes, mesh.elements, mesh.kept)
    moved = {name: moved.get(name, values) for name, values in mesh.attributes.items()}
    return replace(mesh, positions=stored, local_from_stored=local_from_stored, attributes=moved)


def _vertices(
    positions: np.ndarray,
    attributes: dict[str, np.ndarray],
    elements: np.ndarray,
    kept: np.ndarray | None,
) -> tuple[np.ndarray, np.ndarray, dict[str, np.ndarray]]:
    rows = slice(None) if kept is None else kept
    stored, local_from_stored = _in_unit_cube(positions[rows])
    attributes = {name: _tame(values[rows]) for name, values in attributes.items()}
    if "colour" in attributes:
        attributes["colour"] = _with_alpha(attributes["colour"])
    _repair_normals(stored, elements, attributes)
    return stored, local_from_stored, attributes


def fan_triangles(polygons: np.ndarray) -> np.ndarray:
    """(m, k) corners to (m × (k - 2), 3)."""
    second = np.arange(1, polygons.shape[1] - 1)
    return polygons[:, np.stack([0 * second, second, second + 1], axis=1)].reshape(-1, 3)


def wound_like_normals(
    positions: np.ndarray, triangles: np.ndarray, normals: np.ndarray
) -> np.ndarray:
    """Outside glTF, winding is often careless, and it is the normals that say which side is out."""
    agreement = (_face_normals(positions, triangles) * normals[triangles].sum(axis=1)).sum(axis=1)
    return np.where(agreement[:, None] < 0, triangles[:, ::-1], triangles)


def normal_matrix(matrices: np.ndarray) -> np.ndarray:
    """For (..., 3, 3): the inverse transpose up to a positive factor, even of a flattening."""
    largest = np.abs(matrices).max(axis=(-2, -1), keepdims=True)
    rows = matrices / np.where(largest > 0, largest, 1)
    cofactors = np.cross(rows[..., [1, 2, 0], :], rows[..., [2, 0, 1], :])
    largest = np.abs(cofactors).max(axis=(-2, -1), keepdims=True)
    sign = np.where(is_mirrored(rows), -1, 1)[..., None, None]
    return sign * cofactors / np.where(largest > 0, largest, 1)


def composed(translation: np.ndarray, rotation: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """(n, 4, 4) matrices that scale, turn by a quaternion (x, y, z, w), and move."""
    quaternion = unit(rotation)[:, None]
    axis, cosine = quaternion[..., :3], quaternion[..., 3:]
    swing = 2 * np.cross(axis, np.eye(3))
    matrices = np.zeros((len(rotation), 4, 4))
    matrices[:, :3, :3] = (np.eye(3) + cosine * swing + np.cross(axis, swing)) * scale[..., None]
    matrices[:, 3, :3], matrices[:, 3, 3] = translation, 1
    return matrices


def is_mirrored(matrices: np.ndarray) -> np.ndarray:
    return np.linalg.slogdet(matrices[..., :3, :3]).sign < 0


def unit(vectors: np.ndarray) -> np.ndarray:
    """Zero stays zero."""
    lengths = np.sqrt(np.einsum("...i,...i", vectors, vectors))[..., None]
    return vectors / np.where(lengths > 0, lengths, 1)


def extent(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The box around (n, 3) points. Column by column is many times faster than `axis=0`."""
    low, high = np.array([(column.min(), column.max()) for column in points.T], np.float64).T
    return low, high


def _in_unit_cube(positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    low, high = extent(positions)
    centre, half_side = (low + high) / 2, float((high - low).max()) / 2 or 1.0
    local_from_stored = np.diag([half_side, half_side, half_side, 1.0])
    local_from_stored[3, :3] = centre
    return np.ascontiguousarray((positions - centre) / half_side, np.float32), local_from_stored


def _tame(values: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(np.where(np.abs(values) < _MAX_ATTRIBUTE, values, 0), np.float32)


def _with_alpha(colours: np.ndarray) -> np.ndarray:
    rgba = np.ones((len(colours), 4), np.float32)
    rgba[:, : colours.shape[1]] = np.clip(colours, 0, 1)
    return rgba


def _face_normals(positions: np.ndarray, triangles: np.ndarray) -> np.ndarray:
    first, second, third = (positions[corner] for corner in triangles.T)
    return np.cross(second - first, third - first)


def _repair_normals(
    positions: np.ndarray, elements: np.ndarray, attributes: dict[str, np.ndarray]
) -> None:
    """Exporters write zeros for normals and tangents that they do not know."""
    if "tangent" in attributes and not attributes["tangent"][:, :3].any():
        del attributes["tangent"]
    if "normal" not in attributes or not attributes["normal"].any():
        attributes.pop("normal", None)
        attributes.pop("tangent", None)
        return
    normals = attributes["normal"] = unit(attributes["normal"])
    is_missing = (normals == 0).sum(axis=1) == 3
    if is_missing.any() and elements.shape[1] == 3:
        touching = elements[is_missing[elements].any(axis=1)]
        sums = np.zeros_like(normals)
        np.add.at(sums, touching, _face_normals(positions, touching)[:, None])
        normals[is_missing] = unit(sums[is_missing])
