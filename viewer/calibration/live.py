"""The calibration loop for a window: a little on each frame, and the slow part on a thread."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from viewer.calibration.captures import CameraCapture, Capture
from viewer.calibration.controller import Round
from viewer.calibration.errors import UnusableCaptureError
from viewer.calibration.loop import Calibration
from viewer.calibration.pattern import CARD_SIZE, fits, pattern
from viewer.errors import ScanoutError

Result = TypeVar("Result")
_FRAMES_TO_SHOW = 2
"""Before a capture: the first may have been drawn before the settings were taken up."""
_CAMERA_ATTEMPTS = 100
"""Over a minute, in which to aim the camera."""
_CLOSE_WAIT_S = 2.0


class LiveCalibration:
    """On each frame: show `pattern(size)` at 1:1 with `settings`, then call `step`.

    The arguments are those of `Calibration`, and bad ones raise ScanoutError at once. Later
    failures never raise: they finish it, and are in `error` and `status`.
    """

    def __init__(
        self,
        capture_spec: Capture | str,
        target: float | None = None,
        min_similarity: float | None = None,
        emulate: str | None = None,
        *,
        on_round: Callable[[Round], None] | None = None,
    ) -> None:
        self.calibration = Calibration(capture_spec, target, min_similarity, emulate)
        self.status = f"{self.calibration.capture.name}: measuring"
        self.error: ScanoutError | None = None
        self.saved_path: Path | None = None
        self._on_round = on_round
        self._pattern = pattern(CARD_SIZE)
        self._frames_shown = self._failed_attempts = 0
        self._pending: Future[Round] | None = None
        self._released: Future[None] | None = None

    @property
    def settings(self) -> dict[str, Any]:
        """Overrides for the pattern alone: they also switch off tone mapping and overlays."""
        return self.calibration.settings

    @property
    def profile_settings(self) -> dict[str, Any]:
        """The part of `settings` that is the result, to keep for other pictures."""
        return self.calibration.profile_settings

    @property
    def history(self) -> list[Round]:
        return self.calibration.history

    @property
    def finished(self) -> bool:
        return self.calibration.finished or self.calibration.stop.is_set()

    @property
    def reached(self) -> bool:
        return self.calibration.reached

    def pattern(self, size: tuple[int, int]) -> np.ndarray:
        """The same array for as long as the size stays. In too small a window it is cut off."""
        if self._pattern.shape[1::-1] != tuple(size):
            whole = pattern((max(size[0], CARD_SIZE[0]), max(size[1], CARD_SIZE[1])))
            self._pattern, self._frames_shown = whole[: size[1], : size[0]], 0
        return self._pattern

    def step(self, read_screen: Callable[[], np.ndarray]) -> None:
        """Never waits. `read_screen` gives the (h, w, 3) uint8 picture, and is called here."""
        if self.finished:
            return
        if self._pending is not None:
            if self._pending.done():
                pending, self._pending, self._frames_shown = self._pending, None, 0
                self._take(pending)
        elif not fits((self._pattern.shape[1], self._pattern.shape[0])):
            self.status = "enlarge the window: the pattern needs {}×{} pixels".format(*CARD_SIZE)
        else:
            self._frames_shown += 1
            if self._frames_shown >= _FRAMES_TO_SHOW:
                self._pending = _in_background(self.calibration.observe, np.array(read_screen()))

    def save(self, monitor_name: str) -> Path:
        """Raises ScanoutError unless the goal was reached."""
        self.saved_path = self.calibration.save(monitor_name)
        return self.saved_path

    def close(self) -> None:
        """Waits a moment for the camera to be released."""
        if not self.finished:
            self.status = f"{self.calibration.capture.name}: stopped before it finished"
        wait([self._release()], _CLOSE_WAIT_S)

    def _take(self, pending: Future[Round]) -> None:
        try:
            trial = pending.result()
        except ScanoutError as error:
            self.status = str(error)
            self._failed_attempts += 1
            is_camera = isinstance(self.calibration.capture, CameraCapture)
            may_mend = is_camera and isinstance(error, UnusableCaptureError)
            if not may_mend or self._failed_attempts >= _CAMERA_ATTEMPTS:
                self.error = error
                self._release()
            return
        self._failed_attempts = 0
        self.calibration.record(trial)
        self.status = f"round {len(self.history)}: {trial}"
        if self._on_round:
            self._on_round(trial)
        if self.calibration.finished:
            self.status = self.calibration.verdict
            self._release()

    def _release(self) -> Future[None]:
        def after(pending: Future[Round] | None) -> None:
            wait([pending] if pending else [])
            self.calibration.capture.close()

        self.calibration.stop.set()
        self._released = self._released or _in_background(after, self._pending)
        return self._released


def _in_background(work: Callable[[Any], Result], argument: object) -> Future[Result]:
    """On a daemon thread, unlike an executor's: a camera that hangs must not hold up the exit."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(work(argument))
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, name="calibration", daemon=True).start()
    return future
