"""Commands on the list of pictures: marking, sorting and moving."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from viewer.errors import ScanoutError
from viewer.formats.inputs import file_of, natural_order
from viewer.session.entry import Entry
from viewer.session.session import Session


def _of_file(entry: Entry, fact: str) -> float:
    """Of a sequence, its last frame's. What has no file comes last."""
    try:
        return getattr(Path(file_of((entry.frames or [entry.name])[-1])).stat(), fact)
    except (OSError, ValueError):
        return float("inf")


ORDERS: dict[str, Callable[[Entry], Any]] = {
    "name": lambda entry: natural_order(entry.label),
    "date": lambda entry: _of_file(entry, "st_mtime"),
    "size": lambda entry: _of_file(entry, "st_size"),
    "type": lambda entry: (Path(entry.name).suffix.lower(), natural_order(entry.label)),
    "mark": lambda entry: not entry.is_marked,
}


def sort(session: Session, order: str | None) -> None:
    """With None, the list is reversed."""
    pictures = session.state.pictures
    pictures.sort(key=ORDERS[order]) if order else pictures.reverse()


def move(session: Session, entry: Entry, onto: Entry) -> None:
    """To the place of another. If it is marked and that is not, all the marked go with it."""
    pictures, is_group = session.state.pictures, entry.is_marked and not onto.is_marked
    moved = [each for each in pictures if each is entry or (each.is_marked and is_group)]
    if onto is not entry:
        goes_after = pictures.index(entry) < pictures.index(onto)
        rest = [each for each in pictures if each not in moved]
        place = rest.index(onto) + goes_after
        pictures[:] = [*rest[:place], *moved, *rest[place:]]


def move_selected(session: Session, direction: int) -> None:
    """Alone, past its neighbour."""
    if (entry := session.current) and entry in (listed := session.library.listed()):
        pictures = session.state.pictures
        for onto in listed[listed.index(entry) :: direction][1:2]:
            pictures.insert(pictures.index(onto), pictures.pop(pictures.index(entry)))


def turn_page(session: Session, pictures: int) -> None:
    """Select the picture so many places on, or the last or the first."""
    if listed := session.library.listed():
        index = listed.index(session.current) + pictures if session.current in listed else 0
        session.select(listed[min(max(index, 0), len(listed) - 1)])


def join_frames(session: Session) -> None:
    state = session.state
    selected, reference = state.selected, state.reference
    if not (sequences := session.library.join_frames(session.library.listed())):
        raise ScanoutError("no files in the list differ only in a number")
    if reference in sequences:
        session.choose_reference(sequences[reference])
    if selected in sequences:
        sequence = sequences[selected]
        session.select(sequence)
        if selected.name in sequence.frames:
            state.frame = sequence.numbers[sequence.frames.index(selected.name)]


def mark_selected(session: Session) -> None:
    if session.current:
        session.current.is_marked = not session.current.is_marked


def mark_up_to(session: Session, entry: Entry) -> None:
    """Those from the selected picture to this one, and no others."""
    listed = session.library.listed()
    ends = [listed.index(each) for each in (session.current, entry) if each and each in listed]
    for index, each in enumerate(listed):
        each.is_marked = min(ends) <= index <= max(ends)


def mark_all(session: Session) -> None:
    """All that are listed; or none, if they are marked already."""
    listed = session.library.listed()
    wanted = set() if all(entry.is_marked for entry in listed) else set(listed)
    for entry in session.library.entries:
        entry.is_marked = entry in wanted


def marked(session: Session) -> list[Entry]:
    return [entry for entry in session.library.listed() if entry.is_marked]


def unmark(session: Session) -> None:
    for entry in session.state.pictures:
        entry.is_marked = False


def show_marked(session: Session) -> None:
    """In a grid."""
    if (entries := marked(session)) and session.current not in entries:
        session.select(entries[0])
    session.show_grid("pictures")


def invert_marks(session: Session) -> None:
    for entry in session.library.listed():
        entry.is_marked = not entry.is_marked


def close_unmarked(session: Session) -> None:
    session.close_entries([entry for entry in session.library.listed() if not entry.is_marked])
