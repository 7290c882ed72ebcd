"""Working textures that a pass draws into, kept by name until it lets them go."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import moderngl

from viewer.gpu.device import Device, Size, Target


class Canvases:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._textures: dict[str, moderngl.Texture] = {}
        self._framebuffers: dict[tuple[str, ...], moderngl.Framebuffer] = {}

    def __getitem__(self, name: str) -> moderngl.Texture:
        return self._textures[name]

    def target(self, size: Size, *, grow: bool = False, **formats: str) -> Target:
        """Textures to draw into together, as `light="4f4", z="depth"`. It names the first.

        With `grow` they may be larger than `size`, so that planes of several sizes can share them.
        """
        device = self._device
        for name, kind in formats.items():
            old = self._textures.get(name)
            wanted = (max(size[0], old.width), max(size[1], old.height)) if old and grow else size
            if old is None or old.size != wanted:
                self._drop(name)
                self._textures[name] = _texture(device, wanted, kind)
        names = tuple(formats)
        if names not in self._framebuffers:
            colours = [self[name] for name in names if formats[name] != "depth"]
            depth = next((self[name] for name in names if formats[name] == "depth"), None)
            self._framebuffers[names] = device.own(device.ctx.framebuffer(colours, depth))
        self._framebuffers[names].viewport = 0, 0, *size
        return Target(self[names[0]], self._framebuffers[names])

    def release(self, but: str = "") -> None:
        for name in self._textures.keys() - {but}:
            self._drop(name)

    def _drop(self, name: str) -> None:
        for names in [names for names in self._framebuffers if name in names]:
            self._device.free(self._framebuffers.pop(names))
        self._device.free(self._textures.pop(name, None))


def _texture(device: Device, size: Size, kind: str) -> moderngl.Texture:
    if kind != "depth":
        return device.texture(size, int(kind[0]), dtype=kind[1:])
    texture = device.own(device.ctx.depth_texture(size))
    texture.compare_func, texture.filter = "", (moderngl.NEAREST, moderngl.NEAREST)
    return texture


@contextmanager
def blending(ctx: Any, *factors: Any, equation: Any = moderngl.FUNC_ADD) -> Iterator[None]:
    ctx.enable(moderngl.BLEND)
    ctx.blend_func, ctx.blend_equation = factors, equation
    try:
        yield
    finally:
        ctx.disable(moderngl.BLEND)
        ctx.blend_func, ctx.blend_equation = moderngl.DEFAULT_BLENDING, moderngl.FUNC_ADD


def clear_depth(framebuffer: moderngl.Framebuffer, depth: float = 1.0) -> None:
    """Its one colour texture, which is four times the bytes, is left as it is."""
    framebuffer.color_mask = (False,) * 4
    framebuffer.clear(depth=depth)
    framebuffer.color_mask = (True,) * 4
