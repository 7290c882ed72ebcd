"""A pipeline's last frame into a file for an HDR display."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from viewer.formats.writing.hdr import GAIN_MAP_SUFFIXES, write_hdr
from viewer.pipeline.joined import Joined
from viewer.pipeline.pipeline import Pipeline


def hdr_writing_job(
    pipeline: Pipeline | Joined, path: str | os.PathLike[str]
) -> Callable[[], None]:
    """A JPEG with a gain map, or PQ as PNG, AVIF or JPEG XL, up to `display.peak_nits`.

    Reads the frame now. What it returns encodes the file, on any thread.
    """
    light, peak_nits = pipeline.read_hdr(), pipeline.settings["display.peak_nits"]
    base = pipeline.read() if Path(path).suffix.lower() in GAIN_MAP_SUFFIXES else None
    return partial(write_hdr, path, light, peak_nits, base=base, text=pipeline.record())
