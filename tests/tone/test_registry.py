"""What holds for every operator and local method. A new one is tested by being added."""

import json

import numpy as np
import pytest

from tests.tone.kinds import AUTOMATIC, PERCEPTUAL
from tests.tone.pictures import codes, grey, interior, preset, ramp
from viewer.settings import SETTINGS
from viewer.tone.operators import OPERATORS

LOCAL_METHODS = SETTINGS["tone.local"].choices
RELATIVE = [name for name in AUTOMATIC if name not in PERCEPTUAL]
HALVES = np.arange(2**16, dtype=np.uint16).view(np.float16).reshape(256, 256)
with np.errstate(invalid="ignore"):
    ODD_PICTURES = {
        "black": grey(np.zeros((5, 7))),
        "negative": grey(np.full((5, 7), -2.0)),
        "not a number": grey(np.full((5, 7), np.nan)),
        "infinite": grey(np.full((5, 7), np.inf)),
        "constant": grey(np.full((5, 7), 37.0)),
        "one pixel": grey(0.004),
        "two values": grey([1e-30, 1e30]),
        "denormal": grey([1e-44, 1e-41]),
        "largest": grey([3e38, 3.4e38]),
        "every float": ramp(-140, 127.9),
        "every half": grey(HALVES[:, ::8]),
    }


@pytest.mark.every_driver
@pytest.mark.parametrize("operator", OPERATORS)
def test_a_ramp_rises_from_dark_to_light_and_stays_grey(show, operator):
    row = codes(show(ramp(-8, 6), {"tone.operator": operator}))[0]
    assert np.diff(row[:, 1]).min() > -0.01
    assert row[-1, 1] > max(200, row[0, 1] + 100)
    assert np.ptp(row, axis=1).max() < 0.5


@pytest.mark.parametrize("local", LOCAL_METHODS)
@pytest.mark.parametrize("operator", AUTOMATIC)
def test_every_operator_takes_every_local_method(show, operator, local):
    """The window is 6 stops above the wall beside it, and must stay the brighter."""
    settings = {"tone.operator": operator, "tone.local": local, "yee.layers": 3}
    other = {"tone.local": "regions" if local == "off" else "off"}
    shown = codes(show(interior(48, 32), settings)).mean(axis=2)
    assert shown[8:14, 26:36].mean() > shown[8:14, 4:14].mean()
    assert not np.array_equal(shown, codes(show(interior(48, 32), settings | other)).mean(axis=2))


@pytest.mark.parametrize("scale", [1e-6, 0.37, 1e6])
@pytest.mark.parametrize(
    "settings",
    [{"tone.operator": name} for name in RELATIVE]
    + [{"tone.local": name} for name in LOCAL_METHODS[1:]]
    + [preset("detail")],
    ids=lambda settings: "-".join(map(str, settings.values())),
)
def test_the_scale_of_the_values_does_not_matter(show, settings, scale):
    picture = interior()
    plain, scaled = (codes(show(picture * np.float32(k), settings)) for k in (1, scale))
    assert np.abs(plain - scaled).mean() < 1


@pytest.mark.parametrize("name", ["Desk.exr", "StillLife.exr", "venice_sunset_1k.hdr"])
def test_the_scale_of_a_photograph_does_not_matter(show, photograph, name):
    plain, *others = (codes(show(photograph(name) * np.float32(k))) for k in (1, 1e-6, 0.37, 1e6))
    assert np.abs(others - plain).mean(axis=(1, 2, 3)).max() < 1


@pytest.mark.parametrize(
    "settings",
    [{"tone.operator": name} for name in OPERATORS]
    + [{"tone.local": name, "yee.layers": 2} for name in LOCAL_METHODS[1:]]
    + [{"tone.operator": name, "tone.local": "durand"} for name in (*PERCEPTUAL, "power")]
    + [{"meter.source": "separate"}, {"meter.bits": 3}, {"meter.area": "region"}],
    ids=lambda settings: "-".join(map(str, settings.values())),
)
def test_odd_pictures_are_shown_and_leave_no_trace(show, settings):
    before = show(interior(48, 32), settings).read()
    for name, picture in ODD_PICTURES.items():
        pipeline = show(picture, settings)
        json.dumps(pipeline.report(), allow_nan=False)
        assert np.isfinite(pipeline.tone_loop.curve.display).all(), name
        if name in ("black", "negative", "not a number"):
            assert not pipeline.read().any(), name
    assert np.array_equal(show(interior(48, 32), settings).read(), before)


@pytest.mark.parametrize("local", LOCAL_METHODS)
@pytest.mark.parametrize("value", [1e-30, 0.004, 37.0, 1e30])
@pytest.mark.parametrize("shape", [(1, 1), (20, 30)])
def test_a_constant_picture_is_mid_grey(show, shape, value, local):
    shown = codes(show(grey(np.full(shape, value)), {"tone.local": local}))
    assert shown == pytest.approx(np.full(shown.shape, 118), abs=10)
    assert np.ptp(shown) < 0.5


@pytest.mark.every_driver
@pytest.mark.parametrize("local", LOCAL_METHODS)
def test_a_nonfinite_pixel_affects_the_rest_no_more_than_a_black_one(show, local):
    # Black pixels are a sign of noise, and take the colour out of shadows that regions lift.
    picture = grey(interior()[..., 1]) if local == "regions" else interior()
    picture[10, 10] = picture[50, 60] = picture[30, 5] = 0
    clean = codes(show(picture, {"tone.local": local}))
    picture[10, 10], picture[50, 60], picture[30, 5] = np.nan, np.inf, -np.inf
    spoilt = codes(show(picture, {"tone.local": local}))
    assert [spoilt[at].round().tolist() for at in ((10, 10), (50, 60), (30, 5))] == [
        [0] * 3,
        [255] * 3,
        [0] * 3,
    ]
    assert np.abs(spoilt - clean)[np.isfinite(picture)].max() == 0


@pytest.mark.parametrize(
    "name", ["BrightRingsNanInf.exr", "AllHalfValues.exr", "WideFloatRange.exr"]
)
def test_equalised_the_corpus_extremes_use_the_displays_range(show, corpus, name):
    pipeline = show(next(corpus.rglob(name)), {"tone.operator": "equalise"})
    shown, values = pipeline.read()[..., 1], pipeline.read_linear()[..., :3]
    lit = shown[np.isfinite(values).all(axis=2) & (values > 0).all(axis=2)]
    assert 60 < lit.mean() < 190
    assert np.ptp(lit) > 120
    assert not shown[(values <= 0).all(axis=2)].any()
