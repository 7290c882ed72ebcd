"""The real window, under Xvfb and driven by xdotool."""

import os
import re
import shlex
import socket
import subprocess
import sys

import numpy as np
import pytest
import tevclient
from PIL import Image

import viewer
from tests.ui.desktop import ROOT, eventually, is_like
from viewer.calibration.profiles import load_profile, profile_for_monitor, save_profile
from viewer.cli import main
from viewer.formats import write_image
from viewer.ui.theme import MENU_HEIGHT

SIZE = ("--size", "320x240")
PICTURE = (0, 50, 320, 110)
"""Clear of the caption, the messages and the probe."""


def test_a_key_and_a_slider_change_the_picture_and_f12_writes_it(scanout, pictures):
    window = scanout("a.exr", *SIZE)
    eventually(lambda: window.title == "a.exr - scanout")
    first, first_path = window.screenshot()
    assert is_like(first, viewer.tonemap(pictures[0]))
    assert np.array_equal(window.screen(PICTURE), first[50:110])

    window.press("e", "e")
    assert is_like(window.screenshot()[0], viewer.tonemap(pictures[0], {"tone.exposure": 1}))

    window.await_change(PICTURE, lambda: window.click("tone.exposure", across=0.3))
    eventually(lambda: viewer.load_preset(window.screenshot()[1])["tone.exposure"] < -2)
    darker, path = window.screenshot()
    assert is_like(darker, viewer.tonemap(pictures[0], viewer.load_preset(path)))

    window.press("r", "n")
    window.await_picture(viewer.tonemap(pictures[0], viewer.load_preset("neutral")))
    with Image.open(first_path) as kept:
        assert np.array_equal(kept, first)
    assert window.quit() == ""


@pytest.mark.every_driver
def test_with_no_input_it_opens_on_a_scene_that_can_be_turned(scanout):
    # Which tiles stay softened depends on the coarser frames that a window draws first.
    window = scanout(*SIZE, "--set", "sampling.rest_count=4", "--set", "negativity.mode=off")
    window.await_picture(
        viewer.tonemap("scene:room", {"negativity.mode": "off"}, size=(320, 240)), 2
    )
    assert window.title == "scene:room - scanout"
    window.await_change(PICTURE, lambda: window.drag((60, 120), (260, 120)))
    assert window.quit() == ""


def test_the_picture_follows_the_window_through_resizing_and_hiding(scanout, pictures):
    window = scanout("a.exr", *SIZE)
    window.press("ctrl+b")
    window.await_picture(viewer.tonemap(pictures[0], size=(620, 240 + MENU_HEIGHT)))
    window.xdotool("windowsize", window.id, 1, 1)
    eventually(lambda: window.screenshot()[0].shape == (1, 1, 3))
    window.press("ctrl+b")
    window.xdotool("windowunmap", "--sync", window.id, "windowmap", "--sync", window.id)
    window.xdotool("windowfocus", window.id, "windowsize", window.id, 400, 120 + MENU_HEIGHT)
    window.await_picture(viewer.tonemap(pictures[0], size=(160, 120)))
    assert window.quit() == ""


def test_a_dropped_file_opens_and_a_bad_one_leaves_the_picture(scanout, pictures, tmp_path):
    (tmp_path / "bad.exr").write_bytes((tmp_path / "b.exr").read_bytes()[:40])
    window = scanout("a.exr", *SIZE)
    window.await_picture(viewer.tonemap(pictures[0]))
    window.await_change((0, 120, 320, 200), lambda: window.drop(tmp_path / "bad.exr"))
    assert is_like(window.screenshot()[0], viewer.tonemap(pictures[0]))
    window.drop(tmp_path / "b.exr")
    window.await_picture(viewer.tonemap(pictures[1]))
    window.press("1")
    window.await_picture(viewer.tonemap(pictures[0]))
    assert window.quit() == ""


def test_the_copied_command_line_gives_the_same_view(scanout, pictures, tmp_path, monkeypatch):
    window = scanout("a.exr", *SIZE, "--operator", "linear")
    window.await_change(PICTURE, lambda: window.click(90, 80, button=4))
    window.press("shift+e", "ctrl+c")
    monkeypatch.chdir(tmp_path)
    assert main(["render", *shlex.split(window.clipboard())[1:], "-o", "again.png"]) == 0
    with Image.open("again.png") as again:
        assert is_like(window.screenshot()[0], np.asarray(again))


def test_ctrl_s_saves_the_float_framebuffer_and_ctrl_o_opens_it(scanout, pictures, tmp_path):
    window, name = scanout("a.exr", "--size", "640x480"), (*"saved", "period", *"pfm", "Return")
    window.press("ctrl+s", *name, "ctrl+o", *name)
    eventually(lambda: window.title == "saved.pfm - scanout")
    assert np.array_equal(viewer.load(tmp_path / "saved.pfm").pixels, pictures[0])


def test_keys_with_no_pause_reach_the_box_or_the_picture_that_they_follow(
    scanout, pictures, tmp_path
):
    write_image(tmp_path / "lantern.exr", pictures[1][:120, :160])
    window = scanout("a.exr", "b.exr", "lantern.exr", *SIZE)
    window.press("ctrl+f", *"lanterr", "BackSpace", "n", "Return", "0", "e")
    shot, path = window.screenshot()
    assert viewer.load_preset(path) == {"tone.exposure": 0.5}
    assert window.title == "lantern.exr - scanout"
    assert is_like(
        shot[60:180, 80:240], viewer.tonemap(pictures[1][:120, :160], {"tone.exposure": 0.5}), 2
    )


def test_ctrl_s_saves_at_another_size(scanout, pictures, tmp_path):
    window = scanout("a.exr", *SIZE)
    window.press("ctrl+s", *"half", "period", *"png", "Tab", *"160", "Return")
    eventually((tmp_path / "half.png").exists)
    with Image.open(tmp_path / "half.png") as half:
        assert is_like(np.asarray(half), viewer.tonemap(pictures[0], size=(160, 120)))


def test_a_panorama_sticks_to_the_pointer(scanout, tmp_path):
    sky = np.ones((128, 256, 3), np.float32)
    sky[62:66, 126:130] = 50
    write_image(tmp_path / "sky.exr", sky)
    window = scanout("sky.exr", *SIZE, "--set", "image.panorama=true")
    window.drag((160, 120), (220, 150))
    grey = window.screenshot()[0][..., 1]
    rows, columns = np.nonzero(grey >= grey.max() - 2)
    assert (columns.mean(), rows.mean()) == pytest.approx((220, 150), abs=8)


def test_a_render_streamed_by_tevclient_exposes_itself(scanout, pictures):
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    window = scanout("--listen", port, *SIZE, "--set", "adaptation.to_bright=0.05")
    with tevclient.Ipc("127.0.0.1", port) as client:
        client.create_image("render", 320, 240, ["R", "G", "B"])
        for top in range(0, 240, 60):
            client.update_image("render", 1e4 * pictures[1][top : top + 60], ["R", "G", "B"], y=top)
        eventually(lambda: window.title == "render - scanout")
        window.await_picture(viewer.tonemap(1e4 * pictures[1]), codes=2)
    assert window.quit() == ""


def test_every_key_and_every_section_works(scanout, pictures, tmp_path):
    for frame in range(3):
        write_image(tmp_path / f"shot.{frame}.exr", pictures[0] * 2**frame)
    window = scanout("a.exr", "b.exr", "shot.#.exr", "chart:star", "--size", "320x900")
    window.screenshot()
    for title in ("Picture", "Inspect", "Compare", "Studio", "Metering", "Filter", "Negativity"):
        window.await_change((330, 340, 600, 860), lambda title=title: window.click(title))
    window.click("Display", "Presets")
    window.xdotool("windowsize", window.id, 420, 900, "mousemove", 60, 450)
    for keys in (
        "e shift+e n n k k b shift+b m shift+m bracketright period comma bracketleft r",
        "t shift+t l shift+l 0 plus minus f c shift+c v shift+v h o question Escape r",
        "shift+2 x x shift+Right shift+Right shift+Left shift+2 shift+x e shift+x r",
        "g g shift+g shift+g ctrl+Right ctrl+Left space space",
        "u ctrl+Down ctrl+Up u Next Prior e ctrl+z ctrl+y ctrl+shift+b ctrl+shift+b r",
        "3 i shift+i j Escape shift+Down shift+j",
        "3 space Right Left End p shift+p w a s d q z Home F5 ctrl+w Up 1",
    ):
        window.press(*keys.split())
        window.screenshot()
    eventually(lambda: window.title == "b.exr - scanout")
    assert window.quit() == ""


def test_show_takes_several_arrays(python, pictures):
    script = (
        "import viewer; viewer.show([[1.0, 8.0]], {'b': viewer.load('b.exr')}, size=(320, 240))"
    )
    window = python("-c", f"{script}; print('returned')").await_window()
    window.await_picture(viewer.tonemap([[1.0, 8.0]], size=(320, 240)))
    window.press("2")
    window.await_picture(viewer.tonemap(pictures[1]))
    assert window.title == "b - scanout"
    assert window.quit() == "returned\n"


def test_calibration_runs_live_and_the_window_takes_up_its_monitors_profile(
    python, scanout, pictures
):
    window = python("-m", "viewer", "calibrate", "lcd", "--live", "--size", "640x480")
    output = window.process.communicate(timeout=120)[0]
    assert window.process.returncode == 0 and "LCD: reached" in output, output

    profile = load_profile("simulated LCD")
    save_profile("screen", profile, {})  # as the first release named Xvfb's monitor
    window = scanout("a.exr", "--size", "160x120")
    window.press("r")
    assert viewer.Settings(viewer.load_preset(window.screenshot()[1])) == viewer.Settings(profile)


CALIBRATE_IN_THE_PANEL = """
from viewer import Settings
from viewer.calibration.live import LiveCalibration
from viewer.session import library, messages
from viewer.ui import loop, window
from viewer.ui.panels import calibration
files = library.Library(Settings(), 24, print)
running = loop.Loop(window.Window((640, 480)), files, messages.Messages(), None, whole_pixels=False)
calibration.start(running.ui, LiveCalibration("lcd"))
while running.ui.calibration:
    running.frame()
print(running.ui.window.monitor_name)
"""


def test_a_simulation_in_the_panel_leaves_the_monitors_profile_alone(python):
    process = python("-c", CALIBRATE_IN_THE_PANEL).process
    monitor = process.communicate(timeout=120)[0].strip()
    assert re.fullmatch(r"screen \d+x\d+mm", monitor)
    assert load_profile("simulated LCD") and profile_for_monitor(monitor) is None


def test_a_damaged_preset_does_not_stop_it_from_starting(scanout, pictures, tmp_path):
    (tmp_path / "mine.toml").write_text("[tone\nexposure = 1")
    window = scanout("a.exr", *SIZE, "--preset", "mine.toml")
    window.await_picture(viewer.tonemap(pictures[0]))
    assert window.quit().startswith("scanout: mine.toml: not valid TOML")


@pytest.mark.parametrize("content", [None, b"", b"#?RADIANCE\n\n-Y 8 +X 8\n\2", b"Dear diary"])
def test_a_bad_file_alone_gives_one_line(python, tmp_path, content):
    if content is not None:
        (tmp_path / "x.hdr").write_bytes(content)
    process = python("-m", "viewer", "x.hdr").process
    (line,) = process.communicate(timeout=60)[0].splitlines()
    assert process.returncode == 1 and line.startswith("scanout: x.hdr: ")


def run_alone(folder, *arguments, **variables):
    environment = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY")}
    return subprocess.run(
        [sys.executable, "-m", "viewer", *arguments],
        cwd=folder,
        env=environment | {"PYTHONPATH": str(ROOT)} | variables,
        capture_output=True,
        text=True,
    )


@pytest.mark.parametrize("variables", [{}, {"DISPLAY": "not a display"}])
def test_with_no_display_it_renders_a_still_and_names_it(pictures, tmp_path, variables):
    done = run_alone(tmp_path, "a.exr", **variables)
    assert done.returncode == 0 and "there is no display" in done.stderr
    with Image.open(done.stdout.strip()) as still:
        assert np.array_equal(still, viewer.tonemap(pictures[0]))


def test_with_too_old_an_opengl_it_says_what_to_install(display, tmp_path):
    for variables in ({}, {"DISPLAY": display}):
        done = run_alone(tmp_path, MESA_GL_VERSION_OVERRIDE="2.1", **variables)
        (line,) = done.stderr.splitlines()
        assert done.returncode == 1 and "libgl1-mesa-dri" in line
