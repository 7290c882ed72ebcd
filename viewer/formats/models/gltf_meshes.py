"""glTF primitives in the rest pose: default morph weights applied, then the skin."""

import itertools

import numpy as np

from viewer.formats.models import gltf_schema as schema
from viewer.formats.models.geometry import build_mesh, fan_triangles, normal_matrix
from viewer.formats.models.gltf_file import GltfFile
from viewer.formats.models.model import Material, Mesh
from viewer.formats.request import UnreadableError

_POINTS, _LINES, _LINE_LOOP, _LINE_STRIP, _TRIANGLES, _TRIANGLE_STRIP, _TRIANGLE_FAN = range(7)


def read_primitive(
    file: GltfFile,
    primitive: schema.Primitive,
    material: Material,
    morph_weights: tuple[float, ...],
    joint_matrices: np.ndarray | None,
) -> Mesh | None:
    """With joint matrices, the mesh comes out in world space."""
    if "POSITION" not in primitive.attributes:
        return None
    wanted = {
        "POSITION": ("position", "VEC3"),
        "NORMAL": ("normal", "VEC3"),
        "COLOR_0": ("colour", "VEC3 VEC4"),
    }
    if "normal" in material.textures:
        wanted["TANGENT"] = "tangent", "VEC4"
    for texture in material.textures.values():
        wanted[f"TEXCOORD_{texture.uv_set}"] = f"uv{texture.uv_set}", "VEC2"

    attributes = {}
    for semantic, (name, types) in wanted.items():
        if semantic in primitive.attributes:
            values = file.floats(primitive.attributes[semantic], *types.split())
            for weight, target in zip(morph_weights, primitive.targets, strict=False):
                if weight and semantic in target:
                    _morph(values, weight * file.floats(target[semantic], "VEC3", *types.split()))
            attributes[name] = values
        elif name.startswith("uv"):
            file.reading.warn(f"a texture is left out of a mesh that has no {semantic}")
    if joint_matrices is not None and "JOINTS_0" in primitive.attributes:
        _skin(file, primitive, attributes, joint_matrices)

    positions = attributes.pop("position")
    if primitive.indices is None:
        indices = np.arange(len(positions), dtype=np.uint32)
    else:
        indices = file.integers(primitive.indices, "SCALAR")[:, 0]
    elements = _elements(indices, primitive.mode)
    return build_mesh(file.reading, positions, elements, material, attributes)


def _elements(indices: np.ndarray, mode: int) -> np.ndarray:
    """Loops, strips and fans as plain lists."""
    if corners := {_POINTS: 1, _LINES: 2, _TRIANGLES: 3}.get(mode):
        return indices[: len(indices) // corners * corners].reshape(-1, corners)
    if mode in (_LINE_LOOP, _LINE_STRIP):
        lines = np.stack([indices, np.roll(indices, -1)], axis=1)
        return lines if mode == _LINE_LOOP else lines[:-1]
    if mode == _TRIANGLE_FAN:
        return fan_triangles(indices[None])
    first = np.arange(len(indices) - 2)
    return indices[np.stack([first, first + 1 + first % 2, first + 2 - first % 2], axis=1)]


def _morph(values: np.ndarray, change: np.ndarray) -> None:
    if len(change) != len(values) or change.shape[1] > values.shape[1]:
        raise UnreadableError("a morph target does not match its mesh")
    values[:, : change.shape[1]] += change


def _skin(
    file: GltfFile,
    primitive: schema.Primitive,
    attributes: dict[str, np.ndarray],
    joint_matrices: np.ndarray,
) -> None:
    count, stated = len(attributes["position"]), primitive.attributes
    blend = np.zeros((count, 4, 4))
    for group in itertools.takewhile(lambda n: f"JOINTS_{n}" in stated, itertools.count()):
        if f"WEIGHTS_{group}" not in stated:
            raise UnreadableError("a skinned mesh has joints but no weights")
        weights = file.floats(stated[f"WEIGHTS_{group}"], "VEC4")
        joints = file.integers(stated[f"JOINTS_{group}"], "VEC4")
        if any(len(values) != count for values in (weights, joints, *attributes.values())):
            raise UnreadableError("a skinned mesh's attributes differ in length")
        joints[weights == 0] = 0
        if (joints >= len(joint_matrices)).any():
            raise UnreadableError("a vertex names a joint that its skin does not have")
        for joint, weight in zip(joints.T, weights.T, strict=True):
            blend += weight[:, None, None] * joint_matrices[joint]
    blend[blend[:, 3, 3] == 0] = np.eye(4)
    blend /= blend[:, 3:, 3:]  # Quantised weights do not quite sum to 1.

    def turned(name: str, matrices: np.ndarray) -> np.ndarray:
        return np.einsum("ni,nij->nj", attributes[name][:, :3], matrices)

    linear = blend[:, :3, :3]
    attributes["position"] = turned("position", linear) + blend[:, 3, :3]
    if "normal" in attributes:
        attributes["normal"] = turned("normal", normal_matrix(linear))
    if "tangent" in attributes:
        attributes["tangent"][:, :3] = turned("tangent", linear)
