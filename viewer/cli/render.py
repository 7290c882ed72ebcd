"""`scanout render`: the window's picture, written to files."""

import argparse
import re
import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from viewer.cli import say
from viewer.cli.options import (
    add_picture_arguments,
    given_keys,
    parse_fps,
    preset_files,
    settings_from,
)
from viewer.cli.render_console import Console
from viewer.cli.render_export import add_export_arguments, check_export_arguments, export_from
from viewer.cli.render_frames import drawn_frames, show_step
from viewer.cli.render_lead_in import LeadIn
from viewer.cli.render_notices import Notices
from viewer.cli.render_plan import (
    Step,
    animation_steps,
    list_steps,
    output_template,
    prepare_outputs,
)
from viewer.cli.render_review import add_review_arguments, is_review
from viewer.cli.render_sinks import Images, Report, Video
from viewer.errors import FileError, UsageError
from viewer.formats import FLOAT_SUFFIXES, HDR_SUFFIXES
from viewer.formats.inputs import left_out
from viewer.pipeline import Pipeline
from viewer.pipeline.joined import Joined
from viewer.pipeline.video import is_video
from viewer.settings import Settings, files_named_by
from viewer.sources.opening import load_to_draw
from viewer.stopping import STOP_SIGNALS

_USUAL_FPS = 24.0


def _frame_range(text: str) -> range:
    match = re.fullmatch(r"(-?[0-9]+)(?:-(-?[0-9]+))?", text.strip())
    frames = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
    if not frames:
        raise argparse.ArgumentTypeError(f"{text!r} is not FIRST-LAST, such as 1-48")
    return frames


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        help=".png, .jpg, .tif, .avif or .jxl for the display image; .exr, .pfm or .hdr for the "
        "float framebuffer; .mp4, .mov, .mkv or .webm for a video; or a folder/. In a name, #### "
        "stands for the frame number and {name} for the input's name",
    )
    add_picture_arguments(parser)
    parser.add_argument(
        "--frames",
        type=_frame_range,
        metavar="A-B",
        help="only these frames, of a sequence or of a model's animation",
    )
    parser.add_argument(
        "--exact",
        action="store_true",
        help="with --frames, draw every earlier frame too, for the very pixels of a full run; "
        "by default they are within one code value",
    )
    parser.add_argument("--fps", type=parse_fps, help="a sequence's rate (24, or a video's own)")
    parser.add_argument(
        "--hdr",
        action="store_true",
        help="for an HDR display of display.peak_nits (1000): .jpg with a gain map; .png, .avif "
        "or .jxl in PQ; video as HDR10",
    )
    parser.add_argument("--report", metavar="FILE", help="write each frame's statistics as JSON")
    parser.add_argument(
        "--bits",
        type=int,
        choices=(8, 16, 32),
        help="16 for a deeper .png or .tif; 32 for the float framebuffer as .tif",
    )
    add_export_arguments(parser)
    add_review_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    settings = settings_from(arguments)
    template = output_template(arguments.output, arguments.bits)
    if arguments.hdr:
        _check_hdr(template, arguments.bits)
    bits = 16 if arguments.hdr else _bits(template, arguments.bits)
    check_export_arguments(arguments, template, bits)
    if arguments.burn_in and bits != 8:
        raise UsageError("--burn-in is for pictures and videos of 8 bits, without --hdr")
    if is_review(arguments) or any(name.lower().endswith(".scanout") for name in arguments.inputs):
        return _render_session(arguments, settings, template, bits)
    asked = arguments.inputs, template, arguments.frames
    posed = animation_steps(*asked, settings, arguments.fps or _USUAL_FPS)
    all_steps, errors = (posed, []) if posed else list_steps(*asked)
    for error in errors:
        say(error)
    for name in arguments.inputs if all_steps else ():
        for line in left_out(name):
            say(line)
    if not (first := next((step for step in all_steps if step.output), None)):
        if all_steps or not errors:
            say(f"{arguments.inputs[0]}: it has no frames in the range of --frames")
        return 1
    arguments.fps = arguments.fps or first.fps or _USUAL_FPS
    other_inputs = [*files_named_by(settings), *preset_files(arguments)]
    prepare_outputs(all_steps, arguments.output, arguments.report, other_inputs)

    shows_display = bits != 32 or bool(arguments.report)
    notices = Notices(shows_display=shows_display, is_hdr=arguments.hdr)
    size = arguments.size
    with _tidy_termination(), ExitStack() as stack:
        pipeline = stack.enter_context(Pipeline(size or (1, 1), settings))
        if bits == 32:
            pipeline.leave_out_legend()

        def show(step: Step) -> None:
            show_step(pipeline, step, load_to_draw(step.name, settings), size, continues=False)

        lead_in = LeadIn(
            pipeline,
            show,
            1 / arguments.fps,
            shows_display,
            has_size=bool(size or arguments.long_side),
        )
        steps = lead_in.steps_to_draw(all_steps, is_exact=arguments.exact)
        console = stack.enter_context(Console(len(steps)))
        with closing(
            drawn_frames(
                pipeline, steps, size, arguments.fps, console, notices, arguments.long_side
            )
        ) as frames:
            _write(stack, arguments, frames, first.output, bits, console)
    if is_video(template) and (held := sum(sum(step.gaps) for step in steps)):
        say(f"{template}: the frame before each gap is held, for {held} frame{'s' * (held > 1)}")
    for line in notices.lines(settings, given_keys(arguments)):
        say(line)
    return int(bool(errors) or console.has_failed)


def _render_session(
    arguments: argparse.Namespace, settings: Settings, template: str, bits: int
) -> int:
    from viewer.cli.render_session import SessionShot  # All of the session is slow to import.

    with _tidy_termination(), ExitStack() as stack:
        shot = SessionShot(stack, arguments, settings)
        if not (steps := shot.steps(template, arguments.frames)):
            raise FileError(f"{arguments.inputs[0]}: it has no frames in the range of --frames")
        in_use = [*shot.files_in_use, *preset_files(arguments)]
        prepare_outputs(steps, arguments.output, arguments.report, in_use)
        if bits == 32:
            shot.canvas.main.leave_out_legend()
        arguments.fps, console = shot.fps, stack.enter_context(Console(len(steps)))
        _write(stack, arguments, shot.frames(steps, console), steps[0].output, bits, console)
    return int(console.has_failed)


def _write(
    stack: ExitStack,
    arguments: argparse.Namespace,
    frames: Iterable[tuple[Step, Pipeline | Joined | None]],
    first_output: str,
    bits: int,
    console: Console,
) -> None:
    sinks: list[Images | Video | Report] = [
        Video(stack, first_output, arguments.fps, is_hdr=arguments.hdr)
        if is_video(first_output)
        else Images(stack, export_from(arguments, bits), console.fail)
    ]
    if arguments.report:
        sinks.append(Report(stack, arguments.report))
    for step, drawn in frames:
        for sink in sinks:
            for each in (*[None] * step.gaps[0], drawn, *[None] * step.gaps[1]):
                sink.add(step, each) if each else sink.skip()
    for sink in sinks:
        sink.finish()


def _check_hdr(output: str, bits: int | None) -> None:
    suffix = Path(output).suffix.lower()
    if suffix in FLOAT_SUFFIXES or bits == 32:
        raise UsageError(f"{output}: a float file holds all the light already; leave out --hdr")
    if suffix not in HDR_SUFFIXES and not is_video(output):
        raise UsageError(f"{output}: --hdr writes {', '.join(HDR_SUFFIXES)} or a video")
    if bits and (suffix, bits) != (".png", 16):
        raise UsageError(f"{output}: --hdr chooses the depth itself; leave out --bits")


def _bits(output: str, asked: int | None) -> int:
    suffix = Path(output).suffix.lower()
    possible = {".png": (8, 16), ".tif": (8, 16, 32), ".tiff": (8, 16, 32)}.get(suffix, (8,))
    possible = (32,) if suffix in FLOAT_SUFFIXES else possible
    if asked not in (None, *possible):
        raise UsageError(f"{output}: {suffix} cannot be written with --bits {asked}")
    return asked or possible[0]


@contextmanager
def _tidy_termination() -> Iterator[None]:
    """Unwind on Ctrl+C, or on a render farm's signal, so as to leave no partial file."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    numbers = [n for n in (signal.SIGINT, *STOP_SIGNALS) if signal.getsignal(n) != signal.SIG_IGN]

    def stop(number: int, frame: object) -> None:
        for each in numbers:  # A second Ctrl+C would cut the tidying short.
            signal.signal(each, signal.SIG_IGN)
        sys.exit(128 + number)

    previous = {number: signal.signal(number, stop) for number in numbers}
    try:
        yield
    finally:
        for number, handler in previous.items():
            if signal.getsignal(number) is stop:  # else the process is on its way out
                signal.signal(number, handler)
