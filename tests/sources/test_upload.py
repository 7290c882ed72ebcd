"""How an image's pixels reach the GPU."""

import numpy as np
import OpenEXR
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from viewer import Settings, load
from viewer.formats.encoding.description import PRIMARIES
from viewer.formats.pixels.packing import packed
from viewer.sources.image import ImageSource
from viewer.sources.opening import load_to_draw

pytestmark = pytest.mark.every_driver


def halves(channels):
    values = np.exp2(np.random.default_rng(1).uniform(-14, 15.9, (37, 50, channels)))
    return values.astype(np.float16)


@pytest.mark.parametrize("layout", [np.ascontiguousarray, np.asfortranarray, np.flipud])
@pytest.mark.parametrize(("given", "wanted"), [(3, 3), (3, 4), (4, 4), (4, 3), (1, 1)])
def test_packing_keeps_the_values_and_pads_with_one(layout, given, wanted):
    pixels = layout(halves(given))
    result = packed(pixels, wanted)
    assert result.flags.c_contiguous
    assert_array_equal(result, np.dstack([pixels, np.ones((37, 50))])[..., :wanted])


@pytest.mark.parametrize("channels", [3, 4])
def test_at_its_own_size_the_uploaded_halves_are_the_frame(showing, channels):
    pixels = halves(channels)
    pipeline = showing(pixels)
    assert_array_equal(pipeline.read_linear(), pixels)
    frame, (plane,) = pipeline.resolve_stage.frame, pipeline.resolve_stage.samples.planes
    assert frame.texture is plane.texture and frame.texture.dtype == "f2"


@pytest.mark.parametrize("channels", ["RGB", "RGBA"])
def test_the_gpu_converts_primaries_as_the_reader_does(showing, tmp_path, channels):
    path, pixels = str(tmp_path / "a.exr"), halves(len(channels))
    pixels[3, 4, 0] = np.nan
    header = {"type": OpenEXR.scanlineimage, "chromaticities": tuple(PRIMARIES["ap0"])}
    OpenEXR.File(header, {channels: pixels}).write(path)
    converted, stored = load(path), load_to_draw(path, Settings())
    assert_array_equal(stored.pixels, pixels)
    assert stored.colour_space == converted.colour_space
    scale = pixels[..., :3].max(axis=2, keepdims=True).astype(float)
    drawn = showing(stored).read_linear()
    assert_allclose(drawn / scale, converted.pixels / scale, atol=2e-6)
    assert np.isnan(drawn).any(axis=2).sum() == 1
    panorama = load_to_draw(path, Settings({"image.panorama": True}))
    assert_array_equal(panorama.pixels, converted.pixels)


def aces_file(folder):
    path = str(folder / "a.exr")
    light = np.exp2(np.random.default_rng(2).normal(0, 1, (37, 50, 4)) + np.c_[-5:5:50j])
    header = {"type": OpenEXR.scanlineimage, "chromaticities": tuple(PRIMARIES["ap0"])}
    OpenEXR.File(header, {"RGBA": light.astype(np.float16)}).write(path)
    return path


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"tone.operator": "equalise", "meter.source": "separate", "colour.tint": 30},
        {"tone.local": "regions", "display.checkerboard": True},
        {"tone.local": "durand"},
        {"tone.shadows": 1},
        {"view.show": "false_colour"},
        {"view.highlight": True},
        {"view.position": (0.5, 0.5, 0.5)},
    ],
    ids=str,
)
def test_a_picture_is_the_same_wherever_its_primaries_are_changed(showing, tmp_path, settings):
    path = aces_file(tmp_path)
    early, late = showing(load(path)), showing(load_to_draw(path, Settings()))
    for each in (settings, {"view.position": (2, 0.5, 0.5), "image.magnify": "filter"}):
        for pipeline in (early, late):
            pipeline.settings.update(each)
            pipeline.settle()
        assert_allclose(late.read(), early.read(), atol=1)


def test_at_its_own_size_a_change_of_primaries_takes_no_pass(showing, tmp_path, monkeypatch):
    monkeypatch.delattr(ImageSource, "_in_rec709")
    assert showing(load_to_draw(aces_file(tmp_path), Settings())).read().any()


def test_a_sequence_takes_turns_between_two_textures_and_is_read_a_frame_late(showing):
    frames = [np.roll(halves(3), 7 * shift, axis=0) for shift in range(5)]
    pipeline, textures, direct, late = showing(frames[0]), [], [], []
    for frame in frames:
        pipeline.feed(frame)
        pipeline.draw(1 / 24)
        assert_array_equal(pipeline.read_linear(), frame)
        textures.append(pipeline.resolve_stage.frame.texture)
        direct.append(pipeline.read())
        late.append(pipeline.read_later())
        if len(late) > 1:
            assert_array_equal(late[-2](), direct[-2])
    assert textures[0] is textures[2] is textures[4] is not textures[1] is textures[3]
    assert_array_equal(late[-1](), direct[-1])


@pytest.mark.parametrize("channels", [2, 4])
@pytest.mark.parametrize("alpha", [1, 0.9995, 1.001, 0, np.nan])
def test_one_pixel_that_is_not_opaque_gives_the_picture_alpha(showing, channels, alpha):
    pixels = halves(channels)
    pixels[..., -1], pixels[20, 31, -1] = 1, alpha
    assert showing(pixels).read_linear().shape[2] == (3 if alpha == 1 else 4)
