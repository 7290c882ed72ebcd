"""Where the camera starts: in front of the whole model, or at one of the file's own cameras."""

import math
from dataclasses import replace

import numpy as np

from viewer.formats.models.animation import Clip
from viewer.formats.models.geometry import extent
from viewer.formats.models.model import Viewpoint
from viewer.sources.camera import Point, Pose
from viewer.sources.model.placement import Parts, Placement

_FOV_DEG = 35.0
_MARGIN = 1.2
_WIDEST_ASPECT = 16 / 9
_MAX_VERTICES = 4_000_000
"""Past this, the corners of each part's box stand in for its vertices."""
_FEWEST_MOMENTS, _MOST_MOMENTS = 6, 48
_BOX_TRIANGLES, _TURNED_LEVELS = 12, 32
_STAGE_WIDTH = 1.5
"""Times that of what stands on it, each way."""


def outline(parts: Parts, clip: Clip, up: str, among: np.ndarray | bool = True) -> np.ndarray:
    """Points in the world whose hull holds the model throughout its motion."""
    times_s = np.zeros(1)
    if clip.duration_s:
        work = sum(len(mesh.positions) for mesh in parts.meshes) + 20 * len(parts.mesh_numbers)
        count = min(max(_MAX_VERTICES // 4 // work, _FEWEST_MOMENTS), _MOST_MOMENTS)
        # Motion turns at its keys. Between them, uneven steps keep out of step with any cycle.
        keys_s = np.unique(np.concatenate([track.times_s for track in clip.tracks]))
        chosen = np.unique(np.linspace(0, len(keys_s) - 1, count // 2).astype(int))
        between = np.arange(count - len(chosen)) * (math.sqrt(5) - 1) / 2 % 1
        times_s = np.concatenate([keys_s[chosen], between * clip.duration_s])
    most = _MAX_VERTICES // len(times_s)
    points = np.concatenate([Placement(parts, clip, t, up).outline(most, among) for t in times_s])
    return points if len(points) else np.zeros((1, 3))


def subject(parts: Parts, clip: Clip, up: str, whole: np.ndarray) -> np.ndarray:
    """The outline `whole`, less a sky dome or a wide blank floor: those are only the stage."""
    placement = Placement(parts, clip, 0.0, up)
    if placement.is_dome.any():
        spans = np.ptp(placement.boxes, axis=1).max(axis=1)
        return outline(parts, clip, up, spans <= spans[placement.is_dome].max() / 4)
    is_blank = np.array(
        [
            len(mesh.elements) <= _BOX_TRIANGLES and not mesh.material.textures
            for mesh in parts.meshes
        ]
    )
    is_stage = placement.is_floor & is_blank[parts.mesh_numbers]
    if is_stage.sum() != 1 or len(is_stage) == 1:
        return whole
    rest = outline(parts, clip, up, ~is_stage)
    is_wide = np.ptp(whole, axis=0)[::2] > _STAGE_WIDTH * np.ptp(rest, axis=0)[::2]
    return rest if is_wide.all() and np.ptp(rest, axis=0).any() else whole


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


def all_around(points: np.ndarray) -> np.ndarray:
    """Points whose hull holds these as they turn about the vertical through their middle."""
    centre, (low, high) = bounding_sphere(points)[0], extent(points)
    reaches = np.hypot(*(points - centre)[:, ::2].T)
    levels = np.rint((points[:, 1] - low[1]) / max(high[1] - low[1], 1e-300) * _TURNED_LEVELS)
    widest = np.zeros(_TURNED_LEVELS + 1)
    np.maximum.at(widest, levels.astype(int), reaches)
    angles = np.linspace(0, 2 * math.pi, 48, endpoint=False)[:, None]
    heights = np.linspace(low[1], high[1], len(widest)) - centre[1]
    rings = np.broadcast_arrays(widest * np.cos(angles), heights, widest * np.sin(angles))
    return np.stack(rings, axis=-1).reshape(-1, 3) + centre


def turned(pose: Pose, centre: np.ndarray, angle_deg: float) -> Pose:
    """Carried round the vertical through `centre`, to its left."""
    if not angle_deg:
        return pose
    cos, sin = math.cos(math.radians(angle_deg)), math.sin(math.radians(angle_deg))
    x, y, z = pose.position - centre
    position = _point(centre + np.array([cos * x - sin * z, y, sin * x + cos * z]))
    return replace(pose, position=position, yaw_deg=pose.yaw_deg + angle_deg)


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


def _point(vector: np.ndarray) -> Point:
    x, y, z = map(float, vector)
    return x, y, z
