"""A model's layers, light, staging and parts, with the choices that its file offers."""

from imgui_bundle import imgui

from viewer.formats.models import Model
from viewer.settings.scene import LAYERS, chosen_layer
from viewer.ui import widgets
from viewer.ui.panels import parts
from viewer.ui.state import Ui

_LIGHT = ("light", "paths", "denoise", "sky", "environment", "rotation", "intensity")
_DIRECT_LIGHT = ("shadows", "occlusion")
_STAGE = ("background", "ground", "up", "turntable", "culling")


def draw(ui: Ui) -> None:
    model, settings = ui.session.slot.can.model, ui.session.settings
    assert model
    layer = chosen_layer(settings)
    widgets.label(ui, "Layer", bright=layer != "shaded")
    if picked := widgets.choice(ui, "scene.layer", layer, list(LAYERS)):
        ui.session.looks.set_all({"scene.layer": picked, "image.layer": ""})
    _draw_choices(ui, model)
    if imgui.collapsing_header("Parts"):
        parts.draw(ui, model)
    is_direct = settings["scene.light"] != "traced"
    for title, names in (("Lighting", _LIGHT + _DIRECT_LIGHT * is_direct), ("Staging", _STAGE)):
        if imgui.collapsing_header(title, imgui.TreeNodeFlags_.default_open):
            for name in names:
                if name != "sky" or not settings["scene.environment"]:
                    widgets.setting(ui, f"scene.{name}")


def _draw_choices(ui: Ui, model: Model) -> None:
    if model.cameras:
        names = [camera.name for camera in model.cameras]
        _choose(ui, "scene.camera", "Camera", names, {"whole model": "0"})
    if model.clips:
        others = {"default": "", "all": "all", "none": "none"}
        _choose(ui, "scene.clip", "Animation", [clip.name for clip in model.clips], others)
    if model.variants:
        _choose(ui, "scene.variant", "Variant", list(model.variants), {"default": ""})


def _choose(ui: Ui, key: str, title: str, names: list[str], others: dict[str, str]) -> None:
    """By number, since a file's names may be empty or repeated."""
    values = others | {f"{n}  {name}": str(n) for n, name in enumerate(names, 1)}
    present = ui.session.settings[key]
    shown = next((text for text, value in values.items() if value == str(present)), str(present))
    widgets.label(ui, title, bright=bool(present))
    if picked := widgets.choice(ui, key, shown, list(values)):
        ui.session.looks.set(key, values[picked])
