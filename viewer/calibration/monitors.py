"""The names of the connected monitors, as the window will know them."""

import os
import warnings
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple


class Monitor(NamedTuple):
    name: str
    size_mm: tuple[int, int]
    corner: tuple[int, int]


def distinct_names(monitors: Sequence[Monitor]) -> list[str]:
    """Windows calls most monitors "Generic PnP Monitor", so each name gets the monitor's size.

    Those that are still alike are numbered from the left.
    """
    names = [f"{each.name} {each.size_mm[0]}x{each.size_mm[1]}mm" for each in monitors]
    counts, seen = Counter(names), Counter[str]()
    for index in sorted(range(len(names)), key=lambda index: monitors[index].corner):
        seen[name := names[index]] += 1
        names[index] += f" {seen[name]}" * (counts[name] > 1)
    return names


def connected() -> list[tuple[Any, str]]:
    """Each of GLFW's monitors with its name. GLFW must be running."""
    from viewer.gpu.windowing import glfw

    handles = glfw.get_monitors()
    monitors = [
        Monitor(
            os.fsdecode(glfw.get_monitor_name(handle) or b"display"),
            glfw.get_monitor_physical_size(handle),
            glfw.get_monitor_pos(handle),
        )
        for handle in handles
    ]
    return list(zip(handles, distinct_names(monitors), strict=True))


def monitor_names() -> list[str]:
    """Empty with no screen. It ends GLFW, so it is not for use while a window is open."""
    from viewer.gpu.windowing import glfw, start_glfw

    with warnings.catch_warnings(action="ignore"):  # GLFW reports errors as warnings
        try:
            return [name for _, name in connected()] if start_glfw() else []
        except glfw.GLFWError:
            return []
        finally:
            with suppress(glfw.GLFWError):
                glfw.terminate()
