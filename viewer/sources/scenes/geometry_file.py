"""The file that holds a scene's geometry, which is quicker to read than to model again."""

from pathlib import Path
from typing import Any

import numpy as np

from viewer.sources.scenes.mesh import VERTEX, Chart, Geometry

_STEP = 2.0**-15
"""Of a vertex's shape: 0.03 mm, or a fortieth of a texel of the lightmap."""
_SHAPE_FLOATS = 10
"""The first of a vertex. The others are its patch's material."""


def write_geometry(path: Path, geometry: Geometry) -> None:
    floats = geometry.vertices.view(np.float32).reshape(len(geometry.vertices), -1)
    arrays: dict[str, Any] = {
        "shape": _packed(np.rint(floats[:, :_SHAPE_FLOATS] / _STEP)),
        "materials": floats[geometry.starts[:-1], _SHAPE_FLOATS:],
        "starts": geometry.starts,
        "charts": np.array(geometry.charts, np.int16),
        "patterns": list(geometry.triangles),
    }
    arrays |= {f"{name}_triangles": _packed(each) for name, each in geometry.triangles.items()}
    np.savez_compressed(path, **arrays)


def read_geometry(path: Path) -> Geometry:
    with np.load(path) as stored:
        starts = stored["starts"]
        floats = np.empty((starts[-1], VERTEX.itemsize // 4), np.float32)
        floats[:, :_SHAPE_FLOATS] = _unpacked(stored["shape"]) * np.float32(_STEP)
        floats[:, _SHAPE_FLOATS:] = stored["materials"].repeat(np.diff(starts), axis=0)
        triangles = {n: _unpacked(stored[f"{n}_triangles"]) for n in stored["patterns"].tolist()}
        charts = list(map(Chart._make, stored["charts"].tolist()))
    return Geometry(floats.view(VERTEX)[:, 0], triangles, starts, charts)


def _packed(rows: np.ndarray) -> np.ndarray:
    """Each column's steps, with bytes of one weight together: those deflate well."""
    steps = np.diff(rows, axis=0, prepend=0).astype("<i4")
    return np.ascontiguousarray(steps[..., None].view(np.uint8).T)


def _unpacked(packed: np.ndarray) -> np.ndarray:
    steps = np.stack(list(packed), axis=-1).view("<i4")[..., 0]
    return np.ascontiguousarray(steps.cumsum(axis=1, dtype=np.int32).T)
