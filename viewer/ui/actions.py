"""What commands do to the window itself. What they do to the session is in `viewer.session`."""

from pathlib import Path

from viewer.errors import ScanoutError
from viewer.session import commands, kept, listing, saving
from viewer.session.labels import distinct_labels
from viewer.session.state import Listed, State
from viewer.ui.state import Ui

_MOST_NAMED = 2


def toggle_panels(ui: Ui) -> None:
    shown = ui.layout.shows_panels
    ui.layout.shows_panels = not (ui.places.panel if shown is None else shown)


def toggle_browser(ui: Ui) -> None:
    ui.layout.shows_browser = not ui.places.browser
    ui.layout.shows_panels = ui.layout.shows_panels or None


def open_tab(ui: Ui, title: str) -> None:
    ui.tab = title
    if not ui.places.panel:
        ui.layout.shows_panels = True


def find_picture(ui: Ui) -> None:
    if not ui.places.browser:
        toggle_browser(ui)
    ui.box_to_focus = "pictures"


def find_layer(ui: Ui) -> None:
    open_tab(ui, ui.tab)
    ui.box_to_focus = "layers"


def turn_page(ui: Ui, direction: int) -> None:
    """The selection comes along, to the start of the new page."""
    page, count = ui.page, len(ui.session.library.listed())
    if not ui.places.browser:
        listing.turn_page(ui.session, direction * len(page))
        return
    start = page.start + (ui.page_turns + direction) * len(page)
    commands.select(ui.session, max(min(start, count - 1), 0))
    ui.page_turns += direction


def copy_notes(ui: Ui) -> None:
    timeline, notes = ui.session.timeline, ui.session.state.markers
    lines = [f"{number}\t{notes[number]}" for number in timeline.markers]
    ui.window.copy("\n".join([timeline.entry.label if timeline.entry else "", *lines]))
    ui.session.say("Copied the notes", "copied")


def add_marker(ui: Ui) -> None:
    """The keyboard goes to its note."""
    if (number := ui.session.timeline.number) is None:
        raise ScanoutError("markers are for the frames of a sequence or a video")
    if ui.session.is_playing:
        ui.session.toggle_playing()
    ui.session.state.markers.setdefault(number, "")
    ui.box_to_focus = "note"


def remove_marker(ui: Ui) -> None:
    if (number := ui.session.timeline.number) is not None:
        ui.session.state.markers.pop(number, None)


def choose_setting(ui: Ui, direction: int) -> None:
    ui.keyed_setting = commands.next_setting(ui.session, ui.keyed_setting, direction)


def escape(ui: Ui) -> None:
    ui.help_shown = ui.offers_start = ui.draws_insets = False
    ui.session.comparison.found = None
    ui.take_region = ui.take_point = ui.pinning = ui.session.state.region = None
    ui.session.messages.withdraw("region")


def copy_command_line(ui: Ui) -> None:
    ui.window.copy(saving.command_line(ui.session))
    entry = ui.session.active
    advice = f". {entry.label} has no file: name one there" if entry and not entry.is_file else ""
    ui.session.say(f"Copied the command line{advice}", "copied")


def earlier_sessions(ui: Ui) -> list[tuple[Path, str]]:
    """Those of other windows, the latest first, each with a few words on it."""
    return [
        (path, _described(state)) for path, state in kept.kept_sessions() if path != ui.kept_file()
    ]


def resume(ui: Ui, path: Path) -> None:
    ui.session.open_session(str(path), is_named=False)


def _described(state: State[Listed]) -> str:
    pictures = sorted(state.pictures, key=lambda each: each is not state.selected)
    paths = [each.name for each in pictures[:_MOST_NAMED]]
    names = ", ".join(map(distinct_labels(paths).__getitem__, paths))
    return names + f" and {len(pictures) - _MOST_NAMED} more" * (len(pictures) > _MOST_NAMED)
