"""Play a sequence at a set rate, reading ahead into a cache of bounded size. No OpenGL."""

import itertools
import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Self

from viewer.errors import ScanoutError, SettingError
from viewer.formats import Image
from viewer.records import record

_ALWAYS_KEPT = 2
"""The frame at the playhead and the next, whatever the budget: with fewer, nothing could play."""
_LONGEST_STEP_S = 0.25
"""A longer `dt_s` is a stall of the caller's, and is not made up for."""
_ROUNDING_FRAMES = 1e-9


@record
class Tick:
    picture: Image | None = None
    """The picture to show, if it is another than before."""
    elapsed_s: float = 0.0
    """The sequence's time since the last picture, for adaptation. Zero after a seek or a step."""
    errors: tuple[str, ...] = ()
    """A line for each bad frame that the playhead has reached for the first time."""


class Player:
    """Starts paused on the first frame. Use it from one thread; no method waits for a decode.

    `load` and `wake` are called on the player's own thread, `wake` after each frame it has read.
    `playing`, `loop` and `fps` may be assigned at any time. Positions count from 0.
    """

    def __init__(
        self,
        names: Sequence[str],
        load: Callable[[str], Image],
        fps: float = 24.0,
        cache_bytes: int = 2 << 30,
        wake: Callable[[], None] = lambda: None,
    ) -> None:
        if not names:
            raise SettingError("a sequence needs at least one frame")
        if not 0 < fps < math.inf:
            raise SettingError(f"a rate is a positive number of frames a second, not {fps!r}")
        self.names, self.fps, self.playing, self.loop = tuple(names), fps, False, True
        self._load, self._cache_bytes, self._wake = load, cache_bytes, wake
        self._index = 0
        self._span = range(len(self.names))
        self._has_jumped = True
        self._due_frames = 0.0
        self._reported: set[int] = set()
        # Shared with the reading thread, as `_index` is.
        self._lock = threading.Lock()
        self._cache: dict[int, Image] = {}
        self._errors: dict[int, str] = {}
        self._sizes_bytes: dict[int, int] = {}
        self._last_size_bytes = 0
        self._reading: int | None = None
        self._is_busy = self._is_closed = False
        self._reader = ThreadPoolExecutor(1, "scanout-read-ahead")
        self.seek(0)

    @property
    def index(self) -> int:
        """The playhead's position in `names`. After a seek its picture may be yet to come."""
        return self._index

    @property
    def is_waiting(self) -> bool:
        """Whether the picture at the playhead is yet to be given."""
        return self._has_jumped

    @property
    def fault(self) -> str:
        """Why the frame at the playhead cannot be read, if it cannot."""
        with self._lock:
            return self._errors.get(self._index, "")

    @property
    def cached(self) -> frozenset[int]:
        """The positions whose pictures are in memory."""
        with self._lock:
            return frozenset(self._cache)

    def picture_at(self, index: int) -> Image | None:
        """If it is in memory."""
        with self._lock:
            return self._cache.get(index)

    @property
    def size_bytes(self) -> int:
        with self._lock:
            return sum(self._sizes_bytes[index] for index in self._cache)

    def limit_to(self, cache_bytes: int) -> None:
        if cache_bytes != self._cache_bytes:
            with self._lock:
                self._cache_bytes = cache_bytes
                self._evict()
                self._start_reading()

    def keep_within(self, span: range) -> None:
        """Play and read ahead only these positions. A seek may still go anywhere."""
        if span != self._span:
            with self._lock:
                self._span = span
                self._start_reading()

    def play(self) -> None:
        """From the playhead; or from the start, if it is outside the span or stopped at its end."""
        if self._index not in self._span or (not self.loop and self._index == self._span[-1]):
            self.seek(self._span[0])
        self.playing = True

    def pause(self) -> None:
        self.playing = False

    def seek(self, index: int) -> None:
        with self._lock:
            self._index = min(max(index, 0), len(self.names) - 1)
            self._has_jumped, self._due_frames = True, 0.0
            self._start_reading()

    def reload(self, name: str) -> None:
        """Read a frame again, because its file has changed."""
        with self._lock:
            for index in (index for index, each in enumerate(self.names) if each == name):
                self._cache.pop(index, None)
                self._errors.pop(index, None)
                self._reported.discard(index)
                self._has_jumped |= index == self._index
                if self._reading == index:
                    self._reading = None
            self._start_reading()

    def advance(self, dt_s: float) -> Tick:
        """Let `dt_s` pass. The playhead waits for a frame that has not been read yet.

        A bad frame keeps its time, during which the last good picture stays.
        """
        with self._lock:
            if self._has_jumped:
                if not self._is_read(self._index):
                    return Tick()
                self._has_jumped = False
                return self._tick([self._index], 0.0)
            if not self.playing:
                return Tick()
            self._due_frames += min(dt_s, max(_LONGEST_STEP_S, 1 / self.fps)) * self.fps
            passed = self._move()
            if passed:
                self._start_reading()
            return self._tick(passed, len(passed) / self.fps)

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            self._cache.clear()
        self._reader.shutdown(wait=False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _is_read(self, index: int) -> bool:
        return index in self._cache or index in self._errors

    def _move(self) -> list[int]:
        """Move the playhead over the frames that are due and read, and list them."""
        passed = []
        while self._due_frames >= 1 - _ROUNDING_FRAMES:
            goes_on = self._index + 1 in self._span
            following = self._index + 1 if goes_on else self._span[0]
            if not (goes_on or self.loop):
                self.playing, self._due_frames = False, 0.0
            elif self._is_read(following):
                self._index, self._due_frames = following, self._due_frames - 1
                passed.append(following)
            else:
                self._due_frames = 1.0  # Time spent waiting is not owed, so nothing races after.
                break
        return passed

    def _tick(self, passed: list[int], elapsed_s: float) -> Tick:
        pictures = [self._cache[index] for index in passed if index in self._cache]
        newly_bad = sorted({index for index in passed if index in self._errors} - self._reported)
        self._reported.update(newly_bad)
        errors = tuple(self._errors[index] for index in newly_bad)
        return Tick(pictures[-1] if pictures else None, elapsed_s, errors)

    # ---- Reading ahead

    def _start_reading(self) -> None:
        if not (self._is_busy or self._is_closed):
            self._is_busy = True
            self._reader.submit(self._read_ahead)

    def _read_ahead(self) -> None:
        while True:
            with self._lock:
                index = self._reading = None if self._is_closed else self._next_to_read()
                if index is None:
                    self._is_busy = False
                    return
            self._read(index)

    def _read(self, index: int) -> None:
        result: Image | str
        try:
            result = self._load(self.names[index])
            size_bytes = result.size_bytes
        except ScanoutError as error:
            result = str(error)
        except Exception as error:  # Whatever it is, the playhead must not wait for ever.
            result = f"{self.names[index]}: {error!r}"
        with self._lock:
            if self._is_closed or self._reading != index:
                return
            if isinstance(result, str):
                self._errors[index] = result
            else:
                self._cache[index] = result
                self._sizes_bytes[index] = self._last_size_bytes = size_bytes
                self._evict()
        self._wake()

    def _next_to_read(self) -> int | None:
        """The nearest frame ahead that is missing, if it fits beside those before it."""
        total_bytes = kept = 0
        span = self._span
        later, earlier = range(self._index + 1, span.stop), range(span.start, self._index)
        ahead = itertools.chain(later, earlier) if self._index in span else span
        for index in itertools.chain([self._index], ahead):
            if index in self._errors:
                continue
            total_bytes += self._sizes_bytes.get(index, self._last_size_bytes)
            kept += 1
            if total_bytes > self._cache_bytes and kept > _ALWAYS_KEPT:
                return None
            if index not in self._cache:
                return index
        return None

    def _evict(self) -> None:
        """Drop the frames that the playhead will reach last."""

        def distance(index: int) -> tuple[bool, int]:
            is_passed_over = index != self._index and index not in self._span
            return is_passed_over, (index - self._index) % len(self.names)

        by_distance = sorted(self._cache, key=distance)
        total_bytes = sum(self._sizes_bytes[index] for index in by_distance)
        while total_bytes > self._cache_bytes and len(by_distance) > _ALWAYS_KEPT:
            total_bytes -= self._cache.pop(by_distance.pop()).size_bytes


class MemoryPlayer(Player):
    """For frames that are all at hand, so that nothing is read ahead and nothing is waited for."""

    @property
    def cached(self) -> frozenset[int]:
        return frozenset(range(len(self.names)))

    def _start_reading(self) -> None:
        pass

    def _is_read(self, index: int) -> bool:
        return True

    def _tick(self, passed: list[int], elapsed_s: float) -> Tick:
        return Tick(self._load(self.names[passed[-1]]) if passed else None, elapsed_s)
