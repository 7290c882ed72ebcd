"""`scanout calibrate`: fit the filter to a display, by watching it through a camera."""

import argparse
import json
from pathlib import Path
from typing import Any

from viewer.calibration.captures import CameraCapture, RecordedCapture, SimulatedCapture
from viewer.calibration.controller import DEFAULT_SHARPNESS, TOLERANCE, Round
from viewer.calibration.errors import CaptureError
from viewer.calibration.live import LiveCalibration
from viewer.calibration.loop import Calibration
from viewer.calibration.monitors import monitor_names
from viewer.calibration.pattern import pattern
from viewer.calibration.profiles import settings_to_keep
from viewer.calibration.simulation import DISPLAYS
from viewer.cli.options import parse_size
from viewer.errors import FileError, SettingError, UsageError
from viewer.formats import write_image
from viewer.settings import Settings

_SIZE = (640, 480)
_LOSSLESS_SUFFIXES = (".png", ".tif", ".tiff")
_NEXT_STEPS = """
These displays were simulated, and nothing was saved. For your own:
  scanout calibrate camera                         with a camera aimed at the screen
  scanout calibrate --write-pattern pattern.png    or show this at 100% and photograph it,
  scanout calibrate photo.jpg                      then give the photograph, or a video"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "capture",
        nargs="?",
        metavar="CAPTURE",
        help="camera[:N][:WxH], a photograph or video of the pattern, or a simulated display: "
        f"{', '.join(DISPLAYS)}. With none, it shows the loop on the simulated displays",
    )
    target = parser.add_mutually_exclusive_group()
    target.add_argument(
        "--target",
        type=float,
        metavar="SHARPNESS",
        help=f"to reach within {TOLERANCE:.0%}%; 1 loses no detail (default {DEFAULT_SHARPNESS})",
    )
    target.add_argument(
        "--emulate",
        metavar="DISPLAY",
        help="aim for another display's sharpness: a simulated one, a profile or a photograph",
    )
    add("--similarity", type=float, metavar="MINIMUM", help="stop once it passes this, up to 1")
    add("--monitor", metavar="NAME", help="whose profile it is (default: the only one connected)")
    add("--no-save", action="store_true", help="measure and adjust, but write no profile")
    add("--live", action="store_true", help="run in the window, as a camera always does")
    add("--size", type=parse_size, metavar="WxH", help="of the pattern or the window")
    add("--write-pattern", metavar="FILE", help="write the pattern to photograph, and stop")
    add("--json", action="store_true", help="print the rounds and the result as JSON")


def run(arguments: argparse.Namespace) -> int:
    if arguments.write_pattern is not None:
        _write_pattern(arguments)
        return 0
    is_demonstration = arguments.capture is None
    if is_demonstration and (arguments.live or arguments.monitor is not None):
        raise UsageError(f"name a capture: camera, a photograph, a video, {', '.join(DISPLAYS)}")
    specs = list(DISPLAYS) if is_demonstration else [arguments.capture]
    results = [_calibrate(spec, arguments) for spec in specs]
    if arguments.json:
        print(json.dumps({"displays": [report for _, report in results]}, indent=2))
    elif is_demonstration:
        print(_NEXT_STEPS)
    if failures := [each.verdict for each, _ in results if not each.reached]:
        raise CaptureError("; ".join(failures))
    return 0


def _calibrate(spec: str, arguments: argparse.Namespace) -> tuple[Calibration, dict[str, Any]]:
    def tell(line: str) -> None:
        if not arguments.json:
            print(line, flush=True)

    def tell_round(trial: Round) -> None:
        if len(calibration.history) == 1:
            tell(f"{calibration.capture.name}: aiming for {calibration.goal}")
        tell(f"  round {len(calibration.history)}: {trial}")

    try:
        live = LiveCalibration(
            spec, arguments.target, arguments.similarity, arguments.emulate, on_round=tell_round
        )
    except SettingError as error:
        raise UsageError(str(error)) from None
    calibration = live.calibration
    name = None
    if arguments.capture is not None and not arguments.no_save:
        name = _profile_name(calibration, arguments.monitor)
        settings_to_keep(name)  # Now, before the user has spent time with a camera.

    if arguments.live or isinstance(calibration.capture, CameraCapture):
        _run_in_window(live, arguments.size)
    else:
        for trial in calibration.run(arguments.size or _SIZE):
            tell_round(trial)

    path = live.saved_path
    if calibration.reached:
        tell(calibration.verdict)
        if name is not None and (path is None or arguments.monitor is not None):
            path = live.save(name)
    if path:
        tell(f"saved {path}")
        tell(f"The window uses it on a monitor of that name; elsewhere, give --display {path.stem}")
    return calibration, {**calibration.report(), "profile": path and str(path)}


def _profile_name(calibration: Calibration, monitor: str | None) -> str:
    capture = calibration.capture
    if monitor is not None:
        return monitor
    if isinstance(capture, SimulatedCapture):
        return capture.name
    names = monitor_names()
    if len(names) > 1:
        raise UsageError(f"say which monitor this is with --monitor: {', '.join(map(repr, names))}")
    if names:
        return names[0]
    return Path(capture.name).stem if isinstance(capture, RecordedCapture) else capture.name


def _run_in_window(live: LiveCalibration, size: tuple[int, int] | None) -> None:
    from viewer.ui.app import run_window  # ImGui is slow to import

    try:
        run_window([], Settings(), size, calibration=live)
        last_status = live.status
    finally:
        live.close()
    if live.error:
        raise live.error
    if not live.calibration.finished:
        raise CaptureError(f"the window was closed before the calibration finished ({last_status})")


def _write_pattern(arguments: argparse.Namespace) -> None:
    name = arguments.write_pattern
    if arguments.capture is not None:
        raise UsageError("--write-pattern takes no capture: photograph the pattern first")
    if Path(name).suffix.lower() not in _LOSSLESS_SUFFIXES:
        raise FileError(f"{name}: the pattern must be exact: use {', '.join(_LOSSLESS_SUFFIXES)}")
    size = arguments.size or _SIZE
    write_image(name, pattern(size))
    if arguments.json:
        print(json.dumps({"pattern": name, "size": size}))
    else:
        print(f"wrote {name}: show it at 100%, unfiltered, and photograph it from close by")
        print("Then run: scanout calibrate PHOTOGRAPH")
