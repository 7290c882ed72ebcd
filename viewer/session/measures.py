"""What is computed from a picture and its reference: error views, composites and numbers."""

from collections.abc import Callable
from dataclasses import dataclass

from viewer import compare
from viewer.formats import Image
from viewer.session.entry import Entry
from viewer.session.jobs import Latest

DERIVED_MODES = (*compare.ERROR_TITLES, *compare.OPERATORS)


@dataclass(frozen=True)
class Derived:
    image: Image
    mode: str
    reference: Entry
    number: int | None
    """The frame that it was made from."""
    mean: float | None = None


class Measures:
    """Each is made on a thread. None is ever given for another pair than the present one."""

    def __init__(self, wake: Callable[[], None]) -> None:
        self.wants_flip = False
        """It takes seconds, so it is computed only where it is looked at."""
        self.view = Latest[Derived](wake)
        self._numbers = Latest[tuple[compare.Comparison, compare.Scores]](wake)
        self._flip = Latest[Derived](wake)
        self._revision = 0
        self._level: tuple[object, float] = None, 1.0

    @property
    def errors(self) -> compare.Comparison | None:
        return self._numbers.result[0] if self._numbers.result else None

    @property
    def scores(self) -> compare.Scores | None:
        return self._numbers.result[1] if self._numbers.result else None

    @property
    def lags(self) -> bool:
        """Whether the numbers are those of an earlier state of a picture that keeps changing."""
        return not self._numbers.is_current

    @property
    def flip(self) -> float | Exception | None:
        return self._flip.result.mean if self._flip.result else self._flip.error

    @property
    def is_busy(self) -> bool:
        return self.view.is_busy or self._numbers.is_busy or self._flip.is_busy

    def refresh(self, *, of_reference: bool) -> None:
        """One of the pictures has changed in place."""
        self._revision += 1
        self._level = (None, 1.0) if of_reference else self._level

    def rest(self) -> None:
        for each in (self.view, self._numbers, self._flip):
            each.follow(None, None, None)

    def close(self) -> None:
        self._flip.close()  # its process would outlive the window

    def follow(
        self, entry: Entry, reference: Entry, mode: str, *, is_playing: bool
    ) -> Latest[Derived] | None:
        """Both entries hold images. Returns the work for the mode's picture, if it needs any."""
        image, other, number = entry.image, reference.image, entry.picture_number
        assert image and other
        pair, frames = (entry, reference, entry.read_for, reference.read_for), (image, other)
        # One scale for all pictures, and for all frames of a reference that plays.
        if self._level[0] != (held := (reference, reference.read_for, reference.frames or other)):
            self._level = held, compare.typical_level(other)
        level, is_alike = self._level[1], image.display_size == other.display_size

        def numbers() -> tuple[compare.Comparison, compare.Scores]:
            return compare.measure(image, other), compare.score(image, other)

        def flip() -> Derived:
            errors = compare.flip_image(image, other, self._flip.check)
            return Derived(errors, compare.FLIP, reference, number, compare.mean_flip(errors))

        def view() -> Derived:
            if mode in compare.OPERATORS:
                return Derived(compare.composite(image, other, mode), mode, reference, number)
            errors = compare.error_image(image, other, mode, level)
            return Derived(
                errors, mode, reference, number, compare.measure(image, other).means[mode]
            )

        # No number outlives its frame. That of a live picture stands, marked, until the next.
        at_rest, shows_flip = is_alike and not is_playing, mode == compare.FLIP
        moment, state = (number, reference.picture_number), (frames, self._revision)
        self._numbers.follow((pair, moment), state, numbers if at_rest else None)
        self._flip.follow(
            (pair, None if shows_flip and is_playing else moment),
            state,
            flip if shows_flip or (self.wants_flip and at_rest) else None,
        )
        has_view = mode in DERIVED_MODES and not shows_flip
        self.view.follow((pair, mode), state, view if has_view else None)
        return self._flip if shows_flip else self.view if has_view else None
