"""Test charts: flat scenes that show what a sample pattern, a filter or dither does."""

import numpy as np

from viewer.gpu.device import Device
from viewer.sources.camera import Camera, Pose
from viewer.sources.scene import Scene


class _Chart(Scene):
    function: str
    """In shaders/samples/chart.frag."""
    is_light = False

    def __init__(self, device: Device) -> None:
        self.camera = Camera(Pose((0, 0, 2), 0, 0, 2, fov_deg=53.130102), (0.01, 100))
        self._device = device
        self._program = device.program(
            "samples/chart.frag", "samples/chart.vert", CHART=self.function
        )
        self._square = device.own(device.ctx.vertex_array(self._program, []))

    def draw(self, clip_from_world: np.ndarray) -> None:
        self._device.bind(self._program, clip_from_world=clip_from_world)
        self._square.render(vertices=6)

    def release(self) -> None:
        self._device.free(self._square)


class ZonePlate(_Chart):
    function = "zone_plate"


class SiemensStar(_Chart):
    function = "star"


class Edges(_Chart):
    function = "edges"


class Ramp(_Chart):
    function = "ramp"
