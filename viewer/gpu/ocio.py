"""The textures that an OpenColorIO view transform reads."""

from typing import Any

import moderngl

from viewer.gpu.device import Device
from viewer.tone.ocio import Table, ViewTransform


class OcioTextures:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._transform: ViewTransform | None = None
        self._textures: dict[str, Any] = {}

    def uniforms(self, transform: ViewTransform) -> dict[str, Any]:
        if transform is not self._transform:
            self._device.free(*self._textures.values())
            self._textures = {table.sampler: self._upload(table) for table in transform.tables}
            self._transform = transform
        return self._textures

    def _upload(self, table: Table) -> Any:
        device, values = self._device, table.values
        texture: Any
        if values.ndim == 3:
            texture = device.table(None, values)
        else:
            texture = device.own(device.ctx.texture3d(values.shape[:3], 3, values, dtype="f4"))
            texture.repeat_x = texture.repeat_y = texture.repeat_z = False
        texture.filter = (moderngl.LINEAR if table.interpolated else moderngl.NEAREST,) * 2
        return texture
