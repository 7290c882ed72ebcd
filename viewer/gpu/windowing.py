"""GLFW, in the build that suits the desktop. Import it from here, and never directly.

A process has one build. ImGui's package ships its own, which on Linux knows only X11; the glfw
package has one for Wayland too. On Windows only nanogui's can ask for a float framebuffer.
"""

import ctypes
import os
import socket
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

_IMGUIS_BUILD = {"darwin": "libglfw.3.dylib", "win32": "glfw3.dll"}.get(
    sys.platform, "libglfw.so.3"
)


def _wayland_answers() -> bool:
    if sys.platform != "linux" or not (name := os.environ.get("WAYLAND_DISPLAY")):
        return False
    with socket.socket(socket.AF_UNIX) as compositor:
        compositor.settimeout(1)
        try:
            compositor.connect(str(Path(os.environ.get("XDG_RUNTIME_DIR", ""), name)))
        except OSError:
            return False
    return True


def _in_package(name: str, file: str) -> Path | None:
    package = find_spec(name)
    path = Path(package.origin).parent / file if package and package.origin else None
    return path if path and path.is_file() else None


def _float_build() -> Path | None:
    """Loaded here, where the libraries that it needs can be found, and only if it is a GLFW."""
    library = _in_package("nanogui", "nanogui.dll")
    if sys.platform == "win32" and library:
        with suppress(OSError), os.add_dll_directory(str(library.parent.with_suffix(".libs"))):
            if hasattr(ctypes.CDLL(str(library)), "glfwGetWindowSdrWhiteLevel"):
                return library
    return None


def _preferred_build() -> Path | None:
    if os.environ.get("PYGLFW_LIBRARY_VARIANT", "").lower() == "x11":
        return None
    library = _in_package("glfw", "wayland/libglfw.so")
    return library if library and _wayland_answers() else _float_build()


def _choose_build() -> None:
    """Unless the user has, in one of the glfw package's own ways."""
    imguis = _in_package("imgui_bundle", _IMGUIS_BUILD)
    chosen = os.environ.get("PYGLFW_LIBRARY", "imgui_bundle")  # as a parent has left it
    if ("imgui_bundle" in chosen or "nanogui" in chosen) and (
        build := _preferred_build() or imguis
    ):
        os.environ["PYGLFW_LIBRARY"] = str(build)
    if imguis:  # First, or ImGui would later be linked to another build of the same name.
        ctypes.CDLL(str(imguis))
    else:
        import imgui_bundle  # noqa: F401 (it names its own build, if none has been chosen)


_choose_build()

import glfw  # noqa: E402

__all__ = ["glfw", "is_wayland", "start_glfw", "survive_x11_errors"]
_PASS_OVER = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)(lambda *_: 0)


def start_glfw() -> bool:
    """Returns whether there is a display."""
    # Or on macOS it changes the working folder, while another thread opens the inputs.
    glfw.init_hint(glfw.COCOA_CHDIR_RESOURCES, False)
    return bool(glfw.init())


def is_wayland() -> bool:
    """Once GLFW has started."""
    return hasattr(glfw, "get_platform") and glfw.get_platform() == glfw.PLATFORM_WAYLAND


def survive_x11_errors() -> None:
    """Xlib would end the process if, say, whoever asked for the copied text has since gone."""
    if sys.platform == "linux" and not is_wayland():
        ctypes.CDLL("libX11.so.6").XSetErrorHandler(_PASS_OVER)
