"""Peak resident memory of `render` on large JPEGs, as whole processes, against oiiotool.

    python -m tests.benchmarks.peak_memory

Runs on Linux. Exits with status 1 if a target is missed.
"""

import compileall
import subprocess
import sys
import tempfile
from pathlib import Path

import PIL.Image

import viewer
from tests.benchmarks.conversion import ROOT, grainy_room

RENDER = [sys.executable, "-m", "viewer", "render"]
OIIOTOOL = str(Path(sys.executable).with_name("oiiotool"))
MOST_HUGE_MB = 4000
# A child's peak starts from its parent's, so a small process stands between.
MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def peak_mb(*command):
    """Of a second run, when the driver has kept its shaders."""
    for _ in range(2):
        said = subprocess.check_output([sys.executable, "-c", MEASURE, *command], cwd=ROOT)
    return int(said) * 1024 / 1e6


def main():
    compileall.compile_dir(ROOT / "viewer", quiet=1)  # as an installation does
    room, met = PIL.Image.fromarray(viewer.tonemap(grainy_room((1920, 1280)))), []
    with tempfile.TemporaryDirectory() as folder:
        path, output = f"{folder}/in.jpg", ("-o", f"{folder}/out.jpg")
        room.resize((5472, 3648)).save(path, quality=92)
        for label, ours, theirs, most in (
            ("whole", (), (), 0.9),
            ("to 800 pixels", ("--long-side", "800"), ("--fit", "800x800"), 0.6),
        ):
            ours_mb = peak_mb(*RENDER, path, *ours, *output)
            theirs_mb = peak_mb(OIIOTOOL, path, *theirs, *output)
            met.append(ours_mb <= most * theirs_mb)
            print(
                f"20 megapixels, {label}: {ours_mb:.0f} / {theirs_mb:.0f} MB = "
                f"{ours_mb / theirs_mb:.2f}, at most {most}"
            )
        room.resize((16320, 12240)).save(path, quality=92)
        ours_mb = peak_mb(*RENDER, path, *output)
        print(f"200 megapixels, whole: {ours_mb:.0f} MB, at most {MOST_HUGE_MB}")
    return int(not all(met) or ours_mb > MOST_HUGE_MB)


if __name__ == "__main__":
    sys.exit(main())
