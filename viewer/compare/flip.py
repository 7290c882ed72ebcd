"""FLIP (Andersson and others, 2020 and 2021), by the flip-evaluator package.

It runs in a process of its own: the library holds Python's lock for seconds, which would freeze
the window, and it ends its process on input that it does not like.
"""

import io
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from importlib.util import find_spec

import numpy as np

from viewer.colour import srgb_from_linear
from viewer.compare.error_scale import ErrorImage
from viewer.compare.framing import are_finished, check_one_size, colour_pair
from viewer.errors import ScanoutError
from viewer.formats import Image
from viewer.formats.pixels.bands import row_bands
from viewer.resources import install_command

FLIP = "flip"
_POLL_S = 0.1
_PROGRAM = """
import io, os, sys
answer = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)
import flip_evaluator, numpy
image, reference = numpy.load(io.BytesIO(sys.stdin.buffer.read()))
errors = flip_evaluator.evaluate(reference, image, sys.argv[1], applyMagma=False)[0]
with answer:
    answer.write(numpy.asarray(errors, numpy.float32).tobytes())
"""


def install_advice() -> str:
    return f"FLIP needs an extra: {install_command('flip')}"


def has_flip() -> bool:
    return find_spec("flip_evaluator") is not None


def flip_image(
    image: Image, reference: Image, waiting: Callable[[], object] = lambda: None
) -> ErrorImage:
    """From 0 to 1: LDR-FLIP of two finished pictures, or else HDR-FLIP. NaN where either is odd.

    `waiting` is called now and then, and may raise to end the work.
    """
    if not has_flip():
        raise ScanoutError(install_advice())
    check_one_size(image, reference)
    if "data" in (image.content, reference.content):
        raise ScanoutError("FLIP compares light, and not data such as depth")
    (width, height), is_finished = image.display_size, are_finished(image, reference)
    pair, is_finite = np.empty((2, height, width, 3), np.float32), np.empty((height, width), bool)
    for rows in row_bands(height, width):
        band, is_finite[rows] = colour_pair(image, reference, rows)
        band = srgb_from_linear(band.clip(0, 1)) if is_finished else band.clip(0)
        pair[:, rows] = np.moveaxis(band, 1, 3)
    errors = _evaluate(pair, "LDR" if is_finished else "HDR", waiting)
    return ErrorImage(
        np.where(is_finite, errors, np.float32("nan"))[..., None],
        image.display_size,
        pixel_aspect=image.pixel_aspect,
        content="data",
        name=f"FLIP of {image.name} against {reference.name}",
        layer=image.layer,
        sample_type="float32",
        display_origin=image.display_origin,
        metric=FLIP,
        has_palette=True,
    )


def mean_flip(errors: Image) -> float:
    counted = errors.pixels[np.isfinite(errors.pixels)]
    return float(counted.mean(dtype=np.float64)) if counted.size else float("nan")


def _evaluate(pair: np.ndarray, dynamic_range: str, waiting: Callable[[], object]) -> np.ndarray:
    if np.array_equal(pair[0], pair[1]):
        return np.zeros(pair.shape[1:3], np.float32)
    if dynamic_range == "HDR" and not pair[1].any():
        raise ScanoutError("FLIP takes its exposures from the reference, which is black")
    np.save(given := io.BytesIO(), pair)
    command = [sys.executable, "-P", "-c", _PROGRAM, dynamic_range]
    pipe = subprocess.PIPE
    with (
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe) as process,
        ThreadPoolExecutor(1) as pool,
    ):
        answer = pool.submit(process.communicate, given.getvalue())
        try:
            while not wait([answer], _POLL_S).done:
                waiting()
        finally:
            process.kill()
    output, complaint = answer.result()
    if process.returncode or len(output) != pair[0, ..., 0].nbytes:
        last_lines = complaint.decode(errors="replace").strip().splitlines()[-1:]
        raise ScanoutError(f"FLIP failed: {''.join(last_lines) or f'status {process.returncode}'}")
    return np.frombuffer(output, np.float32).reshape(pair.shape[1:3])
