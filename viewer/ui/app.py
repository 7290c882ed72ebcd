"""Opens the window on some inputs.

The driver starts while a thread imports the session and begins to read. ImGui and the controls
are imported only after the first picture.
"""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from viewer.errors import NoDisplayError
from viewer.gpu.device import Size
from viewer.session.request import Input, Request
from viewer.session.state import Listed, State, shared_part
from viewer.settings import Settings

if TYPE_CHECKING:
    from viewer.calibration.live import LiveCalibration
    from viewer.session.entry import Entry
    from viewer.session.inbox import Inbox
    from viewer.session.library import Library
    from viewer.session.messages import Messages
    from viewer.sources.opening import Picture

Inputs = Sequence["str | tuple[str, Picture]"]


class Kept(NamedTuple):
    state: State[Listed]
    file: Path | None
    """None for one that was kept with nobody asking."""


def run_window(
    inputs: Inputs,
    settings: Settings,
    size: Size | None = None,
    *,
    fps: float | None = None,
    bits: int | None = None,
    request: Request | None = None,
    inbox: "Inbox | None" = None,
    listen: tuple[str, int] | None = None,
    calibration: "LiveCalibration | None" = None,
    problems: Sequence[Exception] = (),
    uses_profile: bool = True,
    uses_default_preset: bool = False,
    kept: Kept | None = None,
    offers_start: bool = False,
    preset_files: Sequence[str] = (),
) -> None:
    """Open INPUTs by name, or pictures under a name, and return when the window is closed.

    `request` is a command line's. Only such a window takes those of later command lines, and
    keeps its session. Its inputs join the session that was `kept`, if there is one.
    """
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY"))):
        raise NoDisplayError("there is no display")
    from viewer.session.messages import Messages
    from viewer.ui.window import Window

    messages, asked = Messages(), request or Request(settings=settings.changed())
    for problem in problems:
        messages.say(problem)
    with ExitStack() as stack, ExitStack() as readers:
        with _taking_turns_quickly(), ThreadPoolExecutor(1) as pool:
            library_of = partial(_new_library, readers, settings, fps, messages)
            opening = pool.submit(_open_library, library_of, inputs, asked, kept, messages)
            window = Window(size, bits=bits, insists_on_hdr=settings["display.range"] == "hdr")
            stack.enter_context(closing(window))
        (library, opened), server = opening.result(), None
        if listen:
            from viewer.live.server import Server

            server = readers.enter_context(closing(Server(*listen, window.wake)))
        from viewer.ui.loop import Loop

        loop = Loop(window, library, messages, server, whole_pixels=size is None, inbox=inbox)
        with closing(loop):
            if kept:
                loop.session.take_up_restored(kept.file)
                given = shared_part(asked.settings) if opened else asked.settings
                loop.session.looks.set_all(given)
            if request:
                loop.keep_session()
                files = [str(kept.file)] if kept and kept.file else []
                loop.session.on_opened([*files, *(each.name for each in request.inputs)])
            loop.ui.offers_start = offers_start
            loop.session.looks.preset_files.update(preset_files)
            if calibration:
                loop.calibrate(calibration)
            elif uses_profile:
                loop.follow_monitor(asked.settings)
            if uses_default_preset and not kept:
                loop.session.attempt(loop.session.looks.take_default_preset, asked.settings)
            loop.session.obey(asked, opened)
            loop.run(takes_requests=request is not None)


@contextmanager
def _taking_turns_quickly() -> Iterator[None]:
    """Or after each of its many short calls, GLFW waits 5 ms for the thread that imports."""
    usual_s = sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    try:
        yield
    finally:
        sys.setswitchinterval(usual_s)


def _new_library(
    stack: ExitStack, settings: Settings, fps: float | None, messages: "Messages"
) -> "Library":
    from viewer.session.library import Library

    return stack.enter_context(closing(Library(settings, fps, messages.say)))


def _open_library(
    new_library: Callable[[], "Library"],
    inputs: Inputs,
    request: Request,
    kept: Kept | None,
    messages: "Messages",
) -> tuple["Library", list["Entry"]]:
    """Starts to read the first input. Raises the first error, if every input has one."""
    library = new_library()
    if kept:
        kept.state.fps = library.state.fps or kept.state.fps
        library.restore(kept.state)
    opened, errors = library.add_all(request)
    for given in inputs:
        if isinstance(given, str):
            errors += library.add_all(replace(request, inputs=(Input(given),)))[1]
        else:
            library.add_picture(*given)
    if errors and not library.entries:
        raise errors[0]
    for error in errors:
        messages.say(error)
    if not kept:
        opened, library.state.picture_filter = list(library.entries), request.picture_filter
    for first in [entry for entry in library.listed() if entry in opened][:1]:
        library.aim_at(first)
    import viewer.ui.loop  # noqa: F401

    return library, opened
