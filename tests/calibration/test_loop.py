import numpy as np
import pytest

import viewer
from viewer.calibration.captures import SimulatedCapture
from viewer.calibration.errors import CaptureError
from viewer.calibration.loop import Calibration
from viewer.calibration.pattern import pattern
from viewer.calibration.profiles import profile_for_monitor, profile_names
from viewer.calibration.simulation import SimulatedCamera

SIZE = (400, 300)


def calibrated(*arguments, size=SIZE, **options):
    calibration = Calibration(*arguments, **options)
    list(calibration.run(size))
    return calibration


def sharpness_with(settings, display):
    """Afresh: the viewer's defaults but for `settings`, and a camera that stands elsewhere."""
    capture = SimulatedCapture(display, SimulatedCamera.at_random(2))
    return Calibration(capture).observe(viewer.tonemap(pattern(SIZE), settings)).sharpness


@pytest.fixture(scope="module")
def calibrations():
    return {display: calibrated(display) for display in ("crt", "lcd")}


def test_profiles_bring_the_crt_and_the_lcd_together(calibrations):
    assert sharpness_with({}, "crt") <= 0.8 * sharpness_with({}, "lcd")
    for display, calibration in calibrations.items():
        calibration.save(display)
    crt, lcd = (sharpness_with(profile_for_monitor(name), name) for name in ("crt", "lcd"))
    assert max(crt, lcd) / min(crt, lcd) <= 1.05
    assert (crt, lcd) == pytest.approx((0.75, 0.75), rel=0.05)


@pytest.mark.parametrize(("display", "other"), [("crt", "lcd"), ("lcd", "crt")])
def test_one_display_emulates_the_other(display, other):
    settings = calibrated(display, emulate=other).profile_settings
    assert sharpness_with(settings, display) == pytest.approx(sharpness_with({}, other), rel=0.05)


def test_a_profile_is_emulated_as_its_display_is_unfiltered(calibrations):
    path = calibrations["crt"].save("Old tube")
    for name in ("old tube", str(path)):
        goal = Calibration("lcd", emulate=name).goal
        assert goal.sharpness == pytest.approx(calibrations["crt"].history[0].sharpness, abs=1e-4)


def test_similarity_is_raised_to_its_minimum():
    calibration = calibrated("crt", min_similarity=0.97)
    assert calibration.reached
    assert calibration.history[0].similarity < 0.97 <= calibration.best.similarity


def test_a_soft_target_stretches_the_filter_on_a_screen_of_odd_size():
    calibration = calibrated("lcd", 0.25, size=(1001, 707))
    assert calibration.best.sharpness == pytest.approx(0.25, rel=0.05)
    assert calibration.profile_settings["filter.width"] > 4


def test_an_unreachable_target_is_said_and_not_saved():
    calibration = calibrated("crt", 1.5)
    assert "sharpness 1.5 cannot be reached" in calibration.verdict
    with pytest.raises(CaptureError, match="no profile to save"):
        calibration.save("Tube")
    assert profile_names() == []


@pytest.mark.parametrize("source", ["image at 1:1", "image at 1:2", "scene:room"])
def test_a_profile_changes_what_is_seen(calibrations, source):
    size = (128, 96)
    if source.startswith("image"):
        zoom = int(source[-1])
        source = np.random.default_rng(0).uniform(0.5, 1, (size[1] * zoom, size[0] * zoom, 3))

    def detail(settings):
        return abs(
            np.diff(viewer.tonemap(source, settings, size=size).astype(float), axis=1)
        ).mean()

    sharpened, softened = (detail(calibrations[name].profile_settings) for name in ("crt", "lcd"))
    assert sharpened > 1.08 * max(softened, detail({}))
