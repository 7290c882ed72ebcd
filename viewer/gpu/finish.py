"""What the scan-out needs to finish a photograph: white balance, tone controls and a LUT."""

from collections.abc import Mapping
from typing import Any

import moderngl
import numpy as np

from viewer.colour import NAMED_CHROMATICITIES, rec709_from
from viewer.errors import FileError
from viewer.formats.cube import Lut, read_lut
from viewer.gpu.adaptation_map import AdaptationMap, BilateralPass
from viewer.gpu.device import Device, interpolated
from viewer.gpu.samples import Frame
from viewer.tone.balance import balance_of
from viewer.tone.curve import Curve
from viewer.tone.finish import EDGE_LOG10, LEVEL_STOPS, REACH_PERCENT, gains_stops

_MOST_CONTRAST_STOPS = 0.8
"""Of the slope at mid grey."""
_CURVES_WIDTH = 1024
_REC709_FROM_AP1: Any = rec709_from(NAMED_CHROMATICITIES["ACES AP1"])


class Finishing:
    """Gives the defines and uniforms of scanout/finish.glsl. At the defaults it does no work."""

    def __init__(self, device: Device) -> None:
        self._device, self._bilateral = device, BilateralPass(device)
        self._levels: tuple[Frame, AdaptationMap] | None = None
        self._gains: moderngl.Texture | None = None
        self._lut: tuple[str, Lut] | None = None
        self._lut_textures: dict[str, Any] = {}

    def levels(self, frame: Frame, settings: Mapping[str, Any]) -> AdaptationMap | None:
        """For a picture that no local method has made a map of."""
        if not _relights(settings):
            self._levels = None
        elif self._levels is None or self._levels[0] is not frame:
            self._levels = frame, self._bilateral.run(frame, REACH_PERCENT, EDGE_LOG10)
        return self._levels[1] if self._levels else None

    def inputs(
        self, curve: Curve, settings: Mapping[str, Any]
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        balance, lut = balance_of(settings), self._lut_for(settings["colour.lut"])
        defines = {
            "BALANCE": balance is not None,
            "RELIGHT": _relights(settings),
            "CONTRAST": settings["tone.contrast"] != 0,
            "LUT_CURVES": bool(lut and lut.curves),
            "LUT_CUBE": bool(lut and lut.cube),
            "LUT_IN_LOG": bool(lut) and settings["colour.lut_stage"] == "log",
        }
        slope = 2.0 ** (_MOST_CONTRAST_STOPS * settings["tone.contrast"])
        uniforms: dict[str, Any] = {"balance": balance, "contrast": slope}
        if defines["RELIGHT"]:
            gains = gains_stops(curve, settings["tone.shadows"], settings["tone.highlights"])
            self._gains = interpolated(self._device.table(self._gains, gains[None, :, None]))
            uniforms |= {"level_gains": self._gains, "level_steps": len(LEVEL_STOPS) - 1.0}
        if lut:
            uniforms |= self._lut_textures | _ranges(lut)
        return defines, uniforms

    def _lut_for(self, path: str) -> Lut | None:
        try:
            lut = read_lut(path) if path else None
        except FileError:
            if self._lut and self._lut[0] == path:  # It is being rewritten, or has been moved.
                return self._lut[1]
            raise
        if lut is not (self._lut and self._lut[1]):
            self._device.free(*self._lut_textures.values())
            self._lut_textures = self._uploaded(lut) if lut else {}
        self._lut = (path, lut) if lut else None
        return lut

    def _uploaded(self, lut: Lut) -> dict[str, Any]:
        device, textures = self._device, dict[str, Any]()
        if lut.curves:
            rows = -(-len(lut.curves.values) // _CURVES_WIDTH)
            values = np.resize(lut.curves.values, (rows, _CURVES_WIDTH, 3))
            textures["lut_curves"] = device.table(None, values)
        if lut.cube:
            values = np.ascontiguousarray(lut.cube.values)
            cube = device.own(device.ctx.texture3d(values.shape[:3], 3, values, dtype="f4"))
            cube.filter = moderngl.NEAREST, moderngl.NEAREST
            textures["lut_cube"] = cube
        return textures


def _relights(settings: Mapping[str, Any]) -> bool:
    return bool(settings["tone.shadows"] or settings["tone.highlights"])


def _ranges(lut: Lut) -> dict[str, Any]:
    uniforms: dict[str, Any] = {
        "rec709_from_ap1": tuple(_REC709_FROM_AP1.flat),
        "ap1_from_rec709": tuple(np.linalg.inv(_REC709_FROM_AP1).flat),
    }
    for name, table in (("curves", lut.curves), ("cube", lut.cube)):
        if table:
            last = len(table.values) - 1
            uniforms |= {f"{name}_low": table.low, f"{name}_high": table.high, f"{name}_last": last}
    return uniforms
