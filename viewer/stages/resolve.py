"""The resolve stage: the requested filter, softened where it rings, and its other results.

Where the samples have a preview, a change is shown from that. Once nothing changes, the exact
resolve replaces it, a strip in each frame.
"""

import math
from dataclasses import dataclass, replace

from viewer.gpu.device import Device, Rect
from viewer.gpu.resolve import ResolvePass
from viewer.gpu.samples import Frame, SampleBuffer
from viewer.gpu.tiles import SofteningMap
from viewer.parameter import Step
from viewer.settings import Settings
from viewer.sources.source import Source
from viewer.stages.filter_loop import FilterLoop

_KNEE = 0.5
"""Of display white. Compressed values end at twice the knee, so an edge spans the display."""
_KNEE_DRIFT_STOPS = 1.0
"""How far the exposure may move before a picture at rest is compressed afresh."""
_SETTLED_KNEE_STOPS = 0.01
"""A few hundredths of a stop move the edge of a lamp by several codes."""
_STRIP_SAMPLES_PER_PIXEL, _LEAST_STRIP_ROWS = 1.5, 4
"""For each pixel of the frame, which makes a strip cost about what a moving frame does."""


@dataclass
class _Result:
    samples: SampleBuffer
    resolved: Frame
    frame: Frame
    """With its compression undone."""


class ResolveStage:
    def __init__(self, device: Device, settings: Settings) -> None:
        self.loop = FilterLoop(device, settings)
        self.frame: Frame | None = None
        """What the display is made from."""
        self.softening: SofteningMap | None = None
        self.knee: float | None = None
        """Above this the frame's samples were compressed for the filter."""
        self._settings = settings
        self._passes = {name: ResolvePass(device) for name in ("shown", "colour", "authored")}
        self._passes["alpha"] = ResolvePass(device, "alpha")
        self._results: dict[str, _Result] = {}
        self._samples: SampleBuffer | None = None
        self._state: object = None
        self._softening_revision = 0
        self._realtime, self._knee_lags = device.realtime, False
        self._strips: list[Rect] = []
        """Those that still show the preview."""

    @property
    def samples(self) -> SampleBuffer:
        assert self._samples is not None
        return self._samples

    @samples.setter
    def samples(self, samples: SampleBuffer) -> None:
        self._samples, self._state, self._strips = samples, None, []
        self._knee_lags = self._realtime and not samples.preview

    @property
    def settled(self) -> bool:
        return self.loop.settled and not self._strips and not (self.knee and self._knee_lags)

    def catch_up(self) -> None:
        """Once the exposure rests, compress for it, and not for the one that the samples met."""
        if self.knee and self._knee_lags:
            self._state = None
        self._knee_lags = False

    def run(self, exposure_gain: float | None, compress: bool, settling: bool) -> Frame:
        """Resolves only if something changed. The gain is None until the picture is metered."""
        samples, settings = self.samples, self._settings
        self._knee_lags &= not settling
        knee = None
        if compress and exposure_gain and samples.filtered:
            knee = min(max(_KNEE / exposure_gain, 1e-30), 1e30)
        drift = abs(math.log2(knee / self.knee)) if knee and self.knee else 0.0
        state = (
            settings.filter_plan,
            settings.revision(Step.NEGATIVITY),
            not knee,
        ) * samples.filtered
        is_stale = state != self._state or drift > (
            _SETTLED_KNEE_STOPS if settling else _KNEE_DRIFT_STOPS
        )
        softens_anew = samples.filtered and self._softening_revision != self.loop.revision
        if is_stale or (softens_anew and (settling or not samples.preview)):
            self._state, self.knee, self._results = state, knee, {}
            resolved = self._passes["shown"].run(_quickest(samples), settings.filter_plan, knee)
            self.loop.measure(resolved, samples)
            self._map_softening(None if settling else exposure_gain)
            self.frame = self._complete("shown", samples, resolved)
        elif self._strips and not settling:
            self._resolve_strip()
        elif softens_anew and self.loop.settled:
            # Back on the preview, whose rings differ a little, the loop might never rest.
            self._map_softening(None)
            self._strips = _strips(samples)
        assert self.frame is not None
        self.loop.measure(self._results["shown"].resolved, samples)
        return self.frame

    def make_exact(self) -> None:
        """Finish the exact resolve now."""
        while self._strips:
            self._resolve_strip()

    def linear(self, area: Rect | None = None) -> Frame:
        """The float framebuffer as the energy-true resolve makes it, at least within `area`."""
        frame = self._extra("colour", area) if self.knee or self.samples.unfiltered else self.frame
        assert frame is not None
        return frame

    def alpha(self) -> Frame | None:
        """It is resolved only for those who ask: the checkerboard and the float output."""
        return self._extra("alpha") if self.samples.has_alpha else None

    def authored(self, source: Source) -> Frame:
        """The SDR picture of a source with a gain map, filtered as the frame was."""
        if "authored" not in self._results:
            self._resolve("authored", source.authored_samples(self.samples), self.knee)
        return self._results["authored"].frame

    def _extra(self, name: str, area: Rect | None = None) -> Frame:
        whole, held = self.samples.area, self._results.get(name)
        area = area.within(whole) if area else whole
        if held is None or held.frame.area not in (area, whole):
            samples = self.samples.unfiltered or self.samples
            part = replace(samples, area=area, preview=None)
            self._resolve(name, samples if area == whole else part, None)
        return self._results[name].frame

    def _resolve(self, name: str, samples: SampleBuffer, knee: float | None) -> None:
        resolved = self._passes[name].run(_quickest(samples), self._settings.filter_plan, knee)
        self._complete(name, samples, resolved)

    def _map_softening(self, exposure_gain: float | None) -> None:
        self.softening = self.loop.softening_map(exposure_gain)
        self._softening_revision = self.loop.revision

    def _complete(self, name: str, samples: SampleBuffer, resolved: Frame) -> Frame:
        resolve = self._passes[name]
        self._soften(resolve, _quickest(samples))
        if samples.at_rest:
            resolve.free_working_memory()
        if samples.preview:
            self._strips = _strips(samples)
        self._results[name] = _Result(samples, resolved, resolve.finish(resolved, samples))
        return self._results[name].frame

    def _soften(self, resolve: ResolvePass, samples: SampleBuffer) -> None:
        if self.softening:
            safe = self._settings.filter_plan.corrected(self._settings["negativity.correction"])
            resolve.soften(samples, safe, self.softening)

    def _resolve_strip(self) -> None:
        strip = self._strips.pop()
        for name, result in self._results.items():
            if result.samples.preview:
                resolve, part = self._passes[name], replace(result.samples, area=strip)
                resolve.patch(part, self._settings.filter_plan)
                self._soften(resolve, part)
                if not self._strips:  # A new Frame has it measured and shown.
                    result.resolved = replace(result.resolved)
                    result.frame = resolve.finish(result.resolved, result.samples)
        self.frame = self._results["shown"].frame


def _quickest(samples: SampleBuffer) -> SampleBuffer:
    return samples.preview or samples


def _strips(samples: SampleBuffer) -> list[Rect]:
    area, plane = samples.area, samples.planes[0]
    samples_per_row = area.width / abs(plane.x.pitch_px * plane.y.pitch_px)
    budget = _STRIP_SAMPLES_PER_PIXEL * math.prod(samples.frame_size)
    rows = max(int(budget / samples_per_row), _LEAST_STRIP_ROWS)
    return [Rect(area.x, y, area.width, rows).within(area) for y in area.rows[::rows]]
