"""One frame: source, sample buffer, resolve, float framebuffer, scan-out, display."""

import math
import operator
from collections.abc import Mapping
from typing import Any, Self

import moderngl
import numpy as np

from viewer.errors import ScanoutError, SettingError
from viewer.feedback import LUMINANCE, FilterLoop, ToneLoop
from viewer.gpu.device import Device, Size, Target, read_pixels
from viewer.gpu.histogram import HistogramPass, Metering
from viewer.gpu.resolve import Frame, ResolvePass
from viewer.gpu.samples import SampleBuffer
from viewer.gpu.scanout import ScanoutPass
from viewer.sampling.filters import requested_filter
from viewer.sampling.negativity import CELL_BITS, frame_negativity
from viewer.settings import Settings
from viewer.sources.camera import Camera
from viewer.sources.opening import open_source
from viewer.sources.source import Source
from viewer.sources.view import View

_SETTLE_ROUNDS = 3


class Pipeline:
    """Draws a source into an 8-bit picture of `size` (width, height), one frame for each `draw`.

    With no `ctx` it makes an OpenGL context of its own, which needs no display.
    """

    def __init__(
        self,
        size: Size,
        settings: Mapping[str, Any] | None = None,
        ctx: moderngl.Context | None = None,
    ) -> None:
        self._settings = Settings(settings)
        self.device = Device(ctx)
        try:
            self.size = size
        except ScanoutError:
            self.close()
            raise
        with self.device.active():
            self.tone_loop = ToneLoop(self.device, self._settings)
            self.filter_loop = FilterLoop(self.device, self._settings)
            self._report_pass = HistogramPass(self.device)
        self._resolve_pass = ResolvePass(self.device)
        self._alpha_pass = ResolvePass(self.device, alpha=True)
        self._scanout_pass = ScanoutPass(self.device)
        self._deep_scanout_pass = ScanoutPass(self.device, dtype="f4")
        self._given: Any = None
        self._source: Source | None = None
        self._is_new = True
        self._samples: SampleBuffer | None = None
        self._frame: Frame | None = None
        self._coverage: Frame | None = None
        self._resolved_with: object = None
        self._scanned_with: object = None

    # ---- One frame

    def draw(self, dt: float) -> bool:
        """Draw the frame `dt` seconds after the last. Returns whether anything had to be drawn."""
        if not (math.isfinite(dt) and dt >= 0):
            raise SettingError(f"dt is a time in seconds, zero or more, not {dt!r}")
        if self._is_new:
            self.settle()
            return True
        with self.device.active():
            self._steer(dt)
            self._sample(dt)
            self._resolve()
            return self._scan_out()

    def settle(self) -> None:
        """Draw the frame with both loops at rest, as if the source had always looked like this."""
        with self.device.active():
            self._sample(0.0)
            # Softening changes the histogram a little, and exposure changes the negativity.
            for _ in range(_SETTLE_ROUNDS):
                self._resolve()
                self._steer(None)
            self._resolve()
            self._scan_out()
        self._is_new = False

    def _steer(self, dt_s: float | None) -> None:
        """Make this frame's curve and filter from what the previous frame measured."""
        self.tone_loop.advance(dt_s)
        self.filter_loop.advance(dt_s, self.exposure_gain)

    def _sample(self, dt_s: float) -> None:
        if self._source is None:
            raise ScanoutError("the pipeline has no source: set its `source` first")
        if samples := self._source.samples(self._size, self._settings, dt_s):
            self._samples, self._resolved_with = samples, None

    def _resolve(self) -> None:
        assert self._samples is not None
        kernel, softening = requested_filter(self._settings), self.filter_loop.softening
        if self._resolved_with == (kernel, softening):
            return
        self._frame = self._resolve_pass.run(self._samples, kernel, softening)
        self._resolved_with, self._coverage, self._scanned_with = (kernel, softening), None, None
        self.filter_loop.measure(self._frame)
        self.tone_loop.measure(self._frame)

    def _scan_out(self) -> bool:
        state = self.tone_loop.curve, self._settings.revision("tone", "display")
        if self._scanned_with == state:
            return False
        self._run_scanout(self._scanout_pass)
        self._scanned_with = state
        return True

    def _run_scanout(self, scanout: ScanoutPass) -> Target:
        coverage = self._alpha() if self._settings["display.checkerboard"] else None
        frame, curve = self._drawn_frame(), self.tone_loop.curve
        return scanout.run(frame, curve, self._settings, coverage, self._data_range())

    def _alpha(self) -> Frame | None:
        """Alpha is resolved only for those who ask: the checkerboard and the float output."""
        if self._coverage is None and self._samples and self._samples.has_alpha:
            kernel, softening = requested_filter(self._settings), self.filter_loop.softening
            self._coverage = self._alpha_pass.run(self._samples, kernel, softening)
        return self._coverage

    def _data_range(self) -> tuple[float, float] | None:
        image = self._source and self._source.image
        if image and image.content == "data" and self._settings["tone.operator"] == "auto":
            return image.value_range
        return None

    # ---- What is shown, and how

    @property
    def source(self) -> Any:
        """An array, a path, what `viewer.load` returns, or a moderngl.Texture.

        A new source is fitted to the frame and metered before it is shown.
        """
        return self._given

    @source.setter
    def source(self, given: Any) -> None:
        source = self._open(given)
        self._is_new, self._frame = True, None
        self.tone_loop.reset(hands_off=bool(source.image and source.image.content != "scene"))
        self.filter_loop.reset()

    def feed(self, given: Any) -> None:
        """Take the next picture of a sequence: the view stays, and adaptation carries on."""
        if self._source is None:
            self.source = given
            return
        view, source = self._source.view, self._open(given)
        if view and source.view and view.picture_size == source.view.picture_size:
            source.view = view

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
        self._given, self._source, self._samples = given, source, None
        self.size = self._size
        return source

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
        if getattr(self, "_source", None) and self.view:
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
    def ctx(self) -> moderngl.Context:
        return self.device.ctx

    @property
    def exposure_gain(self) -> float:
        """The factor that takes a scene value to where 1 is about display white."""
        return 2.0 ** (self.tone_loop.curve.gain_stops + self._settings["tone.exposure"])

    @property
    def settled(self) -> bool:
        """Whether further frames would be the same, as long as nothing is touched."""
        still = not (self._is_new or (self._source and self._source.animated))
        return still and self.tone_loop.settled and self.filter_loop.settled

    # ---- Results

    @property
    def texture(self) -> moderngl.Texture:
        """The last frame on the GPU: 8-bit RGBA, display-encoded, bottom row first."""
        self._drawn_frame()
        assert self._scanout_pass.target is not None
        return self._scanout_pass.target.texture

    def read(self, bits: int = 8) -> np.ndarray:
        """The last frame as (h, w, 3) uint8, top row first; with `bits=16` as uint16."""
        if bits not in (8, 16):
            raise SettingError(f"a display image has 8 or 16 bits, not {bits!r}")
        with self.device.active():
            if bits == 8:
                return np.ascontiguousarray(read_pixels(self.texture)[..., :3])
            codes = read_pixels(self._run_scanout(self._deep_scanout_pass).texture)
        return np.rint(np.clip(codes[..., :3], 0, 1) * 65535).astype(np.uint16)

    def read_linear(self) -> np.ndarray:
        """The float framebuffer as (h, w, 3) float32, or (h, w, 4) if the source has alpha."""
        with self.device.active():
            channels = [read_pixels(self._drawn_frame().texture)[..., :3]]
            if alpha := self._alpha():
                channels.append(read_pixels(alpha.texture)[..., :1])
        pixels = np.concatenate(channels, axis=-1)
        return (pixels / 255 if pixels.dtype == np.uint8 else pixels).astype(np.float32, copy=False)

    def report(self) -> dict[str, Any]:
        """The last frame's statistics, as `--report` writes them. It waits for the GPU."""
        with self.device.active():
            frame = self._drawn_frame()

            def count(metering: Metering) -> Any:
                self._report_pass.gather(frame.texture, frame.area, metering)
                return self._report_pass.collect()

            def negativity(*weights: float) -> float:
                cells = count(Metering(weights, CELL_BITS))  # type: ignore[arg-type]
                return frame_negativity(cells, self.exposure_gain) if frame.filtered else 0.0

            histogram = count(LUMINANCE)
            requested, left = negativity(0, 0, 0, -1), negativity(-1 / 3, -1 / 3, -1 / 3, 0)
        counts = histogram.counts.astype(int).tolist()
        return {
            "histogram": {"edges": histogram.edges.tolist(), "counts": counts},
            "nonfinite": histogram.nonfinite,
            "negativity": min(left, requested),
            "requested_negativity": requested,
            "softening": self.filter_loop.softening,
            "exposure_stops": math.log2(self.exposure_gain),
        }

    def _drawn_frame(self) -> Frame:
        if self._frame is None:
            self.settle()
        assert self._frame is not None
        return self._frame

    def close(self) -> None:
        self.device.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
