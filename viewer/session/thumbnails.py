"""Thumbnails of the list's pictures: those in view first, off the window's thread, and cached.

Each shows its picture's own settings under the automatic look, so that the shared look can change
without a single one being made again.
"""

import hashlib
import io
import os
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from viewer.child import Child, frozen
from viewer.errors import ScanoutError
from viewer.formats import write_atomically
from viewer.formats.inputs import file_of, is_built_in
from viewer.records import record
from viewer.resources import cache_folder
from viewer.session import thumbnail_maker
from viewer.session.entry import Entry

_STYLE = 1
"""Raise it when the automatic look changes, so that cached thumbnails are made anew."""
_CACHE_BYTES = 64 << 20
_MOST_IN_MEMORY = 600
_ROOM_PARTS = 16
_IDLE_S = 5.0
"""Then the process that makes them ends."""
_AGAIN_S = 2.0
"""The least time between two thumbnails of a picture that keeps changing."""


@record(eq=False)
class Thumbnail:
    pixels: np.ndarray | None
    """None if the picture cannot be drawn."""
    made_for: object
    made_s: float


class Thumbnails:
    def __init__(self, wake: Callable[[], None], cache_bytes: int = _CACHE_BYTES) -> None:
        self._wake, self._cache_bytes = wake, cache_bytes
        self._changed = threading.Condition()
        self._made: dict[Entry, Thumbnail] = {}
        self._wanted: list[Entry] = []
        self._thread: threading.Thread | None = None
        self._child: Child | None = None
        self._is_closed = False
        self._room_bytes = 0

    @cached_property
    def _folder(self) -> Path:
        """Finding it takes an import, which the first picture need not wait for."""
        return cache_folder() / "thumbnails"

    def of(self, entry: Entry) -> Thumbnail | None:
        """The last that was made, which may be out of date."""
        return self._made.get(entry)

    def want(self, entries: Iterable[Entry]) -> None:
        """In this order, and in place of all that were wanted before."""
        with self._changed:
            self._wanted = [entry for entry in entries if self._is_stale(entry)]
            self._changed.notify()
        if self._wanted and not self._thread:
            self._thread = threading.Thread(target=self._work, name="thumbnails", daemon=True)
            self._thread.start()

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify()
            if self._child:
                self._child.process.kill()
        if self._thread:
            self._thread.join(2.0)

    def _is_stale(self, entry: Entry) -> bool:
        made = self._made.get(entry)
        return made is None or made.made_for != _version(entry)

    def _work(self) -> None:
        while not self._is_closed:
            with self._changed:
                since_s = time.monotonic() - _AGAIN_S
                made_s = {entry: made.made_s for entry, made in self._made.items()}
                due = [entry for entry in self._wanted if made_s.get(entry, since_s) <= since_s]
                if not due:
                    pause_s = _AGAIN_S if self._wanted else _IDLE_S if self._child else None
                    if not (self._is_closed or self._changed.wait(pause_s) or self._wanted):
                        self._end_child()
                    continue
                entry, version = due[0], _version(due[0])
            made = Thumbnail(self._pixels(entry), version, time.monotonic())
            with self._changed:
                self._made.pop(entry, None)
                self._made[entry] = made
                self._wanted = [each for each in self._wanted if each is not entry]
                if len(self._made) > _MOST_IN_MEMORY:
                    del self._made[next(iter(self._made))]
            self._wake()
        self._end_child()

    def _pixels(self, entry: Entry) -> np.ndarray | None:
        from PIL import Image

        settings = entry.settings | {"image.layer": entry.selector or ""}
        if not entry.is_file:
            image = entry.image
            return self._drawn(thumbnail_maker.thinned(image) if image else entry.picture, settings)
        name = entry.frames[len(entry.frames) // 2] if entry.frames else entry.name
        name = name if is_built_in(name) else str(Path(name).absolute())
        try:
            path = self._cache_file(name, settings)
        except (OSError, ValueError):
            return None
        with suppress(OSError, ValueError, SyntaxError), Image.open(path, formats=["JPEG"]) as kept:
            os.utime(path)  # Those used last are pruned last.
            return np.asarray(kept.convert("RGB"))
        if (pixels := self._drawn(name, settings)) is not None:
            Image.fromarray(pixels).save(data := io.BytesIO(), "JPEG", quality=90, subsampling=0)
            with suppress(OSError, ScanoutError):  # With no cache they are only slower.
                self._folder.mkdir(0o700, parents=True, exist_ok=True)
                write_atomically(path, data.getvalue())
                self._prune(data.tell())
        return pixels

    def _cache_file(self, name: str, settings: dict[str, Any]) -> Path:
        status = None if is_built_in(name) else Path(file_of(name)).stat()
        stamp = status and (status.st_size, status.st_mtime_ns, status.st_ctime_ns)
        key = repr((_STYLE, name, stamp, sorted(settings.items())))
        return self._folder / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.jpg"

    def _drawn(self, given: object, settings: dict[str, Any]) -> np.ndarray | None:
        try:
            with self._changed:
                if self._is_closed or given is None:
                    return None
                child = self._child = self._child or Child(thumbnail_maker.serve)
            child.send(frozen((given, settings)))
            return child.receive()
        except (ScanoutError, OSError):
            self._end_child()
            return None

    def _end_child(self) -> None:
        child, self._child = self._child, None
        if child:
            child.end(0.0)

    def _prune(self, added_bytes: int) -> None:
        """Down to the limit less some room, so that it need not be done after every file."""
        self._room_bytes -= added_bytes
        if self._room_bytes >= 0:
            return
        self._room_bytes = self._cache_bytes // _ROOM_PARTS
        files = [(path, path.stat()) for path in self._folder.glob("*.jpg")]
        held_bytes = 0
        for path, status in sorted(files, key=lambda each: -each[1].st_mtime_ns):
            held_bytes += status.st_size
            if held_bytes > self._cache_bytes - self._room_bytes:
                path.unlink(missing_ok=True)


def _version(entry: Entry) -> object:
    return entry.revision, entry.selector, dict(entry.settings)
