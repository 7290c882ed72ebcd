"""PNG, JPEG and WebP."""

import imagecodecs
import numpy as np
import OpenImageIO as oiio
import PIL.Image
import pytest
from numpy.testing import assert_allclose
from PIL import ImageCms, ImageOps

from tests.formats.makers import codes, linear, saved
from viewer.formats import read_image


def pillow_light(path, mode):
    with PIL.Image.open(path) as picture:
        return linear(np.atleast_3d(picture.convert(mode)))


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_png_keeps_every_bit(tmp_path, dtype, channels):
    encoded = codes(channels=channels, dtype=dtype)
    picture = oiio.ImageBuf(encoded)
    picture.specmod()["oiio:UnassociatedAlpha"] = 1
    assert picture.write(str(tmp_path / "a.png"))
    image = read_image(tmp_path / "a.png")
    assert_allclose(image.pixels, linear(encoded), atol=1e-6)
    assert image.content == "display"


@pytest.mark.parametrize(
    ("name", "mode", "options", "shown_mode"),
    [
        ("a.png", "1", {}, "L"),
        ("a.png", "P", {}, "RGB"),
        ("a.png", "P", {"bits": 4}, "RGB"),
        ("a.png", "P", {"transparency": 0}, "RGBA"),
        ("a.png", "L", {"transparency": 128}, "LA"),
        ("a.jpg", "RGB", {}, "RGB"),
        ("a.jpg", "RGB", {"progressive": True}, "RGB"),
        ("a.jpg", "L", {}, "L"),
        ("a.jpg", "CMYK", {}, "RGB"),
        ("a.webp", "RGB", {}, "RGB"),
        ("a.webp", "RGBA", {}, "RGBA"),
        ("a.webp", "RGBA", {"lossless": True}, "RGBA"),
    ],
    ids=str,
)
def test_kinds_match_pillow(tmp_path, name, mode, options, shown_mode):
    picture = PIL.Image.fromarray(codes(channels=4 if mode == "RGBA" else 3))
    (picture.quantize(16) if mode == "P" else picture.convert(mode)).save(
        tmp_path / name, **options
    )
    expected = pillow_light(tmp_path / name, shown_mode)
    assert_allclose(read_image(tmp_path / name).pixels, expected, atol=1e-6)


@pytest.mark.parametrize("name", ["a.png", "a.webp"])
def test_an_animation_gives_its_first_frame(tmp_path, name):
    first, second = PIL.Image.fromarray(codes()), PIL.Image.fromarray(~codes())
    first.save(tmp_path / name, save_all=True, append_images=[second], lossless=True)
    assert_allclose(read_image(tmp_path / name).pixels[..., :3], linear(codes()), atol=1e-6)


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.webp", "a.tif"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_exif_orientation(tmp_path, name, orientation):
    exif = PIL.Image.Exif()
    exif[PIL.Image.ExifTags.Base.Orientation] = orientation
    PIL.Image.fromarray(codes()).save(tmp_path / name, exif=exif)
    with PIL.Image.open(tmp_path / name) as picture:
        expected = linear(np.asarray(ImageOps.exif_transpose(picture)))
    image = read_image(tmp_path / name)
    assert_allclose(image.pixels, expected, atol=1e-6)
    assert image.display_size == expected.shape[1::-1]


@pytest.mark.parametrize(
    "profile",
    [ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes(), b"not a profile"],
    ids=["sRGB", "damaged"],
)
def test_profiles_that_leave_the_codes_alone(tmp_path, profile, capfd):
    PIL.Image.fromarray(codes()).save(tmp_path / "a.png", icc_profile=profile)
    assert_allclose(read_image(tmp_path / "a.png").pixels, linear(codes()), atol=1e-6)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", ["a.png", "a.tif", "a.webp"])
def test_another_profile_is_followed(tmp_path, name):
    profile = imagecodecs.cms_profile("adobergb")
    PIL.Image.fromarray(codes()).save(tmp_path / name, icc_profile=profile, lossless=True)
    rec709_from_adobe = np.array([[1.3984, -0.3984, 0], [0, 1, 0], [0, -0.0429, 1.0429]])
    expected = (codes() / 255) ** (563 / 256) @ rec709_from_adobe.T
    assert_allclose(read_image(tmp_path / name).pixels, expected, atol=2e-3)


def test_one_channel_can_be_selected(tmp_path):
    path = saved(tmp_path / "a.png", imagecodecs.png_encode(codes(channels=4)))
    alpha = read_image(path, layer="a")
    assert_allclose(alpha.pixels, codes(channels=4)[..., 3:] / 255, atol=1e-6)
    assert (alpha.layer, alpha.content) == ("A", "data")
