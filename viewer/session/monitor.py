"""What the window says about a monitor that goes above white, or beyond sRGB."""

from dataclasses import replace

import numpy as np

from viewer.colour import REC709, REC709_LUMINANCE, srgb_from_linear
from viewer.formats.encoding.transfer import SRGB
from viewer.gpu.signal import matrices
from viewer.output import gamut_title
from viewer.pipeline import Pipeline


def peak_in_use(pipeline: Pipeline) -> str:
    """Empty in standard range."""
    output = pipeline.readout.output
    return _level(pipeline, output.headroom) if output.is_hdr else ""


def caption_words(pipeline: Pipeline) -> list[str]:
    """Nothing for sRGB on a monitor that has no more."""
    output, monitor, words = pipeline.readout.output, pipeline.monitor, []
    if monitor and monitor.is_hdr:
        words.append(f"HDR to {peak_in_use(pipeline)}" if output.is_hdr else "standard range")
    if output.gamut != REC709 or (monitor and monitor.gamut != REC709):
        words.append(gamut_title(output.gamut))
    return words + ["stripes are outside the gamut"] * pipeline.settings["view.outside_gamut"]


def shown(pipeline: Pipeline, light: np.ndarray | None) -> str:
    """For the pointer. Its codes are sRGB's, so they pass 255 above white and 0 outside sRGB."""
    if light is None:
        return ""
    codes = "  ".join(str(round(255 * code)) for code in SRGB.signal_from(light).tolist())
    if not (pipeline.monitor and pipeline.monitor.is_hdr):
        return f"shown  {codes}"
    return f"shown  {codes}  at {_level(pipeline, max(float(light @ REC709_LUMINANCE), 0))}"


def codes_up_to_peak(pipeline: Pipeline) -> np.ndarray:
    """The picture that is on the screen, with 255 where a channel can go no higher."""
    output = pipeline.readout.output
    if output.encoding != "extended":
        return pipeline.read_for(replace(output, bits=8))
    light = SRGB.linear_from(pipeline.read_for(replace(output, bits=32)))
    if pipeline.settings["view.highlight"]:  # Its red is sRGB's, at white.
        return np.rint(255 * srgb_from_linear(light.clip(0, 2)))
    own = light @ np.reshape(matrices(output.gamut)[0], (3, 3)).T.astype(np.float32)
    return np.rint(255 * srgb_from_linear(np.minimum(own / output.headroom, 1)))


def _level(pipeline: Pipeline, whites: float) -> str:
    if not (pipeline.monitor and pipeline.monitor.knows_nits):
        return f"{whites:.3g}× white"
    nits = whites * pipeline.readout.output.white_nits
    return f"{nits:.0f} cd/m²" if nits >= 100 else f"{nits:.3g} cd/m²"
