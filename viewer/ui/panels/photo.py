"""The controls that finish a photograph, and their commands."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from imgui_bundle import imgui

from viewer.formats.cube import read_lut
from viewer.formats.pixels.cropping import WHOLE
from viewer.session import photo
from viewer.settings import SETTINGS
from viewer.tone.balance import DISPLAY_KELVIN
from viewer.ui import widgets
from viewer.ui.command import Command, Menu, on_session, opens
from viewer.ui.crop_tool import SHAPES, Cropping
from viewer.ui.dialogs import FileDialog
from viewer.ui.panels.picture import draw_sharing
from viewer.ui.state import Ui


def has_picture(ui: Ui) -> bool:
    return ui.session.slot.picture is not None


def is_flat(ui: Ui) -> bool:
    return has_picture(ui) and ui.session.pipeline.view is not None


def is_called_for(ui: Ui) -> bool:
    """By what a camera made."""
    image = ui.session.slot.can.image
    return bool(image and (image.notes.shot or image.file_format == "camera raw"))


def pick_grey(ui: Ui) -> None:
    ui.take_region = None
    ui.take_point = lambda pane, point: photo.take_grey(
        ui.session, pane.slot.pipeline, pane.in_frame(point)
    )
    ui.session.say("Click on something grey or white", "region")


def start_crop(ui: Ui) -> None:
    ui.take_point, ui.take_region = None, Cropping(ui)
    ui.session.say("Drag over the part to keep", "region")


class LutDialog(FileDialog):
    title = "Use the LUT"

    def __init__(self, ui: Ui) -> None:
        last = Path(ui.session.settings["colour.lut"] or "any").absolute()
        super().__init__(f"{last.parent}{os.sep}")

    def accept(self, ui: Ui, path: str) -> None:
        read_lut(path)
        ui.session.looks.set("colour.lut", path)


def draw(ui: Ui) -> None:
    session, settings = ui.session, ui.session.settings
    _draw_temperature(ui)
    widgets.setting(ui, "colour.tint")
    _buttons(ui, "", ("Pick a grey", pick_grey, bool(ui.take_point)))
    for key in photo.TONE_KEYS:
        widgets.setting(ui, key)
    if is_flat(ui):
        is_cropping = isinstance(ui.take_region, Cropping)
        _buttons(
            ui,
            "Crop",
            ("Draw", start_crop, is_cropping),
            ("Whole", on_session(photo.uncrop), False),
        )
        widgets.label(ui, "Shape")
        ui.crop_shape = widgets.choice(ui, "shape", ui.crop_shape, list(SHAPES)) or ui.crop_shape
        _buttons(
            ui,
            "Turn",
            ("Left", on_session(photo.turn, -1), False),
            ("Right", on_session(photo.turn, 1), False),
        )
    if lut := settings["colour.lut"]:
        _buttons(ui, "LUT", ("Change…", opens(LutDialog), False), ("Remove", _remove_lut, False))
        widgets.fact(ui, "", Path(lut).name)
        widgets.setting(ui, "colour.lut_stage", "Acts on")
    else:
        _buttons(ui, "LUT", ("Choose…", opens(LutDialog), False))
        widgets.tooltip(ui, "A .cube file. You can also drop one on the window.")
    if photo.is_finished(settings) and imgui.button("Reset this picture", (-imgui.FLT_MIN, 0)):
        photo.reset(session)
    draw_sharing(ui)


def _draw_temperature(ui: Ui) -> None:
    """0 stands for the display's own white, and so has its place on the slider."""
    key, kelvin = "colour.temperature", ui.session.settings["colour.temperature"]
    definition = SETTINGS[key]
    assert definition.slider is not None
    widgets.label(ui, "Temperature", bright=bool(kelvin))
    text = "%.0f K" if kelvin else "As it is"
    value = widgets.slider(ui, key, kelvin or DISPLAY_KELVIN, definition.slider, text, log=True)
    value = 0 if imgui.is_item_clicked(imgui.MouseButton_.right) else value
    widgets.tooltip(ui, f"{definition.help}\n{key}: {definition.allowed}")
    if value is not None:
        ui.session.looks.set(key, round(value))


def _buttons(ui: Ui, name: str, *buttons: tuple[str, Callable[[Ui], object], bool]) -> None:
    """Each has its text, its action, and whether it is on."""
    widgets.label(ui, name)
    gap = imgui.get_style().item_spacing.x
    width = (imgui.get_content_region_avail().x + gap) / len(buttons) - gap
    for index, (text, action, is_on) in enumerate(buttons):
        if index:
            imgui.same_line()
        if widgets.toggle_button(text, is_on, width):
            ui.session.attempt(partial(action, ui))


def _remove_lut(ui: Ui) -> None:
    ui.session.looks.set("colour.lut", "")


# fmt: off
MENU: Menu = (
    Command("Pick a grey", "", pick_grey, applies=has_picture, words="white balance temperature"),
    None,
    Command("Crop", "", start_crop, applies=is_flat, words="trim"),
    Command("Undo the crop", "", on_session(photo.uncrop),
            applies=lambda ui: ui.session.settings["image.crop"] != WHOLE),
    Command("Turn left", "", on_session(photo.turn, -1), applies=is_flat, words="rotate"),
    Command("Turn right", "", on_session(photo.turn, 1), applies=is_flat, words="rotate"),
    None,
    Command("Choose a LUT…", "", opens(LutDialog), words="cube grade"),
    Command("Remove the LUT", "", _remove_lut,
            applies=lambda ui: ui.session.settings["colour.lut"]),
    None,
    Command("Reset this picture", "", on_session(photo.reset),
            applies=lambda ui: photo.is_finished(ui.session.settings)),
)
# fmt: on
