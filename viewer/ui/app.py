"""Opens the window on some inputs."""

import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING

from viewer.errors import NoDisplayError, ScanoutError
from viewer.gpu.device import Size
from viewer.live import Server
from viewer.settings import Settings
from viewer.sources.opening import Picture
from viewer.ui.library import Entry, Library
from viewer.ui.session import Messages

if TYPE_CHECKING:
    from viewer.calibration.live import LiveCalibration


def run_window(
    inputs: Sequence[str | tuple[str, Picture]],
    settings: Settings,
    size: Size | None = None,
    *,
    fps: float = 24.0,
    listen: tuple[str, int] | None = None,
    calibration: "LiveCalibration | None" = None,
    problems: Sequence[Exception] = (),
    uses_profile: bool = True,
) -> None:
    """Open INPUTs by name, or pictures under a name, and return when the window is closed."""
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY"))):
        raise NoDisplayError("there is no display")
    messages = Messages(maxlen=6)
    for problem in problems:
        messages.say(problem)
    with ExitStack() as stack:
        library = Library(settings, fps, messages.say)
        stack.callback(library.close)
        server = Server(*listen, lambda: library.wake()) if listen else None
        if server:
            stack.callback(server.close)
        first = _add_all(library, inputs, messages)

        from viewer.ui.loop import Loop  # ImGui takes a while, and the first file loads meanwhile

        loop = stack.enter_context(Loop(library, messages, server, size))
        loop.run(first, calibration, uses_profile=uses_profile)


def _add_all(
    library: Library, inputs: Sequence[str | tuple[str, Picture]], messages: Messages
) -> Entry | None:
    """Starts to read the first. Raises the first error, if every input has one."""
    errors = []
    for given in inputs:
        try:
            if isinstance(given, str):
                library.add(given, library.settings["image.layer"])
            else:
                library.add_picture(*given)
        except ScanoutError as error:
            errors.append(error)
            messages.say(error)
    if not library.entries:
        if errors:
            raise errors[0]
        return None
    library.request(library.entries[0])
    return library.entries[0]
