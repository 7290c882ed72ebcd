import platform
import subprocess
import sys

import pytest

PROGRAM = """
import numpy as np
from viewer.session import heap

def resident_mb():
    return int(open("/proc/self/statm").read().split()[1]) / 256

heap.{}()
np.ones(20 << 20, np.uint8)  # Left to itself, glibc now puts smaller blocks in its heap.
before = resident_mb()
blocks = [np.ones(1 << 20, np.uint8) for _ in range(100)]
del blocks[:-1]
print(resident_mb() - before)
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only that system has these options")
def test_a_window_returns_freed_blocks_and_a_conversion_keeps_them():
    returned, reused = (
        float(subprocess.check_output([sys.executable, "-c", PROGRAM.format(name)]))
        for name in ("return_freed_memory", "reuse_freed_memory")
    )
    assert returned < 10 and reused > 70
