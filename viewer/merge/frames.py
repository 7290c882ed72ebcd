"""One exposure of a bracket, as the codes that the camera gave."""

import math
import os
from dataclasses import dataclass

import numpy as np

from viewer import colour
from viewer.formats import Image, Override, read_image
from viewer.formats.encoding.transfer import LINEAR, SRGB, Transfer, power
from viewer.formats.pixels.bands import row_bands, run_in_parallel
from viewer.formats.pixels.coded import CodedPixels
from viewer.formats.reading import file_error
from viewer.merge.planes import reduced, strongest

TOP_CODE = 255
"""Codes are counted as in 8 bits, with fractions where a file has more."""
STEPS_PER_CODE = 257
"""A step is a 16-bit code."""
_STUDY_PIXELS = 1_500_000
_LINEAR_CODING = power(2.4)


@dataclass(frozen=True, eq=False)
class Frame:
    path: str
    samples: np.ndarray
    """(3, h, w) uint8 or uint16, in the file's own primaries."""
    study: np.ndarray
    """In steps, and smaller by `reduction`. Everything is measured on these."""
    reduction: int
    transfer: Transfer
    """What the codes stand for, if the camera had no curve of its own."""
    is_linear: bool
    """Whether `transfer` is the whole truth, as it is of a raw file."""
    white: float
    """The file's value at the top code."""
    rec709_from_stored: np.ndarray | None
    colour_space: str
    metadata: dict[str, str]
    notices: tuple[str, ...]

    @property
    def size(self) -> tuple[int, int]:
        return self.samples.shape[2], self.samples.shape[1]


def read_frame(path: str | os.PathLike[str]) -> Frame:
    override = Override(keeps_codes=True, stretches=False)  # A short exposure is dark.
    image = read_image(path, override=override)
    if image.rendition and "base" in image.layers:  # A gain map follows no one curve.
        image = read_image(path, layer="base")
    if image.content == "data":
        raise file_error(path, "holds data, not a photograph, and cannot be merged")
    coding = image.coding
    is_linear = image.content == "scene"
    transfer = _LINEAR_CODING if is_linear else coding.transfer if coding else SRGB
    is_shallow = image.sample_type == "uint8" and not is_linear
    is_bounded = not is_linear or (coding and coding.codes and coding.transfer is LINEAR)
    height, width = image.pixels.shape[:2]
    bands = row_bands(height, width)
    white = 1.0 if is_bounded else max(float(_stored(image, rows).max()) for rows in bands) or 1.0
    samples = np.empty((3, height, width), np.uint8 if is_shallow else np.uint16)

    def encode(rows: slice) -> None:
        signal = transfer.signal_from(np.minimum(_stored(image, rows) / white, 1))
        codes = np.rint(np.clip(signal, 0, 1) * np.iinfo(samples.dtype).max)
        samples[:, rows] = np.moveaxis(codes, 2, 0)

    pixels: object = image.pixels
    is_plain = is_shallow and coding and coding.codes == (0, TOP_CODE, TOP_CODE)
    if is_plain and isinstance(pixels, CodedPixels) and pixels.shape[2] == 3:
        samples[...] = np.moveaxis(np.asarray(pixels.codes), 2, 0)
    else:
        run_in_parallel(encode, bands)
    reduction = min(math.ceil(math.sqrt(height * width / _STUDY_PIXELS)), height, width)
    study = in_steps(samples if reduction == 1 else reduced(samples, reduction), samples.dtype)
    return Frame(
        os.fspath(path),
        samples,
        study,
        reduction,
        transfer,
        is_linear,
        white,
        image.rec709_from_stored,
        image.colour_space,
        image.metadata,
        image.notices,
    )


def in_steps(values: np.ndarray, scale: np.dtype) -> np.ndarray:
    """As uint16. The `values` are of the integer type `scale`, or are floats in its range."""
    values = values * np.uint16(STEPS_PER_CODE) if scale == np.uint8 else values
    if values.dtype == np.uint16:
        return values
    return np.clip(values + 0.5, 0, TOP_CODE * STEPS_PER_CODE).astype(np.uint16)


def check_alike(frame: Frame, first: Frame) -> None:
    """Raise FileError unless the two can be of one bracket."""
    if frame.size != first.size:
        sizes = ("{}x{}".format(*each.size) for each in (frame, first))
        cause = "is {} pixels, and {name} is {}".format(*sizes, name=first.path)
    elif frame.is_linear != first.is_linear:
        kinds = (
            "linear light" if each.is_linear else "a finished picture" for each in (frame, first)
        )
        cause = "is {}, and {name} is {}".format(*kinds, name=first.path)
    elif not np.allclose(_primaries(frame), _primaries(first), atol=0.01):
        cause = f"is in {frame.colour_space}, and {first.path} in {first.colour_space}"
    else:
        return
    raise file_error(frame.path, f"{cause}; the pictures of a bracket must be alike")


def well_exposed_share(frame: Frame) -> float:
    codes = strongest(frame.study[:, ::4, ::4]) / STEPS_PER_CODE
    return float(np.interp(codes, (5, 60, 225, 250), (0, 1, 1, 0)).mean())


def _primaries(frame: Frame) -> np.ndarray:
    return np.eye(3) if frame.rec709_from_stored is None else frame.rec709_from_stored


def _stored(image: Image, rows: slice) -> np.ndarray:
    """Linear, finite and not negative, in the file's primaries."""
    pixels = image.pixels[rows]
    light = pixels[..., : 3 if pixels.shape[2] >= 3 else 1].astype(np.float32)
    light[~np.isfinite(light)] = 0
    if image.rec709_from_stored is not None and light.shape[2] == 3:
        colour.transform_in_place(light, np.linalg.inv(image.rec709_from_stored))
    return np.maximum(light, 0, out=light)
