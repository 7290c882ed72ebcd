"""USD and USDZ, composed by OpenUSD: the stage at its first moment, with y up and in metres."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from viewer.formats.decoding import extras
from viewer.formats.decoding.request import UnreadableError, decoding
from viewer.formats.models.files import Reading, quoted
from viewer.formats.models.geometry import Y_UP_FROM_Z_UP, unit
from viewer.formats.models.gltf_nodes import MAX_PARTS
from viewer.formats.models.model import MAX_LIGHTS, Light, Mesh, Model, Node, Part, Viewpoint

_SHOWN_PURPOSES = ("default", "render")


def read(reading: Reading, data: bytes) -> Model:
    extras.USD.load("USD")
    from pxr import Tf, Usd, UsdUtils

    complaints = UsdUtils.CoalescingDiagnosticDelegate()  # Or they go to the terminal.
    try:
        stage = Usd.Stage.Open(str(reading.path.absolute()))
        with decoding("USD"):
            model = _Stage(reading, stage).model()
    except Tf.ErrorException as error:
        cause = error.args[0].commentary.strip().partition("\n")[0]
        raise UnreadableError(f"not a valid USD file: {quoted(cause)}") from None
    for each in complaints.TakeUncoalescedDiagnostics():
        if missing := re.search("Could not (?:open asset|load sublayer) @(.*?)@", each.commentary):
            reading.warn(f"{quoted(missing[1])} is left out: it cannot be opened")
    return model


class _Stage:
    def __init__(self, reading: Reading, stage: Any) -> None:
        from pxr import Usd, UsdGeom

        from viewer.formats.models.usd_meshes import Meshes

        self._reading, self._stage = reading, stage
        is_timed = stage.HasAuthoredTimeCodeRange()
        self._time = (
            Usd.TimeCode(stage.GetStartTimeCode()) if is_timed else Usd.TimeCode.EarliestTime()
        )
        self._placings, self._meshes = UsdGeom.XformCache(self._time), Meshes(reading, self._time)
        is_measured = UsdGeom.StageHasAuthoredMetersPerUnit(stage)
        self._metres = UsdGeom.GetStageMetersPerUnit(stage) if is_measured else 1.0
        self._world = np.diag([self._metres] * 3 + [1.0])
        if UsdGeom.GetStageUpAxis(stage) == "Z":
            self._world = self._world @ Y_UP_FROM_Z_UP
        self._left_out: Counter[str] = Counter()

    def model(self) -> Model:
        from pxr import UsdGeom, UsdLux

        nodes: list[Node] = []
        numbers: dict[Any, int] = {}
        parts: list[Part] = []
        cameras, lights = [], []
        for prim in self._shown_below(self._stage.GetPseudoRoot()):
            numbers[prim.GetPath()] = len(nodes)
            nodes.append(Node(quoted(prim.GetName()), numbers.get(prim.GetPath().GetParentPath())))
            matrix = self._matrix(prim) @ self._world
            for mesh, placed in self._pieces(prim):
                parts.append(Part(mesh, placed @ matrix, len(nodes) - 1))
                if len(parts) > MAX_PARTS:
                    raise UnreadableError(f"its parts are more than the limit of {MAX_PARTS}")
            if prim.IsA(UsdGeom.Camera):
                cameras.append(self._viewpoint(prim, matrix))
            elif prim.HasAPI(UsdLux.LightAPI):
                lights.append(self._light(prim, matrix))
        if self._left_out:
            kinds = ", ".join(f"{count} {kind}" for kind, count in self._left_out.items())
            self._reading.warn(f"left out: {quoted(kinds)}")
        if self._stage.GetEndTimeCode() > self._stage.GetStartTimeCode():
            self._reading.warn("it stands at its first frame: USD's animation is not played")
        return Model(
            self._reading.path.name,
            tuple(parts),
            tuple(filter(None, lights))[:MAX_LIGHTS],
            tuple(filter(None, cameras)),
            file_format="USDZ" if self._reading.path.suffix.lower() == ".usdz" else "USD",
            nodes=tuple(nodes),
        )

    def _shown_below(self, root: Any) -> Iterator[Any]:
        from pxr import Usd, UsdGeom, UsdShade

        prims = iter(Usd.PrimRange(root, Usd.TraverseInstanceProxies(Usd.PrimAllPrimsPredicate)))
        for prim in prims:
            shape, is_root = UsdGeom.Imageable(prim), prim == root
            is_there = prim.IsActive() and (is_root or (prim.IsDefined() and not prim.IsAbstract()))
            is_hidden = shape and (
                shape.GetVisibilityAttr().Get(self._time) == "invisible"
                or shape.GetPurposeAttr().Get() not in _SHOWN_PURPOSES
            )
            if (
                not is_there
                or (is_hidden and not prim.IsA(UsdGeom.Camera))
                or prim.IsA(UsdShade.Material)
            ):
                prims.PruneChildren()
            elif not prim.IsPseudoRoot():
                if prim.IsA(UsdGeom.PointInstancer):  # Its children are only its prototypes.
                    prims.PruneChildren()
                yield prim

    def _matrix(self, prim: Any) -> np.ndarray:
        return np.array(self._placings.GetLocalToWorldTransform(prim))

    def _pieces(self, prim: Any) -> Iterator[tuple[Mesh, np.ndarray]]:
        """Each with its matrix into the prim's own space."""
        from pxr import UsdGeom

        if prim.IsA(UsdGeom.PointInstancer):
            yield from self._instances(UsdGeom.PointInstancer(prim))
        elif prim.IsA(UsdGeom.Gprim):
            if (meshes := self._meshes.of(prim)) is None:
                self._left_out[prim.GetTypeName()] += 1
            yield from ((mesh, np.eye(4)) for mesh in meshes or ())
        elif prim.GetTypeName().startswith("ParticleField"):
            self._left_out["set of Gaussian splats"] += 1

    def _instances(self, instancer: Any) -> Iterator[tuple[Mesh, np.ndarray]]:
        time = self._time
        matrices = instancer.ComputeInstanceTransformsAtTime(
            time, time, instancer.ExcludeProtoXform, instancer.IgnoreMask
        )
        choices = np.array(instancer.GetProtoIndicesAttr().Get(time) or ())
        if mask := instancer.ComputeMaskAtTime(time):
            choices = np.where(list(mask), choices, -1)
        for number, path in enumerate(instancer.GetPrototypesRel().GetTargets()):
            if not (root := self._stage.GetPrimAtPath(path)) or not len(matrices):
                continue
            own = np.array(matrices)[choices == number]
            from_world = np.linalg.pinv(self._matrix(root.GetParent()))
            for prim in self._shown_below(root):
                for mesh, placed in self._pieces(prim):
                    yield from (
                        (mesh, each) for each in placed @ self._matrix(prim) @ from_world @ own
                    )

    def _viewpoint(self, prim: Any, matrix: np.ndarray) -> Viewpoint | None:
        from pxr import UsdGeom

        lens = UsdGeom.Camera(prim).GetCamera(self._time)
        forward, is_parallel = unit(-matrix[2, :3]), lens.projection == lens.Orthographic
        up = unit(np.cross(np.cross(forward, unit(matrix[1, :3])), forward))
        if not (
            up.any() and np.isfinite(matrix).all() and lens.verticalAperture > 0 < lens.focalLength
        ):
            return None
        # Apertures are in tenths of the stage's unit.
        half_height = (
            lens.verticalAperture / 2 * (self._metres / 10 if is_parallel else 1 / lens.focalLength)
        )
        depths = lens.clippingRange.min * self._metres, lens.clippingRange.max * self._metres
        view = forward, up, is_parallel, half_height, lens.aspectRatio, depths
        return Viewpoint(quoted(prim.GetName()), matrix[3, :3], *view)

    def _light(self, prim: Any, matrix: np.ndarray) -> Light | None:
        """A distant light's intensity is taken as lux, and a sphere's as its luminance."""
        from pxr import UsdLux

        given, kind, time = UsdLux.LightAPI(prim), prim.GetTypeName(), self._time
        if kind not in ("DistantLight", "SphereLight") or not np.isfinite(matrix).all():
            self._left_out[kind] += 1
            return None
        gain = given.GetIntensityAttr().Get(time) * 2 ** min(given.GetExposureAttr().Get(time), 100)
        colour = np.nan_to_num(np.array(given.GetColorAttr().Get(time)) * gain).clip(0)
        light = Light(colour, None, unit(-matrix[2, :3]))
        if kind == "DistantLight":
            return light
        radius_m = UsdLux.SphereLight(prim).GetRadiusAttr().Get(time) * np.linalg.norm(
            matrix[0, :3]
        )
        # A normalised sphere's luminance is divided by its area, four times that of its outline.
        outline_m2 = (
            self._metres**2 / 4 if given.GetNormalizeAttr().Get(time) else math.pi * radius_m**2
        )
        cone_deg = UsdLux.ShapingAPI(prim).GetShapingConeAngleAttr().Get(time) or 180
        cone_rad = (0.8 * math.radians(cone_deg), math.radians(cone_deg)) if cone_deg < 90 else None
        return replace(light, colour=colour * outline_m2, position=matrix[3, :3], cone_rad=cone_rad)
