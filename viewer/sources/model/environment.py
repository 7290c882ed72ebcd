"""An environment's light, decoded and prefiltered. No OpenGL, so any thread can prepare one."""

import os
import threading
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from viewer.formats import read_image
from viewer.sources.model.latlong import radiance_of
from viewer.sources.model.prefilter import prefiltered
from viewer.sources.model.sky import default_sky

_MAX_BACKGROUND_SIZE = (8192, 4096)
_lock = threading.Lock()
_recent: dict[object, "Environment"] = {}
_KEPT = 2
"""The one on show, and the one that is about to be."""


@dataclass(frozen=True, eq=False)
class Environment:
    """Lat-long RGB float32 images, top row first."""

    background: np.ndarray
    reflections: tuple[np.ndarray, ...]
    """A mip chain, from a mirror's to the roughest."""
    diffuse: np.ndarray
    """What a white Lambertian surface reflects, by its normal."""


def load_environment(path: str | os.PathLike[str]) -> Environment:
    """Slow the first time, and again if the file changes. An empty path gives the default sky.

    Raises FileError.
    """
    if not os.fspath(path):
        return _sky()
    with suppress(RuntimeError):  # A shell leaves the ~ in `scene.environment=~/sky.hdr` alone.
        path = Path(path).expanduser()
    key = _identity(Path(path))
    with _lock:
        environment = _recent.get(key)
    if environment is None:  # Outside the lock, so that a frame never waits for another file.
        environment = _from_radiance(radiance_of(read_image(path), _MAX_BACKGROUND_SIZE))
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


@lru_cache(maxsize=1)
def _sky() -> Environment:
    return _from_radiance(default_sky())


def _from_radiance(radiance: np.ndarray) -> Environment:
    return Environment(radiance, *prefiltered(radiance))
