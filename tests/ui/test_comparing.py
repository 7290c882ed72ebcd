"""Comparing in the real window: with the pointer, and from a script."""

import numpy as np
import pypdfium2

from tests.ui.desktop import eventually
from viewer.formats import write_image

DYING_SCRIPT = """
import numpy as np, scanout
truth = np.ones((60, 80, 3), np.float32)
with scanout.show(block=False, reference=truth, stay_open=True) as window:
    for step in (10, 20, 30):
        window.update(truth / step, step=step)
    raise SystemExit(7)
"""


def test_from_a_sorted_table_to_a_figure(scanout, tmp_path):
    for name, value in (("near", 1.01), ("far", 1.1), ("truth", 1)):
        write_image(tmp_path / f"{name}.exr", np.full((60, 80, 3), value, np.float32))
    window = scanout("near.exr", "far.exr", "truth.exr", "--size", "400x800")
    window.press("shift+3")
    window.says(r"(?s)^40\.00$.*^20\.00$")
    window.click("PSNR")
    window.says(r"(?s)^20\.00$.*^40\.00$")
    window.click("Draw")
    window.says("Drag to draw a box")
    window.drag((52, 302), (98, 348))
    window.click("Figure…")
    window.says("Your 1 box", "Of near.exr, far.exr")
    window.press("Return")
    window.says("Saved .*figure.pdf")
    with pypdfium2.PdfDocument(tmp_path / "figure.pdf") as document:
        assert "40.00 20.00 PSNR" in document[0].get_textpage().get_text_range()
    assert window.quit() == ""


def test_the_compare_section_stays_open_between_an_error_view_and_the_wipe(scanout, tmp_path):
    for name, level in (("new", 140), ("old", 128)):
        header = b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\nVIEW= -vtv -vh 60 -vv 45\n\n-Y 60 +X 80\n"
        (tmp_path / f"{name}.hdr").write_bytes(header + bytes([level] * 3 + [128]) * 60 * 80)
    window = scanout("new.hdr", "old.hdr", "--size", "400x800")
    window.place("Glare")  # A stated view calls for the Measure section, and an error has none.
    window.press("shift+2", "shift+Right")
    window.says("^Error of new.hdr")
    window.press("shift+Left")
    window.says("^Reference old.hdr", "^Mean AE$")


def test_the_plot_takes_scores_that_print_alike_for_one(scanout, tmp_path):
    for frame, error in enumerate((0, 0.1, 0.10001, 0.10002), 1):  # 20 dB, to within 0.002
        for name, value in (("new", 1 + error), ("old", 1)):
            write_image(tmp_path / f"{name}.{frame}.pfm", np.full((60, 80, 3), value, np.float32))
    window = scanout("new.#.pfm", "old.#.pfm", "--size", "400x800")
    window.press("shift+2")
    window.place("by frame")
    window.xdotool("mousemove", *window.at("track", across=7 / 8))
    window.says("4 · PSNR 20.00", r"^20\.00$", without=r"(?s)\n20\.00\n(.*\n)?20\.00\n")


def test_a_marker_is_blue_on_the_frame_that_is_shown(scanout, tmp_path):
    for frame in (1, 2):
        write_image(tmp_path / f"shot.{frame}.pfm", np.ones((60, 80, 3), np.float32))
    window = scanout("shot.#.pfm", "--size", "400x300")
    window.click("Add a note")
    x, y = window.at("track", across=1 / 4)
    left, top = window.place("canvas")[:2]
    box = x - left - 1, y - top + 6, x - left, y - top + 7

    def is_blue():
        red, _, blue = window.screen(box)[0, 0].tolist()
        return blue - red > 100

    eventually(is_blue, "a blue marker")


def test_a_window_that_stays_open_has_every_step_of_a_script_that_died(python, tmp_path):
    window = python("-c", DYING_SCRIPT)
    window.process.communicate(timeout=60)  # The window does not hold the script's output open.
    assert window.process.returncode == 7
    find = "search", "--onlyvisible", "--name", "scanout"
    window.id = window.xdotool(*find)
    window.xdotool("windowfocus", window.id)
    try:
        window.process.poll = lambda: None  # It is the window's process that is watched now.
        window.press("n")
        for step in (30, 20, 10):
            code = 255 * (1.055 * step ** (-1 / 2.4) - 0.055)

            def shows_it(code=code):
                pixels, _ = window.screenshot()
                return abs(pixels[len(pixels) // 2, pixels.shape[1] // 2 - 20, 0] - code) < 2

            eventually(shows_it, f"step {step}")
            window.press("Left")
    finally:
        del window.process.poll
        window.press("ctrl+q")
    eventually(lambda: not window.xdotool(*find), "the window's end")
