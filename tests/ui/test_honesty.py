"""The real window never shows one thing and says another."""

import shlex

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.session.renders import write_render
from tests.ui.desktop import eventually, is_like
from viewer.cli import main
from viewer.formats import write_image

SIZE = ("--size", "320x240")
NEUTRAL = {"tone.operator": "linear"}


def test_the_layer_is_the_same_on_both_sides_and_a_file_that_lacks_it_says_so(
    scanout, pictures, tmp_path
):
    albedo = pictures[1] / pictures[1].max()
    for folder in "xy":
        write_render(tmp_path / folder / "out.exr", pictures[0], albedo)
    window = scanout("x/out.exr", "y/out.exr", "a.exr", "--size", "480x320")
    window.says("1   x/out.exr", "2   y/out.exr", r"^320×240 · 133%")
    assert window.title == "x/out.exr - scanout"

    window.press("0", "shift+2", "Right")
    window.says("^x/out.exr · layer albedo", "^Reference y/out.exr · layer albedo", "MSE 0 ")
    assert is_like(window.screenshot()[0][40:280, 80:400], viewer.tonemap(albedo, NEUTRAL))
    window.press("shift+Right", "shift+Right")
    window.says("^Absolute error of x/out.exr against y/out.exr · layer albedo · mean 0$")

    window.press("3")
    window.says("It has no layer albedo", "Not compared: a.exr has no layer", without="mean|MSE")
    window.press("shift+2", "2")
    window.says("^layer albedo")
    window.press("ctrl+l", *"rgb", "Return", "3")  # one file's main layer is any other's
    window.says("^Automatic$", without="no layer")
    assert window.quit() == ""


def test_errors_have_one_scale_with_a_legend_and_each_side_of_a_wipe_its_own_numbers(
    scanout, tmp_path
):
    for name, value in (("near", 1.01), ("far", 1.1), ("truth", 1)):
        write_image(tmp_path / f"{name}.exr", np.full((240, 320, 3), value, np.float32))
    window = scanout("near.exr", "far.exr", "truth.exr", *SIZE, "-m", "AE")
    window.press("k", "shift+3")
    window.says("mean 0.01$", r"^0\n0.1\n10$")
    window.press("v")  # from the heat map to each channel
    shades = []
    for key, error in (("1", 0.01), ("2", 0.1)):
        window.press(key)
        window.says(rf"mean {error}$", r"^0\n0.125\n0.5$", rf"PSNR {-20 * np.log10(error):.2f} dB")
        shades.append(window.screenshot()[0].mean())
    assert shades == pytest.approx([255 * (error / 0.5) ** 0.5 for error in (0.01, 0.1)], abs=1)

    window.press("shift+Left", "shift+Left")
    window.says("^Reference truth.exr")
    for x, name, value in ((60, "far", "1.1"), (260, "truth", "1")):
        window.drag((x, 150), (x + 9, 159), holding="shift")
        window.says(
            rf"^{name}.exr   ·   {x + 9}, 159   ·   stored  {value}  ",
            rf"^100 pixels of {name}.exr\n\nR\nG\nB\nmin\n{value}\n",
            without=f"pixels of (?!{name})",
        )

    window.press("x", "ctrl+s")
    window.says("^Reference truth.exr", "This saves far.exr alone", without="^far.exr ·")
    assert window.title == "truth.exr - scanout"
    assert window.quit() == ""


def test_single_odd_pixels_are_marked_when_zoomed_out_and_the_filters_own_are_not(
    scanout, tmp_path
):
    light = np.full((960, 1280, 3), 0.2, np.float32)
    light[402, 202], light[402, 602], light[402, 1002], light[700:720, 600:620] = (
        np.nan,
        np.inf,
        -1e-3,
        1e4,
    )
    write_image(tmp_path / "odd.exr", light)
    window = scanout("odd.exr", *SIZE, "--set", "negativity.mode=off")
    window.press("h")
    window.says("^1 NaN", "^1 Inf", "^1 negative", "^1280×960 · 25%")
    shot = window.screenshot()[0]
    red = np.count_nonzero((np.abs(shot.astype(int) - (255, 0, 0)) <= 1).all(axis=-1))
    window.says(f"^{red} clipped")  # and the other marks are not taken for clipped pixels
    for colour, column in (((255, 0, 255), 50), ((0, 255, 255), 150), ((0, 64, 255), 250)):
        places = np.argwhere((np.abs(shot.astype(int) - colour) <= 1).all(axis=-1))
        assert len(places) and np.abs(places - (100, column)).max() <= 2


def test_ctrl_w_closes_what_is_selected_and_nothing_outlives_the_last_picture(
    scanout, pictures, tmp_path
):
    (tmp_path / "bad.exr").write_bytes((tmp_path / "b.exr").read_bytes()[:40])
    window = scanout("a.exr", "bad.exr", "b.exr", "--size", "320x320")
    window.says("^Automatic")
    window.press("2")
    window.says("^a.exr · Automatic", "bad.exr is selected and cannot be opened")
    window.press("ctrl+w")
    window.says("1   a.exr", "2   b.exr", "^Automatic")
    assert window.title == "a.exr - scanout"

    window.press("ctrl+w", "ctrl+w", "F12", "ctrl+s", "ctrl+shift+c")
    window.says("Drop a picture", "there is no picture", without="320×240")
    assert window.title == "scanout" and not list(tmp_path.glob("*.png"))
    assert not window.screen((0, 0, 320, 50)).any()
    window.drop(tmp_path / "b.exr")
    window.await_picture(viewer.tonemap(pictures[1], size=(320, 320)))
    assert window.quit() == ""


def test_ctrl_s_keeps_alpha_and_writes_hdr(scanout, pictures, tmp_path):
    alpha = np.broadcast_to(np.linspace(0, 1, 320, dtype=np.float32)[:, None], (240, 320, 1))
    write_image(tmp_path / "cut.exr", cut := np.dstack([pictures[0] * alpha, alpha]))
    window = scanout("cut.exr", "--size", "640x480")
    for suffix in ("exr", "avif"):
        window.press("ctrl+s", *"kept", "period", *suffix)
        if suffix == "avif":
            window.click("For a bright display")
            window.place("display.peak_nits")
        window.press("Return")
        window.says(f"Saved kept.{suffix}")
    assert np.array_equal(viewer.load(tmp_path / "kept.exr").pixels, cut)
    assert (
        viewer.load(tmp_path / "kept.avif").pixels.max() > 2
    )  # times the white of a display image


def test_a_locked_curve_goes_with_everything_that_leaves_the_window(
    scanout, pictures, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    write_image("other.exr", 4 * pictures[1])
    window = scanout("a.exr", "other.exr", *SIZE)
    # Under the histogram, and in the caption.
    window.says(r"^([−+][\d.]+ stops, [\d.]+ stops into [\d.]+)$(?s:.*)^Automatic\n\1$")

    window.press("k")
    first = window.screenshot()[1]
    window.press("2", "ctrl+c")
    shown = window.screenshot()[0]
    assert not is_like(shown, viewer.tonemap(4 * pictures[1]), 20)
    window.press("ctrl+s", *"saved", "period", *"png", "Return")
    window.says("Saved saved.png")
    window.says("locked")
    commands = [["other.exr", "--preset", str(each)] for each in (first, "saved.png")]
    for words in (*commands, shlex.split(window.clipboard())[1:]):
        assert main(["render", *words, "-o", "again.png"]) == 0
        with Image.open("again.png") as again:
            assert is_like(np.asarray(again), shown)
    with Image.open("saved.png") as saved:
        assert is_like(np.asarray(saved), shown)

    assert window.quit() == ""
    window = scanout("other.exr", *SIZE, "--preset", first)
    assert is_like(window.screenshot()[0], shown)
    window.press("k")
    eventually(lambda: viewer.load_preset(window.screenshot()[1]) == {})
    window.await_picture(viewer.tonemap(4 * pictures[1]))
