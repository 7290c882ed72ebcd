"""The picture for a display that goes past white."""

import numpy as np
import pytest

from tests.tone.pictures import REC709, interior, light, preset, ramp
from viewer.tone.operators import OPERATORS


@pytest.mark.parametrize("peak_nits", [203, 1000, 4000])
@pytest.mark.parametrize("operator", [name for name in OPERATORS if name != "ocio"])
def test_mid_tones_stay_and_highlights_rise_to_the_peak(show, operator, peak_nits):
    picture = ramp(-8, 8, 512)
    picture[:, -1] = 1e7
    pipeline = show(picture, {"tone.operator": operator, "display.peak_nits": peak_nits})
    plain, bright = light(pipeline)[0, :, 1], pipeline.read_hdr()[0, :, 1]
    assert bright[plain < 0.3] == pytest.approx(plain[plain < 0.3], abs=1e-4)
    assert np.diff(bright).min() > -1e-3 and (bright > plain - 1e-4).all()
    assert bright.max() < 1.001 * peak_nits / 203
    if operator != "minmax":  # whose white is the brightest pixel
        assert bright.max() > 0.85 * peak_nits / 203


@pytest.mark.every_driver
def test_with_no_curve_light_that_fits_is_shown_as_it_is(show):
    picture = np.random.default_rng(0).uniform(0, 3, (16, 16, 3)).astype(np.float32)
    assert show(picture, preset("neutral")).read_hdr() == pytest.approx(picture, rel=2e-3, abs=1e-5)


@pytest.mark.parametrize("settings", [{}, preset("detail")])
def test_a_window_gets_contrast_back(show, settings):
    pipeline, window = show(interior(), settings), np.s_[14:32, 50:75]
    plain, bright = (np.log2(each @ REC709) for each in (light(pipeline), pipeline.read_hdr()))
    assert bright[window].std() > 1.4 * plain[window].std()
