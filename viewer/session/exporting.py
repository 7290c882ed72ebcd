"""Handing a comparison on from the window. Each file is made on a thread, with its own context."""

from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, closing
from copy import copy
from pathlib import Path
from typing import Any

from viewer.compare import ERROR_TITLES, FLIP
from viewer.compare.matching import Unpaired
from viewer.errors import ScanoutError
from viewer.formats import Image
from viewer.formats.inputs import refuse_overwriting
from viewer.formats.reading import file_error
from viewer.formats.writing.atomic import check_destination
from viewer.gpu.device import Size
from viewer.handouts import table
from viewer.handouts.figure import Figure
from viewer.handouts.judging import MOST_COLUMNS, Judge, group_title
from viewer.handouts.page import Page
from viewer.handouts.painter import painting
from viewer.handouts.results import Criterion, Group, Results, Row
from viewer.pipeline.scoring import best_scorer
from viewer.pipeline.video import find_ffmpeg, video_file
from viewer.records import record
from viewer.session import saving
from viewer.session.entry import Entry
from viewer.session.offscreen import Offscreen
from viewer.session.session import Session
from viewer.session.state import Listed, State
from viewer.sources.opening import natural_size

Progress = Callable[[float], None]
Read = Callable[[], Image]
_UNCOPIED = ("look", "pinned", "pictures", "selected", "reference", "folders")


@record
class _Round:
    """One frame of the reference, and the rows that are to be filled against it."""

    name: str
    number: int | None
    read: Read
    rows: list[tuple[Row, Read]]


def check_output(session: Session, path: str, suffixes: Collection[str]) -> None:
    if Path(path).suffix.lower() not in suffixes:
        raise file_error(path, f"unknown extension; use one of {', '.join(suffixes)}")
    check_destination(path)
    refuse_overwriting([path], saving.files_in_use(session))


def contenders(session: Session) -> list[Entry]:
    """The marked pictures, or with none marked all that are listed, without the reference."""
    images = [each for each in session.library.listed() if not each.is_scene]
    others = [each for each in images if each is not session.state.reference]
    return [each for each in others if each.is_marked] or others


def export_figure(session: Session, path: str, *, has_maps: bool) -> None:
    """Of the frame that is shown."""
    results, rounds = _planned(session, every_frame=False)
    metric = session.state.comparison if session.state.comparison in ERROR_TITLES else FLIP
    figure = Figure(results.criterion, list(session.state.insets), metric, has_maps)
    settings = saving.look(session)

    def work(progress: Progress) -> None:
        for group in _groups(results, rounds, progress):
            figure.add(group)
        with painting(settings) as painter:
            figure.sheet(painter).write(path)

    _start(session, path, work, results)


def export_report(session: Session, path: str) -> None:
    """Of every frame from the in point to the out point."""
    (results, rounds), settings = _planned(session, every_frame=True), saving.look(session)

    def work(progress: Progress) -> None:
        page = Page(results.criterion) if table.is_page(path) else None
        with ExitStack() as stack:
            painter = stack.enter_context(painting(settings)) if page else None
            for group in _groups(results, rounds, progress):
                if page and painter:
                    page.add(group, painter)
        table.write_report(path, results, page.html(results) if page else "")

    _start(session, path, work, results)


def movie_size(session: Session) -> Size:
    """A fitted picture's own, and else the canvas's."""
    is_whole = (view := session.pipeline.view) and view.is_fitted and not session.grid.cells
    return natural_size(session.slot.picture) if is_whole else session.size


def export_movie(session: Session, path: str, size: Size, burn_ins: Collection[str]) -> None:
    """The canvas, from the in point to the out point."""
    if not (entry := session.timeline.entry):
        raise ScanoutError("a movie needs a sequence or a video")
    if min(size) < 1:
        raise ScanoutError("a movie's size is a width and a height in pixels")
    find_ffmpeg(path)
    numbers, state = [entry.numbers[index] for index in session.timeline.span], _copied(session)
    fps = entry.player.fps if entry.player else session.library.fps
    state.frame, state.layout.cell_caption_px, state.hold = numbers[0], 0, ""
    if not state.look["adaptation.lock"]:
        state.look["adaptation.held"] = ""
    if position := state.look["view.position"]:
        scale = min(new / old for new, old in zip(size, session.size, strict=True))
        state.look["view.position"] = (scale * position[0], *position[1:])
        state.fit = "fill" if state.fit else ""

    def work(progress: Progress) -> None:
        with closing(Offscreen(state, size)) as canvas:
            canvas.burn_ins = burn_ins
            canvas.rest()
            with video_file(path, size, fps, canvas.settings, is_hdr=False) as add:
                for done, number in enumerate(numbers):
                    progress(done / len(numbers))
                    canvas.play_to(number, bool(done) / fps)
                    add(canvas.read())

    _start(session, path, work)


def _copied(session: Session) -> State[Listed]:
    """It shares nothing that the window may change meanwhile."""
    state: State[Any] = session.snapshot()
    copies = {entry: entry.unread_copy() for entry in session.state.pictures}
    plain = {name: copy(value) for name, value in vars(state).items() if name not in _UNCOPIED}
    return State(
        **plain,
        look=state.look,
        pinned=state.pinned,
        pictures=list(copies.values()),
        selected=copies[session.active] if session.active else None,
        reference=copies[state.reference] if state.reference else None,
    )


def _planned(session: Session, *, every_frame: bool) -> tuple[Results, list[_Round]]:
    reference, entries, library = session.state.reference, contenders(session), session.library
    if not (reference and entries):
        raise ScanoutError("first choose a reference, and open a picture to compare with it")
    metric = session.state.comparison if session.state.comparison in ERROR_TITLES else "ae"
    results, rounds = Results(reference.label, Criterion(metric)), []
    lead = session.timeline.entry or next((e for e in (reference, *entries) if e.frames), None)
    numbers: list[int | None] = [None]
    if lead:
        span = session.timeline.span or range(len(lead.numbers))
        places = span if every_frame else [lead.index_of(session.state.frame)]
        numbers = [lead.numbers[index] for index in places]
    for number in numbers:
        own = {
            e: lead.partner_in(e, number) if lead and e.frames else None
            for e in (reference, *entries)
        }
        lacking = [each for each in own if not each.has_frame(own[each])]
        results.unpaired += [
            Unpaired((entries[0] if each is reference else reference).label, number, each.label)
            for each in lacking
        ]
        if reference not in lacking:
            rows = [
                (
                    Row(
                        e.file_at(own[e]), reference.file_at(own[reference]), e.label, frame=number
                    ),
                    library.reader(e, own[e]),
                )
                for e in entries
                if e not in lacking
            ]
            name = Path(reference.file_at(own[reference])).name
            read = library.reader(reference, own[reference])
            rounds += [
                _Round(name, number, read, rows[first : first + MOST_COLUMNS])
                for first in range(0, len(rows), MOST_COLUMNS)
            ]
    return results, rounds


def _groups(results: Results, rounds: list[_Round], progress: Progress) -> Iterator[Group]:
    total = sum(len(each.rows) for each in rounds)
    with best_scorer() as scorer:
        scorer.check = lambda: progress(len(results.rows) / (total + 1))
        judge = Judge(results, scorer)
        for each in rounds:
            reference, found = None, []
            for row, read in each.rows:
                results.rows.append(row)
                try:
                    reference = reference or each.read()
                    found.append(judge.judged(row, read(), reference))
                except ScanoutError as error:
                    row.problem = str(error)
            if reference and found:
                yield Group(group_title(each.name, reference, each.number), reference, found)
    if not any(row.errors for row in results.rows):
        raise ScanoutError(f"nothing could be compared: {_problems(results)[0]}")


def _problems(results: Results) -> list[str]:
    return [*(row.problem for row in results.rows if row.problem), *map(str, results.unpaired)]


def _start(
    session: Session, path: str, work: Callable[[Progress], None], results: Results | None = None
) -> None:
    def finish(_: None) -> None:
        session.say(f"Saved {path}", "saved")
        if problems := _problems(results) if results else []:
            more = f", and {len(problems) - 1} more" * (len(problems) > 1)
            session.say(ScanoutError(f"Left out: {problems[0]}{more}"))

    session.tasks.start(f"Saving {Path(path).name}", work, finish)
