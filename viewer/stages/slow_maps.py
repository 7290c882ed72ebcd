"""Adaptation maps that take many frames' time. Each is made at once, or a little in every frame."""

import math
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import moderngl
import numpy as np

from viewer.colour import REC709_LUMINANCE
from viewer.gpu.device import Device, read_pixels
from viewer.gpu.lcis import LcisPass
from viewer.gpu.samples import Frame
from viewer.settings import Settings
from viewer.tone import yee

Making = Generator[moderngl.Texture | None]
"""Gives None after each frame's share of the work, and then the map. Closing it abandons it."""
_PIXEL_STEPS_ON_GPU, _PIXEL_STEPS_IN_SOFTWARE = 16e6, 0.5e6
"""Of LCIS in one frame. A frame takes at least one step."""


def read_log_luminance(frame: Frame) -> np.ndarray:
    """Of the pixels that have samples, top row first. It waits for the GPU."""
    area, height = frame.area, frame.texture.height
    pixels = read_pixels(frame.texture)[height - area.rows.stop : height - area.y]
    pixels = pixels[:, area.x : area.columns.stop, :3].astype(np.float32, copy=False)
    with np.errstate(all="ignore"):
        luminance = pixels @ np.array(REC709_LUMINANCE, np.float32)
    return yee.log_luminance(luminance / 255 if frame.texture.dtype == "f1" else luminance)


class SlowMaps:
    def __init__(self, device: Device, settings: Settings) -> None:
        self._device, self._settings = device, settings
        self._lcis = LcisPass(device)
        self._worker: ThreadPoolExecutor | None = None
        self._texture: moderngl.Texture | None = None

    def yee(self, frame: Frame, at_once: bool) -> Making:
        """On the host: in real time, on a thread."""
        job = read_log_luminance(frame), yee.Parameters.of(self._settings)
        if at_once:
            log_lum = yee.adaptation_map(*job)
        else:
            self._worker = self._worker or ThreadPoolExecutor(1, "yee")
            abandoned = Event()
            future = self._worker.submit(yee.adaptation_map, *job, abandoned.is_set)
            try:
                while not future.done():
                    yield None
            finally:
                abandoned.set()
            log_lum = future.result()
        assert log_lum is not None
        stops = log_lum[::-1] * np.float32(math.log2(10))
        self._texture = self._device.table(self._texture, np.dstack([stops, np.ones_like(stops)]))
        yield self._texture

    def lcis(self, frame: Frame, at_once: bool) -> Making:
        device, thresholds = self._device, self._settings["lcis.thresholds"]
        budget = _PIXEL_STEPS_IN_SOFTWARE if device.driver.in_software else _PIXEL_STEPS_ON_GPU
        steps_a_frame = max(int(budget / (frame.area.width * frame.area.height)), 1)
        self._lcis.start(frame)
        for done in range(1, self._settings["lcis.steps"] + 1):
            self._lcis.step(thresholds)
            if done % steps_a_frame == 0:
                if at_once:
                    device.ctx.finish()  # A driver's watchdog counts all that is queued together.
                yield None
        yield self._lcis.finish()

    def tidy(self) -> None:
        """Free what an abandoned map holds on the GPU."""
        self._lcis.abandon()

    def close(self) -> None:
        if self._worker:
            self._worker.shutdown(cancel_futures=True)
