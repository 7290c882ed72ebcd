"""The names of the connected monitors, as the window will know them."""

import os
import warnings
from contextlib import suppress


def monitor_names() -> list[str]:
    """Empty with no screen. It ends GLFW, so it is not for use while a window is open."""
    import imgui_bundle  # noqa: F401  (its libglfw must be the one that is loaded)

    # isort: split
    import glfw

    with warnings.catch_warnings(action="ignore"):  # GLFW reports errors as warnings
        try:
            if not glfw.init():
                return []
            names = [glfw.get_monitor_name(monitor) for monitor in glfw.get_monitors()]
        except glfw.GLFWError:
            return []
        finally:
            with suppress(glfw.GLFWError):
                glfw.terminate()
    return list(dict.fromkeys(os.fsdecode(name) for name in names if name))
