"""The same light is shown the same way, whatever its size, its noise or a small trim."""

import numpy as np
import pytest

import viewer
from tests.formats.containers import dng, sensor_dng
from tests.tone import pictures
from tests.tone.changes import light_of, moved_codes
from tests.tone.pictures import REC709, codes, grey

MOST_CODES, MOST_NOISY_CODES = 6, 12


def assert_steady(moved):
    assert moved.pop("noise") < MOST_NOISY_CODES and max(moved.values()) < MOST_CODES, moved


@pytest.mark.parametrize(
    "make", [pictures.interior, pictures.snow_field, pictures.product_on_white, pictures.star_field]
)
def test_a_changed_copy_gets_the_same_curve(pipeline, make):
    assert_steady(moved_codes(pipeline, make(384, 256)))


def test_so_does_one_of_a_photograph(pipeline, corpus):
    assert_steady(moved_codes(pipeline, light_of(next(corpus.rglob("venice_sunset_1k.hdr")))))


def lit_wall(lamp_share=0.01):
    """A wall that is evenly lit at its brightest, under a lamp of 60 times its light."""
    wall = grey(np.tile(np.minimum(np.linspace(0.3, 1.5, 192), 1), (128, 1)))
    wall[20 : 20 + round(lamp_share * 128 * 192 / 24), 60:84] = 60
    return wall


@pytest.mark.every_driver
def test_a_render_of_few_samples_is_shown_as_the_converged_one_at_any_size(show):
    random, clean = np.random.default_rng(0), lit_wall()
    noisy = clean * random.gamma(8, 1 / 8, clean.shape).astype("f4")
    noisy[random.random(clean.shape[:2]) < 5e-4] = 300
    gains = [
        show(picture, size=(3 * side, 2 * side)).tone_loop.curve.gain_stops
        for picture in (clean, noisy)
        for side in (40, 58, 64, 150)
    ]
    assert np.ptp(gains) < 0.15


def test_the_three_walls_of_one_scene_are_alike_at_any_size(show, corpus):
    paths = sorted((corpus.parent / "cases/one_scene").glob("*.exr"))
    wall = np.median(viewer.load(paths[-1]).pixels[90:110, 185:215, :3] @ REC709)
    shown = [
        255 * pictures.encode(show(path, size=(4 * side, 3 * side)).tone_loop.curve(wall))
        for path in paths
        for side in (30, 86, 96, 200)
    ]
    assert len(shown) == 12 and np.ptp(shown) < 10


def test_a_lamp_outshines_the_wall_that_would_be_white_without_it(show):
    assert codes(show(lit_wall(0)))[100, 170, 1] > 240
    shown = codes(show(lit_wall()))[..., 1]
    assert shown[100, 170] < 200 and shown[24, 70] > 245


def test_stars_of_single_pixels_are_not_taken_for_fireflies(show):
    random = np.random.default_rng(0)
    sky = random.lognormal(0, 0.3, (400, 600)) + np.minimum(
        random.pareto(0.8, (400, 600)) / 30, 1e4
    )
    assert np.median(codes(show(grey(sky)))) < 35


def test_a_page_of_fine_print_is_white_and_a_blank_one_grey(show):
    page = grey(np.ones((1200, 1200)))
    assert np.median(codes(show(page, size=(120, 120)))) == pytest.approx(118, abs=2)
    page[::40] = 0.02
    assert np.median(codes(show(page))) > 235


@pytest.mark.parametrize(("level", "least", "most"), [(0.004, 10, 40), (0.3, 120, 255)])
def test_a_raw_file_is_no_brighter_than_a_stop_above_its_exposure(
    show, tmp_path, level, least, most
):
    light = pictures.snow_field(96, 64) * level
    assert least < np.median(codes(show(dng(tmp_path / "a.dng", light)))) < most
    assert np.median(codes(show(light))) > 220


def test_a_raw_file_that_decodes_to_a_blank_says_so(tmp_path):
    (notice,) = viewer.load(dng(tmp_path / "a.dng", np.zeros((64, 96, 3)))).notices
    assert "blank" in notice


@pytest.mark.parametrize("baseline_stops", [-0.5, 2])
def test_a_dngs_baseline_exposure_moves_that_limit(show, tmp_path, baseline_stops):
    stated = {50730: ("2i", 1, (int(100 * baseline_stops), 100))}
    light = pictures.snow_field(96, 64).astype("f4") * 0.004
    path = sensor_dng(tmp_path / "a.dng", light, camera=stated)
    assert show(path).tone_loop.curve.gain_stops == pytest.approx(1 + baseline_stops)
