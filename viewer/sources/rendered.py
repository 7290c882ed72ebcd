"""3D scenes as sources: which samples to take in each frame, as the view moves and rests."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from viewer.gpu.device import Device, Size
from viewer.gpu.pacing import Pacer
from viewer.gpu.samples import SampleBuffer
from viewer.parameter import Step
from viewer.settings import Settings
from viewer.sources.camera import Camera, Pose
from viewer.sources.depth_buffer import DepthBuffer, read_depth_buffer
from viewer.sources.hemisphere import draw_view
from viewer.sources.layout import LayerLayout, lay_out, lay_out_for_paths
from viewer.sources.planes import Frame, Planes
from viewer.sources.scene import Scene, Tracer, as_scene
from viewer.sources.source import Source
from viewer.sources.tracing import Tracing, View

_CAPS_AT_REST = (1.0, 16.0, math.inf)
"""Densities that a scene at rest goes through. With no cap it adds `sampling.rest_count`."""
_REST_BEFORE_PATHS_S = 0.2
"""So that the light does not change back and forth while a slider is dragged."""
_SHORTEST_FRAME_S, _UNHELD_FRAME_MS = 1 / 240, 100


class SceneSource(Source):
    camera: Camera

    def __init__(self, device: Device, name: str, scene: Scene) -> None:
        scene = as_scene(scene)
        self.name, self.camera = name, scene.camera
        self.nits_per_unit, self.animated = scene.nits_per_unit, scene.animated
        self.is_calibrated, self.moving = scene.is_calibrated, False
        """Whether the camera or the model moved between the last two frames."""
        self._device, self._scene, self.white = device, scene, scene.white
        self._planes = Planes(device, scene)
        self._pacer = Pacer(device)
        self._tracer: Tracer | None = None
        self._tracing: Tracing | None = None
        self._has_rested = False
        self._time_s = self._rested_s = 0.0
        self._world: object = None
        """All that decides what a sample at a given place sees."""
        self._posed: object = None
        self._layout_state: object = None
        self._density_cap = math.inf
        self._shown: tuple[LayerLayout, ...] = ()
        self._depth_buffer: DepthBuffer | None = None

    @property
    def is_light(self) -> bool:
        return super().is_light and self._scene.is_light

    @property
    def data_range(self) -> tuple[float, float] | None:
        return self._scene.data_range or super().data_range

    @property
    def gathered_density(self) -> float:
        """The samples that were averaged in at rest, for each pixel of the frame."""
        return self._planes.gathering.density if self._planes.gathering else 0.0

    def samples(self, frame_size: Size, settings: Settings, dt_s: float) -> SampleBuffer | None:
        self._time_s += dt_s if self.animated else 0.0
        posed = self.camera.pose, settings["scene.time"]
        self.moving = self._posed not in (posed, None)
        frame = Frame(frame_size, settings["view.show"] == "depth")
        layout_state = settings.revision(Step.SAMPLES), self.governor
        changed = self._state(frame, settings) != self._world
        # Samples that were averaged in cannot be taken out again.
        is_averaged = self._planes.gathering is not None or self._tracer is not None
        changed |= is_averaged and layout_state != self._layout_state
        if not (changed or self.refining or layout_state != self._layout_state):
            return None
        was_traced = changed and self._tracing is not None and self._tracing.is_shown
        was_traced &= self.governor is not None
        if changed:
            self._start_afresh(settings)
        self._world, self._layout_state = self._state(frame, settings), layout_state
        self._posed = self.camera.pose, settings["scene.time"]
        if not (self._has_rested or (changed and self.governor)):
            self._has_rested = True
            self._tracer = None if frame.as_depth else self._scene.tracer(settings)
            self.white = self.white if self._tracer else self._scene.white
        if self._tracer:
            return self._traced(self._tracer, frame, settings, dt_s)
        samples = self._direct(frame, settings)
        return samples and replace(samples, is_relit=was_traced)

    def chosen_layout(self, frame_size: Size, settings: Settings) -> tuple[LayerLayout, ...]:
        """What the settings ask for, with nothing dropped in motion or added at rest."""
        return lay_out(frame_size, settings, math.inf, False, self._planes.multisampler.pattern)

    def depth_buffer(self, frame_size: Size) -> DepthBuffer:
        """Of the present view, with one sample at each pixel's centre. It waits for the GPU."""
        if self._depth_buffer is None:
            view = partial(self._scene.draw_solids, self.camera.clip_from_world(frame_size))
            self._depth_buffer = read_depth_buffer(self._device, frame_size, view)
        return self._depth_buffer

    def snapshot(self, pose: Pose, size: Size) -> np.ndarray:
        tracer = self._tracer if self._is_traced else None
        return draw_view(self._device, self._scene, tracer, pose, size)

    def light_state(self, settings: Settings) -> object:
        """What moves by itself is followed twice a second."""
        return settings.revision(Step.SCENE), int(2 * self._time_s), self._is_traced

    def toggle_time(self) -> None:
        """Stop or restart a scene that moves by itself."""
        self.animated = self._scene.animated and not self.animated

    def release(self) -> None:
        self._stop_tracing()
        self._planes.release()
        self._scene.release()

    @property
    def _is_traced(self) -> bool:
        return bool(self._tracing and self._tracing.is_shown)

    def _state(self, frame: Frame, settings: Settings) -> object:
        return frame, self.camera.pose, self._time_s, settings.revision(Step.SCENE)

    def _start_afresh(self, settings: Settings) -> None:
        self._scene.update(settings, self._time_s)
        self.nits_per_unit = self._scene.nits_per_unit
        self._planes.forget()
        self._stop_tracing()
        self.white, self._shown, self._depth_buffer = self._scene.white, (), None
        if self.governor is None:
            self._density_cap = math.inf
        elif not settings["sampling.frame_time"]:
            self._density_cap = 16.0
        else:
            self._density_cap = max(self.governor.density, 0.0 if self.moving else 1.0)

    def _direct(self, frame: Frame, settings: Settings) -> SampleBuffer | None:
        def layout(cap: float) -> tuple[LayerLayout, ...]:
            at_rest = self.governor is not None and cap == math.inf
            hardware = self._planes.multisampler.pattern
            return lay_out(frame.size, settings, cap, at_rest, hardware, self._scene.has_alpha)

        layers = layout(self._density_cap)
        if self.refining and layers == self._shown:
            higher = (cap for cap in _CAPS_AT_REST if cap > self._density_cap)
            self._density_cap = next(higher, math.inf)
            layers = layout(self._density_cap)
        if not self._planes.fill(layers, frame, self._budget(frame), settings["sampling.adaptive"]):
            return None
        self.refining = self._density_cap != math.inf
        at_rest = self.governor is not None and not self.refining
        is_new, self._shown = layers != self._shown, layers
        samples = self._planes.publish(layers, frame.size, at_rest)
        return samples if is_new or at_rest else None

    def _budget(self, frame: Frame) -> float:
        """In samples. At rest a window takes a little in each frame, to stay alert."""
        if self.governor and self._shown and self.refining:
            return max(self.governor.density, 1) * math.prod(frame.size)
        return math.inf

    def _traced(
        self, tracer: Tracer, frame: Frame, settings: Settings, dt_s: float
    ) -> SampleBuffer | None:
        samples, paths = None, settings["scene.paths"]
        if self._tracing is None:
            layer = lay_out_for_paths(frame.size, settings)
            if self.governor and not self._planes.fill((layer,), frame, self._budget(frame), False):
                return None
            targets = self._planes.targets(layer)
            samples = self._planes.publish((layer,), frame.size, at_rest=True)
            whole = self.camera.clip_from_world(frame.size)
            view = View(samples, targets, [whole @ grid.crop(frame.size) for grid in layer.grids])
            how = paths, settings["scene.denoise"]
            self._tracing = Tracing(self._device, self._pacer, tracer, view, *how)
        self._rested_s += max(dt_s, _SHORTEST_FRAME_S)
        if self.governor is None:
            samples = self._tracing.finish(self.on_progress)
        elif not (samples or self._tracing.is_finished) and self._rested_s > _REST_BEFORE_PATHS_S:
            # A GPU has the rest of the frame to draw. In software that is slow whatever is done.
            frame_s = (settings["sampling.frame_time"] or _UNHELD_FRAME_MS) / 1000
            samples = self._tracing.advance(
                frame_s * (2 if self._device.driver.in_software else 0.5)
            )
        self.refining, self.paths = not self._tracing.is_finished, (self._tracing.paths, paths)
        self.white = self._scene.white if self._tracing.is_shown else self.white
        return samples

    def _stop_tracing(self) -> None:
        if self._tracing:
            self._tracing.release()
        self._tracer = self._tracing = self.paths = None
        self._has_rested, self._rested_s = False, 0.0
