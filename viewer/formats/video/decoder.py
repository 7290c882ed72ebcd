"""Frames from running ffmpeg processes, so that a sequence is decoded once and a seek is exact."""

import atexit
import bisect
import subprocess
import tempfile
import threading
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from viewer.formats.decoding.isolated import NO_CONSOLE
from viewer.formats.video.stream import Timeline, failure, ffmpeg_command, pixel_limit

_MOST_DECODERS = 2
"""For a video and the one that it is compared with."""
_KEPT_FRAMES = 3
"""Readers on several threads ask a little out of order."""
_LONGEST_SKIP = 24
_IDLE_S = 3.0
"""After this a process is ended, since Windows cannot replace a file that is open."""


@dataclass(frozen=True)
class Output:
    """What ffmpeg is to make of each frame."""

    shape: tuple[int, int, int]
    dtype: str
    filters: str
    pixel_format: str


class _Decoder:
    def __init__(self, timeline: Timeline, output: Output, index: int) -> None:
        self.job, self._next = (timeline.version, output), index
        self._output = output
        self._recent: dict[int, np.ndarray] = {}
        seek, trim = _start_at(timeline, index)
        command = ffmpeg_command(
            timeline.version[0], before_input=(*seek, *pixel_limit(timeline.size))
        )
        command += ["-vf", trim + output.filters, "-fps_mode", "passthrough"]
        command += ["-pix_fmt", output.pixel_format, "-f", "rawvideo", "-"]
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the process)
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=self._log,
            creationflags=NO_CONSOLE,
        )

    def is_near(self, index: int) -> bool:
        return index in self._recent or 0 <= index - self._next <= _LONGEST_SKIP

    def frame(self, index: int, check: Callable[[], None]) -> np.ndarray:
        while index not in self._recent:
            check()
            samples = np.empty(self._output.shape, self._output.dtype)
            pipe = self._process.stdout
            if pipe.readinto(samples.data.cast("B")) < samples.nbytes:  # type: ignore[union-attr]
                self._process.wait()
                self._log.seek(0)
                raise failure(self._log.read(2000).decode(errors="replace"))
            samples.flags.writeable = False
            self._recent[self._next] = samples
            self._recent.pop(self._next - _KEPT_FRAMES, None)
            self._next += 1
        return self._recent[index]

    def close(self) -> None:
        self._process.kill()
        with self._process, self._log:
            pass


def _start_at(timeline: Timeline, index: int) -> tuple[tuple[str, ...], str]:
    """The options that seek to a key frame, and the filter that drops frames up to this one."""
    if not timeline.key_times_s or index == 0:
        return (), f"trim=start_frame={index},"
    before_s, time_s = timeline.times_s[index - 1 : index + 1]
    trim = f"select=gt(t\\,{(before_s + time_s) / 2:.9f}),"
    # One key frame further back than is needed: some containers land late.
    key = bisect.bisect_right(timeline.key_times_s, time_s) - 2
    if key <= 0:
        return (), trim
    return (
        "-seek_timestamp",
        "1",
        "-noaccurate_seek",
        "-ss",
        f"{timeline.key_times_s[key]:.6f}",
    ), trim


_lock = threading.Lock()
_decoders: list[_Decoder] = []
_idle_timer: threading.Timer | None = None


def decoded_frame(
    timeline: Timeline, output: Output, index: int, check: Callable[[], None]
) -> np.ndarray:
    """`index` counts from 0. `check` is called between frames, and may raise to give up."""
    global _idle_timer
    with _lock:
        job = timeline.version, output
        decoder = next((d for d in _decoders if d.job == job and d.is_near(index)), None)
        if decoder:
            _decoders.remove(decoder)
        else:
            decoder = _Decoder(timeline, output, index)
        try:
            samples = decoder.frame(index, check)
        except BaseException:
            decoder.close()
            raise
        _decoders.append(decoder)
        if len(_decoders) > _MOST_DECODERS:
            _decoders.pop(0).close()
        if _idle_timer:
            _idle_timer.cancel()
        _idle_timer = threading.Timer(_IDLE_S, close_decoders)
        _idle_timer.daemon = True
        _idle_timer.start()
    return samples


@atexit.register
def close_decoders() -> None:
    with _lock:
        if _idle_timer:
            _idle_timer.cancel()
        while _decoders:
            _decoders.pop().close()
