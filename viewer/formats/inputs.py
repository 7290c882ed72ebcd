"""What an INPUT names: a file, a built-in, the pictures in a folder, a sequence or a video."""

import glob
import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from viewer.errors import FileError
from viewer.formats.decoding.request import UnreadableError
from viewer.formats.known import VIDEO_FORMAT, format_by_content, format_by_name
from viewer.formats.numbering import (
    as_runs,
    frame_name,
    gaps_in,
    is_pattern,
    pattern_of,
    split_frame,
    with_number,
)
from viewer.formats.reading import named_failures
from viewer.records import record

__all__ = [
    "Item",
    "expand",
    "file_of",
    "is_built_in",
    "is_pattern",
    "is_picture",
    "is_video",
    "left_out",
    "missing_frames",
    "natural_order",
    "refuse_overwriting",
    "with_number",
    "with_wildcards_expanded",
]

_WILDCARD = re.compile(r"[*?]")
_LISTED_SUFFIXES = 4
_HOUSEKEEPING = ("thumbs.db", "desktop.ini")


@record
class Item:
    name: str
    number: int | None = None
    """Its frame number, if it is part of a sequence."""
    fps: float | None = None
    """The rate of the video that it is a frame of."""

    @property
    def stem(self) -> str:
        """What tells it from the other items, without a folder or an extension."""
        stem = Path(self.name).stem
        return f"{stem}.{self.number:04d}" if self.fps else stem


def is_built_in(name: str) -> bool:
    return name.lower().startswith(("scene:", "chart:"))


def is_picture(file_name: str) -> bool:
    """Whether a file of this name counts among its folder's pictures."""
    return not (file_name.startswith(".") or _why_left_out(file_name))


def is_video(file_name: str) -> bool:
    return format_by_name(file_name) is VIDEO_FORMAT


def file_of(name: str) -> str:
    """The file that holds an item. It is the item itself, but for a frame of a video."""
    return split_frame(name)[0]


def natural_order(name: str) -> tuple[list[str | int], str]:
    """A sort key that puts `take2` before `Take10`."""
    parts = re.split(r"([0-9]+)", name.lower())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], name


def expand(name: str) -> list[Item]:
    """The pictures that one INPUT stands for, in order. A file's own name always wins."""
    path = Path(name)
    if not name:  # as from a shell variable that was not set
        raise FileError('"": the name of an input is empty')
    if is_built_in(name):
        return [Item(name)]
    try:
        if path.is_dir():
            return _folder(path)
        if _is_sequence(name):
            return _sequence(path)[0]
        if _has_wildcards(name):
            return [Item(each) for each in _matches(name)]
    except OSError as error:
        raise FileError(f"{name}: {error.strerror}") from None
    return _video(name) or [Item(name)]


def left_out(name: str) -> list[str]:
    """Lines on the files that `expand` passes over, and on the frames that a sequence lacks."""
    reasons = ""
    with suppress(OSError, FileError):
        if name and not is_built_in(name) and Path(name).is_dir():
            _folder(Path(name))  # With no pictures, its error says the same.
            reasons = _left_out_of_folder(Path(name))
        elif _is_sequence(name):
            reasons = _sequence(Path(name))[1]
    lines = [reasons] if reasons else []
    if gaps := missing_frames(name):
        lines.append(f"it lacks frame{'s' * (len(gaps) > 1)} {as_runs(gaps)}")
    return [f"{name}: {line}" for line in lines]


def missing_frames(name: str) -> list[int]:
    """The gaps in a sequence's numbers. Any other INPUT has none."""
    with suppress(OSError, FileError):
        if _is_sequence(name):
            return gaps_in([item.number or 0 for item in _sequence(Path(name))[0]])
    return []


def with_wildcards_expanded(names: Iterable[str]) -> list[str]:
    """What a POSIX shell would have passed. Windows leaves that to each program."""
    expanded = []
    for name in names:
        try:
            expanded += _matches(name) if _has_wildcards(name) else [name]
        except FileError:
            expanded.append(name)
    return expanded


def refuse_overwriting(outputs: Iterable[str], inputs: Iterable[str]) -> None:
    """Raise FileError if an output is an input or a file that one refers to, under any link or
    spelling of its path."""
    existing = {identity: name for name in outputs if (identity := _identity(name))}
    if not existing:
        return
    from viewer.formats.models.references import referred_files

    for name in dict.fromkeys(map(file_of, inputs)):
        if (identity := _identity(name)) in existing:
            raise FileError(f"{existing[identity]}: refusing to write over an input")
        for identity in map(_identity, map(str, referred_files(name))):
            if identity in existing:
                raise FileError(f"{existing[identity]}: refusing to write over a file of {name}")


def _identity(name: str) -> tuple[int, int] | None:
    try:
        status = Path(name).stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


def _folder(folder: Path) -> list[Item]:
    names = [path.name for path in folder.iterdir() if is_picture(path.name) and not path.is_dir()]
    if not names:
        reasons = _left_out_of_folder(folder)
        raise FileError(f"{folder}: the folder has no pictures{'; ' * bool(reasons)}{reasons}")
    return [Item(str(folder / name)) for name in sorted(names, key=natural_order)]


def _why_left_out(file_name: str) -> str:
    found = format_by_name(file_name)
    if found is None:
        from viewer.formats.models import is_model

        if is_model(file_name):
            return "3D, which opens by its own name"
        return "not named as a known picture format"
    if found is VIDEO_FORMAT:
        return "video, which opens by its own name"
    if found.extra and not found.extra.is_installed:
        return f"in need of an extra: {found.extra.command}"
    return ""


def _left_out_of_folder(folder: Path) -> str:
    suffixes: dict[str, list[str]] = defaultdict(list)
    for path in sorted(folder.iterdir()):
        reason = _why_left_out(path.name)
        if path.name.startswith("."):  # `._a.exr` is what macOS notes about `a.exr`.
            reason = "" if reason or path.name.startswith("._") else "hidden"
        if reason and path.name.lower() not in _HOUSEKEEPING and not path.is_dir():
            suffixes[reason].append(path.suffix.lower() or "no extension")
    parts = []
    for reason, found in suffixes.items():
        common = [suffix for suffix, _ in Counter(found).most_common()]
        listed = ", ".join(common[:_LISTED_SUFFIXES]) + ", ..." * (len(common) > _LISTED_SUFFIXES)
        listed = "".join(letter if letter.isprintable() else "?" for letter in listed)
        parts.append(f"{len(found)} ({listed}) {reason}")
    total = sum(map(len, suffixes.values()))
    return f"{_files_left_out(total)}: {'; '.join(parts)}" if total else ""


def _files_left_out(count: int) -> str:
    return f"{count} {'file was' if count == 1 else 'files were'} left out"


def _has_wildcards(name: str) -> bool:
    return bool(_WILDCARD.search(name)) and not (
        is_built_in(name) or os.path.lexists(file_of(name))
    )


def _matches(wildcards: str) -> list[str]:
    found = glob.glob(wildcards.replace("[", "[[]"))  # noqa: PTH207 (Path.glob takes no root)
    files = [name for name in found if not Path(name).is_dir()]
    if not files:
        raise FileError(f"{wildcards}: no files match")
    return sorted(files, key=natural_order)


def _is_sequence(name: str) -> bool:
    return is_pattern(name) and not Path(file_of(name)).exists()


def _sequence(path: Path) -> tuple[list[Item], str]:
    """Its frames, and words on the files that differ from them only in their padding."""
    pattern = pattern_of(path.name)
    assert pattern is not None
    found = {
        str(each): digits
        for each in path.parent.iterdir()
        if (digits := pattern.digits_in(each.name))
    }
    widths = Counter(map(len, found.values()))
    frames: dict[int, str] = {}
    # Where two files have one number, the commoner padding wins.
    for name, digits in sorted(found.items(), key=lambda each: (-widths[len(each[1])], each[0])):
        if pattern.digits == 1 or digits == f"{int(digits):0{pattern.digits}d}":
            frames.setdefault(int(digits), name)
    reasons = ""
    if others := sorted(found.keys() - frames.values()):
        why = (
            "another has the same number" if pattern.digits == 1 else "a single # takes any padding"
        )
        reasons = f"{_files_left_out(len(others))}, such as {Path(others[0]).name}: {why}"
    if not frames:
        raise FileError(f"{path}: no files match this sequence{'; ' * bool(reasons)}{reasons}")
    return [Item(frames[number], number) for number in sorted(frames)], reasons


def _video(name: str) -> list[Item]:
    """Its frames, or none if it is another kind of file. What is wrong with that is told later."""
    try:
        if not (Path(name).is_file() and format_by_content(Path(name)) is VIDEO_FORMAT):
            return []
    except (OSError, ValueError, UnreadableError):
        return []
    from viewer.formats.video.stream import timeline_of

    with named_failures(name):
        timeline = timeline_of(Path(name))
    numbers = range(1, len(timeline.times_s) + 1)
    return [Item(frame_name(name, number), number, timeline.fps) for number in numbers]
