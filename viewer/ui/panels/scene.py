"""A model's light and staging, with the choices that its file offers."""

from viewer.ui import widgets
from viewer.ui.state import Ui


def draw(ui: Ui) -> None:
    model = ui.session.slot.can.model
    assert model
    if model.clips:
        _choose(ui, "scene.clip", "Animation", [clip.name for clip in model.clips], "all", "none")
    if model.variants:
        _choose(ui, "scene.variant", "Variant", list(model.variants))
    own = ("scene.clip", "scene.variant", "scene.time", *["scene.camera"] * (not model.cameras))
    widgets.group(ui, "scene", without=own)


def _choose(ui: Ui, key: str, title: str, names: list[str], *more: str) -> None:
    """By number, since a file's names may be empty or repeated."""
    values = {"default": ""} | {f"{n}  {name}": str(n) for n, name in enumerate(names, 1)}
    values |= {word: word for word in more}
    present = ui.session.settings[key]
    shown = next((text for text, value in values.items() if value == present), present)
    widgets.label(ui, title, bright=bool(present))
    if picked := widgets.choice(ui, key, shown, list(values)):
        ui.session.looks.set(key, values[picked])
