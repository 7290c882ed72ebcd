"""glTF primitives, and the shapes that morph targets and then a skin give them."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from viewer.formats.decoding.request import UnreadableError
from viewer.formats.models import gltf_schema as schema
from viewer.formats.models.geometry import build_mesh, fan_triangles, reshaped
from viewer.formats.models.gltf_file import GltfFile
from viewer.formats.models.gltf_materials import Materials
from viewer.formats.models.model import Material, Mesh

_POINTS, _LINES, _LINE_LOOP, _LINE_STRIP, _TRIANGLES, _TRIANGLE_STRIP, _TRIANGLE_FAN = range(7)


class Primitive:
    """The arrays of a primitive that has positions. A skinned one comes out in world space."""

    def __init__(
        self,
        file: GltfFile,
        stated: schema.Primitive,
        materials: Materials,
        targets: Sequence[int],
        joint_count: int,
    ) -> None:
        """Only these morph targets are read. With no joints, it is not skinned."""
        self._reading = file.reading
        self._material = materials[stated.material]
        self._variants = {
            variant: materials[mapping.material]
            for mapping in stated.extensions.variants.mappings
            for variant in mapping.variants
        }
        triangles = file.unpack(stated)
        self._attributes: dict[str, np.ndarray] = {}
        self._changes: list[tuple[int, str, np.ndarray]] = []
        for semantic, (name, *types) in _wanted([self._material, *self._variants.values()]).items():
            if semantic in stated.attributes:
                values = self._attributes[name] = file.floats(stated.attributes[semantic], *types)
                for number in targets:
                    if semantic in (target := stated.targets[number]):
                        change = file.floats(target[semantic], "VEC3", *types)
                        self._add_change(number, name, change, values)
            elif name.startswith("uv"):
                file.reading.warn(f"a texture is left out of a mesh that has no {semantic}")
        if "TEXCOORD_0" in stated.attributes and self._follows_uv():
            self._attributes["uv0"] = file.floats(stated.attributes["TEXCOORD_0"], "VEC2")
        self._influences = self._read_influences(file, stated, joint_count) if joint_count else []

        if triangles is not None:
            self._elements = triangles
        elif stated.indices is None:
            count = len(self._attributes["position"])
            self._elements = _elements(np.arange(count, dtype=np.uint32), stated.mode)
        else:
            self._elements = _elements(file.integers(stated.indices, "SCALAR")[:, 0], stated.mode)

    @property
    def is_skinned(self) -> bool:
        return bool(self._influences)

    def mesh(
        self, weights: Sequence[float], joints: np.ndarray | None, *, inside_out: bool
    ) -> Mesh | None:
        elements = self._elements[:, ::-1] if inside_out else self._elements
        attributes = self._shaped(weights, joints)
        positions = attributes.pop("position")
        mesh = build_mesh(self._reading, positions, elements, self._material, attributes)
        return mesh and replace(mesh, variants=self._variants)

    def reshape(self, mesh: Mesh, weights: Sequence[float], joints: np.ndarray | None) -> Mesh:
        attributes = self._shaped(weights, joints)
        return reshaped(mesh, attributes.pop("position"), attributes)

    def _follows_uv(self) -> bool:
        """Whether a grain needs a direction that neither tangents nor a texture's mapping give."""
        has_grain = any(each.anisotropy for each in (self._material, *self._variants.values()))
        return has_grain and not self._attributes.keys() & {"tangent", "uv0"}

    def _add_change(self, target: int, name: str, change: np.ndarray, values: np.ndarray) -> None:
        if len(change) != len(values):
            raise UnreadableError("a morph target does not match its mesh")
        self._changes.append((target, name, change[:, : values.shape[1]]))

    def _read_influences(
        self, file: GltfFile, primitive: schema.Primitive, joint_count: int
    ) -> list[tuple[np.ndarray, np.ndarray]]:
        """Pairs of a joint for each vertex, and its weight."""
        stated = primitive.attributes
        influences: list[tuple[np.ndarray, np.ndarray]] = []
        for group in itertools.takewhile(lambda n: f"JOINTS_{n}" in stated, itertools.count()):
            if f"WEIGHTS_{group}" not in stated:
                raise UnreadableError("a skinned mesh has joints but no weights")
            weights = file.floats(stated[f"WEIGHTS_{group}"], "VEC4")
            joints = file.integers(stated[f"JOINTS_{group}"], "VEC4")
            if len({len(values) for values in (weights, joints, *self._attributes.values())}) > 1:
                raise UnreadableError("a skinned mesh's attributes differ in length")
            joints[weights == 0] = 0
            if (joints >= joint_count).any():
                raise UnreadableError("a vertex names a joint that its skin does not have")
            influences += zip(joints.T, weights.T, strict=True)
        return [pair for n, pair in enumerate(influences) if n == 0 or pair[1].any()]

    def _shaped(self, weights: Sequence[float], joints: np.ndarray | None) -> dict[str, np.ndarray]:
        attributes = dict(self._attributes)
        for target, name, change in self._changes:
            if target < len(weights) and weights[target]:
                if attributes[name] is self._attributes[name]:
                    attributes[name] = attributes[name].copy()
                attributes[name][:, : change.shape[1]] += np.float32(weights[target]) * change
        if joints is not None and self._influences:
            blend = np.zeros((len(attributes["position"]), 4, 4))
            for joint, weight in self._influences:
                blend += weight[:, None, None] * joints[joint]
            blend[blend[:, 3, 3] == 0] = np.eye(4)
            _skin(attributes, blend / blend[:, 3:, 3:])  # Quantised weights do not quite sum to 1.
        return attributes


def _wanted(materials: list[Material]) -> dict[str, tuple[str, ...]]:
    """For each of the file's attributes that is used: our name for it, and its possible types."""
    wanted: dict[str, tuple[str, ...]] = {
        "POSITION": ("position", "VEC3"),
        "NORMAL": ("normal", "VEC3"),
        "COLOR_0": ("colour", "VEC3", "VEC4"),
    }
    for material in materials:
        if material.needs_tangents:
            wanted["TANGENT"] = "tangent", "VEC4"
        for texture in material.textures.values():
            wanted[f"TEXCOORD_{texture.uv_set}"] = f"uv{texture.uv_set}", "VEC2"
    return wanted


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


def _skin(attributes: dict[str, np.ndarray], blend: np.ndarray) -> None:
    def turned(name: str, matrices: np.ndarray) -> np.ndarray:
        return np.einsum("ni,nij->nj", attributes[name][:, :3], matrices)

    linear = blend[:, :3, :3]
    attributes["position"] = turned("position", linear) + blend[:, 3, :3]
    if "normal" not in attributes:
        return
    linear = linear / (np.abs(linear).max(initial=0) or 1)
    cofactors = np.cross(linear[:, [1, 2, 0]], linear[:, [2, 0, 1]])
    mirror = np.where(np.einsum("ni,ni->n", linear[:, 0], cofactors[:, 0]) < 0, -1, 1)
    attributes["normal"] = turned("normal", cofactors) * mirror[:, None]
    if "tangent" in attributes:
        handedness = attributes["tangent"][:, 3] * mirror
        attributes["tangent"] = np.column_stack([turned("tangent", linear), handedness])
