"""A lat-long image, seen from its centre."""

import moderngl
import numpy as np

from viewer.formats import Image
from viewer.gpu.device import Device
from viewer.settings import Settings
from viewer.sources.camera import Camera, PanoramaCamera, Pose
from viewer.sources.model.backdrop import Backdrop, latlong_texture
from viewer.sources.model.latlong import radiance_of
from viewer.sources.scene import Scene

_HOME = Pose((0.0, 0.0, 0.0), yaw_deg=180.0, pitch_deg=0.0, pivot_distance=1.0, fov_deg=65.0)
"""Facing the middle of the image."""
_MAX_SIZE = (12288, 6144)
"""With its mip levels, that stays under the 2 GiB that drivers allow one texture."""


class Panorama(Scene):
    def __init__(self, device: Device, image: Image) -> None:
        self.camera: Camera = PanoramaCamera(_HOME)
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
