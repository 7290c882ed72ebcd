"""A model's values in place of its light: colour, normals and so on, and its wireframe."""

from typing import Any

import numpy as np

from viewer.gpu.device import Device
from viewer.settings.scene import LAYERS
from viewer.sources.camera import Camera
from viewer.sources.model.looks import Pass
from viewer.sources.model.painter import Inputs, Painter

_BEHIND_WIRES = (1.0, 2.0)
"""Times the slope, and steps of depth."""


def draw_layer(
    device: Device, painter: Painter, camera: Camera, layer: str, clip_from_world: np.ndarray
) -> None:
    """Into the bound framebuffer. Glass and blended surfaces count as solid."""
    ctx: Any = device.ctx
    pose, placement = camera.pose, painter.placement
    parts = placement.in_view(np.arange(len(placement.is_shown)), clip_from_world)
    uniforms = {
        "mip_bias": 0.0,
        "eye": (*-pose.axes[2], 0.0) if pose.orthographic else (0.0, 0.0, 0.0, 1.0),
        "metres_ahead": tuple(pose.axes[2] * min(painter.unit_m, 1e30)),
    }

    def draw(chosen: np.ndarray, number: int) -> None:
        painter.draw(chosen, Pass.LAYER, clip_from_world, Inputs({}, uniforms | {"layer": number}))

    own_offset, ctx.depth_func = ctx.polygon_offset, "<="  # A decal comes after its wall.
    if layer == "wireframe":
        ctx.polygon_offset, ctx.wireframe = (0, 0), True
        draw(np.intersect1d(parts, painter.parts_where(lambda look: look.casts)), len(LAYERS))
        ctx.polygon_offset, ctx.wireframe, ctx.depth_func = _BEHIND_WIRES, False, "<"
    draw(parts, list(LAYERS).index(layer))
    ctx.polygon_offset, ctx.depth_func = own_offset, "<"


def value_range(layer: str, camera: Camera) -> tuple[float, float] | None:
    """What is shown as black and as white, if the layer is data and not colour."""
    if layer == "depth":
        near, far = camera.depth_range
        return max(near - 0.15 * (far - near), 0.0), far
    return {
        "normal": (-1.0, 1.0),
        **dict.fromkeys(("roughness", "metalness", "uv"), (0.0, 1.0)),
    }.get(layer)
