"""Colours beyond sRGB, and outputs that have more or fewer of them."""

import numpy as np
import pytest

from tests.references.signals import FROM_REC709, hue_deg, in_rec709, nits_from_pq
from tests.tone.pictures import REC709, interior, light, preset, ramp
from viewer.colour import linear_from_srgb
from viewer.formats.writing.hdr import write_hdr
from viewer.gpu.device import read_pixels
from viewer.gpu.screens import macos, wayland, windows
from viewer.gpu.signal import draw_signal
from viewer.output import GAMUTS, P3, Monitor, Output
from viewer.session.monitor import codes_up_to_peak
from viewer.sources import monitor_chart

NEUTRAL = {"tone.operator": "linear", "display.dither": False}


@pytest.fixture(autouse=True)
def with_no_monitor_afterwards(pipeline):
    yield
    pipeline.monitor = None


def hdr_monitor(peak_nits=1000, white_nits=203):
    return Monitor(10, P3, white_nits, peak_nits, knows_nits=True, is_managed=True)


def on(pipeline, monitor):
    """The light in the window's texture, as linear Rec.709 with white at 1."""
    pipeline.monitor = monitor
    pipeline.draw(0)
    with pipeline.device.active():
        codes = read_pixels(pipeline.texture, 3).astype(float)
    return np.sign(codes) * linear_from_srgb(np.abs(codes))


def wheel(gamut):
    """Every hue across, and from half saturated to the gamut's edge down."""
    turn = np.linspace(0, 6, 360, endpoint=False)[None, :, None] + np.array([0, 4, 2])
    saturation = np.linspace(0.5, 1, 60)[:, None, None]
    return in_rec709(0.5 * (1 - saturation * (1 - np.clip(abs(turn % 6 - 3) - 1, 0, 1))), gamut)


@pytest.mark.every_driver
@pytest.mark.parametrize("gamut", GAMUTS)
def test_colours_inside_the_gamut_arrive_unchanged(show, gamut):
    own = np.random.default_rng(0).uniform(0, 1, (8, 16, 3))
    own[0, :3] = np.eye(3)
    pipeline = show(picture := in_rec709(own, gamut), NEUTRAL | {"display.gamut": gamut})
    assert linear_from_srgb(pipeline.read(16) / 65535) == pytest.approx(own, abs=1e-3)
    assert pipeline.read_hdr() == pytest.approx(picture, abs=1e-3)


@pytest.mark.every_driver
@pytest.mark.parametrize("gamut", ["srgb", "p3"])
def test_colours_outside_come_in_smoothly_with_their_hue_and_luminance(show, gamut):
    shown = show(picture := wheel("rec2020"), NEUTRAL | {"display.gamut": gamut}).read_hdr()
    assert (shown @ FROM_REC709[gamut].T).min() > -1e-3
    assert shown @ REC709 == pytest.approx(picture @ REC709, rel=2e-3)
    assert abs(np.diff(shown, axis=0)).max() < 0.06 and abs(np.diff(shown, axis=1)).max() < 0.15
    turned, is_blue = abs((hue_deg(shown) - hue_deg(picture) + 180) % 360 - 180), np.r_[185:300]
    assert np.delete(turned, is_blue, axis=1).max() < 1  # clipping gives 23
    red, green, blue = shown[-1, 240]
    assert max(red, green) < 0.1 * blue  # Oklab's hue would have it teal


@pytest.mark.parametrize("operator", ["auto", "aces", "pbr_neutral", "ferwerda"])
def test_a_curve_treats_srgb_colours_alike_on_every_output_and_keeps_wider_ones(show, operator):
    picture = np.vstack([wheel("srgb"), wheel("p3")]) * np.geomspace(0.1, 4, 360)[:, None]
    pipeline = show(picture.astype(np.float32), {"tone.operator": operator})
    narrow = pipeline.read_hdr()
    pipeline.settings["display.gamut"] = "rec2020"
    wide = pipeline.read_hdr()
    assert wide[:60] == pytest.approx(narrow[:60], abs=1e-3)
    assert narrow.min() >= 0 and (wide[-1].min(axis=1) < -1e-3).mean() > 0.25


def test_the_mark_stripes_what_this_output_lacks(show):
    colours = [in_rec709((0, 0.5, 0), gamut) for gamut in GAMUTS]
    pipeline = show(np.repeat([colours] * 4, 12, axis=1), NEUTRAL | {"view.outside_gamut": True})
    for gamut, wanted in (("srgb", [0, 1, 1]), ("p3", [0, 0, 1]), ("rec2020", [0, 0, 0])):
        pipeline.settings["display.gamut"] = gamut
        pipeline.draw(0)
        assert (pipeline.read()[0] == 255).all(axis=1).reshape(3, 12).any(axis=1).tolist() == wanted


@pytest.mark.every_driver
def test_the_window_follows_its_monitor_and_mid_tones_stay(show):
    pipeline = show(interior(), {"display.dither": False})
    plain = light(pipeline)
    is_mid = plain.max(axis=2) < 0.3
    for peak_nits, white_nits in ((700, 203), (400, 100), (300, 203)):
        shown = on(pipeline, hdr_monitor(peak_nits, white_nits))
        assert shown[is_mid] == pytest.approx(plain[is_mid], rel=5e-3, abs=1e-4)
        assert 0.6 * peak_nits < shown.max() * white_nits < 1.005 * peak_nits
        assert light(pipeline) == pytest.approx(plain)  # a read stays as it was
        values = np.geomspace(1e-3, 1e4, 50)
        assert pipeline.readout.greys(values).max() < peak_nits / white_nits
    pipeline.settings["display.range"] = "sdr"
    assert on(pipeline, hdr_monitor()) == pytest.approx(plain, rel=5e-3, abs=1e-4)
    assert on(pipeline, Monitor()).shape == plain.shape and pipeline.texture.dtype == "f1"


@pytest.mark.parametrize("settings", [{}, preset("neutral"), {"tone.operator": "agx"}])
def test_the_plotted_curve_is_the_one_that_is_shown(show, settings):
    pipeline = show(greys := ramp(-8, 8, 256), settings)
    shown = on(pipeline, hdr_monitor())[0, :, 1]
    assert pipeline.readout.greys(greys[0, :, 1]) == pytest.approx(shown, rel=0.01, abs=1e-3)


def test_a_pq_picture_is_as_graded_where_the_monitor_has_room(show, tmp_path):
    graded = np.tile(np.geomspace(0.01, 950 / 203, 128, dtype="f4")[:, None], (8, 1, 3))
    write_hdr(tmp_path / "graded.png", graded, 1000)
    pipeline = show(tmp_path / "graded.png")
    assert on(pipeline, hdr_monitor(1000)) == pytest.approx(graded, rel=5e-3)
    assert pipeline.readout.is_as_graded
    dimmer, is_low = on(pipeline, hdr_monitor(600)), graded < 350 / 203
    assert dimmer[is_low] == pytest.approx(graded[is_low], rel=5e-3)
    assert dimmer.max() < 600 / 203 and np.diff(dimmer[0, ::4, 0]).min() > 0
    on(pipeline, hdr_monitor(250))
    assert not pipeline.readout.is_as_graded


def test_a_gain_map_gets_the_share_that_the_headroom_allows(show, tmp_path):
    base, hdr = np.full((16, 16, 3), 255, np.uint8), np.full((16, 16, 3), 4, np.float32)
    write_hdr(tmp_path / "photo.jpg", hdr, 1000, base=base)
    pipeline = show(tmp_path / "photo.jpg")
    for whites, share in ((2, 0.5), (4, 1), (8, 1)):
        assert on(pipeline, hdr_monitor(203 * whites)) == pytest.approx(4**share, rel=0.01)
        assert pipeline.readout.gain_map_share == pytest.approx(share, abs=0.01)


@pytest.mark.parametrize("marks", [False, True])
def test_only_what_reaches_the_peak_counts_as_clipped(show, marks):
    greys = np.array([[0.5, 1.5, 1e4]], np.float32)
    pipeline = show(np.dstack([greys] * 3), NEUTRAL | {"view.highlight": marks})
    on(pipeline, hdr_monitor())
    top = (255, 0, 0) if marks else (255, 255, 255)
    assert (codes_up_to_peak(pipeline)[0] == top).all(axis=1).tolist() == [False, False, True]


def test_the_chart_shows_a_square_only_where_the_output_has_more(show):
    pipeline = show("chart:hdr", {"display.dither": False}, size=(250, 250))
    greys, colours = ["0.5×", "0.75×", "1×", "1.5×", "2×"], ["sRGB red", "sRGB green", "sRGB cyan"]
    for monitor, wanted in (
        (Monitor(is_managed=True), greys[:2]),
        (hdr_monitor(450), greys + colours),
    ):
        shown, seen = on(pipeline, monitor), []
        for (x, y, half_width, _), _, label in monitor_chart.patches():
            row, columns = (
                round(125 - 100 * y),
                np.rint(125 + 100 * np.r_[x, x + 0.75 * half_width]),
            )
            seen += [label] * bool(np.ptp(shown[row, columns.astype(int)], axis=0).max() > 0.01)
        assert seen == wanted


def windows_signal(colour_space, white_nits):
    described = windows.OutputDescription(colour_space=colour_space, peak_nits=600)
    described.chromaticities[:] = P3
    return windows.monitor_from(described, white_nits)


@pytest.mark.every_driver
@pytest.mark.parametrize(
    ("platform", "decoded"),
    [
        (windows_signal(12, 240), lambda signal: signal * 80 / 240),
        (windows_signal(0, 80), lambda signal: signal),
        (macos.monitor_from(2.5, True), lambda signal: in_rec709(linear_from_srgb(signal), "p3")),
        (
            (hdr_monitor(), Output(P3, GAMUTS["rec2020"], "pq")),
            lambda signal: in_rec709(nits_from_pq(signal) / 203, "rec2020"),
        ),
    ],
    ids=["Windows", "Windows with HDR off", "macOS", "Wayland"],
)
def test_each_platform_is_sent_the_light_that_was_drawn(show, platform, decoded):
    monitor, signal = platform
    colours = in_rec709(np.random.default_rng(0).uniform(0, 1.8, (8, 8, 3)), "p3")
    colours = colours if monitor.is_hdr else colours.clip(0, 1)
    pipeline = show(colours, NEUTRAL)
    on(pipeline, monitor)
    with (device := pipeline.device).active():
        target = device.target(None, pipeline.size)
        draw_signal(device, target, pipeline._target, signal, dithers=False)
        assert decoded(read_pixels(target.texture, 3)) == pytest.approx(colours, abs=6e-3)


def test_what_a_compositor_says_is_not_taken_on_trust():
    primaries = tuple(round(1e6 * each) for each in P3)
    said = {"primaries": primaries, "luminances": (50, 10_000, 203)}
    assert wayland.monitor_from(said, 8) == hdr_monitor(None)
    assert wayland.monitor_from(said | {"target_luminance": (50, 600)}, 8) == hdr_monitor(600)
    for nonsense in ({}, {"primaries": (1,) * 8, "luminances": (0, 500, 0)}):
        assert not wayland.monitor_from(nonsense, 8).is_managed


@pytest.mark.every_driver
@pytest.mark.parametrize("share", [0.02, 0.5, 1.0])
def test_a_wide_colour_is_brought_in_wherever_it_lies(showing, share):
    """The compute scan-out comes back to such pixels, within runs of 256."""
    colours, plain = np.float32([[0.2, 0.3, 0.1], [-0.1, 0.5, 0.1]]), {"display.dither": False}
    plain["tone.operator"] = "linear"
    inside, wide = (showing(np.tile(each, (1, 1, 1)), None, plain).read()[0, 0] for each in colours)
    assert (wide != showing(colours[None, 1:].clip(0), None, plain).read()[0, 0]).any()
    is_wide = np.random.default_rng(0).random((19, 531, 1)) < share
    shown = showing(np.where(is_wide, colours[1], colours[0]), None, plain).read()
    assert np.array_equal(shown, np.where(is_wide, wide, inside))
