"""A model as a scene: posed, dressed, lit and framed as the settings say."""

import math

import numpy as np

from viewer.formats.models.animation import number_of
from viewer.formats.models.model import Model
from viewer.gpu.device import Device
from viewer.settings import Settings
from viewer.settings.scene import chosen_layer
from viewer.sources.camera import Camera, ModelCamera, Pose
from viewer.sources.model.framing import (
    all_around,
    bounding_sphere,
    framing_pose,
    outline,
    subject,
    turned,
    viewpoint_pose,
)
from viewer.sources.model.layers import draw_layer, value_range
from viewer.sources.model.lighting import Lighting, typical_lux
from viewer.sources.model.painter import Painter
from viewer.sources.model.paths.need import INDOORS_SHARE, Glow, enclosed_share, measure_glow
from viewer.sources.model.paths.tracer import ModelTracer
from viewer.sources.model.paths.triangles import MAX_TRIANGLES, triangle_count
from viewer.sources.model.placement import Parts, Placement
from viewer.sources.model.renderer import Renderer, Setup
from viewer.sources.scene import Scene, Shot, Tracer

_FRAMED_BY = ("clip", "up", "only", "turntable")
_SUPERSAMPLED_MIP_BIAS = -0.75
"""Each plane filters textures for its own pitch; together, the planes can carry finer detail."""


class ModelScene(Scene):
    is_calibrated = False

    def __init__(self, device: Device, model: Model, settings: Settings | None = None) -> None:
        self._device, self._model, self._parts = device, model, Parts(model)
        self._camera = ModelCamera(Pose((0.0, 0.0, 1.0), 0.0, 0.0, 1.0), np.zeros(3), 1.0)
        self.camera: Camera = self._camera
        self._painter = Painter(device, Placement(self._parts, model.clip("none"), 0.0, "y"))
        materials = (
            m for mesh in self._parts.meshes for m in (mesh.material, *mesh.variants.values())
        )
        self._lighting = Lighting(device, has_sheen=any(max(m.sheen) > 0 for m in materials))
        self.renderer = Renderer(device, self._painter, self._lighting, self._camera)
        self._tracer = ModelTracer(device, self._painter, self._lighting, self._camera)
        self._glow: Glow | None = None
        self._is_direct_wrong = False
        self._chosen: dict[str, object] = {}
        try:
            self.update(Settings() if settings is None else settings, 0.0)
        except BaseException:
            self.release()
            raise

    def update(self, settings: Settings, time_s: float) -> None:
        def has_changed(*names: str) -> bool:
            return any(settings[f"scene.{name}"] != self._chosen.get(name) for name in names)

        up, painter = settings["scene.up"], self._painter
        if has_changed("variant"):
            choice = settings["scene.variant"]
            painter.dress(number_of(choice, self._model.variants) if choice else None)
            self.renderer.sort_parts()
        period_s = settings["scene.turntable"]
        if has_changed(*_FRAMED_BY):  # What is hidden still counts, so that the camera stays.
            self._parts.hide("", settings["scene.only"])
            self._frame(settings["scene.clip"], up, turns=period_s > 0)
        if has_changed(*_FRAMED_BY, "hide"):
            self._parts.hide(settings["scene.hide"], settings["scene.only"])
        if has_changed(*_FRAMED_BY, "hide") or (has_changed("time") and self._clip.duration_s):
            self._pose(settings["scene.time"], up)
        if has_changed(*_FRAMED_BY, "hide", "variant"):
            self._glow = None
        if has_changed("camera", "up") or (self._chosen and has_changed("only")):
            self._camera.reset()
        turn_deg = 360 * (settings["scene.time"] / period_s % 1) if period_s else 0.0
        self._move_home(settings["scene.camera"], turn_deg)
        names = (*_FRAMED_BY, "hide", "variant", "time", "camera")
        self._chosen = {name: settings[f"scene.{name}"] for name in names}

        lamps_lux = float(self._lamps_lux.sum()) * self.renderer.is_lit
        self._lighting.update(settings, lamps_lux, turn_deg)
        # Lamps are in real units. So is the whole, unless a sky on another scale joins them.
        of_sky = self._lighting.environment.nits_per_unit
        is_lamplit = of_sky == 1 or not self._lighting.sky_lux
        self.nits_per_unit = (1.0 if is_lamplit else None) if lamps_lux else of_sky
        painter.origin, painter.unit_m = np.array(self.camera.pose.position), self._sphere[1]
        strongest = np.argsort(-self._lamps_lux, kind="stable")
        setup = Setup(
            [painter.placement.lights[index] for index in strongest],
            self._sphere,
            self._floor_m
            if settings["scene.ground"] and not self._lighting.is_transparent
            else None,
            settings["scene.shadows"],
            settings["scene.occlusion"],
            settings["scene.culling"],
            _SUPERSAMPLED_MIP_BIAS if settings["sampling.count"] >= 4 else 0.0,
        )
        self.renderer.set_up(setup)
        self._setup, self._layer = setup, chosen_layer(settings)
        self.is_light = self.renderer.is_lit and self._layer == "shaded"
        self.data_range = value_range(self._layer, self.camera)
        self._is_direct_wrong &= settings["scene.light"] != "direct"
        self.white = None if self._is_direct_wrong else self._lighting.white
        self.has_alpha = self._lighting.is_transparent
        self.can_multisample = not self.renderer.reads_its_plane

    def draw(self, clip_from_world: np.ndarray) -> None:
        self.draw_shot(clip_from_world, Shot(self._device.ctx.fbo.size))

    def draw_shot(self, clip_from_world: np.ndarray, shot: Shot) -> None:
        if self._layer == "shaded":
            self.renderer.draw(clip_from_world, shot)
        else:
            draw_layer(self._device, self._painter, self.camera, self._layer, clip_from_world)

    def draw_solids(self, clip_from_world: np.ndarray) -> None:
        self.renderer.draw_solids(clip_from_world)

    def tracer(self, settings: Settings) -> Tracer | None:
        choice, device, painter = settings["scene.light"], self._device, self._painter
        is_whole = self.renderer.is_lit and all(look.casts for look in painter.looks)
        if choice == "direct" or self._layer != "shaded" or (choice == "auto" and not is_whole):
            return None
        if not 0 < triangle_count(painter.placement) <= MAX_TRIANGLES:
            return None
        glow = self._glow = self._glow or measure_glow(painter)
        others_lux = self._lighting.sky_lux + self._lighting.lamps_lux
        self._is_direct_wrong = glow.tells_against(others_lux)
        if not self._is_direct_wrong:
            enclosed = enclosed_share(device, painter, self.camera, self._sphere[1])
            self._is_direct_wrong = enclosed > INDOORS_SHARE
        # How much of the studio's light gets in is not known beforehand.
        self.white = None if self._is_direct_wrong else self._lighting.white
        is_cheap = device.realtime and not device.driver.in_software
        if choice == "auto" and not (is_cheap or self._is_direct_wrong):
            return None
        self._tracer.set_up(self._setup, glow.lux)
        return self._tracer

    def rest(self) -> None:
        self.renderer.rest()

    def release(self) -> None:
        self.renderer.release()
        self._tracer.release()
        self._painter.release()
        self._lighting.release()

    def _frame(self, choice: str, up: str, *, turns: bool) -> None:
        self._clip = self._model.clip(choice)
        points = outline(self._parts, self._clip, up)
        self._centre, self._radius = bounding_sphere(points)
        framed = subject(self._parts, self._clip, up, points)
        framed = all_around(framed) if turns else framed
        self._axis, radius = bounding_sphere(framed)
        self._framing = framing_pose(framed, self._axis, radius)
        self._floor_m = float(points[:, 1].min())
        self._lamps_lux = typical_lux(Placement(self._parts, self._clip, 0.0, up).lights, points)

    def _pose(self, time_s: float, up: str) -> None:
        placement, radius = Placement(self._parts, self._clip, time_s, up), self._radius
        self._painter.place(placement)
        if self._clip.duration_s:  # It may swing out between the moments that were framed.
            offsets = placement.boxes[placement.is_shown, :, :3] - self._centre
            radius = max(radius, math.sqrt((offsets**2).sum(axis=2).max(initial=0)))
        self._sphere = self._centre, radius
        self._camera.enclose(*self._sphere)

    def _move_home(self, choice: int | str, turn_deg: float) -> None:
        """To one of the file's cameras. A choice that names none frames the model."""
        viewpoints = self._painter.placement.cameras
        if (number := self._model.camera_index(choice)) is not None:
            viewpoint = viewpoints[number]
            pose = viewpoint_pose(viewpoint, self._centre, self._radius)
            self._camera.move_home(turned(pose, self._axis, turn_deg), viewpoint.depth_range)
        else:
            self._camera.move_home(turned(self._framing, self._axis, turn_deg))
