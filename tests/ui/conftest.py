import shutil

import numpy as np
import pytest

from tests.ui.desktop import Window, x_server
from viewer.formats import write_image


@pytest.fixture(scope="session")
def display():
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("Xvfb and xdotool are needed to test the window")
    with x_server() as name:
        yield name


@pytest.fixture
def python(display, tmp_path):
    """Starts Python on the display, with these arguments."""
    windows = []

    def start(*arguments):
        windows.append(Window(display, tmp_path, *arguments))
        return windows[-1]

    yield start
    for window in windows:
        window.kill()


@pytest.fixture
def scanout(python):
    return lambda *arguments: python("-m", "viewer", *arguments).await_window()


@pytest.fixture
def pictures(tmp_path):
    """a.exr and b.exr: two 320x240 pictures of 12 stops."""
    y, x = np.mgrid[:240, :320]
    colours = np.dstack([1 + np.sin(x / 9) / 2, 1 + np.sin(y / 7) / 2, np.ones(x.shape)])
    made = {
        "a.exr": (np.exp2(x / 26 - 4)[..., None] * colours).astype(np.float32),
        "b.exr": (np.exp2(y / 20 - 2)[..., None] * colours[..., ::-1]).astype(np.float32),
    }
    for name, pixels in made.items():
        write_image(tmp_path / name, pixels)
    return tuple(made.values())
