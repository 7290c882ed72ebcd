"""One pipeline for all calls of `tonemap`, since a context and its shaders are slow to make.

A thread of its own holds it, so no caller's context is touched and any thread may call. Drivers do
not survive a fork, so there a fresh process holds it.
"""

import atexit
import os
import queue
import threading
from concurrent.futures import Future
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from viewer.child import Child, Parent, frozen
from viewer.formats.notes.notes import NO_NOTES, Notes
from viewer.gpu.context import driver_is_inherited
from viewer.gpu.device import Size
from viewer.pipeline import Pipeline
from viewer.pipeline.mosaic import at_own_size, overview_size
from viewer.settings import Settings
from viewer.sources.opening import Picture, as_picture, natural_size

IDLE_S = 30.0
"""With no call for so long, the GPU's memory is given back."""
_MAX_KEPT_PIXELS = 4096 * 2304


class Drawn(NamedTuple):
    pixels: np.ndarray
    record: dict[str, str]
    """Empty unless it was asked for."""
    notes: Notes = NO_NOTES


class _Job(NamedTuple):
    picture: Picture
    settings: Settings
    size: Size | None
    wants_record: bool

    def run(self, pipeline: Pipeline) -> Drawn:
        """Gives what a new pipeline would."""
        unlocked = self.settings.changed()
        is_locked = unlocked.pop("adaptation.lock", False)  # It would keep the last call's curve.
        if unlocked != pipeline.settings.changed():
            pipeline.settings = unlocked
        pipeline.size = self.size or overview_size(natural_size(self.picture), pipeline)
        pipeline.source = self.picture
        pipeline.settings["adaptation.lock"] = is_locked
        pipeline.settle()
        pixels = (pipeline if self.size else at_own_size(pipeline)).read()
        notes = image.notes if (image := pipeline.opened.image) else NO_NOTES
        return Drawn(pixels, pipeline.record() if self.wants_record else {}, notes)

    @property
    def is_huge(self) -> bool:
        """Then its memory matters more than the time that a new pipeline takes."""
        sizes = filter(None, (self.size, natural_size(self.picture)))
        return max(width * height for width, height in sizes) > _MAX_KEPT_PIXELS


class _Keeper:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._jobs: queue.SimpleQueue[tuple[_Job, Future[Drawn]] | None] = queue.SimpleQueue()
        self._thread: threading.Thread | None = None
        self._child: Child | None = None

    def draw_here(self, job: _Job) -> Drawn:
        result: Future[Drawn] = Future()
        with self._lock:
            self._jobs.put((job, result))
            if self._thread is None:
                self._thread = threading.Thread(None, self._work, "scanout-tonemap", daemon=True)
                self._thread.start()
        return result.result()

    def draw_in_child(self, *arguments: Any) -> Drawn:
        order = frozen((Path.cwd(), arguments))
        with self._lock:
            child, self._child = self._child or Child(serve), None
            try:
                child.send(order)
                answer = child.receive()
            except BaseException:  # After an interrupt, its answer would go to the next call.
                child.end(0)
                raise
            self._child = child
        return answer

    def close(self) -> None:
        with self._lock:
            thread, child, self._child = self._thread, self._child, None
        if thread:
            self._jobs.put(None)
            thread.join()
        if child:
            child.end()

    def _work(self) -> None:
        pipeline = None
        while waiting := self._next():
            job, result = waiting
            try:
                pipeline = pipeline or Pipeline((1, 1))
                result.set_result(job.run(pipeline))
            except BaseException as error:
                result.set_exception(error)
            if pipeline and (result.exception() or job.is_huge):
                pipeline.close()
                pipeline = None
            del waiting, job, result
        if pipeline:
            pipeline.close()

    def _next(self) -> tuple[_Job, Future[Drawn]] | None:
        """None when this thread is to end. A later job starts another."""
        while True:
            try:
                waiting = self._jobs.get(timeout=IDLE_S)
            except queue.Empty:
                waiting = None
            if waiting:
                return waiting
            with self._lock:
                if self._jobs.empty():
                    self._thread = None
                    return None


_keeper = _Keeper()


def draw(given: Any, settings: Settings, size: Size | None, wants_record: bool) -> Drawn:
    """The settled picture of a path's name, a loaded picture or an array."""
    if driver_is_inherited():
        return _keeper.draw_in_child(given, settings.changed(), size, wants_record)
    return _keeper.draw_here(_Job(as_picture(given, settings), settings, size, wants_record))


def serve(parent: Parent) -> None:
    for folder, (given, values, size, wants_record) in parent.orders():
        try:
            os.chdir(folder)
            parent.answer(draw(given, Settings(values), size, wants_record))
        except Exception as error:
            parent.answer(error)


def _start_afresh() -> None:
    """A fork has none of the threads, and may have a lock that one of them held."""
    global _keeper
    _keeper = _Keeper()


atexit.register(lambda: _keeper.close())
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh)
