import numpy as np
import pytest
from scipy import ndimage

import viewer
from viewer.sources.camera import Pose
from viewer.sources.scenes.night import BEACON_PERIOD_S, HOME, TO_MOON, Night
from viewer.sources.scenes.night_land import BEACON_POSITION

LUMINANCE = np.array([0.2126, 0.7152, 0.0722])
SIZE = 480, 270


@pytest.fixture(scope="module")
def night(device):
    with device.active():
        return Night(device)


def draw(device, night, time_s, pose=HOME):
    """One plane's luminance and depth, bottom row first."""
    night.camera.pose = pose
    with device.active():
        colour, depth = device.texture(SIZE), device.own(device.ctx.depth_texture(SIZE))
        framebuffer = device.own(device.ctx.framebuffer([colour], depth))
        night.update(None, time_s)
        framebuffer.use()
        framebuffer.clear()
        device.ctx.enable_only(device.ctx.DEPTH_TEST)
        night.draw(night.camera.clip_from_world(SIZE))
        rgba, depths = (np.frombuffer(texture.read(), "f4") for texture in (colour, depth))
        device.free(framebuffer, colour, depth)
    return rgba.reshape(*SIZE[::-1], 4)[..., :3] @ LUMINANCE, depths.reshape(SIZE[::-1])


def pixel_of(night, point):
    clip = np.append(point, 1) @ night.camera.clip_from_world(SIZE)
    x, y = (clip[:2] / clip[3] / 2 + 0.5) * SIZE
    return int(y), int(x)


def test_luminances_are_those_of_a_full_moon_on_snow(device, night):
    nits, _ = draw(device, night, 0)
    assert 2000 < nits[pixel_of(night, HOME.position + TO_MOON)] < 5000
    assert 0.001 < np.median(nits) < 0.02


@pytest.mark.parametrize("yaw_pitch", [(0, 0), (90, 0), (180, 0), (270, 0), (0, 89), (0, -89)])
def test_every_direction_is_finite_and_lit(device, night, yaw_pitch):
    nits, _ = draw(device, night, 0, Pose(HOME.position, *yaw_pitch, 1, fov_deg=90))
    assert np.isfinite(nits).all()
    assert nits.min() > 0


def test_the_beacon_blinks_at_ten_thousand_times_its_surroundings(device, night):
    on, off, on_again = (draw(device, night, t * BEACON_PERIOD_S)[0] for t in (0.2, 0.7, 1.2))
    row, column = beacon = pixel_of(night, BEACON_POSITION)
    surroundings = np.median(on[row - 12 : row + 13, column - 12 : column + 13])
    assert on[beacon] / surroundings == pytest.approx(10_000, rel=0.15)
    assert off[beacon] == pytest.approx(surroundings, rel=0.15)
    assert on_again[beacon] == on[beacon]


def test_only_the_stars_and_the_beacon_change(device, night):
    (early, depth), (late, _) = draw(device, night, 0.2), draw(device, night, 86_400.7)
    changed, is_sky = early != late, depth > 0.99999
    row, column = pixel_of(night, BEACON_POSITION)
    changed[row - 2 : row + 3, column - 2 : column + 3] = False
    assert not changed[~is_sky].any()
    labels, stars = ndimage.label(changed)
    assert stars > 50
    assert np.bincount(labels.ravel())[1:].max() <= 8


def test_the_bank_is_before_the_lighthouse_and_the_lighthouse_before_the_sky(device, night):
    _, depth = draw(device, night, 0)
    beacon, moon = pixel_of(night, BEACON_POSITION), pixel_of(night, HOME.position + TO_MOON)
    assert depth[0, SIZE[0] // 2] < depth[beacon] < depth[moon] < 1


def test_the_pipeline_animates_it():
    with viewer.Pipeline((320, 180)) as pipeline:
        pipeline.source = viewer.load("scene:night")
        pipeline.settle()
        lit = pipeline.read_linear()
        assert pipeline.draw(0.6 * BEACON_PERIOD_S)
        assert (lit - pipeline.read_linear()).max() > 10


def test_release_leaves_nothing_but_the_devices_programs(device, night):
    with device.active():
        before = set(device._owned)
        Night(device).release()
        assert set(device._owned) == before
