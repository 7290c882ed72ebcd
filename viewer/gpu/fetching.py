"""How shaders read single texels: compute shaders load them, and the others sample them."""

import moderngl

from viewer.gpu.device import Device
from viewer.records import record

_IMAGE_CHANNELS = {1: "r", 2: "rg", 4: "rgba"}
_IMAGE_BITS = {"f2": 16, "f4": 32}


def wait_if_in_software(device: Device) -> None:
    """llvmpipe's vertex and compute shaders may not wait for a texture that is being drawn."""
    if device.driver.in_software:
        device.ctx.finish()


@record
class Texels:
    """A texture as common/texels.glsl reads it. `Device.bind` takes it in the texture's place."""

    texture: moderngl.Texture
    image_format: str | None = None
    written: bool = False

    @classmethod
    def for_compute(cls, texture: moderngl.Texture) -> "Texels":
        channels, bits = _IMAGE_CHANNELS.get(texture.components), _IMAGE_BITS.get(texture.dtype)
        loadable = channels and bits and not texture.depth
        loadable = loadable and texture.swizzle == "RGBA"  # images ignore it
        return cls(texture, f"{channels}{bits}f" if loadable else None)

    @property
    def defines(self) -> dict[str, object]:
        if self.image_format:
            return {"IMAGE_FORMAT": self.image_format}
        return {"INTERPOLATED": self.texture.filter != (moderngl.NEAREST, moderngl.NEAREST)}

    def use(self, unit: int) -> None:
        if self.image_format:
            self.texture.bind_to_image(unit, read=True, write=self.written)
        else:
            self.texture.use(unit)
