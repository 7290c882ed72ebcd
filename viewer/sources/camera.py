"""An orbit and fly camera. The world is right-handed with y up; lengths are in metres."""

import math
from dataclasses import dataclass, replace

import numpy as np

Point = tuple[float, float, float]
_MAX_PITCH_DEG = 89.0


@dataclass(frozen=True)
class Pose:
    position: Point
    yaw_deg: float
    """0 looks along -z; more turns to the right."""
    pitch_deg: float
    """More looks up."""
    pivot_distance: float
    """How far ahead lies the point that the camera orbits."""
    fov_deg: float = 55.0
    """The field of view across the frame's shorter side."""

    @property
    def axes(self) -> np.ndarray:
        """Rows: right, up and forward."""
        yaw, pitch = math.radians(self.yaw_deg), math.radians(self.pitch_deg)
        right = np.array([math.cos(yaw), 0.0, math.sin(yaw)])
        level = np.array([math.sin(yaw), 0.0, -math.cos(yaw)])
        forward = level * math.cos(pitch) + [0.0, math.sin(pitch), 0.0]
        return np.array([right, np.cross(right, forward), forward])


class Camera:
    def __init__(
        self,
        home: Pose,
        depth_range: tuple[float, float],
        bounds: tuple[Point, Point] | None = None,
    ) -> None:
        """`bounds` is a box that the camera stays inside, such as a room."""
        self.home = self.pose = home
        self.depth_range = depth_range
        self._bounds = bounds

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
        before, (near, far) = self.pose, self.depth_range
        distance = min(max(before.pivot_distance * factor, 2 * near), far / 2)
        self._move(before.axes[2] * (before.pivot_distance - distance))
        moved = np.subtract(self.pose.position, before.position) @ before.axes[2]
        self.pose = replace(self.pose, pivot_distance=before.pivot_distance - float(moved))

    def clip_from_world(self, frame_size: tuple[int, int]) -> np.ndarray:
        """The view and projection as one matrix for row vectors, which GLSL reads as it is."""
        from pyrr import matrix44  # slow to import, and images do without it

        eye, (_, up, forward) = np.array(self.pose.position), self.pose.axes
        aspect = frame_size[0] / frame_size[1]
        half_height = math.tan(math.radians(self.pose.fov_deg) / 2) / min(aspect, 1)
        fov_deg = math.degrees(2 * math.atan(half_height))
        projection = matrix44.create_perspective_projection(fov_deg, aspect, *self.depth_range)
        return matrix44.create_look_at(eye, eye + forward, up) @ projection

    def _move(self, step: np.ndarray) -> None:
        position = self.pose.position + step
        x, y, z = map(float, np.clip(position, *self._bounds) if self._bounds else position)
        self.pose = replace(self.pose, position=(x, y, z))
