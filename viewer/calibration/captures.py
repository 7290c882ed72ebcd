"""Where captures come from. Each kind answers one question: how is this screen seen?"""

import itertools
import os
import re
import threading
from collections.abc import Generator, Iterable
from contextlib import closing
from pathlib import Path

import numpy as np

from viewer.calibration import video
from viewer.calibration.errors import NoPatternError, UnusableCaptureError
from viewer.calibration.measurement import response_from
from viewer.calibration.pattern import light_from_codes, luminance, tile_spectrum_of
from viewer.calibration.registration import register
from viewer.calibration.simulation import DISPLAYS, SimulatedCamera
from viewer.errors import FileError
from viewer.formats import Override, read_image

_VIDEO_FRAMES, _CAMERA_FRAMES = 6, 2
"""How many usable frames are averaged."""
_CAMERA_LATENCY_S = 0.6
"""From a change of filter to a frame that is sure to show it."""


class Capture:
    name: str
    is_estimate = False
    """Whether later rounds are predicted from a recording, and not seen."""

    def response(self, screen: np.ndarray, stop: threading.Event) -> np.ndarray:
        """Of filter, display and camera together, while `screen` is shown. It may take seconds."""
        raise NotImplementedError

    def close(self) -> None:
        pass


class SimulatedCapture(Capture):
    def __init__(self, display: str, camera: SimulatedCamera | None = None) -> None:
        self.name, self._spot = f"simulated {display.upper()}", DISPLAYS[display]
        self._camera, self._frames = camera or SimulatedCamera(), itertools.count()

    def response(self, screen: np.ndarray, stop: threading.Event) -> np.ndarray:
        codes = self._camera.capture(screen, self._spot, next(self._frames))
        return _mean_response([light_from_codes(codes)], 1)


class RecordedCapture(Capture):
    """A photograph or a video of the unfiltered pattern.

    It cannot show what another filter would do. But responses multiply, so the display's is
    taken from the recording, and the filter's from the pixels that the pipeline drew.
    """

    is_estimate = True

    def __init__(self, path: Path) -> None:
        self.name, self._path = str(path), path
        self._display_response: np.ndarray | None = None

    def response(self, screen: np.ndarray, stop: threading.Event) -> np.ndarray:
        if self._display_response is None:
            with closing(self._pictures(stop)) as pictures:
                self._display_response = _mean_response(pictures, _VIDEO_FRAMES)
        return self._display_response * response_from(tile_spectrum_of(screen))

    def _pictures(self, stop: threading.Event) -> Generator[np.ndarray, None, None]:
        if self._path.suffix.lower() not in video.VIDEO_SUFFIXES:
            image = read_image(self._path, override=Override(stretches=False))
            pixels = np.nan_to_num(image.pixels, posinf=0, neginf=0)
            grey = luminance(pixels) if pixels.shape[2] >= 3 else pixels[..., 0]
            yield np.clip(grey.astype(np.float32), 0, 1e20)
            return
        with closing(video.file_frames(self._path)) as frames:
            for frame in frames:
                if stop.is_set():
                    return
                yield light_from_codes(frame)


class CameraCapture(Capture):
    def __init__(self, number: int, size: tuple[int, int] | None = None) -> None:
        self.name, self._number, self._size = f"camera:{number}", number, size
        self._camera: video.Camera | None = None
        video.require_imageio(self.name)

    def response(self, screen: np.ndarray, stop: threading.Event) -> np.ndarray:
        camera = self._camera = self._camera or video.Camera(self._number, self._size)
        stop.wait(_CAMERA_LATENCY_S)
        pictures = (light_from_codes(camera.frame(stop)) for _ in range(_CAMERA_FRAMES))
        return _mean_response(pictures, _CAMERA_FRAMES)

    def close(self) -> None:
        if self._camera:
            self._camera.close()
        self._camera = None


def open_capture(spec: str) -> Capture:
    """`crt`, `lcd`, `camera[:N][:WxH]` or a file. Nothing slow happens until the first capture."""
    if spec.lower() in DISPLAYS:
        return SimulatedCapture(spec.lower())
    if match := re.fullmatch(r"camera(?::(\d{1,4}))?(?::(\d{1,5})x(\d{1,5}))?", spec.lower()):
        size = (int(match[2]), int(match[3])) if match[2] else None
        return CameraCapture(int(match[1] or 0), size)
    if not os.path.isfile(spec):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        kinds = ", ".join([*DISPLAYS, "camera[:N]"])
        raise FileError(f"{spec}: no such file; a capture is a photograph, a video, {kinds}")
    return RecordedCapture(Path(spec))


def _mean_response(pictures: Iterable[np.ndarray], enough: int) -> np.ndarray:
    responses: list[np.ndarray] = []
    fault: UnusableCaptureError = NoPatternError()
    for light in pictures:
        try:
            responses.append(response_from(register(light).spectrum))
        except NoPatternError:
            continue  # any other fault says more
        except UnusableCaptureError as error:
            fault = error
        if len(responses) == enough:
            break
    if not responses:
        raise fault
    return np.mean(responses, axis=0)
