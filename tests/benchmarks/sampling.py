"""The resolve's speed, and what samples cost, as ratios of work that is done in turn.

    python -m tests.benchmarks.sampling [--rounds 15] [--cpu] [--only image]

Exits with status 1 if a target is missed.
"""

import argparse
import sys
import time

import numpy as np

import viewer

FRAME = (1920, 1080)
WARM_UP_ROUNDS = 3
DT_S = 1 / 60


def blit(pipeline):
    device = pipeline.device
    with device.active():
        frame = device.texture(FRAME, data=np.full((*FRAME[::-1], 4), 0.5, "f4"))
        target = device.target(None, FRAME, dtype="f1")
    return pipeline, lambda: device.draw(device.program("blit.frag"), target, frame=frame)


def changing_texture(pipeline):
    """Twelve stops of smooth light with grain, and a sun that keeps the filter loop at work."""
    width, height = (2 * side for side in FRAME)
    y, x = np.ogrid[:height, :width]
    pixels = np.random.default_rng(0).random((height, width, 4), "f4") / 2 + 0.75
    pixels *= np.exp2(3 * np.sin(x / 300) + 3 * np.cos(y / 200)).astype("f4")[..., None]
    pixels[np.hypot(x - 900, y - 1500) < 40] = 1e5
    pixels[..., 3] = 1
    with pipeline.device.active():
        pipeline.source = pipeline.device.texture((width, height), data=pixels)
    return pipeline, lambda: pipeline.draw(DT_S)


def turning_scene(pipeline, name, settings):
    pipeline.settings, pipeline.source = settings, name

    def frame():
        pipeline.camera.orbit(0.1, 0)
        pipeline.draw(DT_S)

    return pipeline, frame


def times_s(sides, rounds, clock):
    """One row a round and one column a side, each timed until the GPU has finished."""
    rows = np.empty((WARM_UP_ROUNDS + rounds, len(sides)))
    for row in rows:
        for column, (pipeline, work) in enumerate(sides):
            with pipeline.device.active():
                start = clock()
                work()
                pipeline.ctx.finish()
                row[column] = clock() - start
    return rows[WARM_UP_ROUNDS:]


def meets(label, ours_s, unit_s, target):
    ratio = np.median(ours_s / unit_s)
    print(
        f"{label:50} {1000 * np.median(ours_s):7.1f} ms / {1000 * np.median(unit_s):7.1f} ms"
        f" = {ratio:5.2f}, target {target}"
    )
    return ratio <= target


def image(rounds, clock):
    with viewer.Pipeline(FRAME) as pipeline:
        ours_s, blit_s = times_s([changing_texture(pipeline), blit(pipeline)], rounds, clock).T
        assert pipeline.resolve_stage.loop.softening == 1
    return [meets("3840x2160 to 1920x1080, both loops, in blits", ours_s, blit_s, 11)]


def scene(name, rounds, clock):
    cases = {"sampling.count": 4}, {"sampling.count": 16}, {"fovea.mode": "centre"}
    sides = [turning_scene(viewer.Pipeline(FRAME), name, settings) for settings in cases]
    four_s, sixteen_s, foveated_s = times_s(sides, rounds, clock).T
    for pipeline, _ in sides:
        pipeline.close()
    return [
        meets(f"{name}: 16 samples against 4", sixteen_s, four_s, 4),
        meets(f"{name}: the default fovea against 16 samples", foveated_s, sixteen_s, 0.4),
    ]


def main():
    scenes = ("chart:star", "scene:room")
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=15)
    parser.add_argument("--only", choices=("image", *scenes))
    parser.add_argument(
        "--cpu", action="store_true", help="CPU time, for llvmpipe on a busy machine"
    )
    arguments = parser.parse_args()
    timing = arguments.rounds, time.process_time if arguments.cpu else time.perf_counter
    met = []
    for name in [arguments.only] if arguments.only else ("image", *scenes):
        met += image(*timing) if name == "image" else scene(name, *timing)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
