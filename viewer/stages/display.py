"""The display stage: the picture or another view of the frame, with the overlays on top."""

import math
from dataclasses import replace

from viewer.compare import ErrorImage
from viewer.gpu.adaptation_map import AdaptationMap
from viewer.gpu.device import Device, Target
from viewer.gpu.gain_map import GainMapPass
from viewer.gpu.marks import MarksPass
from viewer.gpu.samples import Frame
from viewer.gpu.scanout import ScanoutPass
from viewer.gpu.signal import draw_signal
from viewer.output import Output
from viewer.parameter import Step
from viewer.settings import Settings
from viewer.settings.view import DEPTH_BUFFER_VIEWS
from viewer.sources.source import Source
from viewer.stages.aiming import Fit, fit_to
from viewer.stages.eye import EyeStage
from viewer.stages.light_views import LightViews
from viewer.stages.local import LocalStage
from viewer.stages.metering import CHANNEL_WEIGHTS
from viewer.stages.resolve import ResolveStage
from viewer.stages.slow_maps import read_log_luminance
from viewer.stages.tone_loop import ToneLoop
from viewer.stages.views import Views
from viewer.tone import yee
from viewer.tone.curve import MID_GREY
from viewer.tone.ocio import without_input_space

_FAINTEST_NEGATIVITY = 1e-3
"""Of display white. The overlay passes over what is less."""


class DisplayStage:
    def __init__(
        self,
        device: Device,
        settings: Settings,
        resolve: ResolveStage,
        eye: EyeStage,
        tone: ToneLoop,
        local: LocalStage,
    ) -> None:
        self.views = Views(device)
        self.light = LightViews(device, settings, tone, self.views)
        self._settings, self._resolve, self._tone, self._local = settings, resolve, tone, local
        self._device, self._eye = device, eye
        self._scanout = ScanoutPass(device)
        self._marks = MarksPass(device)
        self._gain_map = GainMapPass(device)

    def fit(self, source: Source, output: Output) -> Fit:
        return fit_to(output, self._settings, source, self._resolve.samples, self._tone)

    def state(self, source: Source) -> object:
        """It is the same for as long as the picture is."""
        revision = self._settings.revision(Step.CURVE, Step.MAP, Step.DISPLAY)
        histogram = self._tone.reading if self._shows_depth(source) else None
        scale, light = (self._tone.curve, self._tone.data_range), self.light.state(source)
        return (
            self._resolve.frame,
            self._eye.seen,
            scale,
            self._local.map,
            revision,
            histogram,
            light,
        )

    def draw(self, target: Target, source: Source, exposure_gain: float, output: Output) -> None:
        if output.encoding != "linear":
            self._draw_codes(target, source, exposure_gain, output)
            return
        # Views, legends and marks are made of codes, so the picture meets them as codes.
        canvas = self._device.target(None, target.size)
        try:
            self._draw_codes(canvas, source, exposure_gain, replace(output, encoding="extended"))
            draw_signal(self._device, target, canvas, output)
        finally:
            self._device.free(canvas)

    def _draw_codes(
        self, target: Target, source: Source, exposure_gain: float, output: Output
    ) -> None:
        frame = self._resolve.frame
        assert frame is not None
        if frame.area[2:] != target.size:
            target.framebuffer.clear(alpha=1.0)
        if frame.area.empty:
            return
        if not self._draw_view(target, frame, source, exposure_gain):
            fit, shown = self.fit(source, output), self._eye.seen
            if fit.gain_map_share is not None:
                sdr = self._resolve.authored(source)
                shown = self._gain_map.run(sdr, shown, fit.gain_map_share)
            self._draw_picture(target, shown, source, fit)
        self._draw_overlays(target, frame, source, exposure_gain)

    def _draw_view(
        self, target: Target, frame: Frame, source: Source, exposure_gain: float
    ) -> bool:
        """Returns whether something else is shown in the picture's place."""
        settings, show = self._settings, self._settings["view.show"]
        weights = CHANNEL_WEIGHTS.get(settings["view.channel"])
        if isinstance(source.image, ErrorImage):  # every other view would rescale it
            self.views.error(target, frame, source.image, settings["tone.exposure"], weights)
        elif show == "positive_negative":
            gain_stops = math.log2(exposure_gain)
            self.views.signs(target, frame, gain_stops, weights, settings["view.offset"])
        elif show == "false_colour" and not settings["view.contours"]:
            self.light.false_colour(target, frame, source, exposure_gain)
        elif show == "adaptation":
            adaptation = self._local.map or AdaptationMap()
            self.views.adaptation(target, frame, MID_GREY / exposure_gain, adaptation)
        elif show in ("categories", "groups", "assimilated"):
            layer = yee.Parameters.of(settings), settings["view.layer"], show
            labels = yee.layer_labels(read_log_luminance(frame), *layer)
            self.views.labels(target, frame.area, labels)
        elif show in DEPTH_BUFFER_VIEWS and (buffer := source.depth_buffer(target.size)):
            self.views.depth_buffer(target, buffer, show)
        elif self._shows_depth(source):
            near, far = (self._tone.reading.histogram.percentile(p) for p in (2, 98))
            value_range = max(near - 0.15 * (far - near), 0), far
            self.views.data(target, frame, value_range, settings["tone.exposure"])
        else:
            return False
        return True

    def _draw_overlays(
        self, target: Target, frame: Frame, source: Source, exposure_gain: float
    ) -> None:
        settings = self._settings
        if settings["view.softening"] and frame.filtered:
            ring_gain = exposure_gain * 2.0**self._tone.curve.ring_stops
            least_depth = min(_FAINTEST_NEGATIVITY / ring_gain, 1e38)
            self.views.softening(target, frame, self._resolve.softening, least_depth)
        if settings["view.highlight"]:
            matrix = source.image.rec709_from_stored if source.image else None
            self._marks.run(target, self._resolve.samples, matrix)
        if settings["view.density"] and source.camera:
            self.views.density(target, self._resolve.samples)
        self.light.draw_overlays(target, self._resolve.linear, source, exposure_gain)

    def _shows_depth(self, source: Source) -> bool:
        return self._settings["view.show"] == "depth" and source.camera is not None

    def _draw_picture(self, target: Target, frame: Frame, source: Source, fit: Fit) -> None:
        settings, channel = self._settings, self._settings["view.channel"]
        weights, exposure_stops = CHANNEL_WEIGHTS.get(channel), settings["tone.exposure"]
        if channel == "alpha":
            if alpha := self._resolve.alpha():
                self.views.data(target, alpha, (0, 1), exposure_stops)
            else:
                target.framebuffer.clear(1.0, 1.0, 1.0, 1.0, viewport=frame.area)
        elif data_range := self._tone.data_range:
            offset = settings["view.offset"]
            holes = self._resolve.alpha(), settings["display.checkerboard"]
            self.views.data(target, frame, data_range, exposure_stops, weights, offset, *holes)
        else:
            coverage = self._resolve.alpha() if settings["display.checkerboard"] else None
            curve, adaptation = fit.curve, self._local.map
            is_rec709 = bool(source.image and source.image.states_primaries)
            values = without_input_space(settings) if is_rec709 else settings
            if self._tone.curve_holds_shadows:
                values = {**values, "tone.shadows": 0.0}
            self._scanout.run(target, frame, curve, values, adaptation, coverage, weights, fit.aim)
