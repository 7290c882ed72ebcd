"""The pipeline that programs use: the frame loop, and the ways to read what it has drawn."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import moderngl
import numpy as np

from viewer.errors import ScanoutError, SettingError
from viewer.formats import Image
from viewer.formats.encoding.transfer import SRGB
from viewer.formats.pixels.tags import LightTags
from viewer.gpu.device import Rect, read_pixels
from viewer.output import Output
from viewer.photometry.glare import Glare
from viewer.photometry.marks import Measurable
from viewer.pipeline import outputs
from viewer.pipeline.frame_loop import FrameLoop
from viewer.settings import Settings
from viewer.settings.presets import screenshot_text
from viewer.settings.view import DEPTH_BUFFER_VIEWS
from viewer.sources.outlook import projection_of, scale_of, shows_light
from viewer.tone.histogram import Histogram


class Pipeline(FrameLoop):
    """Draws a source into an 8-bit picture of `size` (width, height), one frame for each `draw`.

    With no `ctx` it makes an OpenGL context of its own, which needs no display. With `realtime`
    a frame never waits for slow work, and so depends on timing: that is how the window runs it.
    """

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
