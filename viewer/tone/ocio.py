"""OpenColorIO's display and view transforms, as GLSL and tables for the scan-out."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from viewer.colour import linear_from_srgb
from viewer.errors import ScanoutError, SettingError
from viewer.records import record
from viewer.tone.curve import KNOTS, MID_GREY_STOPS, Curve
from viewer.tone.meter import Metered
from viewer.tone.ocio_display import DisplayCoding, display_coding

_BUILT_IN = "ocio://default"
_REC709 = "Linear Rec.709 (sRGB)"


@record(eq=False)
class Table:
    sampler: str
    values: np.ndarray
    """(h, w, c), or (d, h, w, 3) for a cube."""
    interpolated: bool


@record(eq=False)
class ViewTransform:
    display: str
    view: str
    displays: tuple[str, ...]
    views: tuple[str, ...]
    """Those of this display."""
    looks: tuple[str, ...]
    input_spaces: tuple[str, ...]
    glsl: str
    """Defines `vec4 ocio_transform(vec4)`, from exposed values to code values."""
    tables: tuple[Table, ...]
    grey_codes: np.ndarray
    """At each knot."""
    coding: DisplayCoding | None
    grey_light: np.ndarray
    """At each knot, with white at 1."""
    as_light: "ViewTransform | None" = None
    """With a `coding`: the same, whose `glsl` also defines `ocio_light`, from codes to CIE XYZ."""


def ocio(metered: Metered) -> Curve:
    """The exposure. The table is the view's greys, for plots: the scan-out runs the real thing."""
    automatic = metered.settings["ocio.exposure"] == "auto" and metered.histogram.total
    gain_stops = MID_GREY_STOPS - metered.typical_stops if automatic else 0.0
    transform = view_transform(metered.settings)
    if transform.coding and transform.coding.is_hdr:
        return Curve(gain_stops, transform.grey_light)
    return Curve(gain_stops, linear_from_srgb(transform.grey_codes))


def view_transform(settings: Mapping[str, Any]) -> ViewTransform:
    source = settings["ocio.config"] or os.environ.get("OCIO") or _BUILT_IN
    return _build(
        source, *(settings[f"ocio.{key}"] for key in ("input", "display", "view", "look"))
    )


def view_words(settings: Mapping[str, Any]) -> list[str]:
    """For a caption: the view, its display and any look."""
    try:
        transform = view_transform(settings)
    except ScanoutError:
        return ["OpenColorIO"]
    look = _chosen_looks(settings["ocio.look"], transform.looks)
    return [f"{transform.view} on {transform.display}", *[f"look {look}"] * bool(look)]


def without_input_space(settings: Mapping[str, Any]) -> Mapping[str, Any]:
    """For a picture that stated its primaries, and so has been converted already."""
    return {**settings, "ocio.input": ""} if settings["ocio.input"] else settings


def _library() -> Any:
    try:
        import PyOpenColorIO
    except ImportError:
        raise ScanoutError("OpenColorIO is not installed: install scanout[ocio]") from None
    return PyOpenColorIO


@lru_cache(maxsize=16)
def _build(source: str, input_space: str, display: str, view: str, look: str) -> ViewTransform:
    library = _library()
    try:
        config = library.Config.CreateFromFile(source)
        displays = tuple(config.getDisplays())
        display = _choose("ocio.display", display or config.getDefaultDisplay(), displays)
        views = tuple(config.getViews(display))
        view = _choose("ocio.view", view or config.getDefaultView(display), views)
        steps, input_space = _input_steps(config, input_space)
        looks, spaces = tuple(config.getLookNames()), tuple(config.getColorSpaceNames())
        if chosen := _chosen_looks(look, looks):
            steps.append(library.LookTransform(src=input_space, dst=input_space, looks=chosen))
        steps.append(
            library.DisplayViewTransform(input_space, display, view, looksBypass=bool(chosen))
        )
        processor = config.getProcessor(library.GroupTransform(steps))
        shader = _shader(processor, "ocio_transform")
        greys = np.repeat(KNOTS.astype(np.float32), 3)
        processor.getDefaultCPUProcessor().applyRGB(greys)
        coding = display_coding(library, config, display, view)
        decoder = coding and _shader(coding.processor, "ocio_light")
    except (library.Exception, library.ExceptionMissingFile) as error:
        raise SettingError(f"{source}: {' '.join(str(error).split())}") from None
    grey_codes = np.clip(unclipped := np.nan_to_num(greys[1::3].astype(float)), 0, 1)
    grey_light = coding.light_of(unclipped) if coding else linear_from_srgb(grey_codes)
    glsl, tables = shader.getShaderText(), tuple(_tables(shader))
    transform = ViewTransform(
        display, view, displays, views, looks, spaces, glsl, tables, grey_codes, coding, grey_light
    )
    if not decoder:
        return transform
    glsl, tables = glsl + decoder.getShaderText(), (*tables, *_tables(decoder))
    return replace(transform, as_light=replace(transform, glsl=glsl, tables=tables))


def _shader(processor: Any, name: str) -> Any:
    library = _library()
    shader = library.GpuShaderDesc.CreateShaderDesc(
        language=library.GPU_LANGUAGE_GLSL_4_0, functionName=name, resourcePrefix=name
    )
    shader.setAllowTexture1D(False)
    # Dynamic properties would be uniforms, and nothing here sets them.
    flags = int(library.OPTIMIZATION_DEFAULT) | int(library.OPTIMIZATION_NO_DYNAMIC_PROPERTIES)
    gpu = processor.getOptimizedGPUProcessor(library.OptimizationFlags(flags))
    gpu.extractGpuShaderInfo(shader)
    return shader


def _chosen_looks(text: str, looks: tuple[str, ...]) -> str:
    """As OpenColorIO writes them: between commas, and after a minus for the inverse."""
    names = filter(None, map(str.strip, text.split(",")))
    return ",".join(
        "-" * name.startswith("-") + _choose("ocio.look", name.lstrip("+-"), looks)
        for name in names
    )


def _choose(key: str, name: str, names: tuple[str, ...]) -> str:
    """By its name, or by any part of it that only one name has."""
    for matches in (str.__eq__, str.__contains__):
        found = [each for each in names if matches(each.casefold(), name.casefold())]
        if len(found) == 1:
            return found[0]
    raise SettingError(f"{key}: {name!r} is not one of: {'; '.join(names) or '(none)'}")


def _input_steps(config: Any, named: str) -> tuple[list[Any], str]:
    """Transforms that take the framebuffer into one of the config's spaces, and that space."""
    library = _library()
    if named:
        known = config.getCanonicalName(named)
        return [], known or _choose("ocio.input", named, tuple(config.getColorSpaceNames()))
    for name in (_REC709, "lin_rec709", "lin_srgb"):
        if config.getCanonicalName(name):
            return [], name
    try:
        processor = library.Config.GetProcessorFromBuiltinColorSpace(
            _REC709, config, library.ROLE_SCENE_LINEAR
        )
    except library.Exception:  # a config that says nothing of its primaries
        return [], library.ROLE_SCENE_LINEAR
    return list(processor.createGroupTransform()), library.ROLE_SCENE_LINEAR


def _tables(shader: Any) -> Iterable[Table]:
    nearest = _library().INTERP_NEAREST
    for flat in shader.getTextures():
        values = np.array(flat.getValues()).reshape(flat.height, flat.width, -1)
        yield Table(flat.samplerName, values, flat.interpolation != nearest)
    for cube in shader.get3DTextures():
        nodes = np.array(cube.getValues()).reshape(*(cube.edgeLen,) * 3, 3)
        yield Table(cube.samplerName, nodes, cube.interpolation != nearest)
