"""`scanout info` on a model: its size, parts, materials, lamps, cameras and clips."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from viewer.formats.models import Model
from viewer.formats.models.model import Light, Material
from viewer.formats.models.reading import counts
from viewer.formats.models.tree import branches
from viewer.settings.scene import LAYERS
from viewer.sources.model.placement import Parts, Placement

_MOST_LINES = 40
"""Of each list. JSON has them all."""


def describe(model: Model) -> dict[str, Any]:
    points = Placement(Parts(model), model.clip("none"), 0.0, "y").outline(2**24)
    low, high = (points.min(axis=0), points.max(axis=0)) if len(points) else np.zeros((2, 3))
    materials = dict.fromkeys(part.mesh.material for part in model.parts)
    return {
        "format": model.file_format,
        "content": "model",
        "counts": counts(model),
        "minimum": low.tolist(),
        "maximum": high.tolist(),
        "size": (high - low).tolist(),
        "layers": list(LAYERS),
        "tree": [asdict(branch) for branch in branches(model)],
        "materials": [_material(each) for each in materials],
        "lights": [_light(each) for each in model.lights],
        "cameras": [camera.name for camera in model.cameras],
        "clips": [{"name": clip.name, "duration_s": clip.duration_s} for clip in model.clips],
        "variants": model.variants,
        "notices": model.notices,
        "metadata": model.metadata,
    }


def _material(material: Material) -> dict[str, Any]:
    return {
        "name": material.name,
        "alpha_mode": material.alpha_mode,
        "double_sided": material.double_sided,
        "unlit": material.unlit,
        "textures": {
            slot: use.bitmap.codes.shape[1::-1] for slot, use in material.textures.items()
        },
    }


def _light(light: Light) -> dict[str, Any]:
    kind = "directional" if light.position is None else "spot" if light.cone_rad else "point"
    unit = "lx" if light.position is None else "cd"
    return {"kind": kind, "intensity": min(float(light.colour.max()), 1e300), "unit": unit}


def lines(facts: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "file", facts["file"]
    yield "format", facts["format"]
    yield from (
        (k, facts["metadata"][k])
        for k in ("generator", "copyright", "extensions")
        if k in facts["metadata"]
    )
    yield "size", " x ".join(f"{side:.4g}" for side in facts["size"])
    for key in ("minimum", "maximum"):
        yield key, " ".join(f"{value:.5g}" for value in facts[key])
    yield from ((name, f"{count:,}") for name, count in facts["counts"].items() if count)
    yield "layers", ", ".join(facts["layers"])
    lists = {
        "part": [
            f"{'  ' * min(each['depth'], 20)}{each['number']} {each['name']} ({each['elements']:,})"
            for each in facts["tree"]
        ],
        "material": [_material_line(each) for each in facts["materials"]],
        "light": ["{kind}, {intensity:.4g} {unit}".format_map(each) for each in facts["lights"]],
        "camera": _numbered(facts["cameras"]),
        "clip": _numbered(["{name} ({duration_s:.3g} s)".format_map(c) for c in facts["clips"]]),
        "variant": _numbered(facts["variants"]),
        "notice": facts["notices"],
    }
    for label, texts in lists.items():
        yield from ((label, text) for text in texts[:_MOST_LINES])
        if len(texts) > _MOST_LINES:
            yield label, f"and {len(texts) - _MOST_LINES} more, which --json lists"


def _numbered(names: list[str]) -> list[str]:
    return [f"{number} {name}" for number, name in enumerate(names, 1)]


def _material_line(facts: dict[str, Any]) -> str:
    words = [facts["name"] or "unnamed", facts["alpha_mode"].lower()]
    words += [key.replace("_", "-") for key in ("double_sided", "unlit") if facts[key]]
    words += [f"{slot} {width}x{height}" for slot, (width, height) in facts["textures"].items()]
    return ", ".join(words)
