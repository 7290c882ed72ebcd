"""The light that falls on a model, as textures and uniforms: its environment and its lamps."""

import math
from dataclasses import replace

import moderngl
import numpy as np

from viewer.formats.models.model import Light
from viewer.gpu.device import Device, interpolated
from viewer.settings import Settings
from viewer.sources.camera import Pose
from viewer.sources.model import studio
from viewer.sources.model.backdrop import Backdrop, latlong_texture
from viewer.sources.model.environment import load_environment
from viewer.sources.model.latlong import MAX_RADIANCE
from viewer.sources.model.painter import Inputs
from viewer.sources.model.prefilter import reflectance_table, sheen_table
from viewer.sources.model.sun import Sun

_BLURRED_LEVEL = 2.0
_LEAST_FILL = 0.15
"""The studio's light against that of a file's own lamps. With less, their shadows are black."""
_MOST_KNOWN_LAMPS = 3.0
"""Times the studio's light. Stronger lamps decide the exposure by what they happen to reach."""
_TYPICAL_COSINE = 0.6


def typical_lux(lights: tuple[Light, ...], points: np.ndarray) -> np.ndarray:
    """What each lamp gives a typical one of these points, if it shines that way."""
    points, lux = points[:: max(len(points) // 256, 1)], []
    for light in lights:
        share = 1.0
        if light.position is not None:
            distance = max(
                float(np.median(np.linalg.norm(points - light.position, axis=1))), 1e-100
            )
            share = max(1 - min(distance / light.range_m, 1) ** 4, 1e-3) / distance / distance
        lux.append(min(float(light.colour.max()) * share, MAX_RADIANCE))
    return np.array(lux)


class Lighting:
    def __init__(self, device: Device, has_sheen: bool) -> None:
        self._device = device
        self._backdrop = Backdrop(device)
        table = np.pad(reflectance_table(), ((0, 0), (0, 0), (0, 2)))
        table[..., 2] = sheen_table() if has_sheen else 0
        self._reflectance = interpolated(device.table(None, table))
        self._chosen: tuple[str, str] | None = None
        self._textures: dict[str, moderngl.Texture] = {}
        self._sun: Sun | None = None
        self._rotation_deg, self._gain, self._background = 0.0, 1.0, "environment"
        self._unlit_gain = 1.0
        self.white: float | None = None
        """The value of a white diffuse surface, if the studio gives much of its light."""

    def update(self, settings: Settings, lamps_lux: float, turn_deg: float) -> None:
        """A model is turned by taking the camera and the environment round it."""
        path, sky = settings["scene.environment"], settings["scene.sky"]
        if (path, sky) != self._chosen:
            self._upload(path, sky)
        self._is_studio, self.lamps_lux = not path and sky == "studio", lamps_lux
        self._rotation_deg = settings["scene.rotation"] - turn_deg
        self._background = settings["scene.background"]
        self._gain = 2.0 ** settings["scene.intensity"]
        self.white, self._unlit_gain = None, 1.0
        if self._is_studio:
            of_lamps = min(lamps_lux, 1e20) / math.pi
            # An unlit colour is meant for the display, so it keeps up with the lamps' white.
            self._unlit_gain = studio.WHITE + _TYPICAL_COSINE * of_lamps
            if of_lamps <= _MOST_KNOWN_LAMPS * self._gain:
                self.white = studio.WHITE * max(self._gain, 1) + _TYPICAL_COSINE * of_lamps
            self._gain *= max(_LEAST_FILL * of_lamps, 1)

    @property
    def sky_lux(self) -> float:
        """What the environment gives a typical surface in the open."""
        return math.pi * self.environment.mean_nits * self._gain

    @property
    def has_background(self) -> bool:
        return self._background not in ("black", "transparent")

    @property
    def is_transparent(self) -> bool:
        return self._background == "transparent"

    def backdrop(self, sample_rad: float) -> tuple[moderngl.Texture, float]:
        """What is seen behind the model, and its level for samples that are this far apart."""
        is_blurred = self._background == "blurred" and not self._is_studio
        texture = self._textures["reflections" if is_blurred else "background"]
        level = math.log2(max(sample_rad * texture.height / math.pi, 1))
        return texture, max(level, _BLURRED_LEVEL * is_blurred)

    @property
    def sun(self) -> Sun | None:
        """In the world, as the environment is turned."""
        if self._sun is None:
            return None
        (x, y, z), angle = self._sun.direction, math.radians(self._rotation_deg)
        cos, sin = math.cos(angle), math.sin(angle)
        return replace(self._sun, direction=np.array([cos * x + sin * z, y, cos * z - sin * x]))

    def inputs(self, lights: list[Light], pose: Pose, unit_m: float) -> Inputs:
        """Positions reach the shaders relative to the camera, in units of `unit_m`."""
        uniforms = {
            "reflectance": self._reflectance,
            "reflections": self._textures["reflections"],
            "diffuse_light": self._textures["diffuse"],
            "sun_colour": self._sun and tuple(self._sun.colour),
            "environment_turns": self._rotation_deg / 360,
            "environment_gain": self._gain,
            "unlit_gain": self._unlit_gain,
            "eye": (*-pose.axes[2], 0.0) if pose.orthographic else (0.0, 0.0, 0.0, 1.0),
            "lights": np.array([_packed(light, pose, unit_m) for light in lights]),
            "units_per_m": min(1 / unit_m, 1e30),
        }
        return Inputs({"LIGHT_COUNT": len(lights), "HAS_SUN": self._sun is not None}, uniforms)

    def draw_background(self, pose: Pose, clip_from_world: np.ndarray) -> None:
        if not self.has_background:
            return
        texture, least_level = self.backdrop(0.0)
        self._backdrop.draw(
            texture,
            pose,
            clip_from_world,
            rotation_deg=self._rotation_deg,
            gain=self._gain,
            least_level=least_level,
        )

    def release(self) -> None:
        self._device.free(self._reflectance, *self._textures.values())
        self._backdrop.release()

    def _upload(self, path: str, sky: str) -> None:
        environment = load_environment(path, sky)
        self._device.free(*self._textures.values())
        self._textures, self._chosen = {}, None
        for name, levels in (
            ("background", [environment.background]),
            ("reflections", environment.reflections),
            ("diffuse", [environment.diffuse]),
        ):
            self._textures[name] = latlong_texture(self._device, levels)
        interpolated(self._textures["diffuse"])
        self._chosen, self.environment, self._sun = (path, sky), environment, environment.sun


def _packed(light: Light, pose: Pose, unit_m: float) -> np.ndarray:
    """The three vectors that `lamp_at` in shaders/samples/model/lights.glsl reads."""
    place, colour, per_range = (*-light.direction, 0.0), light.colour, 0.0
    if light.position is not None:
        place = (*np.clip((light.position - pose.position) / unit_m, -1e9, 1e9), 1.0)
        colour = np.minimum(colour, MAX_RADIANCE) / unit_m**2
        per_range = min(unit_m / light.range_m, 1e6)
    cone: tuple[float, ...] = (0.0, 0.0, 0.0, 1.0)
    if light.cone_rad:
        inner, outer = map(math.cos, light.cone_rad)
        steepness = 1 / max(inner - outer, 1e-3)
        cone = (*-light.direction * steepness, -outer * steepness)
    return np.array([place, (*np.minimum(colour, MAX_RADIANCE), per_range), cone])
