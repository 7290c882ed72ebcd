"""How long an earlier frame goes on showing in the picture."""

import math

from viewer.pipeline.pipeline import Pipeline
from viewer.sampling.negativity import HOLD_S
from viewer.settings import Settings
from viewer.tone.adaptation import memory_s as adaptation_memory_s


def memory_s(pipeline: Pipeline, dt_s: float, *, shows_display: bool, may_filter: bool) -> float:
    """For pictures like the one just drawn. After this time, two runs that began at different
    frames are within one code value. Infinite for what never forgets."""
    settings = pipeline.settings
    is_filtered = may_filter or pipeline.resolve_stage.samples.filtered
    # The filter follows the exposure, so it begins to forget only once that has.
    tone_s = _tone_s(pipeline, dt_s) if shows_display or is_filtered else 0.0
    return tone_s + (_filter_s(settings, dt_s) if is_filtered else 0.0)


def _tone_s(pipeline: Pipeline, dt_s: float) -> float:
    settings, operator = pipeline.settings, pipeline.tone_loop.traits
    if not operator.meters(settings) or settings["adaptation.lock"]:
        return 0.0
    if operator.has_eye:  # An eye's pigment takes many minutes.
        return math.inf
    return adaptation_memory_s(settings, dt_s) + dt_s  # The loop runs one frame behind.


def _filter_s(settings: Settings, dt_s: float) -> float:
    if settings["negativity.mode"] == "off":
        return 0.0
    if settings["negativity.every_frame"] > 1:  # Which frames those are depends on the first.
        return math.inf
    return HOLD_S + 2 * settings["negativity.release"] + 2 * dt_s
