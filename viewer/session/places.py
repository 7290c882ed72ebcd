"""Going to a place in the picture: where it differs most, a NaN, or its brightest pixel."""

from collections.abc import Callable, Sequence

import numpy as np

from viewer import compare
from viewer.compare.places import Inset, brightest_at, nonfinite_places, worst_regions
from viewer.errors import ScanoutError
from viewer.formats import Image
from viewer.session.session import Session

_MOST_REGIONS = 12
_PIXEL_ZOOM = 16
_REGIONS_ACROSS = 3
"""How much is seen around a region."""


def next_worst_region(session: Session) -> None:
    """By the error that is shown, or else by the relative one, which no bright light rules."""
    image, reference = _image_of(session), session.state.reference
    if not (reference and reference.framed_image):
        raise ScanoutError("first choose a reference: Shift+1 to 9, or right-click a picture")
    if session.comparison.obstacle:
        raise ScanoutError(session.comparison.obstacle)
    errors = session.slot.picture
    if not isinstance(errors, compare.ErrorImage):
        errors = compare.error_image(image, reference.framed_image, "rae", heat=True)

    def find() -> list[Inset]:
        return worst_regions(np.abs(errors.pixels[:]).mean(axis=2), _MOST_REGIONS)

    title = f"Region {{}} of {{}}, by {compare.ERROR_TITLES[errors.metric]}"
    _go_to_next(session, find, title, "The two do not differ")


def next_nan(session: Session) -> None:
    image = _image_of(session)
    title, lack = "NaN or Inf {} of {}", "It has no NaN and no Inf"
    _go_to_next(session, lambda: [(*at, 1, 1) for at in nonfinite_places(image)], title, lack)


def brightest_pixel(session: Session) -> None:
    image = _image_of(session)

    def find() -> list[Inset]:
        return [(*at, 1, 1)] if (at := brightest_at(image)) else []

    _go_to_next(session, find, "The brightest pixel", "No pixel is finite")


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


def _go_to_next(
    session: Session, find: Callable[[], Sequence[Inset]], title: str, lack: str
) -> None:
    """After the one that is the region, if any is."""
    entry = session.shown

    def finish(found: Sequence[Inset]) -> None:
        if session.shown is not entry:
            return
        if not found:
            session.say(lack, "place")
            return
        boxes, state = [(x, y, x + across, y + down) for x, y, across, down in found], session.state
        index = (boxes.index(state.region) + 1) % len(boxes) if state.region in boxes else 0
        state.region = boxes[index]
        _look_at(session, found[index])
        x, y = np.add(found[index][:2], _image_of(session).display_origin)
        session.say(f"{title.format(index + 1, len(found))}, at {x}, {y}", "place")

    session.tasks.start("Searching", lambda _: find(), finish)


def _look_at(session: Session, inset: Inset) -> None:
    (x, y, width, height), pipeline = inset, session.pipeline
    if view := pipeline.view:
        room = min(pipeline.size) // (_REGIONS_ACROSS * max(width, height))
        view.zoom_to(max(min(room, _PIXEL_ZOOM), 1))
        at = session.slot.inspector.frame_from_source((x + width / 2, y + height / 2))
        view.pan(*(side / 2 - own for side, own in zip(pipeline.size, at, strict=True)))
