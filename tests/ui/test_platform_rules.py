"""What GLFW's documentation demands on Windows and macOS, as far as X11 can show it."""

import numpy as np

from tests.ui.desktop import eventually
from viewer.formats import write_image

BLOCKED = """
import os, time, viewer.ui.window as module
from viewer.gpu.windowing import glfw
module.RESIZING_BLOCKS, poll, hint = True, glfw.poll_events, glfw.init_hint
glfw.init_hint = lambda *pair: (print(pair == (glfw.COCOA_CHDIR_RESOURCES, False)), hint(*pair))

def while_an_edge_is_held(*_):
    while poll() or not os.path.exists("released"):
        time.sleep(0.01)

glfw.poll_events = glfw.wait_events_timeout = while_an_edge_is_held
import tests.ui.watched
"""
FROM_A_THREAD = """
import sys, threading, numpy, viewer
thread = threading.Thread(target=viewer.show, args=[numpy.ones((8, 8))])
thread.start(), thread.join()
print("glfw" in sys.modules)
"""


def test_a_resize_is_drawn_while_it_blocks_and_the_working_folder_stays(python, tmp_path):
    write_image(tmp_path / "a.png", np.zeros((8, 8, 3), np.uint8))
    window = python("-c", BLOCKED, "a.png").await_window()
    for height in (500, 640):
        window.xdotool("windowsize", window.id, 900, height)
        eventually(lambda height=height: window.place("canvas")[3] == height, "a frame")
    (tmp_path / "released").touch()
    assert window.quit() == "True\n"


def test_show_from_a_worker_thread_leaves_glfw_to_another_process(python):
    assert python("-c", FROM_A_THREAD).await_window().quit() == "False\n"


def test_x11_says_why_it_has_no_hdr(python, scanout, tmp_path):
    write_image(tmp_path / "a.png", np.zeros((8, 8, 3), np.uint8))
    window = scanout("a.png", "--size", "500x200")
    window.says("^Neutral$")
    window.press("shift+h")
    window.says("This window has no HDR: X11 has no HDR signal")
    code = "from viewer.diagnostics.monitor import *; print(facts_from_a_window(insists=True))"
    assert "standard: X11 has no HDR signal" in python("-c", code).process.communicate()[0]
