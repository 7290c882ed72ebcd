"""Photometry against Radiance, on rooms that rpict renders; and what the eye's passes cost.

    python -m tests.benchmarks.light [--seed 1] [--rooms 8] [--times]

Exits with status 1 if a target is missed.
"""

import argparse
import os
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pyradiance

import viewer
from tests.benchmarks.timing import interleaved_medians_s
from tests.references import radiance

SKY = """skyfunc glow sky 0 0 4 .95 1 1.15 0  sky source above 0 0 4 0 0 1 180
skyfunc glow ground 0 0 4 1 1 .7 0  ground source below 0 0 4 0 0 -1 180"""
QUALITY = "-x 400 -y 400 -ab 1 -ad 256 -as 0 -aa .25 -ar 32"


def room(random):
    """4 by 6 metres, with a window to the south and a few coloured balls."""
    left, right = random.uniform(0.2, 1.4), random.uniform(2.6, 3.8)
    quads = [
        [(0, 0, z), (4, 0, z), (4, 6, z), (0, 6, z)] for z in (0, 3)
    ] + [
        [(*a, low), (*b, low), (*b, high), (*a, high)]
        for a, b, low, high in [
            *(((0, 0), (0, 6), 0, 3), ((4, 0), (4, 6), 0, 3), ((0, 6), (4, 6), 0, 3)),
            *(((0, 0), (left, 0), 0, 3), ((right, 0), (4, 0), 0, 3)),
            *(((left, 0), (right, 0), 0, 0.9), ((left, 0), (right, 0), 2.5, 3)),
        ]
    ]  # fmt: skip
    lines = []
    for corners in quads:
        colour = random.uniform(0.25, 0.65) * random.uniform(0.8, 1.2, 3)
        lines += [f"void plastic m 0 0 5 {words(colour)} 0 0  m polygon p 0 0 12 {words(corners)}"]
    for _ in range(4):
        colour, place = random.uniform(0.05, 0.8, 3), random.uniform((0.5, 0.5, 0.3), (3.5, 2, 1))
        lines += [
            f"void plastic m 0 0 5 {words(colour)} .03 .1  m sphere s 0 0 4 {words(place)} .3"
        ]
    return "\n".join(lines)


def words(numbers):
    return " ".join(f"{number:.4g}" for number in np.ravel(numbers))


def lighting(random, is_day):
    if is_day:
        when = (
            random.integers(1, 13),
            21,
            random.uniform(9.5, 15),
            random.choice(["+s", "+i", "-c"]),
        )
        return radiance.run("gensky", *when).decode() + SKY
    colour = 10 ** random.uniform(-0.5, 2.5) * np.array([1, 0.8, 0.55])
    place = random.uniform((0.5, 0.5, 1.6), (3.5, 2, 2.6))
    return f"void light l 0 0 3 {words(colour)}  l sphere lamp 0 0 4 {words(place)} .08"


def rendered(folder, random, is_day, view):
    (folder / "room.rad").write_text(f"{lighting(random, is_day)}\n{room(random)}\n")
    (folder / "room.oct").write_bytes(radiance.run("oconv", folder / "room.rad"))
    eye = (
        f"-vp {random.uniform(1, 3)} {random.uniform(2.8, 5)} 1.2 -vd {random.normal(0, 0.3)} -1 0"
    )
    picture = radiance.run("rpict", *f"{view} {eye} {QUALITY}".split(), folder / "room.oct")
    (folder / "room.hdr").write_bytes(picture)
    return folder / "room.hdr"


def accuracy(seed, rooms):
    """Yields each row's label, its errors, and its target."""
    random, eye = np.random.default_rng(seed), viewer.load_preset("eye")
    os.environ["RAYPATH"] = str(Path(pyradiance.__file__).parent / "lib")
    with tempfile.TemporaryDirectory() as folder:
        render = partial(rendered, Path(folder), random)
        for time in ("day", "night"):
            errors = []
            for _ in range(rooms):
                path = render(time == "day", "-vtv -vh 75 -vv 55")
                errors.append(np.abs(viewer.tonemap(path, eye) - radiance.pcond(path, "-h")).mean())
            yield f"--preset eye against pcond -h, by {time}: codes", errors, 5
        percents, differences = [], []
        for kind in "ahs" * rooms:
            path = render(True, f"-vt{kind} -vh 180 -vv 180")
            found, (lux, dgp) = viewer.glare(path), radiance.evalglare(path)
            percents.append(100 * abs(found["illuminance_lux"] / lux - 1))
            differences.append(abs(found["dgp"] - dgp))
        yield "illuminance against evalglare: %", percents, 2
        yield "DGP against evalglare", differences, 0.01


def print_times():
    picture = np.random.default_rng(0).lognormal(-3, 2, (1080, 1920, 3)).astype(np.float32)
    looks = {
        "auto": {},
        "auto, with eye.veil": {"eye.veil": True},
        "eye": viewer.load_preset("eye"),
    }
    for name, settings in looks.items():
        with viewer.Pipeline((1920, 1080), settings) as pipeline:
            with pipeline.device.active():
                texture = pipeline.ctx.texture((1920, 1080), 3, picture, dtype="f4")
            pipeline.source = texture

            def frame(pipeline=pipeline):
                pipeline.draw(1 / 60)
                with pipeline.device.active():
                    pipeline.ctx.finish()

            (time_s,) = interleaved_medians_s([frame], 15, warm_up=3)
        print(f"a changing frame of 1920x1080, {name}: {1000 * time_s:.0f} ms")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--rooms", type=int, default=8)
    parser.add_argument("--times", action="store_true", help="only the times")
    arguments, is_met = parser.parse_args(), True
    if arguments.times:
        print_times()
        return 0
    for label, errors, target in accuracy(arguments.seed, arguments.rooms):
        print(f"{label}: mean {np.mean(errors):.2g}, worst {max(errors):.2g} (target {target})")
        is_met &= max(errors) <= target
    return int(not is_met)


if __name__ == "__main__":
    sys.exit(main())
