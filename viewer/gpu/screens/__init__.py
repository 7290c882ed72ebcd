"""How each platform is given light above white and colours outside sRGB."""

import sys

from viewer.gpu.screens.screen import RefusedError, Screen
from viewer.gpu.windowing import is_wayland

__all__ = ["RefusedError", "Screen", "managed_screen"]


def managed_screen(*, insists: bool) -> Screen:
    """Once GLFW has started. `insists` is `display.range=hdr`. Raises RefusedError."""
    if sys.platform == "win32":
        from viewer.gpu.screens.windows import WindowsScreen

        return WindowsScreen(insists=insists)
    if sys.platform == "darwin":
        if not insists:
            raise RefusedError("on macOS it is untried, and needs display.range=hdr at the start")
        from viewer.gpu.screens.macos import MacScreen

        return MacScreen()
    if not is_wayland():
        raise RefusedError("X11 has no HDR signal, so use Wayland")
    from viewer.gpu.screens.wayland import WaylandScreen

    return WaylandScreen()
