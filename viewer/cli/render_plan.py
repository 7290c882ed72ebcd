"""Which frames `scanout render` draws and where each goes, settled before any work is done."""

import itertools
import os
from bisect import bisect
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from viewer.errors import FileError, UsageError
from viewer.formats import DISPLAY_SUFFIXES, FLOAT_SUFFIXES
from viewer.formats.inputs import (
    Item,
    expand,
    is_built_in,
    missing_frames,
    refuse_overwriting,
    with_wildcards_expanded,
)
from viewer.formats.models import is_model, read_model
from viewer.formats.numbering import is_pattern, with_number, without_number
from viewer.formats.reading import file_error, os_cause
from viewer.formats.writing.atomic import check_destination
from viewer.pipeline.video import VIDEO_SUFFIXES, is_video
from viewer.settings import Settings
from viewer.sources.sequence_band import witnesses_among

_LONGEST_ANIMATION_S = 3600
_NAME_FIELD = "{name}"
_PLAIN_NAME_FIELD = "\0"
"""Stands in a template for those letters where they are part of a folder's own name."""
_SUFFIXES = (*DISPLAY_SUFFIXES, *FLOAT_SUFFIXES, *VIDEO_SUFFIXES)
# These keep their plain name beside any other format, as a camera's JPEG does beside its raw file.
_MAIN_INPUT_SUFFIXES = frozenset(
    {".exr", ".sxr", ".hdr", ".pic", ".rgbe", ".xyze", ".pfm", ".npy"}
    | {".tif", ".tiff", ".png", ".jpg", ".jpeg", ".webp"}
)


@dataclass(frozen=True, slots=True)
class Step:
    """One frame of the input."""

    name: str
    number: int
    shot: int
    """Steps of one shot follow each other in time. The first of each is settled as a still."""
    stem: str
    """What `{name}` stands for."""
    output: str = ""
    """Empty for a frame outside `--frames`."""
    fps: float | None = None
    """The rate of the video that it is a frame of."""
    time_s: float | None = None
    """Its `scene.time`, if it is a frame of a model's animation."""
    gaps: tuple[int, int] = (0, 0)
    """Missing frames before it and after it, for which a video holds it."""
    witnesses: tuple[str, ...] = ()
    """The frames of its sequence that decide how 16-bit grey is stretched."""


def output_template(output: str, bits: int | None) -> str:
    """The output with its fields. A folder stands for `folder/{name}.png`."""
    if _ends_as_folder(output) or (not Path(output).suffix and os.path.isdir(output)):  # noqa: PTH112
        folder = output.replace(_NAME_FIELD, _PLAIN_NAME_FIELD)
        return str(Path(folder) / f"{_NAME_FIELD}.{'exr' if bits == 32 else 'png'}")
    if Path(output).suffix.lower() not in _SUFFIXES:
        known = ", ".join(_SUFFIXES)
        raise file_error(output, f"unknown extension; use one of {known}, or end a folder with /")
    existing = next((str(each) for each in Path(output).parents if os.path.isdir(each)), "")  # noqa: PTH112
    template = output.replace(_NAME_FIELD, _PLAIN_NAME_FIELD, existing.count(_NAME_FIELD))
    if is_video(output) and (_has_hashes(output) or _NAME_FIELD in template):
        raise UsageError(f"{output}: a video is one file, so its name has no #### or {_NAME_FIELD}")
    return template


def list_steps(
    inputs: Sequence[str], template: str, frames: range | None
) -> tuple[list[Step], list[FileError]]:
    """Every frame of the inputs, and an error for each input that names nothing."""
    steps: list[Step] = []
    errors, has_sequence = [], False
    shots, positions = itertools.count(), itertools.count(1)
    video_shot = next(shots)
    for name in with_wildcards_expanded(inputs):
        shot = next(shots)
        if is_built_in(name):
            numbers = range(min(frames.start, 1), frames.stop) if frames else [next(positions)]
            steps += [Step(name, number, shot, name.replace(":", "-")) for number in numbers]
            continue
        try:
            items = expand(name)
        except FileError as error:
            errors.append(error)
            continue
        gaps = _held_through(items, missing_frames(name), frames)
        witnesses = witnesses_among([item.name for item in items])
        for item, position in zip(items, positions, strict=False):
            if item.number is None:
                step = Step(item.name, position, next(shots), Path(item.name).stem)
            else:
                has_sequence = True
                whole = Path(name).stem if item.fps else without_number(name)
                stem = whole if is_pattern(template) else item.stem
                held = gaps.get(item.number, (0, 0))
                step = Step(
                    item.name, item.number, shot, stem, fps=item.fps, gaps=held, witnesses=witnesses
                )
            steps.append(replace(step, shot=video_shot) if is_video(template) else step)
    needs_number = len(steps) > 1 and _NAME_FIELD not in template
    has_numbers = has_sequence or needs_number or frames is not None
    return list(named(steps, template, frames, has_numbers=has_numbers)), errors


def _held_through(
    items: list[Item], gaps: list[int], frames: range | None
) -> dict[int, tuple[int, int]]:
    """Each gap goes to the frame before it, or if that is outside `frames`, to the first."""
    numbers = [item.number for item in items if item.number is not None]
    if frames:
        numbers, gaps = ([n for n in each if n in frames] for each in (numbers, gaps))
    held = Counter(bisect(numbers, gap) for gap in gaps)
    return {n: (held[0] * (place == 1), held[place]) for place, n in enumerate(numbers, 1)}


def animation_steps(
    inputs: Sequence[str], template: str, frames: range | None, settings: Settings, fps: float
) -> list[Step]:
    """The frames of a lone model, from `scene.time` at frame 1. Empty for a still."""
    name, start_s = inputs[0], settings["scene.time"]
    if len(inputs) > 1 or is_pattern(name) or not (is_model(name) and Path(name).is_file()):
        return []
    turn_s = settings["scene.turntable"]
    if frames is None and (is_video(template) or (turn_s and _has_hashes(template))):
        left_s = turn_s or read_model(name).duration_s(settings["scene.clip"]) - start_s
        if left_s > _LONGEST_ANIMATION_S:
            raise UsageError(f"{name}: its animation lasts {left_s:.0f} s; choose --frames of it")
        frames = range(1, max(round(left_s * fps), 1) + 1)
    if frames is None:
        return []
    steps = [
        Step(name, n, 0, Path(name).stem, time_s=start_s + max(n - 1, 0) / fps)
        for n in range(min(frames.start, 1), frames.stop)
    ]
    return list(named(steps, template, frames, has_numbers=True))


def prepare_outputs(
    steps: list[Step], output: str, report: str | None, other_inputs: Sequence[str]
) -> None:
    """Refuse what would lose a file or is bound to fail, and make the output folder."""
    outputs = [step.output for step in steps if step.output]
    if len(set(outputs)) < len(outputs) and not is_video(outputs[0]):
        has_fields = is_pattern(output) or outputs[0] != output
        cure = "render each input alone" if has_fields else f"put #### or {_NAME_FIELD} in it"
        raise UsageError(f"{output}: several pictures would get one name; {cure}")
    if report and os.path.realpath(report) in set(map(os.path.realpath, outputs)):
        raise UsageError(f"{report}: the report and the picture would get the same name")
    written = [*outputs, report] if report else outputs
    refuse_overwriting(written, [*(step.name for step in steps), *other_inputs])
    if _ends_as_folder(output):
        try:
            Path(output).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise file_error(output, f"the folder cannot be made: {os_cause(error)}") from None
    for name in dict.fromkeys(written):
        check_destination(name)


def named(
    steps: list[Step], template: str, frames: range | None, *, has_numbers: bool
) -> Iterator[Step]:
    """Names are chosen over all frames, so that they do not depend on `--frames`."""
    # A still may be called 50%d.png or me@.png: only hashes always stand for a number.
    is_numbered = _has_hashes(template) or (has_numbers and not is_video(template))

    def output(step: Step, stem: str) -> str:
        numbered = with_number(template, step.number) if is_numbered else template
        return numbered.replace(_NAME_FIELD, stem).replace(_PLAIN_NAME_FIELD, _NAME_FIELD)

    # Folded, because many file systems take Desk.png and desk.png for one file.
    uses = Counter(output(step, step.stem).casefold() for step in steps)
    main_uses = Counter(output(step, step.stem).casefold() for step in filter(_is_main, steps))
    for step in steps:
        name = output(step, step.stem)
        clashes = (main_uses if _is_main(step) else uses)[name.casefold()] > 1
        if clashes and not is_built_in(step.name):
            name = output(step, Path(step.name).name)  # desk.exr.png beside desk.hdr.png
        yield replace(step, output=name) if frames is None or step.number in frames else step


def _is_main(step: Step) -> bool:
    name = step.name
    return Path(name).suffix.lower() in _MAIN_INPUT_SUFFIXES or is_model(name) or is_built_in(name)


def _has_hashes(output: str) -> bool:
    return "#" in Path(output).name


def _ends_as_folder(output: str) -> bool:
    return output.endswith(("/", os.sep))
