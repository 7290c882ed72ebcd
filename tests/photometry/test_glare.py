"""The illuminance at the eye and DGP, against evalglare and against closed forms."""

import json

import numpy as np
import pytest

import viewer
from tests.models import interiors
from tests.references import radiance
from tests.tone.pictures import grey
from viewer.cli import main
from viewer.errors import ScanoutError
from viewer.formats.encoding.projection import LATLONG, grid_shares
from viewer.sources.scenes import room_plan

IN_NITS = {"vision.nits_per_unit": 1}


def daylit(directions, seed):
    """Walls, a few bright patches anywhere, and for odd seeds a glint. Forward is the last axis."""
    random = np.random.default_rng(seed)
    nits = random.uniform(60, 400) * (1 + 0.5 * directions[..., 1])
    spots = [(random.uniform(0.08, 0.3), random.uniform(2500, 12e3)) for _ in range(4)]
    for radius, level in spots + [(0.04, 2e5)] * (seed % 2):
        centre = random.normal((0, 0, 0.8), 0.6)
        is_within = directions @ centre > np.cos(radius) * np.linalg.norm(centre)
        nits = np.where(is_within, level, nits)
    return grey(nits * directions.any(axis=-1))


def fisheye(path, kind, seed):
    view = f"-vt{kind} -vh 180 -vv 180 -vd 0 0 1 -vu 0 1 0"
    return radiance.written(path, daylit(radiance.rays(view, (240, 240)), seed), view)


@pytest.mark.parametrize(("kind", "seed"), list(zip("aahhss", range(6), strict=True)))
def test_they_are_evalglares(tmp_path, capsys, kind, seed):
    lux, dgp = radiance.evalglare(path := fisheye(tmp_path / "a.hdr", kind, seed))
    assert main(["info", str(path), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert 0.2 < dgp < 0.9
    assert found["illuminance_lux"] == pytest.approx(lux, rel=0.02)
    assert found["dgp"] == pytest.approx(dgp, abs=0.01)
    assert viewer.glare(path).items() <= found.items()


def test_evalglare_takes_a_saved_and_resized_fisheye(tmp_path):
    lux, dgp = radiance.evalglare(path := fisheye(tmp_path / "a.hdr", "a", 0))
    assert main(["render", str(path), "-o", str(tmp_path / "b.exr"), "--size", "200x200"]) == 0
    assert main(["render", str(tmp_path / "b.exr"), "-o", str(tmp_path / "c.hdr")]) == 0
    assert radiance.evalglare(tmp_path / "c.hdr") == pytest.approx((lux, dgp), rel=0.02)


def test_the_shared_fisheye(corpus):
    found = viewer.glare(corpus.parent / "cases" / "photometry" / "fisheye.hdr")
    assert (found["illuminance_lux"], found["dgp"]) == (pytest.approx(37442, rel=0.002), 1)


@pytest.mark.parametrize("kind", ["angular", "hemispherical", "stereographic", "latlong"])
def test_an_even_sky_gives_pi_times_its_luminance(kind):
    found = viewer.glare(np.full((300, 300), 100.0), IN_NITS | {"image.projection": kind})
    assert found["illuminance_lux"] == pytest.approx(100 * np.pi, rel=0.005)
    assert found["dgp"] == pytest.approx(0.16 + 5.87e-5 * 100 * np.pi, abs=1e-3)


@pytest.mark.parametrize("turn_deg", [0, 50])
def test_in_a_panorama_the_eye_looks_where_the_camera_does(tmp_path, showing, turn_deg):
    cos, sin = np.cos(np.radians(turn_deg)), np.sin(np.radians(turn_deg))
    axes = np.array([(cos, 0, -sin), (0, 1, 0), (sin, 0, cos)])
    picture = daylit(LATLONG.directions(*grid_shares((480, 240))) @ axes.T, 1)
    pipeline = showing(picture, (32, 24), IN_NITS | {"image.panorama": True})
    pipeline.camera.look(turn_deg, 0)
    lux, dgp = radiance.evalglare(fisheye(tmp_path / "a.hdr", "a", 1))
    assert pipeline.glare().illuminance_lux == pytest.approx(lux, rel=0.02)
    assert pipeline.glare().dgp == pytest.approx(dgp, abs=0.01)


@pytest.mark.every_driver
@pytest.mark.parametrize("kind", "ahsv")
def test_looking_around_in_a_fisheye_shows_each_direction_where_it_is(tmp_path, showing, kind):
    angle = 120 if kind == "v" else 180
    view = f"-vt{kind} -vh {angle} -vv {angle} -vd 0 0 1 -vu 0 1 0"
    path = radiance.written(tmp_path / "a.hdr", 179 * (radiance.rays(view, (160, 160)) + 1), view)
    pipeline = showing(path, (24, 24), {"image.panorama": True})
    pipeline.camera.look(15, -8)
    pipeline.settle()
    pose = pipeline.camera.pose
    expected = pipeline.light_tags().projection.directions(*grid_shares((24, 24))) @ pose.axes
    assert np.abs(pipeline.read_linear() - 1 - expected)[1:-1, 1:-1].max() < 0.025


def test_a_scene_gives_the_suns_own_illuminance_and_follows_the_camera(showing):
    pipeline = showing("scene:room", (32, 18), {"sampling.count": 1})
    before = pipeline.read()
    facing, sun = pipeline.glare(), pipeline.glare().sources[0]
    sun_lux = room_plan.SUN_LUX @ (0.2126, 0.7152, 0.0722)
    assert sun.nits * sun.steradians == pytest.approx(sun_lux, rel=0.02)
    assert sun.direction @ pipeline.camera.pose.axes == pytest.approx(room_plan.TO_SUN, abs=0.01)
    pipeline.settle()
    assert np.abs(pipeline.read().astype(int) - before).max() <= 1
    pipeline.camera.look(180, 0)
    assert pipeline.glare().dgp < 0.3 < facing.dgp


def test_in_real_time_the_figures_arrive_before_the_picture_rests():
    settings = IN_NITS | {"image.panorama": True, "view.glare": True, "sampling.frame_time": 0}
    with viewer.Pipeline((32, 24), settings, realtime=True) as pipeline:
        pipeline.source = np.repeat([[10.0, 100, 100, 10]], 16, axis=1) * np.ones((32, 1))
        for turn_deg, nits in ((0, 100), (180, 10)):
            pipeline.camera.look(turn_deg, 0)
            while pipeline.draw(0.1) or not pipeline.settled:
                pass
            assert pipeline.readout.glare.illuminance_lux == pytest.approx(np.pi * nits, rel=0.01)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [(IN_NITS, "no fisheye or panorama"), ({"image.projection": "angular"}, "no absolute scale")],
)
def test_what_is_lacking_is_named(settings, cause):
    with pytest.raises(ScanoutError, match=cause):
        viewer.glare(np.ones((8, 8)), settings)


def test_a_narrow_fisheye_says_how_much_it_misses(tmp_path, capsys):
    path = radiance.written(tmp_path / "a.hdr", np.full((64, 64, 3), 500), "-vta -vh 90 -vv 90")
    assert main(["info", str(path)]) == 0
    assert "only 59% of what lights the eye" in capsys.readouterr().out


def test_a_traced_room_lights_the_eye_with_all_of_its_bounces(tmp_path):
    """Walls that give 100 cd/m² and reflect a fifth end at 125."""
    path = interiors.box(lambda _: interiors.matt(0.2, 100)).write(tmp_path / "a.glb")
    settings = {"scene.light": "traced", "scene.camera": 1, "scene.sky": "none", "scene.paths": 1}
    found = viewer.glare(path, IN_NITS | settings)
    assert found["illuminance_lux"] == pytest.approx(125 * np.pi, rel=0.02)
