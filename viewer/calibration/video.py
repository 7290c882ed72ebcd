"""Frames of a video file or a camera, through imageio."""

import threading
import warnings
from collections.abc import Callable, Generator
from pathlib import Path
from typing import Any

import numpy as np

from viewer.calibration.errors import CaptureError
from viewer.errors import FileError
from viewer.formats.decoding.extras import VIDEO

VIDEO_SUFFIXES = (".avi", ".mkv", ".mov", ".mp4", ".mpeg", ".mpg", ".webm", ".wmv")
_FILE_FRAMES_PER_S, _FILE_LONGEST_S = 4, 60
_CAMERA_POLL_S, _CAMERA_STALL_S = 0.02, 3.0


def require_imageio(name: str) -> None:
    try:
        import imageio.v2  # noqa: F401
        import imageio_ffmpeg  # type: ignore[import-untyped]

        imageio_ffmpeg.get_ffmpeg_exe()
    except ImportError:
        raise CaptureError(f"{name}: video needs an extra: {VIDEO.command}") from None
    except RuntimeError as error:
        raise CaptureError(f"{name}: {error}") from None


def _attempt(call: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """None if it fails: imageio's errors are of many kinds, and hold pages of ffmpeg's log."""
    # Once ffmpeg has ended by itself, imageio leaves its pipes to be closed as garbage.
    with warnings.catch_warnings(action="ignore", category=ResourceWarning):
        try:
            return call(*arguments, **options)
        except (OSError, RuntimeError, ValueError, LookupError, StopIteration):
            return None


def _open(name: str, **options: Any) -> Any:
    import imageio.v2

    return _attempt(imageio.v2.get_reader, name, "FFMPEG", **options)


def file_frames(path: Path) -> Generator[np.ndarray, None, None]:
    """A few for each second of the first minute, as (h, w, 3) uint8, up to any damage."""
    require_imageio(str(path))
    # Made absolute, no name is taken for one of imageio's addresses.
    if (reader := _open(str(path.absolute()))) is None:
        raise FileError(f"{path}: cannot be read as a video")
    try:
        stride = max(round(reader.get_meta_data()["fps"] / _FILE_FRAMES_PER_S), 1)
        for count in range(_FILE_FRAMES_PER_S * _FILE_LONGEST_S):
            if (frame := _attempt(reader.get_data, count * stride)) is None:
                return
            yield np.asarray(frame)
    finally:
        _attempt(reader.close)


class Camera:
    """imageio keeps reading it on a thread, so that a frame is never an old one from a queue."""

    def __init__(self, number: int, size: tuple[int, int] | None) -> None:
        self._name = f"camera:{number}"
        self._reader = _open(f"<video{number}>", size=size)
        if self._reader is None:
            raise CaptureError(f"{self._name}: cannot be opened: it is absent, busy or forbidden")

    def frame(self, stop: threading.Event) -> np.ndarray:
        for _ in range(round(_CAMERA_STALL_S / _CAMERA_POLL_S)):
            frame = self._reader.get_next_data()
            if frame.meta["new"]:
                return np.asarray(frame)
            if stop.wait(_CAMERA_POLL_S):
                break
        raise CaptureError(f"{self._name}: it has stopped sending pictures")

    def close(self) -> None:
        _attempt(self._reader.close)
