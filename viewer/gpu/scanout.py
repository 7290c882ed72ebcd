"""The scan-out pass: the float framebuffer to display code values, through the curve's LUT."""

import math
from collections.abc import Mapping
from dataclasses import field
from typing import Any

import moderngl
import numpy as np

from viewer.colour import REC709
from viewer.gpu.adaptation_map import AdaptationMap
from viewer.gpu.device import Device, Rect, Target, interpolated
from viewer.gpu.fetching import Texels, wait_if_in_software
from viewer.gpu.finish import Finishing
from viewer.gpu.ocio import OcioTextures
from viewer.gpu.samples import Frame
from viewer.gpu.signal import dither_codes, matrices
from viewer.output import GAMUTS, Output
from viewer.records import record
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
from viewer.tone.headroom import PIVOT, Expansion
from viewer.tone.ocio import ViewTransform, view_transform
from viewer.tone.operators import OPERATORS

CHECKER_PX = 12
_SIDE_PX, _RUN_PX = 8, 256
"""The height and the width of what one work group draws. It may take at most 32 steps."""


@record
class Aim:
    """How a picture is fitted to an output."""

    output: Output = field(default_factory=Output)
    """Its encoding is `display`, `extended` with Rec.709's primaries, or a view's own."""
    expansion: Expansion | None = None
    has_no_curve: bool = False
    """Whether light is only exposed, and cut off where the output ends."""
    has_wide_colours: bool = False
    """Whether a negative channel may be a colour outside Rec.709. If not, it is cut off."""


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
        aim: Aim | None = None,
    ) -> None:
        """`coverage` is alpha, for the checkerboard. `channel_weights` show one channel as grey."""
        if curve is not self._curve:
            self._upload(curve)
        application, variants = curve.application, curve.variants
        adaptation = adaptation if curve.local is not None else None
        levels = adaptation or self._finishing.levels(frame, settings)
        finish_defines, finish_uniforms = self._finishing.inputs(curve, settings)
        graded = settings["display.saturation"] != 1 or settings["display.surround"] != 1
        is_view = OPERATORS[settings["tone.operator"]].is_view_transform
        ocio = view_transform(settings) if is_view else None
        aim = aim or Aim()
        if ocio and not aim.output.is_views_own:
            ocio = ocio.as_light or ocio
        moves_colours = finish_defines["BALANCE"] or finish_defines["LUT_IN_LOG"]
        aim_defines, aim_uniforms = _aimed(aim, settings, ocio, moves_colours)
        has_compute = self._device.driver.has_compute
        texels = Texels.for_compute(frame.stored) if has_compute else Texels(frame.stored)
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
            OTHER_PRIMARIES=frame.primaries is not None,
            ONE_CHANNEL=channel_weights is not None,
            GRADED=graded,
            **aim_defines,
            PIVOT=PIVOT,
            OCIO=ocio is not None,
            OCIO_GLSL=ocio.glsl if ocio else "",
            CHECKERBOARD=coverage is not None,
            HIGHLIGHT=settings["view.highlight"],
            BYTES=target.texture.dtype == "f1",
        )
        uniforms: dict[str, Any] = {
            "texels": texels,
            "rec709_from_stored": frame.rec709_from_stored,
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
            "offset": settings["view.offset"],
            "shown_weights": channel_weights,
            "coverage": coverage and coverage.texture,
            "checker_px": CHECKER_PX,
            "saturation": settings["display.saturation"],
            "surround": settings["display.surround"],
            "gamma": settings["display.gamma"],
        }
        uniforms |= aim_uniforms | finish_uniforms | (levels.uniforms if levels else {})
        uniforms |= self._ocio_textures.uniforms(ocio) if ocio else {}
        if has_compute:
            self._compute(target, frame.area, defines, uniforms)
        else:
            program = self._device.program("scanout/scanout.frag", **defines)
            self._device.draw(program, target, frame.area, **uniforms)

    def _compute(
        self, target: Target, area: Rect, defines: dict[str, Any], uniforms: dict[str, Any]
    ) -> None:
        device = self._device
        program = device.program(
            "scanout/scanout.comp", SIDE_PX=_SIDE_PX, RUN_PX=_RUN_PX, **defines
        )
        wait_if_in_software(device)
        device.bind(program, shown=Texels(target.texture, "any", written=True), **uniforms)
        program.run(math.ceil(area.width / _RUN_PX), math.ceil(area.height / _SIDE_PX))
        device.ctx.memory_barrier()

    def _upload(self, curve: Curve) -> None:
        rows = (curve.display if curve.variants is None else curve.variants).reshape(-1, len(KNOTS))
        texels = np.zeros((*rows.shape, 4), np.float32)
        texels[..., 0], texels[:, :-1, 1] = rows, rows[:, 1:] - rows[:, :-1]
        texels[..., 2], texels[..., 3] = curve.colourfulness, curve.chroma_power
        self._lut = self._device.table(self._lut, texels)
        if curve.local is not None:
            padded = np.zeros((*curve.local.shape[:2], 4), np.float32)
            padded[..., :3] = curve.local
            self._local_lut = interpolated(self._device.table(self._local_lut, padded))
        self._curve = curve


def _aimed(
    aim: Aim, settings: Mapping[str, Any], ocio: ViewTransform | None, moves_colours: bool
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The defines and uniforms that the output decides."""
    output, coding = aim.output, ocio.coding if ocio else None
    # A monitor's own gamut may lack a corner of Rec.709.
    may_be_outside = aim.has_wide_colours or moves_colours or output.gamut not in GAMUTS.values()
    is_plain = output.encoding == "extended" and output.bits > 16  # light, and not for a display
    defines = {
        "HEADROOM": aim.expansion is not None,
        "NO_CURVE": aim.has_no_curve,
        "OTHER_GAMUT": output.gamut != REC709,
        "BRINGS_IN": may_be_outside,
        "MARKS_GAMUT": settings["view.outside_gamut"],
        "VIEW_AS_LIGHT": int(bool(coding) and not output.is_views_own),
        "EXTENDED": output.encoding == "extended",
        "SRGB": is_plain or bool(ocio) or settings["display.encoding"] == "srgb",
    }
    gamut_from_rec709, rec709_from_gamut = matrices(output.gamut)
    return defines, {
        "expansion": aim.expansion and tuple(aim.expansion),
        "peak": output.headroom,
        "gamut_from_rec709": gamut_from_rec709,
        "rec709_from_gamut": rec709_from_gamut,
        "most_code": coding.most_code if coding and not output.is_views_own else 1.0,
        "rec709_from_view": coding and tuple(coding.rec709_from_xyz.flat),
        "dither": settings["display.dither"] * dither_codes(output),
    }
