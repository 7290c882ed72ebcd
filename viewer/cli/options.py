"""The options that the window, `render` and `compare` share."""

import argparse
import math
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from viewer.errors import FileError, SettingError, UsageError
from viewer.gpu.device import Size
from viewer.photometry.in_force import as_meant
from viewer.settings import SETTINGS, Settings
from viewer.settings.presets import is_screenshot, load_preset, preset_file, preset_names
from viewer.sources.built_ins import BUILT_INS, DEFAULT_INPUT

DEFAULT_INPUTS = [DEFAULT_INPUT]
_SHORT_FLAGS = {
    "--exposure": ("tone.exposure", "STOPS"),
    "--operator": ("tone.operator", "NAME"),
    "--layer": ("image.layer", "NAME"),
    "--samples": ("sampling.count", "N"),
    "--turntable": ("scene.turntable", "SECONDS"),
}


def parse_size(text: str) -> Size:
    match = re.fullmatch(r"0*([1-9][0-9]*)[xX×]0*([1-9][0-9]*)", text.strip())
    if not match:
        raise argparse.ArgumentTypeError(f"{text!r} is not WIDTHxHEIGHT, such as 1920x1080")
    return int(match[1]), int(match[2])


def parse_fps(text: str) -> float:
    try:
        rate = float(text)
    except ValueError:
        rate = 0.0
    if not (math.isfinite(rate) and rate >= 1e-6):
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive number")
    return rate


def _assignment(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not KEY=VALUE")
    return key, value


def _assigned_to(key: str, value: str) -> tuple[str, str]:
    return key, value


def add_picture_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs",
        nargs="*",
        default=DEFAULT_INPUTS,
        metavar="INPUT",
        help=f"a file, a folder, a sequence (shot.####.exr), a session (x.scanout) "
        f"or a built-in: {', '.join(BUILT_INS)}",
    )
    parser.add_argument(
        "--size", type=parse_size, metavar="WxH", help="in pixels; an image is fitted"
    )
    add_look_arguments(parser)


def add_look_arguments(parser: argparse._ActionsContainer) -> None:
    """Those that `settings_from` reads."""
    parser.add_argument(
        "--preset",
        action="append",
        default=[],
        metavar="NAME_OR_FILE",
        help=f"a TOML file of settings, a screenshot, or one of: {', '.join(preset_names())}",
    )
    parser.add_argument(
        "--display", metavar="NAME_OR_FILE", help="a display profile from `scanout calibrate`"
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        dest="assignments",
        type=_assignment,
        metavar="KEY=VALUE",
        help="change one setting, after any preset; `scanout settings` lists them",
    )
    for flag, (key, metavar) in _SHORT_FLAGS.items():
        parser.add_argument(
            flag,
            action="append",
            dest="assignments",
            type=partial(_assigned_to, key),
            metavar=metavar,
            help=f"{key}: {SETTINGS[key].help}",
        )


def settings_from(
    arguments: argparse.Namespace, on_damaged: Callable[[FileError], None] | None = None
) -> Settings:
    """With `on_damaged`, a preset that exists and cannot be used is passed over."""
    settings = Settings()
    if arguments.display is not None:
        from viewer.calibration.profiles import load_profile

        settings.update(load_profile(arguments.display))
    for preset in arguments.preset:
        try:
            settings.update(load_preset(preset))
        except FileError as error:
            is_own = preset.lower() in map(str.lower, preset_names(own=True))
            if on_damaged is None or not (is_own or Path(preset).is_file()):
                raise
            on_damaged(error)
    try:
        for key, value in arguments.assignments:
            settings[key] = value
    except SettingError as error:
        raise UsageError(str(error)) from None
    settings.update(as_meant(given_keys(arguments), settings))
    return settings


def preset_files(arguments: argparse.Namespace) -> list[str]:
    """The presets and the profile in use. A screenshot may be made anew from its own settings."""
    paths = [preset_file(name) for name in arguments.preset]
    if arguments.display is not None:
        from viewer.calibration.profiles import find_profile

        paths.append(find_profile(arguments.display) or Path(arguments.display))
    return [str(path) for path in paths if not is_screenshot(path)]


def given_keys(arguments: argparse.Namespace) -> list[str]:
    """The settings that the command line itself names. A preset's may rightly lie unused."""
    return [key for key, _ in arguments.assignments]


def given_settings(arguments: argparse.Namespace, settings: Settings) -> dict[str, Any]:
    """Those of `settings_from` that the command line chose, by a preset or by name."""
    named = {settings.definition(key).key for key in given_keys(arguments)}
    return {key: settings[key] for key in (*settings.changed(), *named)}
