"""A picture's scale and projection, into files and out of them."""

import json

import numpy as np
import pytest

import viewer
from tests.merge import camera
from tests.references import radiance
from viewer.cli import main
from viewer.formats import read_image, write_image
from viewer.formats.encoding.projection import LATLONG, grid_shares
from viewer.formats.encoding.view_line import parse_view, view_line
from viewer.formats.pixels.tags import LightTags, Scale

POSE = "-vp 1 2 3 -vd 0.6 -0.8 0 -vu 0 0 1"
VIEWS = [
    f"-vtv -vh 80 -vv 50 -vs 0.2 -vl -0.1 {POSE}",
    f"-vta -vh 180 -vv 180 {POSE}",
    f"-vth -vh 150 -vv 90 {POSE}",
    f"-vts -vh 170 -vv 120 {POSE}",
    f"-vtc -vh 200 -vv 70 {POSE}",
]
WORLD_FROM_EYE = np.array([(-0.8, -0.6, 0), (0, 0, 1), (0.6, -0.8, 0)])
GREY = np.full((8, 8, 3), 0.5, np.float32)


def with_header(path, *lines):
    write_image(path, GREY)
    text = "".join(f"{line}\n" for line in lines).encode()
    path.write_bytes(path.read_bytes().replace(b"FORMAT", text + b"FORMAT", 1))
    return path


def render(*words):
    assert main(["render", *map(str, words)]) == 0


@pytest.mark.parametrize("view", VIEWS)
def test_directions_are_radiances(view):
    expected = radiance.rays(view, (24, 16))
    found = parse_view(view).directions(*grid_shares((24, 16))) @ WORLD_FROM_EYE
    assert np.abs(found - expected)[expected.any(axis=2)].max() < 1e-4


@pytest.mark.parametrize("projection", [*map(parse_view, VIEWS), LATLONG], ids=lambda p: p.kind)
def test_solid_angles_are_those_that_the_directions_span(projection):
    across, down = np.random.default_rng(0).uniform(0.25, 0.75, (2, 20))
    here = projection.directions(across, down)
    steps = [projection.directions(across + x, down + y) - here for x, y in 1e-6 * np.eye(2)]
    spanned = np.linalg.norm(np.cross(*steps), axis=1) * 1e12
    assert projection.steradians(across, down) == pytest.approx(spanned, rel=1e-3)


@pytest.mark.parametrize("view", VIEWS[:4])
def test_a_turned_crop_keeps_its_directions(view):
    old_from_new = np.array([(0, 0.5, 0.3), (-0.4, 0, 0.7), (0, 0, 1)])
    restated = view_line(parse_view(view).through(old_from_new))
    across, down = grid_shares((6, 6))
    expected = parse_view(view).directions(0.5 * down + 0.3, 0.7 - 0.4 * across) @ WORLD_FROM_EYE
    assert np.abs(radiance.rays(restated, (6, 6)) - expected).max() < 1e-4


def test_what_radiance_cannot_state_is_left_out():
    assert view_line(parse_view(VIEWS[0]).through(np.diag([-1, 1, 1]))) is None
    assert view_line(parse_view("-vth -vh 180 -vv 180").through(np.diag([2, 1, 1]))) is None


@pytest.mark.parametrize("view", ["-vtv -vh 180", "-vtq", "-vta -vh x", "-vta -vh nan", "-vta -vv"])
def test_an_impossible_view_gets_a_notice(tmp_path, view):
    image = read_image(with_header(tmp_path / "a.hdr", f"VIEW= {view}"))
    assert image.projection is None
    assert "VIEW" in image.notices[0]


def test_view_lines_add_up_and_an_inherited_one_does_not_count(tmp_path):
    lines = "VIEW= -vta -vh 180 -vv 180", "VIEW= -vv 90", "\tVIEW= -vtv"
    projection = read_image(with_header(tmp_path / "a.hdr", *lines)).projection
    assert (projection.kind, *projection.sides) == ("angular", np.pi, np.pi / 2)


@pytest.mark.parametrize(
    ("commands", "unit"),
    [
        (["rpict -i -x 8 a.oct"], "lux"),
        (["/usr/bin/rtrace -I+ -h a.oct"], "lux"),
        (["\trpict -i a.oct", "pcompos a.hdr 0 0"], "lux"),
        (["rpict -i -i a.oct"], "cd/m²"),
        (["rpict -i- a.oct"], "cd/m²"),
        (["oconv -i a.oct b.rad", "rpict a.oct"], "cd/m²"),
    ],
)
def test_illuminance_is_told_by_the_command_that_made_it(tmp_path, commands, unit):
    assert viewer.measure(with_header(tmp_path / "a.hdr", *commands))["unit"] == unit


@pytest.mark.parametrize("suffix", ["hdr", "exr"])
@pytest.mark.parametrize(
    "scale", [Scale(), Scale(3, "cd/m²"), Scale(179, "lux"), Scale(25.5, "cd/m²", "approximate")]
)
def test_a_scale_survives_and_the_values_stay(tmp_path, suffix, scale):
    write_image(tmp_path / f"a.{suffix}", GREY, tags=LightTags(scale))
    render(tmp_path / f"a.{suffix}", "-o", tmp_path / "b.hdr")
    render(tmp_path / "b.hdr", "-o", tmp_path / "c.exr")
    image = read_image(tmp_path / "c.exr")
    assert Scale.of(image) == scale
    assert image.pixels == pytest.approx(GREY, rel=0.01)


def test_radiance_reads_the_same_luminance(tmp_path):
    write_image(tmp_path / "a.hdr", GREY, tags=LightTags(Scale(40, "cd/m²")))
    values = radiance.run("pvalue", "-o", "-h", "-H", "-d", "-b", tmp_path / "a.hdr")
    assert 179 * float(values.split()[0]) == pytest.approx(20, rel=0.01)
    (tmp_path / "b.hdr").write_bytes(radiance.run("pfilt", "-1", "-e", 8, tmp_path / "a.hdr"))
    assert viewer.measure(tmp_path / "b.hdr")["mean"] == pytest.approx(20, rel=0.02)


@pytest.mark.parametrize(
    "words",
    [
        [],
        ["--size", "70x40"],
        ["--size", "30x20", "--set", "view.position=2,0.6,0.4"],
        ["--set", "image.crop=0.1,0.3,0.7,0.8", "--set", "image.turn=90"],
    ],
)
@pytest.mark.parametrize("view", [VIEWS[0], VIEWS[1], VIEWS[3]])
def test_the_view_is_true_after_a_resize_or_a_crop(tmp_path, view, words):
    """Each pixel holds its own direction."""
    rays = radiance.rays(view, (48, 48))
    write_image(tmp_path / "a.exr", rays + 2, tags=LightTags(Scale(), parse_view(view)))
    render(tmp_path / "a.exr", "-o", tmp_path / "b.exr", "--set", "image.magnify=filter", *words)
    image = read_image(tmp_path / "b.exr")
    stated = radiance.rays(image.metadata["VIEW"], image.display_size)
    errors = np.abs(image.pixels - 2 - stated).max(axis=2)[image.pixels.all(axis=2)]
    assert np.percentile(errors, 90) < 0.005


def test_a_calibration_and_a_given_projection_are_saved(tmp_path):
    write_image(tmp_path / "a.exr", GREY)
    given = "--set", "vision.nits_per_unit=240", "--set", "image.projection=angular"
    render(tmp_path / "a.exr", "-o", tmp_path / "b.hdr", *given)
    assert viewer.measure(tmp_path / "b.hdr")["mean"] == pytest.approx(120, rel=0.01)
    assert "-vta" in read_image(tmp_path / "b.hdr").metadata["VIEW"]
    for name in ("c.exr", "c.tif"):
        render(tmp_path / "b.hdr", "-o", tmp_path / name, "--bits", 32)
        assert read_image(tmp_path / name).nits_per_unit == 240


def test_a_whole_panorama_says_so_in_openexr(tmp_path):
    write_image(tmp_path / "a.exr", GREY[:4], tags=LightTags(Scale(), LATLONG))
    assert read_image(tmp_path / "a.exr").projection == LATLONG
    render(tmp_path / "a.exr", "-o", tmp_path / "b.exr", "--size", "8x8")
    assert read_image(tmp_path / "b.exr").projection is None


@pytest.mark.parametrize("f_number", [4, None])
def test_a_merge_is_approximately_absolute_or_says_that_it_is_relative(tmp_path, f_number):
    """ISO 12232: code 118 is an exposure of 10 lux seconds over the speed."""
    nits = 500 * camera.scene((120, 80), stops=8)
    names = [
        camera.save(
            tmp_path / f"{index}.jpg",
            camera.expose(0.65 * nits * seconds / 4**2 * 200 / 10 * 0.181, seed=index),
            seconds,
            f_number,
            iso=200,
        )
        for index, seconds in enumerate([1 / 1000, 1 / 125, 1 / 15])
    ]
    assert main(["merge", *names, "-o", str(tmp_path / "a.hdr")]) == 0
    found = viewer.measure(tmp_path / "a.hdr")
    if f_number:
        assert (found["unit"], found["approximate"]) == ("cd/m²", True)
        assert found["median"] == pytest.approx(np.median(nits @ camera.LUMINANCE), rel=0.1)
    else:
        assert found["unit"] == "relative"


def test_a_session_renders_with_its_calibration_and_view(tmp_path):
    with_header(tmp_path / "a.hdr", "VIEW= -vta -vh 180 -vv 180")
    own = {"vision.nits_per_unit": 240, "vision.use_stated": False}
    session = {"format": "scanout session", "version": 1, "selected": 1}
    session["pictures"] = [{"name": "a.hdr", "settings": own}]
    (tmp_path / "a.scanout").write_text(json.dumps(session))
    render(tmp_path / "a.scanout", "-o", tmp_path / "b.exr", "--size", "16x16")
    image = read_image(tmp_path / "b.exr")
    assert (image.nits_per_unit, image.projection.kind) == (240, "angular")
