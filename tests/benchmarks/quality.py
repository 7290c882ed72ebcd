"""Tone mapping: TMQI on the corpus photographs, against peers, and the local methods' times.

    python -m tests.benchmarks.quality [--peers] [--sheet FILE.png] [--rounds 7]

Exits with status 1 if a target is missed.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw

import viewer
from tests.conftest import CORPUS
from tests.references import pfstmo
from tests.references.tmqi import tmqi
from tests.tone.pictures import PHOTOGRAPHS, encode

OTHERS = (
    *("CandleGlass.exr", "Garden.exr", "Flowers.exr", "Rec709.exr"),
    *("StageEnvLatLong.exr", "KernerEnvLatLong.exr"),
)
TARGETS = {"auto": (0.89, 0.87), "detail": (0.92, 0.89)}
"""Mean quality and mean structural fidelity, over PHOTOGRAPHS."""
YEE_TIME_TARGET = 0.3
PFSTMO = (
    *("drago03", "durand02", "fattal02", "ferradans11", "mai11"),
    *("mantiuk06", "mantiuk08", "pattanaik00", "reinhard02", "reinhard05"),
)
TILE_PX = 480, 360


def load(name):
    return viewer.load(next(CORPUS.rglob(name)))


def rgb(image):
    pixels = image.pixels[..., :3].astype(np.float32)
    return np.ascontiguousarray(np.broadcast_to(pixels, (*pixels.shape[:2], 3)))


def score_ours(names, tiles):
    """For each method, its mean quality and fidelity."""
    scores = {method: [] for method in TARGETS}
    for name in names:
        image = load(name)
        for method in TARGETS:
            shown = viewer.tonemap(image, {} if method == "auto" else viewer.load_preset(method))
            scores[method].append(tmqi(rgb(image), shown)[:2])
            tiles.append((f"{name}  {method}  {scores[method][-1][0]:.3f}", shown))
        print(row(name, {method: found[-1] for method, found in scores.items()}), flush=True)
    means = {method: np.mean(found, axis=0) for method, found in scores.items()}
    print(row("mean", means), end="\n\n")
    return means


def row(name, scores):
    return f"{name:24}" + "".join(f"{m:>9} Q {q:.3f} S {s:.3f}" for m, (q, s) in scores.items())


def score_peers(folder):
    """Some peers write linear light and some code values, so each gets its better reading."""
    peers = {
        f"OpenCV {name}": lambda pixels, name=name: getattr(cv2, f"createTonemap{name}")().process(
            pixels[..., ::-1].copy()
        )[..., ::-1]
        for name in ("Drago", "Mantiuk", "Reinhard")
    }
    if pfstmo.is_installed():
        peers |= {f"pfstmo_{n}": partial(pfstmo.run, folder=folder, operator=n) for n in PFSTMO}
    worlds = [rgb(load(name)) for name in PHOTOGRAPHS]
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


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def redraw(pipeline, image):
    """Upload, meter, make the adaptation map, scan out and read back."""
    pipeline.feed(image)
    pipeline.draw(1 / 60)
    pipeline.read()


def time_local_methods(folder, rounds):
    """Yee's time over pfstmo_durand02's, as the median of alternating runs; None without it."""
    desk = load("Desk.exr")
    with viewer.Pipeline(desk.display_size) as pipeline:
        pipeline.source = desk
        frame = partial(redraw, pipeline, desk)
        for percent in (0.5, 2, 8, 25):
            pipeline.settings = {"tone.local": "durand", "local.spatial_sigma": percent}
            least_s = min(seconds(frame) for _ in range(rounds))
            print(f"durand on Desk.exr, sigma {percent:4}%: {1000 * least_s:.0f} ms a frame")
        if not pfstmo.is_installed():
            print("pfstmo is not installed, so Yee's time is not compared")
            return None
        pipeline.settings = {"tone.local": "yee", "yee.layers": 16}
        frame()
        peer = partial(pfstmo.mapped, pfstmo.stream(rgb(desk), folder), "durand02")
        times = [(seconds(frame), seconds(peer)) for _ in range(rounds)]
    ratio = statistics.median(ours / theirs for ours, theirs in times)
    ours, theirs = np.median(times, axis=0)
    print(f"yee on Desk.exr, 16 layers: {ours:.2f} s; pfstmo_durand02 {theirs:.2f} s; {ratio:.2f}×")
    return ratio


def write_sheet(tiles, path):
    width, height = TILE_PX
    sheet = Image.new("RGB", (4 * width, -(-len(tiles) // 4) * height), (40, 40, 40))
    for index, (caption, pixels) in enumerate(tiles):
        tile, x, y = Image.fromarray(pixels), index % 4 * width, index // 4 * height
        tile.thumbnail((width - 4, height - 18), Image.Resampling.LANCZOS)
        sheet.paste(tile, (x, y + 16))
        ImageDraw.Draw(sheet).text((x + 2, y + 2), caption)
    sheet.save(path)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--peers", action="store_true", help="score pfstmo and OpenCV too (slow)")
    parser.add_argument("--sheet", type=Path, help="write a contact sheet here")
    parser.add_argument("--rounds", type=int, default=7, help="of each timing")
    options, tiles = parser.parse_args(), []
    if not CORPUS.is_dir():
        sys.exit("the public test files in ../shared/corpus are absent")
    means = score_ours(PHOTOGRAPHS, tiles)
    score_ours(OTHERS, tiles)
    if options.sheet:
        write_sheet(tiles, options.sheet)
    missed = [method for method, target in TARGETS.items() if not (means[method] >= target).all()]
    with tempfile.TemporaryDirectory() as folder:
        if options.peers:
            score_peers(Path(folder))
        if (time_local_methods(Path(folder), options.rounds) or 0) > YEE_TIME_TARGET:
            missed.append("Yee's time")
    print(f"missed: {', '.join(missed)}" if missed else "no target is missed")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
