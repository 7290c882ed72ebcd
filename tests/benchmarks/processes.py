"""Whole processes: `render`, the time to the window's first picture, and a window at rest.

    python -m tests.benchmarks.processes [--rounds 11]

Needs Xvfb, xdotool and the corpus. Exits with status 1 if a target is missed.
"""

import argparse
import compileall
import os
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from functools import partial
from pathlib import Path

from Xlib import X
from Xlib.display import Display

from tests.benchmarks.speed import judged
from tests.conftest import CORPUS
from tests.ui.desktop import ROOT, Window, x_server
from viewer.diagnostics.benchmark import Work, against

BARE_RENDER = """
import sys
import imagecodecs, moderngl, numpy, OpenEXR
moderngl.create_context(standalone=True, backend="egl", libgl="libGL.so.1", libegl="libEGL.so.1")
pixels = OpenEXR.File(sys.argv[1]).channels()["RGBA"].pixels[..., :3].astype("f4")
codes = (pixels.clip(0, 1) ** 0.45 * 255).astype("u1")
open("bare.png", "wb").write(imagecodecs.png_encode(codes, level=3))
"""
BARE_WINDOW = """
import ctypes, types
from imgui_bundle import imgui
import glfw, moderngl
glfw.init()
glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 3)
glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, 3)
glfw.window_hint(glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE)
window = glfw.create_window(1288, 800, "bare", None, None)
glfw.make_context_current(window)
look_up = lambda name: glfw.get_proc_address(name) or 0
moderngl.init_context(types.SimpleNamespace(load_opengl_function=look_up))
ctx = moderngl.get_context()
imgui.create_context()
imgui.backends.glfw_init_for_opengl(ctypes.cast(window, ctypes.c_void_p).value, True)
imgui.backends.opengl3_init("#version 150")
while True:
    imgui.backends.opengl3_new_frame(); imgui.backends.glfw_new_frame(); imgui.new_frame()
    imgui.set_next_window_size((200, 100)); imgui.begin("bare"); imgui.text("text"); imgui.end()
    imgui.render()
    ctx.clear(0.5, 0.5, 0.5)
    imgui.backends.opengl3_render_draw_data(imgui.get_draw_data())
    glfw.swap_buffers(window)
    glfw.wait_events()
"""
REST_S = 10


def run_python(folder, *arguments):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, check=True)


class FirstPicture:
    """Starts processes, and waits until a spot of the screen that the picture covers is lit."""

    def __init__(self, display, folder):
        self._x, self._start, self._window = (
            Display(display),
            partial(Window, display, folder),
            None,
        )

    def work(self, *arguments):
        return Work(partial(self._open, *arguments), self._end)

    def close(self):
        self._end()
        self._x.close()

    def _open(self, *arguments):
        self._window = self._start(*arguments)
        while not self._is_lit():
            assert self._window.process.poll() is None, self._window.process.communicate()[0]
            time.sleep(0.004)

    def _end(self):
        if self._window:
            self._window.kill()
        while self._is_lit():
            time.sleep(0.01)
        self._window = None

    def _is_lit(self):
        return any(self._x.screen().root.get_image(500, 250, 4, 4, X.ZPixmap, 0xFFFFFF).data)


def share_of_a_core_at_rest(display, folder, name):
    def used_s():
        fields = Path(f"/proc/{window.process.pid}/stat").read_text().split()
        return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")

    window = Window(display, folder, "-m", "viewer", name).await_window()
    window.xdotool("mousemove", 500, 250)
    time.sleep(REST_S)
    before_s = used_s()
    time.sleep(REST_S)
    share = (used_s() - before_s) / REST_S
    window.quit()
    return share


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=11)
    timed = partial(against, rounds=parser.parse_args().rounds, finish=lambda: None)
    compileall.compile_dir(ROOT / "viewer", quiet=1)  # as an installation does
    desk = str(next(CORPUS.rglob("Desk.exr")))
    with tempfile.TemporaryDirectory() as folder, x_server() as display:
        bare = Work(partial(run_python, folder, "-c", BARE_RENDER, desk))
        ours = Work(partial(run_python, folder, "-m", "viewer", "render", desk, "-o", "x.png"))
        met = [judged("render Desk.exr, against a bare script", timed(bare, ours), 2)]
        for name, most in ((desk, 1.6), ("scene:room", 2.5)):
            label = Path(name).name
            with closing(FirstPicture(display, folder)) as first:
                timing = timed(first.work("-c", BARE_WINDOW), first.work("-m", "viewer", name))
            met.append(judged(f"first picture of {label}, against a bare window", timing, most))
            share = share_of_a_core_at_rest(display, folder, name)
            print(f"{label} at rest: {share:.2%} of a core, at most 2%")
            met.append(share < 0.02)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
