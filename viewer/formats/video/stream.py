"""The frames of a video: how many there are, when they are shown, and where decoding can start."""

import itertools
import re
import statistics
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from viewer.formats.video.ending import Ending, ending_of
from viewer.formats.video.ffmpeg import TELL_TIMES, TOLD_TIME, Input, failure, pixel_limit, run
from viewer.records import record

_NO_TIME = -(2**63)
_KEY_FLAG, _DISCARD_FLAG = 1, 4
_PACKET = re.compile(r"(?m)^0, *(-?\d+), *(-?\d+), *(-?\d+), *(\d+), 0x\w+(?:, F=0x(\w+))?")
_USUAL_FPS = 24.0
_MOST_REORDERED = 16
_TRIAL_PIXELS, _LEAST_TRIAL_FRAMES = 2**25, 4
_ALPHA_DECODERS = {"vp8": "libvpx", "vp9": "libvpx-vp9"}
"""ffmpeg's own decoders pass over WebM's alpha, which is a second stream beside each frame."""


@record
class Timeline:
    video: Input
    size: tuple[int, int]
    """As coded, before any rotation."""
    tick_s: float
    ticks: tuple[int, ...]
    """When each frame is shown."""
    key_ticks: tuple[int, ...]
    """Where decoding may start. Empty if frames cannot be told apart by their times."""
    fps: float
    ending: Ending

    @property
    def times_s(self) -> tuple[float, ...]:
        return tuple(self.tick_s * each for each in self.ticks)


class _Packet(NamedTuple):
    decoded_at: int
    shown_at: int
    duration: int
    size_bytes: int
    flags: int


def timeline_of(path: Path) -> Timeline:
    """Reads through the file once, and decodes as much of it as it takes to know its frames."""
    status = path.stat()
    return _timeline(Input(path.absolute(), status.st_size, status.st_mtime_ns))


@lru_cache(16)
def _timeline(video: Input) -> Timeline:
    listing, log = run([*video.command(), "-c", "copy", "-f", "framecrc", "-"])
    tick = re.search(r"(?m)^#tb 0: (\d+/[1-9]\d*)", listing)
    sides = re.search(r"(?m)^#dimensions 0: (\d+)x(\d+)", listing)
    packets = [
        _Packet._make([*map(int, numbers), int(flags or "1", 16)])
        for *numbers, flags in _PACKET.findall(listing)
    ]
    if not (tick and sides and packets):
        raise failure(log or "it has no frames")
    tick_s, size = float(Fraction(tick[1])), (int(sides[1]), int(sides[2]))
    codec = "".join(re.findall(r"(?m)^#codec_id 0: (\w+)", listing))
    ending = ending_of(video.path, packets[0].size_bytes)
    video = replace(video, options=_options(video, codec, ending))
    listed = sorted(each.shown_at for each in packets if not each.flags & _DISCARD_FLAG)
    # VP8's hidden reference frames are packets of their own, and may come anywhere.
    are_frames = codec != "vp8" and _are_distinct_times(listed)
    ticks = _frame_ticks(video, size, listed if are_frames else None)
    if are_frames and ending == "whole" and ticks[-1] < listed[-1]:
        ending = "cut"
    has_times = _are_distinct_times(ticks)
    keys = sorted(max(each.shown_at, each.decoded_at) for each in packets if each.flags & _KEY_FLAG)
    # The mean, since a container may round each time to a millisecond.
    # A cut leaves gaps among the last frames, whose neighbours were to be sent after them.
    even = (
        ticks
        if ending == "whole"
        else ticks[: max(len(ticks) - _MOST_REORDERED, len(ticks) // 2, 2)]
    )
    period = (even[-1] - even[0]) / max(len(even) - 1, 1) if has_times else 0
    period_s = tick_s * (period or statistics.median(each.duration for each in packets))
    fps = _nearest_rate(1 / period_s, tick_s / len(even)) if 1e-4 < period_s < 1e5 else _USUAL_FPS
    return Timeline(video, size, tick_s, tuple(ticks), tuple(keys) * has_times, fps, ending)


def _options(video: Input, codec: str, ending: Ending) -> tuple[str, ...]:
    options: tuple[str, ...] = ("-fflags", "+discardcorrupt") if ending == "cut" else ()
    if codec in _ALPHA_DECODERS:
        tags = run([*video.command(), "-c", "copy", "-t", "0", "-f", "ffmetadata", "-"])[0]
        if re.search(r"(?mi)^alpha_mode=1$", tags):
            options += ("-c:v", _ALPHA_DECODERS[codec])
    return options


def _are_distinct_times(ticks: list[int]) -> bool:
    return bool(ticks) and all(a < b for a, b in itertools.pairwise([_NO_TIME, *ticks]))


def _frame_ticks(video: Input, size: tuple[int, int], listed: list[int] | None) -> list[int]:
    """A long video's packets stand for its frames, if they do at its start.

    Those before the first frame that decodes have lost their references to a cut.
    """
    if listed:
        count = max(_TRIAL_PIXELS // max(size[0] * size[1], 1), _LEAST_TRIAL_FRAMES)
        start = _decoded_ticks(video, size, "-frames:v", str(count))[:count]
        if len(start) < count:
            return start
        if (listed := [each for each in listed if each >= start[0]])[:count] == start:
            return listed
    return _decoded_ticks(video, size)


def _decoded_ticks(video: Input, size: tuple[int, int], *limit: str) -> list[int]:
    command = video.command(*pixel_limit(size), "-skip_loop_filter", "all", "-noautorotate")
    log = run([*command, "-vf", TELL_TIMES, "-fps_mode", "passthrough", *limit, "-f", "null", "-"])[
        1
    ]
    if not (times := TOLD_TIME.findall(log)):
        raise failure(log or "it has no frames")
    return [_NO_TIME if each == "NOPTS" else int(each) for each in times]


def _nearest_rate(fps: float, period_error_s: float) -> float:
    """A whole rate, or its NTSC cousin, if the file's clock cannot tell the difference."""
    rate = min(float(round(fps)), round(fps * 1.001) / 1.001, key=lambda rate: abs(rate - fps))
    return rate if rate and abs(1 / rate - 1 / fps) <= min(period_error_s, 0.01 / fps) else fps
