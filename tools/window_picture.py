"""Makes the README's picture of the real window, under Xvfb: python -m tools.window_picture"""

import tempfile
import time
from pathlib import Path

from PIL import Image

from tests.ui.desktop import ROOT, Window, is_like, x_server
from viewer.ui.theme import PANEL_WIDTH

WIDTH, HEIGHT = 1200, 720


def main() -> None:
    box = 0, 0, WIDTH + PANEL_WIDTH, HEIGHT
    with x_server("1600x900") as display, tempfile.TemporaryDirectory() as folder:
        arguments = "scene:room", "scene:night", "chart:zoneplate", f"--size={WIDTH}x{HEIGHT}"
        window = Window(display, Path(folder), "-m", "viewer", *arguments).await_window()
        window.xdotool("mousemove", 470, 342)
        time.sleep(8)
        before = window.screen(box) * 0
        while not is_like(now := window.screen(box), before, 0):  # samples gather at rest
            before = now
            time.sleep(8)
        window.quit()
    Image.fromarray(now).save(ROOT / "docs/images/window.jpg", quality=88, subsampling=0)


if __name__ == "__main__":
    main()
