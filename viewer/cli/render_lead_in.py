"""The earlier frames that `--frames` needs, for its own to match those of a full run."""

import itertools
import math
from collections.abc import Callable

from viewer.cli.render_plan import Step
from viewer.errors import FileError, GraphicsError
from viewer.formats.inputs import is_built_in
from viewer.pipeline import Pipeline
from viewer.pipeline.memory import memory_s
from viewer.pipeline.video import is_video
from viewer.records import record


@record
class LeadIn:
    """Looks at a few frames with the run's own pipeline, and leaves no trace in it."""

    pipeline: Pipeline
    show: Callable[[Step], None]
    """Makes the step's picture the pipeline's source."""
    dt_s: float
    shows_display: bool
    has_size: bool
    """Whether the run fits its pictures into one size, so that any of them may be filtered."""

    def steps_to_draw(self, steps: list[Step], *, is_exact: bool) -> list[Step]:
        """Those with an output, and those before them that the loops would remember."""
        if all(step.output for step in steps):
            return steps
        needed = self._for_lock(steps)
        for _, group in itertools.groupby(range(len(steps)), lambda index: steps[index].shot):
            shot = list(group)
            if not (wanted := [index for index in shot if steps[index].output]):
                continue
            start = shot[0] if is_exact else self._start(steps, shot[0], wanted[0])
            needed |= {*range(start, wanted[-1] + 1)}
            # The first frame gives a video its size, and a scene the zero of its time.
            if is_video(steps[wanted[0]].output) or is_built_in(steps[start].name):
                needed.add(shot[0])
        last = max(index for index, step in enumerate(steps) if step.output)
        return [steps[index] for index in sorted(needed) if index <= last]

    def _start(self, steps: list[Step], first: int, wanted: int) -> int:
        if wanted == first or self._has_light(steps[wanted]) is None:
            return first
        may_filter = self.has_size or is_video(steps[wanted].output)
        time_s = memory_s(
            self.pipeline, self.dt_s, shows_display=self.shows_display, may_filter=may_filter
        )
        start = wanted - math.ceil(min(time_s / self.dt_s, wanted - first))
        # Through black frames the curve stays that of the last one with light, however far back.
        stride = 1
        while first < start < wanted and not self._has_light(steps[start]):
            start, stride = max(start - stride, first), 2 * stride
        return start

    def _for_lock(self, steps: list[Step]) -> set[int]:
        """A locked curve is that of the first picture with light, taken up one frame later."""
        if not self.pipeline.settings["adaptation.lock"]:
            return set()
        lit = (index for index, step in enumerate(steps) if self._has_light(step))
        return set(range(next(lit, 0) + 2))

    def _has_light(self, step: Step) -> bool | None:
        """None if it cannot be drawn."""
        pipeline, settings = self.pipeline, self.pipeline.settings
        is_locked, settings["adaptation.lock"] = settings["adaptation.lock"], False
        try:
            self.show(step)
            pipeline.settle()
            return bool(pipeline.tone_loop.reading.histogram.total)
        except (FileError, GraphicsError):
            return None
        finally:
            pipeline.tone_loop.reset()
            settings["adaptation.lock"] = is_locked
