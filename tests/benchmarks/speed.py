"""Whole frames against the blit and against peers, at 1920x1080.

    python -m tests.benchmarks.speed [--rounds 15]

Each driver's path is timed in a process of its own. Exits with status 1 if a target is missed.
Memory is read from /proc, so this needs Linux.
"""

import argparse
import multiprocessing
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from tests.drivers import DRIVERS
from tests.references import pfstmo
from viewer import Pipeline
from viewer.diagnostics.benchmark import FULL_HD, TINY, Bench, Work, against
from viewer.gpu.device import Device

OPENCV = {
    "gamma": cv2.createTonemap,
    "Drago": cv2.createTonemapDrago,
    "Reinhard": cv2.createTonemapReinhard,
    "Mantiuk": cv2.createTonemapMantiuk,
}
A_TENTH = (608, 341)
MOST_BLITS = {"plain": (2.5, 7.5), "gpu": (4.5, 18), "mac": (7, 22)}
"""At 1:1, and from 4K."""


def judged(label, timing, most):
    """Prints a row, and returns whether its target is met."""
    met = timing.ratio <= most
    figures = f"{timing.ms:8.2f} /{timing.unit_ms:8.2f} = {timing.ratio:6.3f}"
    print(f"{label:52}{figures}, at most {most:.3g}{'' if met else ': MISSED'}", flush=True)
    return met


def with_opencv(name, rgb):
    return cv2.convertScaleAbs(OPENCV[name](2.2).process(rgb), alpha=255)


def with_pillow_and_opencv(planes):
    reduced = [np.asarray(plane.resize(FULL_HD, Image.Resampling.BICUBIC)) for plane in planes]
    return with_opencv("Reinhard", cv2.merge(reduced))


def times_on_path(bench, rounds, path):
    timed = partial(against, bench.blit, rounds=rounds, finish=bench.device.ctx.finish)
    for reduction, label in ((1, "1:1"), (2, "3840x2160 to 1920x1080")):
        with bench.frames(FULL_HD, reduction) as frame:
            yield f"{label}, in blits", timed(frame), MOST_BLITS[path][reduction - 1]


def times(bench, rounds):
    """Yields each row's label, its timing in ms, and its target."""
    timed, blit = partial(against, rounds=rounds, finish=bench.device.ctx.finish), bench.blit
    rgb = np.ascontiguousarray(bench.picture(FULL_HD)[..., :3])
    with bench.frames(FULL_HD) as frame, bench.frames(A_TENTH) as small:
        for name in OPENCV:
            yield (
                f"1:1 against OpenCV's {name}",
                timed(Work(partial(with_opencv, name, rgb)), frame),
                1,
            )
        yield "1:1 against a tenth of the pixels", timed(small, frame), 11
    with bench.frames(FULL_HD, 2) as frame:
        planes = [Image.fromarray(plane) for plane in cv2.split(bench.picture((3840, 2160)))[:3]]
        peer = Work(partial(with_pillow_and_opencv, planes))
        yield "from 4K, against Pillow and OpenCV's Reinhard", timed(peer, frame), 1 / 2
    with bench.frames(FULL_HD, 1, {"tone.local": "regions"}) as frame:
        yield "1:1 with regions, in blits", timed(blit, frame), 9
    with bench.frames(FULL_HD, 1, {"tone.local": "durand"}) as frame:
        yield "1:1 with durand, in blits", timed(blit, frame), 9
        if pfstmo.is_installed():
            with tempfile.TemporaryDirectory() as folder:
                peer = Work(partial(pfstmo.mapped, pfstmo.stream(rgb, Path(folder)), "durand02"))
            yield "  against pfstmo_durand02", timed(peer, frame, rounds=3), 1 / 30
    for label, reduction, most in (("1:1", 1, 0.2), ("both loops", 2, 0.3)):
        with bench.frames(TINY, reduction) as frame:
            yield f"the host's work, {label}, in blits", timed(blit, frame), most
            yield "  with a picture that holds still", timed(blit, Work(frame.run)), most
    with bench.scene_frames("scene:room", {}) as frame:
        yield "scene:room, in blits", timed(blit, frame), 45


def resident_mb(field):
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024


def peak_mb(size):
    """What a reduced picture adds to a process that has drawn a tiny one."""
    random = np.random.default_rng(0)
    with Pipeline(TINY) as pipeline:
        for pipeline.size in (TINY, size):
            before_mb = resident_mb("VmRSS")
            width, height = pipeline.size
            pipeline.source = random.random((2 * height, 2 * width, 4), np.float32)
            pipeline.read()
        return resident_mb("VmHWM") - before_mb


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=15)
    parser.add_argument("--path", choices=MOST_BLITS, help=argparse.SUPPRESS)
    arguments, device = parser.parse_args(), Device()
    with device.active():
        if path := arguments.path:
            print(f"{device.driver.renderer}, {device.driver.path}", flush=True)
            met = [judged(*row) for row in times_on_path(Bench(device), arguments.rounds, path)]
            return 0 if all(met) else 1
        met = [judged(*row) for row in times(Bench(device), arguments.rounds)]
    for path in MOST_BLITS:
        command = [sys.executable, "-m", __spec__.name, *sys.argv[1:], "--path", path]
        met.append(subprocess.call(command, env=os.environ | DRIVERS.get(path, {})) == 0)
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        large_mb, small_mb = pool.map(peak_mb, (FULL_HD, A_TENTH), 1)
    ratio = large_mb / small_mb
    print(f"memory for ten times the pixels: {large_mb:.0f} / {small_mb:.0f} MB = {ratio:.1f}")
    return 0 if all(met) and ratio <= 11 else 1


if __name__ == "__main__":
    sys.exit(main())
