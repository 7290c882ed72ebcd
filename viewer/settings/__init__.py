"""Every parameter, once. The command line, presets, sliders and the reference derive from here."""

import os
from collections.abc import Mapping
from typing import Any

from viewer.parameter import Step
from viewer.sampling.plan import FilterPlan
from viewer.settings.display import DISPLAY_SETTINGS
from viewer.settings.image import IMAGE_SETTINGS
from viewer.settings.photo import PHOTO_SETTINGS
from viewer.settings.resolve import RESOLVE_SETTINGS
from viewer.settings.scene import SCENE_SETTINGS
from viewer.settings.tone import TONE_SETTINGS
from viewer.settings.values import Values
from viewer.settings.view import VIEW_SETTINGS

_GROUPS = (
    TONE_SETTINGS,
    PHOTO_SETTINGS,
    RESOLVE_SETTINGS,
    SCENE_SETTINGS,
    IMAGE_SETTINGS,
    VIEW_SETTINGS,
    DISPLAY_SETTINGS,
)
SETTINGS = {setting.key: setting for group in _GROUPS for setting in group}


class Settings(Values):
    """The defaults, overridden by `values`: `Settings({"tone.exposure": 1})`."""

    def __init__(self, values: Mapping[str, Any] | None = None) -> None:
        super().__init__(SETTINGS)
        self._plan: tuple[int, FilterPlan] | None = None
        if values is not None:
            self.update(values)

    @property
    def filter_plan(self) -> FilterPlan:
        if self._plan is None or self._plan[0] != self.revision(Step.FILTER):
            self._plan = self.revision(Step.FILTER), FilterPlan.of(self, SETTINGS)
        return self._plan[1]


def files_named_by(settings: Mapping[str, Any]) -> list[str]:
    """An environment map, a colour config and so on."""
    names = [value for key, value in settings.items() if SETTINGS[key].names_file]
    return [name for name in (*names, os.environ.get("OCIO")) if name]
