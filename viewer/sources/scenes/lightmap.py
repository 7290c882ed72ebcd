"""The file that holds baked light: RGB illuminance in lux, and a visibility from 0 to 1."""

from pathlib import Path

import numpy as np

from viewer.errors import FileError
from viewer.formats.pixels.bands import row_bands
from viewer.sources.scenes.mesh import Geometry

_STEPS_PER_STOP = 64
_VISIBILITY_STEPS = 48
_DARKEST_LUX = 2.0**-4
_TOLERANCE_M = 1e-3
_CACHED_TEXELS = 2**15


def outline(mesh: Geometry) -> np.ndarray:
    """Each patch's bounding box and chart, which tell whether a bake belongs to the mesh."""
    positions, starts = mesh.vertices["position"], mesh.starts[:-1]
    boxes = [extreme.reduceat(positions, starts) for extreme in (np.minimum, np.maximum)]
    return np.hstack([*boxes, mesh.charts]).astype(np.float32)


def write_lightmap(path: Path, mesh: Geometry, texels: np.ndarray) -> None:
    """Logarithms, less green's and less the texel before: small numbers, which deflate well."""
    stops = np.log2(np.maximum(texels[..., :3], _DARKEST_LUX))
    red, green, blue = np.rint(np.moveaxis(stops, -1, 0) * _STEPS_PER_STOP)
    visibility = np.rint(texels[..., 3] * _VISIBILITY_STEPS)
    planes = np.stack([red - green, green, blue - green, visibility])
    steps = np.diff(planes, prepend=0).astype(np.int16)
    np.savez_compressed(path, steps=steps, outline=outline(mesh))


def read_lightmap(path: Path, mesh: Geometry) -> np.ndarray:
    """(h, w, 4) float32, bottom row first."""
    with np.load(path) as stored:
        steps, baked, current = stored["steps"], stored["outline"], outline(mesh)
    if baked.shape != current.shape or np.abs(baked - current).max() > _TOLERANCE_M:
        raise FileError(f"{path}: baked for other geometry; docs/scenes.md says how to bake again")
    texels = np.empty((*steps.shape[1:], 4), np.float32)
    for rows in row_bands(len(texels), texels.shape[1], _CACHED_TEXELS):
        red, green, blue, visibility = steps[:, rows].cumsum(-1, np.int16).astype(np.float32)
        for channel, plane in enumerate((red + green, green, blue + green)):
            texels[rows, :, channel] = np.exp(plane * np.float32(np.log(2) / _STEPS_PER_STOP))
        texels[rows, :, 3] = visibility / _VISIBILITY_STEPS
    return texels
