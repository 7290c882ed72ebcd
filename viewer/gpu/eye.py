"""What an eye does to light (Ward Larson, Rushmeier and Piatko, 1997), ahead of any tone curve.

The veil and the loss of acuity both come from one pyramid of the frame, and both are gathered
from its coarsest level to its finest. So neither costs more for reaching further.
"""

import math
from typing import Any

import moderngl
import numpy as np

from viewer.formats.encoding.projection import Projection, grid_shares
from viewer.gpu.device import Device, Rect, Size, Target
from viewer.gpu.resolve import ResolvePass
from viewer.gpu.samples import Frame, Layer, Plane, SampleBuffer
from viewer.records import record
from viewer.sampling.filters import Filter
from viewer.sampling.plan import FilterPlan
from viewer.sampling.profiles import Box
from viewer.sampling.weights import Lattice

_CORE_CELLS = 0.663
"""With this, 1 / (θ² + core²) sums to what 1 / θ² does over all cells but its own."""
_FOVEA_RAD = math.radians(1)
_MOST_FOVEAL_CELLS, _MOST_TOP_CELLS = 256, 32
_LEAST_ACUITY = 1.5
"""Cycles a degree, at the threshold of sight."""
_RIM_PX = 2.0
"""How far a filter may carry the black of a fisheye's corners into its circle."""


@record
class Sight:
    projection: Projection
    """Of the frame's area."""
    nits_per_unit: float
    veil_share: float
    """Of the light that enters the eye, what is scattered."""
    loses_colour: bool
    loses_acuity: bool
    meters_degrees: bool

    @property
    def has_veil(self) -> bool:
        return self.veil_share > 0

    @property
    def spreads(self) -> bool:
        return self.has_veil or self.loses_acuity

    @property
    def changes_nothing(self) -> bool:
        effects = self.spreads, self.loses_colour, self.meters_degrees
        return not (any(effects) or self.projection.circle)


def circle_from_pixel(projection: Projection, area: Rect, rim_px: float = 0.0) -> np.ndarray:
    """The uniform of eye/field.glsl."""
    if not projection.circle:
        return np.zeros((3, 3))
    shares_from_pixel = np.array(
        [
            (1 / area.width, 0, -area.x / area.width),
            (0, -1 / area.height, area.rows.stop / area.height),
            (0, 0, 1),
        ]
    )
    radius = projection.circle - rim_px * projection.sides[0] / area.width
    return (projection.plane_from_shares @ shares_from_pixel).T / max(radius, projection.circle / 2)


class EyePass:
    def __init__(self, device: Device) -> None:
        self._device, self._reducer = device, ResolvePass(device)
        self._targets: dict[tuple[str, int], Target] = {}
        self._directions: dict[int, moderngl.Texture] = {}
        self._geometry: object = None

    def run(self, frame: Frame, light: Frame, sight: Sight) -> tuple[Frame, Frame]:
        """The frame to show, and the frame to meter. What spreads is taken from `light`."""
        uniforms: dict[str, Any] = {
            "frame": frame.texture,
            "area": frame.area,
            "circle_from_pixel": circle_from_pixel(sight.projection, frame.area),
            "veil_share": sight.veil_share,
            "nits_per_unit": sight.nits_per_unit,
        }
        seen = metered = frame
        if spreads := sight.spreads:
            uniforms |= self._spread(light, sight, uniforms)
        if spreads or sight.loses_colour:
            losses = {"ACUITY": sight.loses_acuity, "COLOUR_LOSS": sight.loses_colour}
            seen = self._finish("seen", frame, {"SPREADS": spreads, **losses}, uniforms)
        if sight.meters_degrees or sight.projection.circle:
            uniforms["circle_from_pixel"] = circle_from_pixel(sight.projection, frame.area, _RIM_PX)
            uniforms["degrees"] = self._degrees(frame, sight) if sight.meters_degrees else None
            defines = {"DEGREES": sight.meters_degrees, "VEIL": sight.has_veil}
            metered = self._finish("metered", frame, defines, uniforms)
        return seen, metered

    def release(self) -> None:
        self._device.free(*self._targets.values(), *self._directions.values())
        self._targets, self._directions = {}, {}

    def _finish(
        self, name: str, frame: Frame, defines: dict[str, Any], uniforms: dict[str, Any]
    ) -> Frame:
        target = self._target(name, 0, frame.texture.size)
        program = self._device.program(f"eye/{name}.frag", **defines)
        taken = {key: value for key, value in uniforms.items() if program.get(key, None)}
        self._device.draw(program, target, frame.area, **taken)
        return Frame(target.texture, frame.area)

    def _degrees(self, frame: Frame, sight: Sight) -> moderngl.Texture:
        """The means of blocks of one degree."""
        area = frame.area
        width, height = (
            min(max(round(side / _FOVEA_RAD), 1), length)
            for side, length in zip(sight.projection.sides, area[2:], strict=True)
        )
        x, y = (
            Lattice(frame.texture.size[axis], (0.5 - area[axis]) * pitch_px, pitch_px)
            for axis, pitch_px in enumerate((width / area.width, height / area.height))
        )
        small = Rect(0, 0, width, height)
        layer = Layer((Plane(frame.texture, x, y),), small)
        samples = SampleBuffer((width, height), small, (layer,))
        return self._reducer.run(samples, FilterPlan.single(Filter.natural(Box()))).texture

    def _spread(self, frame: Frame, sight: Sight, shared: dict[str, Any]) -> dict[str, Any]:
        size, projection = frame.area[2:], sight.projection
        geometry = size, projection.kind, projection.across, projection.down, projection.centre
        if geometry != self._geometry:
            self._device.free(*self._directions.values())
            self._geometry, self._directions = geometry, {}
        levels = self._pyramid(frame, shared["circle_from_pixel"])
        pixel_rad = projection.sides[0] / size[0]
        cell_px = max(0.6 * _FOVEA_RAD / pixel_rad, max(size) / _MOST_FOVEAL_CELLS)
        foveal = min(max(math.ceil(math.log2(cell_px)), 1), max(levels))

        def directions(number: int) -> moderngl.Texture:
            if number not in self._directions:
                table = _directions(projection, size, levels[number].size, 2**number)
                self._directions[number] = self._device.table(None, table)
            return self._directions[number]

        veil = None
        for number in range(max(levels), foveal - 1, -1) if sight.has_veil else ():
            veil = self._draw(
                "veil",
                number,
                levels[number],
                {"COARSEST": veil is None, "FINEST": number == foveal},
                directions=directions(number),
                coarser=veil,
                core_rad2=(_CORE_CELLS * max(_FOVEA_RAD, pixel_rad * 2**foveal)) ** 2,
                cell_rad2=(pixel_rad * 2**number) ** 2,
            )
        defines = {"VEIL": sight.has_veil, "LEAST_ACUITY": _LEAST_ACUITY}
        inputs = {key: shared[key] for key in ("veil_share", "nits_per_unit")}
        inputs |= {"directions": directions(foveal), "veil": veil}
        found: dict[str, Any] = {"fovea_cell_px": 2.0**foveal}
        found["fovea"] = self._draw("fovea", 0, levels[foveal], defines, **inputs)
        if sight.loses_acuity:
            widest_px = _FOVEA_RAD / pixel_rad / _LEAST_ACUITY
            top = min(max(math.ceil(math.log2(widest_px)) + 1, 1), max(levels))
            found["coarser"] = levels[top]
            for number in range(top - 1, 0, -1):
                inputs = found | {"cell_px": 2.0**number}
                found["coarser"] = self._draw("blur", number, levels[number], {}, **inputs)
        return found

    def _pyramid(self, frame: Frame, circle: np.ndarray) -> dict[int, moderngl.Texture]:
        """Level n has cells of 2^n pixels, from 1."""
        levels: dict[int, moderngl.Texture] = {}
        finer, area = frame.texture, frame.area
        while not levels or max(area[2:]) > _MOST_TOP_CELLS:
            program = self._device.program("eye/halve.frag", IS_FRAME=not levels)
            size = -(-area.width // 2), -(-area.height // 2)
            target = self._target("level", len(levels) + 1, size)
            self._device.draw(program, target, finer=finer, area=area, circle_from_pixel=circle)
            finer, area = target.texture, Rect(0, 0, *size)
            levels[len(levels) + 1] = finer
        return levels

    def _draw(
        self,
        name: str,
        number: int,
        level: moderngl.Texture,
        defines: dict[str, Any],
        **uniforms: Any,
    ) -> moderngl.Texture:
        target = self._target(name, number, level.size)
        program = self._device.program(f"eye/{name}.frag", **defines)
        self._device.draw(program, target, level=level, **uniforms)
        return target.texture

    def _target(self, name: str, number: int, size: Size) -> Target:
        self._targets[name, number] = self._device.target(self._targets.get((name, number)), size)
        return self._targets[name, number]


def _directions(projection: Projection, size: Size, cells: Size, cell_px: int) -> np.ndarray:
    """For each cell, from the bottom row: its direction, and the pixels a degree there."""
    across, up = (
        shares * count * cell_px / length
        for shares, count, length in zip(grid_shares(cells), cells, size, strict=True)
    )
    centre_sr = math.prod(projection.sides)
    pixel_sr = np.maximum(projection.steradians(across, 1 - up), centre_sr / 16) / math.prod(size)
    return np.dstack([projection.directions(across, 1 - up), _FOVEA_RAD / np.sqrt(pixel_sr)])
