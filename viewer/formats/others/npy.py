"""NumPy's files: an .npy is an array, and an .npz a set of them. Each picture is a layer."""

import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from io import BufferedIOBase, BytesIO
from typing import Any

import numpy as np

from viewer.errors import ArrayError
from viewer.formats.decoding.request import DEFLATE_MAX_RATIO, Request, UnreadableError, decoding
from viewer.formats.image import Image
from viewer.formats.pixels.arrays import channels_last, image_from_values, read_values
from viewer.formats.pixels.layers import among_layers, split_layer_name
from viewer.formats.pixels.passes import as_pass, is_beauty, kind_by_name
from viewer.records import record

_MAX_LAYERS = 4096
_MAX_HEADER_BYTES = 2**14


@record
class _Stored:
    """An array whose header has been read."""

    member: str
    outline: np.ndarray
    """Has its shape and type, and takes no memory."""
    is_fortran_order: bool
    offset_bytes: int

    @property
    def batch_size(self) -> int:
        return len(self.outline) if self.outline.ndim == 4 else 1

    @property
    def picture_outline(self) -> np.ndarray:
        try:
            return channels_last(self.outline[0] if self.batch_size > 1 else self.outline)
        except ArrayError as error:
            raise UnreadableError(str(error)) from error


def read(request: Request) -> Image:
    with request.path.open("rb") as file, decoding("NumPy file"):
        if file.read(2) == b"PK":
            with zipfile.ZipFile(file) as archive:
                return _read_archive(archive, request)
        file.seek(0)
        stored = _header(file, "")
        names, notices = _listed([stored])
        name, channel = split_layer_name(request.layer, list(names), next(iter(names)))
        image = _picture(file, stored, names[name][1], request, max_ratio=1)
        return among_layers(replace(image, notices=notices), name, list(names), channel)


def _read_archive(archive: zipfile.ZipFile, request: Request) -> Image:
    pictures, others = [], []
    members = [member for member in archive.namelist() if member.endswith(".npy")]
    for member in members[: _MAX_LAYERS + 1]:
        with archive.open(member) as file:
            stored = _header(file, member)
        try:
            pictures += [stored] if stored.picture_outline.size else []
        except UnreadableError:
            others.append(member.removesuffix(".npy"))
    if not pictures:
        raise UnreadableError("the archive holds no NumPy array with a picture's shape and type")
    names, notices = _listed(pictures)
    if others:
        notices += (f"Arrays that are not pictures are left out: {', '.join(others[:8])}.",)

    def rank(name: str) -> tuple[bool, ...]:
        height, width, channel_count = names[name][0].picture_outline.shape
        is_matrix = max(height, width) <= 4  # such as a camera's pose
        return is_matrix, kind_by_name(name) is not None, channel_count < 3, not is_beauty(name)

    name, channel = split_layer_name(request.layer, list(names), min(names, key=rank))
    stored, index = names[name]
    with archive.open(stored.member) as file:
        assert isinstance(file, BufferedIOBase)
        image = _picture(file, stored, index, request, DEFLATE_MAX_RATIO)
    if image.content == "scene" and (kind := kind_by_name(name)):
        image = as_pass(image, kind)
    return among_layers(replace(image, notices=notices), name, list(names), channel)


def _header(file: Any, member: str) -> _Stored:
    # NumPy would make room for a header of whatever length the file claims.
    npy, head = np.lib.format, BytesIO(file.read(_MAX_HEADER_BYTES))
    with warnings.catch_warnings(action="ignore"):
        is_version_1 = npy.read_magic(head) == (1, 0)
        read_header = npy.read_array_header_1_0 if is_version_1 else npy.read_array_header_2_0
        shape, is_fortran_order, dtype = read_header(head)
        outline = np.broadcast_to(np.zeros((), dtype if dtype.itemsize <= 16 else "V1"), shape)
    return _Stored(member, outline, is_fortran_order, head.tell())


def _listed(arrays: list[_Stored]) -> tuple[dict[str, tuple[_Stored, int]], tuple[str, ...]]:
    """Each picture by its name, as an array and a place in its batch; and a notice of any more."""

    def pictures() -> Iterator[tuple[str, tuple[_Stored, int]]]:
        for stored in arrays:
            name = re.sub(r"\.npy$", "", stored.member)
            if stored.batch_size <= 1:
                yield name, (stored, 0)
                continue
            for index in range(stored.batch_size):
                yield f"{name or 'batch'}[{index}]", (stored, index)

    remaining = pictures()
    listed = dict(itertools.islice(remaining, _MAX_LAYERS))
    notice = f"Only the file's first {_MAX_LAYERS} pictures are listed."
    return listed, (notice,) if next(remaining, None) else ()


def _picture(
    file: BufferedIOBase, stored: _Stored, index: int, request: Request, max_ratio: float
) -> Image:
    outline, dtype = stored.outline, stored.outline.dtype
    height, width = stored.picture_outline.shape[:2]
    request.check_size(width, height, (stored.offset_bytes + outline.nbytes) / max_ratio)
    file.seek(stored.offset_bytes)
    if stored.batch_size > 1 and stored.is_fortran_order:  # Its pictures are interleaved.
        request.check_size(width, height * stored.batch_size)
    elif stored.batch_size > 1:
        outline = outline[:1]
        file.seek(stored.offset_bytes + index * outline.nbytes)
        index = 0
    kept_type = dtype if dtype in (np.uint8, np.float16) else np.float32
    values = read_values(file, dtype, kept_type, outline.size, request.progress)
    values = values.reshape(outline.shape, order="F" if stored.is_fortran_order else "C")
    values = channels_last(values[index] if values.ndim == 4 else values)
    image = image_from_values(values, request.override)
    return replace(image, file_format="NumPy", sample_type=dtype.name)
