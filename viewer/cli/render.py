"""`scanout render`: the window's picture, written to files."""

import argparse
import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from viewer.api import natural_size
from viewer.cli import say
from viewer.cli.options import add_picture_arguments, settings_from
from viewer.errors import FileError, GraphicsError, UsageError
from viewer.formats import FLOAT_SUFFIXES, Image, check_writable, write_atomically, write_image
from viewer.inputs import expand, is_pattern, with_number
from viewer.pipeline import Pipeline
from viewer.sources.built_ins import is_built_in
from viewer.sources.opening import load


@dataclass(frozen=True)
class _Step:
    """One frame to draw."""

    name: str
    number: int
    continues: bool
    """Whether it follows the step before in time. If not, it is settled as a still."""
    wanted: bool


def _frame_range(text: str) -> range:
    match = re.fullmatch(r"(-?[0-9]+)(?:-(-?[0-9]+))?", text.strip())
    frames = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
    if not frames:
        raise argparse.ArgumentTypeError(f"{text!r} is not FIRST-LAST, such as 1-48")
    return frames


def _rate(text: str) -> float:
    try:
        rate = float(text)
    except ValueError:
        rate = 0.0
    if not (math.isfinite(rate) and rate >= 1e-6):
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive number")
    return rate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        help=".png, .jpg or .tif for the display image; .exr, .pfm or .hdr for the float "
        "framebuffer; #### in the name stands for the frame number",
    )
    add_picture_arguments(parser)
    parser.add_argument("--frames", type=_frame_range, metavar="A-B", help="only these frames")
    parser.add_argument("--fps", type=_rate, default=24.0, help="a sequence's rate (24)")
    parser.add_argument("--report", metavar="FILE", help="write each frame's statistics as JSON")
    parser.add_argument(
        "--bits",
        type=int,
        choices=(8, 16, 32),
        help="16 for a deeper .png or .tif; 32 for the float framebuffer as .tif",
    )


def _plan(inputs: list[str], frames: range | None) -> Iterator[_Step]:
    """Frames before the wanted ones are drawn too, so that adaptation is that of a full run."""
    position = 0
    for name in inputs:
        if is_built_in(name) and frames:
            first = min(frames.start, 1)
            for number in range(first, frames.stop):
                yield _Step(name, number, number > first, number in frames)
            continue
        for index, item in enumerate(expand(name)):
            position += 1
            in_sequence = item.number is not None
            number = position if item.number is None else item.number
            wanted = frames is None or number in frames
            if wanted or (in_sequence and frames and number < frames.start):
                yield _Step(item.name, number, in_sequence and index > 0, wanted)


def _bits(output: str, asked: int | None) -> int:
    suffix = Path(output).suffix.lower()
    possible = {".png": (8, 16), ".tif": (8, 16, 32), ".tiff": (8, 16, 32)}.get(suffix, (8,))
    possible = (32,) if suffix in FLOAT_SUFFIXES else possible
    if asked not in (None, *possible):
        raise UsageError(f"{output}: {suffix} cannot be written with --bits {asked}")
    return asked or possible[0]


def _check_outputs(steps: list[_Step], arguments: argparse.Namespace) -> None:
    """Refuse what would lose a file, before any work is done."""
    numbers = [step.number for step in steps if step.wanted]
    if not numbers:
        raise FileError(f"{arguments.inputs[0]}: it has no frames in the range of --frames")
    outputs = [_output_name(arguments.output, number) for number in numbers]
    if len(set(outputs)) < len(outputs):
        cure = "render each sequence alone" if is_pattern(arguments.output) else "put #### in it"
        raise UsageError(f"{arguments.output}: several pictures would get this name; {cure}")
    check_writable(outputs[0])
    if arguments.report:
        report = Path(arguments.report)
        if report.is_dir() or not report.parent.is_dir():
            raise FileError(f"{report}: {'a folder' if report.is_dir() else 'no such folder'}")
        if report.resolve() in {Path(output).resolve() for output in outputs}:
            raise UsageError(f"{report}: the report and the picture would get the same name")
        outputs.append(arguments.report)
    inputs = {_identity(item.name) for name in arguments.inputs for item in expand(name)} - {None}
    for output in outputs:
        if _identity(output) in inputs:
            raise FileError(f"{output}: refusing to write over an input")


def _identity(name: str) -> tuple[int, int] | None:
    """The same for every link to one file, and every spelling of its path."""
    try:
        status = Path(name).stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino


def _output_name(output: str, number: int) -> str:
    return with_number(output, number) if is_pattern(output) else output


def _draw(pipeline: Pipeline, step: _Step, arguments: argparse.Namespace) -> None:
    if not (step.continues and is_built_in(step.name)):
        picture = load(step.name, settings=pipeline.settings)
        for notice in picture.notices if isinstance(picture, Image) and step.wanted else ():
            say(f"{step.name}: {notice}")
        try:
            pipeline.size = arguments.size or natural_size(picture)
        except GraphicsError as error:
            raise GraphicsError(f"{step.name}: {error}; choose a smaller --size") from None
        if step.continues:
            pipeline.feed(picture)
        else:
            pipeline.source = picture
    pipeline.draw(1 / arguments.fps)


def run(arguments: argparse.Namespace) -> int:
    settings = settings_from(arguments)
    bits = _bits(arguments.output, arguments.bits)
    steps = list(_plan(arguments.inputs, arguments.frames))
    _check_outputs(steps, arguments)
    reports: list[dict[str, Any]] = []
    status = 0
    with Pipeline((1, 1), settings) as pipeline:
        for step in steps:
            try:
                _draw(pipeline, step, arguments)
            except FileError as error:  # one bad file does not stop a batch
                if step.wanted:
                    say(error)
                    status = 1
                continue
            if step.wanted:
                pixels: np.ndarray = pipeline.read_linear() if bits == 32 else pipeline.read(bits)
                write_image(_output_name(arguments.output, step.number), pixels)
                if arguments.report:
                    reports.append({"input": step.name, "frame": step.number, **pipeline.report()})
    if reports:
        write_atomically(arguments.report, json.dumps({"frames": reports}).encode() + b"\n")
    return status
