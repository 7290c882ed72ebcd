"""A posed model as one list of triangles, around its centre and in units of its radius."""

from collections.abc import Iterator
from enum import IntFlag

import numpy as np

from viewer.formats.models.geometry import unit
from viewer.formats.models.model import Mesh
from viewer.records import record
from viewer.sources.model.looks import Look
from viewer.sources.model.placement import Placement
from viewer.sources.model.surfaces import vertex_values

MAX_TRIANGLES = 4_000_000
"""With their nodes they must be numbered in 23 bits."""
_DECAL_LIFT = 1e-5
"""So that a ray meets a decal before the surface in whose plane it lies."""


class Flag(IntFlag):
    """As shaders/samples/model/paths/rays.glsl numbers them."""

    BACK_UNSEEN = 1
    """The camera sees through its back. Light does not pass."""
    NO_BACK = 2
    VEIL = 4
    """Some light may pass straight through."""
    BACKDROP = 8
    """Only the camera meets it."""


@record(eq=False)
class Triangles:
    corners: np.ndarray
    """(n, 3, 3) float32, anticlockwise from the front."""
    flags: np.ndarray
    looks: np.ndarray
    """Each one's mesh, by its number."""
    attributes: dict[str, np.ndarray]
    """(n, 3, 4) float32: `normal`, and those of `uv`, `tangent` and `colour` that any has."""


def uv_sets(look: Look) -> list[int]:
    """The two at most that are kept. The most important textures choose them."""
    return list(dict.fromkeys(texture.uv_set for texture in look.textures.values()))[:2]


def triangle_count(placement: Placement) -> int:
    counts = np.array([len(m.elements) * (m.corner_count == 3) for m in placement.parts.meshes])
    return int(counts[placement.parts.mesh_numbers[placement.is_shown]].sum())


def flatten(
    placement: Placement, looks: list[Look], centre: np.ndarray, radius: float
) -> Triangles:
    count, start = triangle_count(placement), 0
    corners, attributes = np.empty((count, 3, 3), np.float32), {}
    flags, numbers = np.empty(count, np.uint32), np.empty(count, np.int32)
    for number, parts in _groups(placement):
        look = looks[number]
        mesh = placement.reshaped.get(look.mesh, look.mesh)
        elements = mesh.elements[:, ::-1] if placement.is_mirrored[parts[0]] else mesh.elements
        matrices = placement.world_from_stored[parts]
        placed = (mesh.positions @ matrices[:, :3, :3] + (matrices[:, 3:, :3] - centre)) / radius
        own = placed[:, elements]
        edges = own[:, :, 1:] - own[:, :, :1]
        faces = unit(np.cross(edges[:, :, 0], edges[:, :, 1]))[:, :, None]
        if look.is_decal:
            own = own + faces * (_DECAL_LIFT * (1 + number / len(looks) * 4))
        rows = slice(start, start := start + len(parts) * len(elements))
        corners[rows], numbers[rows] = own.reshape(-1, 3, 3), number
        flags[rows] = _flags(look, placement.is_dome[parts[0]])
        for name, values in _attributes(placement, look, mesh, parts, elements, edges, faces):
            if name not in attributes:
                attributes[name] = np.ones((count, 3, 4), np.float32)
            attributes[name][rows].reshape(len(parts), -1, 3, 4)[..., : values.shape[-1]] = values
    return Triangles(corners, flags, numbers, attributes)


def _groups(placement: Placement) -> Iterator[tuple[int, np.ndarray]]:
    """Parts that have the same mesh of triangles, and are treated alike."""
    shown = np.flatnonzero(placement.is_shown)
    kinds = (4 * placement.parts.mesh_numbers + 2 * placement.is_dome + placement.is_mirrored)[
        shown
    ]
    order = np.argsort(kinds, kind="stable")
    found, starts = np.unique(kinds[order], return_index=True)
    for kind, parts in zip(found, np.split(shown[order], starts[1:]), strict=False):
        if placement.parts.meshes[kind // 4].corner_count == 3:
            yield int(kind // 4), parts


def _flags(look: Look, is_dome: bool) -> Flag:
    flags, material = Flag(0), look.material
    if look.transmits or look.is_layered or material.alpha_mode == "MASK":
        flags |= Flag.VEIL
    if not look.two_sided:
        is_sheet = (look.transmits or look.is_layered) and not look.has_volume
        flags |= Flag.BACK_UNSEEN | (Flag.NO_BACK if is_sheet else 0)
    is_painted = not look.is_lit or ("base" in look.textures and not any(material.emission))
    return flags | Flag.BACKDROP if is_dome and is_painted else flags


def _attributes(
    placement: Placement,
    look: Look,
    mesh: Mesh,
    parts: np.ndarray,
    elements: np.ndarray,
    edges: np.ndarray,
    faces: np.ndarray,
) -> Iterator[tuple[str, np.ndarray]]:
    """Each is (parts, triangles, 3, components), or can be broadcast to that."""
    given = mesh.attributes
    if "normal" in given:
        turned = given["normal"] @ placement.normal_matrices[parts, :3, :3]
        yield "normal", unit(turned)[:, elements]
    else:
        yield "normal", faces
    if sets := uv_sets(look):
        yield "uv", np.hstack([given[f"uv{number}"] for number in sets])[elements]
    if "colour" in given:
        yield "colour", given["colour"][elements]
    if not (look.is_lit and look.material.needs_tangents):
        return
    if "tangent" in given:
        along_u = unit(given["tangent"][:, :3] @ placement.world_from_stored[parts, :3, :3])
        is_left = (given["tangent"][:, 3:] < 0) != placement.is_mirrored[parts, None, None]
        yield "tangent", np.concatenate([along_u, 1 - 2.0 * is_left], axis=-1)[:, elements]
    elif look.tangent_mapping:
        uv = vertex_values(mesh, look.tangent_mapping)[elements].astype(float)
        (u1, v1), (u2, v2) = (uv[:, 1:] - uv[:, :1]).transpose(1, 2, 0)[..., None]
        turn = np.sign(u1 * v2 - u2 * v1)
        along_u = unit(edges[:, :, 0] * v2 - edges[:, :, 1] * v1) * turn
        # The map's green points up the image, against v.
        handedness = np.broadcast_to(-turn, (*along_u.shape[:2], 1))
        yield "tangent", np.concatenate([along_u, handedness], axis=-1)[:, :, None]
    else:
        yield "tangent", np.cross([1e-3, 1.0, 0.0], faces)
