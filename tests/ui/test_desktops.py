"""The window on a Wayland desktop, on a 10-bit screen and under Wine: pytest -m slow_platform"""

import os
import subprocess
from contextlib import closing

import numpy as np
import pytest
from PIL import ImageGrab
from Xlib import X
from Xlib.display import Display

import viewer
from tests.fetched import windows_python
from tests.ui.desktop import eventually, is_like, x_server
from viewer.formats import write_image

pytestmark = pytest.mark.slow_platform


@pytest.fixture
def weston(runtime_folder):
    """Its one output, of 1600x1000 pixels at a scale of 2, fills an X screen. Yields that one."""
    with x_server("1600x1000") as display:
        command = "weston --backend=x11-backend.so --use-pixman --shell=kiosk-shell.so --no-config"
        command += " --width=800 --height=500 --scale=2 --socket=wayland-test"
        environment = os.environ | {"DISPLAY": display}
        with subprocess.Popen(
            command.split(), env=environment, stderr=subprocess.DEVNULL
        ) as server:
            try:
                eventually((runtime_folder / "wayland-test").exists, "weston")
                yield display
            finally:
                server.terminate()


def test_under_wayland_one_to_one_is_in_device_pixels(python, weston, tmp_path):
    noise = np.random.default_rng(0).integers(0, 256, (240, 320, 3), np.uint8)
    write_image(tmp_path / "noise.png", noise)
    variables = {"WAYLAND_DISPLAY": "wayland-test", "DISPLAY": ""}  # it has no X to fall back on
    window = python("-m", "tests.ui.watched", "noise.png", on=weston, **variables)
    window.drive_through(weston)
    window.says("^Neutral")
    window.xdotool("mousemove", 200, 200, "click", 1)  # Weston draws the pointer into the screen
    window.press("0")
    # The panel takes 480 of the 1600 pixels, and the menu bar 42 of the 1000.
    eventually(lambda: np.array_equal(window.screen((400, 359, 720, 599)), noise))
    window.xdotool("mousemove", 411, 42 + 359 + 13)
    window.says("^11, 13   ·   stored  {}  {}  {}  ".format(*noise[13, 11]))
    window.press("ctrl+c")
    window.says("Copied the command line")
    window.press("ctrl+f", "ctrl+v")  # into the search box, where it matches no name
    window.says("^None of the 1 pictures matches")
    assert "scanout" not in window.quit()  # libdecor may say that it has no plug-in


def test_a_ten_bit_screen_gets_ten_bits_and_a_finer_dither(scanout, tmp_path):
    codes = np.broadcast_to(np.linspace(0.30, 0.34, 320)[:, None], (240, 320, 3))
    light = (((codes + 0.055) / 1.055) ** 2.4).astype(np.float32)
    write_image(tmp_path / "ramp.exr", light)
    with x_server("800x300", depth=30) as display:
        window = scanout("ramp.exr", "--size", "320x240", "-t", "None", on=display)
        assert is_like(window.screenshot()[0], viewer.tonemap(light, {"tone.operator": "linear"}))
        window.says("^Neutral")
        with closing(Display(display)) as x:
            data = x.screen().root.get_image(0, 80, 320, 60, X.ZPixmap, 0xFFFFFFFF).data
        green = np.frombuffer(data, np.uint32).reshape(60, 320) >> 10 & 1023
        error = green - 1023 * codes[:60, :, 1]
        # OpenGL may round either way, and the dither adds half a code. 8 bits would be off by 4.
        assert np.abs(error).max() < 1.5
        assert error.mean(axis=0).std() < 0.1  # with no dither it is 0.29
        assert window.quit() == ""


def test_under_wine_a_refused_float_framebuffer_gives_the_standard_window(tmp_path):
    write_image(tmp_path / "orange.png", np.full((100, 100, 3), (200, 120, 40), np.uint8))
    python, variables = windows_python()
    with x_server("1280x900") as display:
        environment = os.environ | variables | {"DISPLAY": display}
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)

        def start(*words):
            command = [*python, "-m", "viewer", *words]
            return subprocess.Popen(command, cwd=tmp_path, env=environment, **pipes)

        report = start("doctor", "--hdr").communicate()[0].decode()
        assert "standard: the driver gives no framebuffer for it" in report
        assert "Every pass works" in report
        with start("orange.png", "--set", "display.range=hdr") as window:
            try:
                eventually(
                    lambda: ImageGrab.grab(xdisplay=display).getpixel((440, 420)) == (200, 120, 40),
                    pause_s=0.5,
                )
            finally:
                window.kill()
