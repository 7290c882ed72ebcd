"""The display's settings, colour near white and black, and the views."""

import numpy as np
import pytest

import viewer
from tests.references.adaptation import flood_fill
from tests.tone.kinds import AUTOMATIC
from tests.tone.pictures import (
    REC709,
    code_error,
    codes,
    encode,
    grey,
    interior,
    light,
    oklab,
    preset,
    ramp,
)
from viewer.gpu.device import read_pixels
from viewer.stages.legend import colours

pytestmark = pytest.mark.every_driver
LINEAR = {"tone.operator": "linear"}
COLOURS = np.random.default_rng(0).uniform(0.01, 1, (16, 16, 3)).astype(np.float32) ** 3


@pytest.mark.parametrize("stops", [-3, 0, 1.5])
def test_neutral_is_exposure_and_srgb(show, stops):
    pipeline = show(COLOURS, {**preset("neutral"), "tone.exposure": stops})
    assert code_error(pipeline, COLOURS * 2.0**stops) < 0.02


@pytest.mark.parametrize("gamma", [1, 1.8, 2.5])
def test_a_plain_gamma(show, gamma):
    pipeline = show(COLOURS, LINEAR | {"display.encoding": "gamma", "display.gamma": gamma})
    assert codes(pipeline) == pytest.approx(255 * COLOURS ** (1 / gamma), abs=0.02)


@pytest.mark.parametrize("settings", [{"display.gamma": 5}, {"display.surround": 0.25}], ids=str)
@pytest.mark.parametrize("operator", ["linear", "auto", "power", "tumblin_per_pixel"])
def test_black_stays_black_under_any_power(show, operator, settings):
    picture = ramp()
    picture[0] = 0
    settings = {"tone.operator": operator, "display.encoding": "gamma", **settings}
    assert not show(picture, settings).read()[0].any()


def test_the_surround_is_a_power_on_display_light(show):
    assert code_error(show(COLOURS, LINEAR | {"display.surround": 1.25}), COLOURS**1.25) < 0.02


@pytest.mark.parametrize("saturation", [0, 0.5, 1.4])
def test_saturation_keeps_luminance(show, saturation):
    luminance = (COLOURS @ REC709)[..., None]
    expected = luminance + saturation * (COLOURS - luminance)
    assert code_error(show(COLOURS, LINEAR | {"display.saturation": saturation}), expected) < 0.02


def test_dither_gives_a_flat_area_its_fraction_of_a_code_value(show):
    picture = grey(np.full((64, 64), 0.2))
    plain, dithered = (
        show(picture, LINEAR | {"display.dither": on}).read() for on in (False, True)
    )
    assert (np.ptp(plain), np.ptp(dithered)) == (0, 1)
    assert dithered.mean() == pytest.approx(255 * encode(0.2), abs=0.03)


def test_the_driver_is_left_no_code_to_round(show, monkeypatch):
    pipeline = show(grey(np.tile([0.2, 1.0], (16, 8))), LINEAR | {"display.dither": True})
    device, shown = pipeline.device, pipeline.read()
    program = device.program  # The variant for bytes is made to draw into floats.
    monkeypatch.setattr(device, "program", lambda name, **d: program(name, **d | {"BYTES": True}))
    with device.active():
        floats = device.target(None, pipeline.size)
        pipeline._display.draw(floats, pipeline.opened, pipeline.exposure_gain, pipeline.output)
        written = read_pixels(floats.texture, 3)
        device.free(floats)
    assert 255 * written == pytest.approx(shown, abs=1e-3)


@pytest.mark.parametrize(
    "colour",
    [(1, 0.02, 0.01), (1, 0.4, 0.05), (0.05, 0.2, 1), (0.1, 1, 0.3), (0, 0, 1), (1, 0.7, 0)],
)
@pytest.mark.parametrize("settings", [{}, preset("detail"), {"tone.operator": "reinhard"}])
def test_highlights_roll_toward_white_and_keep_their_hue(show, settings, colour):
    picture = grey(interior(512, 100) @ REC709)
    picture = np.vstack([ramp(-3, 14, 512, 80) * np.float32(colour), picture])
    shown = light(show(picture, settings | {"tone.exposure": 2}))[0]
    chroma, wanted = (oklab(each)[..., 1:] @ (1, 1j) for each in (shown, np.array(colour)))
    assert np.abs(np.angle(chroma / wanted, deg=True))[abs(chroma) > 0.04].max() < 3
    assert encode(shown[-1]).min() > 0.95
    assert np.abs(np.diff(encode(shown), axis=0)).max() < 0.04


def noise_chroma_codes(show, photograph, settings):
    """Under the desk. A channel at or below zero is what gives a noisy pixel a pure hue."""
    picture = photograph("Desk.exr", 2)
    noisy = picture.min(axis=2) <= 0
    noisy[: len(noisy) * 3 // 4] = False
    assert noisy.sum() > 100
    return np.percentile(np.ptp(codes(show(picture, settings))[noisy], axis=1), 95)


@pytest.mark.parametrize(
    "settings",
    [{}, {"tone.operator": "power"}, {"tone.local": "regions"}]
    + [{"tone.operator": name, "tone.local": "yee"} for name in ("ferwerda", "pattanaik")]
    + [preset(name) for name in ("detail", "durand", "yee-hotel")],
)
def test_lifted_noise_does_not_bloom_into_colour(show, photograph, settings):
    assert noise_chroma_codes(show, photograph, settings) < 16


@pytest.mark.parametrize("operator", AUTOMATIC)
def test_no_curve_for_luminance_colours_noise_more_than_an_exposure_does(
    show, photograph, operator
):
    """The exposure puts the median at half of white, a stop and a half above mid grey."""
    stops = np.log2(0.5 / np.median(photograph("Desk.exr") @ REC709))
    plain = noise_chroma_codes(show, photograph, LINEAR | {"tone.exposure": stops})
    settings = {"tone.operator": operator, "tone.apply": "luminance"}
    assert noise_chroma_codes(show, photograph, settings) < plain


def test_clean_shadows_keep_their_colour_however_far_they_are_lifted(show):
    picture = interior()
    picture[:4, :20] = 4e-4, 1e-4, 1e-4
    red, green, _ = light(show(picture, preset("durand")))[1, 10]
    assert red / green == pytest.approx(4, rel=0.01)


@pytest.mark.parametrize("exposure", [0, 2])
def test_false_colour_in_stops_counts_from_mid_grey(show, exposure):
    stops = np.arange(-6, 7)
    settings = LINEAR | {"view.show": "false_colour", "tone.exposure": exposure}
    shown = show(grey(0.18 * np.exp2(stops)), settings).read()[0]
    assert np.abs(shown - 255 * colours((stops + exposure + 8) / 16)).max() <= 3


@pytest.mark.parametrize("local", ["durand", "yee", "box"])
def test_the_adaptation_view_is_the_map_in_stops(show, local):
    pipeline = show(interior(), {"tone.local": local, "view.show": "adaptation"})
    stops = np.log2(pipeline.read_adaptation() * pipeline.exposure_gain / 0.18)
    assert np.abs(pipeline.read()[..., 1] - 255 * np.clip(stops / 16 + 0.5, 0, 1)).max() < 1.1


def test_yees_views_colour_categories_then_groups_then_what_is_left(show):
    picture = interior(47, 33)
    values = np.log10(picture @ REC709)
    category = ((values - values.min()) / 0.5).astype(int)
    members, _ = flood_fill(category)

    def labels(view):
        shown = show(picture, {"view.show": view, "yee.small_threshold": 1}).read()
        return shown @ (1, 256, 65536)

    by_category, by_group = labels("categories"), labels("groups")
    assert len(set(zip(category.flat, by_category.flat, strict=True))) == len(set(category.flat))
    assert len(set(by_category.flat)) == len(set(category.flat))
    assert all(len({by_group[pixel] for pixel in pixels}) == 1 for pixels in members)
    assert len(set(by_group.flat)) == len(members)
    assert len(set(labels("assimilated").flat)) < len(members) / 2


def test_a_frame_of_many_lines_has_a_larger_legend(show):
    image = viewer.Image(grey(np.ones((1600, 200))), (200, 1600))
    shown = show(image, {"view.show": "adaptation"}).read()
    assert np.count_nonzero((shown[:, 0] == 16).all(axis=-1)) == 80
    shown = show(image, {"view.show": "false_colour"}).read()
    assert np.count_nonzero((shown[0] == 16).all(axis=-1)) == 192
