"""Display pictures into a video file, through the ffmpeg that imageio-ffmpeg ships."""

import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from viewer.errors import FileError
from viewer.formats.atomic import atomic_file
from viewer.formats.reading import file_error, os_cause
from viewer.settings import Settings

_H264 = "-c:v libx264 -crf 16"
_ENCODINGS = {
    ".mp4": f"{_H264} -movflags +faststart -f mp4",
    ".mov": f"{_H264} -movflags +faststart -f mov",
    ".mkv": f"{_H264} -f matroska",
    ".webm": "-c:v libvpx-vp9 -crf 20 -b:v 0 -row-mt 1 -cpu-used 4 -f webm",
}
VIDEO_SUFFIXES = tuple(_ENCODINGS)

# Left alone, ffmpeg converts with the Rec.601 matrix and tags nothing, and players then guess.
_FILTERS = (
    "scale=out_color_matrix=bt709:out_range=tv:flags=bicubic+accurate_rnd+full_chroma_int,"
    "format=yuv420p,"
    "setparams=colorspace=bt709:color_primaries=bt709:color_trc={transfer}:range=tv"
)


def is_video(name: str) -> bool:
    return Path(name).suffix.lower() in _ENCODINGS


def find_ffmpeg(output: str) -> str:
    try:
        import imageio_ffmpeg  # type: ignore[import-untyped]

        return imageio_ffmpeg.get_ffmpeg_exe()
    except ImportError:
        raise file_error(output, "video needs an extra: pip install 'scanout[video]'") from None
    except RuntimeError as error:
        raise file_error(output, str(error)) from None


def _transfer_tag(settings: Settings) -> str:
    if settings["display.encoding"] != "gamma":
        return "iec61966-2-1"
    # Only these powers have a tag. Rec.709 video is shown with 2.4.
    tags = {2.2: "bt470m", 2.4: "bt709", 2.8: "bt470bg", 1.0: "linear"}
    return tags.get(settings["display.gamma"], "unknown")


@contextmanager
def video_file(
    output: str, size: tuple[int, int], fps: float, settings: Settings
) -> Iterator[Callable[[np.ndarray], None]]:
    """Gives a function that adds a frame. The file appears once the block has succeeded.

    imageio-ffmpeg's own writer is not used: it ignores ffmpeg's exit status.
    """
    width, height = size
    padding = (0, height % 2), (0, width % 2), (0, 0)  # 4:2:0 chroma needs even sides.
    command = [find_ffmpeg(output), "-v", "error", "-y", "-f", "rawvideo", "-pix_fmt", "rgb24"]
    command += ["-s", f"{width + width % 2}x{height + height % 2}", "-r", repr(fps), "-i", "-"]
    command += ["-vf", _FILTERS.format(transfer=_transfer_tag(settings))]
    command += _ENCODINGS[Path(output).suffix.lower()].split()
    with atomic_file(output) as file, tempfile.TemporaryFile() as log:
        try:
            ffmpeg = subprocess.Popen(
                [*command, f"file:{file.name}"], stdin=subprocess.PIPE, stdout=log, stderr=log
            )
        except OSError as error:
            raise file_error(output, f"{command[0]} cannot be run: {os_cause(error)}") from None
        pipe = ffmpeg.stdin
        assert pipe is not None

        def failure() -> FileError:
            status = ffmpeg.wait()
            log.seek(0)
            cause = log.readline(500).decode(errors="replace").strip() or f"exit status {status}"
            return file_error(output, f"ffmpeg failed: {cause}")

        def add(pixels: np.ndarray) -> None:
            try:
                pipe.write(np.pad(pixels, padding, "edge").tobytes())
                pipe.flush()
            except OSError:
                raise failure() from None

        try:
            yield add
            pipe.close()
            if ffmpeg.wait():
                raise failure()
        finally:
            ffmpeg.kill()
            ffmpeg.wait()
            with suppress(OSError):
                pipe.close()
