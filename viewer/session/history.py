"""Undo and redo. Changes of settings, marks and order are noticed here, whatever made them."""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

from viewer.errors import ScanoutError
from viewer.records import record
from viewer.session.entry import Entry
from viewer.session.state import State, own_part
from viewer.settings import SETTINGS

_MOST_STEPS = 200
_LOOK_KEYS = [key for key, setting in SETTINGS.items() if setting.scope == "look"]
_Values = dict[tuple[Entry | None, str], Any]
"""By picture and key. The look's have no picture."""


@record
class Change:
    title: str
    undo: Callable[[], object]
    redo: Callable[[], object]


class History:
    def __init__(self, state: State[Entry], say: Callable[[object, str], None]) -> None:
        self.done, self.undone = deque[Change](maxlen=_MOST_STEPS), list[Change]()
        self._state, self._say = state, say
        self._look: dict[str, Any] = {}
        self._own: dict[Entry, dict[str, Any]] = {}
        self._listed: list[tuple[Entry, bool]] = []
        self.accept()

    def note(self) -> None:
        """Make one step of whatever settings have changed since the last call."""
        look, before, after = self._state.look, _Values(), _Values()
        for key, value in self._look.items():
            if look[key] != value:
                before[None, key], after[None, key] = value, look[key]
        for entry in self._state.pictures:
            if (own := self._own.get(entry)) is not None and own != entry.settings:
                for key in own.keys() | entry.settings.keys():
                    old, new = (v.get(key, SETTINGS[key].default) for v in (own, entry.settings))
                    if old != new:
                        before[entry, key], after[entry, key] = old, new
        if after:
            self.add(Change(_title(after), partial(self._set, before), partial(self._set, after)))
        if self._note_list() or after:
            self.accept()

    def _note_list(self) -> bool:
        """Returns whether it has changed. Opening a picture is no step, and closing is its own."""
        before, now = self._listed, [(entry, entry.is_marked) for entry in self._state.pictures]
        if before == now:
            return False
        old, new = dict(before), dict(now)
        moves = [entry for entry in old if entry in new] != [e for e in new if e in old]
        if moves or any(old.get(entry, is_marked) != is_marked for entry, is_marked in now):
            title = "the order of the list" if moves else "marking"
            self.add(Change(title, partial(self._arrange, old), partial(self._arrange, new)))
        return True

    def _arrange(self, marks: dict[Entry, bool]) -> None:
        """In their order. Any others go to the end."""
        places = {entry: place for place, entry in enumerate(marks)}
        self._state.pictures.sort(key=lambda entry: places.get(entry, len(places)))
        for entry in self._state.pictures:
            entry.is_marked = marks.get(entry, entry.is_marked)

    def accept(self, *keys: str) -> None:
        """Take these settings, or all, as they are: they were not changed by the user."""
        state = self._state
        if not keys:
            self._look = {key: state.look[key] for key in _LOOK_KEYS}
            self._own = {entry: dict(entry.settings) for entry in state.pictures}
            self._listed = [(entry, entry.is_marked) for entry in state.pictures]
        for key in keys:
            if key in self._look:
                self._look[key] = state.look[key]
            elif state.selected in self._own:
                own = self._own[state.selected] | {key: state.look[key]}
                self._own[state.selected] = own_part(own)

    def add(self, change: Change) -> None:
        self.done.append(change)
        self.undone.clear()

    def undo(self) -> None:
        self.note()
        if not self.done:
            raise ScanoutError("there is nothing to undo")
        self.undone.append(change := self.done.pop())
        change.undo()
        self.accept()
        self._say(f"Undone: {change.title}", "undo")

    def redo(self) -> None:
        self.note()
        if not self.undone:
            raise ScanoutError("there is nothing to redo")
        self.done.append(change := self.undone.pop())
        change.redo()
        self.accept()
        self._say(f"Redone: {change.title}", "undo")

    def clear(self) -> None:
        self.done.clear()
        self.undone.clear()
        self.accept()

    def _set(self, values: _Values) -> None:
        for (entry, key), value in values.items():
            if entry in (None, self._state.selected):
                self._state.look[key] = value
            elif entry:
                entry.settings = own_part(entry.settings | {key: value})


def _title(values: _Values) -> str:
    ((entry, key), value), *others = values.items()
    if others:
        keys = {key for _, key in values}
        return f"{len(keys)} settings" if len(keys) > 1 else f"{key} of {len(values)} pictures"
    return f"{key} = {SETTINGS[key].format(value)}" + (f" of {entry.label}" if entry else "")
