"""Notice changed files and new pictures, by polling: that works on network shares too."""

import os
import stat
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Self

from viewer.formats.inputs import is_picture, natural_order
from viewer.records import record

_REST_PER_SCAN_TIME = 100
"""Scans of very many files are spaced out, to take no more than 1% of a core."""
_CLOCK_SLACK_NS = 20_000_000
"""Files are stamped by a coarser clock than `time_ns`."""


@record
class Change:
    path: str
    """A watched file as it was given, or a picture as `inputs.expand` names it."""
    is_new: bool
    """Whether it has appeared in a watched folder."""


class _Stamp(NamedTuple):
    size_bytes: int
    changed_ns: int
    modified_ns: int
    inode: int


def folders_in(root: str) -> list[str]:
    """With itself first. Hidden folders are passed over, and links are not followed."""
    found = []
    for folder, inner, _ in os.walk(root):
        inner[:] = sorted((name for name in inner if not name.startswith(".")), key=natural_order)
        found.append(folder)
    return found or [root]


class Watch:
    """One file, or the pictures of one folder. What changed before `since_ns` is not news."""

    def __init__(self, path: str, since_ns: int, recursive: bool = False) -> None:
        self._path, self._since_ns, self.recursive = path, since_ns, recursive
        self._last_seen: dict[str, _Stamp] | None = None
        self._reported: dict[str, _Stamp] = {}

    def scan(self) -> list[Change]:
        """The files that differ from when they were last reported, but not from the last scan."""
        seen = dict(self._stamps())
        if self._last_seen is None:
            self._reported = {p: s for p, s in seen.items() if s.changed_ns < self._since_ns}
        steady = seen.items() & (self._last_seen or {}).items()
        changed = dict(steady - self._reported.items())
        changes = [
            Change(path, path != self._path and path not in self._reported)
            for path in sorted(changed, key=natural_order)
        ]
        self._reported |= changed
        self._last_seen = seen
        return changes

    def _stamps(self) -> Iterator[tuple[str, _Stamp]]:
        paths = [self._path]
        with suppress(OSError, ValueError):  # It is a file, or is missing for now.
            paths = _pictures_in(self._path)
        for folder in folders_in(self._path)[1:] if self.recursive else ():
            with suppress(OSError):
                paths += _pictures_in(folder)
        for path in paths:
            with suppress(OSError, ValueError):
                status = os.stat(path)  # noqa: PTH116 (a Path would double the cost of a scan)
                if stat.S_ISREG(status.st_mode) and status.st_size:
                    changed_ns, modified_ns = status.st_ctime_ns, status.st_mtime_ns
                    if sys.platform == "win32":  # There ctime is when the file was made.
                        changed_ns = max(changed_ns, modified_ns)
                    yield path, _Stamp(status.st_size, changed_ns, modified_ns, status.st_ino)


def _pictures_in(folder: str) -> list[str]:
    return [str(each) for each in Path(folder).iterdir() if is_picture(each.name)]


class Watcher:
    """Reports a file once it has been steady for `interval_s`. No method touches the disk.

    `wake` is called from the watcher's thread when `poll` has something to give.
    """

    def __init__(self, wake: Callable[[], None] = lambda: None, interval_s: float = 0.25) -> None:
        self._wake, self._interval_s = wake, interval_s
        self._watches: dict[str, Watch] = {}
        self._changes: dict[str, tuple[str, Change]] = {}
        self._lock = threading.Lock()
        self._closing = threading.Event()
        threading.Thread(target=self._run, name="scanout-watch", daemon=True).start()

    def watch(self, path: str | os.PathLike[str], *, recursive: bool = False) -> None:
        """A file, or a folder and every picture in it. Call it before reading them."""
        name = os.fspath(path)
        with self._lock:
            if name not in self._watches or recursive > self._watches[name].recursive:
                self._watches[name] = Watch(name, time.time_ns() - _CLOCK_SLACK_NS, recursive)

    def unwatch(self, path: str | os.PathLike[str]) -> None:
        with self._lock:
            self._watches.pop(os.fspath(path), None)

    def poll(self) -> list[Change]:
        """What has changed since the last call, each file once."""
        with self._lock:
            changes, self._changes = self._changes, {}
            return [change for watched, change in changes.values() if watched in self._watches]

    def close(self) -> None:
        with self._lock:  # so that `wake` is never called afterwards
            self._closing.set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _run(self) -> None:
        rest_s = self._interval_s
        while not self._closing.wait(rest_s):
            with self._lock:
                watches = list(self._watches.items())
            start_s, start_cpu_s = time.perf_counter(), time.thread_time()
            found = [(name, change) for name, watch in watches for change in watch.scan()]
            # Windows charges CPU time 16 ms at a time, even to a scan that took far less.
            scan_s = min(time.perf_counter() - start_s, time.thread_time() - start_cpu_s)
            rest_s = max(self._interval_s, _REST_PER_SCAN_TIME * scan_s)
            with self._lock:
                for name, change in found:
                    if change.is_new or change.path not in self._changes:
                        self._changes[change.path] = name, change
                if found and not self._closing.is_set():
                    self._wake()
