"""Pictures back to the host, a frame late."""

from collections.abc import Callable

import moderngl
import numpy as np

from viewer.gpu.device import Device
from viewer.gpu.pieces import wait


class Readback:
    """Copies 8-bit RGBA textures into buffers, so that the host need not wait for the GPU."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._idle: list[moderngl.Buffer] = []

    def begin(self, texture: moderngl.Texture) -> Callable[[], np.ndarray]:
        """Call the result once, on this thread, for an (h, w, 3) view with the top row first."""
        device, shape = self._device, (texture.height, texture.width, 4)
        size_bytes = 4 * texture.width * texture.height
        buffer = self._idle.pop() if self._idle else None
        if buffer is None or buffer.size != size_bytes:
            device.free(buffer)
            buffer = device.own(device.ctx.buffer(reserve=size_bytes, dynamic=True))
        if device.driver.in_software:  # It would wait in the copy, and stop all Python's threads.
            wait(device)
        texture.read_into(buffer)

        def finish() -> np.ndarray:
            pixels = np.empty(shape, np.uint8)
            with device.active():
                buffer.read_into(pixels)
            self._idle.append(buffer)
            return pixels[::-1, :, :3]

        return finish
