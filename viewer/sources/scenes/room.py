"""`scene:room`: a living room in low sun. Bounced light is baked; the sun has a shadow map."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import moderngl
import numpy as np

from viewer.gpu.device import Device
from viewer.resources import ASSETS
from viewer.settings import Settings
from viewer.sources.camera import Camera, Pose
from viewer.sources.scene import Scene
from viewer.sources.scenes import room_plan as plan
from viewer.sources.scenes.geometry_file import read_geometry
from viewer.sources.scenes.lightmap import read_lightmap
from viewer.sources.scenes.mesh import Geometry
from viewer.sources.scenes.noise import noise_tile
from viewer.sources.scenes.ordering import NearestFirst
from viewer.sources.scenes.shapes import grid
from viewer.sources.scenes.skyline import ridge, skyline, wooded
from viewer.sources.scenes.stage import Stage, eye_position, light_clip_from_world

HOME = Pose((0.62, 1.25, 2.2), yaw_deg=3.0, pitch_deg=-2.0, pivot_distance=3.0)
DARK_CORNER = Pose((0.1, 1.3, 2.9), yaw_deg=-122.0, pitch_deg=-6.0, pivot_distance=2.5)
WINDOW = Pose((-0.95, 1.75, -1.75), yaw_deg=-12.0, pitch_deg=9.0, pivot_distance=1.0)

LIGHTMAP_PATH = ASSETS / "scenes" / "room_lightmap.npz"
GEOMETRY_PATH = ASSETS / "scenes" / "room_geometry.npz"
"""What room_model.py makes."""

_CLEARANCE_M = 0.25
_SHADOW_MAP_SIZE = 2048, 1536


@cache
def _skylines() -> tuple[np.ndarray, np.ndarray]:
    ridges = skyline(
        ridge(3, 0.062, 0.022),
        ridge(8, 0.022, 0.014),
        wooded(ridge(5, -0.012, 0.011, 2.0), 5, 2600, 0.007, 2.0),
        ridge(1, -0.034, 0.001),
    )
    woods = skyline(
        wooded(wooded(ridge(4, -0.135, 0.012, 2.2), 6, 1500, 0.016, 1.3), 9, 120, 0.05, 8.0),
        wooded(wooded(ridge(6, -0.2, 0.012, 2.2), 8, 700, 0.035, 1.2), 7, 90, 0.13, 9.0),
        wooded(ridge(7, -0.3, 0.015, 2.2), 10, 330, 0.07, 1.2),
        wooded(ridge(9, -0.5, 0.025, 2.2), 11, 170, 0.13, 1.2),
    )
    return ridges, woods


def outdoor_uniforms(stage: Stage) -> dict[str, Any]:
    """What samples/scenes/room_outdoors.glsl reads."""
    ridges, woods = _skylines()
    return {
        "noise": stage.noise(),
        "skyline": stage.texture(ridges, repeat=True),
        "woods": stage.texture(woods, repeat=True),
        "to_sun": plan.TO_SUN,
        "sun_lux": plan.SUN_LUX,
    }


class Room(Scene):
    nits_per_unit: float | None = 1.0

    @staticmethod
    @cache
    def preload() -> tuple[Geometry, np.ndarray]:
        with ThreadPoolExecutor(1, "scanout-decode") as pool:
            pool.submit(lambda: (_skylines(), noise_tile()))
            mesh = read_geometry(GEOMETRY_PATH)
            return mesh, read_lightmap(LIGHTMAP_PATH, mesh)

    def __init__(self, device: Device) -> None:
        low = plan.LEFT + _CLEARANCE_M, _CLEARANCE_M, plan.FRONT + _CLEARANCE_M
        high = plan.RIGHT - _CLEARANCE_M, plan.CEILING - _CLEARANCE_M, plan.BACK - _CLEARANCE_M
        self.camera = Camera(HOME, depth_range=(0.05, 30.0), bounds=(low, high))
        mesh, lightmap = self.preload()

        # The sun comes in nowhere else, so the shadow map need only cover the window wall.
        wall = grid([plan.LEFT, plan.RIGHT], [[-0.2], [plan.CEILING]], plan.FRONT).reshape(-1, 3)
        sun_clip_from_world = light_clip_from_world(plan.TO_SUN, wall, plan.BACK - plan.FRONT + 2)
        self._stage = stage = Stage(device)
        self._surfaces = stage.surfaces(mesh, "samples/scenes/room.frag")
        self._order = NearestFirst(mesh, self._surfaces)
        # Cloth hides much of the furniture, and that much of the floor and the walls.
        batches = dict(zip(mesh.triangles, self._surfaces, strict=True))
        self._surfaces = [batches.pop("fabric"), *batches.values()]
        self._outdoors = stage.backdrop("samples/scenes/room_outdoors.frag")
        self._uniforms = outdoor_uniforms(stage) | {
            "lightmap": stage.texture(lightmap),
            "shadow_map": stage.shadow_map(mesh, sun_clip_from_world, _SHADOW_MAP_SIZE),
            "light_clip_from_world": sun_clip_from_world,
            "shadow_offset_m": 0.005,
            "window_spans": np.ravel(plan.WINDOW_SPANS),
            "window_wall": (plan.SILL, plan.LINTEL, plan.FRONT),
        }

    def update(self, settings: Settings, time_s: float) -> None:
        """Nothing moves, so the shadow map is drawn once, at the start."""

    def draw(self, clip_from_world: np.ndarray) -> None:
        view = {"clip_from_world": clip_from_world, "eye": eye_position(clip_from_world)}
        ctx = self._stage.device.ctx
        self._order.sort(np.array(self.camera.pose.position))
        ctx.enable(moderngl.CULL_FACE)
        for batch in self._surfaces:
            self._stage.draw(batch, **view, **self._uniforms)
        ctx.disable(moderngl.CULL_FACE)
        self._stage.draw(self._outdoors, **view, **self._uniforms)

    def release(self) -> None:
        self._stage.release()
