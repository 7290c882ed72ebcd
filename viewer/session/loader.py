"""Has the pictures of the list read, on threads, and again when their settings change."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any

from viewer.errors import FileError
from viewer.formats import Image
from viewer.formats.inputs import expand, is_built_in, is_video
from viewer.formats.numbering import is_pattern
from viewer.formats.pixels.cropping import cropped
from viewer.live import Watcher
from viewer.parameter import Step
from viewer.session.entry import Entry
from viewer.session.jobs import Job
from viewer.session.layers import lacked_layer, read_layer, reader_of
from viewer.session.playback import MemoryPlayer, Player
from viewer.session.state import State, with_own
from viewer.settings import SETTINGS
from viewer.sources.abilities import abilities_of
from viewer.sources.opening import Picture, load
from viewer.sources.sequence_band import as_in_sequence, witnesses_among

_FILE_KEYS = [key for key, setting in SETTINGS.items() if Step.FILE in setting.invalidates]
_USUAL_FPS = 24.0


class Loader:
    def __init__(self, state: State[Entry], say: Callable[[object], None]) -> None:
        self.state = state
        self.is_played = False
        """While the list plays, a picture that cannot be read is passed over, and so is named."""
        self.wake: Callable[[], None] = lambda: None
        self._say = say
        self._selectors: set[str] = set()
        self._watcher = Watcher(self._wake)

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
        framing, witnesses = entry.framing, witnesses_among(entry.frames)
        if entry.steps:
            own = reader_of(entry.steps.images[entry.index_of(number) if entry.frames else -1])
        elif entry.player and entry.asked_for == reading:
            held = entry.player.picture_at(entry.index_of(number))
        elif not entry.frames and entry.read_for == reading:
            held = entry.image

        def from_file(layer: str) -> Picture:
            return _load(name, witnesses, reading | {"image.layer": layer})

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
                reading = settings | {"image.layer": layer}
                return _load(name, witnesses_among(entry.frames), reading, progress)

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

    @staticmethod
    def _stop(entry: Entry) -> None:
        if entry.job:
            entry.job.cancel()
        if entry.player:
            entry.player.close()
        entry.job = entry.player = None


def _load(
    name: str,
    witnesses: tuple[str, ...],
    settings: dict[str, Any],
    progress: Callable[[float], None] | None = None,
) -> Picture:
    return as_in_sequence(load(name, settings=settings, progress=progress), witnesses, settings)


def _frame(picture: Picture) -> Image:
    if not (image := abilities_of(picture).image):
        raise FileError(f"{picture.name}: a sequence is made of images")
    return image
