"""3MF, read by the consortium's lib3mf: what is on the build plate, with y up and in metres."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from viewer.formats.decoding import extras
from viewer.formats.decoding.request import UnreadableError, decoding
from viewer.formats.models.files import Reading, quoted
from viewer.formats.models.geometry import Y_UP_FROM_Z_UP
from viewer.formats.models.gltf_nodes import MAX_PARTS
from viewer.formats.models.model import Mesh, Model, Node, Part
from viewer.formats.models.plain import CLAY, PAINTED, linear_colours, plain_mesh

_METRES = (1e-6, 1e-3, 1e-2, 0.0254, 0.3048, 1.0)
"""By lib3mf's numbers for units."""
_UNPAINTED = (203, 203, 203)


def read(reading: Reading, data: bytes) -> Model:
    library = extras.THREE_MF.load("3MF")
    with decoding("3MF"):
        plate = library.get_wrapper().CreateModel()
        plate.QueryReader("3mf").ReadFromBuffer(data)
        build = _Build(reading, plate)
        world = np.diag([_METRES[plate.GetUnit()]] * 3 + [1.0]) @ Y_UP_FROM_Z_UP
        for item in _each(plate.GetBuildItems()):
            build.place(item.GetObjectResource(), _matrix(item.GetObjectTransform()) @ world, None)
    return Model(reading.path.name, tuple(build.parts), file_format="3MF", nodes=tuple(build.nodes))


class _Build:
    def __init__(self, reading: Reading, plate: Any) -> None:
        self._reading, self._plate = reading, plate
        self._meshes: dict[int, Mesh | None] = {}
        self.parts: list[Part] = []
        self.nodes: list[Node] = []

    def place(self, thing: Any, matrix: np.ndarray, parent: int | None) -> None:
        node, number = len(self.nodes), thing.GetUniqueResourceID()
        if node > MAX_PARTS:
            raise UnreadableError(f"its parts are more than the limit of {MAX_PARTS}")
        self.nodes.append(
            Node(quoted(thing.GetName() or f"object {thing.GetModelResourceID()}"), parent)
        )
        if thing.IsComponentsObject():
            group = self._plate.GetComponentsObjectByID(number)
            for each in map(group.GetComponent, range(group.GetComponentCount())):
                self.place(each.GetObjectResource(), _matrix(each.GetTransform()) @ matrix, node)
        elif thing.IsMeshObject():
            if number not in self._meshes:
                self._meshes[number] = self._mesh(self._plate.GetMeshObjectByID(number))
            if mesh := self._meshes[number]:
                self.parts.append(Part(mesh, matrix, node))

    def _mesh(self, shape: Any) -> Mesh | None:
        points = _table(shape.GetVertices(), np.float32, 3)
        triangles = _table(shape.GetTriangleIndices(), np.uint32, 3)
        # For each triangle: a group of properties, and one of them for each corner.
        properties = _table(shape.GetAllTriangleProperties(), np.uint32, 4).copy()
        group, own, has_own = shape.GetObjectLevelProperty()
        properties[properties[:, 0] == 0] = (group, own, own, own) if has_own else 0
        if not properties.any():
            return plain_mesh(self._reading, points, triangles, CLAY, {})
        pairs = np.column_stack([properties[:, 0].repeat(3), properties[:, 1:].ravel()])
        distinct, which = np.unique(pairs, axis=0, return_inverse=True)
        colours = linear_colours(
            np.array([self._colour(*pair) for pair in distinct.tolist()], np.uint8)
        )
        if len(colours) == 1:
            red, green, blue = colours[0].tolist()
            painted = replace(PAINTED, base_colour=(red, green, blue, 1.0))
            return plain_mesh(self._reading, points, triangles, painted, {})
        corners = np.arange(triangles.size).reshape(-1, 3)
        attributes = {"colour": colours[which.ravel()]}
        return plain_mesh(self._reading, points[triangles.ravel()], corners, PAINTED, attributes)

    def _colour(self, group: int, number: int) -> tuple[int, int, int]:
        kind = self._plate.GetPropertyTypeByID(group).name if group else ""
        if kind == "BaseMaterial":
            colour = self._plate.GetBaseMaterialGroupByID(group).GetDisplayColor(number)
        elif kind == "Colors":
            colour = self._plate.GetColorGroupByID(group).GetColor(number)
        else:
            if group:
                self._reading.warn("its textures and mixed materials are left out")
            return _UNPAINTED
        return colour.Red, colour.Green, colour.Blue


def _each(iterator: Any) -> Iterator[Any]:
    while iterator.MoveNext():
        yield iterator.GetCurrent()


def _table(structures: list[Any], dtype: Any, width: int) -> np.ndarray:
    return np.frombuffer(b"".join(map(bytes, structures)), dtype).reshape(-1, width)


def _matrix(transform: Any) -> np.ndarray:
    return np.column_stack([_table([transform], np.float32, 3), (0, 0, 0, 1)]).astype(float)
