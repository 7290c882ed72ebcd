"""An orbit and fly camera. The world is right-handed with y up; lengths are in metres."""

import math
from dataclasses import astuple, replace

import numpy as np

from viewer.errors import SettingError
from viewer.records import record

Point = tuple[float, float, float]
_MAX_PITCH_DEG = 89.0
_PANORAMA_FOV_DEG = (1.0, 140.0)
_CLOSEST, _FARTHEST = 1e-4, 1e4
"""The limits of a dolly, in radii of the model."""
_NEAR_SHARE, _STATED_NEAR_SHARE = 2e-3, 1e-6
"""The nearest near plane, as a share of the pivot's distance. A file may ask for a nearer one."""


@record
class Pose:
    position: Point
    yaw_deg: float
    """0 looks along -z; more turns to the right."""
    pitch_deg: float
    """More looks up."""
    pivot_distance: float
    """How far ahead lies the point that the camera orbits."""
    fov_deg: float = 55.0
    """The field of view from bottom to top, in a frame at least as wide as `aspect`."""
    aspect: float = 1.0
    """Width over height of what must stay in view. A narrower frame sees more from bottom to top.

    So with 1, `fov_deg` spans the frame's shorter side; with 0, always its height.
    """
    roll_deg: float = 0.0
    """More tips the camera's top to the right."""
    orthographic: bool = False
    """Rays are parallel, and the view is as large as a perspective one is at the pivot."""

    @property
    def axes(self) -> np.ndarray:
        """Rows: right, up and forward."""
        yaw, pitch = math.radians(self.yaw_deg), math.radians(self.pitch_deg)
        right = np.array([math.cos(yaw), 0.0, math.sin(yaw)])
        level = np.array([math.sin(yaw), 0.0, -math.cos(yaw)])
        forward = level * math.cos(pitch) + [0.0, math.sin(pitch), 0.0]
        up, roll = np.cross(right, forward), math.radians(self.roll_deg)
        cos, sin = math.cos(roll), math.sin(roll)
        return np.array([cos * right - sin * up, sin * right + cos * up, forward])

    def facing(self, forward: np.ndarray, up: np.ndarray) -> "Pose":
        """This pose turned to a pair of perpendicular unit vectors."""
        x, y, z = forward
        level = math.hypot(x, z)
        if level < 1e-6:  # Straight up or down, only `up` tells the heading.
            x, _, z = -y * up
        yaw_deg, pitch_deg = math.degrees(math.atan2(x, -z)), math.degrees(math.atan2(y, level))
        upright = replace(self, yaw_deg=yaw_deg, pitch_deg=pitch_deg, roll_deg=0.0)
        rightward, upward, _ = upright.axes @ up
        return replace(upright, roll_deg=math.degrees(math.atan2(rightward, upward)))


class Camera:
    def __init__(
        self,
        home: Pose,
        depth_range: tuple[float, float],
        bounds: tuple[Point, Point] | None = None,
    ) -> None:
        """`bounds` is a box that the camera stays inside, such as a room."""
        self.home = self.pose = home
        self._depth_range = depth_range
        self._bounds = bounds

    @property
    def depth_range(self) -> tuple[float, float]:
        """How far ahead the near and far clip planes are, at the present pose."""
        return self._depth_range

    @property
    def position(self) -> tuple[float, ...]:
        """The pose's fields in order, as numbers."""
        point, *rest = astuple(self.pose)
        return tuple(map(float, (*point, *rest)))

    @position.setter
    def position(self, numbers: tuple[float, ...]) -> None:
        x, y, z, yaw_deg, pitch_deg, distance, fov_deg, aspect, roll_deg, parallel = numbers
        if not (distance > 0 and 0 < fov_deg < 180 and aspect >= 0):
            raise SettingError("view.position has no camera's pivot distance or field of view")
        lens = distance, fov_deg, aspect, roll_deg, bool(parallel)
        self.pose = Pose((x, y, z), yaw_deg, pitch_deg, *lens)

    def reset(self) -> None:
        self.pose = self.home

    def look(self, right_deg: float, up_deg: float) -> None:
        """Turn on the spot."""
        pitch_deg = min(max(self.pose.pitch_deg + up_deg, -_MAX_PITCH_DEG), _MAX_PITCH_DEG)
        self.pose = replace(self.pose, yaw_deg=self.pose.yaw_deg + right_deg, pitch_deg=pitch_deg)

    def orbit(self, right_deg: float, up_deg: float) -> None:
        """Turn, and move so as to keep looking at the pivot."""
        before = self.pose.axes[2]
        self.look(right_deg, up_deg)
        self._move((before - self.pose.axes[2]) * self.pose.pivot_distance)

    def fly(self, right: float, up: float, forward: float) -> None:
        """Move along the camera's own axes, by these multiples of the home pivot distance."""
        self._move(np.array([right, up, forward]) @ self.pose.axes * self.home.pivot_distance)

    def dolly(self, factor: float) -> None:
        """Multiply the distance to the pivot."""
        before, (near, far) = self.pose, self._depth_range
        distance = min(max(before.pivot_distance * factor, 2 * near), far / 2)
        self._move(before.axes[2] * (before.pivot_distance - distance))
        moved = np.subtract(self.pose.position, before.position) @ before.axes[2]
        self.pose = replace(self.pose, pivot_distance=before.pivot_distance - float(moved))

    def clip_from_world(self, frame_size: tuple[int, int]) -> np.ndarray:
        """The view and projection as one matrix for row vectors, which GLSL reads as it is."""
        pose, (near, far) = self.pose, self.depth_range
        view_from_world = np.eye(4)
        view_from_world[:3, :3] = pose.axes.T * (1, 1, -1)
        view_from_world[3, :3] = -np.array(pose.position) @ view_from_world[:3, :3]
        aspect = frame_size[0] / frame_size[1]
        slope = math.tan(math.radians(pose.fov_deg) / 2) * max(pose.aspect / aspect, 1)
        projection = np.diag([1 / (slope * aspect), 1 / slope, 0, 0])
        if pose.orthographic:
            projection /= pose.pivot_distance
            projection[2:, 2:] = [-2 / (far - near), 0], [(far + near) / (near - far), 1]
        else:
            projection[2:, 2:] = (
                [(far + near) / (near - far), -1],
                [2 * far * near / (near - far), 0],
            )
        return view_from_world @ projection

    def _move(self, step: np.ndarray) -> None:
        position = self.pose.position + step
        x, y, z = map(float, np.clip(position, *self._bounds) if self._bounds else position)
        self.pose = replace(self.pose, position=(x, y, z))


class ModelCamera(Camera):
    """Its clip planes hug a bounding sphere, so depth is precise at any scale and distance."""

    def __init__(self, home: Pose, centre: np.ndarray, radius: float) -> None:
        super().__init__(home, (0.0, 0.0))
        self._home_depth_range: tuple[float, float] | None = None
        self.enclose(centre, radius)

    def enclose(self, centre: np.ndarray, radius: float) -> None:
        self._centre, self._radius = centre, radius
        self._depth_range = _CLOSEST * radius / 2, 2 * _FARTHEST * radius

    def move_home(self, home: Pose, depth_range: tuple[float, float] | None = None) -> None:
        """It goes along if it is at home. A file's own clip planes hold only there."""
        self.pose = home if self.pose == self.home else self.pose
        self.home, self._home_depth_range = home, depth_range

    @property
    def depth_range(self) -> tuple[float, float]:
        pose, reach = self.pose, 1.05 * self._radius
        ahead = float((self._centre - pose.position) @ pose.axes[2])
        near, far = ahead - reach, ahead + reach
        stated = self._home_depth_range if pose == self.home else None
        if stated:
            near, far = max(near, stated[0]), min(far, stated[1])
        if not pose.orthographic:
            share = _STATED_NEAR_SHARE if stated and stated[0] else _NEAR_SHARE
            near = max(near, share * min(pose.pivot_distance, reach))
        return near, max(far, near + 1e-6 * max(reach, abs(near)))


class PanoramaCamera(Camera):
    """It stays at the centre: it turns, and zooms by its field of view."""

    def __init__(self, home: Pose) -> None:
        super().__init__(home, (0.1, 10.0), bounds=(home.position, home.position))

    def dolly(self, factor: float) -> None:
        slope = math.tan(math.radians(self.pose.fov_deg) / 2) * factor
        fov_deg = float(np.clip(2 * math.degrees(math.atan(slope)), *_PANORAMA_FOV_DEG))
        self.pose = replace(self.pose, fov_deg=fov_deg)

    def orbit(self, right_deg: float, up_deg: float) -> None:
        """Turn more slowly when zoomed in."""
        zoom = self.pose.fov_deg / self.home.fov_deg
        self.look(right_deg * zoom, up_deg * zoom)
