"""The pass that traces a model's paths, and the tables that it keeps on the GPU."""

import math
import threading
from concurrent.futures import Future
from dataclasses import replace
from typing import Any

import moderngl
import numpy as np

from viewer.errors import GraphicsError
from viewer.gpu.device import Device, Rect, Target, interpolated
from viewer.records import record
from viewer.sources.camera import Camera
from viewer.sources.model.backdrop import ray_from_clip
from viewer.sources.model.environment import Environment
from viewer.sources.model.lighting import Lighting
from viewer.sources.model.looks import Look
from viewer.sources.model.painter import Painter
from viewer.sources.model.paths.lights import TICKET_ROW, sky_lottery
from viewer.sources.model.paths.materials import ATLAS_SIDE_PX, Materials, gather_materials
from viewer.sources.model.paths.tables import Tables, make_tables
from viewer.sources.model.placement import Placement
from viewer.sources.model.renderer import Setup
from viewer.sources.model.surfaces import SRGB8_ALPHA8
from viewer.sources.scene import Batch, Tracer

_UPLOAD_BYTES = 2**24
"""In one frame of a window."""
_FIXED_DEFINES = {"TRACED": 1, "LIT": 1, "HAS_NORMAL": 1, "PASS": 0, "SHAPE": 2}
_FIXED_DEFINES |= dict.fromkeys(("SHADOW_COUNT", "SUN_SHADOW", "HAS_SUN", "OCCLUDED"), 0)


@record
class _Wanted:
    placement: Placement
    looks: list[Look]
    environment: Environment


class ModelTracer(Tracer):
    def __init__(
        self, device: Device, painter: Painter, lighting: Lighting, camera: Camera
    ) -> None:
        self._device, self._painter = device, painter
        self._lighting, self._camera = lighting, camera
        self._job: tuple[_Wanted, Future[tuple[Materials, Tables]]] | None = None
        self._held: _Wanted | None = None
        self._materials: Materials | None = None
        self._tables: Tables | None = None
        self._arrays: dict[str, np.ndarray] = {}
        """Those that are on the GPU, or on their way."""
        self._textures: dict[str, moderngl.Texture] = {}
        self._uploads: list[tuple[str, slice]] = []

    def set_up(self, setup: Setup, emission_lux: float) -> None:
        self._setup, self._emission_lux = setup, emission_lux

    def prepare(self, *, waits: bool) -> bool:
        wanted = _Wanted(self._painter.placement, self._painter.looks, self._lighting.environment)
        while self._held != wanted:
            if self._job is None:
                self._job = wanted, self._begin(wanted)
            if not (waits or self._job[1].done()):
                return False
            (made_for, future), self._job = self._job, None
            try:
                self._materials, self._tables = future.result()
            except MemoryError:
                raise GraphicsError("there is not enough memory to trace this model") from None
            self._held = made_for
            self._queue_uploads(self._materials, self._tables, made_for.environment)
        while self._uploads:
            name, rows = self._uploads.pop()
            texture, values = self._textures[name], np.ascontiguousarray(self._arrays[name][rows])
            texture.write(values, (0, rows.start, texture.width, len(values)))
            if not waits and values.nbytes > _UPLOAD_BYTES // 2:
                return False
        return True

    def trace(self, target: Target, piece: Rect, batch: Batch) -> None:
        assert self._tables is not None
        setup, lighting, camera = self._setup, self._lighting, self._camera
        centre, radius = setup.sphere
        inputs = lighting.inputs(setup.lamps, replace(camera.pose, position=tuple(centre)), radius)
        ground_m = setup.ground_m
        defines = self._tables.defines | _FIXED_DEFINES | {"TICKET_ROW": TICKET_ROW}
        defines["GROUND"] = ground_m is not None and camera.pose.position[1] > ground_m
        defines["LIGHT_COUNT"] = len(setup.lamps)
        clip_from_place = np.diag([*(2 / np.array(target.size)), 1.0])
        clip_from_place[2, :2] = -1
        world_from_clip = np.linalg.inv(batch.clip_from_world)
        start, end = (_plane_at(z, world_from_clip, centre) / radius for z in (-1, 1))
        backdrop_ray = clip_from_place @ ray_from_clip(camera.pose, batch.clip_from_world)
        texture, level = lighting.backdrop(math.radians(camera.pose.fov_deg) / target.size[1])
        of_sky, of_emitters = self._light_shares()
        defines["SKY"] = of_sky > 0
        uniforms: dict[str, Any] = inputs.uniforms | self._textures
        self._device.draw(
            self._device.program("samples/model/paths/trace.frag", **defines),
            target,
            piece,
            blend="add",
            **uniforms,
            ray_start=clip_from_place @ start,
            ray_span=clip_from_place @ (end - start),
            backdrop_ray=backdrop_ray,
            near_distance=0.0 if camera.pose.orthographic else camera.depth_range[0] / radius,
            jitter=batch.jitter_px,
            first_path=batch.first,
            path_count=batch.count,
            share=batch.share,
            metres=min(radius, 1e20),
            backdrop=texture,
            backdrop_level=level,
            backdrop_gain=inputs.uniforms["environment_gain"] * lighting.has_background,
            is_transparent=lighting.is_transparent,
            typical_sky=max(lighting.sky_lux / math.pi, 1e-30),
            ground_height=((ground_m or 0.0) - centre[1]) / radius,
            of_sky=of_sky,
            of_emitters=of_emitters,
        )

    def release(self) -> None:
        self._device.free(*self._textures.values())

    def _begin(self, wanted: _Wanted) -> Future[tuple[Materials, Tables]]:
        """On a thread of its own, which does not keep the program from ending."""
        held, sphere = self._held, self._setup.sphere
        materials = self._materials if held and held.looks is wanted.looks else None
        tables = self._tables if held and materials and held.placement is wanted.placement else None
        side_px = min(ATLAS_SIDE_PX, self._device.max_texture_px)
        future: Future[tuple[Materials, Tables]] = Future()

        def make() -> None:
            try:
                sky_lottery(wanted.environment)
                own = materials or gather_materials(wanted.looks, side_px)
                made = tables or make_tables(wanted.placement, wanted.looks, own, sphere)
                future.set_result((own, made))
            except BaseException as error:
                future.set_exception(error)

        threading.Thread(target=make, name="path tables", daemon=True).start()
        return future

    def _queue_uploads(
        self, materials: Materials, tables: Tables, environment: Environment
    ) -> None:
        atlases = {"srgb_atlas": materials.atlases[True], "linear_atlas": materials.atlases[False]}
        arrays = tables.arrays | atlases | sky_lottery(environment)
        for name in [name for name, old in self._arrays.items() if arrays.get(name) is not old]:
            self._device.free(self._textures.pop(name))
        self._arrays = arrays
        self._uploads = [each for each in self._uploads if each[0] in self._textures]
        for name in arrays.keys() - self._textures.keys():
            values = arrays[name]
            self._textures[name] = self._empty_texture(name, values)
            rows = max(_UPLOAD_BYTES // values[0].nbytes, 1)
            self._uploads += [(name, slice(y, y + rows)) for y in range(0, len(values), rows)]

    def _empty_texture(self, name: str, values: np.ndarray) -> moderngl.Texture:
        device, (height, width, components) = self._device, values.shape
        if name == "srgb_atlas":
            return device.own(device.ctx.texture((width, height), 4, internal_format=SRGB8_ALPHA8))
        if name == "linear_atlas":
            return interpolated(device.texture((width, height), dtype="f1"))
        return device.texture((width, height), components, dtype=values.dtype.str[1:])

    def _light_shares(self) -> tuple[float, float]:
        """Of the light samples. By the root, since walls may keep out most of the strongest."""
        assert self._tables is not None
        emission_lux = max(self._emission_lux, 1e-30) if self._tables.defines["EMITTERS"] else 0.0
        lamps_lux = max(self._lighting.lamps_lux, 1e-30) if self._setup.lamps else 0.0
        weights = np.sqrt([max(self._lighting.sky_lux, 1e-35), emission_lux, lamps_lux])
        weights = np.where(weights > 1e-4 * weights.max(), weights + 0.25 * weights.max(), 0)
        of_sky, of_emitters, _ = weights / weights.sum()
        return float(of_sky), float(of_emitters)


def _plane_at(depth: float, world_from_clip: np.ndarray, origin: np.ndarray) -> np.ndarray:
    """From x, y and 1 in clip space to an offset from `origin`, on the plane at this depth."""
    middle = world_from_clip[3] + depth * world_from_clip[2]
    plane = np.array([world_from_clip[0], world_from_clip[1], middle])[:, :3] / middle[3]
    plane[2] -= origin
    return plane
