"""Where a model's parts, lamps and cameras are at one time, with y up."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from viewer.formats.models.animation import Clip
from viewer.formats.models.geometry import extent, is_mirrored, normal_matrix
from viewer.formats.models.model import Mesh, Model
from viewer.formats.models.tree import hidden_nodes

_CORNERS = np.array(list(itertools.product((-1, 1), repeat=3)))
_FLOOR_HEIGHT = 0.01
"""Of the model's longest side."""
_DOME_SIZE, _LEAST_DOME_VERTICES = 4.0, 24
"""Times the size of what stands in it. Then the camera that frames that is inside too."""
_UPRIGHT = {
    "y": ((1, 0, 0), (0, 1, 0), (0, 0, 1)),
    "z": ((1, 0, 0), (0, 0, -1), (0, 1, 0)),
    "x": ((0, 1, 0), (-1, 0, 0), (0, 0, 1)),
    "minus_y": ((1, 0, 0), (0, -1, 0), (0, 0, -1)),
    "minus_z": ((1, 0, 0), (0, 0, 1), (0, -1, 0)),
    "minus_x": ((0, -1, 0), (1, 0, 0), (0, 0, 1)),
}
"""For each `scene.up`, where the file's axes go. With z up, -y is the front, as in CAD."""


class Parts:
    """What does not change: the distinct meshes, and which of them each part has."""

    def __init__(self, model: Model) -> None:
        self.model = model
        numbers: dict[Mesh, int] = {}
        self.mesh_numbers = np.array(
            [numbers.setdefault(p.mesh, len(numbers)) for p in model.parts]
        )
        self.meshes = list(numbers)
        self.nodes = np.array([part.node for part in model.parts])
        self.is_hidden = np.zeros(len(model.parts), bool)
        """By the user. It holds for placements that are made afterwards."""
        self.half_sizes = [extent(mesh.positions)[1] for mesh in self.meshes]

    def hide(self, hide: str, only: str) -> None:
        """As the settings of those names say."""
        if self.model.nodes:
            self.is_hidden = hidden_nodes(self.model, hide, only)[self.nodes]

    def by_mesh(self) -> Iterator[tuple[int, np.ndarray]]:
        """Each mesh's number, with its parts."""
        order = np.argsort(self.mesh_numbers, kind="stable")
        return enumerate(np.split(order, np.bincount(self.mesh_numbers).cumsum()[:-1]))

    @cached_property
    def is_sky_like(self) -> np.ndarray:
        """For each mesh: whether it is round, or shows a picture with no need of light."""
        return np.array([_is_sky_like(mesh) for mesh in self.meshes])


def _is_sky_like(mesh: Mesh) -> bool:
    if mesh.corner_count != 3 or mesh.material.unlit or any(mesh.material.emission):
        return mesh.corner_count == 3
    if len(mesh.positions) < _LEAST_DOME_VERTICES:
        return False
    # On a sphere, a point's squared length is a linear function of it.
    points = mesh.positions[:: max(len(mesh.positions) // 500, 1)] @ mesh.local_from_stored[:3, :3]
    points /= max(np.abs(points).max(), 1e-300)
    terms, squares = np.column_stack([points, np.ones(len(points))]), (points**2).sum(axis=1)
    misses = terms @ np.linalg.lstsq(terms, squares)[0] - squares
    return len(np.unique(points, axis=0)) >= _LEAST_DOME_VERTICES and np.abs(misses).mean() < 0.02


class Placement:
    """Its arrays have an entry for each part."""

    def __init__(self, parts: Parts, clip: Clip, time_s: float, up: str) -> None:
        self.parts, moment = parts, parts.model.at(clip, time_s)
        self.reshaped = moment.reshaped
        self._shapes = [moment.reshaped.get(mesh, mesh) for mesh in parts.meshes]
        upright, turn = np.eye(4), np.array(_UPRIGHT[up], float)
        upright[:3, :3] = turn
        self._world_from_local = moment.world_from_local @ upright
        local_from_stored = np.array([shape.local_from_stored for shape in self._shapes])
        self.world_from_stored = local_from_stored[parts.mesh_numbers] @ self._world_from_local
        self.is_shown = self.world_from_stored[:, :3, :3].any(axis=(1, 2)) & ~parts.is_hidden
        """A scale of 0 is how a file hides a node."""
        self.lights = tuple(
            replace(
                light,
                position=None if light.position is None else light.position @ turn,
                direction=light.direction @ turn,
            )
            for light in moment.lights
        )
        self.cameras = tuple(
            replace(c, position=c.position @ turn, forward=c.forward @ turn, up=c.up @ turn)
            for c in moment.cameras
        )

    @cached_property
    def is_mirrored(self) -> np.ndarray:
        return is_mirrored(self.world_from_stored)

    @cached_property
    def normal_matrices(self) -> np.ndarray:
        """The third of `placement` in shaders/samples/model/surface.vert, but for the order."""
        matrices = np.zeros((len(self.is_shown), 4, 4), np.float32)
        matrices[:, :3, :3] = normal_matrix(self.world_from_stored[:, :3, :3])
        scales = np.linalg.norm(self._world_from_local[:, :3, :3], axis=2).mean(axis=1)
        matrices[:, 3, 1] = np.minimum(scales, 1e30)
        matrices[:, 3, 2] = self.parts.nodes
        matrices[:, 3, 3] = np.where(self.is_mirrored, -1, 1)
        return matrices

    @cached_property
    def boxes(self) -> np.ndarray:
        """(parts, 8, 4): the corners of each part's box in the world, with a w of 1."""
        half_sizes = [
            extent(shape.positions)[1] if mesh in self.reshaped else half_size
            for mesh, shape, half_size in zip(
                self.parts.meshes, self._shapes, self.parts.half_sizes, strict=True
            )
        ]
        corners = np.array(half_sizes)[self.parts.mesh_numbers, None] * _CORNERS
        return corners @ self.world_from_stored[:, :3] + self.world_from_stored[:, 3:]

    @cached_property
    def is_floor(self) -> np.ndarray:
        """Whether a part lies flat at the very bottom."""
        shown = self.boxes[self.is_shown, :, :3].reshape(-1, 3)
        if not len(shown):
            return self.is_shown
        level = shown[:, 1].min() + _FLOOR_HEIGHT * np.ptp(shown, axis=0).max()
        return self.is_shown & (self.boxes[..., 1].max(axis=1) <= level)

    @cached_property
    def is_dome(self) -> np.ndarray:
        """Whether a part is a sky: far larger than the rest, which it surrounds, floors apart."""
        low, high = self.boxes[..., :3].min(axis=1), self.boxes[..., :3].max(axis=1)
        sizes = np.where(self.is_shown[:, None], high - low, 0)
        is_large = sizes.max(axis=1) > sizes.max() / _DOME_SIZE
        is_dome = is_large & (sizes.min(axis=1) > 0.2 * sizes.max(axis=1))
        is_inner = self.is_shown & ~is_large
        if not (is_dome.any() and is_inner.any()):
            return np.zeros_like(is_dome)
        least, most = low[is_inner].min(axis=0), high[is_inner].max(axis=0)
        slack = (most - least).max()
        is_dome &= ((low <= least + slack * np.array([-1, 1, -1])) & (high >= most + slack)).all(1)
        if slack * _DOME_SIZE > sizes.max() or not is_dome.any():
            return np.zeros_like(is_dome)
        return is_dome & self.parts.is_sky_like[self.parts.mesh_numbers]

    def outline(self, most_points: int, among: np.ndarray | bool = True) -> np.ndarray:
        """Points whose hull holds what is shown: its vertices, or if too many, its boxes."""
        shown = np.flatnonzero(self.is_shown & among)
        shapes = [self._shapes[number] for number in self.parts.mesh_numbers[shown]]
        if not shapes or len(shapes) > 5000 or sum(len(s.positions) for s in shapes) > most_points:
            return self.boxes[shown, :, :3].reshape(-1, 3)
        placed = zip(shapes, self.world_from_stored[shown], strict=True)
        return np.concatenate([each.positions @ at[:3, :3] + at[3, :3] for each, at in placed])

    def in_view(self, parts: np.ndarray, clip_from_world: np.ndarray) -> np.ndarray:
        """Without those whose boxes lie wholly beyond a side of the view."""
        corners = self.boxes[parts] @ clip_from_world
        across, w = corners[..., :2], corners[..., 3:]
        is_beyond = (across > w).all(axis=1) | (across < -w).all(axis=1)
        return parts[self.is_shown[parts] & ~is_beyond.any(axis=1)]

    def on_screen(self, parts: np.ndarray, clip_from_world: np.ndarray) -> np.ndarray:
        """(2, parts, 3): the least and the most x, y and depth of their boxes, from 0 to 1."""
        corners = self.boxes[parts] @ clip_from_world
        is_ahead = (corners[..., 3:] > 0).all(axis=1)
        with np.errstate(all="ignore"):
            places = 0.5 + 0.5 * corners[..., :3] / corners[..., 3:]
        ends = np.where(is_ahead, places.min(axis=1), 0), np.where(is_ahead, places.max(axis=1), 1)
        return np.clip(ends, 0, 1)
