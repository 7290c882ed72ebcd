"""Acts on the keys of the commands."""

import time
from collections import deque

from viewer.ui.command import Command, keyed_in
from viewer.ui.events import KeyPress
from viewer.ui.menus import MENUS
from viewer.ui.state import Ui

COMMANDS = [command for menu in MENUS.values() for command in keyed_in(menu)]
_BY_KEY = {key: command for command in COMMANDS for key in command.keys.split()}
_ALWAYS = ("Ctrl+Q", "F12")
"""They act even while text is typed."""
_PATIENCE_S = 2.0


class Keyboard:
    """Acts on keys in order. Those that follow a change of picture are meant for the new one."""

    def __init__(self, ui: Ui) -> None:
        self._ui = ui
        self._waiting: deque[tuple[Command, float]] = deque()

    def take(self, presses: list[KeyPress], *, typing: bool) -> bool:
        """Returns whether there were any to act on, now or later."""
        session, now_s = self._ui.session, time.monotonic()
        for key in presses:
            command = _BY_KEY.get(key.name) if key.name in _ALWAYS or not typing else None
            if command and (not key.repeated or (command.repeats and not self._waiting)):
                self._waiting.append((command, now_s + _PATIENCE_S))
        had_any = bool(self._waiting)
        is_urgent = any(command.takes_text for command, _ in self._waiting)
        while self._waiting:
            command, until_s = self._waiting[0]
            if command.waits and now_s < until_s and not is_urgent and session.is_changing:
                break
            self._waiting.popleft()
            command.run(self._ui)
        return had_any
