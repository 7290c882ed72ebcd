"""Saves several pictures, each whole and with its own settings, while the window stays in use."""

from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from viewer.errors import ScanoutError
from viewer.formats import Image
from viewer.pipeline import Pipeline
from viewer.pipeline.saving import Export, with_long_side
from viewer.session import saving
from viewer.session.entry import Entry
from viewer.session.session import Session
from viewer.session.state import with_own
from viewer.sources.opening import natural_size

NAME_FIELD = "{name}"


def names_for(entries: Sequence[Entry], template: str) -> list[str]:
    """Pictures that would share a name are numbered."""
    folder, name = Path(template).parent, Path(template).name
    if NAME_FIELD not in name:
        raise ScanoutError(f"put {NAME_FIELD} in the file's name, so that each gets its own")
    names, uses = [], Counter[str]()
    for entry in entries:
        own = stem = saving.stem_of(entry)
        while uses[stem.casefold()]:
            uses[own.casefold()] += 1
            stem = f"{own}-{uses[own.casefold()]}"
        uses[stem.casefold()] += 1
        names.append(str(folder / name.replace(NAME_FIELD, stem)))
    return names


class Batch:
    """One picture at a time: it is read and encoded on threads, and drawn on the window's.

    The settings are those of the moment when it is made. One that fails does not stop the rest.
    """

    def __init__(
        self,
        session: Session,
        entries: Sequence[Entry],
        paths: Sequence[str],
        long_side_px: int | None,
        export: Export,
    ) -> None:
        self._session, self._long_side_px, self._export = session, long_side_px, export
        look = saving.look(session) if session.slot.picture else session.settings
        self._waiting = [
            (path, session.library.reader(entry, entry.number), with_own(look, entry.settings))
            for entry, path in zip(entries, paths, strict=True)
        ]
        self._count, self._folder = len(paths), Path(paths[0]).parent
        self._failures: list[ScanoutError] = []

    def start(self) -> None:
        if self._waiting:
            self._then(self._waiting[0][1], self._draw)
            return
        saved = f"Saved {self._count - len(self._failures)} of {self._count} in {self._folder}"
        if self._failures:
            raise ScanoutError(f"{saved}. {'; '.join(map(str, self._failures[:3]))}")
        self._session.say(saved, "saved")

    def _draw(self, image: Image) -> None:
        path, _, settings = self._waiting[0]
        size = with_long_side(natural_size(image), self._long_side_px)
        with Pipeline(size, settings, self._session.pipeline.ctx) as pipeline:
            pipeline.source = image
            write = saving.whole_writing_job(pipeline, path, self._export)
        self._then(write, lambda _: self._go_on())

    def _go_on(self, failure: ScanoutError | None = None) -> None:
        self._failures += [failure] if failure else []
        del self._waiting[0]
        self.start()

    def _then(self, work: Callable[[], object], follow: Callable[..., None]) -> None:
        def attempt(_: object) -> object:
            try:
                return work()
            except ScanoutError as error:
                return error

        def finish(result: object) -> None:
            try:
                if isinstance(result, ScanoutError):
                    raise result
                follow(result)
            except ScanoutError as error:
                if not self._waiting:
                    raise
                self._go_on(error)

        place = self._count - len(self._waiting) + 1
        self._session.tasks.start(f"Saving {place} of {self._count}", attempt, finish)
