"""glTF 2.0, as .gltf or .glb: from the node hierarchy to parts, lights and cameras."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from viewer.formats.decoding.request import UnreadableError
from viewer.formats.models import gltf_schema as schema
from viewer.formats.models.animation import Channel, Clip
from viewer.formats.models.files import Reading, quoted
from viewer.formats.models.geometry import is_mirrored, unit
from viewer.formats.models.gltf_file import GltfFile
from viewer.formats.models.gltf_materials import Materials
from viewer.formats.models.gltf_meshes import Primitive
from viewer.formats.models.gltf_nodes import MAX_PARTS, Hierarchy, instances, read_clips
from viewer.formats.models.gltf_schema import pick
from viewer.formats.models.model import MAX_LIGHTS, Light, Mesh, Model, Moment, Part, Viewpoint
from viewer.records import record

_WORLD = -1
"""In place of a node, for a skinned mesh: its joints alone place it."""
_FARTHEST = 1e60
"""An animation is held within this, so that no pose overflows."""


def read(reading: Reading, data: bytes) -> Model:
    file = GltfFile(reading, data)
    document, clips = file.document, tuple(read_clips(file))
    rig = _Rig(file, {track.channel for clip in clips for track in clip.tracks})
    details = {
        "generator": document.asset.generator,
        "copyright": document.asset.copyright,
        "scenes": len(document.scenes) if len(document.scenes) > 1 else None,
        "animations": len(document.animations),
        "extensions": ", ".join(document.extensions_used),
    }
    return Model(
        reading.path.name,
        tuple(rig.parts),
        tuple(rig.lights.values()),
        tuple(rig.cameras.values()),
        metadata={key: quoted(str(value)) for key, value in details.items() if value},
        file_format="glTF 2.0",
        variants=tuple(quoted(each.name) for each in document.extensions.variants.variants),
        clips=clips,
        rig=rig.at if clips else None,
        nodes=rig.nodes,
    )


@record
class _Deformed:
    primitive: Primitive
    node: int
    weights: Sequence[float]
    skin: int | None


class _Rig:
    """Reads the rest pose, and keeps what it takes to make any other."""

    def __init__(self, file: GltfFile, animated: set[Channel]) -> None:
        document = self._document = file.document
        self._hierarchy, self._animated = Hierarchy(document), animated
        (placed, shown), rest = self._hierarchy.scene(), self._hierarchy.world_from_node({})
        self.nodes = self._hierarchy.nodes()
        self.parts: list[Part] = []
        self._carriers: list[int] = []
        self._instances: dict[int, np.ndarray] = {}
        """By the first of their parts."""
        self._skins: dict[int, tuple[list[int], np.ndarray]] = {}
        self._deformed: dict[Mesh, _Deformed] = {}
        self._read_parts(file, [n for n in shown if document.nodes[n].mesh is not None], rest)

        lights = {n: light for n in shown if (light := self._light(n, rest[n]))}
        kept = list(lights)
        if len(lights) > MAX_LIGHTS:
            file.reading.warn(f"only the {MAX_LIGHTS} strongest of its {len(lights)} lights shine")
            kept.sort(key=lambda n: (lights[n].position is not None, -lights[n].colour.sum()))
        self.lights = {n: lights[n] for n in kept[:MAX_LIGHTS]}
        # Hiding a node hides what it shows, and a camera shows nothing.
        self.cameras = {n: camera for n in placed if (camera := self._viewpoint(n, rest[n]))}
        for index in placed:
            if (number := document.nodes[index].camera) is not None and index not in self.cameras:
                file.reading.warn(f"camera {number} is left out: it has no valid view")

    @np.errstate(all="ignore")
    def at(self, clip: Clip, time_s: float) -> Moment:
        moved = {track.channel: track.at(time_s) for track in clip.tracks}
        world = np.nan_to_num(self._hierarchy.world_from_node(moved)).clip(-_FARTHEST, _FARTHEST)
        placed = np.concatenate([world, np.eye(4)[None]])[self._carriers]
        for first, matrices in self._instances.items():
            placed[first : first + len(matrices)] = matrices @ placed[first]
        return Moment(
            placed,
            dict(self._shapes(moved, world)),
            tuple(self._light(n, world[n]) or rest for n, rest in self.lights.items()),
            tuple(self._viewpoint(n, world[n]) or rest for n, rest in self.cameras.items()),
        )

    def _shapes(
        self, moved: Mapping[Channel, np.ndarray], world: np.ndarray
    ) -> Iterator[tuple[Mesh, Mesh]]:
        joints = {skin: self._joints(skin, world) for skin in self._skins}
        for mesh, each in self._deformed.items():
            weights = list(moved.get((each.node, "weights"), each.weights))
            skin = None if each.skin is None else joints[each.skin]
            yield mesh, each.primitive.reshape(mesh, weights, skin)

    def _read_parts(self, file: GltfFile, nodes: list[int], rest: np.ndarray) -> None:
        document, materials = self._document, Materials(file)
        meshes: dict[object, tuple[Mesh | None, bool]] = {}
        for done, index in enumerate(nodes):
            node = document.nodes[index]
            stated, copies = pick(document.meshes, node.mesh or 0, "mesh"), instances(file, node)
            weights = node.weights or stated.weights
            morphs = (index, "weights") in self._animated
            # The joints alone place a skinned mesh, but its node sets the winding.
            is_turned = node.skin is not None and bool(is_mirrored(rest[index]))
            for number, primitive in enumerate(stated.primitives):
                file.reading.progress(
                    0.1 + 0.9 * (done + number / len(stated.primitives)) / len(nodes)
                )
                key = node.mesh, number, weights, node.skin, is_turned, index if morphs else None
                if key not in meshes:
                    meshes[key] = self._mesh(file, materials, index, primitive, weights, rest)
                mesh, is_skinned = meshes[key]
                if mesh:
                    self._place(mesh, index, _WORLD if is_skinned else index, copies, rest)

    def _mesh(
        self,
        file: GltfFile,
        materials: Materials,
        index: int,
        stated: schema.Primitive,
        weights: Sequence[float],
        rest: np.ndarray,
    ) -> tuple[Mesh | None, bool]:
        """And whether it is skinned."""
        if "POSITION" not in stated.attributes:
            return None, False
        skin, joints = self._document.nodes[index].skin, None
        if skin is not None:
            self._skins[skin] = self._skins.get(skin) or _read_skin(file, skin)
            joints = self._joints(skin, rest)
        morphs = (index, "weights") in self._animated
        targets = [n for n in range(len(stated.targets)) if morphs or any(weights[n : n + 1])]
        primitive = Primitive(
            file, stated, materials, targets, 0 if joints is None else len(joints)
        )
        inside_out = primitive.is_skinned and bool(is_mirrored(rest[index]))
        mesh = primitive.mesh(weights, joints, inside_out=inside_out)
        if mesh and (morphs or (primitive.is_skinned and self._animated)):
            self._deformed[mesh] = _Deformed(primitive, index, weights, skin)
        return mesh, primitive.is_skinned

    def _place(
        self, mesh: Mesh, node: int, carrier: int, copies: np.ndarray | None, rest: np.ndarray
    ) -> None:
        placed = (np.eye(4) if carrier == _WORLD else rest[carrier])[None]
        if copies is not None and len(copies):
            self._instances[len(self.parts)], placed = copies, copies @ placed
        if len(self.parts) + len(placed) > MAX_PARTS:
            raise UnreadableError(f"its parts are more than the limit of {MAX_PARTS}")
        self.parts += [Part(mesh, matrix, node) for matrix in placed]
        self._carriers += [carrier] * len(placed)

    def _joints(self, skin: int, world: np.ndarray) -> np.ndarray:
        nodes, joint_from_mesh = self._skins[skin]
        return joint_from_mesh @ world[nodes]

    def _light(self, node: int, matrix: np.ndarray) -> Light | None:
        index = self._document.nodes[node].extensions.punctual.light
        if index is None or not np.isfinite(matrix).all():
            return None
        stated = pick(self._document.extensions.punctual.lights, index, "light")
        cone_rad = stated.spot.inner_cone_angle, stated.spot.outer_cone_angle
        return Light(
            np.maximum(np.multiply(stated.color, stated.intensity), 0),
            None if stated.type == "directional" else matrix[3, :3],
            unit(-matrix[2, :3]),
            stated.range if stated.range and stated.range > 0 else math.inf,
            cone_rad if stated.type == "spot" else None,
        )

    def _viewpoint(self, index: int, matrix: np.ndarray) -> Viewpoint | None:
        node = self._document.nodes[index]
        if node.camera is None:
            return None
        stated = pick(self._document.cameras, node.camera, "camera")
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
            return None
        return Viewpoint(
            quoted(stated.name or node.name or stated.type),
            matrix[3, :3],
            forward,
            up,
            stated.type == "orthographic",
            half_height,
            aspect,
            (max(lens.znear, 0), lens.zfar if lens.zfar > max(lens.znear, 0) else math.inf),
        )


def _read_skin(file: GltfFile, index: int) -> tuple[list[int], np.ndarray]:
    """Its joints' nodes, and their inverse bind matrices."""
    skin = pick(file.document.skins, index, "skin")
    pick(file.document.nodes, max(skin.joints), "node")
    if skin.inverse_bind_matrices is None:
        return list(skin.joints), np.eye(4)
    joint_from_mesh = file.floats(skin.inverse_bind_matrices, "MAT4").reshape(-1, 4, 4)
    if len(joint_from_mesh) < len(skin.joints):
        raise UnreadableError(f"skin {index} has fewer matrices than joints")
    return list(skin.joints), joint_from_mesh[: len(skin.joints)]
