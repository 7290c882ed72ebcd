"""Where the camera starts: in front of the whole model, or at one of the file's own cameras."""

import itertools
import math
from dataclasses import replace

import numpy as np

from viewer.formats.models.geometry import extent
from viewer.formats.models.model import Model, Viewpoint
from viewer.sources.camera import Point, Pose

_FOV_DEG = 35.0
_MARGIN = 1.2
_WIDEST_ASPECT = 16 / 9
_MAX_VERTICES = 4_000_000
"""Past this, the corners of each part's box stand in for its vertices."""


def outline(model: Model) -> np.ndarray:
    """Points in the world whose hull holds the model."""
    meshes = {part.mesh for part in model.parts}
    is_large = sum(len(part.mesh.positions) for part in model.parts) > _MAX_VERTICES
    points = {mesh: _box_corners(mesh.positions) if is_large else mesh.positions for mesh in meshes}
    placed = ((points[part.mesh], part.world_from_stored) for part in model.parts)
    return np.concatenate([each @ matrix[:3, :3] + matrix[3, :3] for each, matrix in placed])


def bounding_sphere(points: np.ndarray) -> tuple[np.ndarray, float]:
    low, high = extent(points)
    centre = (low + high) / 2
    offsets = points - centre
    radius = math.sqrt(np.einsum("ij,ij->i", offsets, offsets).max())
    # The camera's position is a float64 too, and must be able to differ from the centre.
    return centre, max(radius if radius > 1e-100 else 1.0, 1e-10 * np.abs(centre).max())


def framing_pose(points: np.ndarray, centre: np.ndarray, radius: float) -> Pose:
    """All of the model, with a margin, in a frame of any shape."""
    low, high = extent(points)
    pose = Pose((0.0, 0.0, 0.0), *_viewing_angles_deg(high - low), radius, _FOV_DEG)
    right, up, ahead = pose.axes @ (points - centre).T
    right, up = np.abs(right) * _MARGIN, np.abs(up) * _MARGIN
    slope = math.tan(math.radians(_FOV_DEG) / 2)
    fitting = float((np.maximum(up, right / _WIDEST_ASPECT) / slope - ahead).max())
    distance = max(fitting, 1.5 * radius)
    return replace(
        pose,
        position=_point(centre - distance * pose.axes[2]),
        pivot_distance=distance,
        aspect=float((right / (distance + ahead)).max()) / slope,
    )


def viewpoint_pose(viewpoint: Viewpoint, centre: np.ndarray, radius: float) -> Pose:
    """It orbits the point ahead that is level with the model's centre, unless that is too near."""
    offset = centre - viewpoint.position
    distance = max(float(offset @ viewpoint.forward), math.hypot(*offset) / 4, radius / 4)
    slope = viewpoint.half_height / (distance if viewpoint.orthographic else 1)
    fov_deg = 2 * math.degrees(math.atan(slope))
    pose = Pose(_point(viewpoint.position), 0.0, 0.0, distance, fov_deg, viewpoint.aspect)
    return replace(pose, orthographic=viewpoint.orthographic).facing(
        viewpoint.forward, viewpoint.up
    )


def _viewing_angles_deg(size: np.ndarray) -> tuple[float, float]:
    """Yaw and pitch: from the front, and a little from above and the right if it has depth."""
    width, height, depth = size
    if depth <= 0.3 * min(width, height):
        return 0.0, 0.0
    if height <= 0.1 * min(width, depth):
        return 0.0, -50.0
    if width <= 0.1 * min(height, depth):
        return -70.0, -10.0
    return (0.0, -10.0) if depth <= 0.5 * width else (-25.0, -18.0)


def _box_corners(points: np.ndarray) -> np.ndarray:
    return np.array(list(itertools.product(*zip(*extent(points), strict=True))))


def _point(vector: np.ndarray) -> Point:
    x, y, z = map(float, vector)
    return x, y, z
