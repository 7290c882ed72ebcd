"""Reads the pictures that were matched, and compares them, a group at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from viewer.compare import FLIP, Pair, Scorer, Scores, finite_mean, measure
from viewer.compare.flip import NoFlipError
from viewer.compare.matching import Match
from viewer.compare.places import greatest_at
from viewer.errors import ArrayError, FileError
from viewer.formats import Image
from viewer.formats.inputs import Item, is_built_in
from viewer.formats.models import is_model
from viewer.formats.pixels.counts import in_like_units
from viewer.formats.pixels.cropping import cropped
from viewer.formats.reading import file_error
from viewer.handouts.results import Contender, Group, Results, Row
from viewer.settings import Settings
from viewer.sources.opening import load

ALL_LAYERS = "all"
MOST_COLUMNS = 12
"""Of a figure. More pictures go into further blocks."""
Reader = Callable[[str, str], Image]
"""From a file's name and a layer, which is empty for the main one."""


def file_reader(settings: Settings) -> Reader:
    def read(name: str, layer: str) -> Image:
        if is_built_in(name) or (is_model(name) and Path(name).is_file()):
            raise file_error(name, "is a 3D scene, not an image: render it first")
        image = load(name, settings={**settings, "image.layer": layer})
        assert isinstance(image, Image)
        return cropped(image, settings)

    return read


def on_one_layer(read: Reader, names: tuple[str, str], layer: str) -> tuple[Image, Image]:
    """Where their main layers differ, one that both have: the reference's, or else the image's."""
    image, reference = (read(name, layer) for name in names)
    if not layer and image.layer != reference.layer:
        if reference.layer in image.layers:
            return read(names[0], reference.layer), reference
        if image.layer in reference.layers:
            return image, read(names[1], image.layer)
    return image, reference


@dataclass
class Judge:
    """Adds a row to `results` for each comparison. Among many, a bad file only spoils its own."""

    results: Results
    scorer: Scorer
    read: Reader = field(default_factory=lambda: file_reader(Settings()))
    layer: str = ""
    has_scores: bool = True
    say: Callable[[str], None] = lambda line: None
    group_size: int = 1
    """How many pictures are in memory together."""

    def groups(self, match: Match, labels: Callable[[int, str], str]) -> Iterator[Group]:
        """For each layer. `labels` names a file, given the index of its input."""
        for layer, images in self._by_layer(match).items():
            read = self._keeping(match.reference.name)
            for first in range(0, len(images), self.group_size):
                named = [
                    (item, labels(i, item.name)) for i, item in images[first:][: self.group_size]
                ]
                yield from self._groups_of(named, match.reference, layer, read)

    def _groups_of(
        self, images: list[tuple[Item, str]], reference: Item, layer: str, read: Reader
    ) -> Iterator[Group]:
        """One, unless they are compared with several of the reference's layers."""
        groups: dict[Image, Group] = {}
        for item, label in images:
            frame = reference.number if item.number is None else item.number
            self.results.rows.append(
                row := Row(item.name, reference.name, label, (layer, layer), frame)
            )
            try:
                image, other = on_one_layer(read, (item.name, reference.name), layer)
                contender = self.judged(row, image, other)
            except (FileError, ArrayError, NoFlipError) as error:
                if self.results.is_one_pair:
                    raise
                row.problem = str(error)
                continue
            title = group_title(Path(reference.name).name, other, frame)
            groups.setdefault(other, Group(title, other, [])).contenders.append(contender)
        yield from groups.values()

    def _keeping(self, kept_name: str) -> Reader:
        """It reads that one file only once."""
        kept = cache(self.read)
        return lambda name, layer: (kept if name == kept_name else self.read)(name, layer)

    def judged(self, row: Row, image: Image, reference: Image) -> Contender:
        """Fills in the row."""
        image, reference = in_like_units(image, reference)
        for name, each in ((row.image, image), (row.reference, reference)):
            for notice in each.notices:
                self.say(f"{name}: {notice}")
        pair, metric, flip = Pair(image, reference), self.results.criterion.metric, None
        errors = measure(image, reference, metric)
        if self.has_scores or metric == FLIP:
            try:
                flip = self.scorer.flip(pair)
            except NoFlipError as error:
                # Among all layers there is always some data, for which no FLIP is expected.
                if metric == FLIP and not (self.layer == ALL_LAYERS and _has_data(pair)):
                    prefix = "" if self.results.is_one_pair else f"{row.image}: "
                    raise NoFlipError(f"{prefix}{error}") from None
        row.layers, row.errors = (image.layer, reference.layer), errors
        row.scores = Scores(errors, self.scorer.ssim(pair)).numbers if self.has_scores else {}
        if flip:
            row.scores[FLIP] = finite_mean(flip.pixels)
            if metric == FLIP and (worst := greatest_at(flip.pixels[..., 0]))[0] > 0:
                row.errors = replace(errors, worst_at=worst[1])
        return Contender(row, image, flip)

    def _by_layer(self, match: Match) -> dict[str, list[tuple[int, Item]]]:
        if self.layer != ALL_LAYERS:
            return {self.layer: match.images}
        by_layer: dict[str, list[tuple[int, Item]]] = {}
        offered = self._layers_of(match.reference.name)
        for index, item in match.images:
            own = self._layers_of(item.name)
            shared = [layer for layer in offered if layer in own]
            for layer in shared or [""]:
                by_layer.setdefault(layer, []).append((index, item))
            alone = [layer for layer in (*own, *offered) if layer not in shared]
            if alone and max(len(own), len(offered)) > 1:
                names = f"{item.name} and {match.reference.name}"
                self.say(f"{names}: only one has these layers: {', '.join(alone)}")
        return by_layer

    def _layers_of(self, name: str) -> tuple[str, ...]:
        try:
            return self.read(name, "").layers
        except FileError:  # It gets its row when it is read again.
            return ()


def group_title(name: str, reference: Image, frame: int | None) -> str:
    layer = reference.layer if len(reference.layers) > 1 else ""
    has_number = frame is None or str(frame) in name
    return " · ".join(filter(None, (name, layer, "" if has_number else f"frame {frame}")))


def _has_data(pair: Pair) -> bool:
    return "data" in (pair.image.content, pair.reference.content)
