"""Hands freed memory back to the system.

glibc keeps what is freed below the top of each of its heaps, and every thread has one. So a window
would stay as large as the sum of the most that each had ever held. And Linux slowly turns
heaps where NumPy has had a large array into pages of 2 MB, which fills the freed gaps again.
"""

import ctypes
import gc
import sys
import time

_EVERY_S = 10.0
_PR_SET_THP_DISABLE, _PR_GET_THP_DISABLE = 41, 42


def _prctl(option: int, value: int = 0) -> int:
    if sys.platform != "linux":
        return 0
    return ctypes.CDLL(None).prctl(option, *map(ctypes.c_ulong, (value, 0, 0, 0)))


class Heap:
    def __init__(self) -> None:
        self.is_owed = False
        """Whether work has been done since the last time."""
        self._last_s = time.monotonic()
        self._was_without_huge_pages = _prctl(_PR_GET_THP_DISABLE) > 0
        _prctl(_PR_SET_THP_DISABLE, True)

    def close(self) -> None:
        """The process may be a user's program, which goes on after the window."""
        _prctl(_PR_SET_THP_DISABLE, self._was_without_huge_pages)

    @property
    def is_due(self) -> bool:
        return self.is_owed and time.monotonic() - self._last_s > _EVERY_S

    def tidy(self, *, may_pause: bool) -> None:
        """Now and then. Only a window at rest can spare the tenth of a second for garbage."""
        if self.is_due:
            if may_pause:
                gc.collect()
            if sys.platform == "linux" and (
                trim := getattr(ctypes.CDLL(None), "malloc_trim", None)
            ):
                trim(0)
            self.is_owed, self._last_s = not may_pause, time.monotonic()
