"""The default picture of each kind of input."""

import numpy as np
import pytest
from imagecodecs import png_encode
from PIL import Image

from tests.tone import pictures
from tests.tone.kinds import AUTOMATIC, GIVEN, PERCEPTUAL
from tests.tone.pictures import (
    REC709,
    codes,
    finished,
    grey,
    interior,
    light,
    oklab,
    oklab_distance,
    preset,
    ramp,
)

DEFAULT_AND_DETAIL = pytest.mark.parametrize(
    "settings", [{}, preset("detail")], ids=["auto", "detail"]
)


def test_a_finished_photograph_comes_back_whatever_its_scale(show, corpus):
    folder = corpus.parent / "samples"
    paths = [*sorted(folder.glob("kodak/*.png")), *folder.glob("nasa/*.jpg")]
    if not paths:
        pytest.skip("the photographs in ../shared/samples are absent")
    distances = []
    for path, scale in zip(paths, np.geomspace(1e-5, 1e5, len(paths)), strict=True):
        with Image.open(path) as file:
            original = finished(file.convert("RGB"))[::2, ::2]
        distances.append(oklab_distance(light(show(original * np.float32(scale))), original))
    assert np.mean(distances) <= 3.5 and max(distances) <= 10


@pytest.mark.parametrize("seed", range(2, 8))
def test_a_colour_chart_is_as_under_neutral(show, seed):
    chart = pictures.colour_chart(seed)
    assert oklab_distance(light(show(chart)), light(show(chart, preset("neutral")))) <= 2


@DEFAULT_AND_DETAIL
@pytest.mark.parametrize(("stops_below", "shading_stops"), [(7, 0), (11, 0), (11, 1.5), (16, 0)])
def test_a_lit_ball_shows_and_its_ground_stays_dark(show, settings, stops_below, shading_stops):
    picture, ball = pictures.ball_on_grain(seed=1, stops_below=stops_below)
    picture *= np.exp2(np.linspace(0, shading_stops, len(picture)), dtype="f4")[:, None, None]
    shown = codes(show(picture, settings)) @ REC709
    assert np.median(shown) <= 35 and 100 <= np.median(shown[ball]) <= 215


@DEFAULT_AND_DETAIL
@pytest.mark.parametrize("seed", [1, 2])
def test_stars_show_in_a_dark_sky(show, settings, seed):
    shown = codes(show(pictures.star_field(seed=seed), settings)) @ REC709
    assert np.median(shown) <= 35 and np.percentile(shown, 99.5) > 150


@DEFAULT_AND_DETAIL
@pytest.mark.parametrize("name", ["CandleGlass.exr", "StillLife.exr"])
def test_candlelight_stays_dark_and_shows_what_it_lights(show, photograph, settings, name):
    shown = codes(show(photograph(name, 2), settings)) @ REC709
    assert np.median(shown) <= 35 and 100 <= np.percentile(shown, 95) <= 215


@DEFAULT_AND_DETAIL
def test_the_night_is_darker_than_the_room(show, settings):
    night, room = (
        np.median(show(name, settings | {"sampling.count": 1}, (160, 90)).read() @ REC709)
        for name in ("scene:night", "scene:room")
    )
    assert night < 50 and room > 85


@pytest.mark.parametrize("picture", [pictures.snow_field(seed=1), pictures.product_on_white()])
def test_bright_stays_bright(show, picture):
    assert np.median(show(picture * 50).read() @ REC709) > 220


@pytest.mark.parametrize("seed", range(12))
def test_contrast_is_never_above_the_scenes_own(show, seed):
    random = np.random.default_rng(seed)
    modes = [random.normal(random.uniform(-6, 6), random.uniform(0.1, 2), 900) for _ in range(3)]
    curve = show(grey(np.exp2(np.reshape(modes, (45, 60))))).tone_loop.curve
    stops = np.linspace(-12, 12, 97) - curve.gain_stops
    slopes = np.diff(np.log2(curve(np.exp2(stops)))) / np.diff(stops)
    assert slopes.min() >= 0 and slopes.max() < 1.001


@pytest.mark.every_driver
@pytest.mark.parametrize("hue_sixths", np.arange(0, 6, 0.5))
def test_a_saturated_colour_keeps_its_hue_up_a_ramp_of_14_stops(show, hue_sixths):
    colour = np.clip(np.abs((hue_sixths + np.array([0, 4, 2])) % 6 - 3) - 1, 0.01, 1)
    shown = light(show(ramp(-7, 7) * colour.astype("f4"), {"tone.exposure": 2}))[0]
    chroma, wanted = (oklab(each)[..., 1:] @ (1, 1j) for each in (shown, colour))
    assert np.abs(np.angle(chroma / wanted, deg=True))[abs(chroma) > 0.04].max() < 5


KINDS = {
    "room": interior(192, 128),
    "ball": pictures.ball_on_grain()[0] * 8,
    "stars": pictures.star_field() * 8,
    "snow": pictures.snow_field(),
}


@pytest.mark.parametrize(
    "kinds", [("room", "ball"), ("ball", "snow"), ("stars", "room"), ("snow", "stars")], ids=str
)
def test_a_dissolve_between_kinds_of_picture_does_not_pump(show, kinds):
    """Under the default adaptation, over three seconds. Pumping is a step, or a to and fro."""
    first, second = (KINDS[kind] for kind in kinds)
    pipeline, medians = show(first), []
    for share in np.linspace(0, 1, 72):
        pipeline.feed((first ** (1 - share) * second**share).astype("f4"))
        pipeline.draw(1 / 24)
        medians.append(np.median(codes(pipeline)))
    steps = np.diff(medians)
    assert np.abs(steps).max() < 15
    assert np.count_nonzero(np.diff(np.sign(steps[abs(steps) > 1]))) <= 1


@pytest.mark.parametrize("picture", [interior(192, 128), pictures.colour_chart(), KINDS["stars"]])
def test_a_blinking_light_moves_no_kind_of_picture(show, picture):
    lit, rest = picture.copy(), np.ones(picture.shape[:2], bool)
    lit[61:63, 40:42], rest[61:63, 40:42] = 1e4 * np.median(picture), False
    assert np.abs(codes(show(lit)) - codes(show(picture)))[rest].max() <= 1


@pytest.mark.parametrize("bits", range(3, 9))
@pytest.mark.parametrize("scale", [1e-4, 1, 300])
@pytest.mark.parametrize("operator", ["auto", "agx", "equalise"])
def test_a_coarse_histogram_gives_the_right_exposure(show, operator, scale, bits):
    picture, settings = interior() * np.float32(scale), {"tone.operator": operator}
    fine, coarse = (codes(show(picture, settings | {"meter.bits": b})).mean() for b in (13, bits))
    assert coarse == pytest.approx(fine, abs=20)


@pytest.mark.parametrize(
    "operator", [name for name in AUTOMATIC if name not in (*PERCEPTUAL, "minmax", "percentile")]
)
def test_each_curves_defaults_give_a_wide_picture_blacks_whites_and_tones(
    show, photograph, operator
):
    """`minmax` and `percentile` are straight lines by definition, and the eye's models clip."""
    shown = show(photograph("Desk.exr"), {"tone.operator": operator}).read() @ REC709
    dark, lower, middle, upper, bright = np.percentile(shown, (5, 25, 50, 75, 99))
    assert dark < 45 and 50 < middle < 135 and bright > 225 and upper - lower > 60


def test_yees_desk_preset_blows_out_little(show, photograph):
    shown = show(photograph("Desk.exr", 2), preset("yee-desk")).read()
    assert (shown.min(axis=2) > 250).mean() < 0.01


@pytest.mark.parametrize(
    "settings",
    [preset(name) for name in ("durand", "detail", "yee-hotel", "lcis")]
    + [{"tone.operator": "power", "tone.local": name} for name in ("box", "regions")],
    ids=lambda settings: settings["tone.local"],
)
def test_a_local_method_shows_no_speck_that_a_filter_without_lobes_does_not(show, settings):
    picture = np.exp2(np.kron(np.random.default_rng(0).normal(0, 3, (20, 30)), np.ones((5, 5))))
    settings = settings | {"lcis.steps": 20}
    found, plain = (
        codes(show(grey(picture), settings | more, (81, 54))) for more in ({}, {"filter.c": 0})
    )
    assert np.abs(found - plain).max() < 1


@pytest.mark.parametrize("operator", ["auto", "aces", "agx", "reinhard", "ward_larson", "ferwerda"])
def test_the_summary_states_the_gain_and_the_stops_on_each_side(show, operator):
    picture = ramp(-3, 1, 1000) * 40
    pipeline = show(picture, {"tone.operator": operator})
    summary, shown = pipeline.tone_loop.summary, light(pipeline)[0, :, 1]
    assert summary.gain_stops == pytest.approx(np.log2(shown[500] / picture[0, 500, 1]), abs=0.05)
    seen = np.log2(shown[(shown > 1 / 3295) & (shown < 0.9955)])
    assert summary.scene_stops == pytest.approx(4 * len(seen) / 1000, abs=0.08)
    assert summary.display_stops == pytest.approx(
        np.ptp(np.log2(shown.clip(1 / 3295, 0.9955))), abs=0.08
    )


def test_the_summary_in_words(show):
    assert str(show(pictures.colour_chart() * 8).tone_loop.summary).startswith("−3.0 stops, 5.")
    assert " stops into " in str(show(interior()).tone_loop.summary)
    for operator in set(GIVEN) - {"ocio"}:
        assert show(interior(), {"tone.operator": operator}).tone_loop.summary is None


def test_a_zoom_does_not_pump_as_windows_cross_the_patches(show):
    room = show("scene:room", {"sampling.count": 1}, (480, 270)).read_linear()
    pipeline = show(room, {"adaptation.to_bright": 0, "adaptation.to_dark": 0}, (320, 180))
    fitted, gains_stops = pipeline.view.zoom, []
    for step in range(20):
        pipeline.view.zoom_to(fitted * 1.035**step)
        pipeline.settle()
        gains_stops.append(pipeline.readout.curve.gain_stops)
    jitter_stops = np.diff(gains_stops, 2).std() / 6**0.5
    assert jitter_stops < 0.1


@pytest.mark.parametrize("peak_code", [0.3, 0.5])
def test_a_dark_scene_that_was_graded_in_pq_is_not_exposed_anew(show, tmp_path, peak_code):
    ramp = np.linspace(0.05, peak_code, 64) * np.ones((8, 1))
    (path := tmp_path / "graded.png").write_bytes(png_encode((65535 * ramp).astype(np.uint16)))
    stated = {"image.transfer": "pq"}
    as_graded = codes(show(path, stated | {"tone.operator": "linear"}))
    assert np.abs(codes(show(path, stated)) - as_graded).max() < 1
