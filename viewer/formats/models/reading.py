"""Open a model file, and turn every failure into one line."""

import os
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np

from viewer.formats.decoding.request import UnreadableError
from viewer.formats.models.files import Reading, read_regular_file
from viewer.formats.models.model import Model
from viewer.formats.reading import file_error

_READERS = {".glb": "gltf", ".gltf": "gltf", ".obj": "obj", ".ply": "ply", ".stl": "stl"}
_READERS |= dict.fromkeys((".usd", ".usda", ".usdc", ".usdz"), "usd")
_READERS |= {".3mf": "three_mf", ".dae": "assimp", ".fbx": "assimp"}
MODEL_SUFFIXES = frozenset(_READERS)
_MAX_COORDINATE = 1e100
"""Its cube, a determinant, is still a float64."""


def is_model(path: str | os.PathLike[str]) -> bool:
    return Path(path).suffix.lower() in MODEL_SUFFIXES


def read_model(
    path: str | os.PathLike[str], *, progress: Callable[[float], None] | None = None
) -> Model:
    """Decode a model and its textures, or raise FileError.

    `progress` is called on the calling thread with fractions that rise to 1. An exception that
    it raises abandons the load and reaches the caller.
    """
    reading = Reading(Path(path), progress or (lambda fraction: None))
    try:
        # Overflow and NaN are looked for in the results.
        with np.errstate(all="ignore"):
            model = _read(reading)
    except UnreadableError as error:
        raise file_error(path, str(error)) from error
    except MemoryError as error:
        raise file_error(path, "there is not enough memory to decode it") from error
    reading.progress(1.0)
    metadata = _summary(model) | model.metadata
    return replace(model, notices=tuple(reading.notices), metadata=metadata)


def _read(reading: Reading) -> Model:
    if not is_model(reading.path):
        raise UnreadableError(f"not a model in a known format ({', '.join(_READERS)})")
    data = read_regular_file(reading.path)
    if not data:
        raise UnreadableError("the file is empty")
    if data.startswith(b"version https://git-lfs"):
        raise UnreadableError("is a Git LFS pointer, not a model: run `git lfs pull`")
    reading.progress(0.05)
    reader = import_module(f"viewer.formats.models.{_READERS[reading.path.suffix.lower()]}")
    model: Model = reader.read(reading, data)
    if not model.parts:
        raise UnreadableError("it has no geometry to show")
    if not all((np.abs(part.world_from_stored) < _MAX_COORDINATE).all() for part in model.parts):
        raise UnreadableError("a transform is not finite, or is absurdly large")
    return model


def counts(model: Model) -> dict[str, int]:
    meshes = [part.mesh for part in model.parts]
    materials = {mesh.material for mesh in meshes}
    elements = {
        name: sum(len(mesh.elements) for mesh in meshes if mesh.corner_count == corners)
        for name, corners in (("triangles", 3), ("lines", 2), ("points", 1))
    }
    return elements | {
        "vertices": sum(len(mesh.positions) for mesh in meshes),
        "parts": len(meshes),
        "materials": len(materials),
        "textures": len({use.bitmap for each in materials for use in each.textures.values()}),
        "lights": len(model.lights),
        "cameras": len(model.cameras),
    }


def _summary(model: Model) -> dict[str, str]:
    named = {f"camera {n}": camera.name for n, camera in enumerate(model.cameras, 1)}
    named |= {
        f"clip {n}": f"{clip.name} ({clip.duration_s:.3g} s)".strip()
        for n, clip in enumerate(model.clips, 1)
    }
    named |= {f"variant {n}": name for n, name in enumerate(model.variants, 1)}
    return {name: str(count) for name, count in counts(model).items() if count} | named
