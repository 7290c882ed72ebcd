"""Draws the steps of `scanout render`, one after another, through one pipeline."""

import functools
import itertools
import operator
from collections.abc import Generator
from contextlib import closing

from viewer.cli.render_console import Console
from viewer.cli.render_notices import Notices
from viewer.cli.render_overlap import decoded
from viewer.cli.render_plan import (
    Step,
)
from viewer.errors import FileError, GraphicsError
from viewer.formats.inputs import is_built_in
from viewer.gpu.device import Size
from viewer.pipeline import Pipeline
from viewer.pipeline.joined import Joined
from viewer.pipeline.mosaic import at_own_size, leading_part, overview_size
from viewer.pipeline.saving import fill_long_side, with_long_side
from viewer.pipeline.video import is_video
from viewer.session.heap import reuse_freed_memory
from viewer.sources.opening import Picture, natural_size


def drawn_frames(
    pipeline: Pipeline,
    steps: list[Step],
    size: Size | None,
    fps: float,
    console: Console,
    notices: Notices,
    long_side_px: int | None,
) -> Generator[tuple[Step, Pipeline | Joined | None]]:
    """Each step that has an output, with the pipeline that has just drawn it, unless it is bad."""
    has_one_size = is_video(steps[-1].output)
    last: Step | None = None
    if len(steps) > 1 and steps[0].shot == steps[-1].shot:
        reuse_freed_memory()
    pictures = decoded(steps, pipeline.settings)
    with closing(pictures):
        for step, decoding in zip(steps, pictures, strict=True):
            drawn: Pipeline | Joined | None = None
            try:
                picture = decoding.result()
                is_repeat = step.time_s is not None and last is not None and bool(last.output)
                is_new = step.output and not is_repeat
                for notice in getattr(picture, "notices", ()) if is_new else ():
                    console.say(f"{step.name}: {notice}")
                fixed_size = size or frame_size(pipeline, picture, long_side_px, has_one_size)
                continues = last is not None and step.shot == last.shot
                show_step(pipeline, step, picture, fixed_size, continues=continues)
                is_own_shape = fixed_size == frame_size(pipeline, picture, long_side_px, False)
                fill_long_side(pipeline, long_side_px if is_own_shape else None)
                dt_s = _time_between(last, step, fps) if last and continues else 0.0
                pipeline.opened.on_progress = console.show_share
                (pipeline.draw if step.output else pipeline.skip)(dt_s)
                notices.note(pipeline, step.name, continues=continues)
                last = step
                drawn = pipeline if fixed_size else at_own_size(pipeline, picture)
                if has_one_size:
                    size = pipeline.size  # Later pictures are fitted into the first one's.
            except (FileError, GraphicsError) as error:  # One bad file does not stop a batch.
                if step.output:
                    console.fail(error if isinstance(error, FileError) else f"{step.name}: {error}")
                    if step.time_s is not None:
                        return  # Every frame of the model would fail alike.
            if step.output:
                yield step, drawn
            console.count_frame()


def frame_size(
    pipeline: Pipeline, picture: Picture, long_side_px: int | None, is_fixed: bool
) -> Size | None:
    """None for a picture at its own size, which may take several frames."""
    own = pipeline.with_legend(with_long_side(natural_size(picture), long_side_px))
    return own if long_side_px or is_fixed else None


def _time_between(last: Step, step: Step, fps: float) -> float:
    """A scene's clock runs on through frames that are left out. It is summed as a full run sums
    it, since rounding decides on which frame a light comes on."""
    count = step.number - last.number if is_built_in(step.name) and step.name == last.name else 1
    return functools.reduce(operator.add, itertools.repeat(1 / fps, count), 0.0)


def show_step(
    pipeline: Pipeline, step: Step, picture: Picture, size: Size | None, *, continues: bool
) -> None:
    if step.time_s is not None:
        pipeline.settings["scene.time"] = step.time_s
    if continues and (is_built_in(step.name) or step.time_s is not None):
        return  # The scene is there already, and moves on.
    picture = picture if size else leading_part(picture, pipeline.settings)
    try:
        pipeline.size = size or overview_size(natural_size(picture), pipeline)
    except GraphicsError as error:
        raise GraphicsError(f"{error}; choose a smaller --size") from None
    if continues:
        pipeline.feed(picture)
    else:
        pipeline.source = picture
