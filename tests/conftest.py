import os
import re
import sys
from pathlib import Path

import moderngl
import pytest

from viewer.gpu.device import Device

CORPUS = Path(__file__).resolve().parents[2] / "shared" / "corpus"


@pytest.fixture(scope="session")
def corpus():
    if not CORPUS.is_dir():
        pytest.skip("the public test files in ../shared/corpus are absent")
    return CORPUS


@pytest.fixture(scope="module")
def device():
    device = Device()
    yield device
    device.release()


@pytest.fixture
def ctx():
    """A context that is the caller's own."""
    egl = {"backend": "egl", "libgl": "libGL.so.1", "libegl": "libEGL.so.1"}
    own = moderngl.create_context(330, standalone=True, **(egl if sys.platform == "linux" else {}))
    yield own
    own.release()


@pytest.fixture(autouse=True)
def own_configuration(tmp_path, monkeypatch):
    """No test sees or touches the user's presets and display profiles."""
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "configuration"))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_if_graphics_skipped_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_if_graphics_skipped_in_ci((yield))


def _fail_if_graphics_skipped_in_ci(report):
    """A green run must mean that the shaders and the window were tested."""
    if os.environ.get("CI") and report.skipped and isinstance(report.longrepr, tuple):
        reason = report.longrepr[2]
        if re.search(r"(?i)xvfb|xdotool|glslang|glfw|\b(opengl|egl|display|window)\b", reason):
            report.outcome, report.longrepr = "failed", f"this may not be skipped in CI. {reason}"
    return report
