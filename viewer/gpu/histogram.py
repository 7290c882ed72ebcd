"""The histogram pass: compute shaders on OpenGL 4.3, blended points on 3.3."""

from dataclasses import dataclass

import moderngl
import numpy as np

from viewer.gpu.device import Device, Rect, Target
from viewer.tone.histogram import FINEST_BITS, Histogram

_BLOCK_PX = 128
_EXACT_FLOAT_COUNT = 2**24
_TARGET_WIDTH = 256


@dataclass(frozen=True)
class Metering:
    """What is counted: the dot product of each pixel with `channel_weights`."""

    channel_weights: tuple[float, float, float, float]
    bits: int = FINEST_BITS


class HistogramPass:
    """`gather` queues the work; `collect`, a frame later, reads it without waiting for the GPU."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._counts = device.own(device.ctx.buffer(reserve=4, dynamic=True))
        self._target: Target | None = None
        self._shape = (0, 0)

    def gather(self, frame: moderngl.Texture, area: Rect, metering: Metering) -> None:
        uniforms = {
            "frame": frame,
            "area": area,
            "channel_weights": metering.channel_weights,
            "bin_bits": metering.bits,
        }
        probe = metering.channel_weights[3] != 0
        slots = 2**metering.bits + 1
        if area.empty:
            self._shape = (0, slots)
        elif self._device.has_compute:
            self._count_in_blocks(area, slots, probe, uniforms)
        else:
            self._count_as_points(area, slots, probe, uniforms)

    def collect(self) -> Histogram:
        copies, slots = self._shape
        data = self._counts.read(4 * copies * slots) if copies else b""
        stored = np.frombuffer(data, np.uint32 if self._device.has_compute else np.float32)
        counts = stored.reshape(copies, slots).sum(axis=0, dtype=np.float64)
        return Histogram.from_bins(counts[:-1], int(counts[-1]))

    def _count_in_blocks(self, area: Rect, slots: int, probe: bool, uniforms: dict) -> None:
        self._shape = (1, slots)
        self._counts.orphan(4 * slots)
        self._counts.write(bytes(4 * slots))
        self._counts.bind_to_storage_buffer(0)
        program = self._device.program("histogram.comp", PROBE=probe, BLOCK_PX=_BLOCK_PX)
        self._device.bind(program, **uniforms)
        program.run(-(-area.width // _BLOCK_PX), -(-area.height // _BLOCK_PX))
        self._device.ctx.memory_barrier(moderngl.BUFFER_UPDATE_BARRIER_BIT)

    def _count_as_points(self, area: Rect, slots: int, probe: bool, uniforms: dict) -> None:
        pixels = area.width * area.height
        copies = -(-pixels // _EXACT_FLOAT_COUNT)
        self._shape = (copies, slots)
        size = _TARGET_WIDTH, -(-copies * slots // _TARGET_WIDTH)
        target = self._target = self._device.target(self._target, size, components=1)
        target.framebuffer.clear()
        self._device.draw(
            self._device.program("histogram.frag", "histogram.vert", PROBE=probe),
            target,
            add=True,
            points=pixels,
            target_size=size,
            pixels_per_copy=_EXACT_FLOAT_COUNT,
            **uniforms,
        )
        self._counts.orphan(4 * size[0] * size[1])
        target.framebuffer.read_into(self._counts, components=1, dtype="f4")
