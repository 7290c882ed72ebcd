"""The display's settings and calibration, and presets."""

from imgui_bundle import imgui

from viewer.diagnostics.monitor import CHART, monitor_facts
from viewer.session import commands, one_window, saving
from viewer.settings.presets import preset_names, save_preset
from viewer.ui import widgets
from viewer.ui.actions import copy_command_line
from viewer.ui.panels import calibration
from viewer.ui.state import Ui

_typed_name = [""]


def draw(ui: Ui) -> None:
    imgui.separator_text("The monitor")
    for name, value in monitor_facts(ui.window.monitor).items():
        widgets.fact(ui, name.capitalize(), value)
    if imgui.button("Check the monitor by eye", (-imgui.FLT_MIN, 0)):
        ui.session.attempt(ui.session.open, [CHART])
    imgui.separator_text("What it is sent")
    # The dialog that saves an HDR file has the peak too.
    idle = () if ui.window.monitor.is_hdr else ("display.range", "display.peak_nits")
    widgets.group(ui, "display", without=idle)
    imgui.separator_text("Calibration")
    calibration.draw(ui)


def flip_range(ui: Ui) -> None:
    """Between the HDR picture and the standard one."""
    if not ui.window.monitor.is_hdr:
        ui.session.say(f"This window has no HDR: {ui.window.monitor.why_standard}", "range")
        return
    is_standard = ui.session.settings["display.range"] == "sdr"
    ui.session.looks.set("display.range", "auto" if is_standard else "sdr")


def draw_presets(ui: Ui) -> None:
    session = ui.session
    widgets.label(ui, "Load")
    if name := widgets.choice(ui, "load", "", [*preset_names(own=True), *preset_names()]):
        session.attempt(session.looks.apply_preset, name)
    imgui.set_next_item_width(-ui.px(62))
    flags = imgui.InputTextFlags_.enter_returns_true
    entered, _typed_name[0] = imgui.input_text_with_hint("##name", "Name", _typed_name[0], flags)
    imgui.same_line()
    if imgui.button("Save", (-imgui.FLT_MIN, 0)) or entered:
        session.attempt(
            lambda: session.say(
                f"Saved {save_preset(_typed_name[0], saving.look(session))}", "saved"
            )
        )
    if imgui.button("Copy the command line", (-imgui.FLT_MIN, 0)):
        copy_command_line(ui)
    if imgui.button("Reset", (-imgui.FLT_MIN, 0)):
        commands.reset(session)
    if imgui.button("Start with this look", (-imgui.FLT_MIN, 0)):
        session.attempt(session.looks.save_as_default)
    widgets.tooltip(ui, "Saves it as your preset `default`. `render` does not use it.")
    _draw_one_window(ui)


def _draw_one_window(ui: Ui) -> None:
    if ui.one_window is None:
        ui.one_window = False
        ui.session.attempt(lambda: setattr(ui, "one_window", one_window.is_the_default()))
    changed, wanted = imgui.checkbox("Open files in the running window", ui.one_window)
    widgets.tooltip(ui, "For later commands, as with --no-new. -n still opens a new one.")
    if changed and ui.session.attempt(one_window.make_the_default, wanted):
        ui.one_window = wanted
