"""What is kept with nobody asking: each window's session, and the inputs that were opened last.

Every window has a file of its own, so two windows never write to one.
"""

import json
import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from viewer.errors import FileError
from viewer.formats import write_atomically
from viewer.formats.inputs import is_built_in
from viewer.formats.reading import file_error, os_cause
from viewer.resources import state_folder
from viewer.session import stored
from viewer.session.jobs import Job
from viewer.session.state import Listed, State

_EVERY_S = 2.0
_MOST_SESSIONS = 20
_MOST_RECENT = 12


class Keeper:
    """Writes the session soon after it has changed, on a thread."""

    def __init__(
        self, state: Callable[[], State[Listed] | None], say: Callable[[object], None]
    ) -> None:
        """`state` gives None for a session that is not worth keeping."""
        self.due_s: float | None = None
        """When to look for a change, by `time.monotonic`."""
        self._state, self._say = state, say
        self._job: Job[None] | None = None
        self._has_failed = False
        self._name_file()

    def touch(self) -> None:
        """Something may have changed."""
        self.due_s = self.due_s or time.monotonic() + _EVERY_S

    def poll(self) -> None:
        if self._job and self._job.done:
            if self._job.error and not self._has_failed:
                self._has_failed = True
                self._say(FileError(f"This session is not being kept. {self._job.error}"))
            self._job = None
        if self.due_s and time.monotonic() >= self.due_s:
            self.due_s = None
            self.touch() if self._job else self._write(only_if_changed=True)

    def finish(self) -> None:
        """Keep it as it is now, as the latest. Whatever comes after is another session."""
        self._wait()
        self._write(only_if_changed=False)
        self._wait()
        self._name_file()

    def _name_file(self) -> None:
        name = f"{time.strftime('%Y-%m-%d-%H%M%S')}-{os.urandom(4).hex()}{stored.SUFFIX}"
        self.path, self._text = _sessions_folder() / name, ""

    def _wait(self) -> None:
        if self._job:
            self._job.wait(10.0)

    def _write(self, *, only_if_changed: bool) -> None:
        if (state := self._state()) is None:
            return
        path, is_first, text = self.path, not self._text, stored.as_text(state, None)

        def write(_: object) -> None:
            _write_own(path, text)
            for old, _ in list(kept_sessions())[_MOST_SESSIONS:] if is_first else ():
                old.unlink(missing_ok=True)

        if text != self._text or not only_if_changed:
            self._text, self._job = text, Job(write, lambda: None)


def kept_sessions(
    on_damaged: Callable[[FileError], None] = lambda _: None,
) -> Iterator[tuple[Path, State[Listed]]]:
    """Those that load, the latest first."""
    stamps = {}
    for path in _sessions_folder().glob(f"*{stored.SUFFIX}"):
        with suppress(OSError):
            stamps[path] = path.stat().st_mtime_ns
    for path in sorted(stamps, key=stamps.__getitem__, reverse=True):
        try:
            yield path, stored.read_state(path)
        except FileError as error:
            on_damaged(error)


def recent_inputs() -> list[str]:
    """The latest first."""
    try:
        names = json.loads(_recent_file().read_bytes())
    except (OSError, ValueError, RecursionError):
        return []
    return [name for name in names if isinstance(name, str)] if isinstance(names, list) else []


def note_opened(names: Iterable[str]) -> None:
    """It is a convenience, so a failure is passed over."""
    paths = [os.path.abspath(name) for name in names if not is_built_in(name)]  # noqa: PTH100
    # Hundreds of files from a wildcard must not push out all the others.
    if paths := paths[: _MOST_RECENT // 3]:
        with suppress(FileError):
            latest = list(dict.fromkeys([*paths, *recent_inputs()]))[:_MOST_RECENT]
            _write_own(_recent_file(), json.dumps(latest, indent=0))


def _write_own(path: Path, text: str) -> None:
    try:
        path.parent.mkdir(0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise file_error(path.parent, f"cannot be made: {os_cause(error)}") from None
    write_atomically(path, text.encode())


def _sessions_folder() -> Path:
    return state_folder() / "sessions"


def _recent_file() -> Path:
    return state_folder() / "recent.json"
