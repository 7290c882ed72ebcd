"""Which file is compared with which: sequences pair by frame number, and folders by name."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from viewer.formats.inputs import Item, expand
from viewer.records import record


@dataclass
class Match:
    """One file of the reference, and all that are compared with it."""

    reference: Item
    images: list[tuple[int, Item]] = field(default_factory=list)
    """Each with the index of the input that it is of."""


@record
class Unpaired:
    name: str
    frame: int | None
    lacking_in: str

    def __str__(self) -> str:
        what = "it" if self.frame is None else f"frame {self.frame}"
        return f"{self.name}: {what} has no partner in {self.lacking_in}"


@record
class Matching:
    reference: str
    matches: list[Match]
    unpaired: list[Unpaired]
    files: list[str]
    """All that the inputs name."""
    is_one_pair: bool


def _is_one_file(name: str, items: list[Item]) -> bool:
    return items == [Item(name)]


def matched(images: list[str], reference: str, *, every_frame: bool = False) -> Matching:
    """A reference that is one file serves for all. Raises FileError if an input names nothing.

    Two single files are one pair, so of a video the first frame counts, unless `every_frame`.
    """
    names = [*images, reference]
    is_pair = len(images) == 1 and not every_frame and all(map(os.path.isfile, names))
    *inputs, references = ([Item(name)] if is_pair else expand(name) for name in names)
    files = [item.name for items in (*inputs, references) for item in items]
    if _is_one_file(reference, references):
        by_frame: dict[object, Match] = {}
        for index, items in enumerate(inputs):
            for item in items:
                by_frame.setdefault(item.number, Match(references[0])).images.append((index, item))
        is_one_pair = len(images) == 1 and _is_one_file(images[0], inputs[0])
        return Matching(reference, list(by_frame.values()), [], files, is_one_pair)
    matches, unpaired = {item: Match(item) for item in references}, []
    for index, (name, items) in enumerate(zip(images, inputs, strict=True)):
        by_number = None not in (items[0].number, references[0].number)
        partners = {_key(item, by_number): item for item in references}
        # A video has no numbers of its own, so it starts where the sequence beside it does.
        is_mixed = by_number and bool(items[0].fps) != bool(references[0].fps)
        shift = (references[0].number or 0) - (items[0].number or 0) if is_mixed else 0
        for item in items:
            if partner := partners.pop(_key(item, by_number, shift), None):
                matches[partner].images.append((index, item))
            else:
                unpaired.append(Unpaired(item.name, item.number, reference))
        if not _is_one_file(name, items):  # One file is not meant to answer a whole folder.
            unpaired += [Unpaired(item.name, item.number, name) for item in partners.values()]
    paired = [match for match in matches.values() if match.images]
    return Matching(reference, paired, list(dict.fromkeys(unpaired)), files, False)


def _key(item: Item, by_number: bool, shift: int = 0) -> object:
    return (item.number or 0) + shift if by_number else Path(item.name).name
