"""A session's state as a `.scanout` file: JSON with a version, and paths relative to the file."""

import json
import os
from collections.abc import Callable, Collection
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any, get_type_hints

import msgspec

from viewer.errors import FileError, SettingError, nearest_hint
from viewer.formats.inputs import is_built_in
from viewer.formats.reading import file_error, os_cause
from viewer.session.state import Folder, Listed, Look, State, own_part, shared_part
from viewer.settings import SETTINGS, Settings

SUFFIX = ".scanout"
FORMAT_VERSION = 1
_MOST_BYTES = 64 << 20
_POINTERS = ("selected", "reference")
"""They are stored as places in the list, from 1."""
Respell = Callable[[str], str]


def is_session(name: str) -> bool:
    return name.lower().endswith(SUFFIX) and not Path(name).is_dir()


def as_text(state: State[Any], path: Path | None) -> str:
    """For a file at `path`. With None, paths are absolute. Defaults are left out."""

    def respell(name: str) -> str:
        try:
            return Path(
                os.path.relpath(name, _folder_of(path)) if path else _whole(name)
            ).as_posix()
        except ValueError:  # on another drive
            return _whole(name)

    plain = {"format": "scanout session", "version": FORMAT_VERSION}
    usual = State[Listed](Look({}))
    for name in (each.name for each in fields(State)):
        if (value := getattr(state, name)) != getattr(usual, name):
            plain[name] = _plain(name, value, state, respell)
    lines = [f"  {_json(name)}: {_in_lines(value)}" for name, value in plain.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def read_state(path: str | os.PathLike[str]) -> State[Listed]:
    """Raises FileError unless all of it can be used. The files that it names need not exist."""
    try:
        if not Path(path).is_file():
            raise file_error(path, "no such file")
        with Path(path).open("rb") as file:
            plain = json.loads(file.read(_MOST_BYTES))
        return _state(plain, _folder_of(Path(path)))
    except OSError as error:
        raise file_error(path, f"cannot be read: {os_cause(error)}") from None
    except (ValueError, RecursionError, msgspec.ValidationError, SettingError) as error:
        raise file_error(path, f"not a session that can be opened: {error}") from None


def stamp(path: Path) -> object:
    """It differs for another file, and for one that has been written since."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return object()
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns


def refuse_replacing(path: str | os.PathLike[str]) -> None:
    """What does not load may be a newer release's, or someone's edit, so it is never lost."""
    try:
        if os.path.lexists(path):
            read_state(path)
    except FileError as error:
        raise FileError(f"{error}; it was left as it is, so choose another name") from None


def _plain(name: str, value: Any, state: State[Any], respell: Respell) -> Any:
    if name in _POINTERS:
        return state.pictures.index(value) + 1 if value in state.pictures else None
    if name == "pictures":
        return [_plain_picture(each, respell) for each in value]
    if name == "folders":
        return [vars(each) | {"name": respell(each.name)} for each in value]
    if isinstance(value, Settings):
        changed = value.changed()
        return _respelt(shared_part(changed) if name == "look" else changed, respell)
    return msgspec.to_builtins(value, str_keys=True)


def _plain_picture(picture: Listed, respell: Respell) -> dict[str, Any]:
    usual = vars(Listed(name=""))
    plain = {key: value for key in usual if (value := getattr(picture, key)) != usual[key]}
    if picture.settings:
        plain["settings"] = _respelt(picture.settings, respell)
    return plain | {"name": picture.name if is_built_in(picture.name) else respell(picture.name)}


def _respelt(settings: dict[str, Any], respell: Respell) -> dict[str, Any]:
    """A value with a scheme, as in `ocio://`, or with no extension, names something built in."""

    def is_path(key: str, value: Any) -> bool:
        return SETTINGS[key].names_file and "://" not in value and bool(Path(value).suffix)

    return {key: respell(v) if is_path(key, v) else v for key, v in settings.items()}


def _json(value: Any) -> str:
    """Letters stay readable. The bytes of a name that is not UTF-8 are escaped."""
    return json.dumps(value, ensure_ascii=False).encode(errors="backslashreplace").decode()


def _in_lines(value: Any) -> str:
    if value and isinstance(value, dict):
        rows = [f"    {_json(key)}: {_json(each)}" for key, each in value.items()]
        return "{\n" + ",\n".join(rows) + "\n  }"
    if value and isinstance(value, list) and isinstance(value[0], dict):
        return "[\n" + ",\n".join(f"    {_json(each)}" for each in value) + "\n  ]"
    return _json(value)


def _state(plain: Any, folder: Path) -> State[Listed]:
    if not isinstance(plain, dict) or plain.pop("format", None) != "scanout session":
        raise ValueError('it lacks "format": "scanout session"')
    if (version := plain.pop("version", None)) != FORMAT_VERSION:
        raise ValueError(f"its version is {version!r}, and this scanout reads {FORMAT_VERSION}")

    def respell(name: str) -> str:
        return name if is_built_in(name) else os.path.normpath(folder / name)

    def settings(values: Any) -> dict[str, Any]:
        return _respelt(Settings(values).changed(), respell)

    _refuse_unknown(plain, State)
    state, types = State[Listed](Look({})), get_type_hints(State, include_extras=True)
    state.pictures = _converted("pictures", plain.pop("pictures", []), list[Listed], Listed)
    for picture in state.pictures:
        own = settings(picture.settings)
        if strays := shared_part(own):
            raise ValueError(f"{next(iter(strays))} is shared, so it belongs under look")
        picture.name, picture.settings = respell(picture.name), own_part(own)
    for name, value in plain.items():
        if value is None and name in (*_POINTERS, "pinned"):
            continue
        if name in _POINTERS:
            if type(value) is not int or not 1 <= value <= len(state.pictures):
                raise ValueError(f"{name} is {value!r}, which is no place in the list of pictures")
            value = state.pictures[value - 1]
        elif name == "look":
            if strays := own_part(value := settings(value)):
                raise ValueError(f"{next(iter(strays))} belongs under a picture's settings")
            value = Look(value)
        elif name in ("pinned", "profile"):
            value = Settings(settings(value)) if name == "pinned" else settings(value)
        else:
            value = _converted(name, value, types[name], types[name])
        setattr(state, name, value)
    for name, choices in _choices().items():
        given = getattr(state, name)
        for value in given if isinstance(given, list) else [given]:
            if value not in choices:
                raise ValueError(f"{name} cannot be {value!r}{nearest_hint(value, choices)}")
    state.folders = [
        Folder(respell(each.name), each.recursive, each.is_followed) for each in state.folders
    ]
    return state


def _choices() -> dict[str, Collection[str]]:
    from viewer.compare.scores import SCORE_TITLES
    from viewer.session import comparison, grid  # They bring in all of the pipeline.

    return {
        "comparison": comparison.MODES,
        "grid": grid.MODES,
        "grid_operators": SETTINGS["tone.operator"].choices,
        "plotted_score": SCORE_TITLES,
    }


def _converted(name: str, value: Any, kind: Any, record: Any) -> Any:
    if is_dataclass(record):
        for each in value if isinstance(value, list) else [value]:
            _refuse_unknown(each if isinstance(each, dict) else {}, record)
    try:
        return msgspec.convert(value, kind, str_keys=True)
    except msgspec.ValidationError as error:
        raise ValueError(f"{name}: {error}") from None


def _refuse_unknown(plain: dict[str, Any], record: Any) -> None:
    known = [each.name for each in fields(record)]
    for name in plain:
        if name not in known:
            raise ValueError(f"{name!r} is not known{nearest_hint(name, known)}")


def _folder_of(path: Path) -> Path:
    return Path(_whole(str(path))).parent


def _whole(name: str) -> str:
    return os.path.abspath(name)  # noqa: PTH100 (links stay as the user knows them)
