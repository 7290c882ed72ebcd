"""Facts about a pipeline's last frame, for panels and captions. Nothing here changes it."""

from collections.abc import Callable

import numpy as np

from viewer.formats import Image
from viewer.formats.pixels.tags import Scale
from viewer.gpu.device import Rect, Size
from viewer.gpu.driver import Driver
from viewer.output import Output
from viewer.photometry.glare import Glare
from viewer.settings import Settings
from viewer.sources.layout import LayerLayout
from viewer.sources.outlook import scale_of
from viewer.sources.source import Source
from viewer.stages.aiming import Fit
from viewer.stages.glare import GlareMeter
from viewer.stages.local import LocalStage
from viewer.stages.resolve import ResolveStage
from viewer.stages.tone_loop import ToneLoop
from viewer.tone.curve import Curve
from viewer.tone.histogram import Histogram
from viewer.tone.summary import Summary


class Readout:
    """None of it waits for the GPU, and all of it can be asked before there is a source."""

    def __init__(
        self,
        driver: Driver,
        source: Callable[[], Source | None],
        tone: ToneLoop,
        resolve: ResolveStage,
        local: LocalStage,
        glare: GlareMeter,
        fit: Callable[[], Fit | None],
    ) -> None:
        self._glare, self._fit = glare, fit
        self.renderer = driver.renderer
        self._source, self._tone, self._resolve, self._local = source, tone, resolve, local

    # ---- The source

    @property
    def image(self) -> Image | None:
        return source.image if (source := self._source()) else None

    @property
    def nits_per_unit(self) -> float | None:
        return source.nits_per_unit if (source := self._source()) else None

    def scale(self, settings: Settings) -> Scale:
        """The one that every readout uses, under these settings."""
        return scale_of(source, settings) if (source := self._source()) else Scale()

    @property
    def position(self) -> tuple[float, ...]:
        """The point of view, as `view.position` takes it."""
        return source.position if (source := self._source()) else ()

    @property
    def is_moving(self) -> bool:
        """Whether it is a scene that moved between the last two frames."""
        return bool((source := self._source()) and source.moving)

    @property
    def may_be_nonfinite(self) -> bool:
        """False if it is known that no sample is NaN or Inf."""
        return bool(self._resolve.frame) and not self._resolve.samples.finite

    @property
    def area(self) -> Rect:
        """The pixels that the source covers."""
        return self._resolve.frame.area if self._resolve.frame else Rect(0, 0, 0, 0)

    def chosen_samples(self, size: Size, settings: Settings) -> LayerLayout | None:
        """A scene's pattern as the settings ask for it. `sample_density` is what it has now."""
        if self._resolve.frame and (source := self._source()):
            return next(iter(source.chosen_layout(size, settings)), None)
        return None

    @property
    def sample_density(self) -> float:
        return self._resolve.samples.layers[0].zone.density if self._resolve.frame else 0.0

    # ---- Glare, while `view.glare` is on

    @property
    def glare(self) -> Glare | None:
        return self._glare.glare

    @property
    def why_no_glare(self) -> str:
        return self._glare.lack

    # ---- Tone

    @property
    def operator(self) -> str:
        """The one in force: `auto` is `linear` on a finished picture."""
        return self._tone.operator

    @property
    def gain_map_share(self) -> float | None:
        """0 is the author's SDR picture and 1 the HDR one. None if no gain map is followed."""
        return fit.gain_map_share if (fit := self._fit()) else self._tone.gain_map_share()

    @property
    def output(self) -> Output:
        """What the last frame was drawn for."""
        return fit.aim.output if (fit := self._fit()) else Output()

    @property
    def is_as_graded(self) -> bool:
        """Whether a PQ or HLG picture is shown through no curve, since the output has room."""
        return bool((fit := self._fit()) and fit.is_as_graded)

    def greys(self, values: np.ndarray) -> np.ndarray:
        """The light that shows greys of these scene values, with white at 1."""
        return fit.greys(values) if (fit := self._fit()) else self.curve(values)

    @property
    def curve(self) -> Curve:
        return self._tone.curve

    @property
    def data_range(self) -> tuple[float, float] | None:
        """The values that are black and white, if the picture is shown as data."""
        return self._tone.data_range

    @property
    def borrows_curve(self) -> bool:
        return self._tone.leader is not None

    @property
    def summary(self) -> Summary | None:
        """What the operator did to the picture. None if it meters nothing."""
        summary, fit = self._tone.summary, self._fit()
        if not (summary and fit and fit.aim.output.is_hdr):
            return summary
        histogram = self._tone.reading.spread(self.histogram)
        exposure_stops = self._tone.exposure_stops
        return Summary.of(fit.curve, histogram, exposure_stops, fit.greys, fit.aim.output.headroom)

    @property
    def unmet_targets(self) -> list[str]:
        return self._tone.unmet_targets

    @property
    def histogram(self) -> Histogram:
        """What the tone loop metered."""
        return self._tone.reading.histogram

    @property
    def local_is_interim(self) -> bool:
        """Whether a quick local method is shown until a slow one is ready."""
        return bool(self._local.is_interim)

    # ---- The filter's feedback

    @property
    def negativity(self) -> float:
        return self._resolve.loop.negativity

    @property
    def softening(self) -> float:
        return self._resolve.loop.softening

    @property
    def softened_share(self) -> float:
        return self._resolve.loop.softened_share

    @property
    def negative_cells(self) -> list[Histogram]:
        """They are counted only if asked for, with `Pipeline.count_negative_cells`."""
        return self._resolve.loop.cells
