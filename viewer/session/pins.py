"""Commands on the points, regions and lines that are pinned, for measuring in every picture."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from viewer.errors import FileError, ScanoutError
from viewer.formats import Image, write_atomically
from viewer.formats.inputs import refuse_overwriting
from viewer.photometry.in_force import calibration
from viewer.photometry.marks import Figures, Kind, Mark, Measurable, as_csv
from viewer.session import saving
from viewer.session.entry import Entry
from viewer.session.history import Change
from viewer.session.inspector import Point
from viewer.session.session import Session
from viewer.session.slot import Slot
from viewer.session.state import with_own
from viewer.settings import Settings
from viewer.sources.abilities import abilities_of
from viewer.sources.opening import as_shown, load

Row = tuple[str, Mark, Figures]


def pin(session: Session, kind: Kind, start: Point, end: Point) -> None:
    """Between two places, as `Inspector.source_from_frame` gives them."""
    mark = session.slot.inspector.mark_between(kind, start, end)
    taken = {each.name for each in session.state.pins}
    name = next(n for i in itertools.count(1) if (n := f"{kind.capitalize()} {i}") not in taken)
    image = session.shown.image if session.shown else None
    mark = replace(mark, name=name, pinned_in=image.display_size if image else (0, 0))
    _change(session, f"pinning {name}", (*session.state.pins, mark))


def of(session: Session, slot: Slot) -> dict[int, Mark]:
    """Those that lie in this picture, by their places among all."""
    image = slot.entry.image if slot.entry else None
    return {index: mark for index, mark in enumerate(session.state.pins) if mark.suits(image)}


def pin_region(session: Session) -> None:
    """The one whose statistics are shown."""
    if box := session.state.region:
        pin(session, "region", box[:2], (box[2] - 1, box[3] - 1))
        session.state.region = None


def rename(session: Session, index: int, name: str) -> None:
    pins = list(session.state.pins)
    pins[index] = replace(before := pins[index], name=name.strip() or before.name)
    _change(session, f"renaming {before.name}", tuple(pins))


def remove(session: Session, index: int) -> None:
    pins = session.state.pins
    _change(session, f"removing {pins[index].name}", pins[:index] + pins[index + 1 :])


def remove_all(session: Session) -> None:
    _change(session, "removing the pins", ())


def _change(session: Session, title: str, pins: tuple[Mark, ...]) -> None:
    state, before = session.state, session.state.pins
    if pins != before:
        session.history.note()
        steps = (lambda: setattr(state, "pins", before)), (lambda: setattr(state, "pins", pins))
        session.history.add(Change(title, *steps))
        state.pins = pins


def calibrate(session: Session, mark: Mark, known: float) -> None:
    """Give the selected picture the scale on which that place has this mean."""
    if session.shown is not session.current or session.slot.derived:
        raise ScanoutError("show the selected picture itself to calibrate it")
    picture = session.pipeline.measurable()
    values = calibration(picture.scale, picture.checked_figures(mark).mean, known)
    session.settings.update(values)
    session.say(f"Calibrated by {mark.name}. Saving as .hdr or .exr keeps the scale", "calibrated")


def drop_calibration(session: Session) -> None:
    keys = "vision.nits_per_unit", "vision.use_stated"
    session.settings.update({key: session.settings.definition(key).default for key in keys})


def export(session: Session, path: str, *, of_all: bool = False) -> None:
    """As CSV: of the picture that is shown, or of every listed image and each of its frames."""
    if not (pins := session.state.pins):
        raise ScanoutError("nothing is pinned")
    refuse_overwriting([path], saving.files_in_use(session))
    readers = list(_readers(session)) if of_all else [_shown(session.slot)]
    left_out: list[str] = []

    def work(report: Callable[[float], None]) -> None:
        rows: list[Row] = []
        for done, (name, read) in enumerate(readers):
            report(done / len(readers))
            picture, whole = read()
            suited = [mark for mark in pins if mark.suits(whole)]
            if picture and suited and picture.image.content != "data":
                rows += [(name, mark, picture.figures(mark)) for mark in suited]
            else:
                left_out.append(name)
        write_atomically(path, as_csv(rows).encode(errors="replace"))

    def finish(_: None) -> None:
        session.say(f"Saved {path}", "saved")
        if left_out:
            more = f" and {len(left_out) - 1} more" * (len(left_out) > 1)
            session.say(
                ScanoutError(f"Left out, with no pin or no image of light: {left_out[0]}{more}")
            )

    session.tasks.start(f"Measuring for {Path(path).name}", work, finish)


_Read = tuple[Measurable | None, Image | None]
"""A picture as it is shown, and before any crop."""
_Reader = tuple[str, Callable[[], _Read]]


def _shown(slot: Slot) -> _Reader:
    if slot.picture is None:
        raise ScanoutError("there is no picture")
    picture, whole = slot.pipeline.measurable(), slot.entry.image if slot.entry else None
    return picture.image.name, lambda: (picture, whole)


def _readers(session: Session) -> Iterator[_Reader]:
    def reader(entry: Entry, name: str) -> Callable[[], _Read]:
        settings, held = Settings(with_own(session.settings, entry.settings)), entry.image

        def read() -> _Read:
            try:
                image = load(name, settings=settings) if entry.is_file else held
            except FileError:
                return None, None
            shown = abilities_of(image and as_shown(image, settings)).image
            return Measurable.of(shown, settings) if shown else None, abilities_of(image).image

        return read

    for entry in session.library.listed():
        for name in dict.fromkeys(entry.frames):
            yield Path(name).name, reader(entry, name)
        if not entry.frames:
            yield entry.label, reader(entry, entry.name)
