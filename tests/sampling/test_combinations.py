"""Seeded random combinations of the settings keep what each promises alone."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.sampling.subjects import EVERYWHERE
from viewer.settings import SETTINGS

CHOSEN = (
    *("filter.kind", "filter.form", "filter.support", "filter.edges", "sampling.pattern"),
    *("negativity.correction", "negativity.pixel", "negativity.measure", "negativity.channels"),
    *("fovea.mode", "fovea.shape"),
)
OTHERS = {
    "negativity.mode": ("tiles", "frame"),
    "filter.border": ("renormalise", "mirror"),
    "filter.width": (0, 0, 0.4, 5),
    "filter.blend": (0, 0, 0.4),
    "filter.green": ("", "", "sinc"),
    "filter.regions": ("", "", "0.5,0,1,0.5 catmull_rom"),
    "sampling.count": (1, 2, 5),
    "fovea.foveal": (1, 3),
    "fovea.peripheral": (1 / 16, 1 / 9, 1),
}


@pytest.mark.parametrize("seed", range(16))
def test_a_sun_leaves_its_sky_no_darker_and_the_far_sky_as_it_was(show, seed):
    random = np.random.default_rng(seed)
    choices = {key: SETTINGS[key].choices for key in CHOSEN} | OTHERS
    settings = {key: values[random.integers(len(values))] for key, values in choices.items()}
    (x, y), size = random.uniform(0, 40, 2), (121, 41)
    source = [(EVERYWHERE, f"distance(p, vec2({x}, {y})) < 4.0 ? 1e4 : 1.0")]
    if seed % 2:
        rows, columns = np.indices((82, 242))
        source = np.where(np.hypot(columns - 2 * x, rows - 2 * y) < 8, 1e4, 1).astype("f4")
    shown = show(source, size, settings).read_linear()
    assert shown.min() >= 0.9 and shown.max() > 1e3, settings
    assert_allclose(shown[:, 80:], 1, rtol=1e-4)
