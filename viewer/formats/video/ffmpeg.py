"""Running ffmpeg on a video file, and reading what it says."""

import re
import subprocess
from pathlib import Path

from viewer.formats.decoding import extras
from viewer.formats.decoding.isolated import NO_CONSOLE
from viewer.formats.decoding.request import UnreadableError
from viewer.records import record

# Not playlists or lists of files, which would have ffmpeg open whatever they name.
_CONTAINERS = "mov,matroska,avi,mxf,yuv4mpegpipe,mpegts"
# ffmpeg counts the padding of its rows against the limit.
_PADDING_PX = 128
_8K_PIXELS = 8192 * 4352

TELL_TIMES = r"metadata=add:key=seen:value=1,metadata=print:key=seen:direct=1:file='pipe\:2'"
"""Filters that put the time of each frame on stderr, as a line that `TOLD_TIME` matches."""
TOLD_TIME = re.compile(r"frame:\d+ +pts:(-?\d+|NOPTS) ")


@record
class Input:
    """A file with its size and time, so that a new one of the same name is looked at afresh."""

    path: Path
    size_bytes: int
    modified_ns: int
    options: tuple[str, ...] = ()
    """Those that it is always opened with."""

    def command(self, *before_input: str, log_level: str = "error") -> list[str]:
        """Up to where the output's options go. Times are the file's own."""
        try:
            program = extras.VIDEO.load("video").get_ffmpeg_exe()
        except RuntimeError as error:
            raise UnreadableError(str(error)) from None
        return [
            *(program, "-nostdin", "-hide_banner", "-nostats", "-v", log_level, "-copyts"),
            *("-protocol_whitelist", "file", "-format_whitelist", _CONTAINERS),
            *(*self.options, *before_input, "-i", f"file:{self.path}", "-map", "0:V:0"),
        ]


def pixel_limit(size: tuple[int, int]) -> tuple[str, str]:
    """The option that holds a decoder near the size that was checked. A stream may change it."""
    padded = (size[0] + _PADDING_PX) * (size[1] + _PADDING_PX)
    return "-max_pixels", str(min(max(padded, _8K_PIXELS), 2**31 - 1))


def run(command: list[str]) -> tuple[str, str]:
    """Its output and its log."""
    done = subprocess.run(
        command, capture_output=True, stdin=subprocess.DEVNULL, creationflags=NO_CONSOLE
    )
    return done.stdout.decode(errors="replace"), done.stderr.decode(errors="replace")


def failure(log: str) -> UnreadableError:
    if "matches no streams" in log:
        return UnreadableError("the file holds no video")
    lines = [re.sub(r"^(\[.*?\] *)+", "", line) for line in log.strip().splitlines()]
    cause = lines[0][:200] if lines else "the frame is missing"
    return UnreadableError(f"truncated, damaged or unsupported video: {cause}")
