"""USD's meshes, points and simple solids. It is imported only once OpenUSD is known to be there."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from pxr import UsdGeom, UsdShade

from viewer.formats.decoding.request import UnreadableError
from viewer.formats.models.files import Reading, quoted
from viewer.formats.models.geometry import build_mesh, unit
from viewer.formats.models.model import Material, Mesh
from viewer.formats.models.plain import CLAY, PAINTED, from_top, plain_mesh, triangulated
from viewer.formats.models.usd_materials import Materials

_AXES = {"X": [2, 0, 1], "Y": [1, 2, 0], "Z": [0, 1, 2]}
_UV_TYPES = ("texCoord2f[]", "float2[]", "texCoord2d[]")


class Meshes:
    def __init__(self, reading: Reading, time: Any) -> None:
        self._reading, self._time, self._materials = reading, time, Materials(reading, time)
        self._made: dict[object, list[Mesh] | None] = {}

    def of(self, prim: Any) -> list[Mesh] | None:
        """None for a kind of prim that is not drawn. Instances share their meshes."""
        shared = prim.GetPrimInPrototype() if prim.IsInstanceProxy() else prim
        key = shared.GetPath(), self._material(prim)[0]
        if key not in self._made:
            kind, made = prim.GetTypeName(), None
            if kind in ("Mesh", "Points"):
                made = list(self._polygons(prim) if kind == "Mesh" else self._points(prim))
            elif kind in ("Cube", "Sphere", "Cylinder", "Cone", "Capsule", "Plane"):
                made = [self._solid(prim)]
            self._made[key] = None if made is None else [mesh for mesh in made if mesh]
        return self._made[key]

    def _get(self, prim: Any, name: str) -> Any:
        return prim.GetAttribute(name).Get(self._time)

    def _material(self, prim: Any) -> tuple[Material | None, str]:
        bound, _ = UsdShade.MaterialBindingAPI(prim).ComputeBoundMaterial("preview")
        return self._materials.of(bound) if bound else (None, "")

    def _primvar(self, prim: Any, name: str) -> tuple[np.ndarray, str] | None:
        found = UsdGeom.PrimvarsAPI(prim).FindPrimvarWithInheritance(name)
        values = found.ComputeFlattened(self._time) if found else None
        return (np.array(values, np.float32), found.GetInterpolation()) if values else None

    def _points(self, prim: Any) -> Iterator[Mesh | None]:
        points, attributes = np.array(self._get(prim, "points") or ()).reshape(-1, 3), {}
        if (colours := self._primvar(prim, "displayColor")) and len(colours[0]) in (1, len(points)):
            attributes["colour"] = np.broadcast_to(colours[0], points.shape)
        yield plain_mesh(self._reading, points, None, PAINTED if attributes else CLAY, attributes)

    def _polygons(self, prim: Any) -> Iterator[Mesh | None]:
        points = np.array(self._get(prim, "points") or ()).reshape(-1, 3)
        sizes, vertices = (
            np.array(self._get(prim, f"faceVertex{name}") or (), int)
            for name in ("Counts", "Indices")
        )
        if (
            sizes.sum() != len(vertices)
            or (sizes < 0).any()
            or not ((vertices >= 0) & (vertices < len(points))).all()
        ):
            raise UnreadableError(f"the faces of {quoted(prim.GetName())} do not fit its points")
        if not len(vertices):
            return
        faces = np.repeat(np.arange(len(sizes)), sizes)
        # For each corner, which value it takes of a primvar.
        takes = {"constant": 0 * faces, "uniform": faces, "faceVarying": np.arange(len(faces))}
        corners, starts = points[vertices], sizes.cumsum() - sizes
        triangles = np.concatenate(
            [np.empty((0, 3), int)]
            + [
                triangulated(corners, starts[sizes == n, None] + np.arange(n))
                for n in np.unique(sizes[sizes > 2])
            ]
        )
        if self._get(prim, "orientation") == "leftHanded":
            triangles = triangles[:, ::-1]
        normals = self._primvar(prim, "normals") or self._normals(prim, points, vertices[triangles])

        owners = [
            prim,
            *(
                each.GetPrim()
                for each in UsdShade.MaterialBindingAPI(prim).GetMaterialBindSubsets()
            ),
        ]
        owner_of = np.zeros(len(sizes), int)
        for number, subset in enumerate(owners[1:], 1):
            owner_of[np.isin(np.arange(len(sizes)), self._get(subset, "indices") or ())] = number
        owner_of[np.isin(np.arange(len(sizes)), self._get(prim, "holeIndices") or ())] = -1
        for number, owner in enumerate(owners):
            material, uv_name = self._material(owner)
            given = {"normal": normals, "uv0": self._uv(prim, uv_name)}
            given["colour"] = None if material else self._primvar(prim, "displayColor")
            attributes = {}
            for name, (values, spread) in ((k, v) for k, v in given.items() if v):
                if (taken := takes.get(spread, vertices)).max() < len(values):
                    attributes[name] = values[taken]
                else:
                    self._reading.warn(f"{quoted(prim.GetName())} has too few values of {name}")
            material = material or (PAINTED if "colour" in attributes else CLAY)
            own = triangles[owner_of[faces[triangles[:, 0]]] == number]
            yield build_mesh(self._reading, corners, own, material, attributes)

    def _uv(self, prim: Any, name: str) -> tuple[np.ndarray, str] | None:
        others = UsdGeom.PrimvarsAPI(prim).GetPrimvarsWithValues()
        names = [name, "st", *(p.GetPrimvarName() for p in others if p.GetTypeName() in _UV_TYPES)]
        found = next(filter(None, (self._primvar(prim, each) for each in names if each)), None)
        return found and (from_top(found[0]), found[1])

    def _normals(
        self, prim: Any, points: np.ndarray, triangles: np.ndarray
    ) -> tuple[np.ndarray, str] | None:
        """Those that are stated; or smooth ones, for the cage of a subdivision surface."""
        if stated := self._get(prim, "normals"):
            return np.array(stated, np.float32), UsdGeom.Mesh(prim).GetNormalsInterpolation()
        if self._get(prim, "subdivisionScheme") in ("none", "bilinear"):
            return None
        edges, sums = points[triangles[:, 1:]] - points[triangles[:, :1]], np.zeros_like(points)
        np.add.at(sums, triangles, np.cross(edges[:, 0], edges[:, 1])[:, None])
        return unit(sums), "vertex"

    def _solid(self, prim: Any) -> Mesh | None:
        from trimesh import creation

        kind, attributes = prim.GetTypeName(), {}
        radius, height = self._get(prim, "radius"), self._get(prim, "height")
        shape = {
            "Cube": lambda: creation.box([self._get(prim, "size")] * 3),
            "Sphere": lambda: creation.icosphere(4, radius),
            "Cylinder": lambda: creation.cylinder(radius, height, 96),
            "Cone": lambda: creation.cone(radius, height, 96).apply_translation(
                (0, 0, -height / 2)
            ),
            "Capsule": lambda: creation.capsule(height, radius, (48, 48)),
            "Plane": lambda: creation.box([self._get(prim, "width"), self._get(prim, "length"), 0]),
        }[kind]()
        points = shape.vertices[:, _AXES[self._get(prim, "axis") or "Z"]]
        faces = shape.faces[shape.face_normals[:, 2] > 0.5] if kind == "Plane" else shape.faces
        if kind == "Sphere":
            attributes["normal"] = unit(points)
        material = self._material(prim)[0]
        if not material and (colour := self._primvar(prim, "displayColor")):
            red, green, blue = colour[0][0].tolist()
            material = replace(PAINTED, base_colour=(red, green, blue, 1.0))
        return build_mesh(self._reading, points, np.asarray(faces), material or CLAY, attributes)
