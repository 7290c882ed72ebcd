"""Shadow maps. They do not depend on the camera, so they are drawn only when the model moves."""

import math
from typing import Any

import moderngl
import numpy as np

from viewer.formats.models.geometry import unit
from viewer.formats.models.model import Light
from viewer.gpu.canvases import Canvases, blending
from viewer.gpu.device import Device, Size
from viewer.records import record
from viewer.sources.model.framing import bounding_sphere
from viewer.sources.model.looks import Pass
from viewer.sources.model.painter import Inputs, Painter
from viewer.sources.model.placement import Placement
from viewer.sources.model.sun import Sun

MAX_SHADOWED_LAMPS = 8
Sphere = tuple[np.ndarray, float]
_MOST_REACH = 4.0
"""How far over a floor a penumbra keeps widening."""
_PARALLEL, _PERSPECTIVE, _CUBE = range(3)
_TILE_PX, _ATLAS_PX = (256, 2048), 4096
_MARGIN = 1.12
"""Room around a map for the widest penumbra."""
_WIDEST_SLOPE = 1.4
_LAMP_RADIUS = 0.015
"""As a share of its distance. glTF's lamps are points, whose shadows would look cut out."""
_CUBE_FACES = [
    np.roll(np.eye(3), axis, axis=0) * flip
    for axis in range(3)
    for flip in ((1, 1, 1), (-1, 1, -1))
]


@record
class _View:
    """A light's view. Its lengths are in radii of what casts shadows, from its centre."""

    position: np.ndarray
    axes: np.ndarray
    """Columns: across, up, and the way it shines."""
    lens: int
    half_width: float
    depth_range: tuple[float, float]
    softness: float
    """The light's radius: a slope if it is distant, and otherwise a length."""

    @property
    def faces(self) -> list[np.ndarray]:
        return [self.axes @ face for face in _CUBE_FACES[: 6 if self.lens == _CUBE else 1]]

    @property
    def lens_numbers(self) -> tuple[float, float, float, float]:
        """As `shadow_lenses` in shaders/samples/model/shadows.glsl."""
        near, far = self.depth_range
        near, far = (near, far) if self.lens == _PARALLEL else (-1 / near, -1 / far)
        spread = self.softness * (far - near) / self.half_width
        return self.half_width, 1 / (far - near), -near / (far - near), spread

    def own_space(self, axes: np.ndarray, centre: np.ndarray, radius: float) -> np.ndarray:
        matrix = np.eye(4)
        matrix[:3, :3], matrix[3, :3] = axes / radius, -(centre / radius + self.position) @ axes
        return matrix

    @property
    def projection(self) -> np.ndarray:
        half_width, scale, offset, _ = self.lens_numbers
        matrix = np.diag([1 / half_width, 1 / half_width, 0, 0])
        if self.lens == _PARALLEL:
            matrix[2:, 2:] = (2 * scale, 0), (2 * offset - 1, 1)
        else:
            matrix[2:, 2:] = (2 * offset - 1, 1), (-2 * scale, 0)
        return matrix


def _axes(ahead: np.ndarray) -> np.ndarray:
    ahead = unit(ahead) if ahead.any() else np.array([0.0, 0.0, 1.0])
    across = unit(np.cross(np.eye(3)[np.abs(ahead).argmin()], ahead))
    return np.column_stack([across, np.cross(ahead, across), ahead])


def _distant_view(ahead: np.ndarray, softness: float, reach: float) -> _View:
    return _View(np.zeros(3), _axes(ahead), _PARALLEL, _MARGIN, (-1.01, reach), softness)


def _lamp_view(light: Light, centre: np.ndarray, radius: float, reach: float) -> _View:
    if light.position is None:
        return _distant_view(light.direction, _LAMP_RADIUS, reach)
    position = (light.position - centre) / radius
    distance = math.hypot(*position)
    if distance > 1e3:
        return _distant_view(-position / distance, _LAMP_RADIUS, reach)
    # One map serves if the model, or else the spot's cone, is narrow enough.
    slope, ahead = 1 / math.sqrt(max(distance**2 - 1, 1e-9)), -position
    if light.cone_rad and 0.01 < light.cone_rad[1] < math.atan(slope):
        slope, ahead = math.tan(light.cone_rad[1]), light.direction
    lens = _PERSPECTIVE if slope <= _WIDEST_SLOPE else _CUBE
    near = max(0.5 * (distance - 1), 2e-3)
    return _View(
        position,
        _axes(ahead),
        lens,
        _MARGIN * (slope if lens == _PERSPECTIVE else 1),
        (near, distance + reach),
        _LAMP_RADIUS * max(distance, 0.3),
    )


def _above_floor(placement: Placement, whole: Sphere) -> Sphere:
    """A flat floor is often most of a scene, and has nothing below it to shade."""
    standing = placement.boxes[placement.is_shown & ~placement.is_floor & ~placement.is_dome, :, :3]
    if len(standing) in (0, placement.is_shown.sum()):
        return whole
    centre, radius = bounding_sphere(standing.reshape(-1, 3))
    return (centre, radius) if radius < 0.8 * whole[1] else whole


class Shadows:
    def __init__(self, device: Device, painter: Painter) -> None:
        self._device, self._painter = device, painter
        self._canvases = Canvases(device)
        self._drawn: object = None
        self._fitted: Placement | None = None
        self._casters: Sphere = np.zeros(3), 1.0
        self._is_veiled = False

    def inputs(
        self,
        sun: Sun | None,
        lamps: list[Light],
        sphere: Sphere,
        frame_size: Size,
        lighting: Inputs,
    ) -> Inputs:
        """Draws the maps if they are stale. The first lamps get shadows."""
        painter, lamps = self._painter, lamps[:MAX_SHADOWED_LAMPS]
        if self._fitted is not painter.placement and (sun or lamps):
            self._fitted, self._casters = painter.placement, _above_floor(painter.placement, sphere)
        reach = 1.01 if self._casters is sphere else _MOST_REACH
        sphere = self._casters
        views = [_distant_view(-sun.direction, math.tan(sun.radius_rad), reach)] if sun else []
        views += [_lamp_view(light, *sphere, reach) for light in lamps]
        defines = {"SHADOW_COUNT": len(views), "SUN_SHADOW": sun is not None}
        if not views:
            self.release()
            return Inputs(defines | {"HAS_CUBES": False, "VEILED": False}, {})
        firsts = np.cumsum([0, *(len(view.faces) for view in views)])
        in_row = math.ceil(math.sqrt(firsts[-1]))
        side_px = min(max(2 ** math.ceil(math.log2(2 * max(frame_size))), _TILE_PX[0]), _TILE_PX[1])
        side_px = min(side_px, min(_ATLAS_PX, self._device.max_texture_px) // in_row // 2 * 2)
        state = painter.placement, painter.looks, sun and tuple(sun.direction), side_px, len(views)
        if state != self._drawn:
            self._draw(views, sphere, side_px, in_row, lighting)
            self._drawn = state

        matrices = np.array([painter.from_offsets(v.own_space(v.axes, *sphere)) for v in views])
        matrices[:, 0, 3], matrices[:, 1, 3] = firsts[:-1], [view.lens for view in views]
        uniforms = {
            "shadow_depths": self._canvases["depths"],
            "shadow_veils": self._canvases["veils"] if self._is_veiled else None,
            "shadow_tiles": (side_px, in_row),
            "shadow_views": np.clip(matrices, -1e9, 1e9),
            "shadow_lenses": np.array([view.lens_numbers for view in views]),
        }
        has_cubes = any(view.lens == _CUBE for view in views)
        return Inputs(defines | {"HAS_CUBES": has_cubes, "VEILED": self._is_veiled}, uniforms)

    def release(self) -> None:
        self._canvases.release()
        self._drawn = None

    def _draw(
        self,
        views: list[_View],
        sphere: Sphere,
        side_px: int,
        in_row: int,
        lighting: Inputs,
    ) -> None:
        painter, ctx = self._painter, self._device.ctx
        tiles = [(view, axes) for view in views for axes in view.faces]
        rows = math.ceil(len(tiles) / in_row)

        def draw_tiles(parts: np.ndarray, drawn_in: Pass, framebuffer: Any, tile_px: int) -> None:
            parts = parts[~painter.placement.is_dome[parts]]
            framebuffer.use()
            for number, (view, axes) in enumerate(tiles):
                row, column = divmod(number, in_row)
                framebuffer.viewport = column * tile_px, row * tile_px, tile_px, tile_px
                clip_from_world = view.own_space(axes, *sphere) @ view.projection
                eye = (*-axes[:, 2], 0.0)
                if view.lens != _PARALLEL:
                    position = sphere[0] + view.position * sphere[1]
                    eye = (*(position - painter.origin) / painter.unit_m, 1.0)
                inputs = Inputs({}, lighting.uniforms | {"eye": eye, "mip_bias": 0.0})
                seen = painter.placement.in_view(parts, clip_from_world)
                painter.draw(seen, drawn_in, clip_from_world, inputs, from_light=True)

        solid = painter.parts_where(
            lambda look: look.casts and look.is_solid and not look.transmits
        )
        depths = self._canvases.target((in_row * side_px, rows * side_px), depths="depth")
        depths.framebuffer.clear()
        draw_tiles(solid, Pass.DEPTH, depths.framebuffer, side_px)

        veils = painter.parts_where(lambda look: look.casts and (look.is_layered or look.transmits))
        self._is_veiled = bool(len(veils))
        if self._is_veiled:
            tile_px = side_px // 2
            target = self._canvases.target((in_row * tile_px, rows * tile_px), veils="4f4")
            target.framebuffer.clear(1.0, 1.0, 1.0, 1.0)
            factors = moderngl.ZERO, moderngl.SRC_COLOR, moderngl.ONE, moderngl.ONE
            with blending(ctx, *factors, equation=(moderngl.FUNC_ADD, moderngl.MIN)):
                draw_tiles(veils, Pass.VEIL, target.framebuffer, tile_px)
