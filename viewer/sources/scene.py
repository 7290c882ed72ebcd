"""3D scenes as sources: one depth-buffered rendering for each plane of the sample pattern."""

import math
from typing import Protocol

import moderngl
import numpy as np

from viewer.gpu.device import Device, Size
from viewer.gpu.samples import Plane, SampleBuffer
from viewer.sampling.filters import requested_filter
from viewer.sampling.patterns import PATTERNS
from viewer.sampling.weights import Lattice
from viewer.settings import Settings
from viewer.sources.camera import Camera
from viewer.sources.source import Source


class Scene(Protocol):
    camera: Camera
    nits_per_unit: float | None
    animated: bool

    def update(self, settings: Settings, time_s: float) -> None:
        """Do what all planes of a frame share: shadow maps, sorting, the `scene` settings."""

    def draw(self, clip_from_world: np.ndarray) -> None:
        """Draw linear Rec.709 light into the bound framebuffer, which is cleared.

        It may be of any size, multisampled, and show any part of the view.
        """

    def release(self) -> None: ...


class SceneSource(Source):
    camera: Camera

    def __init__(self, device: Device, name: str, scene: Scene) -> None:
        self.name, self.camera = name, scene.camera
        self.nits_per_unit, self.animated = scene.nits_per_unit, scene.animated
        self._device, self._scene = device, scene
        self._time_s = 0.0
        self._drawn: object = None
        self._depth: moderngl.Renderbuffer | None = None
        self._planes: list[tuple[moderngl.Texture, moderngl.Framebuffer]] = []

    def samples(self, frame_size: Size, settings: Settings, dt_s: float) -> SampleBuffer | None:
        self._time_s += dt_s if self.animated else 0.0
        # Samples beyond the frame's edge give the border pixels their whole support.
        margin_px = math.ceil(requested_filter(settings).radius_px)
        revision = settings.revision("sampling", "scene")
        if (frame_size, margin_px, self.camera.pose, self._time_s, revision) == self._drawn:
            return None
        self._scene.update(settings, self._time_s)

        pattern = PATTERNS[settings["sampling.pattern"]]
        offsets_px = pattern(settings["sampling.count"], settings["sampling.seed"])
        size = frame_size[0] + 2 * margin_px, frame_size[1] + 2 * margin_px
        self._allocate(size, len(offsets_px))
        clip_from_world = self.camera.clip_from_world(frame_size)
        planes = []
        for offset_px, (texture, framebuffer) in zip(offsets_px, self._planes, strict=True):
            # Moving the picture by -offset puts the point at +offset under each texel's centre.
            shift = np.diag([*np.divide(frame_size, size), 1.0, 1.0])
            shift[3, :2] = -2 * offset_px / size
            framebuffer.use()
            framebuffer.clear()
            self._device.ctx.enable_only(moderngl.DEPTH_TEST)
            self._scene.draw(clip_from_world @ shift)
            self._device.ctx.enable_only(moderngl.NOTHING)
            x, y = (
                Lattice(count, 0.5 - margin_px + float(offset), 1.0)
                for count, offset in zip(size, offset_px, strict=True)
            )
            planes.append(Plane(texture, x, y, share=1 / len(offsets_px)))
        self._drawn = frame_size, margin_px, self.camera.pose, self._time_s, revision
        return SampleBuffer(frame_size, tuple(planes))

    def release(self) -> None:
        self._free_planes()
        self._scene.release()

    def _allocate(self, size: Size, count: int) -> None:
        if len(self._planes) == count and self._planes[0][0].size == size:
            return
        device = self._device
        device.check_size(size)
        self._free_planes()
        self._depth = device.own(device.ctx.depth_renderbuffer(size))
        for _ in range(count):
            texture = device.texture(size)
            framebuffer = device.own(device.ctx.framebuffer([texture], self._depth))
            self._planes.append((texture, framebuffer))

    def _free_planes(self) -> None:
        self._device.free(*(part for plane in self._planes for part in plane), self._depth)
        self._planes, self._depth, self._drawn = [], None, None
