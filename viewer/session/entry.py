"""A picture of the list, with what has been read of it."""

import itertools
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from viewer.formats import Image
from viewer.formats.inputs import Item, file_of
from viewer.formats.numbering import with_gaps
from viewer.live.drawing import Drawing
from viewer.session.jobs import Job
from viewer.session.layers import Reader, lacked_layer
from viewer.session.playback import Player
from viewer.session.state import Listed
from viewer.sources.abilities import abilities_of
from viewer.sources.opening import Picture

_clock = itertools.count()


@dataclass(eq=False, kw_only=True)
class Entry(Listed):
    reader: Reader | None = None
    """Where its picture comes from, if not from a file."""
    frames: tuple[str, ...] = ()
    """The files of a sequence, or the frames of a video. A gap has the file before it."""
    numbers: Sequence[int] = ()
    """Of `frames`."""
    gaps: frozenset[int] = frozenset()
    fps: float | None = None
    """A video's own."""
    label: str = ""
    picture: Picture | None = None
    picture_number: int | None = None
    """The frame that `picture` was read for."""
    revision: int = 0
    """Grows when its file, or a picture that has no file, changes."""
    read_for: dict[str, Any] = field(default_factory=dict)
    """The settings that gave `picture`."""
    asked_for: dict[str, Any] = field(default_factory=dict)
    """Those of the latest reading, which may be under way."""
    main_layer: str | None = None
    error: Exception | None = None
    job: Job[Picture] | None = None
    player: Player | None = None
    drawing: Drawing | None = None
    last_used: int = field(default_factory=lambda: next(_clock))

    @property
    def is_file(self) -> bool:
        return self.reader is None

    @property
    def files(self) -> set[str]:
        return set(map(file_of, self.frames or (self.name,))) if self.is_file else set()

    @property
    def image(self) -> Image | None:
        return abilities_of(self.picture).image

    @property
    def number(self) -> int | None:
        """The frame at its playhead."""
        return self.numbers[self.player.index] if self.player else None

    def use(self) -> None:
        self.last_used = next(_clock)

    def take(self, picture: Picture) -> None:
        self.picture, self.read_for, self.picture_number = picture, self.asked_for, self.number
        if (image := self.image) and (not self.read_for["image.layer"] or lacked_layer(image)):
            self.main_layer = image.layer

    def take_frames(self, items: list[Item]) -> None:
        """Nothing happens unless they are numbered."""
        if names := {item.number: item.name for item in items if item.number is not None}:
            self.numbers, self.fps = with_gaps(list(names)), items[0].fps
            self.gaps = frozenset(self.numbers).difference(names)
            found = (names.get(number, "") for number in self.numbers)
            self.frames = tuple(itertools.accumulate(found, lambda before, name: name or before))

    def index_of(self, number: int | None) -> int:
        """The place in `frames` of that frame, or else of the next or the last."""
        return 0 if number is None else min(bisect_left(self.numbers, number), len(self.frames) - 1)

    def partner_in(self, other: "Entry", number: int | None) -> int | None:
        """Frames pair by number. Where numbers cannot be meant alike, the first frames pair: in a
        video beside a sequence, and in two sequences that have no number in common."""
        if number is None or not (self.numbers and other.numbers):
            return number
        mine, theirs = self.numbers, other.numbers
        is_alike = bool(self.fps) == bool(other.fps)
        if is_alike and mine[0] <= theirs[-1] and theirs[0] <= mine[-1]:
            return number
        return number - mine[0] + theirs[0]
