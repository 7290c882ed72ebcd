"""How the picture is fitted to an output: which curve, how much gain map, and what roll-off."""

import math

import numpy as np

from viewer.gpu.samples import SampleBuffer
from viewer.gpu.scanout import Aim
from viewer.output import Output
from viewer.records import record
from viewer.settings import Settings
from viewer.sources.source import Source
from viewer.stages.tone_loop import ToneLoop
from viewer.tone.curve import IDENTITY, KNOTS, Curve
from viewer.tone.headroom import Expansion
from viewer.tone.ocio import view_transform

_LEAST_GRADED_HEADROOM = 1.9
"""With less, too much of a graded picture would be above the peak, and it is tone mapped."""
_BRIGHTEST_PERCENT = 99.99


@record
class Fit:
    curve: Curve
    aim: Aim
    gain_map_share: float | None
    is_as_graded: bool
    is_view_transform: bool

    def greys(self, values: np.ndarray) -> np.ndarray:
        """The light that shows greys of these scene values, with white at 1."""
        expansion = self.aim.expansion
        if expansion and self.is_view_transform:  # Its table is not cut off at white.
            light = np.interp(values * 2.0**self.curve.gain_stops, KNOTS, self.curve.display)
            return expansion.under_peak(light)
        return expansion.greys(self.curve, values) if expansion else self.curve(values)


def fit_to(
    output: Output, settings: Settings, source: Source, samples: SampleBuffer, tone: ToneLoop
) -> Fit:
    lender, headroom = tone.leader or tone, output.headroom
    share = tone.gain_map_share(math.log2(headroom))
    is_as_graded = headroom >= _LEAST_GRADED_HEADROOM and lender.is_graded
    curve = IDENTITY if is_as_graded else tone.curve
    is_chart = not (source.is_light or source.image)
    expansion = None
    if tone.traits.is_view_transform:
        expansion = Expansion.for_view(headroom, float(view_transform(settings).grey_light.max()))
    elif is_as_graded:
        brightest = lender.reading.histogram.percentile(_BRIGHTEST_PERCENT)
        expansion = Expansion.of(curve, headroom, brightest * 2.0 ** settings["tone.exposure"])
    elif output.is_hdr:  # A gain map's share has been chosen to fit.
        fits = lender.operator == "linear" and (share is not None or is_chart)
        expansion = Expansion.of(curve, headroom, headroom if fits else None)
    is_panorama = bool(source.image and not source.view)
    is_data = bool(source.data_range) or settings["view.offset"] != 0
    has_wide_colours = (samples.has_negatives or is_panorama or is_chart) and not is_data
    aim = Aim(output, expansion, is_as_graded or lender.operator == "linear", has_wide_colours)
    return Fit(curve, aim, share, is_as_graded, tone.traits.is_view_transform)
