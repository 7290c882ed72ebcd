"""Odd names, odd pictures and signals, for every command."""

import io
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import PIL.Image
import pytest
from numpy.testing import assert_array_equal

import viewer
from tests.formats.makers import codes, light
from viewer.cli import main
from viewer.formats import write_image

ENVIRONMENT = {**os.environ, "PYTHONPATH": str(Path(viewer.__file__).parents[1])}
STEERING = "\x1b]0;title\x07\x9b31m"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_image("a.exr", light(8, 8))


def names(folder="."):
    return sorted(path.name for path in Path(folder).iterdir())


def test_two_dashes_protect_a_name_with_a_leading_dash():
    Path("a.exr").rename("--hdr")
    assert main(["info", "--", "--hdr"]) == 0
    assert main(["render", "-o", "out/", "--", "--hdr"]) == 0
    assert names("out") == ["--hdr.png"]
    assert main(["render", "-o", "--", "--hdr"]) == 2


@pytest.mark.parametrize("words", [["render", "", "-o", "out/"], ["merge", "", "-o", "b.exr"]])
def test_an_empty_name_is_not_the_working_folder(capfd, words):
    assert main(words) == 1
    assert capfd.readouterr().err == 'scanout: "": the name of an input is empty\n'
    assert names() == ["a.exr"]


def test_a_folders_own_name_has_no_fields():
    for output in ("take{name}/", "take{name}", "take{name}/{name}.jpg", "take{name}/b.mp4"):
        assert main(["render", "a.exr", "-o", output]) == 0
    assert names("take{name}") == ["a.jpg", "a.png", "b.mp4"]
    Path("shot_a").mkdir()
    assert main(["render", "a.exr", "-o", "shot_{name}/beauty.png"]) == 0
    assert names("shot_a") == ["beauty.png"]


@pytest.mark.skipif(os.name != "posix", reason="Windows has no such names")
def test_a_name_cannot_steer_the_terminal(capfd):
    scene = np.exp2(np.linspace(-6, 0, 32 * 32, dtype=np.float32)).reshape(32, 32, 1).repeat(3, 2)
    bracket = [f"{STEERING}{number}.exr" for number in range(3)]
    for number, name in enumerate(bracket):
        write_image(name, np.minimum(scene * 2**number, 1))
    assert main(["merge", *bracket, "--stops", "1", "-o", "b.exr"]) == 0
    assert main(["merge", *bracket, "-o", STEERING]) == 2
    assert main(["info", "a.exr", STEERING]) == 2
    printed = "".join(capfd.readouterr())
    assert printed.count("?]0;title??31m") >= 5
    assert printed.replace("\n", "").isprintable()


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_noise_one_pixel_wide_is_written_as_png(dtype):
    for count in (3, 4):
        write_image("a.png", noise := codes(5000, 1, count, dtype))
        assert_array_equal(np.asarray(PIL.Image.open("a.png")), noise >> 8 * (noise.itemsize - 1))


def test_noise_one_pixel_wide_shows_in_a_notebook():
    picture = viewer.picture(codes(300, 1))
    assert_array_equal(np.asarray(PIL.Image.open(io.BytesIO(picture._repr_png_()))), picture.pixels)


STOPPED_WHILE_WRITING = """
import os, signal, sys, threading, time
import viewer.cli.info
from viewer.formats.writing.atomic import atomic_file

def write(*_):
    with atomic_file("out.png"):
        os.kill(os.getpid(), signal.Signals[sys.argv[1]])
        time.sleep(60)

def on_a_thread(_):
    threading.Thread(target=write).start()
    while True:
        time.sleep(0.01)

viewer.cli.info.run = on_a_thread
write() if sys.argv[2] == "library" else viewer.cli.main(["info", "a.exr"])
"""


@pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")
@pytest.mark.parametrize(("stop", "writer"), [("SIGTERM", "library"), ("SIGHUP", "command")])
def test_a_stopped_process_leaves_no_temporary_file(stop, writer):
    restore = (
        "import signal; signal.signal(signal.SIGHUP, signal.SIG_DFL)"  # Under nohup it is not.
    )
    command = [sys.executable, "-c", restore + STOPPED_WHILE_WRITING, stop, writer]
    assert subprocess.run(command, env=ENVIRONMENT).returncode == -signal.Signals[stop]
    assert names() == ["a.exr"]
