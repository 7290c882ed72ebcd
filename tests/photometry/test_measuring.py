"""Luminance at points, in regions and along lines, from the command and from Python."""

import csv
import json

import numpy as np
import pytest

import viewer
from tests.formats.makers import exr, planes
from tests.models import interiors
from tests.models.building import Gltf
from tests.tone.pictures import REC709, grey
from viewer.cli import main
from viewer.formats import write_image
from viewer.formats.encoding.projection import grid_shares

PIXELS = np.random.default_rng(0).lognormal(0, 1, (12, 16, 3)).astype(np.float32)
NITS = 50 * PIXELS @ REC709


@pytest.fixture
def path(tmp_path):
    return exr(tmp_path / "a.exr", planes("RGB", PIXELS), whiteLuminance=50.0)


@pytest.fixture
def info(capsys):
    def info(*words):
        assert main(["info", *map(str, words)]) == 0
        out = capsys.readouterr().out
        return json.loads(out) if "--json" in words else out

    return info


def figures(found):
    return [found[name] for name in ("min", "mean", "median", "max", "uniformity")]


def of(nits):
    expected = nits.min(), nits.mean(), np.median(nits), nits.max(), nits.min() / nits.mean()
    return pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("flag", "place", "expected"),
    [
        (None, None, NITS),
        ("region", (3, 2, 5, 4), NITS[2:6, 3:8]),
        ("region", (14, -2, 9, 4), NITS[:2, 14:]),
        ("at", (15, 1), NITS[1, 15]),
        ("line", (2, 1, 9, 8), NITS[range(1, 9), range(2, 10)]),
    ],
)
def test_the_command_and_the_function_give_the_same_figures(info, path, flag, place, expected):
    words = [f"--{flag}", ",".join(map(str, place))] if flag else []
    found = info(path, "--json", *words)["luminance"]
    assert (found["unit"], figures(found)) == ("cd/m²", of(expected))
    assert viewer.measure(path, **({flag: place} if flag else {})) == found


def test_a_profile_runs_from_the_start_and_has_gaps_off_the_picture(path):
    profile = viewer.measure(path, line=(17, 3, 13, 3))["profile"]
    assert profile[:2] == [None, None]
    assert profile[2:] == pytest.approx(NITS[3, :12:-1], rel=1e-5)


def test_places_are_the_files_own_and_odd_pixels_are_left_out(tmp_path):
    pixels = grey([[1, np.nan, 3, np.inf]])
    windows = {"dataWindow": ((5, 7), (8, 7)), "displayWindow": ((2, 2), (9, 9))}
    path = exr(tmp_path / "a.exr", planes("RGB", pixels), **windows)
    assert viewer.measure(path, at=(7, 7))["mean"] == pytest.approx(3)
    assert [viewer.measure(path)[key] for key in ("pixels", "mean")] == pytest.approx([2, 2])


def test_values_with_no_scale_are_relative_until_one_is_given(info, tmp_path):
    write_image(path := tmp_path / "a.exr", PIXELS)
    assert figures(found := viewer.measure(PIXELS)) == of(NITS / 50)
    assert found["unit"] == "relative"
    for factor in (100, 7):
        found = info(path, "--json", "--set", f"vision.nits_per_unit={factor}")["luminance"]
        assert (found["unit"], figures(found)) == ("cd/m²", of(NITS / 50 * factor))
        assert viewer.measure(PIXELS, settings={"vision.nits_per_unit": factor}) == found


def test_a_known_patch_calibrates_the_picture_and_its_flags_save_it(info, path, tmp_path):
    text = info(path, "--region", "3,2,5,4", "--known", 120)
    flags = next(line for line in text.splitlines() if line.startswith("calibration")).split()[1:]
    assert main(["render", str(path), "-o", str(tmp_path / "b.exr"), *flags]) == 0
    assert viewer.measure(tmp_path / "b.exr", (3, 2, 5, 4))["mean"] == pytest.approx(120, rel=1e-4)


def test_csv_has_a_row_for_each_place_and_no_formula(info, path):
    text = info(path, "--csv", "--region", "desk, left=3,2,5,4", "--line", "=1+1=0,0,2,0")
    desk, line, *samples = csv.DictReader(text.splitlines())
    assert (desk["name"], desk["width"], desk["unit"]) == ("desk, left", "5", "cd/m2")
    assert list(map(float, figures(desk))) == of(NITS[2:6, 3:8])
    assert (line["name"], line["x2"]) == ("'=1+1", "2")
    assert [float(each["mean"]) for each in samples] == pytest.approx(NITS[0, :3], rel=1e-5)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--at", "16,0"], "outside the picture (16x12)"),
        (["--at", "1.5,2"], "whole pixels"),
        (["--region", "1,2,3"], "X,Y,W,H"),
        (["--region", "1,2,0,3"], "at least one pixel"),
        (["--known", "5"], "--region or --at"),
        (["--at", "1,1", "--known", "-5"], "positive"),
    ],
)
def test_a_bad_place_is_named(path, capsys, words, cause):
    try:
        status = main(["info", str(path), *words])
    except SystemExit as stop:
        status = stop.code
    assert status == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize("corner", [0, 0.02, 1])
def test_a_fisheyes_corners_count_only_if_they_hold_the_scene(showing, corner):
    across, down = grid_shares((80, 80))
    is_inside = np.hypot(across - 0.5, down - 0.5) <= 0.5
    picture = grey(np.where(is_inside, 1 + across, corner))
    settings = {"image.projection": "angular"}
    found = viewer.measure(picture, settings=settings)
    assert found["pixels"] == (80 * 80 if corner == 1 else is_inside.sum())
    for operator in ("auto", "ward_larson"):
        pipeline = showing(picture, (70, 50), settings | {"tone.operator": operator})
        pipeline.settle()
        metered = pipeline.readout.histogram
        assert (metered.minimum > 0.9, metered.unlit_share) == (True, 0)


def test_a_scene_is_measured_in_its_own_units(showing):
    pipeline = showing("scene:night", (48, 32), {"sampling.count": 1})
    found = pipeline.measurable().figures().as_dict()
    assert (found["unit"], figures(found)) == ("cd/m²", of(pipeline.read_linear() @ REC709))


@pytest.mark.parametrize(
    ("has_lamp", "sky", "expected"),
    [(True, "none", 100 / np.pi), (False, "hdr", 179), (True, "hdr", None), (True, "studio", None)],
)
def test_a_model_is_in_real_units_if_all_of_its_light_is(
    showing, tmp_path, has_lamp, sky, expected
):
    gltf = Gltf()
    gltf.square(interiors.matt(1))
    gltf.front_camera()
    if has_lamp:
        gltf.light({"type": "directional", "intensity": 100})
    write_image(tmp_path / "sky.hdr", np.ones((8, 16, 3), np.float32))
    settings = {"scene.environment": tmp_path / "sky.hdr"} if sky == "hdr" else {"scene.sky": sky}
    pipeline = showing(gltf.write(tmp_path / "a.glb"), (8, 8), settings | {"scene.camera": 1})
    found = pipeline.measurable().figures()
    assert found.scale.unit == ("cd/m²" if expected else "relative")
    assert not expected or found.median == pytest.approx(expected, rel=0.02)
