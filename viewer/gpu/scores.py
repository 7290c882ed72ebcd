"""The passes that score a tile against its reference: sums of errors, SSIM and FLIP."""

import math
from collections.abc import Mapping
from typing import Any

import moderngl
import numpy as np

from viewer.compare import flip, ssim
from viewer.compare.pair import HALO_PX, Pair, Tile
from viewer.gpu.canvases import Canvases, blending
from viewer.gpu.device import Device, Size, Target
from viewer.gpu.pieces import wait
from viewer.gpu.scanout import gain_uniform

_BLOCK_PX = 8
_NAN_BITS = 0x7FC00000
_NARROW_REACH_PX = 4
"""Past it, FLIP's filters of grey and red-green weigh under 1e-5."""


def _glsl(constants: Mapping[str, Any], reaches_px: Mapping[str, int]) -> str:
    """The constants, and macros that unroll a filter: Mesa leaves such loops rolled, and slow."""
    lines = []
    for name, value in constants.items():
        numbers = ", ".join(f"{number:.9e}" for number in np.ravel(np.transpose(value)))
        kind = ("float", f"float[{np.size(value)}]", "mat3")[np.ndim(value)]
        lines.append(f"const {kind} {name} = {kind}({numbers});")
    for name, reach in reaches_px.items():
        taps = "; ".join(f"F({HALO_PX + offset})" for offset in range(-reach, reach + 1))
        lines.append(f"#define {name}(F) {taps}")
    return "\n".join(lines)


_FLIP_GLSL = _glsl(
    {
        name: getattr(flip, name)
        for name in (
            *("OPPONENT_FROM_RGB", "RGB_FROM_OPPONENT", "XYZ_FROM_RGB", "LARGEST_DISTANCE"),
            *("ACHROMATIC", "RED_GREEN", "SMOOTH", "EDGE", "POINT", "ACES", "BRIGHTEST_EXPOSED"),
        )
    }
    | dict(zip(("BLUE_WIDE", "BLUE_NARROW"), flip.BLUE_YELLOW, strict=True)),
    {
        "EACH_WIDE": HALO_PX,
        "EACH_FEATURE": int(np.count_nonzero(flip.SMOOTH)) // 2,
        "EACH_NARROW": _NARROW_REACH_PX,
    },
)
_SSIM_GLSL = _glsl(
    {"WINDOW": np.pad(ssim.WINDOW, HALO_PX - ssim.REACH_PX), "C1": ssim.C1, "C2": ssim.C2},
    {"EACH_TAP": ssim.REACH_PX},
)


class ScorePasses:
    """`load` a tile, and then ask for its scores. Textures here have their top row first."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._canvases = Canvases(device)
        self._pair: dict[str, moderngl.Texture] = {}
        self._size: Size = (0, 0)
        self.tile_px = 512 if device.driver.in_software else 1024

    def load(self, tile: Tile) -> None:
        device = self._device
        height, width = tile.pixels[0].shape[:2]
        self._size = width - 2 * HALO_PX, height - 2 * HALO_PX
        for name, pixels in zip(("image", "reference"), tile.pixels, strict=True):
            dtype, old = "f2" if pixels.dtype == np.float16 else "f4", self._pair.get(name)
            if old is None or (old.size, old.dtype) != ((width, height), dtype):
                device.free(self._pair.pop(name, None))
                self._pair[name] = device.texture((width, height), dtype=dtype)
            self._pair[name].write(pixels.astype(dtype, copy=False))

    def sums(self, tile: Tile, pair: Pair) -> np.ndarray:
        """Of the five errors and of MSE's squares, and then the number of pixels in each."""
        size = tile.columns.stop - tile.columns.start, tile.rows.stop - tile.rows.start
        across, down = (math.ceil(side / _BLOCK_PX) for side in self._size)
        target = self._canvases.target((across, down), first_four="4f4", rest="4f4")
        defines = {"BLOCK": _BLOCK_PX, "HALO": HALO_PX, "FINISHED": pair.is_finished}
        self._draw("sums", defines, target, size=size, **self._pair)
        blocks = np.dstack([self._read(name) for name in ("first_four", "rest")])
        with np.errstate(invalid="ignore"):
            return blocks.sum(axis=(0, 1), dtype=np.float64)

    def ssim(self, pair: Pair) -> np.ndarray:
        ranged = self._targets(sums=4, differences=4, halo=(1, 1))
        across = self._targets(red_moments=4, green_moments=4, blue_moments=4, halo=(0, 1))
        level = min(max(pair.level, 1e-37), 1e37)
        self._draw(
            "ssim_ranged", {"FINISHED": pair.is_finished}, ranged[0], level=level, **self._pair
        )
        self._draw("ssim_across", {"SSIM_GLSL": _SSIM_GLSL}, across[0], **ranged[1])
        self._draw("ssim_down", {"SSIM_GLSL": _SSIM_GLSL}, self._targets(values=1)[0], **across[1])
        return self._counted()

    def flip(self, gains: list[float]) -> np.ndarray:
        opponents = self._targets(grey_and_blue=4, red=2, halo=(1, 1))
        across = self._targets(grey_and_red=4, blues=4, edge_and_point=4, smoothed=2, halo=(0, 1))
        errors, defines = self._targets(values=1)[0], {"FLIP_GLSL": _FLIP_GLSL}
        errors.framebuffer.clear()
        for gain in gains or [1.0]:
            exposed = {"gain": gain_uniform(math.log2(gain)), **self._pair}
            self._draw(
                "flip_opponents", defines | {"TONE_MAPPED": bool(gains)}, opponents[0], **exposed
            )
            self._draw("flip_across", defines, across[0], **opponents[1])
            with blending(self._device.ctx, moderngl.ONE, moderngl.ONE, equation=moderngl.MAX):
                self._draw("flip_down", defines, errors, **across[1])
            if self._device.driver.in_software:
                wait(self._device)
        return self._counted()

    def release(self) -> None:
        self._canvases.release()
        self._device.free(*self._pair.values())
        self._pair.clear()

    def _targets(
        self, *, halo: Size = (0, 0), **components: int
    ) -> tuple[Target, dict[str, moderngl.Texture]]:
        """To draw into, and then to read. `halo` says along which axes they still have one."""
        width, height = (
            side + 2 * HALO_PX * has for side, has in zip(self._size, halo, strict=True)
        )
        formats = {name: f"{count}f4" for name, count in components.items()}
        target = self._canvases.target((width, height), grow=False, **formats)
        return target, {name: self._canvases[name] for name in components}

    def _draw(
        self, name: str, defines: Mapping[str, object], target: Target, **uniforms: Any
    ) -> None:
        self._device.draw(
            self._device.program(f"scores/{name}.frag", **defines), target, **uniforms
        )

    def _counted(self) -> np.ndarray:
        target, values = self._targets(counted=1)[0], self._canvases["values"]
        self._draw(
            "counted", {"HALO": HALO_PX}, target, values=values, nan_bits=_NAN_BITS, **self._pair
        )
        return self._read("counted")[..., 0]

    def _read(self, name: str) -> np.ndarray:
        texture = self._canvases[name]
        wait(self._device)
        values = np.empty((texture.height, texture.width, texture.components), np.float32)
        texture.read_into(values)
        return values
