"""What is computed from pictures and their reference: error views, composites and scores."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from viewer import compare
from viewer.compare import FLIP, METRICS, Pair, Scorer, Scores
from viewer.compare.error_scale import hottest_error
from viewer.errors import ScanoutError
from viewer.formats import Image
from viewer.records import record
from viewer.session.entry import Entry
from viewer.session.jobs import Latest
from viewer.session.library import Library
from viewer.session.questions import Questions
from viewer.session.scoreboard import Answer, Question, Scoreboard

DERIVED_MODES = (*compare.ERROR_TITLES, *compare.OPERATORS)
_REST_SHARE = 12.0
"""With a software renderer, scores take this much less time than a shot that plays."""


@record
class Derived:
    image: Image
    mode: str
    reference: Entry
    number: int | None
    """The frame that it was made from."""
    subject: Hashable = None
    stamp: Hashable = None
    flip: float | None = None

    @property
    def mean(self) -> float | None:
        """Of an error, once it has been drawn."""
        return getattr(self.image.pixels, "drawn_mean", self.flip)


class Row(NamedTuple):
    numbers: dict[str, float]
    lagging: set[str]
    """Those that are of an earlier frame or update, while pictures come faster than scores."""
    problem: str


def _by_name(value: Scores | float) -> dict[str, float]:
    return value.with_means if isinstance(value, Scores) else {FLIP: value}


class Measures:
    """A score belongs to the pictures and the frame that it was made from, and is kept for them."""

    def __init__(self, library: Library, wake: Callable[[], None]) -> None:
        self.wants_scores = True
        self.wants_flip = False
        """It can take seconds, so it is computed only where it is looked at."""
        self.wants_rows: Sequence[Entry] = ()
        """Other pictures whose scores are looked at."""
        self.wants_plot = ""
        """The score that is looked at for every frame."""
        self._library, self._state = library, library.state
        self._questions = Questions(library)
        self._scores = Scoreboard[Scores](lambda scorer, pair, _: scorer.score(pair), wake)
        self._flips = Scoreboard[float](self._flip_of, wake)
        self._composite = Latest[Derived](wake)
        self._seen: dict[Entry, Question] = {}
        """Of each picture that is on the screen, with the main one first."""
        self._views: dict[Entry, Derived] = {}
        self._flip_maps: dict[Hashable, tuple[Question, Image, float]] = {}
        self._levels: tuple[object, dict[bool, float]] = None, {}
        self._is_playing = False
        self._shows_flip = False

    # ---- Scores

    def scores_of(self, entry: Entry | None, shown: int | None = None) -> tuple[Scores | None, str]:
        """Of a picture on the screen. If they are not of the frame `shown`, words say so."""
        question = self._seen.get(entry) if entry else None
        if not (entry and question and (answer := self._standing(self._scores, question, entry))):
            return None, ""
        flip = self._flips.answers(question.subject).get(answer.number)
        found = answer.value and replace(
            answer.value, flip=flip.value if flip and flip.stamp == answer.stamp else None
        )
        if answer.number != (question.number if shown is None else shown):
            return found, f"of {entry.unit} {answer.number}"
        return found, "of an earlier update" * (answer.stamp != question.stamp)

    def awaits_flip(self, entry: Entry, shown: Derived | None) -> bool:
        """Whether something else stands in for its map."""
        question = self._seen.get(entry)
        if not (question and self._shows_flip) or self._is_playing:
            return False
        if (answer := self._flips.answer(question)) and answer.problem:
            return False
        made_of = shown and (shown.mode, shown.number, shown.stamp)
        return made_of != (FLIP, question.number, question.stamp)

    def row(self, entry: Entry) -> Row:
        """At the session's frame, as far as it is known."""
        question = self._seen.get(entry) or self._questions.about(
            entry, self._questions.number_of(entry)
        )
        if question is None:
            return Row({}, set(), "One of the two lacks this frame")
        row = Row({}, set(), "")
        for board in (self._flips, self._scores):
            if answer := self._standing(board, question, entry):
                numbers = {} if answer.value is None else _by_name(answer.value)
                is_current = (answer.number, answer.stamp) == (question.number, question.stamp)
                lagging = row.lagging | (set() if is_current else set(numbers))
                row = Row(row.numbers | numbers, lagging, answer.problem or row.problem)
        return row

    def series(self, entry: Entry, name: str) -> dict[int, float]:
        """One score or mean for each frame that has it. A step keeps its own when its pixels go."""
        answers = (self._flips if name == FLIP else self._scores).answers(
            self._questions.subject(entry)
        )
        values = {}
        for number, answer in answers.items():
            if number is None or answer.value is None:
                continue
            if entry.steps or answer.stamp == self._questions.stamp(entry, number):
                values[number] = _by_name(answer.value)[name]
        return dict(sorted(values.items()))

    def spoilt(self, entry: Entry) -> list[int]:
        """The frames whose scores leave out a NaN or an Inf."""
        return [
            number
            for number, answer in self._scores.answers(self._questions.subject(entry)).items()
            if number is not None and answer.value and answer.value.errors.nonfinite_pixels
            if entry.steps or answer.stamp == self._questions.stamp(entry, number)
        ]

    def flip_map(self, entry: Entry) -> Image | None:
        """Of a picture on the screen, if it has been made."""
        return self._map_for(self._seen[entry]) if entry in self._seen else None

    def _map_for(self, question: Question) -> Image | None:
        asked, errors, _ = self._flip_maps.get(question.subject, (question, None, 0.0))
        return errors if (asked.number, asked.stamp) == (question.number, question.stamp) else None

    def _standing(self, board: Scoreboard, question: Question, entry: Entry) -> Answer | None:
        """No number outlives its frame, unless frames come faster than they can be scored."""
        answers = board.answers(question.subject)
        if answer := answers.get(question.number):
            return answer if answer.stamp == question.stamp or not entry.is_file else None
        if entry.steps and question.number == entry.steps.numbers[-1]:
            return answers[max(answers, key=lambda number: number or 0)] if answers else None
        return next(reversed(answers.values()), None) if self._is_playing else None

    # ---- One frame of the window

    @property
    def is_busy(self) -> bool:
        return self._composite.is_busy or self._scores.is_busy or self._flips.is_busy

    def rest(self) -> None:
        """Nothing is compared, for now."""
        self._seen, self._views = {}, {}
        self._composite.follow(None, None, None)

    def leave_out(self, entry: Entry) -> None:
        self._seen.pop(entry, None)
        self._views.pop(entry, None)

    def follow(self, entry: Entry, mode: str) -> Derived | None:
        """It and the reference hold images. Returns the mode's picture, if it has one and that is
        ready. Raises ScanoutError if it cannot be made."""
        reference = self._state.reference
        image, other = entry.framed_image, reference.framed_image if reference else None
        assert reference and image and other
        number, subject = entry.picture_number, self._questions.subject(entry)
        stamp = entry.stamp_of(number), reference.stamp_of(reference.picture_number)
        question = Question(subject, number, stamp, lambda: Pair(image, other), is_seen=True)
        self._seen[entry], self._shows_flip = question, mode == FLIP
        if mode in compare.OPERATORS:
            return self._composited(question, mode, image, other)
        self._composite.follow(None, None, None)
        if mode == FLIP:
            return self._flip_view(entry, question)
        if mode not in METRICS:
            return None
        look = self._state.look
        heat = not self._state.errors_by_channel and look["view.channel"] == "all"
        made_of, view = (mode, number, subject, (stamp, heat)), self._views.get(entry)
        if not view or (view.mode, view.number, view.subject, view.stamp) != made_of:
            errors = compare.error_image(
                image, other, mode, self._level(reference, heat), heat=heat
            )
            view = self._views[entry] = Derived(errors, mode, reference, *made_of[1:])
        return view

    def ask(self, seen: Sequence[Entry], *, is_playing: bool, in_software: bool) -> None:
        """Start the work that is wanted, and take what is done. `seen` has the selected first."""
        self._is_playing, reference = is_playing, self._state.reference
        self._seen = {each: self._seen[each] for each in seen if each in self._seen}
        self._views = {each: view for each, view in self._views.items() if each in self._seen}
        subjects = {
            self._questions.subject(each) for each in (*seen, *self.wants_rows) if reference
        }
        for subject in [each for each in list(self._flip_maps) if each not in subjects]:
            del self._flip_maps[subject]
        wants_flip = self.wants_flip or self.wants_plot == FLIP
        for board, is_wanted in ((self._scores, self.wants_scores), (self._flips, wants_flip)):
            is_shown = board is self._flips and self._shows_flip
            board.rest_share = _REST_SHARE * (is_playing and in_software and not is_shown)
            is_plotted = self.wants_plot == FLIP if board is self._flips else self.wants_plot
            plotted = seen[0] if is_plotted and seen else None
            questions = self._wanted(board, plotted) if is_wanted else ()
            maps = [self._for_its_map(each) for each in self._seen.values()] if is_shown else []
            board.ask(chain(maps, questions), subjects)

    def close(self) -> None:
        self._scores.close()
        self._flips.close()

    def _wanted(self, board: Scoreboard, plotted: Entry | None) -> Iterator[Question]:
        if not self._state.reference:
            return
        yield from self._seen.values()
        rows = () if self._is_playing else self.wants_rows
        yield from filter(
            None, (self._questions.about(each, self._questions.number_of(each)) for each in rows)
        )
        if plotted and plotted.frames:
            first, known = (
                plotted.index_of(self._state.frame),
                board.answers(self._questions.subject(plotted)),
            )
            for number in chain(plotted.numbers[first:], plotted.numbers[:first]):
                is_known = number in known and known[number].stamp == self._questions.stamp(
                    plotted, number
                )
                if not is_known and (question := self._questions.about(plotted, number)):
                    yield question

    # ---- Views

    def _level(self, reference: Entry, heat: bool) -> float:
        """One scale for all pictures, and for all frames of a reference that plays."""
        held = self._library.identity_of_pixels(reference), reference.revision
        if self._levels[0] != held:
            self._levels = held, {}
        if heat not in self._levels[1]:
            assert reference.framed_image is not None
            self._levels[1][heat] = (hottest_error if heat else compare.typical_level)(
                reference.framed_image
            )
        return self._levels[1][heat]

    def _composited(self, question: Question, mode: str, a: Image, b: Image) -> Derived | None:
        reference, work = self._state.reference, self._composite
        assert reference is not None

        def composite() -> Derived:
            made = replace(compare.composite(a, b, mode), is_cropped=True)  # as its parts were
            return Derived(made, mode, reference, question.number)

        work.follow((question.subject, mode), (question.number, question.stamp), composite)
        if work.error:
            raise ScanoutError(str(work.error))
        return work.result

    def _flip_of(self, scorer: Scorer, pair: Pair, question: Question) -> float:
        """On the scoreboard's thread."""
        errors = scorer.flip(pair)
        mean = compare.finite_mean(errors.pixels)
        if question.is_seen:
            self._flip_maps[question.subject] = question, errors, mean
        return mean

    def _for_its_map(self, question: Question) -> Question:
        """It insists, if its mean is known and its map is gone."""
        answer, is_at_hand = self._flips.answer(question), self._map_for(question)
        return replace(question, insists=not (is_at_hand or (answer and answer.problem)))

    def _flip_view(self, entry: Entry, question: Question) -> Derived | None:
        if (answer := self._flips.answer(question)) and answer.problem:
            raise ScanoutError(answer.problem)
        if not (made := self._flip_maps.get(question.subject)):
            return None
        (asked, errors, mean), view = made, self._views.get(entry)
        if asked.number != question.number and not (self._is_playing or entry.steps):
            return None
        if not view or view.image is not errors:
            assert self._state.reference is not None
            made_of = asked.number, asked.subject, asked.stamp
            view = self._views[entry] = Derived(errors, FLIP, self._state.reference, *made_of, mean)
        return view
