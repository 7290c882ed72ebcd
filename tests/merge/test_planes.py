"""The merge's small operations, against SciPy's and Pillow's."""

import numpy as np
import PIL.Image
import pytest
from scipy import ndimage

from viewer.merge import planes


@pytest.mark.parametrize("shape", [(1, 1), (2, 37), (3, 29, 18)])
@pytest.mark.parametrize("radius_px", [1, 2, 5])
def test_squares_are_joined_with_the_edges_repeated(shape, radius_px):
    pixels = np.random.default_rng(0).random(shape, np.float32)
    for ours, theirs in (
        (planes.blurred, ndimage.uniform_filter),
        (planes.dilated, ndimage.maximum_filter),
        (planes.eroded, ndimage.minimum_filter),
    ):
        expected = theirs(pixels, 2 * radius_px + 1, mode="nearest", axes=(-2, -1))
        assert ours(pixels, radius_px) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("degrees", [0, 1.5, -12])
def test_two_passes_warp_as_one_does(degrees):
    noise = np.random.default_rng(1).random((3, 90, 120))
    picture = ndimage.gaussian_filter(noise, (0, 2, 2)).astype(np.float32)
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    homography = np.array([[cos, -sin, 3.3], [sin, cos, -2.6], [1e-4, -2e-4, 1]])
    found = planes.warped_rows(picture, homography, slice(20, 70))
    xs, ys = planes.projected(homography, *np.mgrid[20:70, :120][::-1] + 0.5)
    inside = (xs > 1) & (xs < 119) & (ys > 1) & (ys < 89)
    for ours, plane in zip(found, picture, strict=True):
        theirs = PIL.Image.fromarray(plane).transform(
            (120, 90), PIL.Image.PERSPECTIVE, homography.ravel()[:8].tolist(), PIL.Image.BICUBIC
        )
        assert abs(ours - np.asarray(theirs)[20:70])[inside].max() < 0.05 * plane.std()


def test_a_warp_repeats_the_edges():
    picture = np.random.default_rng(2).integers(0, 256, (3, 20, 30), np.uint8)
    found = planes.warped_rows(picture, planes.translation(4, -3), slice(0, 20))
    assert (found == ndimage.shift(picture, (0, 3, -4), order=0, mode="nearest")).all()
