"""The files that a model refers to. Only regular files on a local path are ever opened."""

import stat
from collections.abc import Callable
from contextlib import suppress
from dataclasses import field
from pathlib import Path

from viewer.formats.decoding.request import UnreadableError
from viewer.formats.reading import os_cause
from viewer.records import record

_MAX_NOTICES = 20
_MAX_QUOTED_CHARACTERS = 120


@record
class Reading:
    """One call of `read_model`."""

    path: Path
    progress: Callable[[float], None]
    notices: list[str] = field(default_factory=list)

    def warn(self, notice: str) -> None:
        if notice not in self.notices and len(self.notices) < _MAX_NOTICES:
            self.notices.append(notice)


def quoted(text: str) -> str:
    """Text from a file, made short and harmless to a terminal."""
    shown = "".join(c if c.isprintable() else "?" for c in text[:_MAX_QUOTED_CHARACTERS])
    return shown + "..." * (len(text) > len(shown))


def read_regular_file(path: Path, limit_bytes: int | None = None) -> bytes:
    """A pipe or a device might never end, so neither is opened."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise UnreadableError("is a folder, not a file")
        if not stat.S_ISREG(status.st_mode):
            raise UnreadableError("is not a regular file")
        with path.open("rb") as file:
            return file.read(min(status.st_size, limit_bytes or status.st_size))
    except (FileNotFoundError, ValueError):
        raise UnreadableError("no such file") from None
    except OSError as error:
        raise UnreadableError(f"cannot be read: {os_cause(error)}") from error


def locate(folder: Path, name: str) -> Path:
    """Find a file as its author's system would have: by either slash, and in any case.

    Failing that, it is looked for beside the model, since exporters write absolute paths.
    """
    name = name.replace("\\", "/")
    bare_name = name.rpartition("/")[2]
    is_remote = name.startswith(("//", "/??/")) or "://" in name  # Windows mounts the first two.
    for candidate in (bare_name,) if is_remote else (name, bare_name, f"textures/{bare_name}"):
        with suppress(OSError, ValueError):
            if found := _in_any_case(folder, Path(candidate)):
                return found
    raise UnreadableError("is on a network, and is not fetched" if is_remote else "no such file")


def _in_any_case(folder: Path, name: Path) -> Path | None:
    path = folder
    for part in name.parts:
        if (path / part).exists():
            path /= part
            continue
        matches = [entry for entry in path.iterdir() if entry.name.lower() == part.lower()]
        if not matches:
            return None
        path = min(matches)
    return path
