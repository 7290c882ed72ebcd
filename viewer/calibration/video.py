"""Frames of a video file or a camera, through imageio."""

import itertools
import threading
from collections.abc import Generator
from pathlib import Path
from typing import Any

import numpy as np

from viewer.calibration.errors import CaptureError
from viewer.errors import FileError

VIDEO_SUFFIXES = (".avi", ".mkv", ".mov", ".mp4", ".mpeg", ".mpg", ".webm", ".wmv")
_FILE_FRAMES_PER_S, _FILE_LONGEST_S = 4, 60
_CAMERA_POLL_S, _CAMERA_STALL_S = 0.02, 3.0


def require_imageio(name: str) -> None:
    try:
        import imageio.v2  # noqa: F401
        import imageio_ffmpeg

        imageio_ffmpeg.get_ffmpeg_exe()
    except ImportError:
        raise CaptureError(f"{name}: video needs an extra: pip install 'scanout[video]'") from None
    except RuntimeError as error:
        raise CaptureError(f"{name}: {error}") from None


def _reader(name: str, **options: Any) -> Any:
    import imageio.v2

    return imageio.v2.get_reader(name, "FFMPEG", **options)  # type: ignore[arg-type]


def file_frames(path: Path) -> Generator[np.ndarray, None, None]:
    """A few for each second of the first minute, as (h, w, 3) uint8."""
    require_imageio(str(path))
    try:
        # Made absolute, no name is taken for one of imageio's addresses.
        with _reader(str(path.absolute())) as reader:
            stride = max(round(reader.get_meta_data()["fps"] / _FILE_FRAMES_PER_S), 1)
            for index in itertools.islice(
                itertools.count(0, stride), _FILE_FRAMES_PER_S * _FILE_LONGEST_S
            ):
                try:
                    yield np.asarray(reader.get_data(index))
                except (IndexError, StopIteration):
                    return
    except (OSError, RuntimeError, ValueError, LookupError):
        raise FileError(f"{path}: cannot be read as a video") from None


class Camera:
    """imageio keeps reading it on a thread, so that a frame is never an old one from a queue."""

    def __init__(self, number: int, size: tuple[int, int] | None) -> None:
        self._name = f"camera:{number}"
        try:
            self._reader = _reader(f"<video{number}>", size=size)
        except (OSError, RuntimeError, ValueError, LookupError):
            raise CaptureError(
                f"{self._name}: cannot be opened: it is absent, in use, or not permitted"
            ) from None

    def frame(self, stop: threading.Event) -> np.ndarray:
        for _ in range(round(_CAMERA_STALL_S / _CAMERA_POLL_S)):
            frame = self._reader.get_next_data()
            if frame.meta["new"]:
                return np.asarray(frame)
            if stop.wait(_CAMERA_POLL_S):
                break
        raise CaptureError(f"{self._name}: it has stopped sending pictures")

    def close(self) -> None:
        self._reader.close()
