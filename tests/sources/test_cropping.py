"""`image.crop` and `image.turn`: what is metered, saved and compared follows them."""

from dataclasses import replace

import numpy as np
import pytest

import viewer
from tests.tone.pictures import interior
from viewer.cli import main
from viewer.errors import SettingError
from viewer.formats import image_from_array, write_image
from viewer.formats.image import Rendition
from viewer.formats.pixels.cropping import file_from_shown

CROP = {"image.crop": (0.25, 0.5, 0.75, 1)}
ROOM = interior(96, 64)
PART = ROOM[32:, 24:72]


@pytest.mark.parametrize("turn", [0, 90, 180, 270, -90])
def test_the_picture_is_that_of_the_part_alone(turn):
    shown = viewer.tonemap(ROOM, CROP | {"image.turn": turn})
    assert np.array_equal(shown, viewer.tonemap(np.rot90(PART, -turn // 90).copy()))


@pytest.mark.parametrize("turn", [0, 90, 180, 270])
def test_a_data_window_and_a_gain_maps_base_keep_their_places(turn):
    image = image_from_array(ROOM[10:50, 30:90])
    base = Rendition(image.pixels / 9, image.pixels, 3)
    image = replace(image, display_size=(96, 64), data_offset=(30, 10), rendition=base)
    plain = {"display.dither": False}
    expected = np.rot90(viewer.tonemap(image, plain)[32:, 24:72], -turn // 90)
    assert np.array_equal(viewer.tonemap(image, plain | CROP | {"image.turn": turn}), expected)


@pytest.mark.parametrize("flip", [False, True])
@pytest.mark.parametrize("turn", [0, 90, 180, 270])
def test_a_place_on_the_screen_is_found_in_the_file(showing, turn, flip):
    settings = viewer.Settings(CROP | {"image.turn": turn, "image.flip": flip})
    width, height = size = (32, 48) if turn % 180 else (48, 32)
    x, y, _ = file_from_shown(settings) @ (5.5 / width, 9.5 / height, 1) * (96, 64, 1)
    assert np.array_equal(showing(ROOM, size, settings).read_linear()[9, 5], ROOM[int(y), int(x)])


def test_render_and_compare_follow_the_crop(tmp_path, capsys):
    spoilt = ROOM.copy()
    spoilt[:32] *= 3
    a, b, out = (str(tmp_path / name) for name in ("a.exr", "b.exr", "out.exr"))
    write_image(a, ROOM), write_image(b, spoilt)
    crop = "--set", "image.crop=0.25,0.5,0.75,1"
    assert main(["render", b, *crop, "-o", out]) == 0
    assert np.array_equal(viewer.load(out).pixels, PART)
    for arguments, is_same in ((crop, True), ((), False)):
        capsys.readouterr()
        main(["compare", a, b, *arguments])
        assert ("inf" in capsys.readouterr().out) == is_same  # the PSNR


def test_a_sliver_keeps_a_pixel_and_an_odd_angle_is_refused():
    assert viewer.tonemap(ROOM, {"image.crop": (0.999, 0.999, 1, 1)}).shape == (1, 1, 3)
    with pytest.raises(SettingError, match="0, 90, 180 or 270"):
        viewer.Settings({"image.turn": 45})
