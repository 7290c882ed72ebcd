"""Display pictures into a video file, through the ffmpeg that imageio-ffmpeg ships."""

import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from viewer.colour import REC709, REC2020
from viewer.errors import FileError
from viewer.formats.decoding.extras import VIDEO
from viewer.formats.pixels.packing import packed
from viewer.formats.reading import file_error, os_cause
from viewer.formats.video.hdr10 import hdr10_frame
from viewer.formats.writing.atomic import atomic_file
from viewer.formats.writing.hdr import mastering_display
from viewer.output import P3, Output
from viewer.pipeline.outputs import for_file
from viewer.settings import Settings

_CONTAINERS = {
    ".mp4": "-movflags +faststart -f mp4",
    ".mov": "-movflags +faststart -f mov",
    ".mkv": "-f matroska",
    ".webm": "-f webm",
}
VIDEO_SUFFIXES = tuple(_CONTAINERS)
_H264 = "-c:v libx264 -crf 16"
_VP9 = "-c:v libvpx-vp9 -crf 20 -b:v 0 -row-mt 1 -cpu-used 4"
# Apple's players need the tag hvc1. The frames' average level is not known ahead, so it is 0.
_HDR10 = (
    "-c:v libx265 -crf 16 -preset fast -tag:v hvc1 -x265-params "
    "log-level=error:hdr10=1:hdr10-opt=1:repeat-headers=1:max-cll={peak_nits:.0f},0:"
    "master-display=G({2},{3})B({4},{5})R({0},{1})WP({6},{7})L({8},{9})"
)
_HEVC_LEAST_SIDE_PX = 16
_HEVC_USUAL_BLOCK_PX = 64

# Left alone, ffmpeg converts with the Rec.601 matrix and tags nothing, and players then guess.
# It would also put chroma between the columns, where players expect it on the left one.
_TO_REC709 = (
    "scale=out_color_matrix=bt709:out_range=tv:out_h_chr_pos=0:out_v_chr_pos=128:"
    "flags=bicubic+accurate_rnd+full_chroma_int,format=yuv420p"
)
_TAGS = "setparams=colorspace={matrix}:color_primaries={primaries}:color_trc={transfer}:range=tv"
_PRIMARIES = {REC709: "bt709", P3: "smpte432", REC2020: "bt2020"}
_VIEW_TRANSFERS = {"gamma22": "bt470m", "gamma24": "bt709", "gamma26": "unknown", "pq": "smpte2084"}


def is_video(name: str) -> bool:
    return Path(name).suffix.lower() in _CONTAINERS


def find_ffmpeg(output: str) -> str:
    try:
        import imageio_ffmpeg  # type: ignore[import-untyped]

        return imageio_ffmpeg.get_ffmpeg_exe()
    except ImportError:
        raise file_error(output, f"video needs an extra: {VIDEO.command}") from None
    except RuntimeError as error:
        raise file_error(output, str(error)) from None


def _transfer_tag(settings: Settings, drawn_for: Output) -> str:
    if drawn_for.is_views_own:
        return _VIEW_TRANSFERS.get(drawn_for.encoding, "iec61966-2-1")
    if settings["display.encoding"] != "gamma":
        return "iec61966-2-1"
    # Only these powers have a tag. Rec.709 video is shown with 2.4.
    tags = {2.2: "bt470m", 2.4: "bt709", 2.8: "bt470bg", 1.0: "linear"}
    return tags.get(settings["display.gamma"], "unknown")


def _encoding(output: str, width: int, settings: Settings, is_hdr: bool) -> list[str]:
    drawn_for = for_file(output, settings, None, is_hdr=is_hdr)
    suffix, peak_nits = Path(output).suffix.lower(), drawn_for.peak_nits
    if is_hdr:
        codec = _HDR10.format(*mastering_display(drawn_for.gamut, peak_nits), peak_nits=peak_nits)
        if width < _HEVC_USUAL_BLOCK_PX:  # At a width of 48, larger blocks corrupt x265's heap.
            codec += f":ctu={_HEVC_LEAST_SIDE_PX}"
        filters = _TAGS.format(matrix="bt2020nc", primaries="bt2020", transfer="smpte2084")
    else:
        codec = _H264
        filters = f"{_TO_REC709},{_TAGS}".format(
            matrix="bt709",
            primaries=_PRIMARIES.get(drawn_for.primaries, "unknown"),
            transfer=_transfer_tag(settings, drawn_for),
        )
    codec = _VP9 if suffix == ".webm" else codec
    return ["-vf", filters, *f"-chroma_sample_location left {codec} {_CONTAINERS[suffix]}".split()]


@contextmanager
def video_file(
    output: str, size: tuple[int, int], fps: float, settings: Settings, *, is_hdr: bool
) -> Iterator[Callable[[np.ndarray], None]]:
    """Gives a function that adds a frame. The file appears once the block has succeeded.

    A frame is what `Pipeline.read_for` gives for the output of `outputs.for_file`.
    imageio-ffmpeg's own writer is not used: it ignores ffmpeg's exit status.
    """
    width, height = size
    # 4:2:0 chroma needs even sides, and x265 a picture of some size.
    least_px = _HEVC_LEAST_SIDE_PX if is_hdr else 0
    right, below = (max(side % 2, least_px - side) for side in size)
    padding = (0, below), (0, right), (0, 0)
    command = [find_ffmpeg(output), "-v", "error", "-y", "-f", "rawvideo"]
    command += ["-pix_fmt", "yuv420p10le" if is_hdr else "rgb24"]
    command += ["-s", f"{width + right}x{height + below}", "-r", repr(fps), "-i", "-"]
    command += _encoding(output, width, settings, is_hdr)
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
            padded = np.pad(pixels if is_hdr else packed(pixels), padding, "edge")
            data = (
                hdr10_frame(padded, settings["display.peak_nits"]) if is_hdr else padded.tobytes()
            )
            try:
                pipe.write(data)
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
