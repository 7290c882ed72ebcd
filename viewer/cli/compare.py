"""`scanout compare`: the errors of pictures against a reference, or the composite of two."""

import argparse
import math
import re
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from pathlib import Path

from viewer import compare
from viewer.cli import say
from viewer.cli.compare_outputs import Outputs, write_picture
from viewer.cli.options import add_look_arguments, preset_files, settings_from
from viewer.cli.render_console import Console
from viewer.compare import ERROR_TITLES, FLIP, METRICS, OPERATORS
from viewer.compare.matching import Matching, matched
from viewer.compare.places import Inset
from viewer.errors import UsageError, printable
from viewer.formats import check_writable
from viewer.formats.inputs import is_video, left_out, refuse_overwriting
from viewer.formats.pixels.cropping import WHOLE
from viewer.handouts import table
from viewer.handouts.judging import ALL_LAYERS, MOST_COLUMNS, Judge, file_reader
from viewer.handouts.results import Criterion, Results
from viewer.pipeline.scoring import best_scorer
from viewer.session.labels import distinct_labels
from viewer.settings import Settings, files_named_by

PAST_THRESHOLD_STATUS = 3
"""Apart from 1 and 2, so that a script can tell a changed picture from a missing one."""


def _threshold(text: str) -> float:
    try:
        threshold = float(text)
    except ValueError:
        threshold = math.nan
    if not 0 <= threshold < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a finite number, zero or more")
    return threshold


def _inset(text: str) -> Inset:
    match = re.fullmatch(
        r"([0-9]+),([0-9]+),0*([1-9][0-9]*),0*([1-9][0-9]*)", text.replace(" ", "")
    )
    if not match:
        raise argparse.ArgumentTypeError(f"{text!r} is not X,Y,W,H, such as 180,50,48,48")
    x, y, width, height = map(int, match.groups())
    return x, y, width, height


def add_arguments(parser: argparse.ArgumentParser) -> None:
    metrics = ", ".join(f"{name} = {metric.formula}" for name, metric in METRICS.items())
    parser.add_argument(
        "images",
        nargs="+",
        metavar="IMAGE",
        help="a file; a sequence, paired by frame number; or a folder, paired by name",
    )
    parser.add_argument("reference", metavar="REFERENCE", help="r, where d = IMAGE - r")
    parser.add_argument("--json", action="store_true", help="print the numbers as JSON")
    parser.add_argument(
        "--no-scores",
        action="store_true",
        help="leave out MSE, PSNR, SSIM and FLIP, which take time",
    )
    parser.add_argument(
        "-m",
        "--metric",
        type=str.lower,
        choices=ERROR_TITLES,
        help=f"for --threshold and -o (ae), and for a figure ({FLIP}): {metrics}, or {FLIP}",
    )
    parser.add_argument(
        "--threshold",
        type=_threshold,
        metavar="X",
        help=f"exit with status {PAST_THRESHOLD_STATUS} if a mean is past X, a pixel is NaN, or "
        "a file has no partner",
    )
    parser.add_argument(
        "-o",
        "--output",
        help="write the error image: its values as .exr, .pfm or .tif; a view as .png or .jpg. "
        "For several, put ####, {name} or {layer} in it",
    )
    parser.add_argument(
        "--heat-map", action="store_true", help="make that view one heat map, with its legend"
    )
    parser.add_argument(
        "--report",
        action="append",
        default=[],
        metavar="FILE",
        help="write the table as .csv or .json; or as .html, a page with the pictures",
    )
    parser.add_argument(
        "--every-frame",
        action="store_true",
        help="of a video that is one of just two files, as --report does; else only its first",
    )
    parser.add_argument(
        "--composite",
        type=str.lower,
        choices=OPERATORS,
        metavar="OPERATOR",
        help=f"write IMAGE (a) and REFERENCE (b) composited instead: {', '.join(OPERATORS)}",
    )
    figure = parser.add_argument_group("a figure")
    figure.add_argument(
        "--figure", metavar="FILE", help="insets, names and scores, as .pdf or .png"
    )
    figure.add_argument(
        "--inset",
        action="append",
        default=[],
        type=_inset,
        metavar="X,Y,W,H",
        help="in pixels from the top left, and as often as you like (the regions that differ most)",
    )
    figure.add_argument("--error-maps", action="store_true", help="add them, with a legend")
    figure.add_argument(
        "--name",
        action="append",
        default=[],
        help="what a figure or a page calls an input: once for each, in order",
    )
    title = f"how pictures are read and shown (--layer {ALL_LAYERS} takes every shared layer)"
    add_look_arguments(parser.add_argument_group(title))


def run(arguments: argparse.Namespace) -> int:
    settings, names = settings_from(arguments), [*arguments.images, arguments.reference]
    layer, guarded = settings["image.layer"], [*files_named_by(settings), *preset_files(arguments)]
    _check_usage(arguments)
    if arguments.composite:
        return _composite(arguments, settings, guarded)
    every_frame = arguments.every_frame or bool(arguments.report)
    matching = matched(arguments.images, arguments.reference, every_frame=every_frame)
    if matching.is_one_pair and any(map(is_video, names)):
        say("--every-frame compares all of a video")
    criterion = Criterion(arguments.metric or "ae", arguments.threshold)
    results = Results.of(matching, criterion, has_all_layers=layer == ALL_LAYERS)
    for line in [line for name in names for line in left_out(name)] + matching.unpaired:
        say(line)
    with ExitStack() as stack:
        outputs = Outputs(stack, arguments, settings, results, [*matching.files, *guarded])
        has_scores = not arguments.no_scores
        needs_passes = has_scores or criterion.metric == FLIP
        scorer = stack.enter_context(best_scorer()) if needs_passes else compare.Scorer()
        console = stack.enter_context(Console(len(matching.matches)))
        judge = Judge(results, scorer, file_reader(settings), layer, has_scores, cache(console.say))
        judge.group_size = MOST_COLUMNS if arguments.figure else 1
        labels = _labels(arguments, matching)
        for match in matching.matches:
            for group in judge.groups(match, labels):
                outputs.add(group)
            console.count_frame()
        outputs.finish()
    _print(results, outputs.layers_line, is_json=arguments.json)
    if any(row.problem for row in results.rows) or not (results.rows or results.passed is False):
        return 1
    return PAST_THRESHOLD_STATUS if results.passed is False else 0


def _check_usage(arguments: argparse.Namespace) -> None:
    measures = arguments.json or arguments.threshold is not None
    if arguments.composite and (measures or not arguments.output):
        raise UsageError("--composite needs -o, and goes with neither --json nor --threshold")
    if arguments.composite and (arguments.report or arguments.figure or len(arguments.images) > 1):
        raise UsageError("--composite takes two files, and neither --report nor --figure")
    if (arguments.inset or arguments.error_maps) and not arguments.figure:
        raise UsageError("--inset and --error-maps need --figure")
    if arguments.heat_map and not arguments.output:
        raise UsageError("--heat-map needs -o")
    if len(arguments.name) > len(arguments.images) + 1:
        raise UsageError(f"--name is given {len(arguments.name)} times, for fewer inputs")


def _composite(arguments: argparse.Namespace, settings: Settings, guarded: list[str]) -> int:
    names, read = (*arguments.images, arguments.reference), file_reader(settings)
    check_writable(arguments.output)
    refuse_overwriting([arguments.output], [*names, *guarded])
    a, b = (read(name, settings["image.layer"]) for name in names)
    for name, each in zip(names, (a, b), strict=True):
        for notice in each.notices:
            say(f"{name}: {notice}")
    look = Settings({**settings, "image.crop": WHOLE, "image.turn": 0})  # Its parts have had them.
    write_picture(arguments.output, compare.composite(a, b, arguments.composite), look)
    return 0


def _labels(arguments: argparse.Namespace, matching: Matching) -> Callable[[int, str], str]:
    """A file's name, with enough of its folders to tell it from the others in its group."""
    short = distinct_labels(str(Path(name).absolute()) for name in matching.files)
    given = dict(enumerate(arguments.name))
    return lambda index, name: given.get(index) or short[str(Path(name).absolute())]


def _print(results: Results, layers_line: str, *, is_json: bool) -> None:
    if is_json:
        print(table.as_json(results))
    elif results.is_one_pair:
        print("\n".join(filter(None, (table.of_one_pair(results.rows[0]), printable(layers_line)))))
    elif results.rows:
        print(table.as_lines(results))
    names_layers = "layer" in table.name_columns(results)
    for row in results.rows:
        if row.problem:
            say(row.problem if row.image in row.problem else f"{row.image}: {row.problem}")
        elif failure := row.failure(results.criterion):
            say(f"{row.image}{f', layer {row.layers[0]}' * names_layers}: {failure}")
