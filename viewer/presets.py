"""Presets: TOML files of settings, built in or the user's own."""

import codecs
import os
import tomllib
from pathlib import Path
from typing import Any

from viewer.errors import FileError, SettingError
from viewer.parameter import flatten
from viewer.resources import ASSETS
from viewer.settings import Settings

FORMAT_VERSION = 1
_BUILT_IN = ASSETS / "presets"
_MAX_BYTES = 1 << 20


def preset_names() -> list[str]:
    return sorted(path.stem for path in _BUILT_IN.glob("*.toml"))


def load_preset(name_or_file: str | os.PathLike[str]) -> dict[str, Any]:
    """The settings that a built-in preset or a TOML file names, validated."""
    name = os.fspath(name_or_file)
    path = _BUILT_IN / f"{name.lower()}.toml" if name.lower() in preset_names() else Path(name)
    values = {key.strip().lower(): value for key, value in flatten(_read_toml(path))}
    version = values.pop("version", FORMAT_VERSION)
    if str(version) not in (f"{FORMAT_VERSION}", f"{FORMAT_VERSION}.0"):
        raise FileError(
            f"{path}: preset version {version!r} is not known; this scanout reads {FORMAT_VERSION}"
        )
    try:
        settings = Settings(values)
    except SettingError as error:
        raise FileError(f"{path}: {error}") from None
    return {key: settings[key] for key in values}


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except FileNotFoundError:
        known = ", ".join(preset_names())
        raise FileError(f"{path}: no such preset or file; built in: {known}") from None
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}") from None
    if len(data) > _MAX_BYTES:
        raise FileError(f"{path}: too large to be a preset")
    try:
        return tomllib.loads(_decode(data).replace("\r\n", "\n").replace("\r", "\n"))
    except UnicodeDecodeError:
        raise FileError(f"{path}: not a preset: save it as UTF-8 text") from None
    except tomllib.TOMLDecodeError as error:
        raise FileError(f"{path}: not valid TOML: {error}") from None


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    if b"\0" in data[:2]:  # UTF-16 with no mark: TOML starts with an ASCII character
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le")
    return data.decode("utf-8-sig")
