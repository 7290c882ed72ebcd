"""Mesa reads its version override once, so the 3.3 path needs a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from viewer import Pipeline

OVERRIDE = {"MESA_GL_VERSION_OVERRIDE": "3.3", "MESA_GLSL_VERSION_OVERRIDE": "330"}


@pytest.mark.opengl33
def test_compute_shaders_are_used_unless_the_version_is_held_back():
    with Pipeline((1, 1)) as pipeline:
        if (
            os.environ.get("MESA_GL_VERSION_OVERRIDE") == "3.3"
            and "pipe" in pipeline.device.renderer
        ):
            assert pipeline.ctx.version_code == 330
        assert pipeline.device.has_compute == (pipeline.ctx.version_code >= 430)


def test_the_marked_tests_pass_on_opengl_33():
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-m", "opengl33", "-p", "no:cacheprovider"],
        cwd=Path(__file__).parents[1],
        env=os.environ | OVERRIDE,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-6000:]
