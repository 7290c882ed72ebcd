"""Frames of the real window while a fitted image is zoomed: 50 megapixels against 2.

    python -m tests.benchmarks.zooming [--rounds 5]

Needs Xvfb. Exits with status 1 if the target is missed.
"""

import argparse
import os
import statistics
import sys
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path

import cv2
import numpy as np

from tests.benchmarks.timing import seconds
from tests.ui.desktop import x_server
from viewer import Pipeline, Settings
from viewer.session.heap import return_freed_memory

SIZES = {"small": (1732, 1155), "large": (8660, 5774)}
MOST_RATIO = 2
STEP, STEPS = 1.02, 15


def write_pictures(folder):
    """One view at both sizes, with grain at the scale of its pixels."""
    with Pipeline((3000, 2000), {"sampling.count": 1}) as pipeline:
        pipeline.source = "scene:room"
        room = pipeline.read_linear()
    for name, size in SIZES.items():
        grain = 1 + 0.2 * np.random.default_rng(0).random((*size[::-1], 1), np.float32)
        np.save(folder / name, cv2.resize(room, size) * grain)


def open_window(stack):
    from viewer.session.library import Library
    from viewer.session.messages import Messages
    from viewer.ui.loop import Loop
    from viewer.ui.window import Window

    return_freed_memory()  # as the command does
    messages = Messages()
    window = stack.enter_context(closing(Window((1280, 800))))
    library = stack.enter_context(closing(Library(Settings(), 24.0, messages.say)))
    loop = stack.enter_context(closing(Loop(window, library, messages, None, whole_pixels=False)))
    window.show()

    def frame_ms():
        window.wait(0)
        return 1000 * seconds(lambda: (loop.frame(), window.ctx.finish()))

    return loop.session, frame_ms


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=5)
    rounds = parser.parse_args().rounds
    times_ms = {name: {"opening": [], "zooming": [], "coming to rest": []} for name in SIZES}
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        write_pictures(folder)
        os.environ["DISPLAY"] = stack.enter_context(x_server("1800x1000"))
        session, frame_ms = open_window(stack)

        def until_rest():
            taken_ms = [frame_ms()]
            while not (session.shown is session.current and session.pipeline.settled):
                taken_ms.append(frame_ms())
            return taken_ms

        for number in range(1 + rounds):  # The first compiles the shaders.
            for name, own in times_ms.items():
                session.open([str(folder / f"{name}.npy")])
                taken = {"opening": until_rest(), "zooming": []}
                view = session.pipeline.view
                for _ in range(STEPS):
                    view.zoom_to(view.zoom * STEP)
                    taken["zooming"].append(frame_ms())
                taken["coming to rest"] = until_rest()
                view.fit()
                for phase in own if number else ():
                    own[phase] += taken[phase]
    for name, own in times_ms.items():
        for phase, taken_ms in own.items():
            median_ms = statistics.median(taken_ms)
            print(f"{name:6}{phase:8} median {median_ms:6.1f} ms, longest {max(taken_ms):6.1f} ms")
    small_ms, large_ms = (statistics.median(own["zooming"]) for own in times_ms.values())
    print(f"zooming, large over small: {large_ms / small_ms:.2f}, at most {MOST_RATIO}")
    return 0 if large_ms <= MOST_RATIO * small_ms else 1


if __name__ == "__main__":
    sys.exit(main())
