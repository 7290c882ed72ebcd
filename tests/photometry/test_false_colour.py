"""False colour's range, bands and contours, the glare's marks, and the legend beside them."""

import json

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.tone.pictures import grey
from viewer.cli import main
from viewer.formats import read_image, write_image
from viewer.formats.pixels.tags import LightTags, Scale
from viewer.photometry.colour_scale import ColourScale
from viewer.stages.legend import colours
from viewer.stages.side_legend import PEAK_COLOUR, contour_colours

IN_NITS = {"view.show": "false_colour", "view.unit": "nits", "vision.nits_per_unit": 2}
NITS = np.arange(50, 450) + 0.5
RAMP = grey(NITS / 2 * np.ones((200, 1)))


def near(codes, shares, palette=colours):
    return np.abs(codes - 255 * palette(np.asarray(shares))).max() <= 3


@pytest.mark.every_driver
@pytest.mark.parametrize("bands", [0, 5])
@pytest.mark.parametrize("scale", ["log", "linear"])
def test_each_luminance_has_its_share_of_the_range(showing, scale, bands):
    settings = {"view.range": "100,400", "view.scale": scale, "view.bands": bands}
    shown = showing(RAMP, (496, 200), IN_NITS | settings).read()
    shares = np.log(NITS / 100) / np.log(4) if scale == "log" else (NITS - 100) / 300
    assert near(shown[:, :400], (np.floor(shares * bands) + 0.5) / bands if bands else shares)


def test_the_legends_ticks_stand_at_their_colours(showing):
    settings = {"view.range": "100,400", "view.scale": "linear"}
    strip = showing(RAMP, (496, 200), IN_NITS | settings).read()[:, 400:].astype(int)
    ticks = np.flatnonzero((strip[:, 29:33] == 255).all(axis=(1, 2)))
    expected = 255 * colours(np.linspace(1, 0, 7))  # 400, 350 and so on
    assert np.abs(strip[ticks, 16] - expected).max() < 10


def test_the_automatic_range_spreads_an_office_over_the_colours(showing):
    shown = showing(RAMP, (496, 200), IN_NITS).read()
    assert near(shown[:, :400], np.log10(NITS / 50))


@pytest.mark.parametrize(
    ("scale", "labels"),
    [
        (ColourScale(50, 500, True, 1, 0, "lux"), "50 100 200 500"),
        (ColourScale(1e-3, 1e5, True, 1, 0, "lux"), "0.001 0.01 0.1 1 10 100 1000 10000 100000"),
        (ColourScale(100, 400, True, 1, 2, "lux"), "100 200 400"),
        (ColourScale(1000, 1001, False, 1, 2, "lux"), "1000 1000.5 1001"),
        (ColourScale(0.25, 4, True, 1, 4, "stops"), "-2 -1 0 +1 +2"),
    ],
)
def test_labels_are_round_and_unlike(scale, labels):
    assert [label for _, label in scale.levels] == labels.split()


@pytest.mark.every_driver
@pytest.mark.parametrize("show", ["picture", "false_colour"])
def test_contours_lie_at_their_levels_over_the_picture(showing, show):
    plain = showing(RAMP).read()
    settings = {"view.show": show, "view.contours": True, "view.range": "100,400"}
    settings |= {"view.scale": "linear", "view.bands": 3}
    shown = showing(RAMP, (496, 200), IN_NITS | settings).read()[:, :400]
    lines = np.flatnonzero((shown != plain).any(axis=(0, 2)))
    assert NITS[lines].tolist() == [n + side for n in (100, 200, 300, 400) for side in (-0.5, 0.5)]
    assert near(shown[:, lines[::2]], np.linspace(0, 1, 4), contour_colours)


def test_a_saved_picture_keeps_all_its_pixels_and_gains_the_legend(tmp_path):
    write_image(path := tmp_path / "a.exr", RAMP)
    flags = [word for key, value in IN_NITS.items() for word in ("--set", f"{key}={value}")]
    for name, size in (("b.png", []), ("c.png", ["--size", "296x200"]), ("d.exr", [])):
        assert main(["render", str(path), "-o", str(tmp_path / name), *flags, *size]) == 0
    own, fitted = (np.asarray(Image.open(tmp_path / name)) for name in ("b.png", "c.png"))
    assert np.array_equal(own, viewer.tonemap(RAMP, IN_NITS))
    assert near(own[:, :400], np.log10(NITS / 50))
    assert near(fitted[100, 2:198], np.log10((NITS[4:396:2] + 0.5) / 50))
    assert np.array_equal(own[:, -96:], fitted[:, -96:])
    assert np.array_equal(read_image(tmp_path / "d.exr").pixels, RAMP)


def test_a_range_that_cannot_be_stops_is_in_nits(tmp_path, capsys):
    write_image(tmp_path / "a.exr", RAMP, tags=LightTags(Scale(2, "cd/m²", "stated")))
    flags = "--set=view.show=false_colour", "--set=view.range=100,400", "--set=view.scale=linear"
    assert main(["render", str(tmp_path / "a.exr"), "-o", str(tmp_path / "b.png"), *flags]) == 0
    assert not capsys.readouterr().err
    shown = np.asarray(Image.open(tmp_path / "b.png"))
    assert near(shown[:, 50:350], (NITS[50:350] - 100) / 300)


@pytest.mark.parametrize(("stated", "expected"), [(None, 100), (2, 2)])
def test_a_factor_of_100_that_is_given_counts_as_any_other(tmp_path, stated, expected):
    tags = LightTags(Scale(stated, "cd/m²", "stated")) if stated else None
    write_image(tmp_path / "a.exr", RAMP[:4], tags=tags)
    paths = str(tmp_path / "a.exr"), "-o", str(tmp_path / "b.exr")
    assert main(["render", *paths, "--set", "vision.nits_per_unit=100"]) == 0
    assert read_image(tmp_path / "b.exr").nits_per_unit == pytest.approx(expected)


@pytest.mark.every_driver
def test_sources_of_glare_are_marked_only_ahead_and_reported(tmp_path):
    nits = np.full((100, 200), 300.0)
    nits[40:50, 90:100] = nits[40:50, 10:20] = 5000
    nits[20:22, 120:122] = 1e6
    write_image(path := tmp_path / "a.exr", grey(nits), tags=LightTags(Scale(1, "cd/m²")))
    flags = "--set", "view.glare=true", "--set", "image.projection=latlong"
    outputs = "-o", str(tmp_path / "b.png"), "--report", str(tmp_path / "b.json")
    assert main(["render", str(path), *outputs, *flags]) == 0
    shown = np.asarray(Image.open(tmp_path / "b.png"))[:, :200]
    is_marked, is_source = np.ptp(shown, axis=2) > 20, (nits > 2000) & (np.arange(200) > 50)
    assert np.array_equal(is_marked, is_source)
    for x, y in ((121, 21), (95, 45)):
        ring = np.argwhere((shown[y - 11 : y + 11, x - 11 : x + 11] > 240).all(axis=2)) - 10.5
        assert np.abs(ring.mean(axis=0)).max() < 1.5
        assert np.median(np.hypot(*ring.T)) == pytest.approx(9, abs=1)
    assert tuple(shown[20, 120]) == PEAK_COLOUR
    sources = json.loads((tmp_path / "b.json").read_text())["frames"][0]["glare_sources"]
    assert [round(each["luminance"]) for each in sources] == [1e6, 5000]
