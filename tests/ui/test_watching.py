"""`show(block=False)`: a window in another process, which a loop updates."""

import os
import pickle
import signal
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import viewer
from tests.ui.desktop import ROOT, Window, eventually
from viewer.child import frozen
from viewer.formats import stored_values, write_image

SIZE = (320, 240)
FIXED = {"tone.operator": "linear"}


@pytest.fixture
def desk(display, tmp_path, monkeypatch):
    """Drives whatever window is on the display. Its own process only sleeps."""
    monkeypatch.setenv("DISPLAY", display)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    monkeypatch.chdir(tmp_path)
    driver = Window(display, tmp_path, "-c", "import time; time.sleep(600)")
    yield driver
    driver.kill()


def test_a_loop_updates_the_window_and_outlives_it(desk, pictures):
    first, second = (each.copy() for each in pictures)
    with viewer.show(first, settings=FIXED, size=SIZE, block=False) as window:
        desk.await_window().await_picture(viewer.tonemap(first, FIXED))
        for step in range(50):
            window.update(second * step)
        window.update(second.transpose(2, 0, 1)[None])
        second[...] = 0
        desk.await_picture(viewer.tonemap(pictures[1], FIXED))

        window.update(np.stack([first / 8, first / 64]), name="batch")
        eventually(lambda: desk.press("3") or "batch[1]" in desk.title)
        desk.await_picture(viewer.tonemap(first / 64, FIXED))
        with pytest.raises(viewer.ScanoutError, match="not a picture's"):
            window.update(np.zeros(7))

        assert window.is_open
        desk.press("ctrl+q")
        window.wait()
        assert window._child.process.returncode == 0 and not window.is_open
        window.update(first)


def test_close_ends_an_empty_window(desk, capfd):
    window = viewer.show(block=False, size=SIZE)
    desk.await_window()
    window.close()
    assert window._child.process.returncode == 0 and capfd.readouterr().err == ""


def test_the_window_ends_with_its_program_even_if_a_fork_lives_on(desk):
    program = """import os, time, viewer
window = viewer.show(block=False, size=(64, 48))
if os.fork():
    print("open", flush=True)
time.sleep(600)"""
    command = [sys.executable, "-W", "ignore", "-c", program]
    options = {"cwd": ROOT, "stdout": subprocess.PIPE, "start_new_session": True}
    with subprocess.Popen(command, **options) as parent:
        try:
            assert parent.stdout.readline() == b"open\n"
            desk.await_window()
            parent.kill()
            eventually(lambda: not desk.xdotool("search", "--name", "scanout"), "its end")
        finally:
            os.killpg(parent.pid, signal.SIGKILL)


def test_what_keeps_the_window_from_opening_is_raised_in_the_caller(monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    with pytest.raises(viewer.ScanoutError, match="no display"):
        viewer.show(np.ones((4, 4)), block=False)


def test_a_loaded_picture_keeps_its_files_codes_on_the_way(tmp_path):
    codes = np.arange(48, dtype=np.uint8).reshape(4, 4, 3)
    write_image(tmp_path / "a.png", codes)
    sent = pickle.loads(frozen(viewer.load(tmp_path / "a.png")))
    assert_array_equal(stored_values(sent, sent.pixels), codes)
