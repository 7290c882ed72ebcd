"""What each format version wrote still opens, whole. The folders hold that release's own files."""

import json
import tomllib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.tone.pictures import REC709, encode, finished, interior
from viewer.cli import main
from viewer.session import stored
from viewer.settings.values import flatten

VERSION_1 = Path(__file__).parent / "version1"


def as_written(path):
    values = dict(flatten(tomllib.loads(path.read_text(encoding="utf-8"))))
    assert values.pop("version") == 1
    return {k: tuple(v) if isinstance(v, list) else v for k, v in values.items()}


def pixels_of(name):
    with Image.open(VERSION_1 / name) as file:
        return np.asarray(file.convert("RGB"), int)


def test_a_preset_with_every_setting():
    written = as_written(VERSION_1 / "preset.toml")
    assert len(written) > 100
    assert viewer.load_preset(VERSION_1 / "preset.toml") == written


def test_a_display_profile_applies_from_python():
    path = VERSION_1 / "Generic-PnP-Monitor.toml"
    settings = {k: v for k, v in as_written(path).items() if not k.startswith("measured.")}
    assert viewer.load_profile(path) == settings
    shown = viewer.tonemap(np.full((4, 4), 0.2), {**settings, "tone.operator": "linear"})
    assert shown.mean() == pytest.approx(255 * 0.2 ** (1 / 2.4), abs=0.5)


@pytest.mark.parametrize("name", ["agx.png", "durand.png"])
def test_a_screenshots_settings_give_its_picture_again(name):
    y, x = np.mgrid[:16, :24]
    picture = np.exp2(x / 3 - 4)[..., None] * np.dstack([1 + y / 32, np.ones(x.shape), 1 - y / 32])
    shown = viewer.tonemap(picture, viewer.load_preset(VERSION_1 / name))
    assert np.abs((shown - pixels_of(name)) @ REC709).max() <= 1


def test_equalise_has_the_luminance_of_that_releases_auto():
    shown = viewer.tonemap(interior(48, 32), {"tone.operator": "equalise", "display.dither": False})
    now, then = (255 * encode(finished(each) @ REC709) for each in (shown, pixels_of("auto.png")))
    assert np.abs(now - then).max() <= 1


def test_a_session_with_every_field(tmp_path):
    written = json.loads((VERSION_1 / "session.scanout").read_text(encoding="utf-8"))
    state = stored.read_state(VERSION_1 / "session.scanout")
    again = json.loads(stored.as_text(state, VERSION_1 / "session.scanout"))
    assert len(written) > 25 and {name: again[name] for name in written} == written
    assert (state.selected.name, state.markers[3]) == (str(VERSION_1 / "agx.png"), "too bright")
    assert main(["render", str(VERSION_1 / "session.scanout"), "-o", str(tmp_path / "x.png")]) == 0
    assert np.abs(pixels_of(tmp_path / "x.png") - pixels_of("session.png")).max() <= 1
