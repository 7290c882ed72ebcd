"""Silencing a library costs the rest of the program nothing, on any system."""

import os
import subprocess
import sys

import pytest

from viewer.formats.decoding.quiet import muted


def test_only_marked_lines_are_dropped(capfd):
    with muted("decoder:"):
        os.write(2, b"decoder: complaint\nanother's line\n")
    assert capfd.readouterr().err == "another's line\n"


IN_A_CONSOLE = """
import os, sys
from viewer.formats.decoding.quiet import muted

stream = sys.stderr
assert stream.isatty()
with muted("decoder:"):
    assert not os.isatty(2)
    print("during", file=stream, flush=True)
assert os.isatty(2) and stream.fileno() == 2
print("after", file=stream, flush=True)
"""


@pytest.mark.skipif(sys.platform != "win32", reason="only that system has such a console")
def test_python_can_write_to_a_console_meanwhile():
    command = [sys.executable, "-c", IN_A_CONSOLE]
    assert subprocess.call(command, creationflags=subprocess.CREATE_NEW_CONSOLE) == 0


def test_with_no_stderr_the_file_that_took_its_number_is_left_in_place(monkeypatch):
    before = os.fstat(2)
    monkeypatch.setattr(sys, "__stderr__", None)
    with muted("decoder:"):
        assert os.path.samestat(os.fstat(2), before)
