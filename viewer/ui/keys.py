"""Every key, once: the table gives both the actions and the help. Keys follow tev's."""

import math
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

from viewer import compare
from viewer.formats import Image
from viewer.settings import SETTINGS
from viewer.ui.dialogs import OpenDialog, SaveDialog
from viewer.ui.events import KeyPress
from viewer.ui.state import Ui

_SLIDER_STEPS = 40


@dataclass(frozen=True)
class Binding:
    keys: tuple[str, ...]
    help: str
    action: Callable[[Ui, int], object]
    """It is told which of the keys was pressed."""
    shown_as: str = ""
    repeats: bool = False


def announce(ui: Ui, key: str) -> None:
    setting = SETTINGS[key]
    ui.session.say(f"{key} = {setting.format(ui.session.settings[key])} {setting.unit}", "setting")


def nudge(ui: Ui, key: str, direction: int, step: float | None = None) -> None:
    """Move any setting by one step: of its slider, or to its next choice."""
    setting, value = SETTINGS[key], ui.session.settings[key]
    low, high = setting.slider or setting.limits
    if setting.choices:
        # A choice that cannot work would be put back, and the key would never get past it.
        choices = [c for c in setting.choices if c != "ocio" or find_spec("PyOpenColorIO")]
        value = choices[(choices.index(value) + direction) % len(choices)]
    elif isinstance(value, bool):
        value = not value
    elif setting.logarithmic:
        value *= (high / low) ** (direction / _SLIDER_STEPS)
    elif isinstance(value, int | float):
        step = step or (1 if isinstance(value, int) else (high - low) / _SLIDER_STEPS)
        value = round(value + direction * step, 9)
    if isinstance(setting.default, int | float) and not isinstance(value, bool):
        value = min(max(value, setting.limits[0]), setting.limits[1])
    ui.session.set(key, value)
    announce(ui, key)


def _both_ways(letter: str, key: str, text: str, step: float | None = None) -> Binding:
    def action(ui: Ui, which: int) -> None:
        nudge(ui, key, -1 if which else 1, step)

    return Binding((letter, f"Shift+{letter}"), text, action, repeats=step is not None)


def _switch(name: str, key: str, text: str) -> Binding:
    return Binding((name,), text, lambda ui, _: nudge(ui, key, 1))


def _choose_setting(ui: Ui, which: int) -> None:
    settings = ui.session.settings
    keys = [
        key
        for key, setting in SETTINGS.items()
        if key == ui.keyed_setting
        or (settings.in_use(key) and (setting.choices or isinstance(setting.default, int | float)))
    ]
    ui.keyed_setting = keys[(keys.index(ui.keyed_setting) + (1 if which else -1)) % len(keys)]
    announce(ui, ui.keyed_setting)


def _sharpen(ui: Ui, which: int) -> None:
    b = min(max(ui.session.settings["filter.b"] + (1 if which else -1) / 12, 0), 1)
    ui.session.set_all({"filter.kind": "mitchell", "filter.b": b, "filter.c": (1 - b) / 2})
    ui.session.say(f"B = {b:.2f}, C = {(1 - b) / 2:.2f}", "setting")


def _zoom(ui: Ui, factor: float) -> None:
    pipeline = ui.session.pipeline
    if view := pipeline.view:  # to the next half power of two, so that 1:1 is met exactly
        steps = 2 * math.log2(view.zoom)
        steps = math.floor(steps + 1.01) if factor > 1 else math.ceil(steps - 1.01)
        view.zoom_to(2 ** (steps / 2))
    elif pipeline.camera:
        pipeline.camera.dolly(1 / factor)


def _one_to_one(ui: Ui, _: int) -> None:
    if view := ui.session.pipeline.view:
        view.zoom_to(1)


def _select(ui: Ui, index: int, *, as_reference: bool = False) -> None:
    for entry in ui.session.listed()[index:][:1]:
        (ui.session.comparison.choose if as_reference else ui.session.select)(entry)


def _sideways(ui: Ui, which: int) -> None:
    entry, direction = ui.session.current, 1 if which else -1
    if entry and entry.player:
        entry.player.step(direction)
    elif entry and isinstance(image := entry.picture, Image) and len(image.layers) > 1:
        index = image.layers.index(image.layer) + direction if image.layer in image.layers else 0
        ui.session.set("image.layer", image.layers[index % len(image.layers)])


def _next_comparison(ui: Ui, which: int) -> None:
    comparison, modes = ui.session.comparison, ["flip", "wipe", *compare.METRICS]
    if comparison.reference is None:
        ui.session.say("First choose a reference: Shift+1 to 9, or right-click a name", "compare")
    else:
        index = modes.index(comparison.mode) if comparison.mode in modes else 0
        comparison.mode = modes[(index + (1 if which else -1)) % len(modes)]


def _flip(ui: Ui, _: int) -> None:
    comparison = ui.session.comparison
    comparison.flipped = not (comparison.flipped and comparison.mode == "flip")
    comparison.mode = "flip"


def _toggle(name: str) -> Callable[[Ui, int], None]:
    return lambda ui, _: setattr(ui, name, not getattr(ui, name))


def _escape(ui: Ui, _: int) -> None:
    ui.help_shown, ui.take_region, ui.session.inspector.region = False, None, None


def _find(ui: Ui, _: int) -> None:
    ui.panels_shown = ui.focus_filter = True


def _on_current(action: Callable[[Ui, Any], object]) -> Callable[[Ui, int], object]:
    return lambda ui, _: ui.session.current and action(ui, ui.session.current)


def copy_command_line(ui: Ui) -> None:
    ui.window.copy(ui.session.command_line())
    ui.session.say("Copied the command line", "copied")


_DIGITS = tuple("123456789")
# fmt: off
SECTIONS = {
    "Picture": (
        _both_ways("E", "tone.exposure", "Exposure up, down", 0.5),
        Binding(("N",), "Automatic or neutral", lambda ui, _: ui.session.toggle_neutral()),
        _both_ways("T", "tone.operator", "Next, previous operator"),
        _both_ways("L", "tone.local", "Next, previous local method"),
        _switch("K", "adaptation.lock", "Lock the adaptation"),
        Binding(("B", "Shift+B"), "Sharper, softer filter", _sharpen, repeats=True),
        _both_ways("M", "negativity.mode", "Negativity mode"),
        _both_ways("P", "sampling.pattern", "Sample pattern"),
        Binding(("[", "]"), "Choose any setting", _choose_setting),
        Binding((",", "."), "Lower, raise it",
                lambda ui, which: nudge(ui, ui.keyed_setting, 1 if which else -1)),
        Binding(("R",), "Reset", lambda ui, _: ui.session.reset()),
    ),
    "View": (
        Binding(("F", "Ctrl+9"), "Fit, or the home view", lambda ui, _: ui.session.fit(), "F"),
        Binding(("0", "Ctrl+0"), "1:1", _one_to_one, "0"),
        Binding(("-", "+", "="), "Zoom out, in",
                lambda ui, which: _zoom(ui, 1.25 if which else 0.8), "-, +"),
        _both_ways("C", "view.channel", "Channels"),
        _both_ways("V", "view.show", "False colour and other views"),
        _switch("H", "view.highlight", "Mark NaN, Inf, negative, clipped"),
        _switch("O", "view.softening", "Mark the softened filter"),
        Binding(("Ctrl+B",), "Hide the panel", _toggle("panels_shown")),
        Binding(("F11",), "Full screen", lambda ui, _: ui.window.toggle_full_screen()),
        Binding(("?", "F1"), "This help", _toggle("help_shown"), "?"),
        Binding(("Escape",), "Close the help, drop a region", _escape),
    ),
    "Files": (
        Binding(_DIGITS, "Select", _select, "1 to 9"),
        Binding(("Up", "Down"), "Previous, next picture",
                lambda ui, which: ui.session.step(1 if which else -1), repeats=True),
        Binding(("Home", "End"), "First, last picture", lambda ui, which: _select(ui, -which)),
        Binding(("Left", "Right"), "Previous, next layer or frame", _sideways, repeats=True),
        Binding(("Space",), "Play, pause", lambda ui, _: ui.session.toggle_playing()),
        Binding(("Ctrl+O",), "Open", lambda ui, _: setattr(ui, "dialog", OpenDialog(ui))),
        Binding(("Ctrl+F",), "Filter the list", _find),
        Binding(("Ctrl+R", "F5"), "Reload",
                _on_current(lambda ui, entry: ui.session.library.reload(entry)), "Ctrl+R"),
        Binding(("Ctrl+W",), "Close", _on_current(lambda ui, entry: ui.session.close_entry(entry))),
        Binding(("F12",), "Screenshot", lambda ui, _: ui.session.screenshot()),
        Binding(("Ctrl+S",), "Save, at any size",
                lambda ui, _: setattr(ui, "dialog", SaveDialog(ui))),
        Binding(("Ctrl+C",), "Copy the command line", lambda ui, _: copy_command_line(ui)),
        Binding(("Ctrl+Q",), "Quit", lambda ui, _: ui.window.request_close()),
    ),
    "Compare": (
        Binding(tuple(f"Shift+{digit}" for digit in _DIGITS), "Choose the reference",
                lambda ui, index: _select(ui, index, as_reference=True), "Shift+1 to 9"),
        Binding(("X",), "Flip to it and back", _flip),
        Binding(("Shift+Left", "Shift+Right"), "Wipe and error views", _next_comparison,
                "Shift+Left, Right"),
        Binding(("Shift+X",), "Wipe against these settings",
                lambda ui, _: ui.session.comparison.pin_settings()),
    ),
}
POINTER_HELP = (
    ("Drag", "Pan, or orbit"),
    ("Wheel", "Zoom at the cursor, or dolly"),
    ("Right drag", "Look around"),
    ("W A S D, Q Z", "Fly; up, down"),
    ("Shift+drag", "Statistics of a region"),
    ("Ctrl+drag", "Meter a region"),
    ("Right-click a slider", "Reset it"),
    ("Ctrl+click a slider", "Type its value"),
)
# fmt: on
_BY_KEY = {key: binding for group in SECTIONS.values() for binding in group for key in binding.keys}
_ALWAYS = ("Ctrl+Q", "F12")
_FOR_THE_PICTURE = ("F", "0", "-", "+", "=", "Left", "Right", "Space", "F12", "Ctrl+C")
_URGENT = ("Ctrl+F", "Ctrl+O", "Ctrl+S")
"""The letters that follow them are text, so they cannot wait behind another key."""
_PATIENCE_S = 2.0


class Keyboard:
    """Acts on keys in order. Those that follow a change of picture are meant for the new one."""

    def __init__(self, ui: Ui) -> None:
        self._ui = ui
        self._waiting: deque[tuple[KeyPress, float]] = deque()

    def take(self, presses: list[KeyPress], *, typing: bool) -> bool:
        """Returns whether there were any to act on, now or later."""
        session, now_s = self._ui.session, time.monotonic()
        for key in presses:
            binding = _BY_KEY.get(key.name)
            is_meant = key.name in _ALWAYS or not typing
            if (
                binding
                and is_meant
                and (not key.repeated or (binding.repeats and not self._waiting))
            ):
                self._waiting.append((key, now_s + _PATIENCE_S))
        had_any = bool(self._waiting)
        is_urgent = any(key.name in _URGENT for key, _ in self._waiting)
        while self._waiting:
            key, until_s = self._waiting[0]
            may_wait = key.name in _FOR_THE_PICTURE and now_s < until_s and not is_urgent
            if may_wait and session.is_changing:
                break
            self._waiting.popleft()
            if key.name == "F12":  # the keys before it must be in the picture
                session.update(session.pipeline.size, 0.0)
            binding = _BY_KEY[key.name]
            session.attempt(binding.action, self._ui, binding.keys.index(key.name))
        return had_any
