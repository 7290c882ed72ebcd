"""An environment's light, decoded and prefiltered. No OpenGL, so any thread can prepare one."""

import os
import threading
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np

from viewer.colour import REC709_LUMINANCE
from viewer.formats import read_image
from viewer.records import record
from viewer.sources.model.latlong import radiance_of, resized
from viewer.sources.model.prefilter import MIRROR_HEIGHT, prefiltered
from viewer.sources.model.skies import SKIES
from viewer.sources.model.studio import studio_backdrop, studio_light
from viewer.sources.model.sun import Sun, with_sun_apart

_MAX_BACKGROUND_SIZE = (8192, 4096)
_lock = threading.Lock()
_recent: dict[object, "Environment"] = {}
_KEPT = 2
"""The one on show, and the one that is about to be."""


@record(eq=False)
class Environment:
    """Lat-long RGB float32 images, top row first."""

    background: np.ndarray
    reflections: tuple[np.ndarray, ...]
    """A mip chain, from a mirror's to the roughest."""
    diffuse: np.ndarray
    """What a white Lambertian surface reflects, by its normal."""
    sun: Sun | None
    """If there is one, `reflections` and `diffuse` have its part in a fourth channel."""
    nits_per_unit: float | None = None
    """As its file states."""

    @cached_property
    def mean_nits(self) -> float:
        return float(resized(self.diffuse, 1, 1)[0, 0, :3] @ np.array(REC709_LUMINANCE))


def load_environment(path: str | os.PathLike[str], sky: str = "studio") -> Environment:
    """Slow the first time, and again if the file changes. An empty path gives the built-in `sky`.

    Raises FileError.
    """
    if not os.fspath(path):
        return _built_in(sky)
    with suppress(RuntimeError):  # A shell leaves the ~ in `scene.environment=~/sky.hdr` alone.
        path = Path(path).expanduser()
    key = _identity(Path(path))
    with _lock:
        environment = _recent.get(key)
    if environment is None:  # Outside the lock, so that a frame never waits for another file.
        radiance = radiance_of(image := read_image(path), _MAX_BACKGROUND_SIZE)
        environment = replace(_prepared(radiance, radiance), nits_per_unit=image.nits_per_unit)
    with _lock:
        environment = _recent[key] = _recent.pop(key, environment)
        for stale in list(_recent)[:-_KEPT]:
            del _recent[stale]
    return environment


def _identity(path: Path) -> object:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return object()  # Reading it will say what is wrong.
    return path.resolve(), status.st_mtime_ns, status.st_size


@lru_cache(maxsize=_KEPT)
def _built_in(sky: str) -> Environment:
    if sky == "studio":
        return _prepared(studio_light(), studio_backdrop())
    light = SKIES[sky]().astype(np.float32)
    return _prepared(light, light)


def _prepared(light: np.ndarray, background: np.ndarray) -> Environment:
    light, sun = with_sun_apart(np.maximum(resized(light, 2 * MIRROR_HEIGHT, MIRROR_HEIGHT), 0))
    return Environment(background, *prefiltered(light), sun)
