"""Going to a place in the picture: where it differs most, a NaN, or its brightest pixel."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from viewer import compare
from viewer.compare.flip import NoFlipError
from viewer.compare.places import Inset, brightest_at, nonfinite_places, worst_regions
from viewer.errors import ScanoutError
from viewer.formats import Image
from viewer.pipeline.scoring import best_scorer
from viewer.session.session import Session

_MOST_REGIONS = 12
_PIXEL_ZOOM = 16
_CLEAR_OF_THE_MIDDLE = 0.7
_REGIONS_ACROSS = 3
"""How much is seen around a region."""
Progress = Callable[[float], None]


class _Found(NamedTuple):
    places: list[Inset]
    title: str
    """With fields for a place's rank and for their count."""
    number: int | None = None
    """The frame that they are in."""


def next_worst_region(session: Session) -> None:
    """By the error that is shown, or else as a figure chooses its insets: by FLIP."""
    image, comparison = _image_of(session), session.comparison
    reference = comparison.reference and comparison.reference.framed_image
    if not (reference and session.shown):
        raise ScanoutError("first choose a reference: Shift+1 to 9, or right-click a picture")
    if comparison.obstacle:
        raise ScanoutError(comparison.obstacle)
    pair, shown = compare.Pair(image, reference), session.slot.picture
    is_error = isinstance(shown, compare.ErrorImage)
    at_hand = shown if is_error else comparison.measures.flip_map(session.shown)

    def find(progress: Progress) -> _Found:
        errors = at_hand or _flip_or_absolute(pair, progress)
        assert isinstance(errors, compare.ErrorImage)
        title = f"Region {{}} of {{}}, by {compare.ERROR_TITLES[errors.metric]}"
        return _Found(worst_regions(np.abs(errors.pixels[:]).mean(axis=2), _MOST_REGIONS), title)

    _go_to_next(session, find, "The two do not differ")


def _flip_or_absolute(pair: compare.Pair, progress: Progress) -> Image:
    with best_scorer() as scorer, suppress(NoFlipError):
        scorer.check = lambda: progress(0.0)
        return scorer.flip(pair)
    return compare.error_image(pair.image, pair.reference, "ae", heat=True)


def next_nan(session: Session) -> None:
    """After the last of this frame, the search goes on through the sequence."""
    image, entry, here = _image_of(session), session.shown, session.slot.number
    assert entry is not None
    first, last_found = entry.index_of(here) + 1, session.comparison.found
    others = [
        n for n in (*entry.numbers[first:], *entry.numbers[: first - 1]) if n not in entry.gaps
    ]
    readers = {number: session.library.reader(entry, number) for number in others}

    def among(pixels: Image, number: int | None) -> _Found:
        title = "NaN or Inf {} of {}" + f" in {entry.unit} {number}" * (number is not None)
        return _Found([(*at, 1, 1) for at in nonfinite_places(pixels)], title, number)

    def find(progress: Progress) -> _Found:
        own = among(image, here)
        if own.places and last_found != own.places[-1]:
            return own
        for done, (number, read) in enumerate(readers.items()):
            progress(done / len(readers))
            if (found := among(read(), number)).places:
                return found
        return own

    _go_to_next(session, find, f"{f'No {entry.unit} has a' if others else 'It has no'} NaN or Inf")


def brightest_pixel(session: Session) -> None:
    image = _image_of(session)

    def find(progress: Progress) -> _Found:
        return _Found([(*at, 1, 1)] if (at := brightest_at(image)) else [], "The brightest pixel")

    _go_to_next(session, find, "No pixel is finite")


def toggle_inset(session: Session, box: tuple[int, int, int, int]) -> None:
    """A drag adds a box for the figure, and a click removes those that it is in."""
    insets, (width, height) = session.state.insets, _image_of(session).display_size
    left, top, right, bottom = (
        max(box[0], 0),
        max(box[1], 0),
        min(box[2], width),
        min(box[3], height),
    )
    if right - left > 1 and bottom - top > 1:
        insets.append((left, top, right - left, bottom - top))
    else:
        insets[:] = [b for b in insets if not (0 <= left - b[0] < b[2] and 0 <= top - b[1] < b[3])]


def _image_of(session: Session) -> Image:
    if not (session.shown and session.shown.framed_image and session.pipeline.view):
        raise ScanoutError("this needs an image that is shown flat")
    return session.shown.framed_image


def _go_to_next(session: Session, find: Callable[[Progress], _Found], lack: str) -> None:
    """After the one that was found last, if that is among them."""
    entry, comparison = session.shown, session.comparison

    def finish(found: _Found) -> None:
        places, last = found.places, comparison.found
        if session.shown is not entry:
            return
        if not places:
            session.say(lack, "place")
            return
        if found.number is not None and found.number != session.slot.number:
            session.timeline.step(0)  # which pauses
            session.timeline.go_to(found.number)
            last = None
        index = (places.index(last) + 1) % len(places) if last in places else 0
        comparison.found = places[index]
        _look_at(session, places[index])
        x, y = np.add(places[index][:2], _image_of(session).display_origin)
        session.say(f"{found.title.format(index + 1, len(places))}, at {x}, {y}", "place")

    session.tasks.start("Searching", find, finish)


def _look_at(session: Session, inset: Inset) -> None:
    (x, y, width, height), pipeline = inset, session.pipeline
    if width == height == 1:  # The wipe's handle, or its other side, would hide it.
        session.state.divider = max(session.state.divider, _CLEAR_OF_THE_MIDDLE)
    if view := pipeline.view:
        room = min(pipeline.size) // (_REGIONS_ACROSS * max(width, height))
        view.zoom_to(max(min(room, _PIXEL_ZOOM), 1))
        at = session.slot.inspector.frame_from_source((x + width / 2, y + height / 2))
        view.pan(*(side / 2 - own for side, own in zip(pipeline.size, at, strict=True)))
