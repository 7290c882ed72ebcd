"""The fast way to read the commonest OpenEXR file: complete, in one part, and mostly the picture.

The library's own array becomes the pixels, so nothing is copied.
"""

import os
from concurrent.futures import ThreadPoolExecutor, wait
from typing import BinaryIO

import numpy as np
import OpenEXR

from viewer.formats.decoding.quiet import openexr_muted
from viewer.formats.decoding.request import Request
from viewer.formats.exr.layers import Layer
from viewer.formats.pixels.bands import THREAD_COUNT

# Other channels are decoded too and thrown away. They may take as much memory as the layer.
_MAX_MEMORY_RATIO = 2
_PROGRESS_INTERVAL_S = 0.02
_GUESSED_BYTES_PER_S = 1e9
_READ_BUFFER_BYTES = 2**18
_QUICK_BYTES = 2**25
"""Of decoded pixels. So few are read before anyone could want to see progress, or to give up."""


def start_library_threads() -> None:
    if OpenEXR.global_thread_count() == 0:
        OpenEXR.set_global_thread_count(THREAD_COUNT)


def read_whole(request: Request, layer: Layer) -> np.ndarray | None:
    """The stored values of a layer of a complete single-part file. None to read it in blocks."""
    key = _array_name(layer)
    if key is None:
        return None
    start_library_threads()
    _, _, width, height = layer.part.data_window
    if width * height * layer.part.bytes_per_pixel > _QUICK_BYTES:
        pixels = _decode_with_progress(request, layer, key)
    else:  # For a mere copy, the library's threads cost more than they save.
        threads = {"num_threads": 0} if layer.part.compression.name == "none" else {}
        pixels = _decode(os.fspath(request.path), key, **threads)
    shape = (height, width, len(layer.all_channels))
    return pixels.reshape(shape) if pixels is not None and pixels.size == np.prod(shape) else None


def _decode_with_progress(request: Request, layer: Layer, key: str) -> np.ndarray | None:
    # Closing the file, which comes first on the way out, stops a load that has been abandoned.
    with (
        ThreadPoolExecutor(1, "scanout-decode") as pool,
        request.path.open("rb", _READ_BUFFER_BYTES) as file,
    ):
        # A stream's position tells the progress, but it is slow for a mere copy or for small tiles.
        by_name = layer.part.compression.name == "none" or layer.part.is_tiled
        decoded = pool.submit(_decode, os.fspath(request.path) if by_name else file, key)
        guessed_bytes = 0.0
        while wait([decoded], _PROGRESS_INTERVAL_S).not_done:
            guessed_bytes += _PROGRESS_INTERVAL_S * _GUESSED_BYTES_PER_S
            read_share = os.lseek(file.fileno(), 0, os.SEEK_CUR) / request.size_bytes
            guessed_share = guessed_bytes / (guessed_bytes + request.size_bytes)
            request.progress(guessed_share if by_name else read_share)
    return decoded.result()


def _array_name(layer: Layer) -> str | None:
    """The library's name for an array that is exactly this layer, if it makes one."""
    part, names = layer.part, layer.all_channels
    dtype = part.channels[names[0]].dtype
    if (
        part.is_deep
        or dtype.kind != "f"
        or any(part.channels[name].dtype != dtype for name in names)
        or any(channel.x_sampling * channel.y_sampling > 1 for channel in part.channels.values())
        or part.bytes_per_pixel > _MAX_MEMORY_RATIO * dtype.itemsize * len(names)
    ):
        return None
    if len(part.channels) == 1:
        return names[0]
    if names in (tuple("RGB"), tuple("RGBA")):
        return "".join(names)
    return layer.prefix if names[:3] == tuple(f"{layer.prefix}.{c}" for c in "RGB") else None


def _decode(source: str | BinaryIO, key: str, **options: int) -> np.ndarray | None:
    try:
        with openexr_muted(source if isinstance(source, str) else None):
            return OpenEXR.File(source, **options).channels()[key].pixels
    except Exception:  # Reading in blocks forgives more, and names the cause if it fails too.
        return None
