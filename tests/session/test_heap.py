import re
import sys
from pathlib import Path

import pytest

from viewer.session.heap import Heap


@pytest.mark.skipif(sys.platform != "linux", reason="only that system has transparent huge pages")
def test_huge_pages_are_off_only_while_a_window_is_open():
    def are_allowed():
        return re.findall(r"THP_enabled:\s*1", Path("/proc/self/status").read_text())

    before, heap = are_allowed(), Heap()
    assert not are_allowed()
    heap.close()
    assert are_allowed() == before
