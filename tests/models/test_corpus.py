"""The public test models, against what their descriptions say."""

import numpy as np
import pytest
from scipy import ndimage

from tests.models.building import linear, world_corners
from viewer.formats.models import is_model, read_model


@pytest.fixture
def sample(corpus):
    return lambda name: next((corpus / "glTF-Sample-Assets" / name).glob("glTF*/*.gl*"))


def test_every_model_opens_without_a_notice(corpus, render):
    folders = corpus / "glTF-Sample-Assets", corpus / "assimp"
    paths = [path for folder in folders for path in folder.rglob("*") if is_model(path)]
    assert paths
    for path in paths:
        assert read_model(path).notices == (), path
        pixels, depths = render(path, (48, 36), with_depth=True)
        assert np.isfinite(pixels).all() and (depths < 1).mean() > 0.03, path


def test_unlit_objects_have_exactly_their_colours(sample, render):
    colours = np.unique(render(sample("UnlitTest"), (48, 36)).reshape(-1, 3), axis=0)
    np.testing.assert_allclose(
        colours, linear([[0, 0, 0], [0, 127, 255], [255, 127, 0]]), atol=0.01
    )


def test_each_emissive_cube_is_twice_the_last(sample, render):
    blue = render(sample("EmissiveStrengthTest"), (160, 90), intensity=-40)[..., 2]
    labels, count = ndimage.label(blue > 0.1)
    cubes = sorted(range(1, count + 1), key=lambda label: np.nonzero(labels == label)[1].mean())
    np.testing.assert_allclose(ndimage.median(blue, labels, cubes), 0.9 * 2 ** np.arange(5), 1e-3)


def test_negative_scales_show_six_ticks_and_no_cross(sample, render):
    red, green, blue = render(sample("NegativeScaleTest"), (200, 200)).transpose(2, 0, 1)
    ticks = ndimage.binary_dilation(green > 2 * np.maximum(red, blue))
    assert ndimage.label(ticks)[1] == 6
    assert not (red > 2 * np.maximum(green, blue)).any()


def test_vertex_colours_hide_the_crosses(sample, render):
    pixels = render(sample("VertexColorTest"), (120, 120))
    darkest, middle, _ = np.sort(pixels, axis=-1).transpose(2, 0, 1)
    assert (middle - darkest).max() < 0.1  # Cyan, magenta and yellow have two bright channels.


def test_the_sparse_accessor_raises_three_peaks(sample):
    corners = world_corners(read_model(sample("SimpleSparseAccessor"))).reshape(-1, 3).round(4)
    assert {(x, y) for x, y, _ in corners if y > 1} == {(1, 2), (3, 3), (5, 4)}


def test_only_the_perspective_camera_narrows_the_far_edge(sample, render):
    for camera, narrows in (1, True), (2, False):
        widths = (render(sample("Cameras"), (64, 64), camera=camera)[..., 0] > 0).sum(axis=1)
        top, *_, bottom = widths[widths > 0]
        assert (top < bottom) == narrows
