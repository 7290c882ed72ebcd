"""Draws a model's parts in any pass, those that share a mesh several to a call."""

from collections.abc import Callable
from typing import Any

import moderngl
import numpy as np

from viewer.gpu.device import Device
from viewer.records import record
from viewer.sources.model.looks import Defines, Look, Pass
from viewer.sources.model.placement import Placement
from viewer.sources.model.surfaces import Surface, Surfaces

_POINT_SIZE_PX = 2.0
_BATCH = 16
"""Parts to a call. Their matrices fit in the uniforms that OpenGL 3.3 promises."""


@record
class Inputs:
    """What some stage gives the surfaces' shader."""

    defines: Defines
    uniforms: dict[str, Any]

    def __or__(self, other: "Inputs") -> "Inputs":
        return Inputs(self.defines | other.defines, self.uniforms | other.uniforms)


class Painter:
    """Shading happens around `origin`, in units of `unit_m`: float32 holds that at any scale."""

    def __init__(self, device: Device, placement: Placement) -> None:
        self._device = device
        self._surfaces = Surfaces(device)
        self._mesh_numbers = placement.parts.mesh_numbers
        self._is_batched = np.bincount(self._mesh_numbers) >= _BATCH // 2
        self.placement = placement
        self.origin, self.unit_m = np.zeros(3), 1.0
        self.looks: list[Look] = []
        """One for each mesh."""

    def dress(self, variant: int | None) -> None:
        number = -1 if variant is None else variant
        self.looks = [
            self._surfaces.look(mesh, mesh.variants.get(number, mesh.material))
            for mesh in self.placement.parts.meshes
        ]

    def place(self, placement: Placement) -> None:
        self.placement = placement
        self._surfaces.reshape(placement.reshaped)

    def parts_where(self, holds: Callable[[Look], object]) -> np.ndarray:
        of_mesh = np.array([bool(holds(look)) for look in self.looks])
        return np.flatnonzero(of_mesh[self._mesh_numbers])

    def from_offsets(self, from_world: np.ndarray) -> np.ndarray:
        """A 4×4 matrix for points in the world, made to take the shaders' offsets."""
        world_from_offset = np.diag([self.unit_m] * 3 + [1.0])
        world_from_offset[3, :3] = self.origin
        return world_from_offset @ from_world

    def draw(
        self,
        parts: np.ndarray,
        drawn_in: Pass,
        clip_from_world: np.ndarray,
        inputs: Inputs,
        *,
        from_light: bool = False,
    ) -> None:
        """Into the bound framebuffer and in this order, except that batches are gathered."""
        if not len(parts):
            return
        ctx = self._device.ctx
        parts, starts = self._in_batches(parts)
        matrices = self._matrices(parts, clip_from_world)
        point_size, ctx.point_size = ctx.point_size, _POINT_SIZE_PX
        defines = [(*inputs.defines.items(), ("BATCH", size)) for size in (1, _BATCH)]
        # A wall stops light from either side. A light looks along +z, which reverses the winding.
        casts = from_light and drawn_in == Pass.DEPTH
        program = placement = sides = None
        surface: Surface | None = None
        for start, stop in zip(starts, [*starts[1:], len(parts)], strict=True):
            number = self._mesh_numbers[parts[start]]
            look, is_batched = self.looks[number], bool(self._is_batched[number])
            last, surface = surface, self._surfaces.surface(look, drawn_in, defines[is_batched])
            if surface.program is not program:
                program, placement = surface.program, surface.program["placement"]
                self._device.bind(program, **inputs.uniforms)
            if surface is not last:
                surface.use()
            is_mirrored = bool(self.placement.is_mirrored[parts[start]]) != from_light
            wanted = look.two_sided or casts, is_mirrored
            if wanted != sides:
                _set_sides(ctx, *(sides := wanted))
            assert placement is not None
            for first in range(start, stop, _BATCH):
                placement.write(matrices[3 * first : 3 * first + placement.array_length])
                surface.vertices.render(instances=min(stop - first, _BATCH))
        _set_sides(ctx, two_sided=True, mirrored=False)
        ctx.point_size = point_size

    def release(self) -> None:
        self._surfaces.release()

    def _in_batches(self, parts: np.ndarray) -> tuple[np.ndarray, list[int]]:
        """Each batch moves up to its first part. Also returns where each call starts."""
        numbers = self._mesh_numbers[parts]
        batches = 2 * numbers + self.placement.is_mirrored[parts]
        batches = np.where(self._is_batched[numbers], batches, -1 - parts)
        _, firsts, which = np.unique(batches, return_index=True, return_inverse=True)
        order = np.argsort(firsts[which], kind="stable")
        return parts[order], np.flatnonzero(np.diff(firsts[which][order], prepend=-1)).tolist()

    def _matrices(self, parts: np.ndarray, clip_from_world: np.ndarray) -> np.ndarray:
        """Three for each part, and room for the last batch to run over."""
        world_from_stored = self.placement.world_from_stored[parts]
        matrices = np.zeros((len(parts) + _BATCH, 3, 4, 4), np.float32)
        own = matrices[: len(parts)]
        # Any positive multiple is the same projection; this one keeps w near 1.
        scale = np.abs(clip_from_world[:3, 3]).max() * self.unit_m or 1.0
        own[:, 0] = np.clip(world_from_stored @ (clip_from_world / scale), -1e18, 1e18)
        world_from_stored[:, 3, :3] -= self.origin
        own[:, 1, :, :3] = np.clip(world_from_stored[..., :3] / self.unit_m, -1e9, 1e9)
        own[:, 2] = self.placement.normal_matrices[parts]
        own[:, 2, 3, 0] = np.arange(len(parts))
        return matrices.reshape(-1, 4, 4)


def _set_sides(ctx: moderngl.Context, two_sided: bool, mirrored: bool) -> None:
    (ctx.disable if two_sided else ctx.enable)(moderngl.CULL_FACE)
    ctx.front_face = "cw" if mirrored else "ccw"
