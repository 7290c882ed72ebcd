"""One calibration: show, capture, measure, adjust, until the goal is met or out of reach."""

import threading
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from viewer.calibration import profiles
from viewer.calibration.captures import CameraCapture, Capture, open_capture
from viewer.calibration.controller import (
    DEFAULT_SHARPNESS,
    UNFILTERED,
    Goal,
    Round,
    filter_settings,
    next_softness,
)
from viewer.calibration.errors import CaptureError, UnusableCaptureError
from viewer.calibration.measurement import Measurement, measure
from viewer.calibration.pattern import pattern
from viewer.errors import FileError, SettingError
from viewer.pipeline import Pipeline
from viewer.settings import SETTINGS

_GROUPS_THAT_ALTER_THE_PATTERN = ("tone", "adaptation", "filter", "image", "view", "display")
_AS_IT_IS = {
    **{key: s.default for key, s in SETTINGS.items() if s.group in _GROUPS_THAT_ALTER_THE_PATTERN},
    "tone.operator": "linear",
    "negativity.mode": "off",
    "display.dither": False,
}


class Calibration:
    """With no target, similarity or display to emulate, it aims for the default sharpness.

    `emulate` is a simulated display, a recording of another display, or that display's profile.
    """

    def __init__(
        self,
        capture: Capture | str,
        target: float | None = None,
        min_similarity: float | None = None,
        emulate: str | None = None,
    ) -> None:
        if emulate is not None and target is not None:
            raise SettingError("a display to emulate sets the target, so give only one of the two")
        self.capture = open_capture(capture) if isinstance(capture, str) else capture
        self.history: list[Round] = []
        self.stop = threading.Event()
        """Set it to cut short a capture that another thread is taking."""
        self._emulated = None if emulate is None else _emulated(emulate)
        if isinstance(self._emulated, float):
            target = self._emulated
        elif target is None and min_similarity is None:
            target = DEFAULT_SHARPNESS
        self.goal = Goal(target, min_similarity)
        self._softness: float | None = UNFILTERED

    @property
    def finished(self) -> bool:
        return self._softness is None

    @property
    def best(self) -> Round:
        return self.goal.best(self.history)

    @property
    def reached(self) -> bool:
        return self.finished and self.goal.is_met(self.best)

    @property
    def profile_settings(self) -> dict[str, Any]:
        """The filter on trial, and in the end the best one."""
        return filter_settings(self.best.softness if self._softness is None else self._softness)

    @property
    def settings(self) -> dict[str, Any]:
        """What the pattern is to be drawn with now."""
        return _AS_IT_IS | self.profile_settings

    @property
    def verdict(self) -> str:
        """One line, once it has finished."""
        name, estimated = self.capture.name, " (estimated)" * self.capture.is_estimate
        if self.reached:
            return f"{name}: reached {self.best}{estimated}"
        return f"{name}: {self.goal} cannot be reached; the nearest is {self.best}{estimated}"

    def observe(self, screen: np.ndarray) -> Round:
        """Measure `screen`, which was drawn with `settings`. This is the slow part of a round."""
        assert self._softness is not None
        if isinstance(self._emulated, Capture):
            # The first round is unfiltered, so this is the other display as it is.
            self._emulated = max(self._measure(self._emulated, screen).sharpness, 0.01)
            self.goal = replace(self.goal, sharpness=self._emulated)
        seen = self._measure(self.capture, screen)
        return Round(self._softness, seen.sharpness, seen.similarity)

    def record(self, trial: Round) -> None:
        self.history.append(trial)
        self._softness = next_softness(self.goal, self.history)

    def run(self, size: tuple[int, int]) -> Iterator[Round]:
        """Every round, drawn with no window. A real camera needs `LiveCalibration`."""
        source = pattern(size)
        with Pipeline(size, self.settings) as pipeline:
            pipeline.source = source
            while not self.finished:
                pipeline.settings = self.settings
                pipeline.settle()
                self.record(self.observe(pipeline.read()))
                yield self.history[-1]

    def save(self, monitor_name: str) -> Path:
        if not self.reached:
            cause = self.verdict if self.finished else "the calibration has not finished"
            raise CaptureError(f"there is no profile to save: {cause}")
        measured = {
            "monitor": monitor_name,
            "capture": Path(self.capture.name).name,
            "unfiltered_sharpness": round(self.history[0].sharpness, 4),
            "sharpness": round(self.best.sharpness, 4),
            "similarity": round(self.best.similarity, 4),
        }
        return profiles.save_profile(monitor_name, self.profile_settings, measured)

    def report(self) -> dict[str, Any]:
        return {
            "capture": self.capture.name,
            "estimated": self.capture.is_estimate,
            "target": self.goal.sharpness,
            "min_similarity": self.goal.min_similarity,
            "rounds": [asdict(trial) for trial in self.history],
            "reached": self.reached,
            "sharpness": self.best.sharpness,
            "similarity": self.best.similarity,
            "settings": self.profile_settings,
        }

    def _measure(self, capture: Capture, screen: np.ndarray) -> Measurement:
        try:
            return measure(capture.response(screen, self.stop))
        except UnusableCaptureError as error:
            raise UnusableCaptureError(f"{capture.name}: {error}") from None


def _emulated(name: str) -> Capture | float:
    """The other display's sharpness, or else the capture that will give it."""
    if name.lower().endswith(".toml"):
        return profiles.unfiltered_sharpness(name)
    try:
        capture = open_capture(name)
    except FileError:
        return profiles.unfiltered_sharpness(name)
    if isinstance(capture, CameraCapture):
        raise SettingError(
            "a camera cannot be emulated: calibrate that display, and name its profile"
        )
    return capture
