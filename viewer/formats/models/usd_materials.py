"""UsdPreviewSurface, in glTF's terms. It is imported only once OpenUSD is known to be there."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import PIL.Image
from pxr import Ar, UsdShade

from viewer.formats.decoding.request import UnreadableError
from viewer.formats.models.bitmaps import bitmap_from_file, decode_bitmap, warn_of_texture
from viewer.formats.models.files import Reading, quoted
from viewer.formats.models.model import Bitmap, Material, Sampler, Slot, Texture, Wrap
from viewer.records import record

_WRAPS: dict[str, Wrap] = {"clamp": "clamp", "black": "clamp", "mirror": "mirror"}
_FROM_TOP = np.array([(1, 0, 0), (0, -1, 0), (0, 1, 1)], float)


@record
class _Input:
    """A value; or a texture's channel, with its scale as the value."""

    value: Any
    texture: Texture | None = None
    channel: int = 0
    bias: float = 0.0
    uv_name: str = ""

    def codes(self, size: tuple[int, int]) -> np.ndarray:
        values = np.full(size[::-1], 255, np.uint8)
        if self.texture:
            plane = PIL.Image.fromarray(self.texture.bitmap.codes[..., self.channel])
            values = np.asarray(plane.resize(size))
        return np.rint((np.arange(256) * self.value + 255 * self.bias).clip(0, 255)).astype(
            np.uint8
        )[values]


class Materials:
    def __init__(self, reading: Reading, time: Any) -> None:
        self._reading, self._time = reading, time
        self._made: dict[object, tuple[Material | None, str]] = {}
        self._bitmaps: dict[str, Bitmap | None] = {}

    def of(self, bound: Any) -> tuple[Material | None, str]:
        """And the name of the primvar that holds its texture coordinates."""
        prim = bound.GetPrim()
        key = (prim.GetPrimInPrototype() if prim.IsInstanceProxy() else prim).GetPath()
        if key not in self._made:
            shader, name = bound.ComputeSurfaceSource()[0], quoted(prim.GetName())
            self._made[key] = None, ""
            if shader and shader.GetIdAttr().Get() == "UsdPreviewSurface":
                self._made[key] = self._material(shader, name)
            else:
                self._reading.warn(f"material {name} is left out: it has no UsdPreviewSurface")
        return self._made[key]

    def _material(self, shader: Any, name: str) -> tuple[Material, str]:
        def given(name: str, default: Any) -> _Input:
            return self._input(shader, name, default)

        base, opacity = given("diffuseColor", (0.18,) * 3), given("opacity", 1.0)
        rough, metal = given("roughness", 0.5), given("metallic", 0.0)
        glow, normal = given("emissiveColor", (0.0,) * 3), given("normal", (0.0, 0.0, 1.0))
        textures: dict[Slot, Texture | None] = {
            "base": _with_channels(base.texture, {3: opacity}),
            "metal_rough": _with_channels(None, {1: rough, 2: metal}),
            "emissive": glow.texture,
            "normal": normal.texture,
            "occlusion": _with_channels(None, {0: given("occlusion", 1.0)}),
        }
        if base.texture and not opacity.texture and opacity.value < 1:
            textures["base"] = _with_channels(base.texture, {3: _Input(1.0)}, always=True)
        cutoff = given("opacityThreshold", 0.0).value
        is_partial = opacity.texture or opacity.value < 1
        red, green, blue = base.value
        material = Material(
            (red, green, blue, 1.0 if opacity.texture else opacity.value),
            1.0 if textures["metal_rough"] else metal.value,
            1.0 if textures["metal_rough"] else rough.value,
            glow.value,
            textures={slot: texture for slot, texture in textures.items() if texture},
            alpha_mode="OPAQUE" if not is_partial else "MASK" if cutoff > 0 else "BLEND",
            alpha_cutoff=cutoff,
            double_sided=True,  # USD's own viewer culls nothing.
            ior=given("ior", 1.5).value,
            coat=given("clearcoat", 0.0).value,
            coat_roughness=given("clearcoatRoughness", 0.01).value,
            name=name,
        )
        inputs = base, opacity, rough, metal, glow, normal
        return material, next((each.uv_name for each in inputs if each.uv_name), "")

    def _source(self, shader: Any, name: str) -> Any:
        """The attribute that gives an input its value: an output of another shader, or a value."""
        found = shader.GetInput(name)
        return next(iter(found.GetValueProducingAttributes()), None) if found else None

    def _value(self, shader: Any, name: str, default: Any) -> Any:
        source = self._source(shader, name)
        value = source.Get(self._time) if source else None
        if value is None or not isinstance(default, float | tuple):
            return default if value is None else value
        numbers = np.nan_to_num(np.resize(np.array(value, float), np.size(default))).tolist()
        return tuple(numbers) if isinstance(default, tuple) else numbers[0]

    def _shader(self, shader: Any, name: str, kind: str) -> Any:
        source = self._source(shader, name)
        found = UsdShade.Shader(source.GetPrim()) if source else None
        return found if found and str(found.GetIdAttr().Get()).startswith(kind) else None

    def _input(self, shader: Any, name: str, default: Any) -> _Input:
        image = self._shader(shader, name, "UsdUVTexture")
        if not (image and (bitmap := self._bitmap(self._value(image, "file", None)))):
            return _Input(self._value(shader, name, default))
        channel = max("rgba".find(self._source(shader, name).GetBaseName()), 0)
        scale, bias = (
            self._value(image, "scale", (1.0,) * 4),
            self._value(image, "bias", (0.0,) * 4),
        )
        wrap_u, wrap_v = (_WRAPS.get(self._value(image, f"wrap{a}", ""), "repeat") for a in "ST")
        texture = Texture(bitmap, Sampler(wrap=(wrap_u, wrap_v)))
        reader = self._shader(image, "st", "UsdPrimvarReader")
        if moved := self._shader(image, "st", "UsdTransform2d"):
            reader = self._shader(moved, "in", "UsdPrimvarReader")
            texture = replace(texture, uv_transform=self._transform(moved))
        value = scale[:3] if isinstance(default, tuple) else scale[channel]
        uv_name = str(self._value(reader, "varname", "")) if reader else ""
        return _Input(value, texture, channel, bias[channel], uv_name)

    def _transform(self, shader: Any) -> Any:
        angle = math.radians(self._value(shader, "rotation", 0.0))
        matrix = np.eye(3)
        matrix[:2, :2] = (math.cos(angle), math.sin(angle)), (-math.sin(angle), math.cos(angle))
        matrix[:2] *= np.array(self._value(shader, "scale", (1.0, 1.0)))[:, None]
        matrix[2, :2] = self._value(shader, "translation", (0.0, 0.0))
        return tuple(map(tuple, (_FROM_TOP @ matrix @ _FROM_TOP)[:, :2].tolist()))

    def _bitmap(self, asset: Any) -> Bitmap | None:
        if not getattr(asset, "path", ""):
            return None
        name = asset.resolvedPath or asset.path
        if name not in self._bitmaps:
            self._bitmaps[name] = self._read_bitmap(name)
        return self._bitmaps[name]

    def _read_bitmap(self, name: str) -> Bitmap | None:
        if not Ar.IsPackageRelativePath(name):
            return bitmap_from_file(self._reading, self._reading.path.parent, name)
        try:
            if not (packed := Ar.GetResolver().OpenAsset(Ar.ResolvedPath(name))):
                raise UnreadableError("no such file")
            return decode_bitmap(bytes(packed.GetBuffer()))
        except UnreadableError as error:
            warn_of_texture(self._reading, Ar.SplitPackageRelativePathInner(name)[1], error)
            return None


def _with_channels(
    texture: Texture | None, channels: dict[int, _Input], *, always: bool = False
) -> Texture | None:
    """The texture, or a white one, with these channels filled in if any of them has a texture."""
    used = [each.texture for each in channels.values() if each.texture]
    if not (used or always):
        return texture
    lead = texture or max(used, key=lambda each: each.bitmap.codes.size)
    codes = lead.bitmap.codes.copy() if texture else np.full_like(lead.bitmap.codes, 255)
    for number, given in channels.items():
        codes[..., number] = given.codes((codes.shape[1], codes.shape[0]))
    return replace(lead, bitmap=Bitmap(codes))
