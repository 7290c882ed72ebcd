"""A pipeline's last frame into a file, with what the photograph said of itself."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from viewer.formats import FLOAT_SUFFIXES, Image, write_image
from viewer.formats.notes.notes import CHOICES, NO_NOTES
from viewer.formats.writing.display import Extras
from viewer.formats.writing.hdr import GAIN_MAP_SUFFIXES, write_hdr
from viewer.gpu.device import Size
from viewer.output import Output
from viewer.pipeline.cut_out import cut_out, is_cut_out
from viewer.pipeline.joined import Joined
from viewer.pipeline.outputs import for_file
from viewer.pipeline.pipeline import Pipeline
from viewer.records import record


@record
class Export:
    """The choices that `render` and the window's dialog share."""

    hdr: bool = False
    """A JPEG with a gain map, or PQ as PNG, AVIF or JPEG XL, up to `display.peak_nits`."""
    bits: int = 8
    """32 is the float framebuffer, which a float format gets in any case."""
    quality: int | None = None
    metadata: str = CHOICES[0]

    def output(self, pipeline: Pipeline | Joined, path: str | os.PathLike[str]) -> Output:
        return for_file(path, pipeline.settings, _image(pipeline), bits=self.bits, is_hdr=self.hdr)

    def extras(self, pipeline: Pipeline | Joined, path: str | os.PathLike[str]) -> Extras:
        image = _image(pipeline)
        has_record = Path(path).suffix.lower() == ".png" and self.metadata != "none"
        notes = (image.notes if image else NO_NOTES).keeping(self.metadata)
        text = pipeline.record() if has_record else {}
        return Extras(text, notes, self.quality, self.output(pipeline, path))


def _image(pipeline: Pipeline | Joined) -> Image | None:
    return (pipeline.main if isinstance(pipeline, Joined) else pipeline).opened.image


def writing_job(
    pipeline: Pipeline | Joined, path: str | os.PathLike[str], export: Export
) -> Callable[[], None]:
    """Reads the frame now. What it returns encodes the file, on any thread."""
    suffix = Path(path).suffix.lower()
    if export.bits == 32 or suffix in FLOAT_SUFFIXES:
        return partial(write_image, path, pipeline.read_linear(), tags=pipeline.light_tags())
    output = export.output(pipeline, path)
    pixels = pipeline.read_for(output)
    extras = export.extras(pipeline, path)  # Only a pipeline that has drawn knows its locked curve.
    if not export.hdr:
        pixels = cut_out(pipeline, pixels) if is_cut_out(pipeline, path) else pixels
        return partial(write_image, path, pixels, extras=extras)
    base = pipeline.read_for(output.base) if suffix in GAIN_MAP_SUFFIXES else None
    return partial(write_hdr, path, pixels, output.peak_nits, base=base, extras=extras)


def with_long_side(size: Size, long_side_px: int | None) -> Size:
    scale = (long_side_px or max(size)) / max(size)
    return max(round(size[0] * scale), 1), max(round(size[1] * scale), 1)


def fill_long_side(pipeline: Pipeline, long_side_px: int | None) -> None:
    """For a frame of `with_long_side`. Fitted, a picture could fall short of it by the rounding.

    An enlargement is filtered.
    """
    if long_side_px and (view := pipeline.view):
        view.zoom_to(long_side_px / max(view.picture_size))
        if view.zoom > 1 and pipeline.settings["image.magnify"] == "nearest":
            pipeline.settings["image.magnify"] = "filter"
