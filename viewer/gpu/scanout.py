"""The scan-out pass: the float framebuffer to display code values, through the curve's LUT."""

from collections.abc import Mapping
from typing import Any

import moderngl
import numpy as np

from viewer.gpu.device import Device, Target
from viewer.gpu.resolve import Frame
from viewer.tone.curve import HALF_RANGE_STOPS, KNOT_BITS, Curve

_CHECKER_PX = 12


class ScanoutPass:
    def __init__(self, device: Device, dtype: str = "f1") -> None:
        self._device = device
        self._dtype = dtype
        self.target: Target | None = None
        self._lut: moderngl.Texture | None = None
        self._curve: Curve | None = None

    def run(
        self,
        frame: Frame,
        curve: Curve,
        settings: Mapping[str, Any],
        coverage: Frame | None = None,
        data_range: tuple[float, float] | None = None,
    ) -> Target:
        """`coverage` is alpha, for the checkerboard. `data_range` maps to codes with no curve."""
        device = self._device
        self.target = device.target(self.target, frame.texture.size, dtype=self._dtype)
        if frame.area[2:] != self.target.size:
            self.target.framebuffer.clear(alpha=1.0)
        if frame.area.empty:
            return self.target
        if curve is not self._curve:
            steps = np.diff(curve.display, append=curve.display[-1])
            self._lut = device.table(self._lut, np.stack([curve.display, steps], axis=-1)[None])
            self._curve = curve

        black, white = data_range or (0.0, 2.0**-curve.gain_stops)
        gain = 2.0 ** settings["tone.exposure"] / max(white - black, 1e-45)
        program = device.program(
            "scanout.frag",
            HALF_RANGE_STOPS=HALF_RANGE_STOPS,
            KNOT_BITS=KNOT_BITS,
            BY_LUMINANCE=curve.applies_to == "luminance",
            AS_DATA=data_range is not None,
            CHECKERBOARD=coverage is not None,
        )
        device.draw(
            program,
            self.target,
            frame.area,
            frame=frame.texture,
            coverage=coverage and coverage.texture,
            lut=self._lut,
            gain=(min(gain**0.5, 1e38),) * 2,
            black_level=black,
            dither=float(settings["display.dither"] and self._dtype == "f1"),
            checker_px=_CHECKER_PX,
        )
        return self.target
