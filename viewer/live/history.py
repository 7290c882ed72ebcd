"""The earlier updates of live pictures, kept within a limit of memory."""

import itertools
from bisect import bisect_left
from typing import Generic, TypeVar

import numpy as np

from viewer.formats import Image

USUAL_MEGABYTES = 512.0
_MOST_STEPS = 2000
_MOST_WAITING_BYTES = 128 * 2**20
_serials = itertools.count()
Item = TypeVar("Item")


class Steps:
    """One picture's updates, in the order of their steps."""

    def __init__(self) -> None:
        self.numbers: list[int] = []
        self.images: list[Image] = []
        self.serials: dict[int, int] = {}
        """For each step: it tells its picture from any other that it has had."""
        self.size_bytes = 0
        self.run = 0
        """Grows when the steps start again."""

    def add(self, step: int, image: Image) -> None:
        """A step that is not after the last replaces those from there on, as in a resumed run."""
        if (first := bisect_left(self.numbers, step)) < len(self.numbers):
            self.run += step < self.numbers[-1]
        while len(self.numbers) > first:
            self.drop(-1)
        self.numbers.append(step)
        self.images.append(image)
        self.serials[step] = next(_serials)
        self.size_bytes += image.size_bytes

    def drop(self, index: int) -> None:
        del self.serials[self.numbers.pop(index)]
        self.size_bytes -= self.images.pop(index).size_bytes

    def copy(self) -> "Steps":
        copied = Steps()
        for step, image in zip(self.numbers, self.images, strict=True):
            copied.add(step, image)
        return copied

    def least_missed(self, held: int | None) -> int | None:
        """The index whose neighbours are nearest, so that what is left spans the whole run.

        The latest is never given, nor the step that is `held`; the first only as a last resort.
        """
        numbers = np.array(self.numbers, float)
        gaps = np.concatenate([[np.inf], numbers[2:] - numbers[:-2]])[: len(numbers) - 1]
        order = np.argsort(gaps, kind="stable")[:2].tolist()
        return next((index for index in order if self.numbers[index] != held), None)


def thin_out(pictures: list[Steps], most_bytes: float, held: int | None) -> None:
    """The largest gives way first."""
    pictures = list(pictures)
    kept_bytes = 0
    while pictures:
        steps = max(pictures, key=lambda each: (len(each.numbers) > _MOST_STEPS, each.size_bytes))
        total_bytes = kept_bytes + sum(each.size_bytes for each in pictures)
        if total_bytes <= most_bytes and len(steps.numbers) <= _MOST_STEPS:
            return
        if (index := steps.least_missed(held)) is None:
            pictures.remove(steps)
            kept_bytes += steps.size_bytes
        else:
            steps.drop(index)


class Backlog(Generic[Item]):
    """Updates on their way, in order. Where they pile up, a name's latest is never lost."""

    def __init__(self) -> None:
        self._items: list[tuple[str, Item, int, bool]] = []

    def __bool__(self) -> bool:
        return bool(self._items)

    def put(self, name: str, item: Item, size_bytes: int, *, is_kept: bool) -> None:
        """Unless it `is_kept`, the next of its name replaces it."""
        items = self._items
        own = [index for index, each in enumerate(items) if each[0] == name]
        waiting_bytes = size_bytes + sum(each[2] for each in items)
        is_full = waiting_bytes > _MOST_WAITING_BYTES or len(items) >= _MOST_STEPS
        if own and (is_full or not items[own[-1]][3]):
            items[own[-1]] = name, item, size_bytes, is_kept
        else:
            items.append((name, item, size_bytes, is_kept))

    def pop(self) -> Item:
        return self._items.pop(0)[1]
