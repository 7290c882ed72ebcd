"""COLLADA and FBX at rest, read by Assimp in a process of its own, since damaged files crash it."""

import base64
import os
import pickle
import re
from contextlib import suppress
from functools import cache, partial
from typing import Any
from urllib.parse import unquote

import numpy as np

from viewer.colour import linear_from_srgb
from viewer.formats.decoding import extras
from viewer.formats.decoding.isolated import decoded_apart
from viewer.formats.decoding.request import UnreadableError
from viewer.formats.models.bitmaps import bitmap_from_file, decode_bitmap, warn_of_texture
from viewer.formats.models.files import Reading, quoted
from viewer.formats.models.geometry import build_mesh
from viewer.formats.models.model import Bitmap, Material, Mesh, Model, Node, Part, Slot, Texture

_KINDS = {
    ".dae": ("COLLADA", rb"<COLLADA"),
    ".fbx": ("FBX", rb"Kaydara FBX Binary|FBXHeaderExtension"),
}
_TRIANGULATE, _JOIN_VERTICES, _SORT_BY_KIND, _FLIP_UV, _IN_METRES = (
    0x8,
    0x2,
    0x8000,
    0x800000,
    0x8000000,
)
_SLOTS: dict[int, Slot] = {1: "base", 4: "emissive", 6: "normal"}
"""By Assimp's numbers."""
_UNREAD = {
    "animation": rb"<animation[ >]|AnimationCurve\b",
    "cameras": rb"<instance_camera|\0\x01NodeAttributeS\x06\0\0\0Camera|, \"Camera\" \{",
    "lamps": rb"<instance_light|\0\x01NodeAttributeS\x05\0\0\0Light|, \"Light\" \{",
}


def read(reading: Reading, data: bytes) -> Model:
    name, signature = _KINDS[reading.path.suffix.lower()]
    # Assimp would try anything else as dozens of other formats.
    if not re.search(signature, data[:65536].replace(b"\0", b"")):
        raise UnreadableError(f"not a {name} file")
    extras.ASSIMP.load(name)
    try:
        path = os.fsencode(reading.path.absolute())
        found = decoded_apart(f"{__name__}:imported", path, lambda: reading.progress(0.1))
    except ValueError as error:
        cause = quoted(str(error).rpartition("':")[2].strip())
        words = f"not a valid {name} file: {cause}" if cause else "it has no geometry to show"
        raise UnreadableError(words) from None
    tree, shapes, stated = pickle.loads(found.tobytes())
    if unread := [kind for kind, pattern in _UNREAD.items() if re.search(pattern, data)]:
        reading.warn(f"left out: its {', '.join(unread)}")

    bitmap = cache(partial(_bitmap, reading, _embedded(data)))
    material = cache(lambda number: _material(stated[number], bitmap))
    meshes: list[Mesh | None] = [
        build_mesh(reading, positions, elements, material(number), attributes)
        for positions, elements, number, attributes in shapes
    ]
    parts = (
        Part(mesh, matrix, node)
        for node, (_, _, matrix, numbers) in enumerate(tree)
        for mesh in map(meshes.__getitem__, numbers)
        if mesh
    )
    nodes = tuple(Node(quoted(name or "unnamed"), parent) for name, parent, *_ in tree)
    return Model(reading.path.name, tuple(parts), file_format=name, nodes=nodes)


def _embedded(data: bytes) -> list[tuple[str, bytes]]:
    """The pictures within an FBX, by name. Assimp's binding does not hand them over."""
    found, name = [], ""
    for match in re.finditer(rb"(?s)(\x10RelativeFilenameS|\x07ContentR)(....)", data):
        value = data[match.end() : match.end() + int.from_bytes(match[2], "little")]
        if match[1].endswith(b"S"):
            name = value.decode(errors="replace")
        elif value:
            found.append((name, value))
    for match in re.finditer(rb'RelativeFilename: "(.*)"\s*Content: ((?:,\s*"[^"]*")+)', data):
        with suppress(ValueError):
            content = b"".join(map(base64.b64decode, match[2].split(b'"')[1::2]))
            found.append((match[1].decode(errors="replace"), content))
    return found


def _bitmap(reading: Reading, embedded: list[tuple[str, bytes]], name: str) -> Bitmap | None:
    for number, (own_name, content) in enumerate(embedded):
        if name in (own_name, f"*{number}"):
            try:
                return decode_bitmap(content)
            except UnreadableError as error:
                warn_of_texture(reading, own_name, error)
                return None
    return bitmap_from_file(reading, reading.path.parent, name)


def _material(stated: dict[str, Any], bitmap: Any) -> Material:
    def numbers(key: str, *default: float) -> list[float]:
        return np.nan_to_num(
            np.resize(stated.get(key, default), len(default)).astype(float)
        ).tolist()

    textures = {
        _SLOTS[kind]: Texture(found)
        for kind, names in stated.get("TEXTURES", {}).items()
        if kind in _SLOTS and names and (found := bitmap(unquote(names[0].removeprefix("file://"))))
    }
    red, green, blue = (1, 1, 1) if "base" in textures else numbers("COLOR_DIFFUSE", 0.6, 0.6, 0.6)
    glow = (1, 1, 1) if "emissive" in textures else numbers("COLOR_EMISSIVE", 0, 0, 0)
    (opacity,), (shininess,) = numbers("OPACITY", 1), numbers("SHININESS", 0)
    opacity = opacity or 1.0  # Exporters disagree on which end is clear, and none means unseen.
    has_holes = "base" in textures and textures["base"].bitmap.codes[..., 3].min() < 255
    return Material(
        (red, green, blue, opacity),
        metallic=0.0,
        roughness=(2 / (shininess + 2)) ** 0.25 if shininess > 0 else 0.8,
        emission=(glow[0], glow[1], glow[2]),
        textures=textures,
        alpha_mode="BLEND" if opacity < 1 or has_holes else "OPAQUE",
        double_sided=True,
        name=quoted(str(stated.get("NAME", ""))),
    )


def imported(path: bytes) -> np.ndarray:
    """In the other process: the nodes, meshes and materials as plain values, pickled."""
    import assimp_py

    steps = _TRIANGULATE | _JOIN_VERTICES | _SORT_BY_KIND | _FLIP_UV | _IN_METRES
    scene: Any = assimp_py.import_file(os.fsdecode(path), steps)
    tree: list[Any] = []
    waiting: list[Any] = [(scene.root_node, None, np.eye(4))]
    while waiting:
        node, parent, above = waiting.pop()
        matrix = np.array(node.transformation).T @ above
        waiting += [(child, len(tree), matrix) for child in reversed(node.children)]
        tree.append((node.name, parent, matrix, list(node.mesh_indices)))
    found = tree, [_arrays(mesh) for mesh in scene.meshes], scene.materials
    return np.frombuffer(pickle.dumps(found), np.uint8)


def _arrays(mesh: Any) -> tuple[np.ndarray, np.ndarray, int, dict[str, np.ndarray]]:
    def rows(values: Any) -> np.ndarray:
        return np.array(values, np.float32).reshape(mesh.num_vertices, -1)

    attributes = {"normal": rows(mesh.normals)} if mesh.normals else {}
    if mesh.texcoords:
        attributes["uv0"] = rows(mesh.texcoords[0])[:, :2]
    if mesh.colors:
        attributes["colour"] = linear_from_srgb(rows(mesh.colors[0])[:, :3].clip(0, 1))
    elements = np.array(mesh.indices, np.int64).reshape(mesh.num_faces, -1)
    return rows(mesh.vertices), elements, mesh.material_index, attributes
