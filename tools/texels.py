"""The texels of a lightmap as points on the surfaces, and filters that keep within a chart."""

import numpy as np
from scipy import ndimage  # type: ignore

from viewer.sources.scenes.mesh import Mesh, unit

_EDGE_INSET_TEXELS = 0.3


class Texels:
    """Flat arrays, chart after chart."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        counts = [chart.width * chart.height for chart in mesh.charts]
        self.count, self._starts = sum(counts), np.cumsum([0, *counts])
        surfaces = [self._surface(index) for index in range(len(counts))]
        self.position, self.normal, self.across, self.up = (
            np.concatenate(field).astype(np.float32) for field in zip(*surfaces, strict=True)
        )
        self.area_m2 = np.linalg.norm(np.cross(self.across, self.up), axis=1)
        materials = [patch.material for patch in mesh.patches]
        self.albedo = np.repeat([m.albedo for m in materials], counts, axis=0).astype(np.float32)
        self.translucency = np.repeat([m.translucency for m in materials], counts)[:, None]

        indices = np.arange(self.count)
        self.atlas = np.zeros(mesh.lightmap_size[::-1], int)
        """The index of the texel at each place of the lightmap."""
        for index, chart in enumerate(mesh.charts):
            self.atlas[chart.texels] = self._chart_of(indices, index)
        self.far_side = indices.copy()
        """For translucent sheets, the texel on the other side."""
        sides = [index for index, material in enumerate(materials) if material.translucency]
        for pair in zip(sides[::2], sides[1::2], strict=True):
            for near, far in (pair, pair[::-1]):
                facing, behind = self._chart_of(self.far_side, near), self._chart_of(indices, far)
                zoom = np.divide(facing.shape, behind.shape)
                facing[:] = ndimage.zoom(behind[:, ::-1], zoom, order=0, mode="nearest")

    def _chart_of(self, values: np.ndarray, index: int) -> np.ndarray:
        chart, start, end = self.mesh.charts[index], *self._starts[index : index + 2]
        return values[start:end].reshape(chart.height, chart.width, *values.shape[1:])

    def _surface(self, index: int) -> list[np.ndarray]:
        """A chart's positions, normals, and steps from one texel to the next."""
        mesh, chart = self.mesh, self.mesh.charts[index]
        vertices = mesh.vertices[mesh.starts[index] : mesh.starts[index + 1]]
        vertices = vertices.reshape(mesh.patches[index].points.shape[:2])
        at = vertices["lightmap_uv"] * mesh.lightmap_size - chart[:2] - 0.5

        def weights(knots: np.ndarray, count: int) -> np.ndarray:
            # A texel on the very edge would look into the neighbouring surface.
            centres = np.clip(np.arange(count), _EDGE_INSET_TEXELS, count - 1 - _EDGE_INSET_TEXELS)
            return np.stack([np.interp(centres, knots, basis) for basis in np.eye(len(knots))], 1)

        rows, columns = weights(at[:, 0, 1], chart.height), weights(at[0, :, 0], chart.width)
        position, normal = (
            columns @ np.tensordot(rows, vertices[name], 1) for name in ("position", "normal")
        )
        fields = (
            position,
            unit(normal),
            np.gradient(position, axis=1),
            np.gradient(position, axis=0),
        )
        return [field.reshape(-1, 3) for field in fields]

    def blur(self, values: np.ndarray, is_exposed: np.ndarray, sigma_texels: float) -> np.ndarray:
        """Smooth each chart. Buried texels count for nothing, and copy the nearest exposed one."""
        result = np.zeros_like(values)
        for index in range(len(self.mesh.charts)):
            chart, exposed = self._chart_of(values, index), self._chart_of(is_exposed, index)
            if not exposed.any():
                self._chart_of(result, index)[:] = chart.mean(axis=(0, 1))
                continue
            weighted = np.dstack([chart, np.ones(exposed.shape)]) * exposed[..., None]
            points = self.mesh.patches[index].points
            is_ring = np.allclose(points[:, 0], points[:, -1])
            edges = "nearest", "wrap" if is_ring else "nearest"
            sums = ndimage.gaussian_filter(weighted, sigma_texels, mode=edges, axes=(0, 1))
            if is_ring:
                sums[:, 0] = sums[:, -1] = (sums[:, 0] + sums[:, -1]) / 2
            _, nearest = ndimage.distance_transform_edt(~exposed, return_indices=True)
            sums = sums[tuple(nearest)]
            self._chart_of(result, index)[:] = sums[..., :-1] / sums[..., -1:]
        return result
