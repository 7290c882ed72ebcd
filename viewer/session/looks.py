"""The settings as a whole: the user's defaults, presets, and changes that need a file read."""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial
from typing import Any

from viewer.errors import ScanoutError
from viewer.formats.cube import read_lut
from viewer.parameter import Step
from viewer.session.entry import Entry
from viewer.session.jobs import Job
from viewer.session.messages import Messages
from viewer.session.state import State, own_part
from viewer.settings import SETTINGS, Settings
from viewer.settings.presets import (
    is_screenshot,
    load_preset,
    preset_file,
    preset_names,
    save_preset,
)
from viewer.stages.eye import EYE_KEYS

DEFAULT_PRESET = "default"
"""The user's own preset of this name is applied when a window opens."""
_SUBJECT = Step.CACHE | Step.FILE | Step.SOURCE | Step.SCENE
"""What is looked at, and not how. A preset changes it only where it names it."""
_KEPT_BY_RESET = ("image", "sampling")


class Looks:
    def __init__(self, state: State[Entry], messages: Messages, wake: Callable[[], None]) -> None:
        self.default_preset: dict[str, Any] = {}
        self._state, self._settings, self._say, self._wake = state, state.look, messages.say, wake
        self.preset_files: set[str] = set()
        """Those that have been applied. No output may replace them."""
        self._automatic, self._eye = "auto", dict[str, bool]()
        self._environment: tuple[dict[str, str], Job[Any]] | None = None

    @property
    def is_loading(self) -> bool:
        return self._environment is not None

    def set(self, key: str, value: Any) -> None:
        """Change a setting, with whatever has to be read for it. A refusal is shown."""
        if key in ("scene.environment", "scene.sky"):
            from viewer.sources.model.environment import load_environment

            values = (self._environment[0] if self._environment else {}) | {key: value}
            given = {**self._settings, **values}
            load = partial(load_environment, given["scene.environment"], given["scene.sky"])
            self._environment = values, Job(lambda _: load(), self._wake)
            return
        try:
            if key == "colour.lut" and value:
                read_lut(value)
            self._settings[key] = value
        except ScanoutError as error:
            self._say(error)

    def set_all(self, values: Mapping[str, Any]) -> None:
        for key, value in values.items():
            if value != self._settings.get(key):
                self.set(key, value)

    def poll(self) -> None:
        if self._environment and self._environment[1].done:
            (values, job), self._environment = self._environment, None
            if job.error:
                self._say(job.error)
            else:
                self._settings.update(values)

    def apply_preset(self, name: str) -> None:
        kept = {key: value for key, value in self._settings.items() if _is_subject(key)}
        self.set_all(dict(Settings(self._state.profile)) | kept | load_preset(name))
        if not is_screenshot(path := preset_file(name)):
            self.preset_files.add(str(path))
        self._say(f"Preset {name}", "preset")

    def reset(self) -> None:
        """To the look that a window starts with. What belongs to the file or the scene stays."""
        start = Settings(self._state.profile | self.default_preset)
        looks = (k for k in start if not _is_subject(k) and SETTINGS[k].group not in _KEPT_BY_RESET)
        self.set_all({key: start[key] for key in looks})

    def share_own(self, entries: Iterable[Entry]) -> None:
        """Give them the selected picture's own settings."""
        for entry in entries:
            if entry is not self._state.selected:
                entry.settings = own_part(self._settings)

    def toggle_neutral(self) -> None:
        operator = self._settings["tone.operator"]
        self._settings["tone.operator"] = self._automatic if operator == "linear" else "linear"
        self._automatic = self._automatic if operator == "linear" else operator
        eye = {key: self._settings[key] for key in EYE_KEYS}
        self._settings.update(self._eye if operator == "linear" else dict.fromkeys(eye, False))
        self._eye = {key: True for key, is_on in eye.items() if is_on and operator != "linear"}

    def take_profile(self, profile: dict[str, Any], chosen: Collection[str] = ()) -> None:
        """It takes the place of the last monitor's. What the user has set or `chosen` stays."""
        before, self._state.profile = Settings(self._state.profile), profile
        untouched = {k for k, v in before.items() if v == self._settings[k] and k not in chosen}
        self.set_all({key: value for key, value in Settings(profile).items() if key in untouched})

    def take_default_preset(self, chosen: Collection[str]) -> None:
        if DEFAULT_PRESET in preset_names(own=True):
            self.default_preset = load_preset(DEFAULT_PRESET)
            values = {key: v for key, v in self.default_preset.items() if key not in chosen}
            self.set_all(values)
            for entry in self._state.pictures:
                entry.settings.update(own_part(values))
            if self.default_preset:
                self._say("Your default preset is applied", "preset")

    def save_as_default(self) -> None:
        """Without what belongs to this picture, or to this monitor."""
        look = {
            key: value
            for key, value in self._settings.changed().items()
            if SETTINGS[key].scope == "look" and value != self._state.profile.get(key)
        }
        path = save_preset(DEFAULT_PRESET, Settings(look))
        self.default_preset = look
        self._say(f"Windows now start with this look: {path}", "saved")


def _is_subject(key: str) -> bool:
    return SETTINGS[key].scope == "picture" or bool(SETTINGS[key].invalidates & _SUBJECT)
