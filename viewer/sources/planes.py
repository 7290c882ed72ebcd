"""The sample planes of one view of a scene: a depth-buffered rendering for each."""

import math
from functools import partial
from typing import Any

import moderngl

from viewer.gpu.canvases import Canvases
from viewer.gpu.device import Device, Rect, Size, Target
from viewer.gpu.multisample import Multisampler
from viewer.gpu.pieces import flush
from viewer.gpu.samples import Layer, Plane, SampleBuffer
from viewer.records import record
from viewer.sources.gathering import Gathering
from viewer.sources.layout import Grid, LayerLayout
from viewer.sources.scene import Scene, Shot


@record
class Frame:
    size: Size
    as_depth: bool


class Planes:
    """They are drawn a few at a time, and their textures serve the next view too."""

    def __init__(self, device: Device, scene: Scene) -> None:
        self._device, self._scene = device, scene
        self.multisampler = Multisampler(device)
        self.gathering: Gathering | None = None
        self._drawn: dict[Grid, Target] = {}
        self._spare: list[Target] = []
        self._depths: dict[Size, moderngl.Texture] = {}
        self._with_depth: dict[Target, moderngl.Framebuffer] = {}
        self._canvases = Canvases(device)

    def forget(self) -> None:
        """The view has changed."""
        self._spare += self._drawn.values()
        if self.gathering:
            self.gathering.release()
        self._drawn, self.gathering = {}, None

    def fill(
        self, layers: tuple[LayerLayout, ...], frame: Frame, budget: float, adaptive: bool
    ) -> bool:
        """Draws what is missing, until `budget` samples are spent. Returns whether all is in."""
        budget = self._draw_missing(layers, frame, budget)
        return budget >= 0 and self._gather(layers[0], frame, budget, adaptive)

    def publish(
        self, layers: tuple[LayerLayout, ...], frame_size: Size, at_rest: bool
    ) -> SampleBuffer:
        """These layers' planes. All others are freed."""
        for grid in self._drawn.keys() - {grid for layer in layers for grid in layer.grids}:
            self._spare.append(self._drawn.pop(grid))
        self._free_spare()
        if at_rest:
            self._free_working_memory()

        def plane(grid: Grid, is_gathered: bool) -> Plane:
            texture = self._drawn[grid].texture
            return Plane(texture, grid.x, grid.y, (0, 0), grid.shifts_px, is_gathered)

        def filled(layer: LayerLayout) -> Layer:
            planes = tuple(plane(grid, bool(layer.gathered)) for grid in layer.grids)
            return Layer(planes, layer.area, layer.zone, layer.own_filter)

        area, has_alpha = Rect(0, 0, *frame_size), self._scene.has_alpha
        return SampleBuffer(
            frame_size, area, tuple(map(filled, layers)), has_alpha, at_rest=at_rest
        )

    def targets(self, layer: LayerLayout) -> list[Target]:
        """For another renderer to fill. Those that were not drawn are blank."""
        return [self._drawn.get(grid) or self._plane(grid) for grid in layer.grids]

    def release(self) -> None:
        self.forget()
        self._free_spare()
        self._free_working_memory()

    def _draw_missing(self, layers: tuple[LayerLayout, ...], frame: Frame, budget: float) -> float:
        """Draws planes until `budget` samples are spent. Returns what is left; -1 if planes are."""
        density = max(layer.zone.density for layer in layers)
        for layer in reversed(layers):  # The widest first: the others can use what it has seen.
            missing = [grid for grid in layer.grids if grid not in self._drawn]
            shot = partial(Shot, frame.size, density=density, is_whole=layer.area[2:] == frame.size)
            if missing and layer.multisampled and self._scene.can_multisample:
                framebuffer = self.multisampler.framebuffer(missing[0].size, len(layer.grids))
                self._render(layer.multisampled, shot(), _cleared(framebuffer))
                for grid in missing:
                    self.multisampler.unpack(layer.grids.index(grid), self._plane(grid))
                continue
            for grid in missing:
                if budget <= 0:
                    return -1
                budget -= math.prod(grid.size) * max(len(grid.shifts_px), 1)
                self._draw_plane(grid, shot(layer.grids.index(grid)), frame.as_depth)
        return max(budget, 0)

    def _draw_plane(self, grid: Grid, shot: Shot, as_depth: bool) -> None:
        device, plane = self._device, self._plane(grid)
        if not grid.shifts_px:
            self._render(grid, shot, _cleared(self._depth_buffered(plane)), as_depth)
        for number, variant in enumerate(grid.variants):
            whole = self._canvases.target(grid.size, variant="4f4", z="depth")
            self._render(variant, shot, _cleared(whole.framebuffer), as_depth)
            chosen = number, len(grid.shifts_px)
            program = device.program("samples/variant.frag")
            device.draw(program, plane, samples=whole.texture, variant=chosen)

    def _gather(self, layer: LayerLayout, frame: Frame, budget: float, adaptive: bool) -> bool:
        if not layer.gathered:
            return True
        if self.gathering is None:
            planes = [self._drawn[grid] for grid in layer.grids]
            self.gathering = Gathering(self._device, planes, layer.gathered, adaptive)

        def render(grid: Grid, number: int, is_whole: bool) -> None:
            shot = Shot(frame.size, number, layer.zone.density, is_whole)
            self._render(grid, shot, self._device.ctx.fbo, frame.as_depth)

        return self.gathering.advance(budget, render)

    def _render(self, grid: Grid, shot: Shot, framebuffer: Any, as_depth: bool = False) -> None:
        device, camera = self._device, self._scene.camera
        framebuffer.use()
        device.ctx.enable_only(moderngl.DEPTH_TEST)
        clip_from_world = camera.clip_from_world(shot.frame_size) @ grid.crop(shot.frame_size)
        self._scene.draw_shot(clip_from_world, shot)
        device.ctx.enable_only(moderngl.NOTHING)
        flush(device)  # A watchdog would count all the planes of a batch together.
        if as_depth:
            colour = framebuffer.color_attachments[0]
            without_depth = device.own(device.ctx.framebuffer([colour]))
            device.draw(
                device.program("samples/depth.frag"),
                Target(colour, without_depth),
                depth=framebuffer.depth_attachment,
                depth_range=camera.depth_range,
                orthographic=camera.pose.orthographic,
            )
            device.free(without_depth)

    def _plane(self, grid: Grid) -> Target:
        plane = next((spare for spare in self._spare if spare.size == grid.size), None)
        if plane:
            self._spare.remove(plane)
        self._drawn[grid] = plane or self._device.target(None, grid.size)
        return self._drawn[grid]

    def _depth_buffered(self, plane: Target) -> moderngl.Framebuffer:
        device, size = self._device, plane.size
        if size not in self._depths:
            self._depths[size] = device.own(device.ctx.depth_texture(size))
            self._depths[size].compare_func = ""
        if plane not in self._with_depth:
            framebuffer = device.ctx.framebuffer([plane.texture], self._depths[size])
            self._with_depth[plane] = device.own(framebuffer)
        return self._with_depth[plane]

    def _free_spare(self) -> None:
        for plane in self._spare:
            self._device.free(self._with_depth.pop(plane, None), plane)
        self._spare.clear()
        for size in self._depths.keys() - {grid.size for grid in self._drawn}:
            self._device.free(self._depths.pop(size))

    def _free_working_memory(self) -> None:
        self._device.free(*self._with_depth.values(), *self._depths.values())
        self._with_depth, self._depths = {}, {}
        self._canvases.release()
        self.multisampler.release()
        self._scene.rest()


def _cleared(framebuffer: moderngl.Framebuffer) -> moderngl.Framebuffer:
    framebuffer.clear()
    return framebuffer
