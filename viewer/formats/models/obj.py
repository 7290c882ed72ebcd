"""Wavefront OBJ. trimesh parses it, once the text is in the plain form that trimesh expects."""

import io
import re
from typing import Any

import numpy as np
from trimesh.exchange.obj import load_obj

from viewer.formats.models.files import Reading, quoted
from viewer.formats.models.geometry import fan_triangles
from viewer.formats.models.model import Material, Mesh, Model
from viewer.formats.models.mtl import decode_text, read_libraries
from viewer.formats.models.plain import (
    CLAY,
    PAINTED,
    from_top,
    linear_colours,
    parsing,
    plain_mesh,
    plain_model,
)


def read(reading: Reading, data: bytes) -> Model:
    text = "\n" + decode_text(data).replace("\\\n", " ").replace("\t", " ")
    text = re.sub(r"\n +", "\n", text)
    libraries = [line.strip() for line in re.findall(r"\nmtllib (.*)", text)]
    names: dict[str, int] = {}

    def numbered(match: re.Match[str]) -> str:
        return f"\nusemtl {names.setdefault(' '.join(match[1].split()), len(names))}"

    text = re.sub(r"\nusemtl\b(.*)", numbered, text)
    text = re.sub(r"\n(?!v[tn]? |f |usemtl ).+|#.*", "", text)
    reading.progress(0.15)
    # trimesh gets empty stand-ins for the materials, so that it opens no file itself.
    stand_ins: Any = {"materials": "".join(f"newmtl {number}\n" for number in names.values())}
    with parsing("OBJ"):
        if re.search(r"\nf .*-", text):
            text = _with_absolute_indices(text)
        loaded = load_obj(io.StringIO(f"mtllib materials{text}\n"), stand_ins)
    reading.progress(0.7)

    library = read_libraries(reading, libraries, set(names))
    if libraries and not reading.notices and (unknown := set(names) - set(library)):
        reading.warn(f"materials are not defined: {quoted(', '.join(sorted(unknown)))}")
    materials = {str(number): library.get(name) for name, number in names.items()}
    with parsing("OBJ"):
        groups = loaded["geometry"].values() if "geometry" in loaded else [loaded]
        return plain_model(reading, "OBJ", [_mesh(reading, group, materials) for group in groups])


def _with_absolute_indices(text: str) -> str:
    """A negative index counts back from its own line; trimesh would count from the file's end."""
    counts = {"v": 0, "vt": 0, "vn": 0}

    def absolute(corner: str) -> str:
        return "/".join(
            str(count + 1 + int(index)) if index.startswith("-") else index
            for index, count in zip(corner.split("/"), counts.values(), strict=False)
        )

    lines = text.split("\n")
    for number, line in enumerate(lines):
        keyword, _, rest = line.partition(" ")
        if keyword in counts:
            counts[keyword] += 1
        elif keyword == "f":
            lines[number] = " ".join(["f", *map(absolute, rest.split())])
    return "\n".join(lines)


def _mesh(
    reading: Reading, group: dict[str, Any], materials: dict[str, Material | None]
) -> Mesh | None:
    attributes: dict[str, np.ndarray] = {}
    positions, visual = group["vertices"], group.get("visual")
    if len(group.get("vertex_normals", ())) == len(positions):
        attributes["normal"] = group["vertex_normals"][:, [0, 1, 2]]
    if "vertex_colors" in group:
        attributes["colour"] = linear_colours(group["vertex_colors"])
    if visual is not None and visual.uv is not None:
        attributes["uv0"] = from_top(visual.uv)
    material = materials.get(visual.material.name) if visual is not None else None
    material = material or (PAINTED if "colour" in attributes else CLAY)
    triangles = fan_triangles(group["faces"]) if "faces" in group else None
    return plain_mesh(reading, positions[:, [0, 1, 2]], triangles, material, attributes)
