"""glTF 2.0, as .gltf or .glb: from the node hierarchy to parts, lights and cameras."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from pyrr import matrix33

from viewer.formats.models import gltf_schema as schema
from viewer.formats.models.files import Reading, quoted
from viewer.formats.models.geometry import is_mirrored, unit
from viewer.formats.models.gltf_file import GltfFile
from viewer.formats.models.gltf_materials import Materials
from viewer.formats.models.gltf_meshes import read_primitive
from viewer.formats.models.gltf_schema import pick
from viewer.formats.models.model import MAX_LIGHTS, Light, Mesh, Model, Part, Viewpoint
from viewer.formats.request import UnreadableError

_MAX_PARTS = 1_000_000


def read(reading: Reading, data: bytes) -> Model:
    file = GltfFile(reading, data)
    document = file.document
    children = {child for node in document.nodes for child in node.children}
    roots = tuple(index for index in range(len(document.nodes)) if index not in children)
    world_from_node = _place_nodes(document, roots)
    if len(world_from_node) < len(document.nodes):
        raise UnreadableError("a node is its own ancestor")
    if document.scenes:
        roots = pick(document.scenes, document.scene, "scene").nodes
    shown = [(document.nodes[n], world_from_node[n]) for n in sorted(_descend(document, roots))]

    lights = list(_lights(document, shown))
    if len(lights) > MAX_LIGHTS:
        reading.warn(f"only the {MAX_LIGHTS} strongest of its {len(lights)} lights shine")
        lights.sort(key=lambda light: (light.position is not None, -light.colour.sum()))
    details = {
        "generator": document.asset.generator,
        "copyright": document.asset.copyright,
        "scenes": len(document.scenes) if len(document.scenes) > 1 else None,
        "animations": len(document.animations),
        "extensions": ", ".join(document.extensions_used),
    }
    return Model(
        reading.path.name,
        tuple(_parts(file, shown, world_from_node)),
        tuple(lights[:MAX_LIGHTS]),
        tuple(_viewpoints(file, shown)),
        metadata={key: quoted(str(value)) for key, value in details.items() if value},
        file_format="glTF 2.0",
    )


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


def _place_nodes(document: schema.Document, roots: tuple[int, ...]) -> dict[int, np.ndarray]:
    world_from_node: dict[int, np.ndarray] = {}
    for index, parent in _descend(document, roots).items():
        matrix = _parent_from_node(document.nodes[index])
        world_from_node[index] = matrix if parent is None else matrix @ world_from_node[parent]
    return world_from_node


def _parent_from_node(node: schema.Node) -> np.ndarray:
    matrix = np.eye(4)
    if node.matrix is not None:  # Column-major for column vectors is row-major for row vectors.
        matrix[:, :3] = np.reshape(node.matrix, (4, 4))[:, :3]
        return matrix
    if any(node.rotation[:3]):
        matrix[:3, :3] = matrix33.create_from_quaternion(unit(np.array(node.rotation))).T
    matrix[:3] *= np.array(node.scale)[:, None]
    matrix[3, :3] = node.translation
    return matrix


def _parts(
    file: GltfFile,
    shown: list[tuple[schema.Node, np.ndarray]],
    world_from_node: dict[int, np.ndarray],
) -> Iterator[Part]:
    document, materials = file.document, Materials(file)
    placed = [
        (node, matrix, pick(document.meshes, node.mesh, "mesh"))
        for node, matrix in shown
        if node.mesh is not None
    ]
    total = sum(len(stated.primitives) for _, _, stated in placed)
    if total > _MAX_PARTS:
        raise UnreadableError(f"{total} parts are more than the limit of {_MAX_PARTS}")
    meshes: dict[object, Mesh | None] = {}
    done = 0
    for node, matrix, stated in placed:
        weights = node.weights or stated.weights
        joints = None if node.skin is None else _joint_matrices(file, node.skin, world_from_node)
        for number, primitive in enumerate(stated.primitives):
            file.reading.progress(0.1 + 0.9 * done / total)
            done += 1
            key = node.mesh, number, weights, node.skin
            if key not in meshes:
                material = materials[primitive.material]
                meshes[key] = read_primitive(file, primitive, material, weights, joints)
            if (mesh := meshes[key]) is None:
                continue
            if joints is None or "JOINTS_0" not in primitive.attributes:
                yield Part(mesh, matrix)
            elif is_mirrored(matrix):  # The joints alone place it, but its node sets the winding.
                turned = np.ascontiguousarray(mesh.elements[:, ::-1])
                yield Part(replace(mesh, elements=turned), np.eye(4))
            else:
                yield Part(mesh, np.eye(4))


def _joint_matrices(
    file: GltfFile, skin_index: int, world_from_node: dict[int, np.ndarray]
) -> np.ndarray:
    skin = pick(file.document.skins, skin_index, "skin")
    pick(file.document.nodes, max(skin.joints), "node")
    matrices = np.array([world_from_node[joint] for joint in skin.joints])
    if skin.inverse_bind_matrices is None:
        return matrices
    joint_from_mesh = file.floats(skin.inverse_bind_matrices, "MAT4").reshape(-1, 4, 4)
    if len(joint_from_mesh) < len(matrices):
        raise UnreadableError(f"skin {skin_index} has fewer matrices than joints")
    return joint_from_mesh[: len(matrices)] @ matrices


def _lights(
    document: schema.Document, shown: list[tuple[schema.Node, np.ndarray]]
) -> Iterator[Light]:
    for node, matrix in shown:
        index = node.extensions.punctual.light
        if index is None or not np.isfinite(matrix).all():
            continue
        stated = pick(document.extensions.punctual.lights, index, "light")
        cone_rad = stated.spot.inner_cone_angle, stated.spot.outer_cone_angle
        yield Light(
            np.maximum(np.multiply(stated.color, stated.intensity), 0),
            None if stated.type == "directional" else matrix[3, :3],
            unit(-matrix[2, :3]),
            stated.range if stated.range and stated.range > 0 else math.inf,
            cone_rad if stated.type == "spot" else None,
        )


def _viewpoints(file: GltfFile, shown: list[tuple[schema.Node, np.ndarray]]) -> Iterator[Viewpoint]:
    for node, matrix in shown:
        if node.camera is None:
            continue
        stated = pick(file.document.cameras, node.camera, "camera")
        lens = stated.perspective if stated.type == "perspective" else stated.orthographic
        half_height = aspect = 0.0
        if isinstance(lens, schema.Perspective) and 0 < lens.yfov < math.pi:
            half_height, aspect = math.tan(lens.yfov / 2), max(lens.aspect_ratio, 0)
        elif isinstance(lens, schema.Orthographic) and lens.ymag:
            half_height, aspect = abs(lens.ymag), abs(lens.xmag / lens.ymag)
        forward = unit(-matrix[2, :3])
        up = unit(np.cross(np.cross(forward, unit(matrix[1, :3])), forward))
        is_placed = (np.abs(matrix) < 1e100).all() and up.any()
        if not (lens and half_height > 1e-100 and aspect < 1e6 and is_placed):
            file.reading.warn(f"camera {node.camera} is left out: it has no valid view")
            continue
        yield Viewpoint(
            quoted(stated.name or node.name or stated.type),
            matrix[3, :3],
            forward,
            up,
            stated.type == "orthographic",
            half_height,
            aspect,
            (max(lens.znear, 0), lens.zfar if lens.zfar > max(lens.znear, 0) else math.inf),
        )
