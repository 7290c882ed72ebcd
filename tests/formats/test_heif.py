"""AVIF and HEIC: colour, orientation and tiles come from the container."""

import io
import struct

import imagecodecs
import numpy as np
import PIL.Image
import PIL.ImageOps
import pillow_heif
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.formats import charts
from tests.formats.charts import assert_chart, chart, quantised
from tests.formats.containers import Item, av1_item, box, heif, hevc_item, ispe, nclx
from tests.formats.makers import codes, linear, saved
from viewer.errors import FileError
from viewer.formats import read_image, stored_values

CODERS = pytest.mark.parametrize("coded", [av1_item, hevc_item])
CODES = codes(32, 64)


def read(folder, data):
    return read_image(saved(folder / "picture", data))


@CODERS
@pytest.mark.parametrize(
    ("encode", "transfer", "bits"), [(charts.pq, 16, 12), (charts.hlg, 18, 10)]
)
def test_hdr(tmp_path, coded, encode, transfer, bits):
    stored = quantised(encode(chart()), bits)
    image = read(tmp_path, heif(coded(stored, nclx(9, transfer), bits=bits)))
    assert_chart(image.pixels)
    assert (image.content, image.nits_per_unit, image.notices) == ("scene", 203, ())
    assert_array_equal(stored_values(image, image.pixels), stored)


def test_with_no_colour_box_the_av1_stream_speaks(tmp_path):
    item = av1_item(quantised(charts.pq(chart()), 12), bits=12, primaries=9, transfer=16)
    assert_chart(read(tmp_path, heif(item)).pixels)


def test_deep_heic_that_states_nothing_gets_a_notice(tmp_path):
    image = read(tmp_path, heif(hevc_item(quantised(charts.hlg(chart()), 10), bits=10)))
    assert "image.transfer" in image.notices[0]


@CODERS
def test_an_icc_profile(tmp_path, coded):
    profile = charts.profile(charts.parametric(2.0), charts.P3_FROM_REC709)
    light = np.minimum(chart(), 1)
    stored = quantised(np.sqrt(light @ charts.P3_FROM_REC709.T), 8)
    item = coded(stored, box(b"colr", b"prof", profile), nclx(2, 2))
    assert_chart(read(tmp_path, heif(item)).pixels, light, 0.02)


@pytest.mark.parametrize("mirror", [None, 0, 1])
@pytest.mark.parametrize("quarters", range(4))
def test_orientation_is_that_of_libavif_and_libheif(tmp_path, quarters, mirror):
    turns = [box(b"irot", bytes([quarters]))] + [box(b"imir", bytes([mirror or 0]))] * (
        mirror is not None
    )
    data = heif(av1_item(CODES, nclx(1, 13), *turns))
    expected = np.asarray(PIL.ImageOps.exif_transpose(PIL.Image.open(io.BytesIO(data))))
    assert_allclose(read(tmp_path, data).pixels, linear(expected), atol=1e-6)
    data = heif(hevc_item(CODES, nclx(1, 13), *turns))
    assert_array_equal(pillow_heif.open_heif(data).to_pillow(), expected)
    assert_allclose(read(tmp_path, data).pixels, linear(expected), atol=1e-6)


@CODERS
def test_the_clean_aperture(tmp_path, coded):
    aperture = box(b"clap", struct.pack(">4IiIiI", 40, 1, 20, 1, -4, 1, 2, 1))
    image = read(tmp_path, heif(coded(CODES, nclx(1, 13), aperture)))
    assert_allclose(image.pixels, linear(CODES[8:28, 8:48]), atol=1e-6)


@CODERS
def test_a_grid_of_tiles(tmp_path, coded):
    whole = codes(64, 128)
    grid = Item(
        b"grid", struct.pack(">4BHH", 0, 0, 0, 1, 100, 64), [ispe(100, 64)], {b"dimg": [2, 3]}
    )
    tiles = [coded(np.ascontiguousarray(each), nclx(1, 13)) for each in np.hsplit(whole, 2)]
    image = read(tmp_path, heif(grid, *tiles))
    assert_allclose(image.pixels, linear(whole[:, :100]), atol=1e-6)
    assert not image.notices


@pytest.mark.parametrize("count", [1, 2, 4])
def test_grey_and_alpha(tmp_path, count):
    stored = codes(16, 16, count)
    image = read(tmp_path, imagecodecs.avif_encode(np.squeeze(stored), 100, speed=10))
    assert_allclose(image.pixels, linear(stored), atol=1e-6)


def test_further_pictures_are_mentioned(tmp_path):
    frames = np.stack([CODES, CODES[::-1]])
    image = read(tmp_path, imagecodecs.avif_encode(frames, 100, speed=10))
    assert_allclose(image.pixels, linear(CODES), atol=1e-6)
    assert "first frame" in image.notices[0]
    burst = heif(*(av1_item(each, nclx(1, 13)) for each in frames))
    assert "Of its 2 pictures" in read(tmp_path, burst).notices[0]


@CODERS
def test_a_trailer_after_the_last_box_does_no_harm(tmp_path, coded):
    image = read(tmp_path, heif(coded(CODES, nclx(1, 13))) + b"notes of the phone's maker")
    assert_allclose(image.pixels, linear(CODES), atol=1e-6)


@CODERS
def test_a_grid_may_not_promise_more_than_its_tiles(tmp_path, coded):
    canvas = struct.pack(">4BHH", 0, 0, 0, 0, 16000, 16000)
    grid = Item(b"grid", canvas, [ispe(64, 32)], {b"dimg": [2]})
    with pytest.raises(FileError, match="cannot hold the 16000x16000 pixels"):
        read(tmp_path, heif(grid, coded(CODES)))
