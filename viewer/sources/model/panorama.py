"""A lat-long image or a fisheye, seen from where it was taken."""

import moderngl
import numpy as np

from viewer.formats import Image
from viewer.formats.encoding.projection import LENSES, Projection
from viewer.gpu.device import Device
from viewer.photometry.in_force import projection_in_force
from viewer.settings import Settings
from viewer.sources.camera import Camera, PanoramaCamera, Pose
from viewer.sources.model.backdrop import Backdrop, latlong_texture
from viewer.sources.model.latlong import radiance_of
from viewer.sources.scene import Scene

HOME = Pose((0.0, 0.0, 0.0), yaw_deg=180.0, pitch_deg=0.0, pivot_distance=1.0, fov_deg=65.0)
"""Facing the middle of the image."""
_MAX_SIZE, _MAX_SIDE = (12288, 6144), 8192
"""With its mip levels, that stays under the 2 GiB that drivers allow one texture."""
_RADIUS_GLSL = {
    "perspective": "tan(angle)",
    "angular": "angle",
    "hemispherical": "sin(angle)",
    "stereographic": "2.0 * tan(angle / 2.0)",
}


def looking_around(device: Device, image: Image, settings: Settings) -> Scene:
    projection = projection_in_force(image, settings)
    if projection and projection.kind in LENSES:
        return Fisheye(device, image, projection)
    return Panorama(device, image)


class Fisheye(Scene):
    def __init__(self, device: Device, image: Image, projection: Projection) -> None:
        self.camera: Camera = PanoramaCamera(HOME)
        self.nits_per_unit = image.nits_per_unit
        self._device, self._image, self._projection = device, image, projection
        self._texture = latlong_texture(device, [radiance_of(image, (_MAX_SIDE, _MAX_SIDE))])
        self._texture.repeat_x = False
        kind = projection.kind
        defines = {"RADIUS": _RADIUS_GLSL[kind], "WIDEST_RAD": LENSES[kind].widest_rad}
        self._backdrop = Backdrop(device, "samples/fisheye.frag", **defines)

    def update(self, settings: Settings, time_s: float) -> None:
        self._projection = projection_in_force(self._image, settings) or self._projection

    def draw(self, clip_from_world: np.ndarray) -> None:
        projection = self._projection
        self._backdrop.fill(
            self.camera.pose,
            clip_from_world,
            radiance=self._texture,
            lens_from_world=HOME.axes.T,
            shares_from_plane=np.linalg.inv(projection.plane_from_shares).T,
            circle=projection.circle or 1e30,
            texels_per_radian=self._texture.width / projection.sides[0],
        )

    def release(self) -> None:
        self._device.free(self._texture)
        self._backdrop.release()


class Panorama(Scene):
    def __init__(self, device: Device, image: Image) -> None:
        self.camera: Camera = PanoramaCamera(HOME)
        self.nits_per_unit = image.nits_per_unit
        self._device, self._image = device, image
        self._is_flipped = False
        self._texture = self._upload()
        self._backdrop = Backdrop(device)

    def update(self, settings: Settings, time_s: float) -> None:
        if settings["image.flip"] != self._is_flipped:
            self._is_flipped = settings["image.flip"]
            old, self._texture = self._texture, self._upload()
            self._device.free(old)

    def draw(self, clip_from_world: np.ndarray) -> None:
        self._backdrop.draw(self._texture, self.camera.pose, clip_from_world)

    def release(self) -> None:
        self._device.free(self._texture)
        self._backdrop.release()

    def _upload(self) -> moderngl.Texture:
        radiance = radiance_of(self._image, _MAX_SIZE)
        return latlong_texture(self._device, [radiance[::-1] if self._is_flipped else radiance])
