"""One frame: source, sample buffer, resolve, float framebuffer, scan-out, display."""

import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Self

import moderngl
import numpy as np

from viewer.errors import ScanoutError, SettingError
from viewer.formats import Image
from viewer.formats.encoding.transfer import SRGB
from viewer.formats.pixels.tags import LightTags
from viewer.gpu.device import Device, Rect, Size, Target, read_pixels
from viewer.gpu.readback import Readback
from viewer.output import Monitor, Output
from viewer.parameter import Step
from viewer.photometry.glare import Glare
from viewer.photometry.marks import Measurable
from viewer.pipeline import outputs
from viewer.pipeline.readout import Readout
from viewer.sampling.foveation import Governor
from viewer.settings import Settings
from viewer.settings.presets import screenshot_text
from viewer.settings.view import DEPTH_BUFFER_VIEWS
from viewer.sources.camera import Camera
from viewer.sources.opening import open_source
from viewer.sources.outlook import projection_of, scale_of, shows_light
from viewer.sources.source import Source
from viewer.sources.view import View
from viewer.stages.aiming import Fit
from viewer.stages.display import DisplayStage
from viewer.stages.eye import EyeStage
from viewer.stages.local import LocalStage
from viewer.stages.report import Reporter
from viewer.stages.resolve import ResolveStage
from viewer.stages.tone_loop import ToneLoop
from viewer.tone.histogram import Histogram
from viewer.tone.meter import ADAPTATION_MAPS

_SETTLE_ROUNDS = 3
_TEXTURE_TYPES = {8: "f1", 10: "nu2", 16: "f2"}


class Pipeline:
    """Draws a source into an 8-bit picture of `size` (width, height), one frame for each `draw`.

    With no `ctx` it makes an OpenGL context of its own, which needs no display. With `realtime`
    a frame never waits for slow work, and so depends on timing: that is how the window runs it.
    """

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
            self.resolve_stage = ResolveStage(device, self._settings, realtime)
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

    def borrow_curve(self, lender: "Pipeline | None") -> None:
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

    # ---- Results

    @property
    def texture(self) -> moderngl.Texture:
        """The last frame on the GPU: 8-bit RGBA, display-encoded, bottom row first."""
        self._ensure_drawn()
        assert self._target is not None
        return self._target.texture

    def read(self, bits: int = 8) -> np.ndarray:
        """The last frame as (h, w, 3) uint8, top row first; with `bits=16` as uint16."""
        if bits not in (8, 16):
            raise SettingError(f"a display image has 8 or 16 bits, not {bits!r}")
        return self.read_for(outputs.for_read(self._settings, bits))

    def read_ordinary(self) -> np.ndarray:
        """As `read`, but in sRGB whatever `display.gamut` or an OpenColorIO display say."""
        return self.read_for(outputs.ordinary(self._settings))

    def read_later(self, output: Output | None = None) -> Callable[[], np.ndarray]:
        """Begins `read`, and does not wait for the GPU. Call the result once, a frame later."""
        output = output or outputs.for_read(self._settings)
        with self.device.active():
            if self.texture.dtype == "f1" and output == self.readout.output:
                return self._readback.begin(self.texture)
            return self.read_for(output).view

    def read_hdr(self) -> np.ndarray:
        """The last frame for a display of `display.peak_nits`: (h, w, 3) float32 linear Rec.709.

        1 is the white of `read`, and the mid-tones are the same. With a wider `display.gamut`,
        a colour outside Rec.709 has a negative channel.
        """
        return self.read_for(outputs.for_hdr(self._settings))

    def read_for(self, output: Output) -> np.ndarray:
        """The last frame for any output of 8, 16 or 32 bits: uint8, uint16 or float32."""
        with self.device.active():
            if self.texture.dtype == "f1" and output == self.readout.output:
                return read_pixels(self.texture, channels=3)
            dtype = "f1" if output.bits == 8 else "f4"
            target = self.device.target(None, self.texture.size, dtype=dtype)
            try:
                self._display.draw(target, self.opened, self.exposure_gain, output)
                values = read_pixels(target.texture, channels=3)
            finally:
                self.device.free(target)
        if output.bits == 16:
            return np.rint(np.clip(values, 0, 1) * 65535).astype(np.uint16)
        return values

    def read_linear(self) -> np.ndarray:
        """The float framebuffer as (h, w, 3) float32, or (h, w, 4) if the source has alpha."""
        with self.device.active():
            self._ensure_exact()
            pixels = read_pixels(self.resolve_stage.linear().texture, channels=3)
            pixels = (pixels / 255 if pixels.dtype == np.uint8 else pixels).astype(np.float32)
            if alpha := self.resolve_stage.alpha():
                pixels = np.dstack([pixels, read_pixels(alpha.texture, channels=1)])
        return pixels

    def light_tags(self) -> LightTags:
        """The scale and the projection of `read_linear`, for `write_image`."""
        source, settings = self.opened, self._settings
        return LightTags(scale_of(source, settings), projection_of(source, settings, self._size))

    def measurable(self) -> Measurable:
        """An image's own pixels, or the float framebuffer of a scene, with their scale."""
        self._ensure_drawn()
        if (source := self.opened).image and source.view:
            return Measurable.of(source.image, self._settings)
        tags, image = self.light_tags(), Image(self.read_linear(), self._size, name=source.name)
        if not shows_light(source, self._settings):
            image = replace(image, content="data")
        return Measurable(image, tags.scale, tags.projection)

    def glare(self) -> Glare:
        """Of a fisheye, a panorama or a scene. Raises ScanoutError if there is none to be had."""
        with self.device.active():
            self._ensure_drawn()
            self._glare.update(self.opened, waits=True)
        if self._glare.glare is None:
            raise ScanoutError(f"{self.opened.name}: {self._glare.lack}")
        return self._glare.glare

    def read_pixel(self, x: int, y: int) -> tuple[np.ndarray, np.ndarray]:
        """One pixel's code values and its linear light. `y` counts from the top."""
        with self.device.active():
            at = x, self.texture.height - 1 - y
            codes = self.device.read_texel(self.texture, at)
            light = self.device.read_texel(self.resolve_stage.linear(Rect(*at, 1, 1)).texture, at)
        return np.rint(255 * codes[:3].clip(0, 1)).astype(np.uint8), light[:3]

    def read_shown(self, x: int, y: int) -> np.ndarray | None:
        """The linear Rec.709 light that shows a pixel, with white at 1, on a managed monitor."""
        if self.readout.output.encoding != "extended":
            return None
        with self.device.active():
            codes = self.device.read_texel(self.texture, (x, self.texture.height - 1 - y))
        return SRGB.linear_from(codes[:3])

    def read_adaptation(self) -> np.ndarray:
        """The adaptation luminance as (h, w) float32; with no local method, the luminance."""
        with self.device.active():
            target = self.device.target(None, self.texture.size, components=1)
            target.framebuffer.clear()
            if (frame := self.resolve_stage.frame) and not frame.area.empty:
                self._display.views.luminance(target, frame, self.local_stage.map, None)
            luminance = read_pixels(target.texture)[..., 0]
            self.device.free(target)
        return luminance

    def histogram(self) -> Histogram:
        """The last frame's luminance, with its statistics. It waits for the GPU."""
        with self.device.active():
            self._ensure_exact()
            return self._reporter.histogram()

    def report(self) -> dict[str, Any]:
        """The last frame's statistics, as `--report` writes them. It waits for the GPU."""
        with self.device.active():
            self._ensure_exact()
            report, source = self._reporter.report(self.exposure_gain), self.opened
            shows_depth = self._settings["view.show"] in ("depth", *DEPTH_BUFFER_VIEWS)
            if shows_depth and (buffer := source.depth_buffer(self._size)):
                report["depth_buffer"] = buffer.report()
            if self._settings["view.glare"] and self._glare.glare:
                report |= self._glare.glare.as_dict()
            return report

    def record(self) -> dict[str, str]:
        """The text by which a PNG of this picture serves as a preset."""
        return screenshot_text(self.look())

    def look(self) -> Settings:
        """A copy of the settings that gives this picture again: with the curve, if it is locked."""
        held = self.tone_loop.held_text
        is_locked = bool(held) or self._settings["adaptation.lock"]
        return Settings({**self._settings, "adaptation.held": held, "adaptation.lock": is_locked})

    def _ensure_drawn(self) -> None:
        self._reopen_if_stale()
        if self._is_new:
            self._settle_loops()
        elif self.resolve_stage.frame is None:
            self.draw(0.0)

    def _ensure_exact(self) -> None:
        self._ensure_drawn()
        if self.resolve_stage.samples.preview:
            (
                self.resolve_stage.linear(),
                self.resolve_stage.alpha(),
            )  # so that they are made exact too
            self.resolve_stage.make_exact()

    def close(self) -> None:
        self.local_stage.close()
        self._glare.close()
        self.device.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
