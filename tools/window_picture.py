"""Makes the manual's pictures of the real window, under Xvfb: python -m tools.window_picture"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import Image, ImageGrab

from tests.ui.desktop import ROOT, Window, is_like, x_server
from tools.walk_files import write_renders
from viewer.ui.theme import BROWSER_WIDTH, MENU_HEIGHT, PANEL_WIDTH, TIMELINE_HEIGHT

_STILL_S = 6
"""A scene gathers samples for a while, with no change on the screen."""


@contextmanager
def opened(
    folder: Path,
    size: tuple[int, int],
    *arguments: str,
    browser: bool = True,
    timeline: bool = False,
) -> Iterator[Window]:
    width = size[0] + BROWSER_WIDTH * browser + PANEL_WIDTH
    height = size[1] + MENU_HEIGHT + TIMELINE_HEIGHT * timeline
    with x_server(f"{width}x{height}") as display:
        words = "-m", "tests.ui.watched", "--size={}x{}".format(*size), *arguments
        window = Window(display, folder, *words).await_window()
        try:
            yield window
        finally:
            window.kill()


def photograph(window: Window, name: str, *texts: str, quality: int = 78) -> None:
    window.says(*texts)

    def grab() -> np.ndarray:
        return np.asarray(ImageGrab.grab(xdisplay=window.display))

    before = grab()
    time.sleep(_STILL_S)
    while not is_like(now := grab(), before, 0):
        before = now
        time.sleep(_STILL_S)
    Image.fromarray(now).save(ROOT / f"docs/images/{name}.jpg", quality=quality, subsampling=0)


def walk(folder: Path) -> None:
    write_renders(folder / "renders")
    with opened(folder, (760, 620), "-r", "renders") as window:
        window.xdotool("mousemove", *window.at((420, 380)))
        photograph(window, "walk-open", "stored")
        window.press("h")
        photograph(window, "walk-marks", "^1 NaN")
        window.press("h", "shift+3")
        window.xdotool("mousemove", *window.at((640, 380)))
        photograph(window, "walk-wipe", "FLIP 0")
        window.press("shift+Right", "shift+Right", "2")
        photograph(window, "walk-error", "^Absolute error of better", "FLIP 0")
        window.press("shift+3", "3", "g")
        photograph(window, "walk-grid", "equalise")


def finishing(folder: Path) -> None:
    """The photograph guide's room, with the settings that its steps lead to."""
    room = ["render", "scene:room", "--size=960x540", "-o", str(folder / "room.exr")]
    subprocess.run([sys.executable, "-m", "viewer", *room], check=True)
    settings = (
        "colour.temperature=5200 tone.exposure=0.5 tone.shadows=0.5 tone.highlights=-0.3 "
        "tone.contrast=0.2 image.crop=0.156,0,1,1"
    )
    flags = (f"--set={each}" for each in settings.split())
    with opened(folder, (960, 640), "room.exr", *flags, browser=False) as window:
        window.place("histogram")  # Until the panel is drawn, "Photo" names the menu.
        window.click("Photo")
        window.xdotool("mousemove", 700, 10)
        photograph(window, "photograph", "cropped", "Free")


def review(folder: Path) -> None:
    new, old = "v2/shot.####.exr", "v1/shot.####.exr"
    night = "scene:night", "--size=480x270"
    for output, words in (
        (old, (*night, "--frames=1-24")),
        (new, (old,)),
        (new, (*night, "--frames=9-12", "--samples=1")),
    ):
        (folder / output).parent.mkdir(exist_ok=True)
        command = [sys.executable, "-m", "viewer", "render", *words, "-o", output]
        subprocess.run(command, cwd=folder, check=True)
    with opened(folder, (760, 640), new, old, timeline=True) as window:
        window.says("shot.0001.exr")
        window.press("f", "shift+2")
        window.click("track", across=9.5 / 24)
        window.says("shot.0010.exr")
        window.press("j")
        window.place("Remove")
        window.type("The branches are jagged\n")
        window.xdotool("mousemove", *window.at((640, 380)))
        photograph(window, "review", "^Note: The branches are jagged", "FLIP 0")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for kind in ("CONFIG_HOME", "STATE_HOME", "CACHE_HOME", "RUNTIME_DIR"):
            os.environ[f"XDG_{kind}"] = folder
        scenes = "scene:room", "scene:night", "chart:zoneplate"
        with opened(Path(folder), (1100, 720), *scenes) as window:
            window.xdotool("mousemove", *window.at((470, 360)))
            photograph(window, "window", "scene  ", quality=88)
        walk(Path(folder))
        finishing(Path(folder))
        review(Path(folder))


if __name__ == "__main__":
    main()
