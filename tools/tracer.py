"""Rays against a mesh, through Embree."""

from typing import NamedTuple

import numpy as np
from embreex import mesh_construction, rtcore_scene  # type: ignore

from tools.texels import Texels


class Hits(NamedTuple):
    escaped: np.ndarray
    from_behind: np.ndarray
    distance_m: np.ndarray
    texel: np.ndarray


class Tracer:
    def __init__(self, texels: Texels) -> None:
        mesh, self._atlas = texels.mesh, texels.atlas
        corners = mesh.vertices[np.concatenate(list(mesh.triangles.values()))]
        is_bulb = corners["finish"][:, 0, 3] > 0  # the light is inside, and must get out
        corners = corners[~is_bulb]
        positions = np.ascontiguousarray(corners["position"])
        self._normals = np.cross(*np.moveaxis(positions[:, 1:] - positions[:, :1], 1, 0))
        at = (corners["lightmap_uv"] * mesh.lightmap_size).astype(np.float32)
        self._at = at[:, 0].copy(), at[:, 1] - at[:, 0], at[:, 2] - at[:, 0]
        self._scene = rtcore_scene.EmbreeScene(robust=True)
        mesh_construction.TriangleMesh(self._scene, positions)

    def trace(self, origins: np.ndarray, directions: np.ndarray) -> Hits:
        found = self._scene.run(_floats(origins), _floats(directions), output=1)
        escaped, triangle = found["primID"] < 0, np.maximum(found["primID"], 0)
        u, v = (np.where(escaped, 0, found[name])[:, None] for name in "uv")
        corner, first, second = (part.take(triangle, axis=0) for part in self._at)
        x, y = (corner + u * first + v * second).astype(int).T
        from_behind = ~escaped & (dot(self._normals.take(triangle, axis=0), directions) > 0)
        return Hits(escaped, from_behind, found["tfar"], self._atlas[y, x])

    def is_clear(
        self, origins: np.ndarray, directions: np.ndarray, wanted: np.ndarray, reach_m: np.ndarray
    ) -> np.ndarray:
        """Whether each ray gets as far as `reach_m`. Those not `wanted` are not traced."""
        clear, rays = np.zeros(len(origins), bool), np.flatnonzero(wanted)
        if len(rays):
            starts, aims = (_floats(part.take(rays, axis=0)) for part in (origins, directions))
            blocker = self._scene.run(starts, aims, dists=_floats(reach_m[rays]), query="OCCLUDED")
            clear[rays] = blocker < 0
        return clear


def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", a, b)


def _floats(values: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(values, dtype=np.float32)
