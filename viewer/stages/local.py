"""Local adaptation: keeps the adaptation map up to date with the frame."""

import moderngl

from viewer.gpu.adaptation_map import AdaptationMap, BilateralPass, BoxPass
from viewer.gpu.device import Device
from viewer.gpu.samples import Frame
from viewer.parameter import Step
from viewer.settings import Settings
from viewer.stages.slow_maps import Making, SlowMaps

_FADE_S = 0.25
_REST_S = 0.1
"""How long a picture must be still before a slow map of it is begun."""


class LocalStage:
    """In real time the bilateral filter is shown until a slow map is ready. A map of an earlier
    frame is never shown, so nothing ghosts."""

    def __init__(self, device: Device, settings: Settings) -> None:
        self.map: AdaptationMap | None = None
        self.is_interim = False
        self._settings = settings
        self._bilateral, self._box = BilateralPass(device), BoxPass(device)
        self._slow = SlowMaps(device, settings)
        self._makers = {"yee": self._slow.yee, "lcis": self._slow.lcis}
        self._state: object = None
        self._making: Making | None = None
        self._made: moderngl.Texture | None = None
        self._interim_map = AdaptationMap()
        self._still_s = self._share = 0.0

    def update(self, frame: Frame, method: str, realtime_dt_s: float | None) -> None:
        settings = self._settings
        shape = tuple(settings[f"local.{key}"] for key in ("spatial_sigma", "range_sigma"))
        state = frame, method, settings.revision(Step.MAP)
        if state != self._state:
            self._abandon()
            self._slow.tidy()
            self._state, self._made, self._still_s, self._share = state, None, 0.0, 0.0
            self.map, self.is_interim = None, method in self._makers and not frame.area.empty
            if frame.area.empty:
                return
            if method == "durand" or (self.is_interim and realtime_dt_s is not None):
                self.map = self._interim_map = self._bilateral.run(frame, *shape)
            elif method == "box":
                self.map = self._box.run(frame, settings["local.box_size"])
        if not self.is_interim:
            return
        if realtime_dt_s is None:
            self._made = next(filter(None, self._makers[method](frame, True)))
            self._show(frame, 1.0)
        elif self._made:
            self._show(frame, min(self._share + realtime_dt_s / _FADE_S, 1.0))
        elif self._still_s < _REST_S:
            self._still_s += realtime_dt_s
        else:
            self._making = self._making or self._makers[method](frame, False)
            self._made = next(self._making)

    def close(self) -> None:
        self._abandon()
        self._slow.close()

    def _abandon(self) -> None:
        if self._making:
            self._making.close()
        self._making = None

    def _show(self, frame: Frame, share: float) -> None:
        self._share, self.is_interim = share, share < 1
        blend = self._interim_map.uniforms | {"map_share": share} if share < 1 else {}
        self.map = AdaptationMap(blend | {"map": self._made, "area": frame.area})
