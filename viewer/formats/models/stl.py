"""STL, binary or text. Its normals are ignored: faces are flat, and shaded from their corners."""

import io
import re

import numpy as np
from trimesh.exchange.stl import load_stl_ascii, load_stl_binary

from viewer.formats.decoding.request import UnreadableError
from viewer.formats.models.files import Reading
from viewer.formats.models.model import Model
from viewer.formats.models.plain import CLAY, parsing, plain_mesh, plain_model

_HEADER_BYTES, _TRIANGLE_BYTES = 84, 50


def read(reading: Reading, data: bytes) -> Model:
    # Binary files may start with "solid" too, so it is the length that tells them apart.
    count = int.from_bytes(data[_HEADER_BYTES - 4 : _HEADER_BYTES], "little")
    binary_bytes = _HEADER_BYTES + _TRIANGLE_BYTES * count
    with parsing("STL"):
        if binary_bytes <= len(data) and b"endsolid" not in data[-1024:].lower():
            loaded = load_stl_binary(io.BytesIO(data[:binary_bytes]))
        elif b"solid" in data[:1024].lower() and b"\0" not in data[:1024]:
            if b"endsolid" not in data[-4096:].lower():
                raise UnreadableError("truncated: the STL does not end with `endsolid`")
            loaded = load_stl_ascii(io.BytesIO(_without_names(data)))
        else:
            raise UnreadableError(
                f"truncated or not STL: {len(data)} bytes cannot hold {count} triangles"
            )
        solids = loaded["geometry"].values() if "geometry" in loaded else [loaded]
        corners = [solid["vertices"] for solid in solids]
        positions = np.concatenate(corners) if corners else np.empty((0, 3))
    reading.progress(0.7)
    triangles = np.arange(len(positions) // 3 * 3).reshape(-1, 3)
    return plain_model(reading, "STL", [plain_mesh(reading, positions, triangles, CLAY, {})])


def _without_names(text: bytes) -> bytes:
    """A solid's name may hold a keyword, or be in any encoding."""
    return re.sub(rb"solid[^\n]*", b"solid", text.lower().replace(b"\r", b"\n")).translate(
        None, bytes(range(128, 256))
    )
