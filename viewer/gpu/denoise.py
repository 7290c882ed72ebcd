"""A filter for the noise of few paths, guided by the surfaces that the camera sees.

The light on a surface is parted from its colour, pooled for each pixel, and smoothed by ever wider
steps that stop at edges and at differences that noise cannot explain (Schied et al. 2017).
"""

from collections.abc import Iterator
from typing import Any

from viewer.gpu.canvases import Canvases
from viewer.gpu.device import Device, Rect, Size, Target
from viewer.gpu.pacing import Pacer

MEANS = {"light": "4f4", "seen": "4f4", "albedo": "4f2", "shape": "4f2"}
"""What is kept of a plane's paths. shaders/samples/model/paths/trace.frag says what each holds."""
_PASSES = (
    (1, 0.1, 200),
    (2, 0.03, 50),
    (4, 0, 20),
    (8, 0, 12),
    (16, 0, 10),
    (32, 0, 6),
    (1, 0, 50),
)
"""The stride in pixels; the least likeness, for a pixel on an edge is like none of its neighbours;
and the paths from which the steadier of two pixels judges their difference. That keeps light out
of shadows, but with fewer paths it would leave spots."""
_POOL, _START, _SMOOTH, _SPREAD = range(4)
_FADING_PATHS = (1024, 8192)
"""Between these the filter gives way, however noisy the picture still is."""


class Denoiser:
    """Its methods pause as `Pacer.pieces` does."""

    def __init__(self, device: Device, pacer: Pacer, size: Size) -> None:
        self._device, self._pacer, self._size = device, pacer, size
        self._canvases = Canvases(device)

    def smooth(self, planes: list[Canvases], paths: int) -> Iterator[None]:
        def canvas(**formats: str) -> Target:
            return self._canvases.target(self._size, grow=False, **formats)

        pooled = canvas(light1="4f4", albedo="4f2", shape="4f2")
        pooled.framebuffer.clear()
        for means in planes:
            own = {name: means[name] for name in MEANS}
            yield from self._draw(_POOL, pooled, blend="add", share=1 / len(planes), **own)
        yield from self._draw(
            _START,
            canvas(noisy="4f4", guide="4f2"),
            light=pooled.texture,
            albedo=self._canvases["albedo"],
            shape=self._canvases["shape"],
            paths=float(paths),
        )
        last = self._canvases["noisy"]
        for number, (stride, least, enough) in enumerate(_PASSES):
            caution = 0.95 / (1 + (enough / paths) ** 2)
            target, guide = canvas(**{f"light{number % 2}": "4f4"}), self._canvases["guide"]
            how: dict[str, Any] = {"stride": stride, "least_likeness": least, "caution": caution}
            how["albedo"] = self._canvases["albedo"]
            yield from self._draw(_SMOOTH, target, light=last, guide=guide, **how)
            last = target.texture
        self._smoothed = last

    def show(
        self, means: Canvases, target: Target, paths: int, share: float, *, is_smoothed: bool
    ) -> Iterator[None]:
        """Moves the target by `share` of the way to its plane's picture."""
        first, last = _FADING_PATHS
        uniforms: dict[str, Any] = {name: means[name] for name in MEANS}
        if is_smoothed:
            uniforms |= {name: self._canvases[name] for name in ("noisy", "guide")}
            uniforms |= {"smoothed": self._smoothed, "pixel_albedo": self._canvases["albedo"]}
        program = self._device.program("samples/denoise.frag", STEP=_SPREAD, SMOOTHED=is_smoothed)
        for piece in self._pacer.pieces(Rect(0, 0, *self._size), "show"):
            if piece is None:
                yield None
                continue
            scale(self._device, target, piece, 1 - share)
            strength = min(max((last - paths) / (last - first), 0.0), 1.0)
            self._device.draw(
                program, target, piece, blend="add", share=share, strength=strength, **uniforms
            )

    def release(self) -> None:
        self._canvases.release()

    def _draw(self, step: int, target: Target, **uniforms: Any) -> Iterator[None]:
        program = self._device.program("samples/denoise.frag", STEP=step, SMOOTHED=True)
        for piece in self._pacer.pieces(Rect(0, 0, *self._size), f"step {step}"):
            if piece is None:
                yield None
            else:
                self._device.draw(program, target, piece, **uniforms)


def scale(device: Device, target: Target, piece: Rect, factor: float) -> None:
    """Multiplies all of the target's textures. With 0, not even a NaN is left."""
    count = len(target.framebuffer.color_attachments)
    program = device.program("samples/scale.frag", OUTPUTS=count)
    device.draw(program, target, piece, blend="multiply" if factor else None, factor=factor)
