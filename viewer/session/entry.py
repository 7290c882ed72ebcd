"""A picture of the list, with what has been read of it."""

import itertools
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Hashable, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, fields
from typing import Any

from viewer.formats import Image
from viewer.formats.inputs import Item, file_of, is_built_in
from viewer.formats.models import is_model
from viewer.formats.numbering import with_gaps
from viewer.formats.pixels.cropping import cropped
from viewer.live.drawing import Drawing
from viewer.live.history import Steps
from viewer.session.jobs import Job
from viewer.session.layers import Reader, lacked_layer, reader_of
from viewer.session.playback import Player
from viewer.session.state import Listed
from viewer.settings import SETTINGS
from viewer.sources.abilities import abilities_of
from viewer.sources.opening import Picture

_FRAMING_KEYS = ("image.crop", "image.turn")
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
    picture_revision: int = 0
    """That of `picture`."""
    frame_revisions: Counter[str] = field(default_factory=Counter)
    """For each file of a sequence that has changed."""
    steps: Steps | None = None
    """A live picture's updates. Where it has several, they are its frames."""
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
    def framing(self) -> dict[str, Any]:
        """Its crop and its turn."""
        return {key: self.settings.get(key, SETTINGS[key].default) for key in _FRAMING_KEYS}

    @property
    def framed_image(self) -> Image | None:
        """What is shown of it, and compared."""
        return (image := self.image) and cropped(image, self.framing)

    @property
    def number(self) -> int | None:
        """The frame at its playhead."""
        return self.numbers[self.player.index] if self.player else None

    @property
    def unit(self) -> str:
        """What its numbers count."""
        return "step" if self.steps else "frame"

    @property
    def is_scene(self) -> bool:
        """Known before it is read."""
        if self.picture:
            return self.image is None
        return self.is_file and (is_built_in(self.name) or is_model(self.name))

    def has_frame(self, number: int | None) -> bool:
        """A still stands for every frame."""
        if not self.frames:
            return True
        return self.numbers[self.index_of(number)] == number and number not in self.gaps

    def file_at(self, number: int | None) -> str:
        return self.frames[self.index_of(number)] if self.frames else self.name

    def stamp_of(self, number: int | None) -> Hashable:
        """It differs between frames, and changes when the pixels of that frame do."""
        if not self.frames:
            return self.picture_revision if self.picture else self.revision
        if self.steps:
            return self.steps.serials.get(number) if number is not None else None
        return number, self.revision, self.frame_revisions[self.file_at(number)]

    def unread_copy(self) -> "Entry":
        """For another session."""
        listed = deepcopy({each.name: getattr(self, each.name) for each in fields(Listed)})
        reader = reader_of(self.picture) if self.reader and self.picture else self.reader
        return Entry(**listed, reader=reader, steps=self.steps and self.steps.copy())

    def use(self) -> None:
        self.last_used = next(_clock)

    def take(self, picture: Picture) -> None:
        self.picture, self.read_for, self.picture_number = picture, self.asked_for, self.number
        self.picture_revision = self.revision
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
        if other.steps and other.numbers:  # Its updates need not come at the same steps.
            if number is None or not self.numbers or (self.steps and number >= self.numbers[-1]):
                return other.numbers[-1]
            return other.numbers[max(bisect_right(other.numbers, number) - 1, 0)]
        if number is None or not (self.numbers and other.numbers):
            return number
        mine, theirs = self.numbers, other.numbers
        is_alike = bool(self.fps) == bool(other.fps)
        if is_alike and mine[0] <= theirs[-1] and theirs[0] <= mine[-1]:
            return number
        return number - mine[0] + theirs[0]
