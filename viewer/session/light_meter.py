"""The figures of some marks, kept up to date with a pipeline's picture."""

from collections.abc import Callable

from viewer.parameter import Step
from viewer.photometry.marks import Figures, Mark
from viewer.pipeline import Pipeline
from viewer.session.jobs import Latest

_FEW_PIXELS = 2**17
"""So many are measured at once, so that figures keep up with a sequence that plays."""
_FRAMES_BETWEEN_READINGS = 12
"""Of a scene that moves. Each reads the whole frame back."""


class LightMeter:
    def __init__(self, pipeline: Pipeline, wake: Callable[[], None]) -> None:
        self._pipeline, self._latest = pipeline, Latest[list[Figures]](wake)
        self._quick: tuple[object, list[Figures]] = None, []

    def figures(self, marks: tuple[Mark, ...], picture: int, changes: int) -> list[Figures] | None:
        """None until they have been made. The two numbers grow as the picture changes."""
        pipeline, latest = self._pipeline, self._latest
        settings, is_image = pipeline.settings, pipeline.view and pipeline.readout.image
        subject = picture, marks, pipeline.readout.scale(settings), settings.revision(Step.SOURCE)
        if is_image and sum(mark.pixel_count for mark in marks) <= _FEW_PIXELS:
            if self._quick[0] != (subject, changes):
                self._quick = (subject, changes), list(map(pipeline.measurable().figures, marks))
            return self._quick[1]
        step = 1 if pipeline.settled else _FRAMES_BETWEEN_READINGS
        state = changes if is_image else (pipeline.frames_drawn // step, step)
        latest.follow(subject, state, None)
        if not (latest.is_current or latest.is_busy):
            measurable = pipeline.measurable()
            latest.follow(subject, state, lambda: list(map(measurable.figures, marks)))
        return latest.result
