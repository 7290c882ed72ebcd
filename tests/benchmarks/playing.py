"""A 1080p shot from memory, as fast as it goes, against mpv drawing at the same size.

    python -m tests.benchmarks.playing [--rounds 3] [--cpu]

Needs Xvfb and mpv. mpv gets the same light as raw 16-bit PQ, which it need not decode. It measures
each frame's peak and tone maps it. Exits with status 1 if the target is missed.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from tests.benchmarks.comparing import FRAMES, write_shots
from tests.benchmarks.conversion import cpu_s, judged
from tests.benchmarks.zooming import open_window
from tests.ui.desktop import x_server
from viewer.formats import read_image
from viewer.formats.encoding.transfer import PQ

LOOPS = 6
MPV = [
    *("mpv", "--no-config", "--really-quiet", "--vo=gpu", "--gpu-sw", "--gpu-context=x11egl"),
    *("--untimed", "--framedrop=no", "--opengl-swapinterval=0", "--no-osc", "--no-audio"),
    *("--no-keepaspect-window", "--hdr-compute-peak=yes"),
    *("--demuxer=rawvideo", "--demuxer-rawvideo-w=1920", "--demuxer-rawvideo-h=1080"),
    *("--demuxer-rawvideo-mp-format=rgba64", "--target-trc=srgb"),
    "--vf=format=gamma=pq:primaries=bt.709:sig-peak=49",
]
FILTERS = {
    "mpv, with Mitchell's filter as ours": ["--dscale=mitchell", "--correct-downscaling"],
    "mpv, bilinear": ["--dscale=bilinear", "--correct-downscaling=no"],
}


def write_raw(folder):
    with (folder / "shot.raw").open("wb") as file:
        for number in range(FRAMES):
            light = read_image(folder / f"noisy.{number}.exr").pixels.astype(np.float32)
            signal = np.dstack([PQ.signal_from(light).clip(0, 1), np.ones(light.shape[:2])])
            file.write(np.rint(signal * 65535).astype("<u2").tobytes())


def mpv_frame_s(folder, size, flags, clock):
    """A long run less a short one, so that starting does not count."""
    command = [*MPV, *flags, "--geometry={}x{}".format(*size), folder / "shot.raw"]

    def run_s(repeats):
        start_s = clock()
        subprocess.run([*command, f"--loop-file={repeats}"], check=True)
        return clock() - start_s

    return (run_s(LOOPS) - run_s(0)) / (LOOPS * FRAMES)


def our_frame_s(session, frame, clock):
    (entry,) = session.library.entries
    while not (entry.player and len(entry.player.cached) == FRAMES):
        frame()
    entry.player.play()
    for _ in range(FRAMES):
        frame()
    start_s, last, shown = clock(), session.pipeline.source, 0
    while shown < LOOPS * FRAMES:
        frame()
        shown, last = shown + (session.pipeline.source is not last), session.pipeline.source
    return (clock() - start_s) / shown


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--cpu", action="store_true", help="CPU time, for a machine that is busy")
    arguments = parser.parse_args()
    clock = cpu_s if arguments.cpu else time.perf_counter
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        write_shots(folder)
        write_raw(folder)
        os.environ["DISPLAY"] = stack.enter_context(x_server("1800x1000"))
        session, frame = open_window(stack)
        session.state.fps = 997.0  # Each frame of the window has a new frame of the shot.
        session.state.layout.shows_panels = session.state.layout.shows_browser = False
        session.open([str(folder / "noisy.#.exr")])
        rounds = [
            [our_frame_s(session, frame, clock)]
            + [mpv_frame_s(folder, session.size, flags, clock) for flags in FILTERS.values()]
            for _ in range(1 + arguments.rounds)  # The first compiles the shaders.
        ]
    ours_s, *others_s = map(statistics.median, zip(*rounds[1:], strict=True))
    met = [
        judged(f"a frame, over {name}", ours_s, theirs_s, most)
        for name, theirs_s, most in zip(FILTERS, others_s, (1, None), strict=True)
    ]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
