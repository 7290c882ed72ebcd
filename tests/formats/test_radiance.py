import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.formats.makers import (
    CODINGS,
    XYZ_FROM_REC709,
    radiance,
    radiance_values,
    random_rgbe,
    saved,
)
from viewer.errors import FileError
from viewer.formats import read_image

RGBE = random_rgbe(np.random.default_rng(0), 9, 20)
VALUES = radiance_values(RGBE)
GREY = np.full((2, 9, 4), 128, np.uint8)

# From the upright picture to the order in the file. Y points up and X to the right.
ORIENTATIONS = {
    "-Y {} +X {}\n": lambda picture: picture,
    "-Y {} -X {}\n": np.fliplr,
    "+Y {} +X {}\n": np.flipud,
    "+Y {} -X {}\n": lambda picture: np.rot90(picture, 2),
    "+X {} -Y {}\n": lambda picture: picture.swapaxes(0, 1),
    "+X {} +Y {}\n": lambda picture: np.rot90(picture, -1),
    "-X {} -Y {}\n": np.rot90,
    "-X {} +Y {}\n": lambda picture: np.rot90(picture, 2).swapaxes(0, 1),
}


@pytest.fixture
def read(tmp_path):
    def read(*arguments, **options):
        return read_image(saved(tmp_path / "picture.hdr", radiance(*arguments, **options)))

    return read


@pytest.mark.parametrize("coding", CODINGS)
@pytest.mark.parametrize("resolution", ORIENTATIONS)
def test_round_trip(read, coding, resolution):
    random = np.random.default_rng(list((coding + resolution).encode()))
    for size in [(1, 1), (7, 8), (2, 700), *random.integers(1, 60, (4, 2)).tolist()]:
        rgbe = random_rgbe(random, *size)
        image = read(ORIENTATIONS[resolution](rgbe), coding, resolution=resolution)
        assert_array_equal(image.pixels, radiance_values(rgbe))
        assert image.display_size == (size[1], size[0])


@pytest.mark.parametrize("coding", CODINGS)
@pytest.mark.parametrize("size", [(2, 2**15), (300, 500)], ids=["too wide to code", "many bands"])
def test_large_pictures(read, coding, size):
    rgbe = random_rgbe(np.random.default_rng(1), *size)
    assert_array_equal(read(rgbe, coding).pixels, radiance_values(rgbe))


@pytest.mark.parametrize("width", [257, 65537, 70000])
def test_old_repeats_count_in_base_256(read, width):
    rgbe = np.full((2, width, 4), 130, np.uint8)
    assert_array_equal(read(rgbe, "old").pixels, radiance_values(rgbe))


def test_a_large_picture_may_be_nearly_all_old_repeats(tmp_path):
    scanline = bytes([128, 128, 128, 129, 1, 1, 1, 0, 1, 1, 1, 8])
    image = read_image(
        saved(tmp_path / "a.hdr", b"#?RADIANCE\n\n-Y 2100 +X 2049\n" + scanline * 2100)
    )
    assert image.pixels.shape == (2100, 2049, 3)
    assert (image.pixels == 128.5 / 128).all()


def test_pixels_that_spell_a_scanline_marker(read):
    rgbe = RGBE.copy()
    rgbe[3, 4:8] = [(red, 200, 9, 130) for red in (2, 2, 0, 20)]
    assert_array_equal(read(rgbe).pixels, radiance_values(rgbe))


@pytest.mark.parametrize("coding", CODINGS)
def test_bytes_after_the_pixels_are_ignored(tmp_path, coding):
    path = saved(tmp_path / "a.hdr", radiance(RGBE, coding) + b"\n\0\0\0trailer")
    assert_array_equal(read_image(path).pixels, VALUES)


@pytest.mark.parametrize(
    "header",
    [
        "#?RGBE\nFORMAT=32-bit_rle_rgbe\n\n",
        "#?ANYTHING at all\n\n",
        "FORMAT=32-bit_rle_rgbe\n\n",
        "pfilt -x 20\n\n",
        "\n",
        "",
        "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n",
        "#?RADIANCE\nFORMAT= 32-bit_rle_rgbe \n# café\nSOFTWARE=x\n\n\n",
        "#?RADIANCE\r\nFORMAT=32-bit_rle_rgbe\r\n\r\n",
        "#?RADIANCE\nEXPOSURE=0\nEXPOSURE=nan\nEXPOSURE=\nCOLORCORR=0 0 0\nPIXASPECT=0\n\n",
        "#?RADIANCE\nPRIMARIES=0 0 0 0 0 0 0 0\nPRIMARIES=1 2\nGAMMA=2.2\n\n",
        "#?RADIANCE\nold.hdr:\n\tEXPOSURE=4\n\tFORMAT=32-bit_rle_xyze\n\t-Y 3 +X 3\n\n",
        "#?RADIANCE\n" + "# a long history\n" * 5000 + "\n",
    ],
    ids=lambda header: repr(header[:40]),
)
@pytest.mark.parametrize("resolution", ["-Y {} +X {}\n", "-Y {:8} +X {:<8}\r\n"])
def test_headers_that_change_nothing(read, header, resolution):
    image = read(RGBE, header=header, resolution=resolution)
    assert_array_equal(image.pixels, VALUES)
    assert (image.pixel_aspect, image.nits_per_unit) == (1, 179)


@pytest.mark.parametrize("seed", range(5))
def test_factors_stack_in_any_order(read, seed):
    lines = ["EXPOSURE=2", "EXPOSURE= 4e0", "COLORCORR=1 2 4", "COLORCORR= 2 2 .5"]
    lines += ["PIXASPECT=0.5", "PIXASPECT=0.5", "FORMAT=32-bit_rle_rgbe", "#?RADIANCE"]
    image = read(RGBE, header="\n".join(np.random.default_rng(seed).permutation(lines)) + "\n\n")
    assert_allclose(image.pixels, VALUES / 8 / [2, 4, 2], rtol=1e-6)
    assert image.pixel_aspect == 4


def test_xyze_is_in_nits(read):
    image = read(RGBE, header="#?RADIANCE\nFORMAT=32-bit_rle_xyze\nEXPOSURE=2\n\n")
    error = np.abs(image.pixels @ XYZ_FROM_REC709.T - VALUES / 2)
    assert (error <= 1e-5 * VALUES.max(axis=2, keepdims=True)).all()
    assert image.nits_per_unit == 1


@pytest.mark.parametrize(
    "lines", ["PRIMARIES= .64 .33 .29 .6 .15 .06 .3333 .3333", "ra_xyze\nFORMAT=32-bit_rle_xyze"]
)
def test_the_white_of_radiance_stays_neutral(read, lines):
    image = read(GREY, header=f"#?RADIANCE\n{lines}\n\n")
    assert_allclose(image.pixels, radiance_values(GREY), rtol=1e-5)


def test_primaries_are_converted(read):
    red = np.array([[[255, 0, 0, 128]]], np.uint8)
    image = read(red, header="#?RADIANCE\nPRIMARIES=.708 .292 .17 .797 .131 .046 .3127 .329\n\n")
    # The first column of the matrix in ITU-R BT.2407.
    assert_allclose(image.pixels[0, 0], [1.6605, -0.1246, -0.0182], atol=0.006)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"#?RADIANCE\nFORMAT=ascii\n\n-Y 1 +X 1\n1 2 3\n", "FORMAT=ascii"),
        (b"#?RADIANCE\n\n-Y 1 +Y 1\n\x80\x80\x80\x80", "resolution"),
        (b"#?RADIANCE\n\n-Y 0 +X 1\n", "empty"),
        (b"#?RADIANCE\n\n-Y 1 +X 2\n\1\1\1\1\1\1\1\1", "starts with a repeat"),
        (b"#?RADIANCE\n\n-Y 1 +X 2\n\x80\x80\x80\x80\1\1\1\7", "overshoots"),
        (radiance(RGBE, resolution="-Y 2 +X 10\n"), "wrong length"),
        (radiance(RGBE)[:-9], "truncated|overshoots"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damage_is_named(tmp_path, data, cause):
    with pytest.raises(FileError, match=rf"a\.hdr: .*({cause})"):
        read_image(saved(tmp_path / "a.hdr", data))
