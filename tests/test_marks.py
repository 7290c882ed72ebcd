"""`view.highlight` marks what the file stores, at any zoom; and the views of signs and errors."""

from dataclasses import replace

import numpy as np
import pytest

from viewer import Pipeline, colour
from viewer.compare import error_image
from viewer.formats import image_from_array

pytestmark = pytest.mark.every_driver
MARKS = {"nan": (255, 0, 255), "inf": (0, 255, 255), "negative": (0, 64, 255)}
HIGHLIGHT = {"view.highlight": True, "tone.operator": "linear"}


def marked(codes, kind):
    return np.argwhere(np.abs(codes.astype(int) - MARKS[kind]).max(axis=-1) <= 1)[:, ::-1]


@pytest.mark.parametrize("size", [(601, 403), (1202, 806), (300, 300), (97, 41), (24, 16)])
@pytest.mark.parametrize("flip", [False, True])
def test_one_odd_sample_is_marked_where_it_is_at_any_zoom(showing, size, flip):
    pixels = np.full((403, 601, 4), 0.25, np.float32)
    places = {"nan": (0, 0), "inf": (600, 402), "negative": (311, 77)}
    pixels[0, 0, 3], pixels[402, 600, 1], pixels[77, 311, 2] = np.nan, -np.inf, -1e-6
    pipeline = showing(pixels, size, HIGHLIGHT | {"image.flip": flip})
    codes, view = pipeline.read(), pipeline.view
    for kind, (x, y) in places.items():
        at = np.add(view.corner_px, view.zoom * np.array([x + 0.5, 402.5 - y if flip else y + 0.5]))
        found = marked(codes, kind) + 0.5
        assert len(found) == view.zoom**2 if view.zoom >= 1 else 4 <= len(found) <= 9
        assert np.abs(found - at).max() < 2.1


def test_the_filters_ringing_is_not_marked_as_negative(showing):
    pixels = np.full((120, 120, 3), 0.01, np.float32)
    pixels[50:70, 50:70] = 1000
    settings = HIGHLIGHT | {"negativity.mode": "off", "filter.kind": "sinc"}
    pipeline = showing(pixels, (50, 50), settings)
    assert pipeline.read_linear().min() < -1
    assert not len(marked(pipeline.read(), "negative"))
    assert (pipeline.read()[25, 25] == (255, 0, 0)).all()


def test_a_colour_outside_rec709_is_not_marked_but_a_stored_negative_is(showing):
    matrix = colour.rec709_from((0.708, 0.292, 0.17, 0.797, 0.131, 0.046, 0.3127, 0.329))
    stored = np.array([[[0, 0.3, 0], [0.2, 0.2, -0.01]]])
    image = image_from_array((stored @ matrix.T).astype(np.float32))
    codes = showing(replace(image, rec709_from_stored=matrix), None, HIGHLIGHT).read()
    assert marked(codes, "negative").tolist() == [[1, 0]]


def test_data_and_the_tiles_of_a_large_image_are_marked():
    depth = np.ones((100, 300, 1), np.float32)
    depth[70, 270] = np.nan
    with Pipeline((60, 20), {"view.highlight": True}) as pipeline:
        pipeline.device.max_texture_px = 256
        pipeline.source = replace(image_from_array(depth), content="data", value_range=(0, 2))
        assert marked(pipeline.read(), "nan").mean(axis=0).tolist() == [54, 14]


def test_signs_are_green_and_red_and_an_offset_comes_after_exposure(showing):
    values = np.array([[[0.25] * 3, [-0.25] * 3, [0.0] * 3]], np.float32)
    plain = {"tone.operator": "linear", "display.dither": False}
    signs = showing(values, None, plain | {"view.show": "positive_negative"}).read()
    assert signs[0].tolist() == [[0, 188, 0], [188, 0, 0], [0, 0, 0]]
    lifted = showing(values, None, plain | {"tone.exposure": 1, "view.offset": 0.5}).read()
    assert lifted[0, :, 0].tolist() == [255, 0, 188]


@pytest.mark.parametrize("metric", ["e", "ae", "se", "rae", "rse"])
@pytest.mark.parametrize("settings", [{}, {"tone.operator": "agx"}, {"tone.exposure": -1}])
def test_an_error_is_shown_where_its_legend_says_whatever_the_other_errors(
    showing, metric, settings
):
    reference = image_from_array(np.full((1, 2), 40, np.float32))
    shown = []
    for other in (40.5, 58):
        errors = error_image(image_from_array(np.array([[45, other]], "f4")), reference, metric)
        shown.append(showing(errors, None, settings).read()[0, 0, 0])
        read_off = errors.error_at(shown[-1] / 255, settings.get("tone.exposure", 0))
        assert read_off == pytest.approx(errors.pixels[0, 0, 0], rel=0.04)
    assert shown[0] == shown[1]


def test_a_ten_bit_display_gets_its_own_dither_and_files_still_get_eight_bits(showing):
    ramp = np.tile(np.linspace(0.2, 0.21, 256, dtype=np.float32), (32, 1))
    settings = {"tone.operator": "linear"}
    exact = showing(ramp, None, settings).read(16)[..., 0] / 65535
    with Pipeline((256, 32), settings) as pipeline:
        pipeline.display_bits, pipeline.source = 10, ramp
        assert np.array_equal(pipeline.read(), showing(ramp, None, settings).read())
        with pipeline.device.active():
            deep = np.frombuffer(pipeline.texture.read(), np.uint16).reshape(32, 256, 4)
    assert 0.4 < 1023 * np.abs(deep[::-1, :, 0] / 65535 - exact).max() < 0.51
