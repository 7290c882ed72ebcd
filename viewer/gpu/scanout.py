"""The scan-out pass: the float framebuffer to display code values, through the curve's LUT."""

from collections.abc import Mapping
from typing import Any

import moderngl
import numpy as np

from viewer.gpu.adaptation_map import AdaptationMap
from viewer.gpu.device import Device, Target, interpolated
from viewer.gpu.fetching import Texels
from viewer.gpu.finish import Finishing
from viewer.gpu.ocio import OcioTextures
from viewer.gpu.samples import Frame
from viewer.tone.curve import (
    ADAPTED_STOPS,
    DETAIL_RANGE_STOPS,
    DETAIL_STOPS,
    HALF_RANGE_STOPS,
    KNOT_BITS,
    KNOTS,
    LOCAL_OFFSET,
    Curve,
)
from viewer.tone.headroom import PIVOT, expansion
from viewer.tone.ocio import view_transform
from viewer.tone.operators import OPERATORS

CHECKER_PX = 12
_DITHER_CODES = {"f1": 1.0, "nu2": 255 / 1023}
"""In 8-bit codes. A 16-bit target goes to a 10-bit screen, and a float one needs no dither."""


def gain_uniform(stops: float) -> tuple[float, float]:
    """In two factors, since it may pass the range of one float."""
    half = 2.0 ** min(max(stops / 2, -126), 126)
    return half, half


class ScanoutPass:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._lut: moderngl.Texture | None = None
        self._local_lut: moderngl.Texture | None = None
        self._curve: Curve | None = None
        self._ocio_textures = OcioTextures(device)
        self._finishing = Finishing(device)

    def run(
        self,
        target: Target,
        frame: Frame,
        curve: Curve,
        settings: Mapping[str, Any],
        adaptation: AdaptationMap | None = None,
        coverage: Frame | None = None,
        channel_weights: tuple[float, ...] | None = None,
        past_white: bool = False,
    ) -> None:
        """`coverage` is alpha, for the checkerboard. `channel_weights` show one channel as grey.

        With `past_white` the codes are sRGB's, continued up to `display.peak_nits`.
        """
        if curve is not self._curve:
            self._upload(curve)
        application, variants = curve.application, curve.variants
        adaptation = adaptation if curve.local is not None else None
        levels = adaptation or self._finishing.levels(frame, settings)
        finish_defines, finish_uniforms = self._finishing.inputs(curve, settings)
        graded = settings["display.saturation"] != 1 or settings["display.surround"] != 1
        is_view = OPERATORS[settings["tone.operator"]].is_view_transform
        ocio = view_transform(settings) if is_view else None
        texels = Texels(frame.texture)
        defines: dict[str, Any] = dict(
            **texels.defines,
            HALF_RANGE_STOPS=HALF_RANGE_STOPS,
            DETAIL_RANGE_STOPS=DETAIL_RANGE_STOPS,
            KNOT_BITS=KNOT_BITS,
            LOCAL_OFFSET=LOCAL_OFFSET,
            APPLY=f"TO_{application.to.upper()}",
            TRANSFORM=bool(application.matrix_in),
            VARIANTS=variants is not None,
            LOCAL=adaptation is not None,
            **(levels or AdaptationMap()).defines,
            **finish_defines,
            ONE_CHANNEL=channel_weights is not None,
            GRADED=graded,
            HEADROOM=past_white,
            PIVOT=PIVOT,
            OCIO=ocio is not None,
            OCIO_GLSL=ocio.glsl if ocio else "",
            SRGB=settings["display.encoding"] == "srgb",
            CHECKERBOARD=coverage is not None,
            HIGHLIGHT=settings["view.highlight"],
            BYTES=target.texture.dtype == "f1",
        )
        uniforms: dict[str, Any] = {
            "texels": texels,
            "area": frame.area,
            "gain": gain_uniform(curve.gain_stops + settings["tone.exposure"]),
            "gain_stops": curve.local_gain_stops(settings["tone.exposure"]),
            "lut": self._lut,
            "local_lut": self._local_lut,
            "local_lut_steps": (DETAIL_STOPS.size - 1, ADAPTED_STOPS.size - 1),
            "regions": variants.shape[1::-1] if variants is not None else None,
            "matrix_in": application.matrix_in or None,
            "matrix_out": application.matrix_out or None,
            "power_out": application.power_out,
            "darkening": application.darkening,
            "chroma_knee": application.chroma_knee,
            "expansion": expansion(curve, settings["display.peak_nits"]) if past_white else None,
            "offset": settings["view.offset"],
            "shown_weights": channel_weights,
            "coverage": coverage and coverage.texture,
            "checker_px": CHECKER_PX,
            "saturation": settings["display.saturation"],
            "surround": settings["display.surround"],
            "gamma": settings["display.gamma"],
            "dither": settings["display.dither"] * _DITHER_CODES.get(target.texture.dtype, 0.0),
        }
        uniforms |= finish_uniforms | (levels.uniforms if levels else {})
        uniforms |= self._ocio_textures.uniforms(ocio) if ocio else {}
        program = self._device.program("scanout/scanout.frag", **defines)
        self._device.draw(program, target, frame.area, **uniforms)

    def _upload(self, curve: Curve) -> None:
        rows = (curve.display if curve.variants is None else curve.variants).reshape(-1, len(KNOTS))
        texels = np.zeros((*rows.shape, 4), np.float32)
        texels[..., 0], texels[:, :-1, 1] = rows, np.diff(rows)
        texels[..., 2], texels[..., 3] = curve.colourfulness, curve.chroma_power
        self._lut = self._device.table(self._lut, texels)
        if curve.local is not None:
            padded = np.zeros((*curve.local.shape[:2], 4), np.float32)
            padded[..., :3] = curve.local
            self._local_lut = interpolated(self._device.table(self._local_lut, padded))
        self._curve = curve
