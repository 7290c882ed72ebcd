"""What a command is. Its key, its line in a menu, the search and the help all derive from this."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY
from typing import Any, Literal

from viewer.records import record
from viewer.session import commands
from viewer.session.session import Session
from viewer.settings import SETTINGS
from viewer.ui.state import Ui


@record
class Command:
    title: str
    keys: str
    """With spaces between those that do the same. The first is the one that is shown."""
    action: Callable[[Ui], object]
    _: KW_ONLY
    applies: Callable[[Ui], object] = lambda _: True
    """If not, it is greyed in its menu."""
    is_on: Callable[[Ui], object] | None = None
    repeats: bool = False
    """Whether it acts again while its key is held."""
    waits: Literal["", "for the picture", "for the frame"] = ""
    """After a change of picture it is meant for the new one; and what came before must be drawn."""
    takes_text: bool = False
    """The letters that follow its key are text, so it cannot wait behind another."""
    words: str = ""
    """More by which the search finds it."""

    @property
    def key(self) -> str:
        return self.keys.partition(" ")[0]

    def run(self, ui: Ui) -> None:
        """As one step of undo. Its error is shown."""
        session = ui.session
        if self.waits == "for the frame":
            session.update(session.size, 0.0)
        session.attempt(self.action, ui)
        session.history.note()


@record
class Submenu:
    title: str
    keyed: Sequence[Command] = ()
    """Those that are always there. Only they can have keys."""
    listed: Callable[[Ui], Sequence[Command]] = lambda _: ()
    """Those that depend on the session."""
    help: tuple[str, str] | None = None
    """Keys and words, for one line of the help in place of a line for each command."""


Menu = Sequence[Command | Submenu | None]
"""None is a line between groups."""


def keyed_in(menu: Menu) -> Iterator[Command]:
    for item in filter(None, menu):
        yield from item.keyed if isinstance(item, Submenu) else [item]


def on_session(action: Callable[..., object], *arguments: object) -> Callable[[Ui], object]:
    return lambda ui: action(ui.session, *arguments)


def opens(dialog: Callable[[Ui], Callable[[Ui], bool]]) -> Callable[[Ui], None]:
    return lambda ui: setattr(ui, "dialog", dialog(ui))


def switch(title: str, keys: str, key: str, **options: Any) -> Command:
    """Turns a setting on and off."""
    action = on_session(commands.nudge, key, 1)
    return Command(title, keys, action, is_on=lambda ui: ui.session.settings[key], **options)


def chooser(
    title: str, letter: str, key: str, step: Callable[[Session, int], None] | None = None
) -> Submenu:
    """A setting's choices, and a key that steps through them."""

    def choose(session: Session, choice: str) -> None:
        session.looks.set(key, choice)
        commands.announce(session, key)

    def option(choice: str) -> Command:
        return Command(
            choice.replace("_", " "),
            "",
            on_session(choose, choice),
            is_on=lambda ui: ui.session.settings[key] == choice,
            words=SETTINGS[key].lines.get(choice, ""),
        )

    step = step or (lambda session, direction: commands.nudge(session, key, direction))
    steps = (
        Command("Next", letter, on_session(step, 1)),
        Command("Previous", f"Shift+{letter}", on_session(step, -1)),
    )
    options = [option(choice) for choice in SETTINGS[key].choices]
    return Submenu(title, steps, lambda _: options, (f"{letter}  Shift+{letter}", title))
