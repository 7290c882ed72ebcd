from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from viewer.sources.camera import Camera, ModelCamera, PanoramaCamera, Pose

HOME = Pose((0.0, 0.0, 4.0), yaw_deg=0.0, pitch_deg=0.0, pivot_distance=4.0, fov_deg=90.0)


def projected(camera, point, size=(100, 100)):
    clip = np.array([*point, 1]) @ camera.clip_from_world(size)
    return clip[:3] / clip[3]


@pytest.mark.parametrize(("size", "corner"), [((200, 100), (0.5, 1)), ((100, 200), (1, 0.5))])
@pytest.mark.parametrize("orthographic", [False, True])
def test_the_field_of_view_spans_the_shorter_side(size, corner, orthographic):
    camera = Camera(replace(HOME, orthographic=orthographic), (1, 9))
    assert_allclose(projected(camera, (4, 4, 0), size)[:2], corner)
    assert_allclose([projected(camera, (0, 0, z))[2] for z in (3, -5)], (-1, 1))
    assert projected(camera, (4, 0, -4))[0] == pytest.approx(1 if orthographic else 0.5)


def test_orbit_and_dolly_keep_the_pivot_in_the_centre():
    camera = Camera(HOME, (0.1, 100))
    camera.orbit(70, -200)
    camera.dolly(0.5)
    assert_allclose(projected(camera, (0, 0, 0))[:2], 0, atol=1e-9)
    assert np.linalg.norm(camera.pose.position) == pytest.approx(2)
    camera.reset()
    assert camera.pose == HOME


def test_the_camera_stays_within_its_bounds():
    camera = Camera(HOME, (0.1, 100), bounds=((-1, -1, -5), (1, 1, 5)))
    camera.fly(9, 0, 9)
    assert camera.pose.position == (1, 0, -5)


def test_a_pose_can_face_any_way():
    straight = Rotation.from_euler("xy", [[90, 30], [-90, 130]], degrees=True)
    for right, up, back in [*Rotation.random(20, 0).as_matrix(), *straight.inv().as_matrix()]:
        assert_allclose(HOME.facing(-back, up).axes, [right, up, -back], atol=1e-9)


@pytest.mark.parametrize("factor", [1e-9, 0.1, 1, 1e9])
def test_a_models_clip_planes_hold_the_pivot_and_the_far_side(factor):
    camera = ModelCamera(HOME, np.zeros(3), 1.0)
    camera.dolly(factor)
    near, far = camera.depth_range
    assert 0 < near < camera.pose.pivot_distance < far - 1


def test_a_panorama_zooms_within_limits_and_never_moves():
    camera = PanoramaCamera(HOME)
    camera.dolly(0.5)
    assert projected(camera, (1, 0, 0))[0] == pytest.approx(0.5)
    camera.orbit(30, 10)
    camera.fly(1, 1, 1)
    camera.dolly(1e9)
    assert camera.pose.position == HOME.position and camera.pose.fov_deg < 180
