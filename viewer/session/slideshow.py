"""Plays the list of pictures, as if a folder were a sequence."""

from viewer.formats.inputs import is_picture
from viewer.session.entry import Entry
from viewer.session.library import Library

_READ_AHEAD = 3


class Slideshow:
    def __init__(self, library: Library) -> None:
        self.playing = False
        self._library, self._due_frames = library, 0.0

    def stills(self) -> list[Entry]:
        return [
            entry
            for entry in self._library.listed()
            if not (entry.frames or entry.error) and (is_picture(entry.name) or not entry.is_file)
        ]

    def advance(self, shown: Entry, dt_s: float) -> Entry:
        """The picture to show now. It waits for one that has not been read, and skips none."""
        stills = self.stills()
        if shown not in stills or len(stills) < 2:
            self.playing = False
            return shown
        index = stills.index(shown)
        ahead = [stills[(index + step + 1) % len(stills)] for step in range(_READ_AHEAD)]
        for entry in ahead:
            self._library.request(entry)
        self._due_frames += dt_s * self._library.fps
        if self._due_frames < 1 or not self._library.is_fresh(ahead[0]):
            self._due_frames = min(self._due_frames, 1)
            return shown
        self._due_frames = min(self._due_frames - 1, 1)
        return ahead[0]
