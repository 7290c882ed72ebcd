"""What `scanout render` says while it works: messages, and on a terminal a progress bar."""

import os
import sys
from contextlib import ExitStack, redirect_stderr
from typing import Any, Self

from viewer.cli import say


class Console:
    def __init__(self, frame_count: int) -> None:
        self.has_failed = False
        self._last_error = ""
        self._bar: Any = None
        self._cleanup = ExitStack()
        self._is_still = frame_count == 1
        if frame_count > 1:
            self._start_bar(total=frame_count, unit="frame")

    def _start_bar(self, **options: Any) -> None:
        if sys.stderr and sys.stderr.isatty():
            from tqdm import tqdm

            # A descriptor of its own, because descriptor 2 is held back while an EXR is decoded.
            self._terminal = self._cleanup.enter_context(
                os.fdopen(os.dup(sys.stderr.fileno()), "w", 1, sys.stderr.encoding, "replace")
            )
            self._bar = self._cleanup.enter_context(
                tqdm(file=self._terminal, dynamic_ncols=True, **options)
            )

    def show_share(self, share: float) -> None:
        """Of a still whose light is being traced."""
        if self._is_still and self._bar is None:
            self._start_bar(total=1.0, bar_format="{l_bar}{bar}| {remaining}", desc="Tracing light")
        if self._is_still and self._bar is not None:
            self._bar.update(share - self._bar.n)

    def count_frame(self) -> None:
        if self._bar is not None and not self._is_still:
            self._bar.update()

    def say(self, message: object) -> None:
        if self._bar is None:
            say(message)
            return
        with self._bar.external_write_mode(self._terminal), redirect_stderr(self._terminal):
            say(message)

    def fail(self, error: object) -> None:
        """Report what went wrong with one file, while the rest go on."""
        if str(error) != self._last_error:  # A scene that cannot be opened fails at every frame.
            self.say(error)
        self.has_failed, self._last_error = True, str(error)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._cleanup.close()
