import pytest

from tests.sampling.subjects import Flat
from viewer import Pipeline


@pytest.fixture(scope="package")
def shared_pipeline():
    """One for all, so that each shader is compiled once."""
    with Pipeline((1, 1)) as pipeline:
        yield pipeline


@pytest.fixture
def show(shared_pipeline):
    """Returns the pipeline, settled on a source or on a list of `Flat`'s triangles."""
    pipeline = shared_pipeline

    def settled(source, size, settings=()):
        pipeline.size, pipeline.settings = size, dict(settings)
        if isinstance(source, list):
            Flat(pipeline, *source)
        else:
            pipeline.source = source
        pipeline.settle()
        return pipeline

    yield settled
    with pipeline.device.active():
        assert pipeline.ctx.error == "GL_NO_ERROR"


@pytest.fixture
def resolve(show):
    """The float framebuffer, through the requested filter alone."""

    def linear(source, size, settings=()):
        plain = {"negativity.mode": "off", "filter.edges": "linear"}
        return show(source, size, plain | dict(settings)).read_linear()

    return linear
