"""The histogram pass: compute shaders on OpenGL 4.3, blended points on 3.3."""

import math
from collections.abc import Sequence
from typing import Any

import moderngl
import numpy as np

from viewer.colour import REC709_LUMINANCE
from viewer.gpu.device import Device, Rect, Target
from viewer.gpu.fetching import Texels, wait_if_in_software
from viewer.records import record
from viewer.sampling.negativity import PIXEL_MEASURES
from viewer.tone.histogram import FINEST_BITS, Histogram

_GROUP = {"THREADS_X": 16, "THREADS_Y": 16, "BLOCK_X": 128, "BLOCK_Y": 128}
_EXACT_FLOAT_COUNT = 2**24
_TARGET_WIDTH = 256


@record
class Metering:
    """What one histogram counts."""

    area: Rect
    channel_weights: tuple[float, ...] = REC709_LUMINANCE
    bits: int = FINEST_BITS
    negativity: str | None = None
    """One of PIXEL_MEASURES, to count how far below zero the pixels are."""
    stride: int = 1
    centre_weighted: bool = False
    """Each pixel counts from 15 times at the centre to once at the edge."""
    subset: int | None = None
    """If given, one of the stratified subsets stands for all pixels: one in stride × stride."""

    @property
    def probe(self) -> int:
        """0 for light, 1 for the negativity in alpha, 2 for that of the components."""
        return 0 if self.negativity is None else 1 if self.negativity == "grey" else 2

    @property
    def grid_size(self) -> tuple[int, int]:
        return math.ceil(self.area.width / self.stride), math.ceil(self.area.height / self.stride)

    @property
    def pixels_per_count(self) -> float:
        if self.subset is None or self.area.empty:
            return 1.0
        return self.area.width * self.area.height / math.prod(self.grid_size)

    @property
    def uniforms(self) -> dict[str, Any]:
        return {
            "area": self.area,
            "stride": self.stride,
            "grid_size": self.grid_size,
            "subset": -1 if self.subset is None else self.subset,
            "channel_weights": self.channel_weights,
            "bin_bits": self.bits,
            "pixel_measure": PIXEL_MEASURES.index(self.negativity or "grey"),
        }


class HistogramPass:
    """`gather` queues the work; `collect`, a frame later, reads it without waiting for the GPU."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._counts = device.own(device.ctx.buffer(reserve=4, dynamic=True))
        self._sums = device.own(device.ctx.buffer(reserve=4, dynamic=True))
        """For the atomics. A driver may move what the host reads out of the GPU's own memory."""
        self._target: Target | None = None
        self._layout: list[tuple[int, int, int]] = []
        """For each histogram: its first slot, its copies, and the slots of one copy."""
        self._meterings: Sequence[Metering] = ()
        self._collected: tuple[object, list[Histogram]] = None, []

    def gather(self, frame: moderngl.Texture, meterings: Sequence[Metering]) -> None:
        has_compute, self._meterings = self._device.driver.has_compute, meterings
        self._layout, total = [], 0
        for metering in meterings:
            copies = math.ceil(math.prod(metering.grid_size) / _EXACT_FLOAT_COUNT)
            copies = 1 if has_compute else max(copies, 1)
            self._layout.append((total, copies, 2**metering.bits + 1))
            total += copies * (2**metering.bits + 1)
        texels = Texels.for_compute(frame) if has_compute else Texels(frame)
        jobs = [
            (metering, {"texels": texels, "first_slot": first, **metering.uniforms})
            for metering, (first, _, _) in zip(meterings, self._layout, strict=True)
            if not metering.area.empty
        ]
        if not has_compute:
            self._count_as_points(jobs, total)
            return
        self._sums.orphan(4 * total)
        self._sums.write(bytes(4 * total))
        for job in jobs:
            self._count_in_blocks(*job)
        self._counts.orphan(4 * total)
        self._device.ctx.copy_buffer(self._counts, self._sums)

    def collect(self) -> list[Histogram]:
        """The same counts as last time give the same objects, so that nothing is made anew."""
        data = self._counts.read()
        if (data, self._meterings) != self._collected[0]:
            self._collected = (data, self._meterings), self._histograms(data)
        return self._collected[1]

    def _histograms(self, data: bytes) -> list[Histogram]:
        dtype = np.uint32 if self._device.driver.has_compute else np.float32
        stored, histograms = np.frombuffer(data, dtype), []
        for (first, copies, slots), metering in zip(self._layout, self._meterings, strict=True):
            counts = stored[first : first + copies * slots]
            if copies > 1:
                counts = counts.reshape(copies, slots).sum(axis=0, dtype=np.float64)
            pixels = 0 if metering.centre_weighted else math.prod(metering.grid_size)
            # A whole factor keeps the counts whole, so that they add up to the pixels exactly.
            factor = round(metering.pixels_per_count)
            counts = counts * factor if factor > 1 else counts
            histograms.append(Histogram.from_bins(counts[:-1], int(counts[-1]), pixels * factor))
        return histograms

    def _count_in_blocks(self, metering: Metering, uniforms: dict[str, Any]) -> None:
        device, (width, height) = self._device, metering.grid_size
        defines = _GROUP | _kind(metering) | uniforms["texels"].defines
        program = device.program("histogram/histogram.comp", **defines)
        self._sums.bind_to_storage_buffer(0)
        device.bind(program, **uniforms)
        program.run(math.ceil(width / _GROUP["BLOCK_X"]), math.ceil(height / _GROUP["BLOCK_Y"]))
        device.ctx.memory_barrier()

    def _count_as_points(self, jobs: list[tuple[Metering, dict]], slots: int) -> None:
        wait_if_in_software(self._device)
        size = _TARGET_WIDTH, math.ceil(slots / _TARGET_WIDTH)
        target = self._target = self._device.target(self._target, size, components=1)
        target.framebuffer.clear()
        for metering, uniforms in jobs:
            defines = _kind(metering) | uniforms["texels"].defines
            self._device.draw(
                self._device.program(
                    "histogram/histogram.frag", "histogram/histogram.vert", **defines
                ),
                target,
                blend="add",
                mode=moderngl.POINTS,
                vertices=math.prod(metering.grid_size),
                target_size=size,
                pixels_per_copy=_EXACT_FLOAT_COUNT,
                **uniforms,
            )
        self._counts.orphan(4 * size[0] * size[1])
        target.framebuffer.read_into(self._counts, components=1, dtype="f4")


def _kind(metering: Metering) -> dict[str, int]:
    return {
        "FINEST_BITS": FINEST_BITS,
        "PROBE": metering.probe,
        "CENTRE_WEIGHTED": metering.centre_weighted,
    }
