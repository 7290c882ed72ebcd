import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.formats.makers import light, pfm, saved
from viewer.errors import FileError
from viewer.formats import read_image

HEADERS = [
    "{magic}\n{width} {height}\n{scale}\n",
    "{magic} {width} {height} {scale} ",
    "{magic}\r\n{width} {height}\r\n{scale}\r\n",
    "{magic}\r{width}\r{height}\r{scale:e}\r",
    "{magic}\n\n \t{width}\t\t{height}  \n{scale:+f}  \n\n",
    "{magic}\n# a remark\n{width} {height}\n{scale}\n",
]


@pytest.mark.parametrize("header", HEADERS, ids=repr)
@pytest.mark.parametrize("scale", [-1, 1, -0.25, 2.5])
@pytest.mark.parametrize("channels", [1, 3])
def test_round_trip(tmp_path, header, scale, channels):
    for height, width in [(1, 1), *np.random.default_rng(channels).integers(1, 50, (3, 2))]:
        pixels = light(height, width, channels) - 1
        image = read_image(saved(tmp_path / "a.pfm", pfm(pixels, scale, header)))
        assert_allclose(image.pixels, pixels * abs(scale), rtol=1e-6)


@pytest.mark.parametrize("trailer", [b"", b"\n", b"more than a line feed"])
@pytest.mark.parametrize("first_bytes", [b"\n\n \x3f", b"\0\0\x80\x3f"])
def test_pixels_that_look_like_white_space(tmp_path, first_bytes, trailer):
    pixels = light(1, 5, 1)
    pixels[0, 0] = np.frombuffer(first_bytes, "<f4")
    assert_array_equal(read_image(saved(tmp_path / "a.pfm", pfm(pixels) + trailer)).pixels, pixels)


def test_nan_and_infinity_are_kept(tmp_path):
    pixels = np.array([[[np.nan, np.inf, -np.inf]]], np.float32)
    assert_array_equal(read_image(saved(tmp_path / "a.pfm", pfm(pixels, 2))).pixels, pixels)


@pytest.mark.parametrize("scale", ["0", "1e999", "-"])
def test_a_senseless_scale_is_refused(tmp_path, scale):
    with pytest.raises(FileError, match="the PFM scale"):
        read_image(saved(tmp_path / "a.pfm", f"Pf 1 1 {scale} abcd".encode()))
