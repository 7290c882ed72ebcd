"""A setting that is changed on a running pipeline gives the picture of a fresh one."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.tone.pictures import interior
from viewer import Pipeline
from viewer.formats import write_image
from viewer.parameter import Step
from viewer.settings import SETTINGS

SIZE = (48, 32)
START = {"yee.layers": 3, "lcis.steps": 12, "filter.edges": "linear"}
"""Quick. Compressed edges are, by design, made anew only once the exposure has moved a stop."""
VALUES = {
    "curve.points": (1, 0.2, 99, 0.9),
    "curve.table": (0, 0, 4, 1),
    "curve.matrix": (0.6, 0.2, 0.2, 0.2, 0.6, 0.2, 0.2, 0.2, 0.6),
    "filter.edges": "compressed",
    "filter.table": (1, 1, 0),
    "filter.red": "box",
    "filter.green": "box",
    "filter.blue": "box",
    "filter.regions": "0,0,0.5,1 box",
    "image.layer": "G",
    "image.turn": 90,
    "lcis.steps": 30,
    "ocio.input": "ACEScg",
    "ocio.view": "Un-tone-mapped",
    "target.histogram": (1, 2, 4),
    "target.percentiles": (50, 0.7),
    "view.position": (2, 0.3, 0.4),
    "view.range": (-2, 3),
    "yee.layers": 2,
}
"""For those whose definition does not suggest another value."""
MODEL = "v -1 0 -1\nv 1 0 -1\nv 0 0 1\nv 0 1.5 0.2\nf 1 2 3\nf 1 4 2\nf 2 4 3\nf 3 4 1\n"


def another_value(setting):
    default = setting.default
    if setting.key in VALUES:
        return VALUES[setting.key]
    if setting.choices:
        return next(choice for choice in setting.choices if choice != default)
    if isinstance(default, bool):
        return not default
    if isinstance(default, tuple | str):
        return tuple(0.7 * each + 0.01 for each in default) or default
    low, high = setting.slider or setting.limits
    values = (np.geomspace if setting.logarithmic else np.linspace)(low, high, 4)[1:3]
    return type(default)(max(values, key=lambda value: abs(value - default)))


def needs(key):
    needed = {}
    for other, values in SETTINGS[key].used_with.items():
        needed |= needs(other) | {other: values[0]}
    return needed


def at_rest(pipeline):
    """By ordinary frames, since `settle` would redo what a setting had failed to invalidate."""
    for _ in range(6):
        pipeline.draw(100.0)
    return pipeline.read().astype(int)


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    tint = np.random.default_rng(0).uniform(0.5, 1, (48, 96, 3))
    write_image(folder / "room.exr", (interior(96, 48) * tint).astype(np.float32))
    write_image(folder / "sky.hdr", interior(32, 16).astype(np.float32))
    (folder / "peak.obj").write_text(MODEL)
    return folder


@pytest.fixture(scope="module")
def live():
    with Pipeline(SIZE) as pipeline:
        yield pipeline


def test_every_setting_says_what_it_invalidates():
    assert [key for key, setting in SETTINGS.items() if not setting.invalidates] == []


@pytest.mark.parametrize("group", dict.fromkeys(setting.group for setting in SETTINGS.values()))
def test_a_live_change_gives_the_picture_of_a_fresh_pipeline(group, live, showing, inputs):
    wrong, has_effect = [], False
    for key, setting in SETTINGS.items():
        if setting.group != group:
            continue
        is_of_scene = setting.invalidates & Step.SCENE or group in ("sampling", "fovea")
        source = inputs / ("peak.obj" if is_of_scene else "room.exr")
        value = str(inputs / "sky.hdr") if key == "scene.environment" else another_value(setting)
        live.settings = start = START | needs(key)
        live.source = source
        before = at_rest(live)
        live.settings[key] = value
        if key == "filter.edges":  # see START
            live.settle()
        after, fresh = at_rest(live), at_rest(showing(source, SIZE, start | {key: value}))
        has_effect |= np.abs(fresh - before).max() > 1
        wrong += [key] if np.abs(after - fresh).max() > 1 else []
    assert wrong == []
    assert has_effect or group == "adaptation"  # which acts only on what changes in time


def test_a_misspelt_uniform_fails(device):
    with device.active(), pytest.raises(AssertionError, match="positoin"):
        device.bind(device.program("common/texel.frag"), positoin=(0, 0))


_NEW_OPERATOR = """
import numpy as np
from viewer.parameter import Setting
from viewer.tone.curve import KNOTS, Curve
from viewer.tone.operator import Operator
from viewer.tone.operators import OPERATORS

OPERATORS["dim"] = Operator(
    lambda metered: Curve(0.0, KNOTS * metered.settings["dim.share"]),
    "Dims",
    settings=(Setting("dim.share", 1.0, "Of the light.", (0, 1)),),
)
import viewer
from viewer.settings.effects import idle_notices
from viewer.ui.panels.tone import keys_in_use

with viewer.Pipeline((2, 2), {"tone.operator": "dim", "display.dither": False}) as pipeline:
    pipeline.source = np.full((2, 2, 3), 0.5, np.float32)
    for share in (1.0, 0.5):
        pipeline.settings["dim.share"] = share
        pipeline.draw(0.0)
        print(pipeline.read()[0, 0, 0])
    print("dim.share" in keys_in_use(pipeline.settings))
usual = viewer.Settings()
print("dim.share" in keys_in_use(usual), *idle_notices(usual, ["dim.share"]))
"""


def test_an_operator_with_its_own_setting_is_one_record():
    root = Path(__file__).parents[1]
    done = subprocess.run([sys.executable, "-c", _NEW_OPERATOR], cwd=root, capture_output=True)
    assert done.stdout.decode().splitlines() == [
        "188",
        "137",
        "True",
        "False dim.share has no effect: it needs tone.operator=dim",
    ], done.stderr
