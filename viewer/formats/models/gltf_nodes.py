"""glTF's node hierarchy, and the animations that move it."""

from collections.abc import Iterator, Mapping
from typing import Any

import msgspec
import numpy as np

from viewer.formats.decoding.request import UnreadableError, decoding
from viewer.formats.models import gltf_schema as schema
from viewer.formats.models.animation import Channel, Clip, Track
from viewer.formats.models.files import quoted
from viewer.formats.models.geometry import composed
from viewer.formats.models.gltf_file import GltfFile
from viewer.formats.models.gltf_schema import pick
from viewer.formats.models.model import Node

MAX_PARTS = 1_000_000
_TYPES = {"translation": "VEC3", "rotation": "VEC4", "scale": "VEC3", "weights": "SCALAR"}
_UNMOVED = {"translation": (0, 0, 0), "rotation": (0, 0, 0, 1), "scale": (1, 1, 1)}


class Hierarchy:
    def __init__(self, document: schema.Document) -> None:
        self._document, nodes = document, document.nodes
        children = {child for node in nodes for child in node.children}
        self._roots = tuple(index for index in range(len(nodes)) if index not in children)
        self._parents = _descend(document, self._roots)
        if len(self._parents) < len(nodes):
            raise UnreadableError("a node is its own ancestor")
        self._rest = {
            path: np.array([getattr(node, path) for node in nodes], float).reshape(-1, len(unmoved))
            for path, unmoved in _UNMOVED.items()
        }
        # Column-major for column vectors is row-major for row vectors.
        self._matrices = {
            index: np.reshape(node.matrix, (4, 4))[:, :3]
            for index, node in enumerate(nodes)
            if node.matrix is not None
        }

    def nodes(self) -> tuple[Node, ...]:
        def name(node: schema.Node) -> str:
            meshes = self._document.meshes
            has_mesh = node.mesh is not None and node.mesh < len(meshes)
            return quoted(node.name or (has_mesh and meshes[node.mesh or 0].name) or "unnamed")

        return tuple(
            Node(name(each), self._parents[n]) for n, each in enumerate(self._document.nodes)
        )

    def scene(self) -> tuple[list[int], list[int]]:
        """The default scene's nodes, or else the first's that has a mesh; and the visible ones."""
        document, nodes = self._document, self._document.nodes
        scenes = [scene.nodes for scene in document.scenes] or [self._roots]
        if document.scenes and document.scene is not None:
            scenes = [pick(scenes, document.scene, "scene")]
        hidden: set[int | None] = set()
        for index, parent in self._parents.items():
            if parent in hidden or not nodes[index].extensions.visibility.visible:
                hidden.add(index)
        for roots in scenes:
            placed = sorted(_descend(document, roots))
            shown = [index for index in placed if index not in hidden]
            if any(nodes[index].mesh is not None for index in shown):
                return placed, shown
        return [], []

    def world_from_node(self, moved: Mapping[Channel, np.ndarray]) -> np.ndarray:
        """(nodes, 4, 4), with these values in place of the nodes' own."""
        pose = {path: values.copy() for path, values in self._rest.items()}
        for (index, path), value in moved.items():
            if path in pose:
                pose[path][index] = value
        matrices = composed(**pose)
        for index, matrix in self._matrices.items():
            if not any((index, path) in moved for path in pose):
                matrices[index, :, :3] = matrix
        for index, parent in self._parents.items():
            if parent is not None:
                matrices[index] = matrices[index] @ matrices[parent]
        return matrices


def _descend(document: schema.Document, roots: tuple[int, ...]) -> dict[int, int | None]:
    """Each node below the roots with its parent, parents first."""
    parents: dict[int, int | None] = dict.fromkeys(roots)
    waiting = list(parents)
    for index in waiting:
        for child in pick(document.nodes, index, "node").children:
            if child not in parents:
                parents[child] = index
                waiting.append(child)
            elif parents[child] is not None:
                raise UnreadableError(f"node {child} has two parents, or is its own ancestor")
    return parents


def instances(file: GltfFile, node: schema.Node) -> np.ndarray | None:
    """The matrices of `EXT_mesh_gpu_instancing`, which come before the node's own."""
    stated = node.extensions.instancing.attributes if node.extensions.instancing else {}
    given = {
        path: file.floats(stated[path.upper()], _TYPES[path]).astype(float)
        for path in _UNMOVED
        if path.upper() in stated
    }
    if len(counts := {len(values) for values in given.values()}) > 1:
        raise UnreadableError("the attributes of a node's instances differ in length")
    if not given:
        return None
    if (count := counts.pop()) > MAX_PARTS:
        raise UnreadableError(f"{count} instances are more than the limit of {MAX_PARTS}")
    return composed(**{path: np.tile(_UNMOVED[path], (count, 1)) for path in _UNMOVED} | given)


def read_clips(file: GltfFile) -> Iterator[Clip]:
    for number, tree in enumerate(file.document.animations, 1):
        try:
            yield _clip(file, tree)
        except UnreadableError as error:
            file.reading.warn(f"animation {number} is left out: {quoted(str(error))}")


def _clip(file: GltfFile, tree: Any) -> Clip:
    with decoding("animation"):
        stated = msgspec.convert(tree, schema.Animation, strict=False)
    tracks = {}
    for channel in stated.channels:
        node, path = channel.target.node, channel.target.path
        if node is None or path not in _TYPES:
            continue  # It belongs to an extension, which has had its notice.
        pick(file.document.nodes, node, "node")
        keys = pick(stated.samplers, channel.sampler, "sampler")
        times_s = file.floats(keys.input, "SCALAR")[:, 0].astype(float)
        values = file.floats(keys.output, _TYPES[path]).astype(float)
        shape = (len(times_s), 3) if keys.interpolation == "CUBICSPLINE" else (len(times_s),)
        rows = int(np.prod(shape))
        per_row = len(values) // max(rows, 1) if path == "weights" else 1
        if not len(values) or len(values) != rows * per_row:
            raise UnreadableError("its keys and values differ in number")
        if not (np.isfinite(times_s).all() and np.isfinite(values).all()):
            raise UnreadableError("it has numbers that are not finite")
        if (np.diff(times_s) < 0).any():
            raise UnreadableError("its times run backwards")
        tracks[node, path] = Track(
            (node, path), times_s, values.reshape(*shape, -1), keys.interpolation
        )
    return Clip(quoted(stated.name or ""), tuple(tracks.values()))
