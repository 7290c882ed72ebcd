from functools import cache

import pytest

import viewer
from viewer.api import natural_size
from viewer.sources.opening import as_picture


@pytest.fixture(scope="package")
def pipeline():
    with viewer.Pipeline((1, 1)) as pipeline:
        yield pipeline


@pytest.fixture
def show(pipeline):
    """Settles the shared pipeline on a source, undithered, and returns it."""

    def show(source, settings=None, size=None):
        pipeline.settings = {"display.dither": False, **(settings or {})}
        picture = as_picture(source, pipeline.settings)
        pipeline.size = size or natural_size(picture)
        pipeline.source = picture
        pipeline.settle()
        return pipeline

    return show


@pytest.fixture(scope="package")
def photograph(corpus):
    """Every `step`th pixel of a corpus file, by its name."""
    load = cache(lambda name: viewer.load(next(corpus.rglob(name))).pixels[..., :3])
    return lambda name, step=4: load(name)[::step, ::step].astype("f4")
