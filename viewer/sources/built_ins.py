"""The scenes and charts that ship with scanout."""

import importlib
from collections.abc import Callable
from typing import TYPE_CHECKING

from viewer.errors import FileError
from viewer.gpu.device import Device
from viewer.records import record

if TYPE_CHECKING:
    from viewer.sources.scene import Scene

DEFAULT_INPUT = "scene:room"
BUILT_INS = {
    "scene:room": "viewer.sources.scenes.room:Room",
    "scene:night": "viewer.sources.scenes.night:Night",
    "chart:zoneplate": "viewer.sources.charts:ZonePlate",
    "chart:star": "viewer.sources.charts:SiemensStar",
    "chart:edges": "viewer.sources.charts:Edges",
    "chart:ramp": "viewer.sources.charts:Ramp",
    "chart:hdr": "viewer.sources.monitor_chart:MonitorChart",
}
"""Each class takes a Device and is a Scene. It is imported on first use."""


@record
class BuiltIn:
    name: str

    def __post_init__(self) -> None:
        if self.name not in BUILT_INS:
            raise FileError(f"{self.name}: no such built-in; there are {', '.join(BUILT_INS)}")

    def preload(self) -> "BuiltIn":
        """Do the slow work that needs no OpenGL, so that a thread can do it for the window."""
        if preload := getattr(self._scene_class(), "preload", None):
            preload()
        return self

    def create(self, device: Device) -> "Scene":
        return self._scene_class()(device)

    def _scene_class(self) -> Callable[[Device], "Scene"]:
        module, class_name = BUILT_INS[self.name].split(":")
        return getattr(importlib.import_module(module), class_name)
