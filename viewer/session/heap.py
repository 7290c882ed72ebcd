"""What becomes of freed memory, where the C library is glibc.

Left to itself, glibc puts blocks of up to 32 MB in its heaps, gives every thread a heap, and keeps
what is freed below the top of each. A window would then grow with the gaps between its blocks.
"""

import ctypes
import gc
import sys
import time

_EVERY_S = 10.0
_M_TRIM_THRESHOLD, _M_TOP_PAD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -2, -3, -8


def return_freed_memory() -> None:
    """For a process that is only a window: large blocks go back to the system at once."""
    _set_options({_M_MMAP_THRESHOLD: 2**19, _M_TRIM_THRESHOLD: 2**23, _M_ARENA_MAX: 2})


def reuse_freed_memory() -> None:
    """For converting a shot, or the system would clear each frame's arrays for the next."""
    _set_options({_M_MMAP_THRESHOLD: 2**25, _M_TRIM_THRESHOLD: 2**28, _M_TOP_PAD: 2**26})


def _set_options(options: dict[int, int]) -> None:
    for option, value in options.items():
        _call("mallopt", option, value)


def _call(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)


class Heap:
    """Hands the gaps that remain back to the system."""

    def __init__(self) -> None:
        self.is_owed = False
        """Whether work has been done since the last time."""
        self._last_s = time.monotonic()

    @property
    def is_due(self) -> bool:
        return self.is_owed and time.monotonic() - self._last_s > _EVERY_S

    def tidy(self, *, may_pause: bool) -> None:
        """Now and then. Only a window at rest can spare the tenth of a second for garbage."""
        if self.is_due:
            if may_pause:
                gc.collect()
            _call("malloc_trim", 0)
            self.is_owed, self._last_s = not may_pause, time.monotonic()
