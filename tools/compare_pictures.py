"""Makes the figure of the manual's page on comparing: python -m tools.compare_pictures"""

import contextlib
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from scipy.ndimage import median_filter

from tests.ui.desktop import ROOT
from tools.walk_files import write_renders
from viewer.cli import main as scanout
from viewer.formats import read_image, write_image

NAMES = "noisy.exr", "median.exr", "more-samples.exr", "reference.exr"


def write_methods(folder: Path) -> None:
    write_renders(folder / "renders")
    noisy, better, reference = (
        np.nan_to_num(read_image(folder / "renders" / name / "room.exr").pixels).clip(0)
        for name in ("a-draft", "better", "reference")
    )
    methods = noisy, median_filter(noisy, (5, 5, 1)), better, reference
    for name, pixels in zip(NAMES, methods, strict=True):
        write_image(folder / name, pixels)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write_methods(Path(folder))
        scanout(["compare", *NAMES, "--figure", "figure.png", "--error-maps"])
        with Image.open("figure.png") as figure:
            figure.thumbnail((1400, 1400), Image.Resampling.LANCZOS)
            figure.save(ROOT / "docs/images/figure.jpg", quality=82, subsampling=0)


if __name__ == "__main__":
    main()
