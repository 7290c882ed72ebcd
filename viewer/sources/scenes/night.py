"""`scene:night`: a moonlit lake, where only the stars and a beacon change."""

import math
from functools import cache

import numpy as np

from viewer.gpu.device import Device
from viewer.settings import Settings
from viewer.sources.camera import Camera, Pose
from viewer.sources.scene import Scene
from viewer.sources.scenes.mesh import Mesh, unit
from viewer.sources.scenes.night_land import RADIUS_M, horizon, landscape
from viewer.sources.scenes.shapes import grid
from viewer.sources.scenes.stage import Stage, eye_position, light_clip_from_world

HOME = Pose((0.0, 4.4, 1.0), yaw_deg=0.0, pitch_deg=5.5, pivot_distance=14.0)
BEACON_PERIOD_S = 1.0
"""The beacon is on for the first half of each period."""
BEACON_CONTRAST = 10_000.0
"""Its luminance over that of the sky behind it."""
TO_MOON = unit(np.array([0.27, 0.34, -1.0]))

_TWINKLE_PERIOD_S = 60.0


class Night(Scene):
    nits_per_unit: float | None = 1.0
    animated = True

    @staticmethod
    @cache
    def preload() -> Mesh:
        return Mesh(landscape())

    def __init__(self, device: Device) -> None:
        self.camera = Camera(HOME, (0.5, 2 * RADIUS_M), bounds=((-14, 3, -30), (14, 12, 14)))
        mesh = self.preload()
        bank = grid([-32, 32], [[[0]], [[15]]], [[-36], [26]]).reshape(-1, 3)
        moon_clip_from_world = light_clip_from_world(TO_MOON, bank, reach_m=10)
        self._stage = stage = Stage(device)
        self._surfaces = stage.surfaces(mesh, "samples/scenes/night.frag")
        self._sky = stage.backdrop("samples/scenes/night_sky.frag")
        self._uniforms = {
            "noise": stage.noise(),
            "horizon": stage.texture(horizon(), repeat=True),
            "shadow_map": stage.shadow_map(mesh, moon_clip_from_world, (2048, 1536)),
            "light_clip_from_world": moon_clip_from_world,
            "shadow_offset_m": 0.05,
            "to_moon": TO_MOON,
        }
        self._time_s = 0.0

    def update(self, settings: Settings, time_s: float) -> None:
        self._time_s = time_s

    def draw(self, clip_from_world: np.ndarray) -> None:
        is_lit = self._time_s / BEACON_PERIOD_S % 1 < 0.5
        uniforms = self._uniforms | {
            "clip_from_world": clip_from_world,
            "eye": eye_position(clip_from_world),
            "beacon_contrast": BEACON_CONTRAST if is_lit else 1.0,
            # Wrapped here, since a shader's floats would run out of digits within a day.
            "twinkle_phase": math.tau * (self._time_s / _TWINKLE_PERIOD_S % 1),
        }
        for batch in (*self._surfaces, self._sky):
            self._stage.draw(batch, **uniforms)

    def release(self) -> None:
        self._stage.release()
