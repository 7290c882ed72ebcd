"""The passes that draw one plane of a model, and what the planes of a view share."""

import math
from functools import partial
from typing import Any

import moderngl
import numpy as np

from viewer.formats.models.model import Light
from viewer.gpu.canvases import Canvases
from viewer.gpu.device import Device, Rect, Target
from viewer.records import record
from viewer.sources.camera import Camera
from viewer.sources.model.culling import Culling
from viewer.sources.model.ground import draw_ground
from viewer.sources.model.lighting import Lighting
from viewer.sources.model.looks import Pass
from viewer.sources.model.occlusion import Occlusion
from viewer.sources.model.painter import Inputs, Painter
from viewer.sources.model.shadows import Shadows
from viewer.sources.model.transparency import transparency_for
from viewer.sources.scene import Shot

_DECAL_OFFSET = (-1 / 128, -4.0)
"""Times the slope, and steps of depth: what rounding a decal's corners can move it by."""
_NOISE_STEPS = np.array([0.618034, 0.754878])
_UNVEILED = Inputs({"VEILED": False}, {"shadow_veils": None})
_UNOCCLUDED = Inputs({"OCCLUDED": False}, {"openness": None})


@record
class Setup:
    """What holds for all planes of a view."""

    lamps: list[Light]
    """The strongest first."""
    sphere: tuple[np.ndarray, float]
    ground_m: float | None
    shadows: bool
    occlusion: bool
    culling: bool
    mip_bias: float


class Renderer:
    """Opaque parts front to back, the background, refracting glass, and then the transparent."""

    def __init__(
        self, device: Device, painter: Painter, lighting: Lighting, camera: Camera
    ) -> None:
        self._device, self._painter, self._lighting, self._camera = (
            device,
            painter,
            lighting,
            camera,
        )
        self._shadows, self._occlusion = Shadows(device, painter), Occlusion(device, painter)
        self.culling = Culling(device, painter.placement.parts)
        self._transparency, self._canvases = transparency_for(device), Canvases(device)
        self._shared: Inputs | None = None
        self._shared_for: object = None
        self._behind: Inputs | None = None

    def sort_parts(self) -> None:
        """After the painter's looks have changed."""
        where = self._painter.parts_where
        self._opaque = where(lambda k: k.is_solid and not (k.is_blended or k.refracts))
        self._decals = where(lambda k: k.is_solid and not k.refracts and k.is_decal)
        blended = where(lambda k: k.is_solid and k.is_blended and not k.refracts)
        self._blended = np.setdiff1d(blended, self._decals)
        self._glass = where(lambda k: k.is_solid and k.refracts)
        self._refracting = where(lambda k: k.refracts)
        self._layers = where(lambda k: k.is_layered)[::-1]  # At one depth, the last is on top.
        self._shapes = where(lambda k: k.is_solid and k.casts and not k.transmits)
        self.is_lit = any(look.is_lit for look in self._painter.looks)
        self.reads_its_plane = bool(len(self._layers) or len(self._refracting))

    def set_up(self, setup: Setup) -> None:
        self._setup, self._shared, self._behind = setup, None, None

    def draw(self, clip_from_world: np.ndarray, shot: Shot) -> None:
        framebuffer: Any = self._device.ctx.fbo
        target = Target(framebuffer.color_attachments[0], framebuffer)
        inputs = self._shared_inputs(shot)
        noise_shift = tuple(shot.number * _NOISE_STEPS % 1)
        inputs |= Inputs({}, {"noise_shift": noise_shift})
        seen = partial(self._painter.placement.in_view, clip_from_world=clip_from_world)
        refracts = len(seen(self._refracting)) > 0
        if refracts and not shot.is_whole and self._behind is None:
            whole = self._canvases.target(shot.frame_size, whole="4f4", z="depth")
            whole.framebuffer.clear()
            frame_clip = self._camera.clip_from_world(shot.frame_size)
            self._draw_opaque(whole, frame_clip, inputs)
            self._picture_behind(whole, frame_clip, inputs, shot)

        self._draw_opaque(target, clip_from_world, inputs)
        if refracts:
            if shot.is_whole:
                self._picture_behind(target, clip_from_world, inputs, shot)
            assert self._behind is not None
            inputs |= _UNVEILED | _UNOCCLUDED | self._behind
            framebuffer.use()
            self._painter.draw(seen(self._glass), Pass.COLOUR, clip_from_world, inputs)
        self._draw_layers(self._layers, target, target, clip_from_world, inputs)
        framebuffer.use()

    def draw_solids(self, clip_from_world: np.ndarray) -> None:
        """Only what writes depth, in the same order, with an alpha of 1 and no light."""
        parts = self._nearest_first(self._opaque), self._blended, self._decals, self._glass
        seen = self._painter.placement.in_view(np.concatenate(parts), clip_from_world)
        self._painter.draw(seen, Pass.DEPTH, clip_from_world, Inputs({}, {"mip_bias": 0.0}))

    def rest(self) -> None:
        """Free what grows with the frame."""
        for each in (self._occlusion, self._transparency, self._canvases, self.culling):
            each.release()
        self._shared = self._behind = None

    def release(self) -> None:
        self.rest()
        self._shadows.release()

    def _shared_inputs(self, shot: Shot) -> Inputs:
        setup, state = self._setup, (shot.frame_size, min(shot.density, 1))
        if self._shared is None or state != self._shared_for:
            inputs = self._lighting.inputs(setup.lamps, self._camera.pose, self._painter.unit_m)
            inputs |= Inputs({}, {"mip_bias": setup.mip_bias})
            is_received = self.is_lit or setup.ground_m is not None
            casting = (
                (self._lighting.sun, setup.lamps) if setup.shadows and is_received else (None, [])
            )
            inputs |= self._shadows.inputs(*casting, setup.sphere, shot.frame_size, inputs)
            inputs |= _UNOCCLUDED
            if setup.occlusion and is_received and len(self._shapes):
                draw = partial(self._draw_shapes, inputs)
                inputs |= self._occlusion.inputs(self._camera, *state, draw)
            self._shared, self._shared_for = inputs, state
        return self._shared

    def _draw_shapes(
        self, inputs: Inputs, target: Target, clip_from_world: np.ndarray, more: Inputs
    ) -> None:
        self._draw_ground(target, clip_from_world, inputs | more, as_shape=True)
        uniforms = inputs.uniforms | more.uniforms
        self._draw_culled(self._shapes, Pass.SHAPE, clip_from_world, Inputs({}, uniforms))

    def _draw_opaque(self, target: Target, clip_from_world: np.ndarray, inputs: Inputs) -> None:
        ctx: Any = self._device.ctx
        target.framebuffer.use()
        self._draw_culled(self._opaque, Pass.COLOUR, clip_from_world, inputs)
        if len(self._blended) or len(self._decals):
            own_offset, ctx.depth_func = ctx.polygon_offset, "<="
            for parts, ctx.polygon_offset in (
                (self._blended, (0, 0)),
                (self._decals, _DECAL_OFFSET),
            ):
                seen = self._painter.placement.in_view(parts, clip_from_world)
                self._painter.draw(seen, Pass.COLOUR, clip_from_world, inputs)
            ctx.polygon_offset, ctx.depth_func = own_offset, "<"
        self._lighting.draw_background(self._camera.pose, clip_from_world)
        self._draw_ground(target, clip_from_world, inputs)

    def _draw_culled(
        self, parts: np.ndarray, drawn_in: Pass, clip_from_world: np.ndarray, inputs: Inputs
    ) -> None:
        placement = self._painter.placement
        parts = self._nearest_first(placement.in_view(parts, clip_from_world))

        def draw(chosen: np.ndarray) -> None:
            self._painter.draw(chosen, drawn_in, clip_from_world, inputs)

        if self._setup.culling:
            self.culling.draw(parts, placement, clip_from_world, draw)
        else:
            draw(parts)

    def _draw_ground(
        self, target: Target, clip_from_world: np.ndarray, inputs: Inputs, as_shape: bool = False
    ) -> None:
        if (height_m := self._setup.ground_m) is not None:
            where = self._painter, target, height_m, clip_from_world
            draw_ground(self._device, *where, inputs, as_shape=as_shape)

    def _draw_layers(
        self,
        parts: np.ndarray,
        target: Target,
        opaque: Target,
        clip_from_world: np.ndarray,
        inputs: Inputs,
    ) -> None:
        placement = self._painter.placement
        if not len(parts := placement.in_view(parts, clip_from_world)):
            return
        least, most = placement.on_screen(parts, clip_from_world)[..., :2] * target.size
        corner, end = np.floor(least.min(axis=0)) - 2, np.ceil(most.max(axis=0)) + 2
        area = Rect(*map(int, (*corner, *(end - corner)))).within(Rect(0, 0, *target.size))
        inputs |= _UNVEILED | _UNOCCLUDED

        def draw(drawn_in: Pass, more: Inputs) -> None:
            self._painter.draw(parts, drawn_in, clip_from_world, inputs | more)

        depth: Any = opaque.framebuffer.depth_attachment
        self._transparency.draw(target, depth, area, draw)

    def _picture_behind(
        self, opaque: Target, clip_from_world: np.ndarray, inputs: Inputs, shot: Shot
    ) -> None:
        """What refracting glass shows: the opaque picture, and the layers that may be behind it."""
        device, boxes = self._device, self._painter.placement.boxes
        behind = self._canvases.target(opaque.size, behind="4f4")
        device.draw(
            device.program("samples/model/behind.frag"),
            behind,
            light=opaque.texture,
            depth=opaque.framebuffer.depth_attachment,
        )
        ahead = self._camera.pose.axes[2]
        layers = self._layers[~np.isin(self._layers, self._refracting)]
        nearest_glass = (boxes[self._refracting, :, :3] @ ahead).min()
        layers = layers[(boxes[layers, :, :3] @ ahead).max(axis=1) > nearest_glass]
        self._draw_layers(layers, behind, opaque, clip_from_world, inputs)
        behind.texture.build_mipmaps()
        behind.texture.filter = moderngl.LINEAR_MIPMAP_LINEAR, moderngl.LINEAR
        clip_from_offset = self._painter.from_offsets(clip_from_world)
        pitch_px = math.sqrt(math.prod(shot.frame_size) / math.prod(opaque.size))
        uniforms = {
            "behind": behind.texture,
            "behind_from_offset": clip_from_offset / np.abs(clip_from_offset).max(),
            "behind_frame_px": min(shot.frame_size) / max(round(pitch_px), 1),
        }
        self._behind = Inputs({}, uniforms)

    def _nearest_first(self, parts: np.ndarray) -> np.ndarray:
        centres = self._painter.placement.world_from_stored[parts, 3, :3]
        return parts[np.argsort(centres @ self._camera.pose.axes[2], kind="stable")]
