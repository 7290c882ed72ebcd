"""Why a setting has no effect, in words for a notice."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from viewer.parameter import TONE_MAPPING
from viewer.photometry.colour_scale import is_in_nits
from viewer.settings import SETTINGS, Settings
from viewer.settings.view import COLOUR_SCALE_KEYS, shows_colour_scale
from viewer.tone.operators import OPERATORS

_YEE_VIEWS = ("categories", "groups", "assimilated")


@dataclass
class Job:
    """What a run of `render` has drawn. Each field is true if it was so of any frame."""

    shows_display: bool = False
    is_hdr: bool = False
    has_image: bool = False
    has_camera: bool = False
    has_model: bool = False
    has_light: bool = False
    has_alpha: bool = False
    is_filtered: bool = False
    is_magnified: bool = False
    has_motion: bool = False
    is_traced: bool = False


def idle_notices(settings: Settings, keys: Iterable[str], job: Job | None = None) -> list[str]:
    """Without `job`, only what the settings themselves show."""
    reasons = {
        key: _unmet_need(settings, key) or (job and _unused_by(job, settings, key))
        for key in (settings.definition(key).key for key in keys)
    }
    return [f"{key} has no effect: {reason}" for key, reason in reasons.items() if reason]


def _unmet_need(settings: Settings, key: str) -> str | None:
    if key.startswith("yee.") and settings["view.show"] in _YEE_VIEWS:
        return None
    if key == "view.scale" and shows_colour_scale(settings) and is_in_nits(settings):
        return None
    for other, values in settings.definition(key).used_with.items():
        if settings[other] not in values:
            names = [settings.definition(other).format(value) for value in values]
            if len(names) > 4:
                return f"{other} is {settings[other]}"
            return f"it needs {other}={' or '.join(names)}"
        if reason := _unmet_need(settings, other):
            return reason
    operator = settings["tone.operator"]
    traits = OPERATORS[operator]
    meters = traits.meters(settings)
    needs = (
        (("meter.source", "meter.area", "meter.region", "adaptation."), meters, "meters nothing"),
        (("tone.apply", "display.encoding", "display.gamma"), not traits.is_view_transform,
         "has its own"),
    )  # fmt: skip
    for prefixes, is_met, lack in needs:
        if key.startswith(prefixes) and not is_met:
            return f"tone.operator={operator} {lack}"
    if key in COLOUR_SCALE_KEYS and not shows_colour_scale(settings):
        return "it needs view.show=false_colour or view.contours=true"
    if key == "view.unit" and settings[key] == "stops" and is_in_nits(settings):
        return "so high a view.range is in cd/m²"
    if key == "tone.max_contrast" and operator == "auto" and settings[key] > 1:
        return "auto never raises contrast; tone.operator=equalise does"
    if key == "colour.lut_stage" and not settings["colour.lut"]:
        return "it needs colour.lut"
    if key == "filter.blend_with" and not settings["filter.blend"]:
        return "it needs filter.blend above 0"
    return None


def _takes_scale(job: Job, settings: Settings) -> bool:
    traits, in_nits = OPERATORS[settings["tone.operator"]], is_in_nits(settings)
    has_eye = any(settings[key] for key in ("eye.colour_loss", "eye.acuity", "view.glare"))
    return traits.is_perceptual or traits.takes_nits or in_nits or has_eye or not job.shows_display


def _takes_angles(job: Job, settings: Settings) -> bool:
    is_given = settings["image.projection"] == "perspective"
    has_eye = settings["eye.veil"] or settings["eye.acuity"]
    return OPERATORS[settings["tone.operator"]].meters_degrees or is_given or has_eye


_SCALE_KEYS = ("vision.nits_per_unit", "vision.use_stated")
_WRITTEN_KEYS = (*_SCALE_KEYS, "vision.field_of_view")
"""A float file states these."""
_Test = Callable[[Job, Settings], object]
_NEEDS: tuple[tuple[tuple[str, ...], _Test, str], ...] = (
    (("sampling.frame_time", "sampling.rest_count", "image.cache"), lambda *_: False,
     "only the window uses it"),
    (_SCALE_KEYS, _takes_scale, "nothing that is shown takes luminance in cd/m²"),
    (("vision.field_of_view",), _takes_angles, "it needs tone.operator=ward_larson, or the eye"),
    (tuple(key for key, setting in SETTINGS.items()
           if setting.invalidates in TONE_MAPPING and key not in _WRITTEN_KEYS),
     lambda job, _: job.shows_display, "a float file is written before tone mapping"),
    (("display.range",), lambda *_: False, "only the window uses it; for an HDR file add --hdr"),
    (("display.peak_nits",), lambda job, _: job.is_hdr, "it needs --hdr"),
    (("display.checkerboard",), lambda job, _: job.has_alpha, "the picture has no alpha"),
    (("scene.",), lambda job, _: job.has_model, "the input is not a model"),
    (("scene.paths", "scene.denoise"), lambda job, _: job.is_traced,
     "the light is direct; scene.light=traced traces it"),
    (("scene.shadows", "scene.occlusion", "sampling.pattern", "sampling.seed", "fovea."),
     lambda job, _: not job.is_traced, "the light is traced; scene.light=direct uses it"),
    (("scene.sky",), lambda _, given: not given["scene.environment"], "scene.environment is set"),
    (("sampling.", "fovea.", "view.density"), lambda job, _: job.has_camera,
     "the input is not a 3D scene"),
    (("image.",), lambda job, _: job.has_image, "the input is not an image"),
    (("image.magnify",), lambda job, given: job.is_magnified or given["image.magnify"] == "always",
     "the image is not magnified"),
    (("filter.", "negativity.", "view.softening"), lambda job, _: job.is_filtered,
     "at this size the image's pixels pass through unfiltered"),
    (("adaptation.mode", "adaptation.to_", "negativity.release", "negativity.every_frame"),
     lambda job, _: job.has_motion, "a still is drawn settled"),
    (("tone.local", "tone.max_contrast", "local.", "lcis.", "meter.source",
      "meter.area", "meter.region"),
     lambda job, given: job.has_light or given["tone.operator"] != "auto",
     "auto leaves a finished picture alone; choose another tone.operator"),
)  # fmt: skip


def _unused_by(job: Job, settings: Settings, key: str) -> str | None:
    is_depth = key == "view.show" and settings[key] == "depth" and job.has_camera
    if is_depth or (key == "image.layer" and job.has_model):  # Both change the samples themselves.
        return None
    failed = (why for keys, test, why in _NEEDS if key.startswith(keys) and not test(job, settings))
    return next(failed, None)
