"""Resident memory of the real window under ordinary keys at random, for as long as is asked.

Twelve small files in a 640×420 window are all closed and opened again after every 60 keys.
"""

import argparse
import os
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.tone.pictures import interior
from tests.ui.desktop import Window, x_server
from viewer.formats import write_image

KEYS = [
    *"entlkbmprfcvhoxg0123456789",
    *(f"shift+{key}" for key in (*"etlbvxg12", "Right")),
    *("plus", "minus", "Up", "Down", "Left", "Right", "space", "ctrl+z"),
]
KEYS_A_ROUND = 60
MODEL = "v -1 0 -1\nv 1 0 -1\nv 0 0 1\nv 0 1.5 0\nf 1 2 3\nf 1 4 2\nf 2 4 3\nf 3 4 1\n"


def write_inputs(folder):
    (folder / "peak.obj").write_text(MODEL)
    for frame in range(8):
        write_image(folder / f"shot.{frame}.exr", np.float32(interior(240, 160) * (1 + frame)))
    names = ["peak.obj", "shot.#.exr"]
    for index, suffix in enumerate(["exr", "hdr", "pfm", "png", "jpg"] * 2):
        light = np.float32(np.roll(interior(320, 200 + 40 * (index % 2)), 30 * index, axis=1))
        pixels = np.uint8(255 * light / (1 + light)) if suffix in ("png", "jpg") else light
        write_image(folder / f"{index}.{suffix}", pixels)
        names.append(f"{index}.{suffix}")
    return [folder / name for name in names]


def resident_mb(window):
    pages = int(Path(f"/proc/{window.process.pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 2**20


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=120)
    minutes, random = parser.parse_args().minutes, np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as name, x_server() as display:
        folder, readings = Path(name), []
        homes = {f"XDG_{kind}_HOME": name for kind in ("CONFIG", "STATE", "CACHE")}
        files = write_inputs(folder)
        window = Window(display, folder, "-m", "viewer", *files, "--size", "640x420", **homes)
        window.await_window()
        time.sleep(10)
        print(f"at the start: {resident_mb(window):.0f} MB", flush=True)
        started_s = time.monotonic()
        while (passed := (time.monotonic() - started_s) / 60) < minutes:
            for count, key in enumerate(random.choice(KEYS, KEYS_A_ROUND), 1):
                window.press(key)
                time.sleep(0.2)
                readings.append((passed, resident_mb(window)))
                if count % 10 == 0:  # so that the keys never run far ahead of the window
                    window.screenshot()[1].unlink()
            print(f"{passed:5.1f} min: {readings[-1][1]:.0f} MB", flush=True)
            window.press("ctrl+shift+w")
            window.drop(*files)
        window.press("ctrl+shift+w")
        time.sleep(25)
        closed = resident_mb(window)
        window.quit()
    at, held = np.array(readings).T
    halves = [held[(at >= minutes / 2) == is_second] for is_second in (False, True)]
    for title, half in zip(("first", "second"), halves, strict=True):
        print(f"{title} half: mean {half.mean():.0f} MB, most {half.max():.0f} MB")
    print(f"with everything closed: {closed:.0f} MB")


if __name__ == "__main__":
    main()
