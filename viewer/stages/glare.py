"""Keeps the illuminance at the eye and the glare up to date with the source and the gaze."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache, partial

import numpy as np

from viewer.gpu.device import Device
from viewer.photometry.glare import Glare, why_no_glare
from viewer.photometry.marks import Measurable
from viewer.photometry.surroundings import Surroundings
from viewer.settings import Settings
from viewer.sources.hemisphere import draw_faces, surroundings_of
from viewer.sources.outlook import scale_of
from viewer.sources.source import Source


class GlareMeter:
    """In real time the sums are made on a thread, and the last figures stand until they are in."""

    def __init__(self, device: Device, settings: Settings) -> None:
        self.glare: Glare | None = None
        self.lack = ""
        """Why the source has none."""
        self._settings = settings
        self._thread = ThreadPoolExecutor(1, "scanout-glare") if device.realtime else None
        self._job: Future[Glare] | None = None
        self._gaze = self._next_gaze = np.eye(3)
        """The eye's axes in the world: for `glare`, and for the job."""
        self._subject: object = None
        self._state: object = None
        self._surroundings: Callable[[], Surroundings] | None = None

    @property
    def is_busy(self) -> bool:
        return self._job is not None

    def forget(self) -> None:
        self.glare = self._job = self._subject = self._state = self._surroundings = None
        self.lack = ""

    def update(self, source: Source, *, waits: bool = False) -> None:
        if self._job and (waits or self._job.done()):
            self.glare, self._gaze, self._job = self._job.result(), self._next_gaze, None
        scale, image = scale_of(source, self._settings), source.image
        picture = Measurable.of(image, self._settings) if image else None
        projection = picture and picture.projection
        subject = source, scale, projection, source.light_state(self._settings)
        state = subject, source.camera and source.camera.pose
        if self._job or state == self._state:
            return
        if subject != self._subject:
            self._surroundings = picture and cache(partial(Surroundings.of, picture))
        self._subject, self._state = subject, state
        has_eye = source.camera and not source.camera.pose.orthographic
        self.lack = why_no_glare(scale, projection, is_scene=bool(has_eye and not image))
        if self.lack:
            self.glare = None
            return
        work = self._work(source, bool(projection and projection.kind == "latlong"))
        if self._thread and not waits:
            self._job = self._thread.submit(work)
        else:
            self.glare, self._gaze = work(), self._next_gaze

    def in_frame(self, direction: tuple[float, ...], source: Source) -> np.ndarray:
        """From the eye's axes to those of the camera as it is now."""
        turn = self._gaze @ source.camera.pose.axes.T if source.camera else np.eye(3)
        return direction @ turn

    def close(self) -> None:
        if self._thread:
            self._thread.shutdown(wait=False)

    def _work(self, source: Source, is_sphere: bool) -> Callable[[], Glare]:
        """A fisheye holds only what lay ahead of it, so there the gaze stays on its axis."""
        camera, scale = source.camera, scale_of(source, self._settings)
        if camera:
            self._next_gaze = (camera.pose if is_sphere or not source.image else camera.home).axes
        if surroundings := self._surroundings:
            axes = self._next_gaze @ camera.home.axes.T if camera else np.eye(3)
            return lambda: Glare.of(surroundings().facing(axes))
        assert camera is not None
        faces = draw_faces(source.snapshot, camera.pose, scale)
        return lambda: Glare.of(surroundings_of(faces, scale))
