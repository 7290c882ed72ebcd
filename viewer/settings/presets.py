"""Presets: settings as TOML, in a file of their own or in a screenshot."""

import codecs
import json
import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from viewer.errors import FileError, SettingError, nearest_hint
from viewer.formats import read_png_text, write_atomically
from viewer.resources import ASSETS, configuration_folder
from viewer.settings import Settings
from viewer.settings.values import flatten

FORMAT_VERSION = 1
_BUILT_IN = ASSETS / "presets"
_MAX_BYTES = 1 << 20
_PNG_KEY = "scanout settings"
_PNG_SIGNATURE = b"\x89PNG"
_BACKSLASH_CURE = "put a path with backslashes in single quotes, as in 'C:\\maps\\sky.hdr'"


def user_folder() -> Path:
    return configuration_folder() / "presets"


def toml_files_in(folder: Path) -> dict[str, Path]:
    try:
        paths = sorted(path for path in folder.iterdir() if path.suffix.lower() == ".toml")
    except OSError:
        return {}
    return {path.stem.lower(): path for path in paths}


def preset_names(*, own: bool = False) -> list[str]:
    """The built-in presets, or the user's own."""
    return list(toml_files_in(user_folder() if own else _BUILT_IN))


def load_preset(name_or_file: str | os.PathLike[str]) -> dict[str, Any]:
    """The settings that a named preset, a TOML file or a screenshot holds, validated."""
    path = preset_file(name_or_file)
    return validated(path, read_values(path, "preset", _named_presets()))


def preset_file(name_or_file: str | os.PathLike[str]) -> Path:
    return _named_presets().get(os.fspath(name_or_file).lower()) or Path(name_or_file)


def is_screenshot(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(len(_PNG_SIGNATURE)) == _PNG_SIGNATURE
    except OSError:
        return False


def _named_presets() -> dict[str, Path]:
    """A built-in name means the same on every machine."""
    return toml_files_in(user_folder()) | toml_files_in(_BUILT_IN)


def read_values(path: Path, kind: str, known_names: Iterable[str]) -> dict[str, Any]:
    """The dotted keys of a versioned TOML file. Errors call it a `kind`, and suggest a name."""
    values: dict[str, Any] = {}
    for key, value in flatten(_read_toml(path, kind, known_names)):
        if (key := re.sub(r"\s*\.\s*", ".", key.strip().lower())) in values:
            raise FileError(f"{path}: {key} is set twice")
        # "D:\textures\new.hdr" is valid TOML, for a name with a tab and a line end in it.
        if isinstance(value, str) and re.match(r"(?s)[A-Za-z]:.*[\b\t\n\f\r]", value):
            raise FileError(f"{path}: {key} cannot be {value!r}: {_BACKSLASH_CURE}")
        values[key] = value
    version = values.pop("version", FORMAT_VERSION)
    if str(version).strip() not in (f"{FORMAT_VERSION}", f"{FORMAT_VERSION}.0"):
        raise FileError(
            f"{path}: {kind} version {version!r} is not known; this scanout reads {FORMAT_VERSION}"
        )
    return values


def validated(path: Path, values: Mapping[str, Any]) -> dict[str, Any]:
    """Settings that were read from `path`, each in its own type."""
    try:
        settings = Settings(values)
    except SettingError as error:
        raise FileError(f"{path}: {error}") from None
    return {key: settings[key] for key in values}


def save_preset(name: str, settings: Settings) -> Path:
    """Into the user's folder. A file there that does not load is never written over."""
    if not re.fullmatch(r"\w[\w -]{0,63}", name := name.strip()):
        raise SettingError(f"{name!r} is no name for a preset: use letters, digits, spaces and -")
    if name.lower() in preset_names():
        raise SettingError(f"{name!r} is a built-in preset: choose another name")
    path = toml_files_in(user_folder()).get(name.lower())
    if path is not None:
        try:
            load_preset(path)
        except FileError as error:
            raise FileError(f"{error}; it was left as it is, so choose another name") from None
    path = path or user_folder() / f"{name}.toml"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(f"{path.parent}: {error.strerror}") from None
    write_atomically(path, as_toml(settings.changed()).encode())
    return path


def screenshot_text(settings: Settings) -> dict[str, str]:
    return {_PNG_KEY: as_toml(settings.changed())}


def as_toml(values: Mapping[str, Any]) -> str:
    lines = [f"version = {FORMAT_VERSION}"]
    for key, value in values.items():
        # JSON's numbers, booleans, strings and arrays are TOML's too.
        text = json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
        lines.append(f"{key} = {text.encode(errors='replace').decode()}")
    return "\n".join(lines) + "\n"


def _read_toml(path: Path, kind: str, known_names: Iterable[str]) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except FileNotFoundError:
        hint = "" if path.suffix else nearest_hint(str(path).lower(), known_names)
        raise FileError(f"{path}: no such {kind} or file{hint}") from None
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}") from None
    if data.startswith(_PNG_SIGNATURE):
        if (text := read_png_text(path).get(_PNG_KEY)) is None:
            raise FileError(f"{path}: this PNG records no scanout settings")
        data = text.encode()
    if len(data) > _MAX_BYTES:
        raise FileError(f"{path}: too large to be a {kind}")
    try:
        text = _as_typed(_decode(data))
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise FileError(
            f"{path}: not a {kind}: line {line} is not UTF-8; save it as UTF-8"
        ) from None
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise FileError(f"{path}: not valid TOML: {error}{_faulty_line(text, error)}") from None


def _as_typed(text: str) -> str:
    """Mends what TOML refuses but has one clear meaning: old line ends, pasted spaces, `True`."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    unquoted = r"(?m)^[^\"'#\n]+"
    text = re.sub(unquoted, lambda match: re.sub(r"\s", " ", match[0]), text)
    boolean = r"(?im)^([^=\"'#\n]+=[ \t]*)(true|false)\b"
    return re.sub(boolean, lambda match: match[1] + match[2].lower(), text)


def _faulty_line(text: str, error: Exception) -> str:
    """The tail of a message: the line that the parser names, and its likely cure."""
    place = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(place[1]) - 1].strip() if place else ""
    if not line or not line.replace("\t", " ").isprintable():
        return ""
    if "\\" in line:
        cure = f"; {_BACKSLASH_CURE}"
    elif re.search(r"=\s*([^\W\d]|[\u2018-\u201e]|\d+/)", line):
        cure = '; put text and fractions in straight quotes, as in "linear"'
    elif re.search(r"=\s*[-+]?(\d+,\d|\.\d|\d+\.(?!\d))", line):
        cure = "; write a number as 0.5, and a list as [0, 1]"
    else:
        cure = ""
    return f": {line[:100]}{cure}"


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    if b"\0" in data[:2]:  # UTF-16 with no mark: TOML starts with an ASCII character
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le")
    return data.decode("utf-8-sig")
