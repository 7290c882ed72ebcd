"""`scanout info`: what an image or a model holds."""

import argparse
import json
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from viewer.cli import info_light
from viewer.compare.places import brightest_at
from viewer.errors import FileError, SettingError, UsageError
from viewer.formats import Image, Override, read_image
from viewer.formats.inputs import Item, expand, left_out, missing_frames
from viewer.formats.pixels.survey import survey
from viewer.photometry.in_force import as_meant
from viewer.settings import SETTINGS, Settings

_LIMIT = "image.max_megapixels"
_READING_KEYS = ("image.primaries", "image.transfer", "image.bits", "image.layer", _LIMIT)
_KEYS = (*_READING_KEYS, *info_light.LIGHT_KEYS)
_LABEL_COLUMNS = 16
_CONTENT_WORDS = {
    "scene": "scene-linear light",
    "display": "a finished picture, shown as it is",
    "data": "data, shown by its range",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="an image or a model; of a sequence or video, the first"
    )
    parser.add_argument("--json", action="store_true", help="as JSON, with the file's metadata")
    parser.add_argument("--layer", default="", metavar="NAME", help=SETTINGS["image.layer"].help)
    parser.add_argument("--max-megapixels", metavar="N", help=SETTINGS[_LIMIT].help)
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help=f"how to read it: {', '.join(_KEYS)}",
    )
    info_light.add_light_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    settings = _settings(arguments)
    items = expand(arguments.file) if not Path(arguments.file).is_dir() else [Item(arguments.file)]
    if items[0].number is None and len(items) > 1:
        raise UsageError(f"{arguments.file}: it matches {len(items)} files; name one")
    try:
        image = read_image(
            items[0].name,
            layer=settings["image.layer"],
            max_pixels=round(settings[_LIMIT] * 1e6),
            override=Override(*(settings[key] for key in _READING_KEYS[:3])),
        )
    except FileError:
        from viewer.formats.models import is_model  # slow to import

        if is_model(arguments.file) and Path(arguments.file).is_file():
            if arguments.marks or arguments.csv:
                raise UsageError(
                    f"{arguments.file}: a model has no pixels to measure; render it to .exr first"
                ) from None
            return _describe_model(arguments.file, as_json=arguments.json)
        raise
    given_keys = [each.partition("=")[0] for each in arguments.set]
    settings.update(as_meant(given_keys, settings))
    settings.update(calibration := info_light.calibrating(image, settings, arguments))
    if arguments.csv:
        print(
            *map(_printable, info_light.table(image, settings, arguments.marks).splitlines()),
            sep="\n",
        )
        return 0
    facts = {"file": arguments.file, **describe(image)}
    facts |= info_light.light_facts(image, settings, arguments.marks)
    facts |= {"calibration": calibration} if calibration else {}
    is_stated = image.nits_per_unit and settings["vision.use_stated"]
    if "vision.nits_per_unit" in given_keys and is_stated:
        facts["notices"] += ("It states its own scale. vision.use_stated=false overrules that.",)
    if items[0].number is not None:
        first, last = items[0], items[-1]
        facts["frames"] = {
            "count": len(items),
            "first": first.number,
            "last": last.number,
            "fps": first.fps,
            "missing": missing_frames(arguments.file),
        }
        facts["notices"] += tuple(left_out(arguments.file))
    if arguments.json:
        print(json.dumps(facts, indent=2, allow_nan=False))
    else:
        for label, text in _lines(facts):
            print(f"{label:{_LABEL_COLUMNS}}{_printable(text)}")
    return 0


def _describe_model(name: str, *, as_json: bool) -> int:
    from viewer.cli import info_model
    from viewer.formats.models import read_model

    facts = {"file": name, **info_model.describe(read_model(name))}
    if as_json:
        print(json.dumps(facts, indent=2, allow_nan=False))
    else:
        for label, text in info_model.lines(facts):
            print(f"{label:{_LABEL_COLUMNS}}{_printable(text)}")
    return 0


def _settings(arguments: argparse.Namespace) -> Settings:
    settings = Settings({"image.layer": arguments.layer})
    try:
        if arguments.max_megapixels is not None:
            settings[_LIMIT] = arguments.max_megapixels
        for key, _, value in (each.partition("=") for each in arguments.set):
            if key not in _KEYS:
                raise UsageError(f"{key}: the settings of info are {', '.join(_KEYS)}")
            settings[key] = value
    except SettingError as error:
        raise UsageError(str(error)) from None
    return settings


def describe(image: Image) -> dict[str, Any]:
    values = survey(image)
    (left, top), (width, height) = image.display_origin, image.display_size
    return {
        "format": image.file_format,
        "sample_type": image.sample_type,
        "width": width,
        "height": height,
        "display_window": {"x": left, "y": top, "width": width, "height": height},
        "data_window": {
            "x": left + image.data_offset[0],
            "y": top + image.data_offset[1],
            "width": image.pixels.shape[1],
            "height": image.pixels.shape[0],
        },
        "pixel_aspect": image.pixel_aspect,
        "layer": image.layer,
        "layers": image.layers,
        "channels": image.channels,
        "content": image.content,
        "colour_space": image.colour_space,
        "nits_per_unit": image.nits_per_unit,
        "gain_map_stops": image.rendition.headroom_stops if image.rendition else None,
        "value_range": image.value_range if image.content == "data" else None,
        "minimum": values.minimum,
        "maximum": values.maximum,
        "brightest_stored": values.brightest_stored,
        "brightest_at": brightest_at(image),
        "luminance_range": values.luminance_range,
        "range_stops": values.range_stops,
        **values.odd_samples,
        **{f"{name}_pixels": count for name, count in values.odd_pixels.items()},
        "notices": image.notices,
        "metadata": image.metadata,
    }


def _lines(facts: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "file", facts["file"]
    yield "format", "{format}, {sample_type}".format_map(facts)
    yield "size", "{width}x{height}".format_map(facts)
    if frames := facts.get("frames"):
        rate = f", at {frames['fps']:.5g} a second" if frames["fps"] else ""
        yield "frames", "{count}, from {first} to {last}".format_map(frames) + rate
    for key in ("display_window", "data_window"):
        yield key.replace("_", " "), "{width}x{height} at ({x}, {y})".format_map(facts[key])
    yield "pixel aspect", f"{facts['pixel_aspect']:g}"
    yield "layers", ", ".join(facts["layers"])
    yield "channels", ", ".join(facts["channels"])
    yield "layer", f"{facts['layer']}: {_CONTENT_WORDS[facts['content']]}"
    yield "colour space", facts["colour_space"]
    if facts["gain_map_stops"] is not None:
        yield (
            "gain map",
            f"for a display that reaches {facts['gain_map_stops']:.3g} stops above white",
        )
    if facts["value_range"]:
        yield "black, white", _numbers(facts["value_range"])
    yield "minimum", _numbers(facts["minimum"])
    yield "maximum", _numbers(facts["maximum"])
    if facts["luminance_range"]:
        low, high = facts["luminance_range"]
        yield "range", f"{facts['range_stops']:.1f} stops, from {low:.4g} to {high:.4g}"
        if facts["content"] == "scene":
            yield "brightest", f"{_numbers(facts['brightest_stored'])} in the file's colour space"
    else:
        yield "range", "0 stops: no pixel is finite and positive"
    yield from info_light.light_lines(facts)
    for label in ("NaN", "Inf", "negative"):
        samples, pixels = facts[label.lower()], facts[f"{label.lower()}_pixels"]
        yield label, f"{_count(samples, 'sample')} in {_count(pixels, 'pixel')}" if samples else "0"
    for notice in facts["notices"]:
        yield "notice", notice


def _count(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def _numbers(values: Iterable[float | None]) -> str:
    return " ".join("none" if value is None else f"{value:.5g}" for value in values)


def _printable(text: str) -> str:
    """Names come from the file: they must neither steer the terminal nor fail to encode."""
    encoding = sys.stdout.encoding or "utf-8"
    text = "".join(letter if letter.isprintable() else "?" for letter in text)
    return text.encode(encoding, "backslashreplace").decode(encoding)
