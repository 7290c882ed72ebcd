"""Wavefront OBJ. trimesh parses it, once the text is in the plain form that trimesh expects."""

import io
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import numpy as np
from trimesh.exchange.obj import load_obj

from viewer.formats.models.files import Reading, quoted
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

_MOST_GROUP_VERTICES, _MOST_GROUPS = 50_000_000, 500
"""trimesh looks at every vertex for each group. Past these, objects are not kept apart."""


@dataclass
class _Statements:
    """The lines that matter, sorted by kind."""

    vertices: dict[str, list[str]] = field(default_factory=lambda: {"v": [], "vt": [], "vn": []})
    faces: dict[tuple[str | None, str, int, int, int], list[str]] = field(default_factory=dict)
    """By material, object and form, since trimesh keeps polygons whole only if all are alike."""
    libraries: list[str] = field(default_factory=list)


def read(reading: Reading, data: bytes) -> Model:
    with parsing("OBJ"):
        statements = _sorted_statements(decode_text(data))
    reading.progress(0.3)
    lines = ["mtllib groups", *chain.from_iterable(statements.vertices.values())]
    for number, faces in enumerate(statements.faces.values()):
        lines += [f"usemtl {number}", *faces]
    # Empty materials label the groups, and keep trimesh from opening any file itself.
    labels: Any = {"groups": "".join(f"newmtl {n}\n" for n in range(len(statements.faces)))}
    with parsing("OBJ"):
        loaded = load_obj(io.StringIO("\n".join(lines)), labels)
    reading.progress(0.7)

    names = [name for name, *_ in statements.faces]
    used = set(filter(None, names))
    library = read_libraries(reading, statements.libraries, used)
    if statements.libraries and not reading.notices and (unknown := used - set(library)):
        reading.warn(f"materials are not defined: {quoted(', '.join(sorted(unknown)))}")
    library = {name: replace(each, name=quoted(name)) for name, each in library.items()}
    materials = {str(number): library.get(name or "") for number, name in enumerate(names)}
    with parsing("OBJ"):
        groups = loaded["geometry"].values() if "geometry" in loaded else [loaded]
        objects = {str(number): key[1] for number, key in enumerate(statements.faces)}
        groups = sorted(groups, key=lambda group: int(_label(group) or 0))
        meshes = [_mesh(reading, group, materials) for group in groups]
        return plain_model(reading, "OBJ", meshes, [objects.get(_label(g), "") for g in groups])


def _sorted_statements(text: str) -> _Statements:
    statements, material, name, has_objects = _Statements(), None, "", False
    vertices, faces = statements.vertices, statements.faces
    for line in text.replace("\\\n", " ").split("\n"):
        keyword, *words = line.partition("#")[0].split() or [""]
        if keyword in vertices:
            vertices[keyword].append(" ".join([keyword, *words]))
        elif keyword == "f" and len(words) >= 3:
            if "-" in line:
                words = [_absolute(corner, vertices.values()) for corner in words]
            face = " ".join(["f", *words])
            form = material, name, len(words), face.count("/"), face.count("//")
            faces.setdefault(form, []).append(face)
        elif keyword == "usemtl":
            material = " ".join(line.split()[1:])  # A name may hold a #.
        elif keyword == "o" or (keyword == "g" and not has_objects):
            name, has_objects = " ".join(words), keyword == "o"
        elif keyword == "mtllib" and words:
            statements.libraries.append(line.split(maxsplit=1)[1].strip())
    if len(faces) > min(_MOST_GROUP_VERTICES / max(len(vertices["v"]), 1), _MOST_GROUPS):
        statements.faces = {}
        for (material, _, *counts), lines in faces.items():
            key: Any = material, "", *counts
            statements.faces.setdefault(key, []).extend(lines)
    return statements


def _label(group: dict[str, Any]) -> str:
    return "" if group.get("visual") is None else group["visual"].material.name


def _absolute(corner: str, lists: Iterable[list[str]]) -> str:
    """A negative index counts back from its own line; trimesh would count from the file's end."""
    return "/".join(
        str(len(so_far) + 1 + int(index)) if index.startswith("-") else index
        for index, so_far in zip(corner.split("/"), lists, strict=False)
    )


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
    material = materials.get(_label(group))
    material = material or (PAINTED if "colour" in attributes else CLAY)
    return plain_mesh(reading, positions[:, [0, 1, 2]], group.get("faces"), material, attributes)
