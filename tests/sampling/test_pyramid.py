"""In real time a large image moves on a pyramid, and is given the exact resolve at rest."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.ndimage import gaussian_filter

from viewer import Pipeline
from viewer.formats import image_from_array
from viewer.gpu import pyramid
from viewer.gpu.device import Rect, read_pixels
from viewer.sources import image

SIZE = 120, 90


@pytest.fixture(scope="module")
def realtime():
    with Pipeline(SIZE, realtime=True) as pipeline:
        yield pipeline


@pytest.fixture
def moving(realtime, monkeypatch):
    monkeypatch.setattr(pyramid, "LEAST_PIXELS", 0)

    def first_frame(picture, settings=()):
        realtime.settings = {"display.dither": False, **dict(settings)}
        realtime.source = picture
        realtime.draw(0)
        return realtime

    return first_frame


def landscape(width, height, channels=3):
    """It has like detail at every scale, as photographs do."""
    random = np.random.default_rng(width)
    stops = sum(s * gaussian_filter(random.normal(size=(height, width)), s) for s in (1, 3, 9, 27))
    return (np.exp2(2 * stops)[..., None] * random.uniform(0.5, 1, channels)).astype(np.float32)


def rest(pipeline):
    for frames in range(300):
        if pipeline.settled:
            return frames
        pipeline.draw(0.1)
    raise AssertionError("it never comes to rest")


def on_screen(pipeline):
    with pipeline.device.active():
        return read_pixels(pipeline.resolve_stage.frame.texture, channels=3)


@pytest.mark.every_driver
@pytest.mark.parametrize("width", [250, 333, 470, 701, 1203])
def test_it_becomes_exact_with_no_jump_in_sharpness_or_exposure(moving, resolve, width):
    picture, settings = landscape(width, width * 2 // 3), {"negativity.mode": "off"}
    pipeline = moving(picture, settings)
    quick, light = pipeline.read()[6:-6].astype(float), on_screen(pipeline)
    means = [pipeline.read().mean()]
    while not pipeline.settled and len(means) < 1000:
        pipeline.draw(1 / 60)
        means.append(pipeline.read().mean())
    assert pipeline.settled and np.abs(np.diff(means)).max() < 0.5
    exact = pipeline.read()[6:-6].astype(float)
    assert not np.array_equal(on_screen(pipeline), light)
    assert_allclose(on_screen(pipeline), resolve(picture, SIZE), rtol=1e-5)
    detail, exact_detail = np.diff(quick, axis=1), np.diff(exact, axis=1)
    assert detail.std() == pytest.approx(exact_detail.std(), rel=0.05)
    assert np.corrcoef(detail.ravel(), exact_detail.ravel())[0, 1] > 0.98


@pytest.mark.parametrize("edges", ["linear", "compressed"])
def test_tiles_rings_nan_and_alpha_land_as_one_exact_frame(moving, show, monkeypatch, edges):
    monkeypatch.setattr(image, "_MAX_TILE_PX", 256)
    picture = landscape(701, 530, 4)
    picture[200:230, 250:280, :3], picture[90, 90], picture[..., 3] = (
        1e5,
        np.nan,
        picture[..., 0] > 1,
    )
    settings = {"display.checkerboard": True, "display.dither": False, "filter.edges": edges}
    pipeline = moving(picture, settings | {"image.flip": edges == "linear"})
    assert on_screen(pipeline).min() >= 0
    rest(pipeline)
    exact = show(picture, SIZE, pipeline.settings)
    assert on_screen(pipeline).min() >= 0
    assert np.abs(pipeline.read().astype(int) - exact.read()).mean() < 0.3


def test_a_float_output_is_exact_at_once(moving, resolve):
    picture = landscape(500, 400, 4)
    saved = moving(picture, {"negativity.mode": "off"}).read_linear()
    assert_allclose(saved, resolve(picture, SIZE), rtol=1e-5)


def test_the_pyramid_follows_a_live_picture(moving):
    pixels = np.ones((900, 1200, 3), np.float32)
    pipeline = moving(replace(image_from_array(pixels), pixels=pixels), {"negativity.mode": "off"})
    pixels[100:300, 500:700] = 5
    with pipeline.device.active():
        pipeline.opened.refresh(Rect(500, 100, 200, 200))
    pipeline.draw(0)
    assert not pipeline.settled
    assert on_screen(pipeline)[[20, 70], 60, 0] == pytest.approx([5, 1])
