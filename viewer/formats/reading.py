"""Open a file: tell its format from its content, and turn every failure into one line."""

import os
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from viewer.errors import FileError, printable
from viewer.formats.decoding.request import (
    DEFAULT_MAX_PIXELS,
    Request,
    UnreadableError,
    UnsupportedError,
)
from viewer.formats.encoding.description import NO_OVERRIDE, Override
from viewer.formats.finding_notes import notes_of
from viewer.formats.image import Image
from viewer.formats.known import VIDEO_FORMAT, Format, format_by_content
from viewer.formats.numbering import split_frame
from viewer.formats.pixels.layers import select_channel
from viewer.formats.png.chunks import ancillary_chunks, text_from_chunks


class _Abandoned(BaseException):
    """Carries what `progress` raised past the handlers that blame the file."""


def read_image(
    path: str | os.PathLike[str],
    *,
    layer: str = "",
    max_pixels: int = DEFAULT_MAX_PIXELS,
    progress: Callable[[float], None] | None = None,
    override: Override = NO_OVERRIDE,
) -> Image:
    """Decode one layer or channel of a file, or raise FileError.

    `progress` is called on the calling thread with fractions that rise to 1. An exception that
    it raises abandons the load and reaches the caller.
    """
    furthest = 0.0

    def report(fraction: float) -> None:
        nonlocal furthest
        furthest = min(max(furthest, fraction), 1.0)
        try:
            if progress:
                progress(furthest)
        except Exception as error:
            raise _Abandoned(error) from None

    try:
        with named_failures(path):
            file, frame = split_frame(os.fspath(path))
            size_bytes = _size_bytes(file)
            request = Request(Path(file), size_bytes, layer, max_pixels, report, override, frame)
            found = format_by_content(request.path)
            if frame is not None and found is not VIDEO_FORMAT:
                raise UnreadableError("no such file, and only a video has numbered frames")
            report(0.0)
            image = _read(found, request)
            if not image.layers:
                image = select_channel(image, layer)
        report(1.0)
    except _Abandoned as abandoned:
        raise abandoned.args[0] from None
    notes = notes_of(request.path, image.file_format, image.metadata)
    return replace(image, name=Path(path).name, notes=notes)


def _read(found: Format, request: Request) -> Image:
    try:
        return import_module(f"viewer.formats.{found.module}").read(request)
    except UnsupportedError as refusal:
        if not found.has_other_readers:
            raise
        from viewer.formats.others import handover

        return handover.read(request, refusal)


def read_png_text(path: str | os.PathLike[str]) -> dict[str, str]:
    """The text chunks of a PNG file, without decoding its pixels. Raises FileError."""
    with named_failures(path):
        _size_bytes(path)
        with Path(path).open("rb") as file:
            return text_from_chunks(ancillary_chunks(file))


def file_error(path: str | os.PathLike[str], cause: str) -> FileError:
    """One printable line, whatever the name holds and whatever the cause quotes from the file."""
    name = os.fspath(path) or '""'
    return FileError(printable(f"{name}: {' '.join(cause.split())}"))


def os_cause(error: OSError) -> str:
    return (error.strerror or str(error)).lower()


@contextmanager
def named_failures(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except UnreadableError as error:
        raise file_error(path, str(error)) from error
    except OSError as error:
        raise file_error(path, f"cannot be read: {os_cause(error)}") from error
    except MemoryError as error:
        raise file_error(path, "there is not enough memory to decode it") from error


def _size_bytes(path: str | os.PathLike[str]) -> int:
    try:
        status = os.stat(path)  # noqa: PTH116 (Path takes "" for the working folder)
    except (FileNotFoundError, ValueError):
        raise UnreadableError("no such file") from None
    if stat.S_ISDIR(status.st_mode):
        raise UnreadableError("is a folder, not an image")
    if not stat.S_ISREG(status.st_mode):
        raise UnreadableError("is not a regular file")
    if status.st_size == 0:
        raise UnreadableError("the file is empty")
    return status.st_size
