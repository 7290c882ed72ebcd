"""Rays against a mesh, cast by the shader that traces a model's paths."""

from typing import NamedTuple

import numpy as np

from tools.texels import Texels
from viewer.gpu.device import Device, read_pixels
from viewer.sources.model.paths.hierarchy import build_hierarchy
from viewer.sources.model.paths.tables import record_table

_RAYS_IN_ROW, _FAR_M = 512, 1e6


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
        at = (corners["lightmap_uv"] * mesh.lightmap_size).astype(np.float32)
        self._at = at[:, 0].copy(), at[:, 1] - at[:, 0], at[:, 2] - at[:, 0]
        records, self._defines = record_table(build_hierarchy(positions, np.zeros(len(positions))))
        self._device = Device()
        with self._device.active():
            self._records = self._device.texture(records.shape[1::-1], 4, records, "u4")

    def trace(self, origins: np.ndarray, directions: np.ndarray) -> Hits:
        found = self._cast(origins, directions, np.full(len(origins), _FAR_M), any_will_do=False)
        triangle = np.maximum(found[:, 3], 0).astype(int)
        corner, first, second = (part.take(triangle, axis=0) for part in self._at)
        x, y = (corner + found[:, :1] * first + found[:, 1:2] * second).astype(int).T
        return Hits(found[:, 3] < 0, found[:, 2] < 0, np.abs(found[:, 2]), self._atlas[y, x])

    def is_clear(
        self, origins: np.ndarray, directions: np.ndarray, wanted: np.ndarray, reach_m: np.ndarray
    ) -> np.ndarray:
        """Whether each ray gets as far as `reach_m`. Those not `wanted` are not traced."""
        clear, rays = np.zeros(len(origins), bool), np.flatnonzero(wanted)
        if len(rays):
            starts, aims = (part.take(rays, axis=0) for part in (origins, directions))
            clear[rays] = self._cast(starts, aims, reach_m[rays], any_will_do=True)[:, 3] < 0
        return clear

    def _cast(
        self, origins: np.ndarray, directions: np.ndarray, reach_m: np.ndarray, *, any_will_do: bool
    ) -> np.ndarray:
        device, count = self._device, len(origins)
        rays = np.zeros((2, count + -count % _RAYS_IN_ROW, 4), np.float32)
        rays[0, :count, :3], rays[0, :count, 3], rays[1, :count, :3] = origins, reach_m, directions
        with device.active():
            starts, aims = (device.table(None, each.reshape(-1, _RAYS_IN_ROW, 4)) for each in rays)
            target = device.target(None, starts.size)
            defines = self._defines | {"ANY_WILL_DO": any_will_do}
            program = device.program("samples/scenes/cast.frag", **defines)
            device.draw(program, target, records=self._records, origins=starts, directions=aims)
            found = read_pixels(target.texture)[::-1].reshape(-1, 4)[:count]
            device.free(starts, aims, target)
        return found


def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", a, b)
