"""Regions, the bilateral filter, the box and Yee's segmentation."""

import threading
import time

import numpy as np
import pytest
from scipy import ndimage

import viewer
from tests.references import adaptation, operators
from tests.tone.pictures import REC709, code_error, codes, grey, interior, preset
from viewer.tone import yee

YEE_PRESETS = ("yee-hotel", "yee-garage", "yee-garage-detail", "yee-desk")
YEE_KEYS = ("layers", "bin_size1", "bin_size2", "small_threshold", "big_threshold")


def log_luminance(picture):
    return np.log10(picture @ REC709)


def adapted(pipeline):
    return np.log10(pipeline.read_adaptation().astype(float))


def psnr_db(found, expected):
    return 20 * np.log10(np.ptp(expected) / np.sqrt(np.mean((found - expected) ** 2)))


@pytest.mark.every_driver
@pytest.mark.parametrize(("spatial", "range_sigma"), [(0.5, 0.4), (2, 0.4), (4, 0.2), (20, 1)])
def test_the_bilateral_filter_is_within_40_db_of_brute_force(show, spatial, range_sigma):
    picture = interior(201, 117)
    settings = {"local.spatial_sigma": spatial, "local.range_sigma": range_sigma}
    found = adapted(show(picture, {"tone.local": "durand", **settings}))[::7, ::7]
    expected = adaptation.bilateral(log_luminance(picture), 2.01 * spatial, range_sigma, 7)
    assert psnr_db(found, expected) > 40


@pytest.mark.parametrize("name", ["Desk.exr", "MtTamWest.exr", "lebombo_1k.hdr"])
def test_the_bilateral_filter_of_a_photograph_is_within_40_db(show, photograph, name):
    picture = np.maximum(photograph(name, 1)[200:500], 1e-4)
    found = adapted(show(picture, {"tone.local": "durand"}))[::53, ::53]
    expected = adaptation.bilateral(log_luminance(picture), 0.02 * picture.shape[1], 0.4, 53)
    assert psnr_db(found, expected) > 40


def test_durands_preset_scales_the_base_to_5_to_1_and_keeps_the_detail(show):
    checker = np.indices((100, 200)).sum(axis=0) % 2
    picture = grey(np.where(np.arange(200) < 100, 1, 1000) * (1 - 0.1 * checker))
    shown = (codes(show(picture, preset("durand")))[50, :, 1] / 255 + 0.055) ** 2.4
    assert shown[151] / shown[51] == pytest.approx(5, rel=0.05)
    assert shown[51] / shown[50] == pytest.approx(0.9, abs=0.005)


@pytest.mark.every_driver
def test_the_box_is_a_33_by_33_mean_of_log_luminance(show):
    picture = interior(97, 61)
    sums, counts = (
        ndimage.uniform_filter(plane, 33, mode="constant")
        for plane in (log_luminance(picture), np.ones((61, 97)))
    )
    assert adapted(show(picture, {"tone.local": "box"})) == pytest.approx(sums / counts, abs=1e-4)


@pytest.mark.parametrize(
    "parameters",
    [(1, 0.5, 1, 0, 3), (4, 0.5, 1, 0.5, 3), (3, 0.3, 2, 2, 2), (3, 0.2, 0.6, 8, 1)],
    ids=str,
)
@pytest.mark.parametrize("seed", [0, 1])
def test_yees_map_is_that_of_a_flood_fill(show, seed, parameters):
    picture = interior(47, 33, seed)
    settings = {f"yee.{key}": value for key, value in zip(YEE_KEYS, parameters, strict=True)}
    found = adapted(show(picture, {"tone.local": "yee", **settings}))
    assert found == pytest.approx(adaptation.yee(log_luminance(picture), *parameters), abs=1e-4)


@pytest.mark.parametrize("small_percent", [0, 2])
def test_a_small_highlight_is_assimilated_by_its_surround(show, small_percent):
    picture = grey(np.where(np.arange(40) < 25, 1, 30) * np.ones((40, 1)))
    picture[5:8, 5:8] = picture[20:23, 23:26] = 5000  # a singleton, and one with two neighbours
    found = show(picture, {"tone.local": "yee", "yee.small_threshold": small_percent})
    expected = 1 if small_percent else 5000
    assert found.read_adaptation()[[6, 21], [6, 25]] == pytest.approx(expected, rel=1e-4)


def test_yees_presets_hold_the_papers_settings():
    found = [[viewer.Settings(preset(n))[f"yee.{key}"] for key in YEE_KEYS] for n in YEE_PRESETS]
    assert found == [
        [16, 0.5, 1, 0, 3],
        [32, 0.5, 2, 0.1, 10],
        [32, 0.5, 2, 0, 10],
        [96, 0.5, 1.25, 0, 2],
    ]


@pytest.mark.every_driver
@pytest.mark.parametrize("local", ["yee", "durand", "box"])
@pytest.mark.parametrize(
    ("operator", "model"),
    operators.AT_AN_ADAPTATION.items(),
)
def test_the_map_feeds_the_perceptual_operators(show, operator, model, local):
    values = interior() @ REC709
    pipeline = show(grey(values), {"tone.operator": operator, "tone.local": local})
    expected = model(100 * values, 100 * pipeline.read_adaptation().astype(float))
    assert code_error(pipeline, grey(expected)) < 1.5


def halo_codes(show, settings, upright):
    """How far each side of a 1000:1 step is from flat, from 2 pixels out."""
    picture = grey(np.where(np.arange(251) < 117, 0.1, 100) * np.ones((90, 1)))
    shown = codes(show(picture if upright else picture.transpose(1, 0, 2), settings))
    shown = shown if upright else shown.transpose(1, 0, 2)
    assert shown[:, 119:].mean() > shown[:, :115].mean() + 10
    return max(np.ptp(shown[:, :115]), np.ptp(shown[:, 119:]))


@pytest.mark.parametrize("upright", [True, False])
@pytest.mark.parametrize(
    "settings",
    [
        {"tone.local": "yee"},
        {"tone.local": "durand"},
        *map(preset, ("detail", "durand", "yee-hotel")),
    ],
)
def test_a_step_has_no_halo(show, settings, upright):
    assert halo_codes(show, settings, upright) <= 2


@pytest.mark.parametrize("operator", ["equalise", "power", "tumblin_per_pixel"])
def test_the_box_has_a_halo(show, operator):
    assert halo_codes(show, {"tone.local": "box", "tone.operator": operator}, True) > 20


@pytest.mark.parametrize("stops", [-2, 1])
@pytest.mark.parametrize("settings", [preset("detail"), preset("durand"), {"local.detail": 0}])
def test_exposure_moves_a_flat_area_as_it_does_under_the_global_curve(show, settings, stops):
    picture = grey(np.repeat([0.01, 1, 100], 40) * np.ones((20, 1)))
    settings = {**settings, "tone.exposure": stops}
    local, whole = (
        codes(show(picture, settings | {"tone.local": method}))[10, [20, 60], 1]
        for method in ("durand", "off")
    )
    assert local == pytest.approx(whole, abs=1)


@pytest.mark.every_driver
@pytest.mark.parametrize("regions", [2, 4, 8])
def test_regions_leave_no_seam(show, regions):
    """Every other column is one grey, so any step along those columns is the regions' doing."""
    picture = grey(interior(400, 240) @ REC709)
    picture[:, ::2] = 0.3
    settings = {"tone.local": "regions", "local.regions": regions, "local.weight": 1}
    probes = codes(show(picture, settings))[::2, ::2, 1]
    assert np.ptp(probes) > 5
    for axis in (0, 1):
        assert np.abs(np.diff(probes, 2, axis)).max() < 0.01 * np.ptp(probes) + 0.02


@pytest.mark.every_driver
def test_regions_overlap_and_count_their_own_pixels(show):
    picture = interior(96, 48)
    regions = show(picture, {"tone.local": "regions"}).tone_loop.reading.regions
    assert np.shape(regions) == (3, 5)
    for (row, column), histogram in np.ndenumerate(np.array(regions)):
        y, x = 24 * row, 24 * column
        values = picture[::-1][max(y - 24, 0) : y + 24, max(x - 24, 0) : x + 24] @ REC709
        assert histogram.total == values.size
        assert histogram.mean == pytest.approx(values.mean(), rel=0.02)


def test_the_regions_weight_runs_from_the_global_picture_to_the_local_one(show):
    picture = interior()
    none, half, full = (
        codes(show(picture, {"tone.local": "regions", "local.weight": weight}))
        for weight in (0, 0.5, 1)
    )
    assert np.abs(none - codes(show(picture))).max() < 0.1
    assert np.abs(half - (none + full) / 2).mean() < 1
    assert full[:, :16].std() > 1.2 * none[:, :16].std()


def test_in_real_time_no_frame_waits_for_yee_or_shows_an_old_map(show, monkeypatch):
    first, second = interior(), interior()[::-1, ::-1].copy()
    interim = show(second, {"tone.local": "durand"}).read_adaptation()
    finished = show(second, {"tone.local": "yee"}).read_adaptation()
    started, gate, compute = threading.Event(), threading.Event(), yee.adaptation_map

    def held_back(*arguments):
        started.set()
        assert gate.wait(60), "a frame waited for the map"
        return compute(*arguments)

    monkeypatch.setattr(yee, "adaptation_map", held_back)
    with viewer.Pipeline((96, 64), {"tone.local": "yee"}, realtime=True) as pipeline:
        pipeline.source = first
        for _ in range(5):
            pipeline.draw(0.1)
        assert started.wait(60)
        pipeline.feed(second)
        pipeline.draw(0.01)
        gate.set()
        assert np.array_equal(pipeline.read_adaptation(), interim)
        for _ in range(6000):
            pipeline.draw(0.1)
            if pipeline.settled:
                break
            time.sleep(0.005)
        assert np.array_equal(pipeline.read_adaptation(), finished)
        pipeline.feed(first)
        pipeline.feed(second)
        pipeline.draw(0.01)
        assert np.array_equal(pipeline.read_adaptation(), interim)
