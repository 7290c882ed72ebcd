"""Mesa reads its overrides once, so each other driver's path needs a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.drivers import DRIVERS
from viewer import Pipeline


@pytest.mark.every_driver
def test_the_path_follows_the_driver():
    with Pipeline((1, 1)) as pipeline:
        driver, version = pipeline.device.driver, pipeline.ctx.version_code
        if "Mesa" in pipeline.ctx.info["GL_VERSION"]:
            if held := os.environ.get("MESA_GLSL_VERSION_OVERRIDE"):
                assert version == int(held)
            if "force_gl_renderer" in os.environ:
                assert not driver.in_software
        assert driver.has_compute == (version >= 430)


@pytest.mark.parametrize("driver", ["gpu", "mac", "opengl33"])
def test_the_passes_on_another_path(driver):
    tests = sorted(Path(__file__).parent.rglob("test_*.py"))
    marked = [path for path in tests if b"every_driver" in path.read_bytes()]  # quicker to collect
    options = ["-q", "-m", "every_driver", "-p", "no:cacheprovider"]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", *options, *marked],
        cwd=Path(__file__).parents[1],
        env=os.environ | DRIVERS[driver],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-6000:]
