"""Whole shots, as whole processes: EXRs to JPEGs against the peers, and a late frame range.

    python -m tests.benchmarks.conversion [--rounds 5] [--cpu] [--only peers|ffmpeg|range|tonemap]

Needs ffmpeg with zscale and libplacebo, and a Vulkan driver (Debian: ffmpeg mesa-vulkan-drivers).
A peer that cannot run is reported and left out. Exits with status 1 if a target is missed.
"""

import argparse
import compileall
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import OpenEXR

import viewer
from tests.benchmarks.timing import interleaved_medians_s
from viewer.formats.encoding.description import PRIMARIES

ROOT = Path(__file__).parents[2]
FRAMES, PAN_PX = 48, 4
SHOTS = {
    "ZIP, RGB": ("RGB", {"compression": OpenEXR.ZIP_COMPRESSION}),
    "uncompressed, RGBA": ("RGBA", {"compression": OpenEXR.NO_COMPRESSION}),
    "ZIP, RGB, ACEScg": (
        "RGB",
        {"compression": OpenEXR.ZIP_COMPRESSION, "chromaticities": tuple(PRIMARIES["ap1"])},
    ),
}
# All write 4:4:4 JPEGs of high quality. The peers take every file as Rec.709.
LINEAR_INPUT = "setparams=color_primaries=bt709:color_trc=linear:colorspace=gbr:range=pc"
FFMPEG = ["ffmpeg", "-v", "error", "-y", "-i", "shot.%04d.exr"]
PEERS = {
    "ffmpeg, hable with zscale": [
        *FFMPEG,
        "-vf",
        f"{LINEAR_INPUT},tonemap=hable:desat=0,"
        "zscale=t=iec61966-2-1:m=bt470bg:r=full,format=yuvj444p",
        *("-q:v", "2", "out/%04d.jpg"),
    ],
    "oiiotool, exposure and sRGB": [
        str(Path(sys.executable).with_name("oiiotool")),
        *("--frames", f"1-{FRAMES}", "shot.#.exr", "--ch", "R,G,B", "--mulc", "0.5"),
        *("--colorconvert", "linear", "sRGB", "--attrib", "jpeg:subsampling", "4:4:4"),
        *("--compression", "jpeg:95", "-o", "out/#.jpg"),
    ],
    "libplacebo, hable": [
        *FFMPEG,
        *("-init_hw_device", "vulkan", "-vf"),
        f"{LINEAR_INPUT},hwupload,libplacebo=tonemapping=hable:color_trc=iec61966-2-1"
        ":colorspace=bt470bg:range=pc:format=yuv444p,hwdownload,format=yuv444p",
        *("-q:v", "2", "out/%04d.jpg"),
    ],
}
RENDER = [sys.executable, "-m", "viewer", "render", "shot.####.exr", "-o", "out/####.jpg"]


def run(folder, command):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True, text=True)


def grainy_room(size):
    """Grain makes it compress as a render or a plate does."""
    with viewer.Pipeline(size, {"sampling.count": 1}) as pipeline:
        pipeline.source = "scene:room"
        light = pipeline.read_linear()[..., :3] * pipeline.exposure_gain
    return light * np.random.default_rng(0).normal(1, 0.02, light.shape).astype(np.float32)


def write_shot(folder, room, channels, header, count=FRAMES):
    """It pans and brightens. A shot of more than FRAMES repeats them."""
    (folder / "out").mkdir()
    width = room.shape[1] - PAN_PX * FRAMES
    for index in range(count):
        path = folder / f"shot.{index + 1:04}.exr"
        if index >= FRAMES:
            os.link(folder / f"shot.{index % FRAMES + 1:04}.exr", path)
            continue
        pixels = np.ones((len(room), width, len(channels)), np.float16)
        light = room[:, PAN_PX * index :][:, :width] * 2 ** (index / 24)
        pixels[..., :3] = np.minimum(light, 6e4)
        OpenEXR.File(header | {"type": OpenEXR.scanlineimage}, {channels: pixels}).write(str(path))


def judged(label, ours_s, theirs_s, most=None):
    is_met = most is None or ours_s <= most * theirs_s
    target = "" if most is None else f", at most {most}{'' if is_met else ': MISSED'}"
    print(
        f"{label:58}{ours_s:8.3f} /{theirs_s:8.3f} s = {ours_s / theirs_s:5.2f}{target}", flush=True
    )
    return is_met


def against_peers(medians_s, count=None):
    room = grainy_room((1920 + PAN_PX * FRAMES, 1080))
    for number, (shot, (channels, header)) in enumerate(SHOTS.items()):
        with tempfile.TemporaryDirectory() as folder:
            write_shot(Path(folder), room, channels, header)
            works = {"": partial(run, folder, RENDER)}
            works[""]()
            for name, command in list(PEERS.items())[: 1 if number else count]:
                try:
                    run(folder, command)
                    works[name] = partial(run, folder, command)
                except (OSError, subprocess.CalledProcessError) as error:
                    print(f"{name} cannot run: {getattr(error, 'stderr', error)}")
            ours_s, *others_s = medians_s(list(works.values()), warm_up=0)
        for name, theirs_s in zip(list(works)[1:], others_s, strict=True):
            yield judged(f"{shot}: over {name}", ours_s, theirs_s, 1 if "zscale" in name else None)


def late_range(medians_s):
    with tempfile.TemporaryDirectory() as folder:
        room = grainy_room((480 + PAN_PX * FRAMES, 270))
        write_shot(Path(folder), room, *SHOTS["ZIP, RGB"], count=3000)
        ranges = ("2901-2904", "301-304")
        works = [partial(run, folder, [*RENDER, "--frames", each]) for each in ranges]
        yield judged("--frames {} over {}, at 480x270".format(*ranges), *medians_s(works), 1.5)


def tonemap_in_a_loop(medians_s):
    arrays = [grainy_room((256, 256)) * 2.0**stops for stops in range(8)] * 4
    with viewer.Pipeline((256, 256)) as pipeline:

        def kept(array):
            pipeline.source = array
            return pipeline.read()

        works = [lambda f=f: [*map(f, arrays)] for f in (viewer.tonemap, kept)]
        yield judged("32 calls of tonemap over a kept Pipeline, 256x256", *medians_s(works), 1.3)


def cpu_s():
    return time.process_time() + sum(os.times()[2:4])


def main():
    parts = {"peers": against_peers, "range": late_range, "tonemap": tonemap_in_a_loop}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--cpu", action="store_true", help="CPU time, for a machine that is busy")
    parser.add_argument("--only", choices=[*parts, "ffmpeg"])
    arguments = parser.parse_args()
    compileall.compile_dir(ROOT / "viewer", quiet=1)  # as an installation does
    clock = cpu_s if arguments.cpu else time.perf_counter
    medians_s = partial(interleaved_medians_s, rounds=arguments.rounds, clock=clock)
    named = parts | {"ffmpeg": partial(against_peers, count=1)}
    chosen = [named[arguments.only]] if arguments.only else parts.values()
    met = [each for part in chosen for each in part(medians_s)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
