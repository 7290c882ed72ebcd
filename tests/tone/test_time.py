"""The tone loop from frame to frame."""

import math

import numpy as np
import pytest

from tests.references import operators
from tests.tone.pictures import REC709, codes, grey, interior, light, log_mean, preset, ramp
from viewer.sources.scenes.night import BEACON_PERIOD_S
from viewer.tone.adaptation import MODES

AT_ONCE = {"adaptation.to_bright": 0, "adaptation.to_dark": 0}
ROOM = interior(48, 32)


def run(pipeline, seconds, fps=24):
    for _ in range(round(seconds * fps)):
        pipeline.draw(1 / fps)


def change_to(pipeline, picture):
    """The picture is drawn and measured, and no time has passed."""
    pipeline.feed(picture)
    pipeline.draw(0)


def exposure_stops(pipeline):
    return math.log2(pipeline.exposure_gain)


@pytest.mark.every_driver
def test_frame_n_is_drawn_with_the_curve_of_frame_n_minus_1(show):
    settings = {"tone.operator": "minmax", **AT_ONCE}
    pipeline, peak = show(ramp(-20, 0), settings), 1.0
    for next_stops in (1, -2, 3, 0):
        picture = ramp(-20, next_stops)
        pipeline.feed(picture)
        pipeline.draw(1 / 60)
        assert light(pipeline) == pytest.approx(np.minimum(picture / peak, 1), rel=0.04, abs=1e-4)
        peak = 2.0**next_stops


@pytest.mark.every_driver
def test_the_histogram_is_never_that_of_an_earlier_frame(show):
    pipeline = show(ROOM, {"tone.operator": "linear"})
    for frame in range(100):
        picture = ROOM * 2.0 ** (frame % 7)
        change_to(pipeline, picture)
        pipeline.draw(0)
        mean = pipeline.tone_loop.reading.histogram.mean
        assert mean == pytest.approx((picture @ REC709).mean(), rel=0.01), frame


def test_a_new_source_is_metered_before_it_is_shown(show):
    expected = show(ROOM * 4096).read()
    pipeline = show(ROOM)
    pipeline.source = ROOM * 4096
    pipeline.draw(1 / 60)
    assert np.array_equal(pipeline.read(), expected)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("local", ["off", "regions", "durand"])
def test_it_comes_to_rest_on_the_settled_picture(show, mode, local):
    settings = {"adaptation.mode": mode, "tone.local": local}
    other = ROOM**0.7 / 8
    expected = show(other, settings).read()
    pipeline = show(ROOM, settings)
    change_to(pipeline, other)
    assert not pipeline.settled
    run(pipeline, 8, fps=4)
    assert pipeline.settled
    assert not pipeline.draw(1 / 60)
    assert np.array_equal(pipeline.read(), expected)


@pytest.mark.parametrize(("stops", "time_s"), [(4, 0.5), (-4, 2.0)])
@pytest.mark.parametrize("mode", MODES)
def test_each_mode_has_its_course_and_each_direction_its_speed(show, mode, stops, time_s):
    settings = {"adaptation.mode": mode, "adaptation.to_bright": 0.5, "adaptation.to_dark": 2}
    pipeline = show(ROOM, settings)
    start = exposure_stops(pipeline)
    change_to(pipeline, ROOM * 2.0**stops)
    run(pipeline, 0.25)
    progress = 0.25 / time_s
    share = {"exponential": 1 - math.exp(-progress), "step": progress / 4, "average": progress}
    assert start - exposure_stops(pipeline) == pytest.approx(share[mode] * stops, abs=0.005)


@pytest.mark.parametrize(
    "settings",
    [{"adaptation.mode": mode} for mode in MODES] + [{"tone.operator": "pattanaik"}],
    ids=[*MODES, "pattanaik"],
)
def test_24_and_144_frames_a_second_agree(show, settings):
    def course(fps):
        pipeline, shown = show(ROOM, settings), []
        for picture in (ROOM**0.7 * 16, ROOM / 4):
            change_to(pipeline, picture)
            for _ in range(2):
                run(pipeline, 1 / 6, fps)
                shown.append(codes(pipeline))
        return np.array(shown)

    slow, fast = course(24), course(144)
    assert np.abs(slow[0] - slow[1]).mean() > 3
    assert np.abs(slow - fast).max() < 1


def test_a_black_frame_leaves_the_exposure_alone(show):
    pipeline = show(ROOM)
    before = pipeline.read()
    change_to(pipeline, ROOM * 0)
    run(pipeline, 1)
    change_to(pipeline, ROOM)
    assert np.array_equal(pipeline.read(), before)


def test_a_lock_holds_the_curve_for_the_next_pictures(show):
    pipeline = show(ROOM)
    locked = exposure_stops(pipeline)
    pipeline.settings["adaptation.lock"] = True
    change_to(pipeline, ROOM * 4)
    run(pipeline, 0.5)
    assert exposure_stops(pipeline) == locked
    pipeline.source = ROOM * 16
    run(pipeline, 0.5)
    assert exposure_stops(pipeline) == locked
    pipeline.settings["adaptation.lock"] = False
    run(pipeline, 4, fps=4)
    assert exposure_stops(pipeline) == pytest.approx(locked - 4, abs=0.01)


@pytest.mark.parametrize("operator", ["auto", "pattanaik"])
def test_a_lock_in_mid_course_holds_what_is_shown_and_rests(show, operator):
    pipeline = show(ROOM, {"tone.operator": operator})
    change_to(pipeline, ROOM / 64)
    run(pipeline, 1 / 8)
    before = pipeline.read()
    pipeline.settings["adaptation.lock"] = True
    run(pipeline, 1 / 8)
    assert pipeline.settled
    pipeline.settle()
    assert np.array_equal(pipeline.read(), before)
    pipeline.settings["adaptation.lock"] = False
    run(pipeline, 1 / 4)
    assert pipeline.read().mean() > before.mean() + 3


def test_the_exposure_slider_does_not_cut_adaptation_short(show):
    pipeline = show(ROOM)
    change_to(pipeline, ROOM / 64)
    run(pipeline, 1 / 8)
    before = exposure_stops(pipeline)
    pipeline.settings["tone.exposure"] = 0.5
    pipeline.draw(0)
    assert exposure_stops(pipeline) == pytest.approx(before + 0.5)


@pytest.mark.parametrize(
    "change",
    [{"tone.operator": "agx"}, {"tone.max_contrast": 0.5}, {"tone.local": "durand"}],
    ids=str,
)
def test_a_tone_setting_acts_on_the_next_frame(show, change):
    expected = show(ROOM, change).read()
    pipeline = show(ROOM)
    pipeline.settings.update(change)
    pipeline.draw(1 / 60)
    assert np.array_equal(pipeline.read(), expected)


@pytest.mark.parametrize(
    "change",
    [
        {"tone.local": "regions"},
        {"tone.operator": "ward_larson"},
        {"meter.source": "separate"},
        {"meter.area": "region"},
    ],
    ids=str,
)
def test_a_setting_that_needs_a_new_histogram_acts_a_frame_later(show, change):
    expected = show(interior(), change).read()
    pipeline = show(interior())
    pipeline.settings.update(change)
    run(pipeline, 2 / 24)
    assert np.array_equal(pipeline.read(), expected)


@pytest.mark.parametrize(
    "settings",
    [{}, AT_ONCE, preset("detail"), {"tone.local": "regions"}, {"tone.operator": "agx"}],
    ids=["default", "at once", "detail", "regions", "agx"],
)
def test_a_small_blinking_light_leaves_the_rest_alone(show, settings):
    dark = interior(240, 160)
    lit, rest = dark.copy(), np.ones(dark.shape[:2], bool)
    lit[100:103, 60:63] *= 10_000
    rest[100:103, 60:63] = False
    pipeline = show(dark, settings)
    before = codes(pipeline)
    change_to(pipeline, lit)
    run(pipeline, 2, fps=2)
    assert np.abs(codes(pipeline) - before)[rest].max() <= 1


def test_the_beacon_and_the_stars_do_not_change_the_trees(show):
    pipeline = show("scene:night", {"sampling.count": 1}, (320, 180))
    shown, values = [], []
    for _ in range(8):
        pipeline.draw(BEACON_PERIOD_S / 4)
        shown.append(pipeline.read())
        values.append(pipeline.read_linear() @ REC709)
    assert (np.max(values, axis=0) / np.min(values, axis=0).clip(1e-4)).max() > 1000
    still = np.ptp(values, axis=0) == 0
    assert still.mean() > 0.9
    assert np.ptp(shown, axis=0)[still].max() <= 1


@pytest.mark.parametrize(("before_nits", "after_nits"), [(1000, 0.5), (0.05, 300), (1e5, 10)])
def test_pattanaiks_time_course_follows_the_differential_equations(show, before_nits, after_nits):
    picture = ramp(-7, 7)
    pipeline = show(picture * before_nits / 100, {"tone.operator": "pattanaik"})
    change_to(pipeline, picture * after_nits / 100)
    world = picture[0, :, 0].astype(float) * after_nits
    eye, elapsed_s = operators.adapted_eye(before_nits), 0
    for dt_s in (0.05, 0.2, 0.5, 2, 30):
        pipeline.draw(dt_s)
        eye, elapsed_s = operators.eye_after(eye, log_mean(world), dt_s), elapsed_s + dt_s
        expected = grey(operators.pattanaik(world, eye))
        assert light(pipeline)[:1] == pytest.approx(expected.clip(0, 1), abs=0.01), elapsed_s


def test_no_new_curve_is_made_while_the_histogram_holds_still(show):
    pipeline = show(ROOM)
    run(pipeline, 0.1)
    curve = pipeline.tone_loop.curve
    for _ in range(3):
        pipeline.feed(ROOM.copy())
        pipeline.draw(1 / 60)
    assert pipeline.tone_loop._adaptation.goal is curve
    change_to(pipeline, 2 * ROOM)
    run(pipeline, 0.1)
    assert pipeline.tone_loop.curve.gain_stops < curve.gain_stops
