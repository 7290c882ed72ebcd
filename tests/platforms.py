"""The slower checks of what users run: other drivers, Wayland, HDR, a 10-bit screen, and Wine.

    python -m tests.platforms

It needs Debian's mesa-vulkan-drivers, weston, wine and wine64, and micromamba. The first run
fetches a newer Weston, a newer Mesa and Python for Windows into the user's cache folder, or into
$SCANOUT_TEST_CACHE. Exits with status 1 if a check fails.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import viewer
from tests.conftest import CORPUS
from tests.drivers import DRIVERS
from tests.fetched import current_mesa

MOST_MEAN_CODES = 0.5
SIZE = 800, 450
PICTURES = {
    "room": ("scene:room", {}),
    "night": ("scene:night", {"sampling.pattern": "jitter"}),
    "star, radial": ("chart:star", {"filter.form": "radial"}),
    "Desk": ("Desk.exr", {}),
    "Desk, detail": ("Desk.exr", viewer.load_preset("detail")),
    "MtTamWest, regions": ("MtTamWest.exr", {"tone.local": "regions"}),
    "rings and NaN": ("BrightRingsNanInf.exr", {"tone.operator": "agx"}),
    "Blender's scene": ("blender_scene.glb", {"scene.ground": True}),
}


def save_pictures(path):
    pictures = {}
    for name, (source, settings) in PICTURES.items():
        if found := source if ":" in source else next(CORPUS.parent.rglob(source), None):
            pictures[name] = viewer.tonemap(found, settings, size=SIZE)
    np.savez(path, **pictures)


def succeeds(*arguments, driver=None):
    environment = os.environ | (driver or {}) | {"CI": "true"}  # so that nothing skips
    command = [sys.executable, "-m", *arguments]
    return subprocess.call(command, env=environment, cwd=Path(__file__).parents[1]) == 0


def give_one_picture(folder, drivers):
    for name, driver in {"plain": {}, **drivers}.items():
        if not succeeds("tests.platforms", str(folder / name), driver=driver):
            return False
    worst = 0
    with np.load(folder / "plain.npz") as plain:
        print(f"{'mean difference, in code values':34}", *(f"{driver:>9}" for driver in drivers))
        for name, wanted in plain.items():
            means = [
                np.abs(np.load(folder / f"{driver}.npz")[name] - wanted.astype(int)).mean()
                for driver in drivers
            ]
            print(f"{name:34}", *(f"{mean:9.3f}" for mean in means), flush=True)
            worst = max(worst, *means)
    return worst <= MOST_MEAN_CODES


def main():
    drivers = DRIVERS | {"new Mesa": current_mesa()}
    with tempfile.TemporaryDirectory() as folder:
        passed = {"one picture on every path": give_one_picture(Path(folder), drivers)}
    for title, name in (("Zink", "zink"), ("a current Mesa", "new Mesa")):
        words = "pytest", "-q", "-m", "every_driver"
        passed[f"each pass on {title}"] = succeeds(*words, driver=drivers[name])
    passed["Wayland, HDR, 10 bits and Wine"] = succeeds("pytest", "-q", "-m", "slow_platform")
    for name, has_passed in passed.items():
        print(f"{'ok' if has_passed else 'FAILED':8}{name}")
    return 0 if all(passed.values()) else 1


if __name__ == "__main__":
    sys.exit(save_pictures(sys.argv[1]) if sys.argv[1:] else main())
