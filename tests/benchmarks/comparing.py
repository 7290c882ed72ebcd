"""`compare` against flip-evaluator, and an error view against the plain shot, at 1920x1080.

    python -m tests.benchmarks.comparing [--rounds 3] [--cpu] [--only scores|playing]

Playing needs Xvfb. Exits with status 1 if a target is missed.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import flip_evaluator
import numpy as np
import OpenEXR

from tests.benchmarks.timing import interleaved_medians_s
from tests.benchmarks.zooming import open_window
from tests.ui.desktop import x_server
from viewer import Pipeline
from viewer.formats import read_image

FRAMES = 12
MOST_SHARE_OF_TIME, MOST_DIFFERENCE, LEAST_SHARE_OF_RATE = 0.4, 0.002, 0.7


def write_shots(folder):
    """The room, panned, as half floats: clean, and with a path tracer's noise."""
    with Pipeline((1920, 1080), {"sampling.count": 1}) as pipeline:
        pipeline.source = "scene:room"
        room = (pipeline.read_linear() * pipeline.exposure_gain).clip(0, 1e4)
    grain = np.random.default_rng(0).gamma(25, 1 / 25, room.shape)
    for name, light in (("clean", room), ("noisy", room * grain)):
        for number in range(FRAMES):
            pixels = np.roll(light.astype(np.float16), 4 * number, axis=1)
            with OpenEXR.File({"compression": OpenEXR.ZIP_COMPRESSION}, {"RGB": pixels}) as file:
                file.write(str(folder / f"{name}.{number}.exr"))


def scores(folder, rounds, clock):
    names, means = [str(folder / f"{name}.0.exr") for name in ("noisy", "clean")], {}
    image, reference = (read_image(name).pixels.astype(np.float32) for name in names)

    def ours():
        printed = subprocess.check_output(
            [sys.executable, "-m", "viewer", "compare", *names, "--json"]
        )
        means["ours"] = json.loads(printed)["scores"]["flip"]

    def theirs():
        means["theirs"] = flip_evaluator.evaluate(reference, image, "HDR", applyMagma=False)[1]

    ours_s, theirs_s = interleaved_medians_s([ours, theirs], rounds, 0, clock)
    difference = abs(means["ours"] - means["theirs"])
    print(f"the whole command {ours_s:.2f} s, flip-evaluator's one call {theirs_s:.2f} s")
    print(f"{ours_s / theirs_s:.2f} of its time; the means differ by {difference:.1e}")
    return ours_s / theirs_s <= MOST_SHARE_OF_TIME and difference <= MOST_DIFFERENCE


def playing(folder, rounds, clock):
    """As fast as it goes, from memory, in a window of 1280x800."""
    with ExitStack() as stack:
        os.environ["DISPLAY"] = stack.enter_context(x_server("1800x1000"))
        session, frame = open_window(stack)
        session.state.fps = 997.0  # Each frame of the window has a new frame of the shot.
        session.open([str(folder / f"{name}.#.exr") for name in ("noisy", "clean")])
        noisy, clean = session.library.entries

        def rate(reference):
            session.choose_reference(reference)
            session.state.comparison = "ae"
            entries = [each for each in (noisy, reference) if each]
            while not all(each.player and len(each.player.cached) == FRAMES for each in entries):
                frame()
            noisy.player.play()
            for _ in range(FRAMES):
                frame()
            start_s, start = clock(), session.pipeline.source
            shown = 0
            for _ in range(4 * FRAMES):
                frame()
                shown, start = (
                    shown + (session.pipeline.source is not start),
                    session.pipeline.source,
                )
            assert bool(session.slot.derived) == bool(reference)
            return shown / (clock() - start_s)

        rates = [(rate(None), rate(clean)) for _ in range(rounds)]
    plain, errors = map(statistics.median, zip(*rates, strict=True))
    print(
        f"plain {plain:.1f} frames a second, the heat map {errors:.1f}: {errors / plain:.2f} of it"
    )
    return errors / plain >= LEAST_SHARE_OF_RATE


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--cpu", action="store_true", help="by processor time, on a busy machine")
    parser.add_argument("--only", choices=("scores", "playing"))
    arguments = parser.parse_args()
    clock = (lambda: sum(os.times()[:4])) if arguments.cpu else time.perf_counter
    with tempfile.TemporaryDirectory() as folder:
        write_shots(Path(folder))
        parts = [part for part in (scores, playing) if arguments.only in (None, part.__name__)]
        met = [part(Path(folder), arguments.rounds, clock) for part in parts]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
