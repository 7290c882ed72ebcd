"""The keyboard and the pointer, in one queue that is handed to ImGui at the pace of the frames.

A slow frame gathers many events. Taken all at once, a drag would end before it had moved, and
the letters typed after Ctrl+F would act as keys, since the box does not have the keyboard yet.
"""

import math
from collections import deque
from typing import Any

from viewer.gpu.windowing import glfw
from viewer.records import record

# isort: split
from imgui_bundle import imgui

_FOCUS_FRAMES = 4
"""That ImGui takes to open a dialog or a text box, and to say that it has the keyboard."""
_SAME_PLACE_UNITS = 16
_OUTSIDE = -imgui.FLT_MAX, -imgui.FLT_MAX
_KEY_NAMES = {
    getattr(glfw, f"KEY_{name.upper()}"): name
    for name in (
        *("Left", "Right", "Up", "Down", "Home", "End", "Space", "Tab", "Escape"),
        *("Enter", "Backspace", "Delete", "Insert"),
        *(f"F{number}" for number in range(1, 13)),
        *"0123456789",
    )
} | {glfw.KEY_KP_ENTER: "Enter", glfw.KEY_PAGE_UP: "PageUp", glfw.KEY_PAGE_DOWN: "PageDown"}
_EDITING_KEYS = {
    name: getattr(imgui.Key, name.lower())
    for name in ("Home", "End", "Tab", "Escape", "Enter", "Backspace", "Delete", "Insert")
} | {name: getattr(imgui.Key, f"{name.lower()}_arrow") for name in ("Left", "Right", "Up", "Down")}
_MODIFIERS = (
    (glfw.MOD_SHIFT, imgui.Key.mod_shift, (glfw.KEY_LEFT_SHIFT, glfw.KEY_RIGHT_SHIFT)),
    (glfw.MOD_CONTROL, imgui.Key.mod_ctrl, (glfw.KEY_LEFT_CONTROL, glfw.KEY_RIGHT_CONTROL)),
    (glfw.MOD_SUPER, imgui.Key.mod_super, (glfw.KEY_LEFT_SUPER, glfw.KEY_RIGHT_SUPER)),
)
_CONTROL = glfw.MOD_CONTROL | glfw.MOD_SUPER
_OPEN_A_BOX = ("J",)
"""Besides keys with Ctrl. Their own letter must not land in it."""
_HELD_LETTERS = frozenset("WASDQZ")
"""Those that fly the camera for as long as they are down."""


@record
class KeyPress:
    name: str
    """Such as `Ctrl+Q`, `Shift+E`, `F12` or `?`."""
    repeated: bool = False


@record
class _Event:
    kind: str
    """`move`, `wheel`, `button`, `key` or `text`."""
    value: Any
    action: int = glfw.PRESS
    modifiers: int = 0


class Events:
    def __init__(self, handle: Any) -> None:
        self._queue: deque[_Event] = deque()
        self._held: dict[str, imgui.Key] = {}
        self._pointer = _OUTSIDE
        self._focus_frames = 0
        self.pixels_per_unit = 1.0, 1.0
        """Of the desktop's units, in which the pointer is reported."""
        imgui.get_io().config_input_trickle_event_queue = False
        glfw.set_key_callback(handle, self._on_key)
        glfw.set_cursor_enter_callback(handle, self._on_enter)
        glfw.set_char_callback(handle, lambda _, code: self._add("text", chr(code)))
        glfw.set_cursor_pos_callback(handle, self._on_move)
        glfw.set_scroll_callback(handle, lambda _, *steps: self._add("wheel", steps))
        glfw.set_mouse_button_callback(handle, lambda _, *event: self._add("button", *event))

    @property
    def waiting(self) -> bool:
        return bool(self._queue or self._focus_frames)

    def hand_over(self, *, typing: bool) -> list[KeyPress]:
        """Give ImGui as much as one frame can take in order. Returns the keys among it."""
        self._focus_frames = max(self._focus_frames - 1, 0)
        presses: list[KeyPress] = []
        taken: set[str] = set()
        while self._queue and not self._must_wait(event := self._queue[0], taken):
            self._queue.popleft()
            if event.kind == "key" and event.value in _OPEN_A_BOX and not typing:
                self._drop_its_letter()
            taken.add(event.kind)
            if press := _press_of(event):
                presses.append(press)
            if self._pass_on(event, typing):
                break
        return presses

    def _drop_its_letter(self) -> None:
        if self._queue and self._queue[0].kind == "text":
            self._queue.popleft()

    def _must_wait(self, event: _Event, taken: set[str]) -> bool:
        if event.kind == "button":
            return bool(taken)
        if event.kind == "move":  # the wheel zooms where the pointer is at the end of the frame
            return "wheel" in taken and math.dist(event.value, self._pointer) > _SAME_PLACE_UNITS
        if event.kind == "wheel" or event.action == glfw.RELEASE:
            return False
        return "wheel" in taken or self._focus_frames > 0

    def _pass_on(self, event: _Event, typing: bool) -> bool:
        """Returns whether ImGui must see it before any other."""
        io = imgui.get_io()
        if event.kind in ("button", "key"):
            for bit, modifier, _ in _MODIFIERS:
                io.add_key_event(modifier, bool(event.modifiers & bit))
        if event.kind == "key":
            return self._pass_on_key(event, typing)
        if event.kind == "move":
            self._pointer = event.value
            io.add_mouse_pos_event(*event.value)
        elif event.kind == "wheel":
            io.add_mouse_wheel_event(*event.value)
        elif event.kind == "text":
            io.add_input_character(ord(event.value))
        elif event.value <= glfw.MOUSE_BUTTON_MIDDLE:
            io.add_mouse_button_event(event.value, event.action == glfw.PRESS)
            if event.value == glfw.MOUSE_BUTTON_LEFT:
                self._focus_frames = _FOCUS_FRAMES // 2
        return event.kind == "button"

    def _pass_on_key(self, event: _Event, typing: bool) -> bool:
        name, control = event.value, event.modifiers & _CONTROL
        if event.action == glfw.RELEASE and name in self._held:
            imgui.get_io().add_key_event(self._held.pop(name), False)
            return True
        if event.action != glfw.PRESS or not name:
            return False
        if control or name in (("Enter", "Escape", "Tab") if typing else _OPEN_A_BOX):
            self._focus_frames = _FOCUS_FRAMES
        if name == "Escape" or (typing and name in _EDITING_KEYS):
            self._held[name] = _EDITING_KEYS[name]
        elif len(name) == 1 and name.isalpha() and (control if typing else name in _HELD_LETTERS):
            self._held[name] = getattr(imgui.Key, name.lower())
        else:
            return bool(self._focus_frames)
        imgui.get_io().add_key_event(self._held[name], True)
        return True

    def _add(self, *fields: Any) -> None:
        self._queue.append(_Event(*fields))

    def _on_move(self, handle: Any, *at: float) -> None:
        self._add("move", (at[0] * self.pixels_per_unit[0], at[1] * self.pixels_per_unit[1]))

    def _on_enter(self, handle: Any, entered: bool) -> None:
        buttons = range(glfw.MOUSE_BUTTON_MIDDLE + 1)
        if not (entered or any(glfw.get_mouse_button(handle, button) for button in buttons)):
            self._add("move", _OUTSIDE)

    def _on_key(self, handle: Any, key: int, scancode: int, action: int, modifiers: int) -> None:
        for bit, _, keys in _MODIFIERS:
            if key in keys:  # X11 gives the modifiers as they were before the event
                is_down = any(glfw.get_key(handle, each) for each in keys)
                modifiers = modifiers & ~bit | bit * is_down
        # Letters go by what is printed on the key, wherever the layout has put it.
        printed = (glfw.get_key_name(key, scancode) or "").upper()
        name = printed if len(printed) == 1 and "A" <= printed <= "Z" else _KEY_NAMES.get(key, "")
        if not name and glfw.KEY_A <= key <= glfw.KEY_Z and printed.isalpha():
            name = chr(key)
        # AltGr types a character. Windows reports it as Ctrl+Alt, and X11 as no modifier at all.
        if modifiers & glfw.MOD_ALT or glfw.get_key(handle, glfw.KEY_RIGHT_ALT):
            modifiers &= ~glfw.MOD_CONTROL
            name = name if action == glfw.RELEASE else ""
        self._add("key", name, action, modifiers)


def _press_of(event: _Event) -> KeyPress | None:
    if event.kind == "text" and event.value in "?+=-[],.":
        return KeyPress(event.value)
    if event.kind != "key" or event.action == glfw.RELEASE or not event.value:
        return None
    control = "Ctrl+" * bool(event.modifiers & _CONTROL)
    shift = "Shift+" * bool(event.modifiers & glfw.MOD_SHIFT)
    return KeyPress(control + shift + event.value, event.action == glfw.REPEAT)
