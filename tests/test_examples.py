import os
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from PIL import Image as Pillow

from viewer.live import Created, Updated
from viewer.live.server import Server

ROOT = Path(__file__).parents[1]


def run_example(name, *words):
    command = [sys.executable, "-W", "error", ROOT / "examples" / name, *map(str, words)]
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)


def test_embedding_shows_thousands_of_nits_well_exposed_and_upright(tmp_path):
    result = run_example("embed_in_moderngl.py", tmp_path / "sunrise.png")
    assert (result.returncode, result.stderr) == (0, "")
    with Pillow.open(tmp_path / "sunrise.png") as file:
        codes = np.array(file)
    sky, hill, sun = codes[10, 10], codes[-10, 10], codes[108, 321]
    assert 5 < hill.mean() < sky.mean() < 240 < sun.mean()
    assert (sky.argmax(), hill.argmax()) == (2, 1)


def test_streaming_sends_a_soft_shadow():
    pytest.importorskip("tevclient")
    woken, events = threading.Event(), []
    with Server(port=0, wake=woken.set) as server:
        port = server.address[1]
        result = run_example("stream_progressive_render.py", "--port", port, "--passes", 4)
        assert (result.returncode, result.stderr) == (0, "")
        while not (events and events[0].image.pixels[-1, -1].all()):
            assert woken.wait(20)
            woken.clear()
            events += server.poll()
    assert {type(event) for event in events} == {Created, Updated}
    pixels = events[0].image.pixels
    assert pixels[148, 232].max() == 0  # where the lamp's centre puts the ball's
    assert pixels[98, 72].min() > 50
