import io
from dataclasses import replace

import cv2
import numpy as np
import pytest
from PIL import Image as Pillow

from viewer.calibration.errors import NoPatternError, UnusableCaptureError
from viewer.calibration.geometry import project
from viewer.calibration.measurement import COARSE_BAND, FINE_BAND, measure, response_from
from viewer.calibration.pattern import (
    CARD_SIZE,
    FREQUENCIES,
    MARK_CENTRES,
    RADIAL_FREQUENCY,
    card_of,
    light_from_codes,
    pattern,
    tile_spectrum_of,
)
from viewer.calibration.registration import register
from viewer.calibration.simulation import CRT_SIGMA_PX, DISPLAYS, LCD_FILL, SimulatedCamera
from viewer.errors import SettingError

SCREEN = pattern((400, 300))
MARKS_FROM_CENTRE = MARK_CENTRES - np.divide(CARD_SIZE, 2)


def gaussian_response(sigma_px):
    return np.exp(-2 * (np.pi * sigma_px * RADIAL_FREQUENCY) ** 2)


def sharpness_in_theory(display, camera):
    """From the Fourier transforms of the spot and the lens."""
    spots = {
        "crt": gaussian_response(CRT_SIGMA_PX),
        "lcd": np.sinc(LCD_FILL * FREQUENCIES).prod(axis=-1),
    }
    response = spots[display] * gaussian_response(camera.lens_sigma_px / camera.magnification)
    return response[FINE_BAND].mean() / response[COARSE_BAND].mean()


def sharpness(codes):
    return measure(response_from(register(light_from_codes(codes)).spectrum)).sharpness


@pytest.fixture(scope="module")
def capture():
    return SimulatedCamera().capture(SCREEN, DISPLAYS["crt"])


@pytest.mark.parametrize("size", [(384, 288), (401, 303), (1920, 1080), (400, 2000)])
def test_the_card_is_the_same_on_any_screen(size):
    screen = pattern(size)
    assert screen.shape == (size[1], size[0], 3)
    assert np.array_equal(card_of(screen), card_of(SCREEN))
    seen = measure(response_from(tile_spectrum_of(screen)))
    assert (seen.sharpness, seen.similarity) == pytest.approx((1, 1))


def test_too_small_a_screen_is_refused():
    with pytest.raises(SettingError, match="at least 384x288"):
        pattern((383, 300))


@pytest.mark.parametrize("seed", range(12))
def test_any_pose_gives_the_marks_and_the_displays_own_sharpness(seed):
    camera, display = SimulatedCamera.at_random(seed), list(DISPLAYS)[seed % 2]
    registered = register(light_from_codes(camera.capture(SCREEN, DISPLAYS[display])))
    error_px = project(registered.pose, MARK_CENTRES) - camera.project(MARKS_FROM_CENTRE)
    assert abs(error_px).max() < 1.5
    assert registered.gamma == pytest.approx(2.2 / camera.gamma, rel=0.12)
    seen = measure(response_from(registered.spectrum))
    assert seen.sharpness == pytest.approx(sharpness_in_theory(display, camera), rel=0.04)


@pytest.mark.parametrize(
    "change",
    [
        {"noise": 0.15},
        {"exposure": 0.03},
        {"unevenness": 2.5},
        {"gamma": 1.0},
        {"magnification": 5.5, "size": (2400, 1900)},
    ],
    ids=str,
)
def test_hard_conditions_leave_the_sharpness(change):
    camera = replace(SimulatedCamera(), **change)
    seen = sharpness(camera.capture(SCREEN, DISPLAYS["crt"]))
    assert seen == pytest.approx(sharpness_in_theory("crt", camera), rel=0.04)


def mirrored(codes):
    return codes[:, ::-1]


def barrelled(codes):
    y, x = np.indices(codes.shape[:2], np.float32) - np.float32([[[360]], [[480]]])
    growth = 1 + 0.08 * (x**2 + y**2) / 480**2
    return cv2.remap(codes, x * growth + 480, y * growth + 360, cv2.INTER_LANCZOS4)


def as_jpeg(codes):
    file = io.BytesIO()
    Pillow.fromarray(codes).save(file, "JPEG", quality=92)
    return np.asarray(Pillow.open(file))


def with_pointer(codes):
    return cv2.rectangle(codes.copy(), (400, 300), (440, 350), (20, 20, 20), -1)


def with_other_rings(codes):
    codes = np.pad(codes, ((110, 0), (0, 0), (0, 0)), constant_values=60)
    for x in range(80, 900, 150):
        cv2.circle(codes, (x, 55), 23, (210, 210, 210), 15)
    return codes


@pytest.mark.parametrize("spoil", [mirrored, barrelled, as_jpeg, with_pointer, with_other_rings])
def test_what_real_cameras_do_leaves_the_sharpness(capture, spoil):
    assert sharpness(spoil(capture)) == pytest.approx(sharpness(capture), rel=0.015)


def test_captures_without_the_pattern(capture):
    noise = np.random.default_rng(0).integers(0, 256, (480, 640, 3), np.uint8)
    blank_screen = SimulatedCamera().capture(np.full_like(SCREEN, 128), DISPLAYS["lcd"])
    only_rings = SCREEN.copy()
    only_rings[:, 60:340] = SCREEN[0, 0]
    for codes in (noise, noise * 0, noise[:1, :1], blank_screen, capture[:, 300:], only_rings):
        with pytest.raises(NoPatternError, match="no test pattern found"):
            sharpness(codes)


@pytest.mark.parametrize(
    ("change", "advice"),
    [({"magnification": 0.7}, "move closer"), ({"exposure": 3}, "lower the camera's exposure")],
)
def test_a_capture_that_would_mislead_is_refused(change, advice):
    with pytest.raises(UnusableCaptureError, match=advice):
        sharpness(replace(SimulatedCamera(), **change).capture(SCREEN, DISPLAYS["lcd"]))


def test_a_hidden_texture_and_a_screenshot_are_refused(capture):
    with pytest.raises(UnusableCaptureError, match="hidden"):
        sharpness(cv2.rectangle(capture.copy(), (300, 250), (660, 470), (130, 130, 130), -1))
    with pytest.raises(UnusableCaptureError, match="screenshot"):
        sharpness(SCREEN)
