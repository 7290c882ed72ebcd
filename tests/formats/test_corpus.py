"""The public test files, against what their sources state and against independent readers."""

import re

import cv2
import numpy as np
import OpenEXR
import OpenImageIO as oiio
import PIL.Image
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.formats.makers import XYZ_FROM_REC709, linear, oiio_pixels
from viewer.formats import read_image


def files(corpus, *suffixes):
    found = sorted(path for path in corpus.rglob("*") if path.suffix.lower() in suffixes)
    assert found
    return found


def stored(image):
    """The values in the file's own primaries."""
    matrix = image.rec709_from_stored
    return image.pixels if matrix is None else image.pixels @ np.linalg.inv(matrix).T


def test_exr_files_match_openimageio(corpus):
    compared = 0
    for path in files(corpus, ".exr"):
        image = read_image(path)
        assert not image.notices, path
        if "RY" in image.channels or image.metadata.get("type") == "deepscanline":
            continue  # OpenImageIO refuses the first kind. Both have tests below.
        spec = oiio.ImageBuf(str(path)).spec()
        expected = oiio_pixels(path)[..., : image.pixels.shape[2]]
        tolerance = 0 if image.rec709_from_stored is None else 1e-5
        assert_allclose(stored(image), expected, tolerance, tolerance, err_msg=path.name)
        assert image.display_size == (spec.full_width, spec.full_height), path
        assert image.display_origin == (spec.full_x, spec.full_y), path
        assert image.data_offset == (spec.x - spec.full_x, spec.y - spec.full_y), path
        assert image.pixel_aspect == spec.get_float_attribute("PixelAspectRatio", 1), path
        compared += 1
    assert compared >= 30


def test_mount_tamalpais_has_its_stated_statistics(corpus):
    pixels = read_image(corpus / "openexr-images/ScanLines/MtTamWest.exr").pixels
    rgb = pixels[..., :3].reshape(-1, 3).astype(float)
    assert_allclose(rgb.min(axis=0), [0.000188, 0.000244, 0], atol=1e-6)
    assert_allclose(rgb.max(axis=0), [3.884766, 3.898438, 4.878906], atol=1e-6)
    assert_allclose(rgb.mean(axis=0), [0.222063, 0.354169, 0.495088], atol=1e-6)


@pytest.mark.parametrize(("name", "mean_error"), [("XYZ", 0.002), ("Rec709_YC", 0.03)])
def test_the_chromaticities_set_looks_the_same(corpus, name, mean_error):
    folder = corpus / "openexr-images/Chromaticities"
    expected = read_image(folder / "Rec709.exr").pixels.astype(float)
    pixels = read_image(folder / f"{name}.exr").pixels
    assert np.abs(pixels - expected).mean() < mean_error * expected.mean()
    assert_allclose(pixels.mean(axis=(0, 1), dtype=float), expected.mean(axis=(0, 1)), rtol=0.01)


def test_luminance_and_chroma_are_kept_where_they_were_sampled(corpus):
    path = corpus / "openexr-images/LuminanceChroma/Flowers.exr"
    channels = OpenEXR.File(str(path), separate_channels=True).channels()
    pixels = read_image(path).pixels
    luminance = pixels @ XYZ_FROM_REC709[1]
    assert_allclose(luminance, channels["Y"].pixels, rtol=1e-4)
    assert_allclose((pixels[..., 0] / luminance - 1)[::2, ::2], channels["RY"].pixels, atol=1e-3)
    assert_allclose((pixels[..., 2] / luminance - 1)[::2, ::2], channels["BY"].pixels, atol=1e-3)


def test_the_candle_flame_glows_where_alpha_is_zero(corpus):
    pixels = read_image(corpus / "openexr-images/ScanLines/CandleGlass.exr").pixels
    assert pixels[pixels[..., 3] == 0, :3].max() > 1


def test_every_part_of_the_beach_ball_can_be_selected(corpus):
    path = corpus / "openexr-images/Beachball/multipart.0001.exr"
    default = read_image(path)
    assert (default.layer, len(default.layers)) == ("rgba_right", 10)
    assert read_image(path, layer="left").layer == "rgba_left"
    assert read_image(path, layer="Z").layer == "depth_right"
    for part, layer in enumerate(default.layers):
        image, expected = read_image(path, layer=layer), oiio_pixels(path, part)
        assert_array_equal(image.pixels[..., : expected.shape[2]], expected)
        assert image.content == ("scene" if layer.startswith("rgba") else "data")


def test_the_deep_pass_matches_openimageio(corpus):
    path = corpus / "openexr-images/v2/LowResLeftView/Trunks.exr"
    expected = oiio.ImageBufAlgo.flatten(oiio.ImageBuf(str(path))).get_pixels(oiio.FLOAT)
    image = read_image(path)
    assert_allclose(image.pixels, expected[..., :4], atol=1e-3)
    assert (image.display_size, image.data_offset) == ((1024, 576), (0, 141))


def test_radiance_files_match_opencv(corpus):
    compared = 0
    for path in files(corpus, ".hdr", ".pic"):
        image = read_image(path)
        assert np.isfinite(image.pixels).all() and image.pixels.max() > 0, path
        expected = cv2.imread(str(path), cv2.IMREAD_UNCHANGED)
        if expected is None or path.stem == "old-rle":
            continue  # OpenCV knows neither odd headers nor the old coding.
        exposures = re.findall(rb"\nEXPOSURE=(\S+)", path.read_bytes().partition(b"\n\n")[0])
        expected = expected[..., ::-1] / np.prod([float(each) for each in exposures])
        # OpenCV leaves out the half step, which is at most 1/256 of the largest channel.
        error = np.abs(stored(image) - expected)
        assert (error <= expected.max(axis=2, keepdims=True) / 255).all(), path
        compared += 1
    assert compared >= 7


def test_extrema_are_those_of_pextrem(corpus):
    image = read_image(corpus / "Radiance/test.hdr")
    from_bottom = stored(image)[::-1]
    for line in (corpus / "Radiance/test_extrema.txt").read_text().splitlines():
        x, y, *rgb = line.split()
        assert [f"{value:.2e}" for value in from_bottom[int(y), int(x)]] == rgb
    assert_allclose(image.pixels.max(axis=(0, 1)), [583, 564, 508], rtol=0.01)


@pytest.mark.parametrize(
    ("name", "exposure", "pixel_aspect"),
    [("Earth128.pic", 4.926198 * 0.2 * 2.571646, 2), ("v_gradient.hdr", 0.1624838, 1)],
)
def test_odd_headers_match_opencv_given_a_plain_one(corpus, tmp_path, name, exposure, pixel_aspect):
    path, plain = corpus / "Radiance" / name, tmp_path / "plain.hdr"
    body = path.read_bytes().partition(b"\n\n")[2]
    plain.write_bytes(b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n" + body)
    expected = cv2.imread(str(plain), cv2.IMREAD_UNCHANGED)[..., ::-1] / exposure
    image = read_image(path)
    assert (np.abs(image.pixels - expected) <= expected.max(axis=2, keepdims=True) / 255).all()
    assert image.pixel_aspect == pixel_aspect


def test_old_run_length_coding_has_the_mean_that_pvalue_gives(corpus):
    pixels = read_image(corpus / "image-rs/old-rle.hdr").pixels
    assert pixels.shape == (276, 551, 3)
    assert pixels.mean(dtype=float) == pytest.approx(0.25097656)


@pytest.mark.parametrize(("name", "scale"), [("hopper.pfm", 1), ("hopper_be.pfm", 2.5)])
def test_pfm_files_match_pillow(corpus, name, scale):
    with PIL.Image.open(corpus / "Pillow" / name) as picture:
        expected = np.asarray(picture) * scale
    assert_allclose(read_image(corpus / "Pillow" / name).pixels[..., 0], expected, rtol=1e-6)


def test_tiff_files_match_another_reader(corpus):
    for path in files(corpus, ".tif", ".tiff"):
        image = read_image(path)
        if image.sample_type == "logluv":
            expected = cv2.imread(str(path), cv2.IMREAD_UNCHANGED)[..., ::-1]
            assert (np.abs(image.pixels - expected) <= 1e-3 * expected.max(2, keepdims=True)).all()
            assert image.nits_per_unit == 179
        elif image.pixels.shape[2] == 1 and image.sample_type == "float64":
            assert_allclose(image.pixels[..., 0], cv2.imread(str(path), cv2.IMREAD_UNCHANGED), 1e-6)
        else:
            assert_array_equal(image.pixels, oiio_pixels(path), err_msg=path.name)
        assert image.content == "scene"


def test_ordinary_pictures_match_pillow(corpus):
    for path in files(corpus, ".png", ".jpg"):
        image = read_image(path)
        with PIL.Image.open(path) as picture:
            mode = {1: "L", 2: "LA", 3: "RGB", 4: "RGBA"}[image.pixels.shape[2]]
            expected = linear(np.atleast_3d(picture.convert(mode))[::7, ::7])
        assert_allclose(image.pixels[::7, ::7], expected, atol=1e-6, err_msg=str(path))
        assert image.content == "display"
