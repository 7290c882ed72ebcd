"""Each published operator against an outside implementation, or its formulas."""

import warnings

import numpy as np
import pytest

import viewer
from tests.references import operators, pfstmo, radiance
from tests.tone.kinds import PERCEPTUAL
from tests.tone.pictures import (
    REC709,
    code_error,
    codes,
    decode,
    encode,
    grey,
    interior,
    light,
    log_mean,
    preset,
    ramp,
)

ADAPTATION_NITS = [0.002, 0.05, 1.0, 30.0, 200.0, 1e4]
GREYS = ramp(-7, 7, 512)


@pytest.fixture(scope="module")
def colour_hdri():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It warns that it cannot plot.
        return pytest.importorskip("colour_hdri")


def at_nits(show, operator, nits, picture=GREYS, **settings):
    return show(picture, {"tone.operator": operator, "vision.nits_per_unit": nits, **settings})


@pytest.mark.parametrize(
    ("adapted", "world", "display"),
    [(0.01, 0.01, 7.0554), (1, 2, 24.6565), (100, 100, 31.2815), (1e4, 5000, 23.2736)],
)
def test_tumblin_and_rushmeiers_worked_values(show, adapted, world, display):
    assert operators.stevens(world, adapted, 25) == pytest.approx(display, rel=1e-4)
    picture = grey([world, adapted**2 / world, *(adapted * GREYS[0, :, 0])])
    shown = light(at_nits(show, "tumblin_per_pixel", 1, picture))
    assert 100 * shown[0, 0, 1] == pytest.approx(display, rel=0.002)


@pytest.mark.parametrize("nits", ADAPTATION_NITS)
@pytest.mark.parametrize(
    ("operator", "model"),
    operators.AT_AN_ADAPTATION.items(),
)
def test_a_perceptual_operator_follows_its_formulas(show, operator, model, nits):
    assert code_error(at_nits(show, operator, nits), model(GREYS.astype(float) * nits, nits)) < 0.5


@pytest.mark.parametrize("nits", ADAPTATION_NITS[1:])
def test_tumblin_1999_is_colour_hdris(show, colour_hdri, nits):
    picture = interior()
    expected = colour_hdri.tonemapping_operator_Tumblin1999(picture.astype(float) * nits)
    fits = expected.max(axis=2) < 0.6  # Brighter colours roll toward white here, and clip there.
    error = codes(at_nits(show, "tumblin_1999", nits, picture)) - 255 * encode(expected)
    assert fits.mean() > 0.5
    assert np.abs(error[fits]).max() < 0.5


@pytest.mark.parametrize("operator", ["tumblin_rushmeier", "tumblin_per_pixel"])
def test_tumblin_and_rushmeier_do_not_invert_in_the_dark(show, operator):
    row = codes(at_nits(show, operator, 1e-7))[0, :, 1]
    assert np.diff(row).min() >= 0
    assert row[-1] > row[0] + 10


@pytest.mark.parametrize("operator", ["ferwerda", "pattanaik"])
def test_rods_see_no_colour_and_more_blue_than_red(show, operator):
    picture = np.float32([[(1, 0.1, 0.1), (0.1, 0.1, 1)]])
    picture /= (picture @ REC709)[..., None]
    night, day = (codes(at_nits(show, operator, nits, picture))[0] for nits in (1e-4, 300))
    assert np.ptp(night, axis=1).max() < 0.1 * np.ptp(day, axis=1).min()
    assert night[1, 1] > night[0, 1]


@pytest.mark.parametrize("operator", PERCEPTUAL)
def test_a_files_own_luminance_is_used_unless_it_is_overruled(show, operator):
    stated = viewer.Image(GREYS, GREYS.shape[1::-1], nits_per_unit=0.01)
    night, day = (at_nits(show, operator, nits).read() for nits in (0.01, 100))
    assert not np.array_equal(night, day)
    assert np.array_equal(at_nits(show, operator, 100, stated).read(), night)
    overruled = at_nits(show, operator, 100, stated, **{"vision.use_stated": False})
    assert np.array_equal(overruled.read(), day)


@pytest.mark.parametrize("human", [False, True])
@pytest.mark.parametrize("name", ["Desk.exr", "StillLife.exr", "test.hdr"])
def test_ward_larsons_picture_is_pconds(show, photograph, tmp_path, name, human):
    picture = grey(np.maximum(photograph(name, 2)[40:238, 40:238] @ REC709, 1e-4))
    path = radiance.written(tmp_path / "in.hdr", 179 * picture)
    shown = show(path, {"tone.operator": "ward_larson", "vision.human_ceiling": human})
    assert np.abs(codes(shown) - radiance.pcond(path, *["-s"] * human)).mean() < 3


@pytest.mark.parametrize("operator", PERCEPTUAL)
def test_a_lamplit_room_shows_from_starlight_to_noon(show, operator):
    """One lamp, far brighter than all else, must not decide the exposure."""
    room = radiance.lamplit_room()
    levels = [1e-3, 0.03, 0.3, 10, 300, 1e4]
    shown = [codes(at_nits(show, operator, nits, room)) @ REC709 for nits in levels]
    for picture in shown:
        dark, median, light = np.percentile(picture, [10, 50, 90])
        assert 8 < median < 220
        assert light - dark > 6
    assert np.median(shown[0]) < np.median(shown[-2])


@pytest.mark.parametrize("nits", ADAPTATION_NITS)
def test_pattanaik_is_pfstmos(show, tmp_path, nits):
    if not pfstmo.is_installed():
        pytest.skip("pfstools and pfstmo are not installed")
    # pfstmo's rods see photopic luminance, so where rods count only greys can agree.
    picture = interior() if nits >= 1 else grey(interior() @ REC709)
    picture /= np.float32(log_mean(picture @ REC709))
    expected = pfstmo.run(picture * nits, tmp_path, "pattanaik00", "--cone", nits, "--rod", nits)
    fits = expected.max(axis=2) < 0.6
    error = codes(at_nits(show, "pattanaik", nits, picture)) - 255 * encode(expected)
    assert np.abs(error[fits]).mean() < 2


@pytest.mark.parametrize("name", ["Desk.exr", "MtTamWest.exr"])
def test_durands_preset_is_near_pfstmos(show, photograph, tmp_path, name):
    """Only near: the preset scales the picture's range to 5:1, and pfstmo its base's."""
    if not pfstmo.is_installed():
        pytest.skip("pfstools and pfstmo are not installed")
    picture = grey(np.maximum(photograph(name) @ REC709, 1e-3))
    options = "-s", 0.02 * max(picture.shape), "-r", 0.4 * np.log(10), "-c", np.log(5)
    expected = 255 * encode(pfstmo.run(picture, tmp_path, "durand02", *options))
    assert np.abs(codes(show(picture, preset("durand"))) - expected).mean() < 10


def test_ward_larson_scales_a_picture_that_fits_the_display_linearly(show):
    picture = ramp(0, 3)
    ratios = light(at_nits(show, "ward_larson", 100, picture)) / picture
    assert ratios == pytest.approx(ratios.mean(), rel=0.002)


def test_reinhard_is_colour_hdris_simple_operator_at_a_key_of_18_percent(show, colour_hdri):
    expected = colour_hdri.tonemapping_operator_simple(0.18 * GREYS / log_mean(GREYS))
    assert code_error(show(GREYS * 50, {"tone.operator": "reinhard"}), expected) < 0.3


def test_the_filmic_curve_is_near_opencolorios_aces_1(show):
    ocio = pytest.importorskip("PyOpenColorIO")
    style = "ACES-OUTPUT - ACES2065-1_to_CIE-XYZ-D65 - SDR-VIDEO_1.0"
    processor = ocio.Config.CreateRaw().getProcessor(ocio.BuiltinTransform(style))
    xyz = GREYS * np.float32(0.18)
    processor.getDefaultCPUProcessor().applyRGB(xyz)
    assert code_error(show(GREYS, {"tone.operator": "aces"}), xyz[..., 1:2]) < 4


def test_agx_spans_16_and_a_half_stops_with_grey_at_half(show):
    stops = np.array([-10, 0, 6.5, 3.5])
    shown = light(
        show(grey(np.exp2(np.r_[stops, -stops, np.linspace(-3, 3, 500)])), {"tone.operator": "agx"})
    )
    assert shown[0, :3, 1] == pytest.approx([0, 0.5**2.2, 1], abs=0.003)


def test_pbr_neutral_follows_its_specification(show):
    pipeline = show(interior(), {"tone.operator": "pbr_neutral"})
    colour = interior() * pipeline.exposure_gain
    least = colour.min(axis=2, keepdims=True)
    colour = colour - np.where(least <= 0.08, least - least**2 / 0.16, 0.04)
    peak = np.maximum(colour.max(axis=2, keepdims=True), 0.76)
    new_peak = 1 - 0.24**2 / (peak + 1 - 2 * 0.76)
    kept = 1 / (0.15 * (peak - new_peak) + 1)
    assert code_error(pipeline, kept * colour * new_peak / peak + (1 - kept) * new_peak) < 0.1


@pytest.mark.parametrize("code", [1, 10, 128, 254])
def test_linear_gives_back_a_code_value_even_with_dither(show, code):
    picture = grey(np.full((16, 16), decode(code / 255)))
    assert (show(picture, {"tone.operator": "linear", "display.dither": True}).read() == code).all()
