"""Write a file whole or not at all."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from viewer.formats.reading import file_error, os_cause
from viewer.stopping import temporary_file


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    with atomic_file(path) as file:
        file.write(data)


def check_destination(path: str | os.PathLike[str]) -> None:
    """Raise FileError now if writing to `path` is bound to fail."""
    if "\0" in os.fspath(path):
        raise file_error(path, "cannot be written: the name holds a NUL")
    target = Path(os.path.realpath(path))
    try:
        if not target.parent.is_dir():
            raise file_error(path, f"cannot be written: no such folder, {Path(path).parent}")
        if target.is_dir():
            raise file_error(path, "cannot be written: it is a folder")
        if target.exists() and not target.is_file():
            raise file_error(path, "cannot be written: it is not a regular file")
        # Renaming would replace even a file that its owner has protected.
        if not all(os.access(each, os.W_OK) for each in (target.parent, target) if each.exists()):
            raise file_error(path, "cannot be written: permission denied")
    except OSError as error:
        raise file_error(path, f"cannot be written: {os_cause(error)}") from error


@contextmanager
def atomic_file(path: str | os.PathLike[str], *, overwrite: bool = True) -> Iterator[BinaryIO]:
    """A temporary file beside `path`, which takes its name once the block has succeeded."""
    check_destination(path)
    # Write through a symbolic link, as opening it would, and leave the link in place.
    target = Path(os.path.realpath(path) if overwrite else path)
    temporary = target.with_name(f".scanout-{os.urandom(6).hex()}.tmp")
    try:
        with temporary_file(temporary):
            with temporary.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if overwrite:
                with suppress(OSError):  # There is no old file, or its file system has no modes.
                    shutil.copymode(target, temporary)
                temporary.replace(target)
            else:
                _claim(temporary, target)
    except FileExistsError:
        raise FileExistsError(errno.EEXIST, "File exists", os.fspath(path)) from None
    except OSError as error:
        raise file_error(path, f"cannot be written: {os_cause(error)}") from error


def _claim(temporary: Path, target: Path) -> None:
    """Give the file its name, or raise FileExistsError, in one step."""
    try:
        os.link(temporary, target)
    except FileExistsError:
        raise
    except OSError:  # FAT and some network shares have no hard links: reserve the name first.
        target.touch(exist_ok=False)
        temporary.replace(target)
