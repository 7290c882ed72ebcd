"""Save pixels in the format that the file's extension names."""

import itertools
import os
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path

import numpy as np

from viewer.errors import ArrayError
from viewer.formats.pixels.packing import packed
from viewer.formats.pixels.tags import LightTags
from viewer.formats.reading import file_error
from viewer.formats.writing.atomic import atomic_file, check_destination
from viewer.formats.writing.display import Extras, encoded

# For each extension: the module that writes its floats, and the sample types that it holds.
_WRITERS = {
    ".exr": ("exr.file", ("float32",)),
    ".pfm": ("others.pfm", ("float32",)),
    ".hdr": ("radiance.file", ("float32",)),
    ".pic": ("radiance.file", ("float32",)),
    ".rgbe": ("radiance.file", ("float32",)),
    ".png": ("", ("uint8", "uint16")),
    ".jpg": ("", ("uint8",)),
    ".jpeg": ("", ("uint8",)),
    ".tif": ("tiff.file", ("uint8", "uint16", "float32")),
    ".tiff": ("tiff.file", ("uint8", "uint16", "float32")),
    ".avif": ("", ("uint8",)),
    ".jxl": ("", ("uint8",)),
}

FLOAT_SUFFIXES = tuple(suffix for suffix, (_, types) in _WRITERS.items() if "uint8" not in types)
"""Extensions of the formats that hold only linear floats."""
DISPLAY_SUFFIXES = tuple(suffix for suffix in _WRITERS if suffix not in FLOAT_SUFFIXES)
"""Extensions of the formats that hold display codes. TIFF holds floats as well."""


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise FileError for an unknown extension or a missing folder, before work is spent."""
    if Path(path).suffix.lower() not in _WRITERS:
        raise file_error(path, f"unknown extension; use one of {', '.join(_WRITERS)}")
    check_destination(path)


def write_image(
    path: str | os.PathLike[str],
    pixels: np.ndarray,
    *,
    overwrite: bool = True,
    text: Mapping[str, str] | None = None,
    tags: LightTags | None = None,
    extras: Extras | None = None,
) -> None:
    """Write (h, w, 3 or 4) pixels, top row first. Formats that have no alpha leave it out.

    Floats are linear Rec.709 with premultiplied alpha; integers are sRGB with straight alpha.
    A PNG keeps `text` for `read_png_text`; `extras` hold that and more. OpenEXR and Radiance
    files keep `tags`, and a float TIFF their scale.
    Raises FileError, or FileExistsError where `overwrite` is false and the name is taken.
    """
    check_writable(path)
    if pixels.ndim != 3 or pixels.shape[2] not in (3, 4) or pixels.size == 0:
        raise ArrayError(f"pixels to write have shape (h, w, 3 or 4), not {pixels.shape}")
    module, sample_types = _WRITERS[Path(path).suffix.lower()]
    if pixels.dtype.name not in sample_types:
        raise file_error(path, f"this format holds {' or '.join(sample_types)}, not {pixels.dtype}")
    native = pixels.astype(pixels.dtype.name, copy=False)
    if Path(path).suffix.lower() not in (".jpg", ".jpeg") or 1 in native.shape:
        # NumPy leaves any stride on an axis of length 1, which encoders refuse. ravel resets it.
        native = packed(native).ravel().reshape(pixels.shape)
    options = {} if module == "others.pfm" else {"tags": tags}
    with atomic_file(path, overwrite=overwrite) as file:
        try:
            if native.dtype.kind == "f":
                import_module(f"viewer.formats.{module}").write(file, native, **options)
            else:
                file.write(encoded(Path(path).suffix.lower(), native, extras or Extras(text or {})))
        except (RuntimeError, ValueError) as error:  # The picture is beyond the format or library.
            raise file_error(path, f"cannot be written: {error}") from error


def write_new(
    folder: str | os.PathLike[str],
    stem: str,
    pixels: np.ndarray,
    *,
    text: Mapping[str, str] | None = None,
) -> Path:
    """Write stem-001.png, or the first such name that is free, and return it."""
    numbers = itertools.count(1)
    while True:
        path = Path(folder) / f"{stem}-{next(numbers):03d}.png"
        if os.path.lexists(path):
            continue
        try:
            write_image(path, pixels, overwrite=False, text=text)
        except FileExistsError:
            continue  # Another process took the name while this one was encoding.
        return path
