"""The scenes and charts that ship with scanout."""

import importlib
from dataclasses import dataclass
from typing import TYPE_CHECKING

from viewer.errors import FileError
from viewer.gpu.device import Device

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
}
"""Each class takes a Device and is a Scene. It is imported on first use."""


@dataclass(frozen=True)
class BuiltIn:
    name: str

    def __post_init__(self) -> None:
        if self.name not in BUILT_INS:
            raise FileError(f"{self.name}: no such built-in; there are {', '.join(BUILT_INS)}")

    def create(self, device: Device) -> "Scene":
        module, class_name = BUILT_INS[self.name].split(":")
        return getattr(importlib.import_module(module), class_name)(device)


def is_built_in(name: str) -> bool:
    return name.lower().startswith(("scene:", "chart:"))
