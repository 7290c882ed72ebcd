"""Draws thumbnails through the one pipeline, in a process of its own.

There a slow or a crashing decoder cannot hold up the window, and its memory is given back.
"""

import os
from dataclasses import replace

from viewer.child import Parent
from viewer.errors import ScanoutError
from viewer.formats import Image
from viewer.pipeline import Pipeline
from viewer.session.layers import read_layer
from viewer.sources.abilities import abilities_of
from viewer.sources.opening import Picture, as_shown, load, natural_size

SIDE_PX = 192
_SAMPLES_A_PIXEL = 3
"""Along each side."""


def serve(parent: Parent) -> None:
    """An order is a name or a picture, with its settings. The answer is pixels, or None."""
    if hasattr(os, "nice"):
        os.nice(10)
    try:
        pipeline = Pipeline((1, 1))
    except ScanoutError as error:
        parent.answer(error)
        return
    with pipeline:
        for given, settings in parent.orders():
            try:
                picture = _read(given, settings) if isinstance(given, str) else given
                pipeline.settings = settings
                width, height = natural_size(as_shown(picture, pipeline.settings))
                scale = SIDE_PX / max(width, height)
                pipeline.size = max(round(width * scale), 1), max(round(height * scale), 1)
                pipeline.source = picture
                parent.answer(pipeline.read_ordinary())
            except (ScanoutError, MemoryError):
                parent.answer(None)


def thinned(image: Image) -> Image:
    """With no more pixels than a thumbnail needs."""
    step = max(image.display_size) // (_SAMPLES_A_PIXEL * SIDE_PX)
    if step < 2:
        return image
    rendition = image.rendition
    (width, height), (left, top) = image.display_size, image.data_offset
    return replace(
        image,
        pixels=image.pixels[::step, ::step],
        display_size=(-(-width // step), -(-height // step)),
        data_offset=(left // step, top // step),
        rendition=rendition and replace(rendition, pixels=rendition.pixels[::step, ::step]),
        mattes=None,
    )


def _read(name: str, settings: dict[str, object]) -> Picture:
    def reader(layer: str) -> Picture:
        return load(name, settings=settings | {"image.layer": layer})

    picture = read_layer(reader, str(settings["image.layer"]), loosely=True)
    image = abilities_of(picture).image
    return thinned(image) if image else picture
