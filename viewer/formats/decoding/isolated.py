"""A decoder in a process of its own, for one that damaged files can crash."""

import os
import pkgutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

NO_CONSOLE: int = getattr(subprocess, "CREATE_NO_WINDOW", 0)
"""Windows would open one for each process of a program that has none."""
_POLL_S = 0.1
_PROGRAM = """
import os, sys, threading
data = sys.stdin.buffer.read(int(sys.argv[2]))
threading.Thread(target=lambda: (os.read(0, 1), os._exit(1)), daemon=True).start()
import numpy, pkgutil
try:
    samples = pkgutil.resolve_name(sys.argv[1])(data)
except Exception as error:
    sys.exit(f"\\nfailed: {error}")
numpy.save(sys.stdout.buffer, samples)
"""
"""Its input stays open for as long as its parent lives, and it ends when that closes."""


def decoded_apart(function: str, data: bytes, check: Callable[[], None]) -> np.ndarray:
    """`function` is imagecodecs's, or `module:name`. Raises ValueError.

    `check` is called now and then, and may raise to give up.
    """
    function = function if ":" in function else f"imagecodecs:{function}"
    if not Path(sys.executable or "").name.lower().startswith("python"):
        # The program that embeds us cannot be run as Python.
        return pkgutil.resolve_name(function)(data)
    paths = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryFile() as stored, tempfile.TemporaryFile() as log:
        with subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, function, str(len(data))],
            stdin=subprocess.PIPE,
            stdout=stored,
            stderr=log,
            bufsize=0,
            env=os.environ | paths,
            creationflags=NO_CONSOLE,
        ) as process:
            try:
                _feed_and_wait(process, data, check)
            finally:
                process.kill()
        stored.seek(0)
        log.seek(0)
        if process.returncode:
            _, has_cause, cause = log.read().decode(errors="replace").rpartition("failed: ")
            raise ValueError(cause if has_cause else "it crashes the decoder")
        return np.load(stored)


def _feed_and_wait(
    process: "subprocess.Popen[bytes]", data: bytes, check: Callable[[], None]
) -> None:
    assert process.stdin is not None
    left = memoryview(data)
    with suppress(OSError):  # It has failed already.
        while left:
            left = left[process.stdin.write(left) :]
    while process.poll() is None:
        check()
        with suppress(subprocess.TimeoutExpired):
            process.wait(_POLL_S)
