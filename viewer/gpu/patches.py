"""The patch pass: the picture averaged down to a coarse grid, as the bins of each patch."""

import moderngl
import numpy as np

from viewer.gpu.device import Device, Target
from viewer.gpu.fetching import Texels
from viewer.gpu.histogram import Metering
from viewer.tone.histogram import FINEST_BITS
from viewer.tone.patches import GRID_SIDE, Patches

_STRIPS = 4
_LAYOUT = {"GRID_SIDE": GRID_SIDE, "STRIPS": _STRIPS}
_UNCHANGED = tuple(np.eye(3).flat)


class PatchPass:
    """`measure` queues the work; `collect`, a frame later, reads it without waiting for the GPU."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._buffer = device.own(device.ctx.buffer(reserve=4 * GRID_SIDE**2, dynamic=True))
        self._means: Target | None = None
        self._bins: Target | None = None
        self._centre_weighted = False
        self._collected: tuple[object, Patches | None] = None, None

    def measure(
        self,
        frame: moderngl.Texture,
        metering: Metering,
        balance: tuple[float, ...] | None = None,
        rec709_from_stored: tuple[float, ...] | None = None,
    ) -> None:
        """`balance` is a matrix, row by row, that the colours go through first."""
        device, size, texels = self._device, (GRID_SIDE, GRID_SIDE), Texels(frame)
        means = self._means = device.target(
            self._means, (GRID_SIDE * _STRIPS, GRID_SIDE // _STRIPS)
        )
        bins = self._bins = device.target(self._bins, size, components=2, dtype="nu2")
        program = device.program("histogram/patches.frag", **_LAYOUT, **texels.defines)
        device.draw(
            program,
            means,
            frame=frame,
            area=metering.area,
            rec709_from_stored=rec709_from_stored or _UNCHANGED,
        )
        device.draw(
            device.program("histogram/patch_bins.frag", FINEST_BITS=FINEST_BITS, **_LAYOUT),
            bins,
            means=means.texture,
            balance=balance or _UNCHANGED,
            channel_weights=metering.channel_weights,
        )
        bins.framebuffer.read_into(self._buffer, components=2, dtype="nu2")
        self._centre_weighted = metering.centre_weighted

    def collect(self) -> Patches | None:
        """The same bins as last time give the same object."""
        data, is_weighted = self._buffer.read(), self._centre_weighted
        if (data, is_weighted) != self._collected[0]:
            tones, peaks = (
                np.frombuffer(data, np.uint16).reshape(-1, 2).T.astype(np.intp, order="C")
            )
            self._collected = (data, is_weighted), Patches.from_bins(tones, peaks, is_weighted)
        return self._collected[1]
