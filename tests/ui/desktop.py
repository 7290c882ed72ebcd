"""A private X server, and a scanout window on it that is driven as a user would drive it."""

import io
import json
import os
import re
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
from PIL import Image, ImageGrab
from Xlib import X
from Xlib.display import Display
from Xlib.protocol import event

ROOT = Path(__file__).parents[2]
PATIENCE_S = 60
_MESAS_REMARK = "ATTENTION: default value of option force_gl_renderer overridden by environment.\n"


@contextmanager
def x_server(size="1400x1000", depth=24):
    """Yields the display's name."""
    read, write = os.pipe()
    command = ["Xvfb", "-displayfd", str(write), "-screen", "0", f"{size}x{depth}", "-noreset"]
    with subprocess.Popen(command, pass_fds=[write], stderr=subprocess.DEVNULL) as server:
        os.close(write)
        try:
            with os.fdopen(read) as pipe:
                number = pipe.readline().strip()
            assert number, "Xvfb did not start"
            yield f":{number}"
        finally:
            server.terminate()


def eventually(condition, what="it", pause_s=0.03):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline, f"{what} never came about"
        time.sleep(pause_s)
    return result


def is_like(picture, other, codes=1):
    return picture.shape == other.shape and np.abs(picture.astype(int) - other).max() <= codes


class Window:
    def __init__(self, display, folder, *arguments, **variables):
        """`arguments` are Python's."""
        self.display, self.folder = display, folder
        self._environment = os.environ | {"DISPLAY": display, "PYTHONPATH": str(ROOT)}
        self._environment.pop("WAYLAND_DISPLAY", None)
        self._environment |= variables
        self.process = subprocess.Popen(
            [sys.executable, *map(str, arguments)],
            cwd=folder,
            env=self._environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        self.id = ""

    def await_window(self):
        def found():
            assert self.process.poll() is None, self.process.communicate()[0]
            return self.xdotool("search", "--onlyvisible", "--name", "scanout")

        self.id = eventually(found, "the window")
        self.xdotool("windowmove", self.id, 0, 0, "windowfocus", self.id, "mousemove", 0, 0)
        return self

    def drive_through(self, display):
        """For a program that is not on the X display itself, but in a compositor there."""
        self._environment["DISPLAY"] = display

    def xdotool(self, *words):
        command = ["xdotool", *map(str, words)]
        done = subprocess.run(command, env=self._environment, capture_output=True, text=True)
        return done.stdout.strip()

    @property
    def title(self):
        return self.xdotool("getwindowname", self.id)

    @property
    def text(self):
        """Of the last frame, if it was started through watched.py."""
        path = self.folder / "screen.txt"
        return path.read_text(encoding="utf-8") if path.exists() else ""

    def says(self, *patterns, without=None):
        """Wait for one frame that has all these regular expressions. Returns the first match."""

        def found():
            assert self.process.poll() is None, self.process.communicate()[0]
            matches = [re.search(each, text, re.M) for text in [self.text] for each in patterns]
            return (
                all(matches)
                and not (without and re.search(without, matches[0].string))
                and matches[0]
            )

        try:
            return eventually(found, f"{patterns} without {without}")
        except AssertionError as error:
            raise AssertionError(f"{error}. The window says:\n{self.text}") from None

    def press(self, *keys):
        """GLFW drops a key that is pressed twice within one millisecond."""
        self.xdotool("key", "--delay", 2, *keys)

    def place(self, label):
        """Of a part or a control, in the window. It waits for one."""

        def found():
            assert self.process.poll() is None, self.process.communicate()[0]
            return self._places().get(label)

        return eventually(found, f"a place for {label!r}")

    def _places(self):
        path = self.folder / "places.json"
        return json.loads(path.read_text()) if path.exists() else {}

    def at(self, where, across=0.5):
        """A point of the window, from a label or from a point of the canvas."""
        if isinstance(where, str):
            left, top, right, bottom = self.place(where)
            return round(left + across * (right - left)), round((top + bottom) / 2)
        left, top = self.place("canvas")[:2] if "tests.ui.watched" in self.process.args else (0, 0)
        return where[0] + left, where[1] + top

    def click(self, *where, button=1, holding=None, across=0.5):
        """At a point of the canvas, or on each of some labels in turn."""
        for each in where if isinstance(where[0], str) else [where]:
            words = "mousemove", *self.at(each, across), "click", button
            self.xdotool(*(("keydown", holding, *words, "keyup", holding) if holding else words))

    def drag(self, start, end, holding=None):
        """With no pause, so that one frame gathers all of it."""
        start, end = self.at(start), self.at(end)
        words = "mousemove", *start, "mousedown", 1, "mousemove", *end, "mouseup", 1
        self.xdotool(*(("keydown", holding, *words, "keyup", holding) if holding else words))

    def type(self, text):
        self.xdotool("type", "--delay", 2, "--", text)

    def screen(self, box):
        """A part of the canvas, or of what lies around it."""
        box = *self.at(box[:2]), *self.at(box[2:])
        return np.asarray(ImageGrab.grab(box, xdisplay=self.display))

    def await_change(self, box, action):
        """Do something, and wait until that part of the screen has changed."""
        before = self.screen(box)
        action()
        eventually(lambda: not is_like(self.screen(box), before, 8), "a change on the screen")

    def screenshot(self):
        """What F12 writes, and where."""
        before = set(self.folder.glob("scanout*.png"))
        self.press("F12")

        def written():
            assert self.process.poll() is None, self.process.communicate()[0]
            return [p for p in set(self.folder.glob("scanout*.png")) - before if p.stat().st_size]

        (path,) = eventually(written, "the screenshot")
        with Image.open(path) as image:
            return np.asarray(image), path

    def await_picture(self, expected, codes=1):
        eventually(lambda: is_like(self.screenshot()[0], expected, codes), "the picture")

    def drop(self, *paths):
        """As a file manager does, by the XDND protocol."""
        with closing(Display(self.display)) as x:
            atom, target = x.intern_atom, x.create_resource_object("window", int(self.id))
            source = x.screen().root.create_window(0, 0, 1, 1, 0, X.CopyFromParent)
            source.set_selection_owner(atom("XdndSelection"), X.CurrentTime)
            for name, numbers in (
                ("XdndEnter", (5 << 24, atom("text/uri-list"), 0, 0)),
                ("XdndPosition", (0, 20 << 16 | 20, 0, atom("XdndActionCopy"))),
                ("XdndDrop", (0, 0, 0, 0)),
            ):
                data = 32, (source.id, *numbers)
                target.send_event(
                    event.ClientMessage(window=target, client_type=atom(name), data=data)
                )
            asked = _await_event(x, lambda each: each.type == X.SelectionRequest)
            uris = "".join(f"{path.as_uri()}\r\n" for path in paths)
            asked.requestor.change_property(asked.property, asked.target, 8, uris.encode())
            fields = ("time", "requestor", "selection", "target", "property")
            asked.requestor.send_event(
                event.SelectionNotify(**{name: getattr(asked, name) for name in fields})
            )
            _await_event(x, lambda each: getattr(each, "client_type", 0) == atom("XdndFinished"))

    def clipboard(self):
        return self._copied("UTF8_STRING").decode()

    def copied_picture(self):
        with Image.open(io.BytesIO(self._copied("image/png"))) as image:
            return np.asarray(image.convert("RGB"))

    def ask_for_the_clipboard_and_leave(self):
        with closing(Display(self.display)) as x:
            reader = x.screen().root.create_window(0, 0, 1, 1, 0, X.CopyFromParent)
            reader.convert_selection(*map(x.intern_atom, ("CLIPBOARD", "UTF8_STRING", "COPY")), 0)
            reader.destroy()
            x.sync()

    def _copied(self, kind):
        with closing(Display(self.display)) as x:
            atom = x.intern_atom
            eventually(lambda: x.get_selection_owner(atom("CLIPBOARD")), "something copied")
            reader = x.screen().root.create_window(0, 0, 1, 1, 0, X.CopyFromParent)
            reader.convert_selection(atom("CLIPBOARD"), atom(kind), atom("COPY"), 0)
            _await_event(x, lambda each: each.type == X.SelectionNotify)
            return bytes(reader.get_full_property(atom("COPY"), X.AnyPropertyType).value)

    def quit(self):
        """Returns what it printed, apart from Mesa's remark on the override of tests/drivers.py."""
        self.press("ctrl+q")
        output = self.process.communicate(timeout=PATIENCE_S)[0]
        assert self.process.returncode == 0, output
        return output.replace(_MESAS_REMARK, "")

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()


def _await_event(x, wanted):
    def arrived():
        x.flush()
        while x.pending_events():
            if wanted(each := x.next_event()):
                return [each]
        return []

    return eventually(arrived, "an X event")[0]
