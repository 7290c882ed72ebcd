"""The list of open pictures: files, sequences, built-ins, arrays and streamed images."""

import itertools
import os
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from pathlib import Path

from viewer.errors import FileError, ScanoutError
from viewer.formats.inputs import Item, expand, is_built_in, is_picture, left_out
from viewer.formats.numbering import pattern_of, sequences_among
from viewer.live.watcher import folders_in
from viewer.session import cache
from viewer.session.entry import Entry
from viewer.session.labels import distinct_labels
from viewer.session.layers import Reader, holds_words, reader_of
from viewer.session.loader import Loader
from viewer.session.request import Input, Request
from viewer.session.state import Folder, Listed, Look, State, own_part
from viewer.settings import Settings
from viewer.sources.opening import Picture

_MOST_NOTICES = 3


class Library(Loader):
    def __init__(
        self, settings: Settings, fps: float | None, say: Callable[[object], None]
    ) -> None:
        super().__init__(State[Entry](Look(settings), fps=fps), say)
        self.usual_settings = own_part(settings)
        """A picture's own, if it comes from a program or turns up in a folder."""
        self.held_bytes = 0
        """Of decoded pictures and frames."""
        self._by_identity: dict[str, list[Entry]] = {}

    # ---- The list

    @property
    def entries(self) -> list[Entry]:
        return self.state.pictures

    def add(self, name: str, selector: str | None = None) -> list[Entry]:
        """The entries that one INPUT stands for. Raises FileError if there are none."""
        entries = self._add(Input(name, selector), Request(settings=self.usual_settings))
        self._relabel()
        return entries

    def add_all(self, request: Request) -> tuple[list[Entry], list[ScanoutError]]:
        entries, errors = list[Entry](), list[ScanoutError]()
        for given in request.inputs:
            try:
                entries += self._add(given, request)
            except ScanoutError as error:
                errors.append(error)
        if request.as_sequences:
            sequences = self.join_frames(entries)
            entries = list(dict.fromkeys(sequences.get(entry, entry) for entry in entries))
        self._relabel()
        return entries, errors

    def add_picture(self, name: str, picture: Picture | Reader) -> Entry:
        """It takes the place of any other of that name that has no file."""
        reader = picture if callable(picture) else reader_of(picture)
        entry = self._append(Entry(name=name, reader=reader, settings=dict(self.usual_settings)))
        entry.reader, entry.asked_for, entry.revision = reader, {}, entry.revision + 1
        entry.steps, entry.frames, entry.numbers = None, (), ()
        self.request(entry)
        if not entry.label:
            self._relabel()
        return entry

    def take_steps(self, entry: Entry) -> None:
        """Its updates have changed."""
        assert entry.steps is not None
        entry.reader, entry.revision = reader_of(entry.steps.images[-1]), entry.revision + 1
        self.reload(entry)

    def add_new(self, name: str, picture: Picture) -> Entry:
        """It gets a number if the name is taken."""
        names = itertools.chain([name], (f"{name} {number}" for number in itertools.count(2)))
        entry = self.add_picture(next(each for each in names if not self.named(each)), picture)
        entry.settings = {}
        return entry

    def join_frames(self, entries: list[Entry]) -> dict[Entry, Entry]:
        """Numbered files among these give way to sequences. Returns the sequence of each."""
        stills = {entry.name: entry for entry in entries if entry.is_file and not entry.frames}
        sequences: dict[Entry, Entry] = {}
        for pattern, names in sequences_among(filter(is_picture, stills)).items():
            first = stills[names[0]]
            (sequence,) = self._add(
                Input(pattern, first.selector), Request(settings=first.settings)
            )
            self.entries.remove(sequence)
            self.entries.insert(self.entries.index(first), sequence)
            sequences |= {stills[name]: sequence for name in names}
        self.remove(sequences)
        return sequences

    def restore(self, kept: State[Listed]) -> None:
        """Take up another state in place. A picture with no file stays, as nothing else has it."""
        state, look = self.state, self.state.look
        self.remove([entry for entry in self.entries if entry.is_file])
        for folder in state.folders:
            self._watcher.unwatch(folder.name)
        unsaved, state.pictures = state.pictures, []
        entries = {each: self._append(Entry(**vars(each))) for each in kept.pictures}
        vars(state).update(vars(kept), look=look, pictures=state.pictures + unsaved)
        state.selected = entries[kept.selected] if kept.selected else next(iter(self.entries), None)
        state.reference = entries[kept.reference] if kept.reference else None
        look.turn_to({})
        look.update(kept.look)
        look.turn_to(state.selected.settings if state.selected else {})
        self._selectors |= {each.selector for each in kept.pictures if each.selector}
        self._relabel()
        for entry in entries.values():
            self._find(entry)
        for folder in state.folders:
            self._watcher.watch(folder.name, recursive=folder.recursive)

    def named(self, name: str) -> list[Entry]:
        """By any spelling of a path, by a streamed image's name, or else by a bare file name."""
        exact = self._by_identity.get(f"\0{name}") or self._by_identity.get(_identity(name))
        return list(exact or (e for e in self.entries if e.is_file and Path(e.name).name == name))

    @property
    def is_following(self) -> bool:
        return any(folder.is_followed for folder in self.state.folders)

    def listed(self) -> list[Entry]:
        if not (words := self.state.picture_filter):
            return list(self.entries)
        return [entry for entry in self.entries if holds_words(entry.label, words)]

    def remove(self, entries: Collection[Entry]) -> None:
        for entry in entries:
            self._stop(entry)
            (twins := self._by_identity[_identity_of(entry)]).remove(entry)
            if not twins:
                del self._by_identity[_identity_of(entry)]
                for name in entry.files:
                    self._watcher.unwatch(name)
            # Undo may hold the entry for long. A file can be read again; a stream cannot.
            if entry.is_file:
                entry.picture = entry.error = None
            elif entry.picture:
                entry.reader = reader_of(entry.picture)
        gone = set(entries)
        self.entries[:] = [entry for entry in self.entries if entry not in gone]
        self._relabel()

    def put_back(self, places: dict[Entry, int]) -> None:
        """Apart from those that have been opened again meanwhile."""
        for entry, index in sorted(places.items(), key=lambda pair: pair[1]):
            if self._append(entry) is entry:
                self.entries.insert(index, self.entries.pop())
        self._relabel()

    def drop_selectors(self) -> None:
        """Apart from those by which one file is listed twice."""
        for entry, *twins in self._by_identity.values():
            entry.selector = entry.selector if twins else None

    def _add(self, given: Input, request: Request) -> list[Entry]:
        name, selector = given
        self._selectors |= {selector} if selector else set()
        if not is_built_in(name) and os.path.isdir(name):  # noqa: PTH112 (it never raises)
            items = self._open_folder(name, request)
        else:
            items = expand(name)
        is_sequence = bool(items) and items[0].number is not None
        names = [name] if is_sequence else [item.name for item in items]
        entries = [self._append(Entry(name=each, selector=selector)) for each in names]
        if is_sequence and not entries[0].frames:
            entries[0].take_frames(items)
            for line in left_out(name):
                self._say(line)
        for entry in entries:
            entry.settings.update(own_part(request.settings))
        return entries

    def _find(self, entry: Entry) -> None:
        """Its frames, if it has any. If it is missing, it gets an error."""
        if not entry.is_file:
            return
        try:
            entry.take_frames(expand(entry.name))
            if not (entry.frames or is_built_in(entry.name) or Path(entry.name).exists()):
                raise FileError(f"{entry.name}: no such file")
        except FileError as error:
            entry.error, entry.asked_for = error, self._reading(entry)
            self._watcher.watch(entry.name)

    def _open_folder(self, name: str, request: Request) -> list[Item]:
        """One that is followed may be empty as yet."""
        items, errors = list[Item](), list[FileError]()
        for folder in (folders := folders_in(name) if request.recursive else [name]):
            try:
                items += expand(folder)
            except FileError as error:
                errors.append(error)
        if not (items or request.follows_new_files):
            raise errors[0]
        lines = [line for folder in folders for line in left_out(folder)]
        if len(lines) > _MOST_NOTICES:
            lines[_MOST_NOTICES:] = [
                f"Files were left out of {len(lines) - _MOST_NOTICES} more folders"
            ]
        for line in lines:
            self._say(line)
        self._watcher.watch(name, recursive=request.recursive)
        watched = Folder(name, request.recursive, request.follows_new_files)
        self.state.folders = list(dict.fromkeys([*self.state.folders, watched]))
        return items

    def _append(self, entry: Entry) -> Entry:
        """Or the one that is there already."""
        twins = self._by_identity.setdefault(_identity_of(entry), [])
        for twin in twins:
            if entry.selector in (None, twin.selector) or twin.selector is None:
                twin.selector = twin.selector if entry.selector is None else entry.selector
                return twin
        twins.append(entry)
        self.entries.append(entry)
        return entry

    def _relabel(self) -> None:
        paths = {e: os.path.abspath(e.name) for e in self.entries if e.is_file}  # noqa: PTH100
        labels, counts = distinct_labels(paths.values()), Counter(paths.values())
        for entry in self.entries:
            entry.label = labels[paths[entry]] if entry.is_file else entry.name
            if entry.selector and counts[paths.get(entry, "")] > 1:
                entry.label += f":{entry.selector}"

    # ---- Changes

    def poll(self, in_use: Iterable[Entry | None]) -> Entry | None:
        """Returns the latest picture that has appeared in a folder that is followed."""
        in_use, newest = list(in_use), None
        for change in self._watcher.poll():
            newest = self._on_change(change.path, change.is_new) or newest
        for entry in self.entries:
            if entry.job and entry.job.done:
                self._take(entry, entry.job, speak=entry in in_use)
            elif entry.player and entry not in in_use:  # its cache of frames is large
                self._stop(entry)
        budget_bytes = self.cache_bytes
        self.held_bytes = cache.fit(self.entries, in_use, budget_bytes, is_played=self.is_played)
        return newest

    def close(self) -> None:
        self.wake = lambda: None
        jobs = [entry.job for entry in self.entries if entry.job]
        for entry in self.entries:
            self._stop(entry)
        self._watcher.close()
        for job in jobs:
            job.wait(2.0)

    def _on_change(self, path: str, is_new: bool) -> Entry | None:
        for entry in self.entries:
            if path in entry.frames:
                entry.frame_revisions[path] += 1
                if entry.player:
                    entry.player.reload(path)
        known = self._by_identity.get(_identity(path), [])
        for entry in known:
            entry.revision += 1
            if entry.picture or entry.error or entry.job or entry.player:
                self.reload(entry)
        if known or not is_new:
            return None
        for entry in (entry for entry in self.entries if _is_frame_of(entry, path)):
            self.reload(entry)
            return None
        entry = self._append(Entry(name=path, settings=dict(self.usual_settings)))
        self._relabel()
        followed = {_identity(each.name) for each in self.state.folders if each.is_followed}
        return entry if followed.intersection(map(str, Path(_identity(path)).parents)) else None


def _identity(name: str) -> str:
    return name.lower() if is_built_in(name) else os.path.normcase(os.path.abspath(name))  # noqa: PTH100


def _identity_of(entry: Entry) -> str:
    return _identity(entry.name) if entry.is_file else f"\0{entry.name}"


def _is_frame_of(entry: Entry, path: str) -> bool:
    pattern = pattern_of(entry.name) if entry.frames else None
    is_beside = Path(_identity(path)).parent == Path(_identity(entry.name)).parent
    return bool(pattern and is_beside and pattern.digits_in(Path(path).name))
