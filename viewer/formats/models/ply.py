"""Stanford PLY, text or binary: meshes and point clouds."""

import io
import re
from dataclasses import replace
from typing import Any

import numpy as np
from trimesh.exchange.ply import load_ply

from viewer.formats.decoding.request import UnreadableError
from viewer.formats.models.bitmaps import bitmap_from_file
from viewer.formats.models.files import Reading
from viewer.formats.models.model import Model, Texture
from viewer.formats.models.plain import (
    CLAY,
    PAINTED,
    from_top,
    linear_colours,
    parsing,
    plain_mesh,
    plain_model,
)
from viewer.formats.models.ply_layout import in_uniform_rows

_COLOUR_NAMES = ("red green blue", "diffuse_red diffuse_green diffuse_blue", "r g b")
_UV_NAMES = ("s t", "u v", "texture_u texture_v")


def read(reading: Reading, data: bytes) -> Model:
    header = re.match(rb"(?is)ply\s.*?[\r\n]end_header[ \t]*(?:\r\n|\n|\r)", data)
    if not header:
        raise UnreadableError("not a PLY file, or it ends within its header")
    text = header[0].decode("utf-8", "replace")
    if re.search(r"property\s+\w+\s+(?:f_dc_0|packed_rotation)\s", text):
        raise UnreadableError("it holds Gaussian splats, which scanout does not read")
    with parsing("PLY"):
        uniform = in_uniform_rows(text, data[header.end() :])
    reading.progress(0.3)
    with parsing("PLY"):
        loaded = load_ply(io.BytesIO(uniform), fix_texture=False, skip_materials=True)
        elements = loaded["metadata"]["_ply_raw"]
        positions, polygons, attributes = _geometry(elements)
        numbers = None if polygons is None else _columns(elements["face"], "texnumber")
    reading.progress(0.7)

    plain = PAINTED if "colour" in attributes else CLAY
    names = re.findall(r"(?i)comment +TextureFile +(.*\S)", text)
    groups = {0: polygons}
    if polygons is not None and numbers is not None and len(names) > 1:
        numbers = np.where((numbers >= 0) & (numbers < len(names)), numbers, -1).astype(int)[:, 0]
        groups = {number: polygons[numbers == number] for number in np.unique(numbers).tolist()}
    meshes = []
    for number, faces in groups.items():
        material = plain
        is_named = 0 <= number < len(names)
        if is_named and (bitmap := bitmap_from_file(reading, reading.path.parent, names[number])):
            material = replace(PAINTED, textures={"base": Texture(bitmap)})
        meshes.append(plain_mesh(reading, positions, faces, material, attributes))
    return plain_model(reading, "PLY", meshes)


def _columns(element: dict[str, Any], *choices: str) -> np.ndarray | None:
    """The first of these groups of properties that the element has, side by side."""
    for names in map(str.split, choices):
        if element["length"] and set(names) <= set(element["properties"]):
            columns = [element["data"][name] for name in names]
            # A binary list is a pair of its length and its values.
            table = np.column_stack([each["f1"] if each.dtype.names else each for each in columns])
            return table.reshape(element["length"], -1)
    return None


def _geometry(
    elements: dict[str, Any],
) -> tuple[np.ndarray, np.ndarray | None, dict[str, np.ndarray]]:
    nothing = {"length": 0}
    vertex, face = elements.get("vertex", nothing), elements.get("face", nothing)
    positions = _columns(vertex, "x y z")
    if positions is None:
        raise UnreadableError("it has no geometry to show")
    attributes = {}
    if (normals := _columns(vertex, "nx ny nz")) is not None:
        attributes["normal"] = normals
    if (colours := _columns(vertex, *_COLOUR_NAMES)) is not None:
        attributes["colour"] = linear_colours(colours)
    if (uv := _columns(vertex, *_UV_NAMES)) is not None:
        attributes["uv0"] = from_top(uv)
    polygons = _columns(face, "vertex_indices", "vertex_index")
    if polygons is None:
        return positions, None, attributes

    polygons = polygons.astype(np.int64)
    colours, uv = _columns(face, *_COLOUR_NAMES), _columns(face, "texcoord")
    if colours is not None or uv is not None:  # Faces can no longer share their vertices.
        corners = polygons.ravel()
        positions = positions[corners]
        attributes = {name: values[corners] for name, values in attributes.items()}
        if colours is not None and "colour" not in attributes:
            attributes["colour"] = np.repeat(linear_colours(colours), polygons.shape[1], axis=0)
        if uv is not None:
            attributes["uv0"] = from_top(uv.reshape(len(corners), 2))
        polygons = np.arange(polygons.size).reshape(polygons.shape)
    return positions, polygons, attributes
