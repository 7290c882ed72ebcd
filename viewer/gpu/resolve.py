"""The resolve pass: samples to pixels, through the filter.

`run` applies the requested filter everywhere. `soften` then fades in one without lobes, and
draws only the tiles that need it. `finish` undoes the compression, if there was any.
"""

from collections.abc import Iterator
from dataclasses import replace

from viewer.gpu.device import Device, Rect, Target
from viewer.gpu.fetching import Texels
from viewer.gpu.resolve_general import GeneralResolve
from viewer.gpu.resolve_separable import SeparableResolve
from viewer.gpu.resolve_sweep import SweepResolve
from viewer.gpu.samples import Frame, SampleBuffer
from viewer.gpu.stroke import Reading, Stroke
from viewer.gpu.tiles import SofteningMap
from viewer.sampling.filters import Filter
from viewer.sampling.foveation import WHOLE_FRAME
from viewer.sampling.plan import FilterPlan

_ALL_CHANNELS = (1.0, 1.0, 1.0, 1.0)


class ResolvePass:
    def __init__(self, device: Device, part: str = "colour", *, positive: bool = False) -> None:
        self._device = device
        self._reading = Reading(part, positive)
        self._separable = SeparableResolve(device)
        self._sweep, self._soft_sweep = SweepResolve(device), SweepResolve(device)
        self._was_swept = False
        self._general = GeneralResolve(device)
        self._target: Target | None = None
        self._expanded: Target | None = None

    def run(self, samples: SampleBuffer, plan: FilterPlan, knee: float | None = None) -> Frame:
        """With a `knee`, brighter values are compressed, and the frame needs `finish`."""
        self._separable.drop_unused_tables()
        knee = knee if samples.filtered else None
        self._reading = replace(self._reading, knee=knee, guarded=not samples.finite)
        area = samples.area
        if self._reading.part == "colour" and samples.is_a_frame:
            return Frame(samples.planes[0].texture, area, primaries=samples.primaries)

        target = self._target = self._device.target(self._target, samples.frame_size)
        if samples.blur_px2:
            plan = plan.with_each(lambda kernel: kernel.less_blur(samples.blur_px2))
        if area[2:] != samples.frame_size:
            target.framebuffer.clear()
        self._fill(samples, plan)
        return Frame(target.texture, area, samples.filtered)

    def patch(self, samples: SampleBuffer, plan: FilterPlan) -> None:
        """Resolves the samples' area again, and leaves the rest of the last run's frame."""
        self._separable.drop_unused_tables()
        self._fill(samples, plan)

    def soften(self, samples: SampleBuffer, safe: FilterPlan, softening: SofteningMap) -> None:
        assert self._target is not None
        if self._was_swept and self._swept(self._soft_sweep, samples, safe, softening):
            return
        fade = Stroke(self._target, samples.area, _ALL_CHANNELS, WHOLE_FRAME, True, softening)
        fade.draw(self._device, "resolve/fill.frag", {"FADE": True}, blend="multiply")
        self._draw(samples, safe, True, softening)

    def finish(self, frame: Frame, samples: SampleBuffer) -> Frame:
        if self._reading.knee is None or frame.area.empty:
            return frame
        self._expanded = self._device.target(self._expanded, frame.texture.size)
        texels = Texels(frame.texture)
        self._device.draw(
            self._device.program("resolve/expand.frag", **texels.defines),
            self._expanded,
            frame.area,
            texels=texels,
            knee=self._reading.knee,
            ring_px=round(samples.unit_px),
            last_pixel=(frame.texture.width - 1, frame.texture.height - 1),
        )
        return replace(frame, stored=self._expanded.texture)

    def free_working_memory(self) -> None:
        self._separable.free_working_memory()
        self._general.free_working_memory()

    def _fill(self, samples: SampleBuffer, plan: FilterPlan) -> None:
        assert self._target is not None
        self._was_swept = samples.filtered and self._swept(self._sweep, samples, plan)
        if self._was_swept or samples.area.empty:
            return
        add = len(samples.planes) > 1 or len(set(plan.channels)) > 1 or plan.border == "background"
        if add:
            self._target.framebuffer.clear(viewport=samples.area)
        if samples.filtered:
            self._draw(samples, plan, add, None)
        else:
            for plane in samples.planes:
                self._separable.copy(plane, self._reading, self._target, samples.area)

    def _swept(
        self,
        sweep: SweepResolve,
        samples: SampleBuffer,
        plan: FilterPlan,
        softening: SofteningMap | None = None,
    ) -> bool:
        assert self._target is not None
        if plan.regions or len(set(plan.channels)) > 1 or len(samples.layers) > 1:
            return False
        (layer,), area = samples.layers, samples.area
        kernel = layer.own_filter or plan.channels[0]
        return sweep.draw(layer, kernel, plan.border, self._reading, self._target, area, softening)

    def _draw(
        self, samples: SampleBuffer, plan: FilterPlan, add: bool, softening: SofteningMap | None
    ) -> None:
        reading = self._reading
        assert self._target is not None
        background = plan.background if reading.part == "colour" else (0.0, 0.0, 0.0)
        for part, shares, requested in _pieces(plan, samples):
            for layer in samples.layers:
                if (area := part.within(layer.area)).empty:
                    continue
                kernel = layer.own_filter or requested
                on_lattice = not layer.planes[0].shifts_px
                path = self._separable if kernel.separable and on_lattice else self._general
                stroke = Stroke(self._target, area, shares, layer.zone, add, softening)
                path.draw(layer, kernel, plan.border, background, reading, stroke)


def _pieces(
    plan: FilterPlan, samples: SampleBuffer
) -> Iterator[tuple[Rect, tuple[float, ...], Filter]]:
    """Parts of the frame that do not overlap, or else share out the channels, and their filters."""
    rest = [samples.area]
    for box, kernel in reversed(plan.regions):
        region = Rect.from_shares(box, samples.frame_size)
        for part in rest:
            yield part.within(region), _ALL_CHANNELS, kernel
        rest = [left for part in rest for left in part.without(region)]
    for kernel in dict.fromkeys(plan.channels):
        shares = [float(channel == kernel) for channel in plan.channels]
        for part in rest:
            yield part, (*shares, sum(shares) / 3), kernel
