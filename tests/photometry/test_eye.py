"""The veil, the loss of colour and the loss of acuity: against pcond, and against their sums."""

import numpy as np
import pytest

from tests.references import radiance
from tests.tone.pictures import REC709, codes, grey, light, preset
from viewer.formats.encoding.projection import Projection, grid_shares
from viewer.tone.operators import OPERATORS

LINEAR = {"tone.operator": "linear", "display.dither": False}


@pytest.mark.every_driver
@pytest.mark.parametrize("nits", [0.003, 0.2, 30, 3000])
def test_the_preset_is_pcond_h(showing, tmp_path, nits):
    path = radiance.written(tmp_path / "a.hdr", nits * radiance.lamplit_room(), "-vh 50 -vv 50")
    shown = codes(showing(path, settings=preset("eye")))
    assert np.abs(shown - radiance.pcond(path, "-h")).mean() < 5


def test_the_shared_night_is_not_black(showing, corpus):
    path = corpus.parent / "cases" / "photometry" / "night.hdr"
    shown = codes(showing(path, settings={"tone.operator": "ward_larson"}))
    assert np.median(shown @ REC709) == pytest.approx(38, abs=6)


@pytest.mark.every_driver
def test_the_veil_is_the_weighted_mean_of_all_other_directions(showing):
    picture = np.zeros((120, 160))
    picture[30:33, 40:43], picture[90:100, 110:130] = 300, 2
    shown = light(showing(grey(picture), settings=LINEAR | {"eye.veil": True}))[..., 1]
    rays = Projection.centred("perspective", 60, (1, 0.75)).directions(*grid_shares((160, 120)))
    for y, x in [(31, 55), (60, 80), (10, 150), (110, 20), (80, 120)]:
        cosines = rays @ rays[y, x]
        weights = cosines / (2 - 2 * cosines + np.radians(0.663) ** 2)
        assert shown[y, x] == pytest.approx(0.08 * np.average(picture, weights=weights), rel=0.12)


def test_an_even_field_stays_even_to_its_edges_and_around_a_nan(showing):
    picture = grey(np.full((50, 70), 0.25))
    picture[20, 20] = np.nan
    settings = {"eye.veil": True, "eye.acuity": True, "eye.colour_loss": True}
    shown = light(showing(picture, (90, 50), LINEAR | settings))[:, 10:80]
    shown[20, 20] = 0.25
    assert shown == pytest.approx(0.25, rel=0.02)


def test_the_veil_of_a_moving_lamp_does_not_flicker(showing):
    found = []
    for shift in range(4):
        picture = np.zeros((128, 256))
        picture[64, 100 + shift] = 2000
        shown = light(showing(grey(picture), settings=LINEAR | {"eye.veil": True}))
        found.append(shown[64, 112 + shift, 1])
    assert np.ptp(found) < 0.03 * np.mean(found)


@pytest.mark.parametrize("operator", ["auto", "aces", "equalise"])
def test_the_veil_tells_lamps_apart_and_leaves_the_exposure_and_the_light(showing, operator):
    picture = np.full((60, 240), 0.2) * np.geomspace(0.1, 10, 60)[:, None]
    for x, level in ((40, 8), (120, 16), (200, 32)):
        picture[26:34, x - 4 : x + 4] = level
    pipeline = showing(grey(picture), settings={"tone.operator": operator})
    pipeline.settle()
    plain_gain = pipeline.exposure_gain
    pipeline.settings["eye.veil"] = True
    pipeline.settle()
    assert np.diff(codes(pipeline)[30, 46::80, 1]).min() > 5
    assert pipeline.exposure_gain == plain_gain
    assert np.array_equal(pipeline.read_linear(), grey(picture))


@pytest.mark.parametrize(("nits", "kept"), [(0.001, 0), (2.81, 0.5), (10, 1)])
def test_colour_fades_between_daylight_and_starlight(showing, nits, kept):
    red = np.array([0.5, 0.1, 0.1])
    settings = {"eye.colour_loss": True, "vision.nits_per_unit": nits / (red @ REC709)}
    shown = light(showing(np.ones((4, 4, 1)) * red, settings=LINEAR | settings))[0, 0]
    assert shown[0] - shown[1] == pytest.approx(0.4 * kept, abs=0.003)
    assert kept or shown[0] < red @ REC709  # Rods are all but blind to red.


@pytest.mark.parametrize(("nits", "low", "high"), [(100, 0.97, 1.01), (0.001, 0, 0.2)])
def test_four_cycles_a_degree_are_lost_in_starlight_alone(showing, nits, low, high):
    stripes = grey(0.25 + 0.1 * np.sin(np.arange(256) * np.pi / 3.2) * np.ones((32, 1)))
    settings = {"eye.acuity": True, "vision.nits_per_unit": 4 * nits, "vision.field_of_view": 10}
    shown = light(showing(stripes, settings=LINEAR | settings))
    assert low < shown[:, 32:-32].std() / stripes[:, 32:-32].std() < high


@pytest.mark.parametrize("size", [(1, 1), (3, 200)])
def test_it_works_with_every_operator_at_any_size(showing, size):
    for name in (name for name, operator in OPERATORS.items() if operator.is_installed):
        settings = {**preset("eye"), "tone.operator": name}
        assert showing(np.ones(size[::-1]), settings=settings).read().max() > 0


def test_a_scenes_veil_has_all_of_a_small_lamps_light(showing):
    settings = LINEAR | {"eye.veil": True, "tone.exposure": 4, "sampling.count": 16}
    smooth, true = (
        light(showing("scene:night", (96, 64), settings | {"filter.edges": edges}))
        for edges in ("compressed", "linear")
    )
    assert np.median(smooth[:30] / true[:30]) == pytest.approx(1, abs=0.01)
