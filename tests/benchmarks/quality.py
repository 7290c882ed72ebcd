"""Tone mapping: the default picture of photographs, how steady it is, and local times.

    python -m tests.benchmarks.quality [--finished FILE...] [--wide FILE...] [--peers] [--times]
                                       [--sheet FILE.png]

Without files it takes those of ../shared, on most of which the constants were chosen.
Exits with status 1 if a target is missed.
"""

import argparse
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

import viewer
from tests.benchmarks.timing import interleaved_medians_s
from tests.conftest import CORPUS
from tests.references import pfstmo
from tests.references.tmqi import tmqi
from tests.tone.changes import CHANGES, light_of, moved_codes
from tests.tone.pictures import WIDE_RANGE, encode, finished, oklab_distance
from tools.contact_sheet import sheet_of

METHODS = {
    "auto": {},
    "detail": viewer.load_preset("detail"),
    "equalise": {"tone.operator": "equalise"},
}
TMQI_FLOORS = {"auto": (0.87, 0.87), "detail": (0.91, 0.89)}
"""Mean quality and mean structural fidelity."""
MOST_MEAN_DISTANCE, MOST_DISTANCE = 3.5, 10
MOST_MOVED_CODES, MOST_NOISY_CODES = (1.5, 6), (4, 12)
"""The mean and the worst."""
YEE_TIME_TARGET = 0.3
PFSTMO = (
    *("drago03", "durand02", "fattal02", "ferradans11", "mai11"),
    *("mantiuk06", "mantiuk08", "pattanaik00", "reinhard02", "reinhard05"),
)


def rgb(path):
    return viewer.load(path).pixels[..., :3] * np.ones(3, np.float32)


def score_finished(paths):
    """Made linear, multiplied by any factor and given as float, against the original."""
    rows, random = [], np.random.default_rng(0)
    for path in paths:
        with Image.open(path) as file:
            original = finished(file.convert("RGB"))
        scaled = original * np.float32(10 ** random.uniform(-5, 5))
        shown = (finished(viewer.tonemap(scaled, METHODS[name])) for name in ("auto", "equalise"))
        rows.append([oklab_distance(each, original) for each in shown])
        print("{:24} auto {:5.1f}  equalise {:5.1f}".format(path.name, *rows[-1]), flush=True)
    means, worst = np.mean(rows, axis=0), np.max(rows, axis=0)
    print("mean {:.1f} and {:.1f}; worst {:.1f} and {:.1f}\n".format(*means, *worst))
    return ["finished photographs"] * bool(
        means[0] > MOST_MEAN_DISTANCE or worst[0] > MOST_DISTANCE
    )


def score_wide(paths):
    scores = {method: [] for method in METHODS}
    for path in paths:
        world = rgb(path)
        for method, settings in METHODS.items():
            scores[method].append(tmqi(world, viewer.tonemap(world, settings))[:2])
        print(row(path.name, {method: found[-1] for method, found in scores.items()}), flush=True)
    means = {method: np.mean(found, axis=0) for method, found in scores.items()}
    print(row("mean", means), end="\n\n")
    return [method for method, floor in TMQI_FLOORS.items() if not (means[method] >= floor).all()]


def score_steadiness(paths):
    """The original's mean change in code values, under the curve of a changed copy."""
    with viewer.Pipeline((1, 1)) as pipeline:
        moved = np.array([[*moved_codes(pipeline, light_of(path)).values()] for path in paths])
    missed = []
    for name, found in zip(CHANGES, moved.T, strict=True):
        print(f"{name:24} mean {found.mean():.1f}, worst {found.max():.1f}")
        limits = MOST_NOISY_CODES if name == "noise" else MOST_MOVED_CODES
        missed += [name] * bool(found.mean() > limits[0] or found.max() > limits[1])
    return missed


def row(name, scores):
    return f"{name:24}" + "".join(f"{m:>9} Q {q:.3f} S {s:.3f}" for m, (q, s) in scores.items())


def score_peers(paths, folder):
    """Some peers write linear light and some code values, so each gets its better reading."""
    peers = {
        f"OpenCV {name}": lambda pixels, name=name: getattr(cv2, f"createTonemap{name}")().process(
            pixels[..., ::-1].copy()
        )[..., ::-1]
        for name in ("Drago", "Mantiuk", "Reinhard")
    }
    if pfstmo.is_installed():
        peers |= {f"pfstmo_{n}": partial(pfstmo.run, folder=folder, operator=n) for n in PFSTMO}
    worlds = list(map(rgb, paths))
    for name, peer in peers.items():
        try:
            results = [np.nan_to_num(peer(np.maximum(w, 1e-6))).clip(0, 1) for w in worlds]
        except subprocess.CalledProcessError as error:
            print(f"{name:24} failed with status {error.returncode}")
            continue
        readings = [
            [tmqi(w, np.rint(255 * coded(r)))[:2] for w, r in zip(worlds, results, strict=True)]
            for coded in (encode, np.asarray)
        ]
        means = np.nan_to_num(readings).mean(axis=1)
        print(row(name, {"mean": means[means[:, 0].argmax()]}), flush=True)
    print()


def time_local_methods(folder, rounds):
    """Whole frames of Desk: upload, meter, make the adaptation map, scan out and read back."""
    path = next(CORPUS.rglob("Desk.exr"))
    desk = viewer.load(path)
    with viewer.Pipeline(desk.display_size) as pipeline:
        pipeline.source = desk

        def frame(method, **more):
            pipeline.settings = {"tone.local": method, "local": more}
            pipeline.feed(desk)
            pipeline.draw(1 / 60)
            pipeline.read()

        sigmas = (0.5, 2, 8, 25)
        works = [partial(frame, "durand", spatial_sigma=percent) for percent in sigmas]
        for percent, time_s in zip(sigmas, interleaved_medians_s(works, rounds), strict=True):
            print(f"durand, sigma {percent:4}%: {1000 * time_s:.0f} ms")
        yee = partial(frame, "yee")
        yee_s, lcis_s = interleaved_medians_s([yee, partial(frame, "lcis")], 3, warm_up=0)
        print(
            f"yee, 16 layers: {yee_s:.2f} s; lcis, 500 steps: {lcis_s:.1f} s; {lcis_s / yee_s:.0f}×"
        )
        if not pfstmo.is_installed():
            print("pfstmo is not installed, so Yee's time is not compared with it")
            return []
        peer = partial(pfstmo.mapped, pfstmo.stream(rgb(path), folder), "durand02")
        ours, theirs = interleaved_medians_s([yee, peer], rounds)
    print(f"yee: {ours:.2f} s; pfstmo_durand02 {theirs:.2f} s; {ours / theirs:.2f}×")
    return ["Yee's time"] * (ours / theirs > YEE_TIME_TARGET)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--finished", nargs="+", type=Path, help="8-bit photographs")
    parser.add_argument("--wide", nargs="+", type=Path, help="HDR photographs, but no nights")
    parser.add_argument("--peers", action="store_true", help="score pfstmo and OpenCV too (slow)")
    parser.add_argument("--times", action="store_true", help="time the local methods (slow)")
    parser.add_argument("--sheet", type=Path, help="write a contact sheet of the wide ones here")
    parser.add_argument("--rounds", type=int, default=7, help="of each timing")
    options, samples = parser.parse_args(), CORPUS.parent / "samples"
    if not CORPUS.is_dir():
        sys.exit("the public test files in ../shared/corpus are absent")
    wide = options.wide or [next(CORPUS.rglob(name)) for name in WIDE_RANGE]
    ordinary = [*sorted(samples.glob("kodak/*.png")), *samples.glob("nasa/*.jpg")]
    missed = score_finished(options.finished or ordinary) + score_wide(wide)
    missed += score_steadiness([*(options.finished or ordinary), *wide])
    if options.sheet:
        sheet_of(wide).save(options.sheet)
    with tempfile.TemporaryDirectory() as folder:
        if options.peers:
            score_peers(wide, Path(folder))
        if options.times:
            missed += time_local_methods(Path(folder), options.rounds)
    print(f"missed: {', '.join(missed)}" if missed else "no target is missed")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
