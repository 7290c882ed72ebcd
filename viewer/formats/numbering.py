"""The ways in which a file's name stands for a frame number, and the names of a video's frames."""

import itertools
import math
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from viewer.records import record

_HASHES = re.compile(r"#+")
# printf's, Houdini's and Shake's. Before a letter they are plain text, as in icon@2x.png.
_OTHER_FIELDS = re.compile(
    r"(?:%(?P<printf>0?[0-9]{0,2})d|\$F(?P<houdini>[0-9]?)|@+)(?![A-Za-z0-9@])"
    r"|\$\{F(?P<braced>[0-9]?)\}"
)
_FRAME_OF_VIDEO = re.compile(r"(.+)\[([0-9]{1,9})\]", re.DOTALL)
_LAST_NUMBER = re.compile(r"(?s)(.*?)([0-9]+)([^0-9]*\.[^.]+)")
_MOST_GAPS_A_FRAME, _MOST_GAPS = 4, 100
"""Past both, the numbers are names, as a camera's are, and not times."""


@record
class Pattern:
    """A file's name, without its folder, around the field for the number."""

    before: str
    digits: int
    """With 1, an input's numbers may have any padding."""
    after: str

    def name(self, number: int) -> str:
        return f"{self.before}{number:0{self.digits}d}{self.after}"

    def digits_in(self, file_name: str) -> str | None:
        """As they are written there, with any padding."""
        form = f"{re.escape(self.before)}(-?[0-9]+){re.escape(self.after)}"
        match = re.fullmatch(form, file_name, re.IGNORECASE if os.name == "nt" else 0)
        return match and match[1]


def pattern_of(name: str) -> Pattern | None:
    """The last run of hashes is the field; with none, the last field of another spelling."""
    text = Path(name).name
    fields = list(_HASHES.finditer(text)) or list(_OTHER_FIELDS.finditer(text))
    if not fields:
        return None
    field = fields[-1]
    stated = next((each for each in field.groups() if each is not None), None)
    digits = len(field[0]) if stated is None else max(int(stated or 1), 1)
    return Pattern(text[: field.start()], digits, text[field.end() :])


def is_pattern(name: str) -> bool:
    return pattern_of(name) is not None


def with_number(name: str, number: int) -> str:
    """`shot.####.png` for frame 12 is `shot.0012.png`."""
    if not (pattern := pattern_of(name)):
        return name
    return name[: name.rindex(Path(name).name)] + pattern.name(number)


def without_number(name: str) -> str:
    """`shot.####.png` is `shot`."""
    if not (pattern := pattern_of(name)):
        return Path(name).stem
    return (
        re.sub(r"[._ -]$", "", pattern.before) + re.sub(r"\.[^.]*$", "", pattern.after)
    ) or "frame"


def with_gaps(numbers: Sequence[int]) -> Sequence[int]:
    """Rising frame numbers, and those that are missing between them.

    A shot of every second or every tenth frame lacks none.
    """
    step = math.gcd(*(later - earlier for earlier, later in itertools.pairwise(numbers))) or 1
    gaps = (numbers[-1] - numbers[0]) // step + 1 - len(numbers)
    if gaps > max(_MOST_GAPS_A_FRAME * len(numbers), _MOST_GAPS):
        return numbers
    return range(numbers[0], numbers[-1] + 1, step)


def gaps_in(numbers: Sequence[int]) -> list[int]:
    return sorted(set(with_gaps(numbers)) - set(numbers))


def runs_of(numbers: Iterable[int]) -> list[range]:
    groups = itertools.groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0])
    runs = ([number for _, number in group] for _, group in groups)
    return [range(run[0], run[-1] + 1) for run in runs]


def as_runs(numbers: Iterable[int], most: int = 8) -> str:
    """Such as `1020, 1031-1033`."""
    runs = runs_of(numbers)
    words = [f"{run[0]}-{run[-1]}" if run[1:] else f"{run[0]}" for run in runs[:most]]
    return ", ".join(words) + ", ..." * (len(runs) > most)


def sequences_among(names: Iterable[str]) -> dict[str, list[str]]:
    """Files that differ only in their last number, by the pattern that stands for them."""
    found: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    for name in names:
        file_name = Path(name).name
        if not is_pattern(name) and (match := _LAST_NUMBER.fullmatch(file_name)):
            found[name.removesuffix(file_name) + match[1], match[3]][name] = match[2]
    sequences = {}
    for (before, after), digits in found.items():
        width = min(map(len, digits.values()))
        is_even = all(each == f"{int(each):0{width}d}" for each in digits.values())
        if len(digits) > 1 and is_even:
            sequences[f"{before}{'#' * width}{after}"] = list(digits)
    return sequences


def frame_name(video: str, number: int) -> str:
    return f"{video}[{number}]"


def split_frame(name: str) -> tuple[str, int | None]:
    """`clip.mp4[12]` is a file and its twelfth frame, unless a file has that very name."""
    match = _FRAME_OF_VIDEO.fullmatch(name)
    if match and not os.path.lexists(name) and os.path.lexists(match[1]):
        return match[1], int(match[2])
    return name, None
