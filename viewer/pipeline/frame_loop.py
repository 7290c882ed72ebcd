"""One frame: source, sample buffer, resolve, float framebuffer, scan-out, display."""

import math
import operator
from collections.abc import Mapping
from typing import Any, Self

import moderngl

from viewer.errors import ScanoutError, SettingError
from viewer.gpu.device import Device, Size, Target
from viewer.gpu.readback import Readback
from viewer.output import Monitor, Output
from viewer.parameter import Step
from viewer.pipeline import outputs
from viewer.pipeline.readout import Readout
from viewer.sampling.foveation import Governor
from viewer.settings import Settings
from viewer.sources.camera import Camera
from viewer.sources.opening import open_source
from viewer.sources.source import Source
from viewer.sources.view import View
from viewer.stages.aiming import Fit
from viewer.stages.display import DisplayStage
from viewer.stages.eye import EyeStage
from viewer.stages.local import LocalStage
from viewer.stages.report import Reporter
from viewer.stages.resolve import ResolveStage
from viewer.stages.tone_loop import ToneLoop
from viewer.tone.meter import ADAPTATION_MAPS

_SETTLE_ROUNDS = 3
_TEXTURE_TYPES = {8: "f1", 10: "nu2", 16: "f2"}


class FrameLoop:
    """The half of `Pipeline` that draws. The other half reads the results."""

    def __init__(
        self,
        size: Size,
        settings: Mapping[str, Any] | None = None,
        ctx: moderngl.Context | None = None,
        *,
        realtime: bool = False,
    ) -> None:
        self._settings = Settings(settings)
        self._given: Any = None
        self._source: Source | None = None
        self.governor = Governor() if realtime else None
        self.frames_drawn = 0
        self.monitor: Monitor | None = None
        """The one that `texture` goes to, if that is a window's."""
        self._fit: Fit | None = None
        """Of the last frame."""
        self._is_new = True
        self._opened_by = self._positioned = 0
        self._target: Target | None = None
        self._shown: object = None
        device = self.device = Device(ctx, realtime=realtime)
        self._readback = Readback(device)
        with device.active():
            self.resolve_stage = ResolveStage(device, self._settings)
            self.tone_loop = ToneLoop(device, self._settings)
            self.local_stage = LocalStage(device, self._settings)
            self._eye = EyeStage(device, self._settings, self.resolve_stage)
            stages = self.resolve_stage, self._eye, self.tone_loop, self.local_stage
            self._display = DisplayStage(device, self._settings, *stages)
            self._glare = self._display.light.glare
            self._reporter = Reporter(device, self._settings, self.resolve_stage)
        self.readout = Readout(
            device.driver,
            lambda: self._source,
            self.tone_loop,
            self.resolve_stage,
            self.local_stage,
            self._glare,
            lambda: self._fit,
        )
        try:
            self.size = size
        except ScanoutError:
            self.close()
            raise

    # ---- One frame

    def draw(self, dt: float) -> bool:
        """Draw the frame `dt` seconds after the last. Returns whether anything had to be drawn."""
        if not (math.isfinite(dt) and dt >= 0):
            raise SettingError(f"dt is a time in seconds, zero or more, not {dt!r}")
        self._reopen_if_stale()
        if self._is_new:
            self._settle_loops()
            return True
        with self.device.active():
            self._steer(dt)
            if self.tone_loop.settled:
                self.resolve_stage.catch_up()
            if self._sample(dt):
                self._resolve_and_meter(settling=True)
                self.tone_loop.follow_relighting()
            self._resolve_and_meter(settling=False)
            return self._scan_out(dt)

    def skip(self, dt: float) -> None:
        """Let both loops see a frame that nobody else will. Draw another before reading."""
        self._reopen_if_stale()
        if self._is_new:
            self._settle_loops()
            return
        with self.device.active():
            self._steer(dt)
            self._sample(dt)
            self._resolve_and_meter(settling=False)

    def settle(self) -> None:
        """Draw the frame with both loops at rest, as if the source had always looked like this."""
        self._reopen_if_stale()
        self._settle_loops()
        self._show_exact()

    def _show_exact(self) -> None:
        """In real time a large picture is first shown from its pyramid. This is its exact frame."""
        if self.resolve_stage.samples.preview:
            with self.device.active():
                self.resolve_stage.make_exact()
                self._scan_out(0.0)

    def _settle_loops(self) -> None:
        with self.device.active():
            self._sample(0.0)
            # Softening changes the histogram a little, and exposure changes the negativity.
            for _ in range(_SETTLE_ROUNDS):
                self._resolve_and_meter(settling=True)
                self._steer(None)
                self._is_new = False
            knee = self.resolve_stage.knee
            self._resolve_and_meter(settling=True)
            if knee != self.resolve_stage.knee:  # Compressed edges change the exposure in turn.
                self._steer(None)
                self._resolve_and_meter(settling=True)
            self._scan_out(0.0)

    def _steer(self, dt_s: float | None) -> None:
        """Make this frame's curve and filter from what the previous frame measured."""
        self.tone_loop.advance(dt_s)
        self.resolve_stage.loop.advance(dt_s, self.exposure_gain, self.tone_loop.curve.ring_stops)

    def _sample(self, dt_s: float) -> bool:
        """Returns whether the same view has been given other light."""
        if self._positioned != self._settings.revision(Step.POSITION):
            self._take_position()
        if view := self.view:
            view.margin_px = self._display.light.legend_px(self._size, self.opened.image)
        if samples := self.opened.samples(self._size, self._settings, dt_s):
            self.resolve_stage.samples = samples
        return bool(samples and samples.is_relit)

    def _resolve_and_meter(self, *, settling: bool) -> None:
        source, edges = self.opened, self._settings["filter.edges"]
        compress = edges == "compressed" or (edges == "auto" and source.camera and source.is_light)
        compress = compress and self._settings["view.show"] not in ("depth", "false_colour")
        gain = None if self._is_new else self.exposure_gain
        frame = self.resolve_stage.run(gain, bool(compress), settling)
        self._eye.update(frame, source, self.tone_loop.traits)
        self.tone_loop.measure(self._eye.metered, settling=settling)

    def _scan_out(self, dt_s: float) -> bool:
        assert self.resolve_stage.frame is not None
        self._eye.update(self.resolve_stage.frame, self.opened, self.tone_loop.traits)
        method = self._settings["tone.local"]
        if method not in ADAPTATION_MAPS or not self.tone_loop.traits.is_automatic:
            method = "off"
        self.local_stage.update(self._eye.seen, method, dt_s if self.governor else None)
        if self._settings["view.glare"]:
            self._glare.update(self.opened)
        output = self.output
        fit = self._display.fit(self.opened, output)
        state = self._display.state(self.opened), fit
        if changed := state != self._shown:
            dtype = _TEXTURE_TYPES[output.bits]
            if self._target and self._target.texture.dtype != dtype:
                self.device.free(self._target)
                self._target = None
            self._target = self.device.target(self._target, self._size, dtype=dtype)
            self._display.draw(self._target, self.opened, self.exposure_gain, output)
            self._shown, self._fit = state, fit
            self.frames_drawn += 1
        return changed

    # ---- What is shown, and how

    @property
    def source(self) -> Any:
        """An array, a path, what `viewer.load` returns, or a moderngl.Texture.

        A new source is fitted to the frame and metered before it is shown.
        """
        return self._given

    @source.setter
    def source(self, given: Any) -> None:
        with self.device.active():
            self._open(given)
            self.device.spares.drop()
        self._is_new = True
        self.tone_loop.reset()
        self.resolve_stage.loop.reset()

    def feed(self, given: Any) -> None:
        """Take the next picture of a sequence: the view stays, and adaptation carries on."""
        if self._source is None:
            self.source = given
        else:
            previous = self._source
            self._open(given).take_view_of(previous)

    def _open(self, given: Any) -> Source:
        with self.device.active():
            source = open_source(self.device, given, self._settings)
            try:
                for _ in source.prepare():
                    pass
            except BaseException:
                source.release()
                raise
            if self._source:
                self._source.release()
        self._given, self._source, self.resolve_stage.frame = given, source, None
        source.governor = self.governor
        self._glare.forget()
        self.tone_loop.look_at(source)
        self.resolve_stage.loop.look_at(source)
        self.size = self._size
        self._opened_by = self._settings.revision(Step.FILE, Step.SOURCE)
        self._take_position()
        return source

    def _take_position(self) -> None:
        """The source holds the point of view. The setting only moves it there."""
        self._positioned = self._settings.revision(Step.POSITION)
        if self._settings["view.position"]:
            self.opened.position = self._settings["view.position"]

    def _reopen_if_stale(self) -> None:
        """A source that was made elsewhere is its maker's to replace."""
        before, self._opened_by = self._opened_by, self._settings.revision(Step.FILE, Step.SOURCE)
        if self._source and before != self._opened_by and self._given is not self._source:
            self.source = self._given

    def borrow_curve(self, lender: "FrameLoop | None") -> None:
        """Show the curve of another pipeline, or with None its own again."""
        self.tone_loop.follow(lender.tone_loop if lender else None)

    def leave_out_legend(self) -> None:
        """For a float file, which has none, and so should keep no room for one."""
        self._display.light.has_legend = False

    def with_legend(self, picture_size: Size) -> Size:
        """The size of a frame that holds a picture at 1:1, and beside it any legend."""
        width, height = picture_size
        return width + self._display.light.legend_px((2**30, height), None), height

    def count_negative_cells(self, wanted: bool) -> None:
        self.resolve_stage.loop.wants_cells = wanted

    @property
    def opened(self) -> Source:
        """The source as the pipeline holds it."""
        if self._source is None:
            raise ScanoutError("the pipeline has no source: set its `source` first")
        return self._source

    @property
    def settings(self) -> Settings:
        """Change them in place, `p.settings["tone.exposure"] = 1`, or assign a whole new set."""
        return self._settings

    @settings.setter
    def settings(self, values: Mapping[str, Any]) -> None:
        self._settings.update(Settings(values))

    @property
    def size(self) -> Size:
        return self._size

    @size.setter
    def size(self, size: Size) -> None:
        try:
            width, height = map(operator.index, size)
        except (TypeError, ValueError):
            width = height = 0
        if min(width, height) < 1:
            raise SettingError(f"a size is (width, height) in whole pixels, not {size!r}")
        self.device.check_size((width, height))
        self._size = width, height
        if self.view:
            self.view.frame_size = self._size

    @property
    def view(self) -> View | None:
        """Pan and zoom, if the source is a picture."""
        return self._source.view if self._source else None

    @property
    def camera(self) -> Camera | None:
        """The camera, if the source is a scene."""
        return self._source.camera if self._source else None

    @property
    def output(self) -> Output:
        """What `texture` is drawn for."""
        if self.monitor:
            return outputs.for_window(self._settings, self.monitor)
        return outputs.for_read(self._settings)

    @property
    def display_bits(self) -> int:
        """Of the screen that `texture` goes to. With 10 it has 16."""
        return self.monitor.bits if self.monitor else 8

    @display_bits.setter
    def display_bits(self, bits: int) -> None:
        self.monitor = None if bits == 8 else Monitor(10)

    @property
    def ctx(self) -> moderngl.Context:
        return self.device.ctx

    @property
    def exposure_gain(self) -> float:
        """The factor that takes a scene value to where 1 is about display white."""
        return 2.0 ** (self.tone_loop.curve.gain_stops + self._settings["tone.exposure"])

    @property
    def settled(self) -> bool:
        """Whether further frames would be the same, as long as nothing is touched."""
        if self._is_new or self.opened.animated or self.opened.refining:
            return False
        return (
            self.tone_loop.settled
            and self.resolve_stage.settled
            and not self.local_stage.is_interim
            and not (self._settings["view.glare"] and self._glare.is_busy)
        )

    def close(self) -> None:
        self.local_stage.close()
        self._glare.close()
        self.device.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
