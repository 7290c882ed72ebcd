"""The list of open pictures: files, sequences, built-ins, arrays and streamed images."""

import itertools
import os
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from viewer.errors import FileError, ScanoutError
from viewer.formats import Image
from viewer.formats.inputs import Item, expand, is_built_in, is_picture, is_video, left_out
from viewer.formats.numbering import is_pattern, pattern_of, sequences_among
from viewer.formats.pixels.cropping import cropped
from viewer.live import Watcher
from viewer.live.watcher import folders_in
from viewer.parameter import Step
from viewer.session import cache
from viewer.session.entry import Entry
from viewer.session.jobs import Job
from viewer.session.labels import distinct_labels
from viewer.session.layers import Reader, holds_words, lacked_layer, read_layer, reader_of
from viewer.session.playback import MemoryPlayer, Player
from viewer.session.request import Input, Request
from viewer.session.state import Folder, Listed, Look, State, own_part, with_own
from viewer.settings import SETTINGS, Settings
from viewer.sources.abilities import abilities_of
from viewer.sources.opening import Picture, load

_FILE_KEYS = [key for key, setting in SETTINGS.items() if Step.FILE in setting.invalidates]
_USUAL_FPS = 24.0
_MOST_NOTICES = 3


class Library:
    def __init__(
        self, settings: Settings, fps: float | None, say: Callable[[object], None]
    ) -> None:
        self.state = State[Entry](Look(settings), fps=fps)
        self.usual_settings = own_part(settings)
        """A picture's own, if it comes from a program or turns up in a folder."""
        self.is_played = False
        """While the list plays, a picture that cannot be read is passed over, and so is named."""
        self.held_bytes = 0
        """Of decoded pictures and frames."""
        self.wake: Callable[[], None] = lambda: None
        self._say = say
        self._by_identity: dict[str, list[Entry]] = {}
        self._selectors: set[str] = set()
        self._watcher = Watcher(self._wake)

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

    # ---- Reading

    @property
    def fps(self) -> float:
        return self.state.fps or _USUAL_FPS

    @property
    def cache_bytes(self) -> int:
        return round(self.state.look["image.cache"] * 2**20)

    def _reading(self, entry: Entry) -> dict[str, Any]:
        """The settings that decide what is read from its file."""
        look = self.state.look
        return {
            key: entry.settings.get(key, SETTINGS[key].default)
            if SETTINGS[key].scope == "picture"
            else look[key]
            for key in _FILE_KEYS
        }

    def is_fresh(self, entry: Entry) -> bool:
        """Whether it has its picture, and as the settings would read it now."""
        return entry.read_for == self._reading(entry) if entry.image else bool(entry.picture)

    def identity_of_pixels(self, entry: Entry) -> Hashable:
        """The picture and how it is read. `Entry.stamp_of` tells its states apart."""
        settings = *self._reading(entry).values(), *entry.framing.values()
        return entry, settings, entry.steps and entry.steps.run

    def reader(self, entry: Entry, number: int | None) -> Callable[[], Image]:
        """Gives that frame on any thread: from memory if it is there. It raises ScanoutError."""
        reading, name, held = self._reading(entry), entry.file_at(number), None
        loosely, own, label = reading["image.layer"] in self._selectors, entry.reader, entry.label
        framing = entry.framing
        if entry.steps:
            own = reader_of(entry.steps.images[entry.index_of(number) if entry.frames else -1])
        elif entry.player and entry.asked_for == reading:
            held = entry.player.picture_at(entry.index_of(number))
        elif not entry.frames and entry.read_for == reading:
            held = entry.image

        def from_file(layer: str) -> Picture:
            return load(name, settings=reading | {"image.layer": layer})

        def read() -> Image:
            picture = held or read_layer(own or from_file, reading["image.layer"], loosely=loosely)
            if layer := lacked_layer(picture):
                raise FileError(f"{label}: it has no layer {layer}")
            if not (image := abilities_of(picture).image):
                raise FileError(f"{label}: it is not an image")
            return cropped(image, framing)

        return read

    def aim_at(self, entry: Entry) -> None:
        """Take up its selector, and have its picture read."""
        if entry.selector is not None:
            self.state.look["image.layer"] = entry.selector
        self.request(entry)

    def request(self, entry: Entry) -> None:
        """Have its picture read, unless it is in memory or on its way."""
        entry.use()
        is_held = entry.player if entry.frames else entry.picture or entry.job
        has_layers = not (entry.is_file and entry.picture) or entry.image
        if not (is_held or entry.error) or (has_layers and entry.asked_for != self._reading(entry)):
            self.reload(entry)

    def reload(self, entry: Entry) -> None:
        """The picture that it has stays until the new one is whole."""
        was_playing = bool(entry.player and entry.player.playing)
        self._stop(entry)
        entry.error, entry.asked_for = None, self._reading(entry)
        settings = with_own(self.state.look, entry.settings)
        loosely = (layer := settings["image.layer"]) in self._selectors

        def read(name: str, progress: Callable[[float], None] | None = None) -> Picture:
            def reader(layer: str) -> Picture:
                return load(name, settings=settings | {"image.layer": layer}, progress=progress)

            return read_layer(reader, layer, loosely=loosely)

        if entry.reader:
            try:
                entry.take(read_layer(entry.reader, layer, loosely=loosely))
            except FileError as error:
                entry.error = error
            if entry.steps:
                self._play_steps(entry, layer, is_playing=was_playing)
            return
        if entry.frames or is_pattern(entry.name) or is_video(entry.name):
            with suppress(FileError):  # the player reports frames that have gone
                entry.take_frames(expand(entry.name))
        if not is_built_in(entry.name):
            for name in entry.files:
                self._watcher.watch(name)
        if entry.frames:
            fps = self.state.fps or entry.fps or _USUAL_FPS
            entry.player = Player(
                entry.frames, lambda name: _frame(read(name)), fps, self.cache_bytes, self._wake
            )
            entry.player.playing = was_playing
        else:
            entry.job = Job(lambda progress: read(entry.name, progress), self._wake)

    def _play_steps(self, entry: Entry, layer: str, *, is_playing: bool) -> None:
        assert entry.steps is not None
        entry.numbers = tuple(entry.steps.numbers) if len(entry.steps.numbers) > 1 else ()
        entry.frames = tuple(f"{entry.name}, step {number}" for number in entry.numbers)
        if images := dict(zip(entry.frames, entry.steps.images, strict=False)):
            entry.player = MemoryPlayer(
                entry.frames,
                lambda name: _frame(read_layer(reader_of(images[name]), layer)),
                self.fps,
            )
            entry.player.playing = is_playing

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

    def _wake(self) -> None:
        self.wake()

    def _take(self, entry: Entry, job: Job[Picture], *, speak: bool) -> None:
        entry.job, new, old = None, job.result, entry.image
        is_whole = old and not old.is_partial
        if new is None:
            entry.error = job.error
            if speak or self.is_played:
                self._say(job.error or "")
        elif is_whole and entry.read_for == entry.asked_for and getattr(new, "is_partial", False):
            self._say(f"{entry.label} is being written: the last whole picture stays")
        else:
            entry.take(new)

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

    @staticmethod
    def _stop(entry: Entry) -> None:
        if entry.job:
            entry.job.cancel()
        if entry.player:
            entry.player.close()
        entry.job = entry.player = None


def _identity(name: str) -> str:
    return name.lower() if is_built_in(name) else os.path.normcase(os.path.abspath(name))  # noqa: PTH100


def _identity_of(entry: Entry) -> str:
    return _identity(entry.name) if entry.is_file else f"\0{entry.name}"


def _is_frame_of(entry: Entry, path: str) -> bool:
    pattern = pattern_of(entry.name) if entry.frames else None
    is_beside = Path(_identity(path)).parent == Path(_identity(entry.name)).parent
    return bool(pattern and is_beside and pattern.digits_in(Path(path).name))


def _frame(picture: Picture) -> Image:
    if not (image := abilities_of(picture).image):
        raise FileError(f"{picture.name}: a sequence is made of images")
    return image
