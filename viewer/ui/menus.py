"""Every command, once, under its menu. Keys follow tev's where it has one."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Final

from viewer import compare
from viewer.session import clipboard, commands, grid, kept, listing, pins, saving
from viewer.session.comparison import MODES
from viewer.session.session import Session
from viewer.settings.presets import preset_names
from viewer.ui import actions, compare_menu, pin_overlay
from viewer.ui.command import Command, Menu, Submenu, chooser, on_session, opens, switch
from viewer.ui.dialogs import OpenDialog, SaveSessionDialog
from viewer.ui.palette import Palette
from viewer.ui.panels import display, measure, photo
from viewer.ui.save_dialog import SaveDialog
from viewer.ui.state import Ui

_PICTURE: Final = "for the picture"
_FRAME: Final = "for the frame"
_GRID_TITLES = {
    "off": "No grid",
    "operators": "Of operators",
    "pictures": "Of pictures",
    "errors": "Of error maps",
}


def _has_picture(ui: Ui) -> bool:
    return ui.session.slot.picture is not None


def _has_several(ui: Ui) -> bool:
    return len(ui.session.state.pictures) > 1


def _has_frames(ui: Ui) -> bool:
    return ui.session.timeline.entry is not None


def _has_other_side(ui: Ui) -> bool:
    return bool(ui.session.state.reference or ui.session.state.pinned)


def _has_pins(ui: Ui) -> bool:
    return bool(ui.session.state.pins)


def _recent(ui: Ui) -> list[Command]:
    return [Command(name, "", on_session(Session.open, [name])) for name in kept.recent_inputs()]


def _earlier(ui: Ui) -> list[Command]:
    def when(path: Path) -> str:
        return time.strftime("%d %b %H:%M", time.localtime(path.stat().st_mtime))

    return [
        Command(f"{when(path)}   {words}", "", partial(actions.resume, path=path), words="resume")
        for path, words in actions.earlier_sessions(ui)
    ]


def _presets(ui: Ui) -> list[Command]:
    names = *preset_names(own=True), *preset_names()
    return [Command(name, "", partial(_apply_preset, name=name)) for name in names]


def _apply_preset(ui: Ui, name: str) -> None:
    ui.session.looks.apply_preset(name)


def _by_number(title: str, modifier: str, *, as_reference: bool) -> Submenu:
    def nth(index: int) -> Command:
        return Command(
            f"Picture {index + 1}",
            f"{modifier}{index + 1}",
            lambda ui: commands.select(ui.session, index, as_reference=as_reference),
            applies=lambda ui: index < len(ui.session.library.listed()),
        )

    return Submenu(title, [nth(index) for index in range(9)], help=(f"{modifier}1 to 9", title))


def _comparison(mode: str) -> Command:
    return Command(
        compare.ERROR_TITLES.get(mode, mode),
        "",
        on_session(commands.show_comparison, mode),
        is_on=lambda ui: ui.session.state.comparison == mode,
    )


def _grid(mode: str) -> Command:
    action = on_session(Session.show_grid, mode)
    return Command(_GRID_TITLES[mode], "", action, is_on=lambda ui: ui.session.state.grid == mode)


def _pair(
    title: str, keys: tuple[str, str], action: Callable[[Session, int], object], **options: Any
) -> Submenu:
    """The first key steps back, and the second forward."""
    steps = (
        Command(word, key, on_session(action, direction), **options)
        for word, key, direction in zip(("Previous", "Next"), keys, (-1, 1), strict=True)
    )
    modifier, plus, second = keys[1].rpartition("+")
    second = second if keys[0].startswith(modifier + plus) else keys[1]
    return Submenu(title, tuple(steps), help=(f"{keys[0]}, {second}", title))


# fmt: off
_FILE: Menu = (
    Command("Open…", "Ctrl+O", opens(OpenDialog), takes_text=True),
    Submenu("Open recent", listed=_recent),
    Submenu("Resume an earlier session", listed=_earlier),
    Command("Reload", "Ctrl+R F5", on_session(commands.reload), applies=_has_picture),
    None,
    Command("Save the picture…", "Ctrl+S", opens(SaveDialog), applies=_has_picture, waits=_FRAME,
            takes_text=True, words="export"),
    Command("Save the session…", "Ctrl+Shift+S", opens(SaveSessionDialog), waits=_FRAME,
            takes_text=True),
    Command("Screenshot", "F12", on_session(saving.screenshot), applies=_has_picture, waits=_FRAME),
    Command("Screenshot with captions", "Shift+F12", on_session(saving.screenshot, True),
            applies=_has_picture, waits=_FRAME, words="legend"),
    compare_menu.MOVIE,
    None,
    Command("Close", "Ctrl+W", on_session(commands.close), applies=lambda ui: ui.session.current),
    Command("Close all", "Ctrl+Shift+W", on_session(commands.close_all)),
    Command("Quit", "Ctrl+Q", lambda ui: ui.window.request_close()),
)
_EDIT: Menu = (
    Command("Undo", "Ctrl+Z", lambda ui: ui.session.history.undo(), repeats=True,
            applies=lambda ui: ui.session.history.done),
    Command("Redo", "Ctrl+Shift+Z Ctrl+Y", lambda ui: ui.session.history.redo(), repeats=True,
            applies=lambda ui: ui.session.history.undone),
    None,
    Command("Copy the picture", "Ctrl+Shift+C", on_session(clipboard.copy_picture),
            applies=_has_picture, waits=_FRAME),
    Command("Copy the command line", "Ctrl+C", actions.copy_command_line, waits=_FRAME),
    Command("Paste a picture or files", "Ctrl+V", on_session(clipboard.paste)),
    None,
    Command("Search commands and settings…", "Ctrl+P", opens(lambda ui: Palette(ui, MENUS)),
            takes_text=True),
)
_LOOK: Menu = (
    Command("Brighter", "E", on_session(commands.nudge, "tone.exposure", 1, 0.5), repeats=True,
            words="exposure up"),
    Command("Darker", "Shift+E", on_session(commands.nudge, "tone.exposure", -1, 0.5), repeats=True,
            words="exposure down"),
    Command("Neutral, with nothing automatic", "N", lambda ui: ui.session.looks.toggle_neutral(),
            is_on=lambda ui: ui.session.settings["tone.operator"] == "linear"),
    switch("Lock the curve", "K", "adaptation.lock", waits=_FRAME),
    chooser("Operator", "T", "tone.operator"),
    chooser("Local method", "L", "tone.local"),
    None,
    Command("Sharper filter", "B", on_session(commands.soften, -1), repeats=True),
    Command("Softer filter", "Shift+B", on_session(commands.soften, 1), repeats=True),
    chooser("Negativity mode", "M", "negativity.mode"),
    chooser("Sample pattern", "P", "sampling.pattern"),
    Submenu("Any setting, by keys", (
        Command("Choose the previous", "[", partial(actions.choose_setting, direction=-1)),
        Command("Choose the next", "]", partial(actions.choose_setting, direction=1)),
        Command("Lower it", ",", lambda ui: commands.nudge(ui.session, ui.keyed_setting, -1)),
        Command("Raise it", ".", lambda ui: commands.nudge(ui.session, ui.keyed_setting, 1)),
    ), help=("[  ]  ,  .", "Choose any setting; lower, raise it")),
    None,
    Submenu("Preset", listed=_presets),
    Command("Start with this look", "", lambda ui: ui.session.looks.save_as_default(),
            words="default preset"),
    Command("Reset the look and the view", "R", on_session(commands.reset)),
)
_VIEW: Menu = (
    Command("Fit, or the home view", "F Ctrl+9", on_session(commands.fit), waits=_PICTURE),
    Command("1:1", "0 Ctrl+0", on_session(commands.one_to_one), waits=_PICTURE, words="zoom"),
    Command("Zoom in", "+ =", on_session(commands.zoom, 1), waits=_PICTURE),
    Command("Zoom out", "-", on_session(commands.zoom, -1), waits=_PICTURE),
    None,
    chooser("Channel", "C", "view.channel"),
    chooser("False colour and other views", "V", "view.show", commands.step_view),
    _pair("Layer", ("Ctrl+Left", "Ctrl+Right"), commands.step_layer, waits=_PICTURE),
    Command("Search the layers", "Ctrl+L", actions.find_layer, takes_text=True),
    switch("Mark NaN, Inf, negative, clipped", "H", "view.highlight"),
    switch("Mark colours outside the gamut", "", "view.outside_gamut", words="P3 sRGB warning"),
    switch("Mark the softened filter", "O", "view.softening"),
    Command("Drop the region, close the help", "Escape", actions.escape),
    None,
    Command("HDR, or the standard picture", "Shift+H", display.flip_range,
            is_on=lambda ui: ui.session.pipeline.readout.output.is_hdr, words="SDR range monitor"),
    Command("Menu, browser and panel", "Ctrl+B", actions.toggle_panels,
            is_on=lambda ui: ui.places.panel, words="hide show"),
    Command("Browser", "Ctrl+Shift+B", actions.toggle_browser, is_on=lambda ui: ui.places.browser,
            words="thumbnails list"),
    Command("Full screen", "F11", lambda ui: ui.window.toggle_full_screen(),
            is_on=lambda ui: ui.window.is_full_screen),
)
_PICTURES: Menu = (
    Command("Previous picture", "Up", on_session(Session.step, -1), repeats=True),
    Command("Next picture", "Down", on_session(Session.step, 1), repeats=True),
    Submenu("Go to", (
        Command("The page before", "PageUp", partial(actions.turn_page, direction=-1),
                repeats=True),
        Command("The next page", "PageDown", partial(actions.turn_page, direction=1),
                repeats=True),
        Command("The first picture", "Home", on_session(commands.select, 0)),
        Command("The last picture", "End", on_session(commands.select, -1)),
    )),
    _by_number("Select", "", as_reference=False),
    Command("Search the pictures", "Ctrl+F", actions.find_picture, takes_text=True),
    None,
    Command("Mark this picture", "U", on_session(listing.mark_selected),
            is_on=lambda ui: ui.session.current and ui.session.current.is_marked),
    Command("Mark all, or none", "Ctrl+A", on_session(listing.mark_all)),
    Command("Invert the marks", "", on_session(listing.invert_marks)),
    Command("Close the marked", "", lambda ui: ui.session.close_entries(listing.marked(ui.session)),
            applies=on_session(listing.marked)),
    Command("Close all but the marked", "", on_session(listing.close_unmarked),
            applies=on_session(listing.marked), words="keep rest"),
    Command("Merge the marked exposures", "Ctrl+M", on_session(commands.merge),
            applies=_has_several, words="bracket"),
    None,
    Submenu("Sort", (
        *(Command(f"By {order}", "", on_session(listing.sort, order)) for order in listing.ORDERS),
        Command("Reverse", "", on_session(listing.sort, None)),
    )),
    Command("Move up the list", "Ctrl+Up", on_session(listing.move_selected, -1), repeats=True),
    Command("Move down the list", "Ctrl+Down", on_session(listing.move_selected, 1), repeats=True),
    Command("Join numbered files into sequences", "", on_session(listing.join_frames),
            applies=_has_several),
)
_COMPARE: Menu = (
    Command("Make this picture the reference", "",
            lambda ui: ui.session.choose_reference(ui.session.current), applies=_has_several,
            is_on=lambda ui: ui.session.state.reference in {ui.session.current} - {None}),
    _by_number("Choose the reference", "Shift+", as_reference=True),
    Command("Drop the reference", "", on_session(Session.choose_reference, None),
            applies=_has_other_side),
    None,
    Command("Switch to the reference and back", "X", on_session(commands.switch_sides),
            applies=_has_other_side),
    replace(_pair("Wipe and error views", ("Shift+Left", "Shift+Right"), commands.step_comparison),
            listed=lambda _: [_comparison(mode) for mode in MODES]),
    Command("Wipe against these settings", "Shift+X", on_session(Session.pin_settings),
            is_on=lambda ui: ui.session.state.pinned, words="pin before after"),
    replace(_pair("Grid", ("Shift+G", "G"), commands.step_grid),
            listed=lambda _: [_grid(mode) for mode in grid.MODES]),
    compare_menu.HEAT_MAP,
    None,
    *(compare_menu.WORST, compare_menu.NAN, compare_menu.BRIGHTEST),
    None,
    *(compare_menu.DRAW_BOXES, compare_menu.CLEAR_BOXES, compare_menu.FIGURE, compare_menu.REPORT),
)
_MEASURE: Menu = (
    Command("Pin a point", "Y", pin_overlay.pin_pointer, applies=_has_picture, waits=_PICTURE,
            words="luminance"),
    Command("Pin a region", "Shift+Y", partial(pin_overlay.begin, kind="region"),
            applies=_has_picture, words="luminance uniformity calibrate"),
    Command("Pin a line", "", partial(pin_overlay.begin, kind="line"), applies=_has_picture,
            words="luminance profile"),
    Command("Export the pins as CSV…", "", opens(measure.ExportDialog), applies=_has_pins,
            takes_text=True),
    Command("Remove all pins", "", on_session(pins.remove_all), applies=_has_pins),
    None,
    Command("False colour", "", on_session(measure.toggle_false_colour),
            is_on=lambda ui: ui.session.settings["view.show"] == "false_colour"),
    Command("Contours", "", on_session(measure.toggle_contours),
            is_on=lambda ui: ui.session.settings["view.contours"]),
    switch("Glare, and the light at the eye", "", "view.glare", words="DGP illuminance lux"),
    switch("Look around in a fisheye or panorama", "", "image.panorama"),
    Command("As a person would see it", "", partial(_apply_preset, name="eye"), words="eye veil"),
)
_PLAY: Menu = (
    Command("Play, pause", "Space", on_session(Session.toggle_playing), waits=_PICTURE),
    Command("Previous frame, or layer", "Left", on_session(commands.step_sideways, -1),
            repeats=True, waits=_PICTURE),
    Command("Next frame, or layer", "Right", on_session(commands.step_sideways, 1),
            repeats=True, waits=_PICTURE),
    Command("Loop", "", lambda ui: setattr(ui.session.state, "loops", not ui.session.state.loops),
            is_on=lambda ui: ui.session.state.loops),
    None,
    Command("In point here", "I", lambda ui: ui.session.timeline.set_in(), applies=_has_frames),
    Command("Out point here", "Shift+I", lambda ui: ui.session.timeline.set_out(),
            applies=_has_frames),
    Command("Clear the in and out points", "", lambda ui: ui.session.timeline.clear_range(),
            applies=_has_frames),
    None,
    Command("Marker with a note", "J", actions.add_marker, applies=_has_frames, takes_text=True),
    Command("Remove the marker", "Shift+J", actions.remove_marker,
            applies=lambda ui: ui.session.timeline.number in ui.session.state.markers),
    Command("Copy the notes as text", "", actions.copy_notes,
            applies=lambda ui: ui.session.timeline.markers, words="export markers"),
    _pair("Go to a marker", ("Shift+Up", "Shift+Down"),
          lambda session, direction: session.timeline.go_to_marker(direction)),
)
_HELP: Menu = (
    Command("Keys and pointer", "? F1", lambda ui: setattr(ui, "help_shown", not ui.help_shown)),
)
MENUS: dict[str, Menu] = {
    "File": _FILE,
    "Edit": _EDIT,
    "Look": _LOOK,
    "Photo": photo.MENU,
    "View": _VIEW,
    "Pictures": _PICTURES,
    "Compare": _COMPARE,
    "Measure": _MEASURE,
    "Play": _PLAY,
    "Help": _HELP,
}
POINTER_HELP = (
    ("Drag", "Pan, or orbit"),
    ("Wheel", "Zoom at the cursor, or dolly"),
    ("Right drag", "Look around"),
    ("W A S D, Q Z", "Fly; up, down"),
    ("Shift+drag", "Statistics of a region"),
    ("Ctrl+drag", "Meter a region"),
    ("Right-click a picture", "Make it the reference"),
    ("Ctrl+click a picture", "Mark it; with Shift, a run"),
    ("Right-click a slider", "Reset it"),
    ("Ctrl+click a slider", "Type its value"),
)
# fmt: on
