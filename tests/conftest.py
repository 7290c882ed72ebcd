import os
import re
import sys
from pathlib import Path

import moderngl
import numpy as np
import pytest

from tests.fetched import CACHE
from viewer import Pipeline
from viewer.formats import write_image
from viewer.gpu.device import Device
from viewer.resources import SHADERS
from viewer.sources.opening import as_picture, natural_size

CORPUS = Path(__file__).resolve().parents[2] / "shared" / "corpus"
_MAY_SKIP = r"\.\./shared|only that system|needs compute shaders"
"""The public test files are no part of the project, and the rest is for other systems."""

# Hundreds of tests start a process. Without these, each would compile its shaders and modules anew.
os.environ.setdefault("MESA_SHADER_CACHE_DIR", str(CACHE / "system-shaders"))
if os.environ.pop("PYTHONDONTWRITEBYTECODE", None):
    os.environ.setdefault("PYTHONPYCACHEPREFIX", str(CACHE / "bytecode"))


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


@pytest.fixture(scope="session")
def shared_pipeline():
    """One for all, since compiling its shaders takes most of a test's time."""
    with Pipeline((1, 1)) as pipeline:
        yield pipeline


@pytest.fixture
def showing(shared_pipeline):
    """Gives the shared pipeline a source, at its own size unless told, and returns it."""
    pipeline = shared_pipeline

    def give(source, size=None, settings=()):
        pipeline.settings = dict(settings)
        if size is None:
            source = as_picture(source, pipeline.settings)
            size = natural_size(source)
        pipeline.size = size
        pipeline.source = source
        return pipeline

    yield give
    with pipeline.device.active():
        assert pipeline.ctx.error == "GL_NO_ERROR"


@pytest.fixture
def pictures(tmp_path):
    """a.exr and b.exr: two 320x240 pictures of 12 stops."""
    y, x = np.mgrid[:240, :320]
    colours = np.dstack([1 + np.sin(x / 9) / 2, 1 + np.sin(y / 7) / 2, np.ones(x.shape)])
    made = {
        "a.exr": (np.exp2(x / 26 - 4)[..., None] * colours).astype(np.float32),
        "b.exr": (np.exp2(y / 20 - 2)[..., None] * colours[..., ::-1]).astype(np.float32),
    }
    for name, pixels in made.items():
        write_image(tmp_path / name, pixels)
    return tuple(made.values())


@pytest.fixture
def ctx():
    """A context that is the caller's own."""
    egl = {"backend": "egl", "libgl": "libGL.so.1", "libegl": "libEGL.so.1"}
    own = moderngl.create_context(330, standalone=True, **(egl if sys.platform == "linux" else {}))
    yield own
    own.release()


@pytest.fixture(autouse=True)
def own_configuration(tmp_path, monkeypatch):
    """No test sees or touches the user's presets, profiles, sessions and thumbnails."""
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "configuration"))
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


@pytest.fixture(scope="session", autouse=True)
def no_misspelt_uniform():
    """`bind` passes over what a program lacks, since passes share sets of uniforms. A name that
    no shader declares is a fault."""
    bind = Device.bind
    text = " ".join(path.read_text() for path in SHADERS.rglob("*") if path.is_file())
    declared = set(re.findall(r"\w+", " ".join(re.findall(r"\buniform\b[^;]*", text))))

    def checked_bind(self, program, **uniforms):
        if unknown := uniforms.keys() - declared:
            assert not unknown - set(program), f"no shader declares {unknown}"  # nor generates
        bind(self, program, **uniforms)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Device, "bind", checked_bind)
        yield


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_if_skipped_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_if_skipped_in_ci((yield))


def _fail_if_skipped_in_ci(report):
    """A green run must mean that the shaders, the window and every reference took part."""
    if os.environ.get("CI") and report.skipped and isinstance(report.longrepr, tuple):
        reason = report.longrepr[2]
        if not re.search(_MAY_SKIP, reason):
            report.outcome, report.longrepr = "failed", f"this may not be skipped in CI. {reason}"
    return report
