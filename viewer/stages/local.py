"""Local adaptation: keeps the adaptation map up to date with the frame."""

import math
from concurrent.futures import Future, ThreadPoolExecutor

import moderngl
import numpy as np

from viewer.gpu.adaptation_map import AdaptationMap, BilateralPass, BoxPass
from viewer.gpu.device import Device, read_pixels
from viewer.gpu.samples import Frame
from viewer.settings import Settings
from viewer.tone import yee
from viewer.tone.curve import REC709_LUMINANCE

_FADE_S = 0.25
_REST_S = 0.1
"""How long a picture must be still before Yee's map of it is begun."""


def read_log_luminance(frame: Frame) -> np.ndarray:
    """Of the pixels that have samples, top row first. It waits for the GPU."""
    area, height = frame.area, frame.texture.height
    pixels = read_pixels(frame.texture)[height - area.rows.stop : height - area.y]
    pixels = pixels[:, area.x : area.columns.stop, :3].astype(np.float32, copy=False)
    with np.errstate(all="ignore"):
        luminance = pixels @ np.array(REC709_LUMINANCE, np.float32)
    return yee.log_luminance(luminance / 255 if frame.texture.dtype == "f1" else luminance)


class LocalStage:
    """Yee's map is made on the host. In real time that is on a thread, and until it is ready the
    bilateral filter stands in: a map of an earlier frame is never shown, so nothing ghosts."""

    def __init__(self, device: Device, settings: Settings) -> None:
        self.map: AdaptationMap | None = None
        self.standing_in = False
        self._device, self._settings = device, settings
        self._bilateral, self._box = BilateralPass(device), BoxPass(device)
        self._state: object = None
        self._worker: ThreadPoolExecutor | None = None
        self._job: Future[np.ndarray | None] | None = None
        self._texture: moderngl.Texture | None = None
        self._stand_in = AdaptationMap()
        self._still_s = 0.0
        self._share: float | None = None
        """Of Yee's map, once it has arrived and while it fades in."""

    def update(self, frame: Frame, method: str, realtime_dt_s: float | None) -> None:
        settings = self._settings
        shape = tuple(settings[f"local.{key}"] for key in ("spatial_sigma", "range_sigma"))
        state = frame, method, shape, settings["local.box_size"], settings.revision("yee")
        if state != self._state:
            self._state, self._job, self._share, self._still_s = state, None, None, 0.0
            self.map, self.standing_in = None, method == "yee" and not frame.area.empty
            if frame.area.empty:
                return
            if method == "durand" or (method == "yee" and realtime_dt_s is not None):
                self.map = self._stand_in = self._bilateral.run(frame, *shape)
            elif method == "box":
                self.map = self._box.run(frame, settings["local.box_size"])
        if not self.standing_in:
            return
        if realtime_dt_s is None:
            self._job = None
            self._upload(yee.adaptation_map(read_log_luminance(frame), yee.Parameters.of(settings)))
            self._show(frame, 1.0)
        else:
            self._follow_job(frame, realtime_dt_s)

    def close(self) -> None:
        self._state = None
        if self._worker:
            self._worker.shutdown(cancel_futures=True)

    def _follow_job(self, frame: Frame, dt_s: float) -> None:
        if self._share is not None:
            self._show(frame, min(self._share + dt_s / _FADE_S, 1.0))
        elif self._job is None:
            if self._still_s >= _REST_S:
                self._worker = self._worker or ThreadPoolExecutor(1, "yee")
                state, parameters = self._state, yee.Parameters.of(self._settings)
                self._job = self._worker.submit(
                    yee.adaptation_map,
                    read_log_luminance(frame),
                    parameters,
                    lambda: self._state is not state,
                )
            self._still_s += dt_s
        elif self._job.done():
            self._upload(self._job.result())
            self._share = 0.0

    def _upload(self, log_lum: np.ndarray | None) -> None:
        assert log_lum is not None
        stops = log_lum[::-1] * np.float32(math.log2(10))
        self._texture = self._device.table(self._texture, np.dstack([stops, np.ones_like(stops)]))

    def _show(self, frame: Frame, share: float) -> None:
        self._share, self.standing_in = share, share < 1
        blend = self._stand_in.uniforms | {"map_share": share} if share < 1 else {}
        self.map = AdaptationMap(blend | {"map": self._texture, "area": frame.area})
