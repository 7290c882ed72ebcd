"""The watched program, for a compositor with no keyboard: it runs the lines of order.py."""

import runpy
from pathlib import Path

from viewer.gpu.windowing import glfw
from viewer.ui.interface import Interface
from viewer.ui.window import Window

wait, start, interfaces = Window.wait, Interface.__init__, []


def started(interface, ui):
    start(interface, ui)
    interfaces.append(interface)


def obeying(window, timeout_s):
    def press(name, modifiers=0):
        for action in (glfw.PRESS, glfw.RELEASE):
            interfaces[0]._events._add("key", name, action, modifiers)

    def point_at(x, y):
        interfaces[0]._events._add("move", (x, y))

    def restate(**said):
        """As if the compositor had said that this had changed about the monitor."""
        screen = window._surface.screen
        screen._preferred = lambda: type(screen)._preferred(screen) | said
        screen._feedback.events.append(("preferred_changed", 0))

    if (order := Path("order.py")).exists():
        exec(order.read_text(), {"glfw": glfw, **locals()})
        order.unlink()
    wait(window, timeout_s)


Window.wait, Interface.__init__ = obeying, started
runpy.run_module("tests.ui.watched")
