"""What ffmpeg tells of a video before it is played: when its frames are, and what they hold."""

import re
import statistics
import subprocess
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from pathlib import Path

from viewer.formats.decoding import extras
from viewer.formats.decoding.isolated import NO_CONSOLE
from viewer.formats.decoding.request import UnreadableError

# Not playlists or lists of files, which would have ffmpeg open whatever they name.
_CONTAINERS = "mov,matroska,avi,mxf,yuv4mpegpipe,mpegts"
_NO_TIME = -(2**63)
_KEY_FLAG, _DISCARD_FLAG = 1, 4
_PACKET = re.compile(r"^0, *(-?\d+), *(-?\d+), *(-?\d+), *\d+, 0x\w+(?:, F=0x(\w+))?", re.MULTILINE)
_USUAL_FPS = 24.0
# ffmpeg counts the padding of its rows against the limit.
_PADDING_PX = 128
_8K_PIXELS = 8192 * 4352

Version = tuple[Path, int, int]
"""A file with its size and time, so that a new one of the same name is looked at afresh."""


@dataclass(frozen=True)
class Timeline:
    version: Version
    size: tuple[int, int]
    """As coded, before any rotation."""
    times_s: tuple[float, ...]
    """When each frame is shown."""
    key_times_s: tuple[float, ...]
    """Where decoding can start. Empty if the file's times cannot be relied on."""
    fps: float
    is_cut_short: bool


@dataclass(frozen=True)
class Look:
    """Of the first frame, upright, in ffmpeg's own words."""

    size: tuple[int, int]
    pixel_aspect: float
    pixel_format: str
    matrix: str
    primaries: str
    transfer: str
    is_full_range: bool
    needs_dolby_vision: bool


def ffmpeg_command(
    path: Path, *, before_input: tuple[str, ...] = (), log_level: str = "error"
) -> list[str]:
    """Up to where the output's options go. Times are the file's own."""
    try:
        program = extras.VIDEO.load("video").get_ffmpeg_exe()
    except RuntimeError as error:
        raise UnreadableError(str(error)) from None
    return [
        *(program, "-nostdin", "-hide_banner", "-nostats", "-v", log_level, "-copyts"),
        *("-protocol_whitelist", "file", "-format_whitelist", _CONTAINERS, *before_input),
        *("-i", f"file:{path.absolute()}", "-map", "0:V:0"),
    ]


def pixel_limit(size: tuple[int, int]) -> tuple[str, str]:
    """The option that holds a decoder near the size that was checked. A stream may change it."""
    padded = (size[0] + _PADDING_PX) * (size[1] + _PADDING_PX)
    return "-max_pixels", str(min(max(padded, _8K_PIXELS), 2**31 - 1))


def failure(log: str) -> UnreadableError:
    if "matches no streams" in log:
        return UnreadableError("the file holds no video")
    lines = [re.sub(r"^(\[.*?\] *)+", "", line) for line in log.strip().splitlines()]
    cause = lines[0][:200] if lines else "the frame is missing"
    return UnreadableError(f"truncated, damaged or unsupported video: {cause}")


def timeline_of(path: Path) -> Timeline:
    """Reads through the file once, without decoding it."""
    status = path.stat()
    return _timeline((path.absolute(), status.st_size, status.st_mtime_ns))


@lru_cache(16)
def look_of(version: Version, size: tuple[int, int]) -> Look:
    command = ffmpeg_command(version[0], before_input=pixel_limit(size), log_level="info")
    log = _run([*command, "-vf", "showinfo", "-frames:v", "1", "-f", "null", "-"])[1]
    shown = log[start.start() :] if (start := re.search(r"(?m)^\[Parsed_showinfo", log)) else ""

    def field(name: str) -> str:
        return match[1] if (match := re.search(rf"[ \]]{name}: *(\S+)", shown)) else "unknown"

    if not (sides := re.fullmatch(r"(\d+)x(\d+)", field("s"))):
        raise failure("its first frame cannot be decoded")
    aspect = re.fullmatch(r"([1-9]\d*)/([1-9]\d*)", field("sar"))
    return Look(
        (int(sides[1]), int(sides[2])),
        int(aspect[1]) / int(aspect[2]) if aspect else 1.0,
        field("fmt"),
        field("color_space"),
        field("color_primaries"),
        field("color_trc"),
        is_full_range=field("color_range") == "pc",
        needs_dolby_vision=bool(re.search(r"DOVI configuration record.* profile: 5,", log)),
    )


@lru_cache(16)
def _timeline(version: Version) -> Timeline:
    listing, log = _run([*ffmpeg_command(version[0]), "-c", "copy", "-f", "framecrc", "-"])
    tick = re.search(r"^#tb 0: (\d+/[1-9]\d*)", listing, re.MULTILINE)
    sides = re.search(r"^#dimensions 0: (\d+)x(\d+)", listing, re.MULTILINE)
    packets = [
        (int(dts), int(pts), int(ticks), int(flags or "1", 16))
        for dts, pts, ticks, flags in _PACKET.findall(listing)
    ]
    shown = [packet for packet in packets if not packet[3] & _DISCARD_FLAG]
    if not (tick and sides and shown):
        raise failure(log or "it has no frames")
    tick_s = float(Fraction(tick[1]))
    has_times = len({pts for _, pts, _, _ in shown} - {_NO_TIME}) == len(shown)
    times_s = sorted(tick_s * (pts if has_times else dts) for dts, pts, _, _ in shown)
    keys_s = sorted(tick_s * pts for _, pts, _, flags in packets if flags & _KEY_FLAG and has_times)
    # The mean, since a container may round each time to a millisecond.
    period_s = (times_s[-1] - times_s[0]) / max(len(shown) - 1, 1)
    period_s = period_s or tick_s * statistics.median(ticks for _, _, ticks, _ in shown)
    return Timeline(
        version,
        (int(sides[1]), int(sides[2])),
        tuple(times_s),
        tuple(keys_s),
        _nearest_rate(1 / period_s, tick_s / len(shown)) if 1e-4 < period_s < 1e5 else _USUAL_FPS,
        bool(re.search(r"partial file|ended prematurely", log)),
    )


def _nearest_rate(fps: float, period_error_s: float) -> float:
    """A whole rate, or its NTSC cousin, if the file's clock cannot tell the difference."""
    rate = min(float(round(fps)), round(fps * 1.001) / 1.001, key=lambda rate: abs(rate - fps))
    return rate if rate and abs(1 / rate - 1 / fps) <= min(period_error_s, 0.01 / fps) else fps


def _run(command: list[str]) -> tuple[str, str]:
    done = subprocess.run(
        command, capture_output=True, stdin=subprocess.DEVNULL, creationflags=NO_CONSOLE
    )
    return done.stdout.decode(errors="replace"), done.stderr.decode(errors="replace")
