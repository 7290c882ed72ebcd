from pathlib import Path

import pytest

CORPUS = Path(__file__).resolve().parents[2] / "shared" / "corpus"


@pytest.fixture(scope="session")
def corpus():
    if not CORPUS.is_dir():
        pytest.skip("the public test files in ../shared/corpus are absent")
    return CORPUS


@pytest.fixture(autouse=True)
def own_configuration(tmp_path, monkeypatch):
    """No test sees or touches the user's presets and display profiles."""
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "configuration"))
