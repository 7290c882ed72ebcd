"""The display in the loop, live in the window."""

from typing import TYPE_CHECKING

from imgui_bundle import imgui

from viewer.errors import ScanoutError
from viewer.formats import image_from_array
from viewer.session import commands
from viewer.settings import Settings
from viewer.ui import theme, widgets
from viewer.ui.state import CalibrationRun, Ui

if TYPE_CHECKING:
    from viewer.calibration.live import LiveCalibration

_CAPTURES = ("camera", "lcd", "crt")
_chosen = {"capture": "camera", "emulate": "nothing"}


def start(ui: Ui, live: "LiveCalibration", *, closes_window: bool = False) -> None:
    ui.session.choose_reference(None)
    ui.calibration = CalibrationRun(live, dict(ui.session.settings), closes_window)


def step(ui: Ui) -> bool:
    """After each frame. Returns whether a calibration is under way."""
    session, run = ui.session, ui.calibration
    if run is None:
        return False
    live = run.live
    if session.override is not None and session.slot.picture is session.override:
        commands.fit(session)
        live.step(session.pipeline.read)
    session.say(live.error or live.status, "calibration")
    if live.finished:
        _finish(ui, run)
        return True
    session.looks.set_all(Settings(live.settings))
    session.history.accept()
    if (pattern := live.pattern(session.pipeline.size)) is not run.pattern:
        run.pattern, session.override = pattern, image_from_array(pattern)
    return True


def stop(ui: Ui) -> None:
    if run := ui.calibration:
        ui.calibration = ui.session.override = None
        ui.session.settings.update(run.settings_before)
        ui.session.history.accept()
        if not run.closes_window:
            run.live.close()


def _finish(ui: Ui, run: CalibrationRun) -> None:
    from viewer.calibration.captures import SimulatedCapture

    session, live = ui.session, run.live
    stop(ui)
    if run.closes_window:
        ui.window.request_close()
    elif live.reached:
        name = live.calibration.capture.name
        # A simulation says nothing about this monitor, whose profile it must not replace.
        if not isinstance(live.calibration.capture, SimulatedCapture):
            name = ui.window.monitor_name
            session.state.profile |= live.profile_settings
        session.looks.set_all(live.profile_settings)
        session.attempt(lambda: session.say(f"Saved {live.save(name)}"))
    elif not live.error:
        session.say(ScanoutError(live.status), "calibration")


def draw(ui: Ui) -> None:
    widgets.fact(ui, "Monitor", ui.window.monitor_name)
    if run := ui.calibration:
        for trial in run.live.history[-4:]:
            widgets.coloured(str(trial), theme.TEXT, wrapped=True)
        if imgui.button("Stop", (-imgui.FLT_MIN, 0)):
            ui.window.request_close() if run.closes_window else stop(ui)
        return
    widgets.fact(ui, "Profile", "in use" if ui.session.state.profile else "none")
    for name, options in (("capture", _CAPTURES), ("emulate", ("nothing", *_CAPTURES[1:]))):
        widgets.label(ui, name.capitalize())
        _chosen[name] = widgets.choice(ui, name, _chosen[name], options) or _chosen[name]
    if imgui.button("Calibrate", (-imgui.FLT_MIN, 0)):
        ui.session.attempt(_start_chosen, ui)
    widgets.tooltip(ui, "Aim a camera at the window. lcd and crt are simulated displays.")


def _start_chosen(ui: Ui) -> None:
    from viewer.calibration.live import LiveCalibration

    emulate = None if _chosen["emulate"] == "nothing" else _chosen["emulate"]
    start(ui, LiveCalibration(_chosen["capture"], emulate=emulate))
