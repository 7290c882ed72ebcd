"""Display profiles: the settings that suit one monitor, in a TOML file that bears its name."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from viewer.errors import FileError, SettingError
from viewer.formats import write_atomically
from viewer.parameter import Setting
from viewer.resources import configuration_folder
from viewer.settings.presets import as_toml, read_values, toml_files_in, validated

_MEASURED = "measured."
"""Keys that start so are a record of the calibration, and not settings."""
_UNFILTERED = Setting("measured.unfiltered_sharpness", 1.0, "The display's own.", (0.01, 10))
_MAX_NAME_BYTES = 200


def profile_folder() -> Path:
    return configuration_folder() / "displays"


def profile_names() -> list[str]:
    return [path.stem for path in toml_files_in(profile_folder()).values()]


def find_profile(name: str) -> Path | None:
    """The file of a monitor or a named profile. Case and punctuation do not matter."""
    files = toml_files_in(profile_folder())
    by_plain_name = {_file_stem(stem).casefold(): path for stem, path in files.items()}
    return files.get(name.lower()) or by_plain_name.get(_file_stem(name).casefold())


def profile_for_monitor(monitor_name: str) -> dict[str, Any] | None:
    """The monitor's settings, or None if it has no profile. A damaged one raises FileError.

    A profile under a name with no number, or with no size either, serves all that have none.
    """
    shorter = re.fullmatch(r"((.*) \d+x\d+mm)(?: \d+)?", monitor_name)
    paths = map(find_profile, (monitor_name, *(shorter.groups() if shorter else ())))
    return _read(path)[0] if (path := next(filter(None, paths), None)) else None


def load_profile(name_or_file: str | os.PathLike[str]) -> dict[str, Any]:
    """The settings that a named profile or a TOML file holds, validated."""
    return _read(_locate(name_or_file))[0]


def unfiltered_sharpness(name_or_file: str | os.PathLike[str]) -> float:
    """How sharp the profile's display is by itself: what another needs, to emulate it."""
    path = _locate(name_or_file)
    if (value := _read(path)[1].get(_UNFILTERED.key)) is None:
        raise FileError(f"{path}: it records no {_UNFILTERED.key}: calibrate that display")
    try:
        return _UNFILTERED.parse(value)
    except SettingError as error:
        raise FileError(f"{path}: {error}") from None


def settings_to_keep(monitor_name: str) -> dict[str, Any]:
    """What the monitor's profile holds now. Raises if a new one could not take its place."""
    if not _file_stem(monitor_name):
        raise SettingError(f"{monitor_name!r} is no name for a monitor: it needs a letter or digit")
    try:
        return profile_for_monitor(monitor_name) or {}
    except FileError as error:
        raise FileError(f"{error}; it was left as it is, so mend it or remove it") from None


def save_profile(
    monitor_name: str, settings: Mapping[str, Any], measured: Mapping[str, Any]
) -> Path:
    """Other settings that the user put in the profile stay. A damaged one is never replaced."""
    values = {**settings_to_keep(monitor_name), **settings}
    values |= {_MEASURED + key: value for key, value in measured.items()}
    path = find_profile(monitor_name) or profile_folder() / f"{_file_stem(monitor_name)}.toml"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(f"{path.parent}: {error.strerror}") from None
    write_atomically(path, as_toml(values).encode())
    return path


def _file_stem(name: str) -> str:
    """Monitors' names hold slashes, colons and quotes, which file names cannot."""
    words = "-".join(re.findall(r"[^\W_]+", name))
    return words.encode()[:_MAX_NAME_BYTES].decode(errors="ignore")


def _locate(name_or_file: str | os.PathLike[str]) -> Path:
    name = os.fspath(name_or_file)
    return find_profile(name) or Path(name)


def _read(path: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    """The settings, and the record."""
    values = read_values(path, "display profile", profile_names())
    record = {key: values.pop(key) for key in list(values) if key.startswith(_MEASURED)}
    return validated(path, values), record
