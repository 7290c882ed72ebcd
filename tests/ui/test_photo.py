"""A photograph is finished in the window, and saved with others."""

import numpy as np
from PIL import Image

import viewer
from tests.ui.desktop import eventually

WARM_GREY, RED = (150, 128, 100), (200, 40, 40)
INVERTING = "LUT_1D_SIZE 2\n1 1 1\n0 0 0\n"


def test_grey_crop_turn_and_lut_stay_with_their_picture_into_the_export(scanout, tmp_path):
    codes, exif = np.full((600, 800, 3), WARM_GREY, np.uint8), Image.Exif()
    codes[:300, 400:], exif[0x8298] = RED, "Ours"
    for name in ("one.png", "two.png"):
        Image.fromarray(codes).save(tmp_path / name, exif=exif)
    (tmp_path / "invert.cube").write_text(INVERTING)
    (tmp_path / "bad.cube").write_text("LUT_3D_SIZE 2")
    window = scanout("one.png", "two.png", "--size", "800x600")

    window.click("Photo 2", "Pick a grey")
    window.click(100, 100)
    window.says(r"Neutral · 4\d\d\d K · tint [-+]\d+\.\d")
    window.click("Photo 2", "Crop")
    window.drag((200, 150), (600, 350))
    assert "Drag over the part" not in window.says("cropped", "400×200").string
    window.click("Photo 2", "Turn right")
    window.says("turned 90°", "200×400")
    window.drop(tmp_path / "bad.cube")
    window.says("bad.cube: not a usable", without="LUT bad")
    window.drop(tmp_path / "invert.cube")
    window.says("LUT invert")

    window.press("ctrl+a", "ctrl+s")
    window.click(".jpg")
    window.says("^All but the location$")
    window.press("Return")
    window.says("Saved 2 of 2")
    one, two = (Image.open(tmp_path / name) for name in ("one.jpg", "two.jpg"))
    with one, two:
        assert (one.size, two.size, one.getexif()[0x8298]) == ((200, 400), (800, 600), "Ours")
        assert np.ptp(one.getpixel((20, 20))) <= 2
        assert np.abs(255 - np.array(two.getpixel((20, 20))) - WARM_GREY).max() <= 2
        assert one.getpixel((180, 380))[0] < 100 < one.getpixel((180, 380))[1]

    window.press("ctrl+s")
    window.click("Save the 2 marked, each with its own settings", ".tif")
    window.place("16 bits")
    window.press("Return")
    eventually((tmp_path / "one.tif").exists)
    assert viewer.load(tmp_path / "one.tif").display_size == (200, 400)
    assert window.quit() == ""
