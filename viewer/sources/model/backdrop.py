"""A lat-long texture, drawn behind everything else."""

from collections.abc import Sequence

import moderngl
import numpy as np

from viewer.gpu.device import Device
from viewer.sources.camera import Pose
from viewer.sources.model.latlong import resized


def latlong_texture(device: Device, levels: Sequence[np.ndarray]) -> moderngl.Texture:
    """A float32 texture with these mip levels, or with all that follow from the only one."""
    height, width, channels = levels[0].shape
    size = min(width, device.max_texture_px), min(height, device.max_texture_px)
    texture = device.texture(size, channels, resized(levels[0], *size))
    texture.repeat_x = True
    texture.build_mipmaps(0, len(levels) - 1 or 1000)
    for level, pixels in enumerate(levels[1:], 1):
        texture.write(pixels, level=level)
    return texture


def ray_from_clip(pose: Pose, clip_from_world: np.ndarray) -> np.ndarray:
    """From x, y and 1 to a ray from the camera through the pivot's plane.

    That also gives an orthographic view a picture behind it, where parallel rays would all see
    one colour.
    """
    axes = pose.axes
    world_from_plane = np.zeros((3, 4))
    world_from_plane[:, :3] = axes * pose.pivot_distance
    world_from_plane[2] += (*pose.position, 1)
    clip_from_plane = (world_from_plane @ clip_from_world)[:, (0, 1, 3)]
    matrix = np.linalg.inv(clip_from_plane / clip_from_plane[2, 2]) @ axes
    return matrix / np.abs(matrix).max()


class Backdrop:
    def __init__(
        self, device: Device, shader: str = "samples/model/backdrop.frag", **defines: object
    ) -> None:
        self._device = device
        self._program = device.program(shader, "samples/model/backdrop.vert", **defines)
        self._triangle = device.own(device.ctx.vertex_array(self._program, []))

    def draw(
        self,
        texture: moderngl.Texture,
        pose: Pose,
        clip_from_world: np.ndarray,
        *,
        rotation_deg: float = 0.0,
        gain: float = 1.0,
        least_level: float = 0.0,
    ) -> None:
        self.fill(
            pose,
            clip_from_world,
            radiance=texture,
            texels_per_radian=max(texture.height, texture.width / 2) / np.pi,
            least_level=least_level,
            environment_turns=rotation_deg / 360,
            environment_gain=gain,
        )

    def fill(self, pose: Pose, clip_from_world: np.ndarray, **uniforms: object) -> None:
        """Fill what no surface covers, and leave its depth alone."""
        self._device.bind(
            self._program, ray_from_clip=ray_from_clip(pose, clip_from_world), **uniforms
        )
        framebuffer = self._device.ctx.fbo
        writes_depth, framebuffer.depth_mask = framebuffer.depth_mask, False
        self._triangle.render(moderngl.TRIANGLES, 3)
        framebuffer.depth_mask = writes_depth

    def release(self) -> None:
        self._device.free(self._triangle)
