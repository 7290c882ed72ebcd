"""A decoder of imagecodecs in a process of its own, for one that damaged files can crash."""

import io
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

NO_CONSOLE: int = getattr(subprocess, "CREATE_NO_WINDOW", 0)
"""Windows would open one for each process of a program that has none."""
_POLL_S = 0.1
_PROGRAM = """
import io, sys, imagecodecs, numpy
try:
    samples = getattr(imagecodecs, sys.argv[1])(sys.stdin.buffer.read())
except Exception as error:
    sys.exit(f"\\nfailed: {error}")
numpy.save(stored := io.BytesIO(), samples)
sys.stdout.buffer.write(stored.getbuffer())
"""


def decoded_apart(function: str, data: bytes, check: Callable[[], None]) -> np.ndarray:
    """Raises ValueError. `check` is called now and then, and may raise to give up."""
    if not Path(sys.executable or "").name.lower().startswith("python"):
        import imagecodecs  # The program that embeds us cannot be run as Python.

        return getattr(imagecodecs, function)(data)
    paths = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryFile() as source:
        source.write(data)
        source.seek(0)
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, function],
            stdin=source,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=os.environ | paths,
            creationflags=NO_CONSOLE,
        )
    with process:
        try:
            stored, log = _outputs(process, check)
        finally:
            process.kill()
    if process.returncode:
        _, has_cause, cause = log.decode(errors="replace").rpartition("failed: ")
        raise ValueError(cause if has_cause else "it crashes the decoder")
    return np.load(io.BytesIO(stored))


def _outputs(process: "subprocess.Popen[bytes]", check: Callable[[], None]) -> tuple[bytes, bytes]:
    while True:
        try:
            return process.communicate(timeout=_POLL_S)
        except subprocess.TimeoutExpired:
            check()
