"""The part of `scanout info` that measures light."""

import argparse
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from viewer.errors import UsageError
from viewer.formats import Image
from viewer.photometry.glare import Glare, rating, why_no_glare
from viewer.photometry.in_force import calibration
from viewer.photometry.marks import FIGURES, NUMBERS, Kind, Mark, Measurable, as_csv
from viewer.photometry.surroundings import Surroundings

LIGHT_KEYS = (
    *("vision.nits_per_unit", "vision.use_stated", "vision.field_of_view"),
    *("image.projection", "image.fisheye_angle", "image.panorama", "image.flip"),
)
_FLAGS: dict[Kind, tuple[str, str]] = {
    "point": ("--at", "the luminance of one pixel, counted from the top left"),
    "region": ("--region", "the luminance of a rectangle"),
    "line": ("--line", "the luminance along a line"),
}


def add_light_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "measuring light", "Give as many places as you like, and name one as in desk=10,20,30,40."
    )
    for kind, (flag, words) in _FLAGS.items():
        group.add_argument(
            flag,
            dest="marks",
            action="append",
            default=[],
            type=partial(_mark, kind),
            metavar=NUMBERS[kind],
            help=words,
        )
    group.add_argument(
        "--known",
        type=float,
        metavar="CD_M2",
        help="calibrate: the first place is known to have this mean luminance",
    )
    group.add_argument("--csv", action="store_true", help="only the places' figures, as CSV")


def _mark(kind: Kind, text: str) -> Mark:
    try:
        return Mark.of(kind, text)
    except UsageError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def calibrating(
    image: Image, settings: Mapping[str, Any], arguments: argparse.Namespace
) -> dict[str, Any]:
    """The settings that `--known` asks for."""
    if arguments.known is None:
        return {}
    if not arguments.marks:
        raise UsageError("--known needs the place that has this luminance: --region or --at")
    picture = Measurable.of(image, settings)
    measured = picture.checked_figures(arguments.marks[0]).mean
    return calibration(picture.scale, measured, arguments.known)


def table(image: Image, settings: Mapping[str, Any], marks: list[Mark]) -> str:
    picture = Measurable.of(image, settings)
    marks = marks or [Mark("region", (*image.display_origin, *image.display_size), "whole")]
    return as_csv((image.name, mark, picture.checked_figures(mark)) for mark in marks)


def light_facts(image: Image, settings: Mapping[str, Any], marks: list[Mark]) -> dict[str, Any]:
    """`luminance` is that of the first mark, or of the whole picture."""
    picture = Measurable.of(image, settings)
    figures = [picture.checked_figures(mark).as_dict() for mark in marks]
    if not figures and image.content != "data":
        figures = [picture.figures().as_dict()]
    facts = {
        "projection": picture.projection and picture.projection.kind,
        "luminance": figures[0] if figures else None,
        "places": [
            {"name": mark.name, "kind": mark.kind, "place": mark.numbers, **found}
            for mark, found in zip(marks, figures, strict=False)
        ],
        "illuminance_lux": None,
        "dgp": None,
        "glare_sources": None,
    }
    notices = image.notices
    if not (lack := why_no_glare(picture.scale, picture.projection)):
        glare = Glare.of(Surroundings.of(picture))
        facts, notices = facts | glare.as_dict(), (*notices, *glare.notices)
    elif picture.projection and picture.projection.is_wide and not image.is_illuminance:
        notices = (*notices, f"There is no DGP: {lack}.")
    return facts | {"notices": notices}


def light_lines(facts: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if facts["projection"]:
        yield "projection", facts["projection"]
    whole = facts["luminance"]
    if whole and whole["pixels"] and whole["unit"] != "relative" and not facts["places"]:
        label = "illuminance" if whole["unit"] == "lux" else "luminance"
        yield label, f"{whole['min']:.4g} to {whole['max']:.4g} {_unit(whole)}"
        yield "", "mean {mean:.4g}, median {median:.4g}".format_map(whole)
    for place in facts["places"]:
        where = ",".join(map(str, place["place"]))
        text = ", ".join(f"{name} {place[name]:.4g}" for name in FIGURES[:4])
        text = f"{place['mean']:.4g}" if place["kind"] == "point" else text
        text += f" {_unit(place)}"
        if place["kind"] != "point" and place["uniformity"] is not None:
            text += f"; uniformity {place['uniformity']:.3g}"
        yield place["kind"], f"{place['name']} {where}: {text}".lstrip()
    if settings := facts.get("calibration"):
        factor = settings["vision.nits_per_unit"]
        yield (
            "calibration",
            f"--set vision.nits_per_unit={factor:.6g} --set vision.use_stated=false",
        )
    if facts["dgp"] is not None:
        yield "at the eye", f"{facts['illuminance_lux']:.5g} lux"
        yield "DGP", f"{facts['dgp']:.3f}: {rating(facts['dgp'], facts['illuminance_lux'])}"
        line = "{luminance:.4g} cd/m2 over {steradians:.3g} sr at {x},{y}, position index "
        for source in facts["glare_sources"]:
            yield "glare source", line.format_map(source) + f"{source['position_index']:.3g}"


def _unit(figures: dict[str, Any]) -> str:
    unit = "(relative)" if figures["unit"] == "relative" else figures["unit"].replace("²", "2")
    return unit + " (approximate)" * figures["approximate"]
