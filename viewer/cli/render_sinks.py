"""Where drawn frames go. Each sink keeps what must be closed on the stack that it is given."""

import json
import os
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import BinaryIO

import numpy as np

from viewer.cli.render_overlap import OneBehind, Writers
from viewer.cli.render_plan import Step
from viewer.errors import FileError
from viewer.formats import write_image
from viewer.formats.writing.atomic import atomic_file
from viewer.pipeline import Pipeline
from viewer.pipeline.cut_out import is_cut_out
from viewer.pipeline.joined import Joined
from viewer.pipeline.outputs import for_file
from viewer.pipeline.saving import Export, writing_job
from viewer.pipeline.video import find_ffmpeg, video_file

_IMAGE_WRITERS = min(os.cpu_count() or 1, 4)
"""Compressing a PNG takes several times as long as drawing it."""


class Images:
    """A file for each frame. One that cannot be written does not stop the others."""

    def __init__(
        self, stack: ExitStack, export: Export, failed: Callable[[FileError], None]
    ) -> None:
        self._export = export
        self._writers = stack.enter_context(Writers(_IMAGE_WRITERS, failed))
        self._behind = OneBehind()

    def add(self, step: Step, pipeline: Pipeline | Joined) -> None:
        if self._export.hdr or self._export.bits != 8 or is_cut_out(pipeline, step.output):
            self._writers.start(writing_job(pipeline, step.output, self._export))
            return
        extras = self._export.extras(pipeline, step.output)
        write = partial(write_image, step.output, extras=extras)
        read = pipeline.read_later(extras.output)
        self._behind.put(lambda: self._writers.start(partial(write, read())))

    def skip(self) -> None:
        """A bad frame leaves a gap."""

    def finish(self) -> None:
        self._behind.finish()


class Video:
    """One file for all frames, begun with the first good one."""

    def __init__(self, stack: ExitStack, output: str, fps: float, *, is_hdr: bool) -> None:
        find_ffmpeg(output)  # Now, and not after the frames that lead up to --frames.
        self._stack, self._output, self._fps, self._is_hdr = stack, output, fps, is_hdr
        self._write_last: Callable[[], None] | None = None
        self._owed_frames = 0
        self._has_file = False
        self._behind = OneBehind()

    def add(self, step: Step, pipeline: Pipeline | Joined) -> None:
        if not self._has_file:
            self._has_file = True
            file = video_file(
                self._output, pipeline.size, self._fps, pipeline.settings, is_hdr=self._is_hdr
            )
            self._encode: Callable[[np.ndarray], None] = self._stack.enter_context(file)
            self._writer = self._stack.enter_context(Writers(1, _give_up))
        output = for_file(self._output, pipeline.settings, None, is_hdr=self._is_hdr)
        read = pipeline.read_later(output)
        self._behind.put(lambda: self._next_frame(read()))

    def skip(self) -> None:
        """A bad frame keeps its time, so that the video stays in step with its sound."""
        self._behind.put(partial(self._next_frame, None))

    def finish(self) -> None:
        self._behind.finish()

    def _next_frame(self, pixels: np.ndarray | None) -> None:
        if pixels is not None:
            self._write_last = partial(self._encode, pixels)
        self._owed_frames += 1
        while self._write_last and self._owed_frames:
            self._writer.start(self._write_last)
            self._owed_frames -= 1


def _give_up(error: FileError) -> None:
    raise error


class Report:
    """`--report`, streamed: a long shot's histograms would add up in memory."""

    def __init__(self, stack: ExitStack, path: str) -> None:
        self._stack, self._path = stack, path
        self._file: BinaryIO | None = None

    def add(self, step: Step, pipeline: Pipeline | Joined) -> None:
        entry = json.dumps({"input": step.name, "frame": step.number, **pipeline.report()})
        lead = ",\n" if self._file else '{"frames": [\n'
        if self._file is None:
            self._file = self._stack.enter_context(atomic_file(self._path))
            self._stack.callback(self._file.write, b"\n]}\n")
        self._file.write(f"{lead}{entry}".encode())

    def skip(self) -> None:
        """A bad frame has no entry."""

    def finish(self) -> None:
        """Nothing waits."""
