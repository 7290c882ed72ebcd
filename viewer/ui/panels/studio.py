"""The view of an OpenColorIO config."""

import os

from imgui_bundle import imgui

from viewer.tone.ocio import view_transform
from viewer.ui import widgets
from viewer.ui.state import Ui


def draw(ui: Ui) -> None:
    session = ui.session
    is_on = session.settings.in_use("ocio.view")
    if imgui.checkbox("Show the studio's view", is_on)[0]:
        session.looks.set("tone.operator", "auto" if is_on else "ocio")
    config = session.settings["ocio.config"] or os.environ.get("OCIO")
    widgets.fact(ui, "Config", config or "OpenColorIO's own, for ACES")
    if is_on:
        session.attempt(_draw_view, ui)


def _draw_view(ui: Ui) -> None:
    session, transform = ui.session, view_transform(ui.session.settings)
    widgets.label(ui, "Display")
    if display := widgets.choice(ui, "display", transform.display, transform.displays):
        session.looks.set_all({"ocio.display": display, "ocio.view": ""})
    widgets.label(ui, "View")
    if view := widgets.choice(ui, "view", transform.view, transform.views):
        session.looks.set("ocio.view", view)
    _draw_optional(ui, "Look", "ocio.look", "The view's own", transform.looks)
    _draw_optional(ui, "Input", "ocio.input", "Linear Rec.709", transform.input_spaces)
    widgets.group(ui, "ocio", without=("ocio.display", "ocio.view", "ocio.look", "ocio.input"))


def _draw_optional(ui: Ui, name: str, key: str, if_empty: str, options: tuple[str, ...]) -> None:
    widgets.label(ui, name)
    value = ui.session.settings[key] or if_empty
    if picked := widgets.choice(ui, name.lower(), value, (if_empty, *options)):
        ui.session.looks.set(key, "" if picked == if_empty else picked)
    widgets.tooltip(ui, ui.session.settings.definition(key).help)
