"""Frames from running ffmpeg processes, so that a sequence is decoded once and a seek is exact."""

import atexit
import bisect
import queue
import subprocess
import threading
from collections.abc import Callable

import numpy as np

from viewer.formats.decoding.isolated import NO_CONSOLE
from viewer.formats.video.ffmpeg import TELL_TIMES, TOLD_TIME, failure, pixel_limit
from viewer.formats.video.stream import Timeline
from viewer.records import record

_MOST_DECODERS = 2
"""For a video and the one that it is compared with."""
_KEPT_FRAMES = 3
"""Readers on several threads ask a little out of order."""
_LONGEST_SKIP = 24
_IDLE_S = 3.0
"""After this a process is ended, since Windows cannot replace a file that is open."""


@record
class Output:
    """What ffmpeg is to make of each frame."""

    shape: tuple[int, int, int]
    dtype: str
    filters: str
    pixel_format: str


class _Decoder:
    """Each frame is known by the time that ffmpeg tells for it, so none is taken for another."""

    def __init__(self, timeline: Timeline, output: Output, index: int) -> None:
        self.job = timeline.video, output
        self._timeline, self._output = timeline, output
        self._recent: dict[int, np.ndarray] = {}
        # One key frame further back than is needed: some containers land late.
        self._start(index, keys_back=1)

    def is_near(self, index: int) -> bool:
        return index in self._recent or 0 <= index - self._next <= _LONGEST_SKIP

    def frame(self, index: int, check: Callable[[], None]) -> np.ndarray:
        while index not in self._recent:
            check()
            if self._next <= index and self._read_frame():
                continue
            if not self._keys_back:
                raise failure(self._complaint)
            # With intra refresh, a picture is whole only some time after a key frame.
            self.close()
            self._start(index, 4 * self._keys_back)
        return self._recent[index]

    def close(self) -> None:
        self._process.kill()
        self._listener.join()
        with self._process:
            pass

    def _start(self, index: int, keys_back: int) -> None:
        timeline, seek = self._timeline, []
        key = bisect.bisect_right(timeline.key_ticks, timeline.ticks[index]) - 1 - keys_back
        if key > 0:
            time_s = timeline.key_ticks[key] * timeline.tick_s
            seek = ["-seek_timestamp", "1", "-noaccurate_seek", "-ss", f"{time_s:.6f}"]
        first = (
            f"start_pts={timeline.ticks[index]}" if timeline.key_ticks else f"start_frame={index}"
        )
        command = timeline.video.command(*seek, *pixel_limit(timeline.size))
        command += ["-vf", f"trim={first},{TELL_TIMES},{self._output.filters}"]
        command += ["-fps_mode", "passthrough", "-pix_fmt", self._output.pixel_format]
        self._next, self._keys_back, self._complaint = index, keys_back if seek else 0, ""
        self._told: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._process = subprocess.Popen(
            [*command, "-f", "rawvideo", "-"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            creationflags=NO_CONSOLE,
        )
        self._listener = threading.Thread(target=self._listen, name="scanout-ffmpeg", daemon=True)
        self._listener.start()

    def _listen(self) -> None:
        for line in (each.decode(errors="replace") for each in self._process.stderr or ()):
            if told := TOLD_TIME.search(line):
                self._told.put(told[1])
            elif not line.startswith("seen="):
                self._complaint = self._complaint or line
        self._told.put("")

    def _read_frame(self) -> bool:
        """False at the end of the stream."""
        samples = np.empty(self._output.shape, self._output.dtype)
        pipe = self._process.stdout
        if pipe.readinto(samples.data.cast("B")) < samples.nbytes:  # type: ignore[union-attr]
            self._listener.join()
            return False
        samples.flags.writeable = False
        told, ticks = self._told.get(), self._timeline.ticks
        if self._timeline.key_ticks:
            if not told.lstrip("-").isdigit():
                return bool(told)
            index = bisect.bisect_left(ticks, int(told))
            if ticks[index : index + 1] != (int(told),):
                return True
            self._next = index
        self._recent[self._next] = samples
        self._recent = dict(list(self._recent.items())[-_KEPT_FRAMES:])
        self._next += 1
        return True


_lock = threading.Lock()
_decoders: list[_Decoder] = []
_idle_timer: threading.Timer | None = None


def decoded_frame(
    timeline: Timeline, output: Output, index: int, check: Callable[[], None]
) -> np.ndarray:
    """`index` counts from 0. `check` is called between frames, and may raise to give up."""
    global _idle_timer
    with _lock:
        job = timeline.video, output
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
