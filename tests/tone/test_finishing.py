"""The controls that finish a photograph, against independent references."""

import warnings

import numpy as np
import pytest

from tests.tone.pictures import REC709, codes, colour_chart, decode, grey, interior, light, preset
from viewer.cli import main
from viewer.errors import FileError, SettingError
from viewer.formats import write_image
from viewer.tone.balance import light_of_grey

with warnings.catch_warnings(action="ignore"):  # about the plots that it cannot draw
    import colour

NEUTRAL = preset("neutral")
SRGB = colour.RGB_COLOURSPACES["sRGB"]
RAMP = grey(np.tile(decode(np.arange(256) / 255), (4, 1)))


def lit_by(xy, picture):
    to_xyz, white = SRGB.matrix_RGB_to_XYZ, colour.xy_to_XYZ(SRGB.whitepoint)
    cast = colour.adaptation.matrix_chromatic_adaptation_VonKries(
        white, colour.xy_to_XYZ(xy), "Bradford"
    )
    return (picture @ (np.linalg.inv(to_xyz) @ cast @ to_xyz).T).astype("f4")


@pytest.mark.parametrize(("name", "kelvin"), [("A", 2856), ("D50", 5003), ("D65", 6504)])
@pytest.mark.parametrize("settings", [NEUTRAL, {}, preset("detail")], ids=len)
def test_a_temperature_undoes_its_illuminant_ahead_of_the_metering(show, name, kelvin, settings):
    chart, observer = colour_chart(2) * 0.9, "CIE 1931 2 Degree Standard Observer"
    cast = lit_by(colour.CCS_ILLUMINANTS[observer][name], chart)
    found = codes(show(cast, settings | {"colour.temperature": kelvin}))
    assert np.abs(found - codes(show(chart, settings))).mean() < 0.6


@pytest.mark.parametrize("xy", [(0.45, 0.41), (0.37, 0.39), (0.35, 0.33), (0.27, 0.29)])
def test_the_light_of_a_grey_makes_it_grey(show, xy):
    card = lit_by(xy, grey(np.full((4, 4), 0.18)))
    kelvin, tint = light_of_grey(card[0, 0])
    shown = codes(show(card, NEUTRAL | {"colour.temperature": kelvin, "colour.tint": tint}))
    assert np.abs(shown - 117.6).max() < 0.5


@pytest.mark.parametrize("rgb", [(0, 0, 0), (0.1, 1, 0.1), (np.nan, 1, 1), (-1, -1, -1)])
def test_what_no_light_makes_of_a_grey_is_refused(rgb):
    with pytest.raises(SettingError, match="something grey"):
        light_of_grey(np.array(rgb))


def test_more_tint_is_more_magenta(show):
    red, green, blue = codes(show(RAMP, NEUTRAL | {"colour.tint": 30}))[0, 128]
    assert green < min(red, blue) - 3


@pytest.fixture
def backlit(tmp_path):
    """A finished picture: a face of code 38, finely textured, before a sky of 235."""
    picture = np.full((200, 300, 3), 235, np.uint8)
    picture[50:, 100:200] = (38 + np.indices((150, 100)).sum(axis=0) % 2 * 8 - 4)[..., None]
    write_image(tmp_path / "backlit.png", picture)
    return tmp_path / "backlit.png"


@pytest.mark.every_driver
def test_shadows_open_a_backlit_face_with_its_texture_and_no_halo(show, backlit):
    shown = codes(show(backlit, {"tone.shadows": 1}))[..., 1]
    face = shown[50:, 100:200]
    assert face.mean() > 70 and np.abs(np.diff(face)).min() > 11
    assert np.ptp(face[::2, ::2]) < 1.5
    assert np.abs(shown[:, :100] - 235).max() < 0.5 and np.abs(shown[:50] - 235).max() < 0.5


def test_highlights_come_down_and_leave_the_shadows(show, backlit):
    shown = codes(show(backlit, {"tone.highlights": -1}))[..., 1]
    assert np.ptp(shown[:, :100]) < 0.5 and 180 < shown[0, 0] < 215
    assert shown[50:, 100:200].mean() == pytest.approx(38, abs=0.3)


def test_highlights_bring_back_what_a_curve_clips(show):
    sky = grey(np.tile([1.2, 1.5], (40, 30)))
    assert np.ptp(codes(show(sky, NEUTRAL))) == 0
    assert np.ptp(codes(show(sky, NEUTRAL | {"tone.highlights": -1}))) > 10


@pytest.mark.parametrize("settings", [{}, {"tone.operator": "aces"}, preset("detail")], ids=len)
def test_shadows_open_under_any_curve(show, settings):
    before = codes(show(interior(), settings)) @ REC709
    lift = codes(show(interior(), settings | {"tone.shadows": 1})) @ REC709 - before
    assert lift[before < 60].mean() > 20 and abs(lift[before > 215]).mean() < 1.5


@pytest.mark.parametrize("amount", [-1, 1])
@pytest.mark.parametrize("key", ["tone.shadows", "tone.highlights", "tone.contrast"])
def test_no_control_reverses_two_tones_or_lifts_black(show, key, amount):
    shown = codes(show(RAMP, NEUTRAL | {key: amount}))[0, :, 1]
    assert np.diff(shown).min() > -0.01 and shown[0] == 0
    assert 15 < np.abs(shown - np.arange(256)).max() < 60


def test_contrast_turns_about_mid_grey(show):
    shown = codes(show(RAMP, NEUTRAL | {"tone.contrast": 0.5}))[0, :, 1]
    assert shown[[0, 118, 255]] == pytest.approx([0, 118, 255], abs=0.2)
    assert shown[60] < 55 and shown[190] > 195


def write_lut(tmp_path, lut):
    colour.write_LUT(lut, tmp_path / "look.cube", method="Resolve Cube")
    return tmp_path / "look.cube"


@pytest.mark.every_driver
@pytest.mark.parametrize("kind", ["1D", "3D", "both"])
def test_a_lut_acts_on_the_code_values(show, tmp_path, kind):
    random, domain = np.random.default_rng(0), np.array([[0.1] * 3, [0.9] * 3])
    curves = colour.LUT3x1D(np.linspace(0, 1, 1500)[:, None] ** [0.7, 1, 1.5], domain=domain)
    cube = colour.LUT3D(random.random((5, 5, 5, 3)))
    steps = {"1D": [curves], "3D": [cube], "both": [curves, cube]}[kind]
    path = write_lut(tmp_path, colour.LUTSequence(*steps) if kind == "both" else steps[0])
    given = expected = random.random((16, 16, 3))
    if curves in steps[:1]:
        expected = curves.apply(expected.clip(0.1, 0.9))
    if kind != "1D":
        expected = cube.apply(expected, interpolator=colour.algebra.table_interpolation_tetrahedral)
    shown = codes(show(decode(given), NEUTRAL | {"colour.lut": path}))
    assert np.abs(shown - 255 * expected).max() < 0.2


def test_in_log_a_lut_acts_ahead_of_the_curve(show, tmp_path):
    one_stop_down = colour.LUT3D(colour.LUT3D.linear_table(2) - 1 / 17.52)
    settings = {"colour.lut": write_lut(tmp_path, one_stop_down), "colour.lut_stage": "log"}
    picture = 0.2 + colour_chart() * 1.7
    assert np.abs(light(show(picture, NEUTRAL | settings)) - picture / 2).max() < 1e-3


def test_a_grey_lut_keeps_hdr_highlights_grey_and_bright(show, tmp_path):
    table = colour.LUT3D.linear_table(2).mean(axis=-1, keepdims=True).repeat(3, -1)
    hdr = show(interior(), {"colour.lut": write_lut(tmp_path, colour.LUT3D(table))}).read_hdr()
    assert np.ptp(hdr, axis=2).max() < 1e-3 and hdr.max() > 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0 0 0\n1 1 1", "no LUT_1D_SIZE"),
        ("LUT_3D_SIZE 2\n0 0 0", "1 rows of numbers, where its size asks for 8"),
        ("LUT_3D_SIZE 9999", "not from 2 to 256"),
        ("LUT_1D_SIZE 2\n0 0 0\n1 1", "3 finite numbers"),
        ("LUT_1D_SIZE 2\n0 0 0\n1 nan 1", "3 finite numbers"),
        ("LUT_1D_SIZE 2\nDOMAIN_MAX 0 1 1\n0 0 0\n1 1 1", "range of inputs"),
    ],
)
def test_a_bad_lut_is_named_with_its_fault(show, tmp_path, text, cause):
    (tmp_path / "bad.cube").write_text(text)
    with pytest.raises(FileError, match=f"bad.cube: .*{cause}"):
        show(RAMP, {"colour.lut": tmp_path / "bad.cube"})


def test_render_names_a_missing_lut_and_writes_nothing(backlit, tmp_path, capsys):
    out = tmp_path / "out.png"
    assert main(["render", str(backlit), "--set", "colour.lut=gone.cube", "-o", str(out)]) == 1
    assert "gone.cube" in capsys.readouterr().err and not out.exists()
