"""The commands that find where pictures differ, and hand a comparison on."""

from functools import partial

from viewer.session import commands, places
from viewer.ui.command import Command, on_session
from viewer.ui.state import Ui


def _has_reference(ui: Ui) -> bool:
    return ui.session.state.reference is not None


def _has_image(ui: Ui) -> bool:
    return ui.session.pipeline.view is not None


def _export(ui: Ui, kind: str) -> None:
    from viewer.ui.export_dialogs import DIALOGS  # The window starts without what writes them.

    ui.dialog = DIALOGS[kind](ui)


def _toggle_drawing(ui: Ui) -> None:
    ui.draws_insets = not ui.draws_insets
    if ui.draws_insets:
        ui.session.say("Drag to draw a box, click one to remove it. Escape ends this", "region")


# fmt: off
HEAT_MAP = Command("Errors as a heat map", "", on_session(commands.show_heat_map),
                   applies=_has_reference, is_on=on_session(commands.shows_heat_map))
WORST = Command("Go to the next worst region", "F2", on_session(places.next_worst_region),
                applies=_has_reference, waits="for the frame", words="differ most")
NAN = Command("Go to the next NaN or Inf", "F3", on_session(places.next_nan), applies=_has_image,
              waits="for the frame")
BRIGHTEST = Command("Go to the brightest pixel", "F4", on_session(places.brightest_pixel),
                    applies=_has_image, waits="for the frame", words="firefly")
DRAW_BOXES = Command("Draw boxes for a figure", "F6", _toggle_drawing, applies=_has_image,
                     is_on=lambda ui: ui.draws_insets, words="insets")
CLEAR_BOXES = Command("Clear the boxes", "Shift+F6", lambda ui: ui.session.state.insets.clear(),
                      applies=lambda ui: ui.session.state.insets, words="insets")
FIGURE = Command("Save a figure…", "Ctrl+E", partial(_export, kind="figure"),
                 applies=_has_reference, takes_text=True, words="export pdf paper insets")
REPORT = Command("Save a page or a table…", "Ctrl+Shift+E", partial(_export, kind="report"),
                 applies=_has_reference, takes_text=True, words="export html csv report")
MOVIE = Command("Save a movie…", "", partial(_export, kind="movie"),
                applies=lambda ui: ui.session.timeline.entry, words="export video mp4 burn-in")
# fmt: on
