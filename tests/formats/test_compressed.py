"""Codes that are held compressed come back as they were, however they are sliced."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from viewer.formats.pixels.compressed import compressed


@pytest.mark.parametrize("shape", [(1, 1, 1), (700, 500, 3), (500, 700, 4), (140_000, 3, 2)])
def test_slices_of_slices_are_those_of_the_array(shape):
    rng = np.random.default_rng(0)
    codes = rng.integers(0, 256, shape, np.uint8).swapaxes(0, 1)[::-1]  # as EXIF turns a picture
    held = compressed(codes)
    assert_array_equal(np.asarray(held), codes)

    def any_slice(length):
        ends = (rng.choice([None, rng.integers(-length - 2, length + 2)]) for _ in range(2))
        return slice(*ends, rng.choice([1, -1, 3]))

    for _ in range(60):
        first, second = tuple(map(any_slice, codes.shape[:2])), any_slice(len(codes))
        assert_array_equal(np.asarray(held[first][second]), codes[first][second], strict=True)


def test_a_smooth_picture_with_grain_takes_under_half_of_its_size():
    slope = np.linspace(20, 230, 600)[:, None] + np.zeros((500, 1, 3))
    codes = np.uint8(slope + np.random.default_rng(0).normal(0, 1, slope.shape))
    assert compressed(codes).nbytes < codes.nbytes / 2
