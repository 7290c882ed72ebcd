"""Loading large files: time against OpenCV and OpenEXR, peak memory, and the longest GIL stall.

    python -m tests.benchmarks.loading [--size 8192x4096] [--rounds 11] [--only exr]

Exits with status 1 if a target is missed. Memory is read from /proc, so this needs Linux.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import threading
import time
from functools import partial
from pathlib import Path

import cv2
import numpy as np
import OpenEXR
import tifffile

from tests.benchmarks.timing import interleaved_medians_s
from viewer.colour import NAMED_CHROMATICITIES
from viewer.formats import read_image, write_image

RADIANCE_TIME_TARGET = 1.0
EXR_TIME_TARGET = 1.25
MEMORY_TARGET = 3.0
ACES_AP1 = NAMED_CHROMATICITIES["ACES AP1"]

# A fresh process, since a peak never falls. It counts the import of the format's library too.
MEMORY_PROBE = """
import re, sys
from viewer.formats import read_image
def status_kib(field):
    return int(re.search(field + r":\\s*(\\d+)", open("/proc/self/status").read())[1])
before = status_kib("VmRSS")
pixels = read_image(sys.argv[1]).pixels
print((status_kib("VmHWM") - before) * 1024 / pixels.nbytes)
"""


def panorama(width, height):
    """Smooth light over twelve stops, with a camera's grain, which compresses as photographs do."""
    random = np.random.default_rng(0)
    stops = random.uniform(-6, 6, (16, 32, 1)) + random.uniform(-0.5, 0.5, (16, 32, 3))
    pixels = cv2.resize(np.exp2(stops).astype(np.float32), (width, height))
    pixels *= 1 + 0.02 * random.standard_normal(pixels.shape, np.float32)
    return pixels


def write_radiance(compression, path, pixels):
    cv2.imwrite(str(path), pixels[..., ::-1], [cv2.IMWRITE_HDR_COMPRESSION, compression])


def write_exr(compression, dtype, path, pixels, tile_px=0, **header):
    header["compression"] = getattr(OpenEXR, f"{compression}_COMPRESSION")
    if tile_px:
        tiles = OpenEXR.TileDescription()
        tiles.xSize = tiles.ySize = tile_px
        header |= {"type": OpenEXR.tiledimage, "tiles": tiles}
    OpenEXR.File(header, {"RGB": pixels.astype(dtype)}).write(str(path))


def write_layers(path, pixels):
    layers = dict.fromkeys(["RGB", "diffuse", "specular"], pixels.astype(np.float16))
    OpenEXR.File({"compression": OpenEXR.ZIP_COMPRESSION}, layers).write(str(path))


def write_tiff(dtype, path, pixels, **options):
    tifffile.imwrite(path, pixels.astype(dtype), photometric="rgb", **options)


def write_codes(path, pixels):
    lossy = [cv2.IMWRITE_WEBP_QUALITY, 80] if path.suffix == ".webp" else []
    cv2.imwrite(str(path), (255 * pixels / (1 + pixels)).astype(np.uint8)[..., ::-1], lossy)


FILES = {
    "run-length.hdr": partial(write_radiance, cv2.IMWRITE_HDR_COMPRESSION_RLE),
    "flat.hdr": partial(write_radiance, cv2.IMWRITE_HDR_COMPRESSION_NONE),
    "half-zip.exr": partial(write_exr, "ZIP", np.float16),
    "half-piz.exr": partial(write_exr, "PIZ", np.float16),
    "half-dwab.exr": partial(write_exr, "DWAB", np.float16),
    "half-none.exr": partial(write_exr, "NO", np.float16),
    "half-zip-tiled.exr": partial(write_exr, "ZIP", np.float16, tile_px=64),
    "float-zips.exr": partial(write_exr, "ZIPS", np.float32),
    "half-zip-layers.exr": write_layers,
    "half-zip-aces.exr": partial(write_exr, "ZIP", np.float16, chromaticities=ACES_AP1),
    "float.pfm": write_image,
    "double.npy": lambda path, pixels: np.save(path, pixels.astype(np.float64)),
    "double.tif": partial(write_tiff, np.float64),
    "float-deflate.tif": write_image,
    "8-bit.png": write_codes,
    "8-bit.jpg": write_codes,
    "8-bit.webp": write_codes,
}
REFERENCES = {
    ".hdr": (lambda path: cv2.imread(str(path), cv2.IMREAD_UNCHANGED), RADIANCE_TIME_TARGET),
    ".exr": (lambda path: OpenEXR.File(str(path)), EXR_TIME_TARGET),
}


def peak_memory_ratio(path):
    root = Path(__file__).resolve().parents[2]
    return float(subprocess.check_output([sys.executable, "-c", MEMORY_PROBE, path], cwd=root))


def longest_stall_s(path):
    """The longest that a window's thread would have waited while another thread loaded."""
    loader = threading.Thread(target=read_image, args=(path,))
    longest_s, last = 0.0, time.perf_counter()
    loader.start()
    while loader.is_alive():
        time.sleep(0.001)
        now = time.perf_counter()
        longest_s, last = max(longest_s, now - last), now
    return longest_s


def measure(path, rounds):
    """A row of the table, and whether the file meets its targets."""
    memory_ratio = peak_memory_ratio(path)
    is_met, comparison = memory_ratio < MEMORY_TARGET, "| |"
    if path.suffix in REFERENCES:
        reference, target = REFERENCES[path.suffix]
        ours_s, theirs_s = interleaved_medians_s(
            [partial(read_image, path), partial(reference, path)], rounds
        )
        is_met &= ours_s <= target * theirs_s
        comparison = f"{theirs_s * 1e3:.0f} ms | {ours_s / theirs_s:.2f}× | {target:g}×"
    else:
        (ours_s,) = interleaved_medians_s([partial(read_image, path)], 1)
    row = (
        f"| {path.name} | {ours_s * 1e3:.0f} ms | {comparison} | {memory_ratio:.2f}× "
        f"| {longest_stall_s(path) * 1e3:.0f} ms | {'met' if is_met else 'MISSED'} |"
    )
    return row, is_met


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--size", default="8192x4096", metavar="WxH")
    parser.add_argument("--rounds", type=int, default=11)
    parser.add_argument("--only", default="", metavar="TEXT", help="files with this in their name")
    arguments = parser.parse_args()
    OpenEXR.set_global_thread_count(os.cpu_count())
    pixels = panorama(*map(int, arguments.size.split("x")))
    print(f"{arguments.size} on {os.cpu_count()} cores; memory target {MEMORY_TARGET:g}×\n")
    print("| File | scanout | Reference | Ratio | Target | Peak memory | Longest stall | Result |")
    print("|---" * 8 + "|")
    status = 0
    with tempfile.TemporaryDirectory() as folder:
        for name in filter(lambda name: arguments.only in name, FILES):
            path = Path(folder) / name
            FILES[name](path, pixels)
            row, is_met = measure(path, arguments.rounds)
            print(row, flush=True)
            status |= not is_met
            path.unlink()
    return status


if __name__ == "__main__":
    sys.exit(main())
