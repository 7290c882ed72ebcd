"""Framing, the file's cameras, panoramas, and what the sample planes ask of a scene."""

import subprocess
import sys

import numpy as np
import PIL.Image
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import viewer
from tests.models.building import SQUARE, Gltf, lit, unlit
from tests.models.test_lighting import grid
from viewer.formats import image_from_array
from viewer.formats.models import read_model
from viewer.sources.model.panorama import Panorama
from viewer.sources.model.staging import ModelScene


def still_life(scale=1.0, offset=0.0, alpha=0.5):
    gltf = Gltf()
    glass = lit((1, 0, 0, alpha), alphaMode="BLEND")
    parts = [
        gltf.ball(lit(roughness=0.5)),
        gltf.square(glass, translation=[1, 0, 2], scale=[-1, 1, 1]),
    ]
    gltf.add("nodes", {"children": parts, "scale": [scale] * 3, "translation": [offset] * 3})
    return gltf


@pytest.mark.parametrize(("scale", "offset"), [(1e-25, 0), (1e-4, 0), (1e25, 0), (1, 6.4e6)])
def test_scale_and_place_do_not_change_the_picture(render, tmp_path, scale, offset):
    expected, found = (
        render(gltf.write(tmp_path / "m.glb"), (32, 24), background="environment")
        for gltf in (still_life(), still_life(scale, offset))
    )
    assert_allclose(found, expected, rtol=0.01)


@pytest.mark.parametrize("size", [(96, 54), (30, 90), (120, 30)])
@pytest.mark.parametrize("shape", [(1, 1, 1), (5, 1, 1), (1, 5, 1), (3, 0.05, 3), (0.05, 3, 3)])
def test_the_whole_model_is_in_view_and_not_small(gltf, render, tmp_path, size, shape):
    gltf.ball(unlit(), scale=list(shape), translation=[9, -4, 2])
    rows, columns = np.nonzero(render(gltf.write(tmp_path / "m.glb"), size)[..., 0])
    assert 0 < rows.min() < rows.max() < size[1] - 1
    assert 0 < columns.min() < columns.max() < size[0] - 1
    assert max(np.ptp(rows), np.ptp(columns)) > 0.6 * min(size)


@pytest.mark.parametrize("factor", [1e-3, 100])
def test_the_clip_planes_follow_a_dolly(gltf, render, tmp_path, factor):
    gltf.square(unlit())
    path = gltf.write(tmp_path / "m.glb")
    assert render(path, (9, 9), move=lambda camera: camera.dolly(factor))[4, 4, 0] == 1


@pytest.mark.parametrize("size", [(32, 16), (16, 32)])
@pytest.mark.parametrize("turn", [(0, 0, 0), (0.3, -2, 0.9), (-np.pi / 2, 0, 0), (np.pi / 2, 0, 0)])
def test_a_files_camera_keeps_its_roll_and_vertical_field(gltf, render, size, turn):
    lens = {"yfov": 2 * np.arctan(0.5), "znear": 0.1}
    camera = gltf.add("nodes", {"camera": 0, "translation": [0, 0, 8]})
    gltf.add("cameras", {"type": "perspective", "perspective": lens})
    children = [camera, gltf.square(unlit(), translation=[1, 1, 0])]
    gltf.add(
        "nodes", {"children": children, "rotation": Rotation.from_rotvec(turn).as_quat().tolist()}
    )
    (width, height), expected = size, np.zeros(size[::-1])
    expected[height // 4 : height // 2, width // 2 : width // 2 + height // 4] = 1
    assert (render(gltf, size)[..., 0] == expected).all()


def test_a_files_camera_clips_where_it_says(gltf, render):
    gltf.front_camera()
    gltf.tree["cameras"][0]["orthographic"] |= {"znear": 4.5, "zfar": 5.5}
    gltf.square(unlit(), {"POSITION": SQUARE + SQUARE[:, :1] * np.float32([0, 0, 1])})
    assert render(gltf, (4, 4))[0, :, 0].tolist() == [0, 1, 1, 0]


def test_an_off_centre_plane_is_a_crop_and_release_frees_everything(device, plane, tmp_path):
    with device.active():
        objects_before = len(device._owned)
        scene = ModelScene(device, read_model(still_life().write(tmp_path / "m.glb")))
        whole, _ = plane(scene, (64, 64))
        upper_right = np.diag([2.0, 2, 1, 1])
        upper_right[3, :2] = -1
        assert_allclose(plane(scene, (32, 32), shift=upper_right)[0], whole[:32, 32:], rtol=0.01)
        scene.release()
        assert len(device._owned) == objects_before


@pytest.mark.parametrize("alpha", [1, 0.5])
def test_multisampling_shows_the_same(showing, tmp_path, alpha):
    path = still_life(alpha=alpha).write(tmp_path / "m.glb")
    expected, found = (
        showing(path, (48, 48), {"sampling.pattern": name}).read_linear()
        for name in ("rgss", "msaa")
    )
    errors = np.abs(found - expected)
    assert np.median(errors) < 1e-4 and errors.mean() < 0.01


def test_a_panorama_shows_what_lies_in_each_direction(device, plane):
    with device.active():
        scene = Panorama(device, image_from_array(1e6 * (1 + grid(128)[0]).astype("f4")))
        for right_deg, up_deg, ahead in (0, 0, (0, 0, 1)), (90, 0, (-1, 0, 0)), (180, 60, None):
            scene.camera.reset()
            scene.camera.orbit(right_deg, up_deg)
            pixels, depths = plane(scene, (65, 65))
            assert_allclose(pixels[32, 32] / 1e6 - 1, ahead or (0, 0.866, -0.5), atol=0.01)
            assert (depths == 1).all()
        scene.camera.reset()
        pixels, _ = plane(scene, (65, 65), {"image.flip": True})
        assert pixels[0, 32, 1] < pixels[-1, 32, 1] and pixels[32, 0, 0] > pixels[32, -1, 0]
        scene.release()


def test_a_jpeg_panorama_is_shown_without_adjustment(tmp_path):
    PIL.Image.new("L", (64, 32), 40).save(tmp_path / "view.jpg")
    with viewer.Pipeline((16, 16), {"image.panorama": True, "display.dither": False}) as pipeline:
        pipeline.source = tmp_path / "view.jpg"
        assert pipeline.camera is not None
        assert (pipeline.read() == 40).all()


def test_the_pipeline_takes_a_model_and_follows_its_settings(gltf, tmp_path, white):
    gltf.ball(lit())
    path = gltf.write(tmp_path / "m.glb")
    assert "no camera 2" in viewer.load(path, settings={"scene.camera": 2}).notices[0]
    with viewer.Pipeline((24, 16)) as pipeline:
        pipeline.source = path
        assert np.ptp(pipeline.read_linear()) > 0.3
        pipeline.settings["scene.environment"] = white
        pipeline.settle()
        assert_allclose(pipeline.read_linear(), 1, rtol=0.01)


def test_images_do_not_pay_for_the_model_libraries():
    probe = "import sys, viewer; print({'trimesh', 'msgspec'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True) == "set()\n"
