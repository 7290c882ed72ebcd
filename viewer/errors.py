"""The errors that scanout raises on purpose. Each message is one line that names the cause."""

import difflib
import re
from collections.abc import Iterable


class ScanoutError(Exception):
    """Something the user can put right. The command line prints it and exits with status 1."""


class FileError(ScanoutError):
    """A file cannot be read or written. The message starts with the file's name."""


class ArrayError(ScanoutError, ValueError):
    """An array's shape or type is not that of a picture."""


class SettingError(ScanoutError, ValueError):
    """An unknown setting, or a value that the setting does not take."""


class GraphicsError(ScanoutError):
    """OpenGL is missing, too old, or cannot hold what was asked of it."""


class NoDisplayError(GraphicsError):
    """There is no screen to open a window on."""


class UsageError(ScanoutError):
    """The command line is malformed. It exits with status 2."""


def nearest_hint(name: str, valid: Iterable[str]) -> str:
    """The tail of an error message that suggests the valid name closest to `name`."""
    return "".join(
        f"; the nearest is {match}" for match in difflib.get_close_matches(name, list(valid), 1, 0)
    )


def printable(text: str) -> str:
    """Without the characters by which a name, or text from a file, could steer a terminal."""
    return re.sub("[\0-\x1f\x7f-\x9f\u2028\u2029]", "?", text)
