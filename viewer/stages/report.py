"""A frame's statistics, as `--report` writes them. They wait for the GPU."""

import math
from dataclasses import replace
from typing import Any

from viewer.colour import REC709_LUMINANCE
from viewer.gpu.device import Device
from viewer.gpu.histogram import HistogramPass, Metering
from viewer.gpu.samples import Frame
from viewer.sampling.filters import cross_section, lobe_energy
from viewer.sampling.negativity import frame_negativity
from viewer.settings import Settings
from viewer.stages.filter_loop import negativity_meterings
from viewer.stages.resolve import ResolveStage
from viewer.tone.histogram import Histogram

_PERCENTS = (1, 2, 10, 25, 75, 90, 98, 99)


def describe(histogram: Histogram) -> dict[str, Any]:
    names = ("minimum", "maximum", "mean", "log_mean", "median", "variance")
    statistics = {name: getattr(histogram, name) for name in names}
    statistics["percentiles"] = {str(p): histogram.percentile(p) for p in _PERCENTS}
    counts = histogram.counts.astype(int).tolist()
    return {
        "histogram": {"edges": histogram.edges.tolist(), "counts": counts},
        "nonfinite": histogram.nonfinite,
        "statistics": statistics if histogram.total else None,
    }


class Reporter:
    def __init__(self, device: Device, settings: Settings, resolve: ResolveStage) -> None:
        self._pass = HistogramPass(device)
        self._settings, self._resolve = settings, resolve

    def histogram(self) -> Histogram:
        """Of the float framebuffer's luminance, whatever the tone loop meters."""
        frame = self._resolve.linear()
        return self._count(frame, [Metering(frame.area, bits=self._settings["meter.bits"])])[0]

    def report(self, exposure_gain: float) -> dict[str, Any]:
        settings, loop, frame = self._settings, self._resolve.loop, self._resolve.linear()
        histogram, requested, left = self.histogram(), 0.0, 0.0
        if frame.filtered:
            meterings = negativity_meterings(frame, settings)
            requested = self._negativity(loop.probe(frame, self._resolve.samples), meterings)
            if meterings[0].negativity == "grey":
                below_zero = tuple(-weight for weight in REC709_LUMINANCE)
                meterings = [replace(meterings[0], channel_weights=below_zero, negativity=None)]
            left = self._negativity(frame, meterings)
        kernel = settings.filter_plan.channels[1]
        safe = kernel.corrected(settings["negativity.correction"])
        return describe(histogram) | {
            # Negative values that were in the source are left too, but are not the filter's.
            "negativity": min(left, requested) * exposure_gain,
            "requested_negativity": requested * exposure_gain,
            "softening": loop.softening,
            "softened_share": loop.softened_share,
            "lobe_energy": lobe_energy(*cross_section(kernel, safe, loop.softening)),
            "exposure_stops": math.log2(exposure_gain),
        }

    def _count(self, frame: Frame, meterings: list[Metering]) -> list[Histogram]:
        self._pass.gather(frame.texture, meterings)
        return self._pass.collect()

    def _negativity(self, frame: Frame, meterings: list[Metering]) -> float:
        measure = self._settings["negativity.measure"]
        return max(frame_negativity(cells, measure) for cells in self._count(frame, meterings))
