"""Images from the file to the display, through the real shaders."""

from dataclasses import replace

import numpy as np
import OpenEXR
import PIL.Image
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import viewer
from tests.formats.makers import codes, exr, light, planes
from viewer.errors import ArrayError
from viewer.formats import write_image

PLAIN = {"tone.operator": "linear", "display.dither": False}


@pytest.fixture
def show(showing):
    return showing


def metered_pixels(pipeline):
    return sum(pipeline.report()["histogram"]["counts"])


def placed(pixels, data_corner, display_window):
    """What the display window frames, a pixel at a time."""
    (left, top), (right, bottom) = display_window
    y, x = np.mgrid[top : bottom + 1, left : right + 1]
    y, x = y - data_corner[1], x - data_corner[0]
    inside = (y >= 0) & (y < pixels.shape[0]) & (x >= 0) & (x < pixels.shape[1])
    framed = np.zeros((*x.shape, 3), np.float32)
    framed[inside] = pixels[y[inside], x[inside]]
    return framed


@pytest.mark.parametrize("flip", [False, True])
@pytest.mark.parametrize(
    "corner", [(-3, 4), (-20, -6), (10, 15), (-41, -20), (44, 31), (45, 0), (-100, -100)]
)
def test_the_display_window_frames_the_data_window(show, tmp_path, corner, flip):
    pixels, display = light(), ((-5, 2), (44, 31))
    data = corner, (corner[0] + 36, corner[1] + 22)
    path = exr(tmp_path / "a.exr", planes("RGB", pixels), dataWindow=data, displayWindow=display)
    expected = placed(pixels, corner, display)[:: -1 if flip else 1]
    pipeline = show(path, (50, 30), {"image.flip": flip})
    assert_array_equal(pipeline.read_linear(), expected)
    is_outside = ~expected.any(axis=2)
    assert not pipeline.read()[is_outside].any()
    assert metered_pixels(pipeline) == np.count_nonzero(~is_outside)


@pytest.mark.parametrize("name", ["t01", "t02", "t05", "t07", "t09", "t13"])
def test_the_display_window_set(show, corpus, name):
    path = corpus / "openexr-images" / "DisplayWindow" / f"{name}.exr"
    file = OpenEXR.File(str(path))
    header = file.header()
    expected = placed(
        file.channels()["RGB"].pixels, header["dataWindow"][0], header["displayWindow"]
    )
    assert_array_equal(show(path, expected.shape[1::-1]).read_linear(), expected)


@pytest.mark.parametrize(("aspect", "shape"), [(2.0, (20, 80)), (1.5, (20, 60)), (0.5, (40, 40))])
def test_pixel_aspect_stretches_one_side(tmp_path, aspect, shape):
    pixels = np.zeros((20, 40, 3), np.float32)
    pixels[:10, :10] = 1
    path = exr(tmp_path / "a.exr", planes("RGB", pixels), pixelAspectRatio=aspect)
    expected = np.zeros(shape, bool)
    expected[: shape[0] // 2, : shape[1] // 4] = True
    assert_array_equal(viewer.tonemap(path, PLAIN)[..., 0] > 188, expected)


@pytest.mark.parametrize("name", ["XYZ", "Rec709_YC"])
def test_the_chromaticities_set_looks_the_same(show, corpus, name):
    folder = corpus / "openexr-images" / "Chromaticities"
    # At half size, which is the resolution of the stored chroma.
    plain, other = (show(folder / f"{each}.exr", (305, 203)).read() for each in ("Rec709", name))
    assert plain.std() > 30
    assert np.abs(plain.astype(int) - other).mean() < (0.5 if name == "XYZ" else 2)


def test_a_flame_with_no_alpha_shows(show, corpus):
    image = viewer.load(corpus / "openexr-images" / "ScanLines" / "CandleGlass.exr")
    flame = (image.pixels[..., 3] == 0) & (image.pixels[..., :3].min(axis=2) > 4)
    assert flame.sum() > 100
    for checkerboard in (False, True):
        pipeline = show(image, image.display_size, {"display.checkerboard": checkerboard})
        assert pipeline.read()[flame].min() > 200
    assert_array_equal(pipeline.read_linear(), image.pixels)


def test_the_checkerboard_shows_through_transparency_alone(show):
    pixels = np.zeros((64, 128, 4), np.float32)
    pixels[:, 64:] = 0.2, 0.1, 0.05, 1
    bare = show(pixels, (128, 96), PLAIN).read()
    checked = show(pixels, (128, 96), PLAIN | {"display.checkerboard": True}).read()
    assert not bare[:, :64].any()
    assert len(np.unique(checked[16:80, :64])) == 2 and checked[16:80, :64].all()
    assert_array_equal(checked[:, 64:], bare[:, 64:])
    assert not checked[:16].any() and not checked[80:].any()


def test_a_layer_is_chosen_by_its_setting(show, tmp_path):
    beauty, key = light(), light(seed=1)
    channels = planes("RGB", beauty) | planes(["key.R", "key.G", "key.B"], key)
    path = exr(tmp_path / "a.exr", channels)
    for name, expected in [("", beauty), ("key", key), ("key.G", key[..., [1, 1, 1]])]:
        assert_array_equal(show(path, (37, 23), {"image.layer": name}).read_linear(), expected)
    with pytest.raises(viewer.ScanoutError, match=r"a\.exr: no layer 'fill'.*RGB, key"):
        show(path, (37, 23), {"image.layer": "fill"})


@pytest.mark.parametrize("mode", ["RGB", "L", "P"])
@pytest.mark.parametrize("suffix", [".png", ".tif", ".webp", ".jpg"])
def test_an_ordinary_image_displays_exactly_as_it_is(show, tmp_path, suffix, mode):
    path, turned = tmp_path / f"a{suffix}", PIL.Image.Exif()
    turned[0x0112] = 6
    picture = PIL.Image.fromarray(codes(48, 64)).convert(mode)
    picture = picture.convert("RGB") if (mode, suffix) == ("P", ".jpg") else picture
    picture.save(path)
    with PIL.Image.open(path) as saved:
        expected = np.rot90(np.asarray(saved.convert("RGB")), -1)
    picture.save(path, exif=turned)
    assert_array_equal(show(path, (48, 64)).read(), expected)


@pytest.mark.parametrize("brightest", [3, 40, 255])
def test_a_dark_ordinary_image_is_not_brightened(brightest):
    pixels = codes() % np.uint8(brightest)
    assert_array_equal(viewer.tonemap(pixels), pixels)


def test_sixteen_bits_reach_the_display(show, tmp_path):
    stored = codes(dtype=np.uint16)
    write_image(tmp_path / "a.png", stored)
    pipeline = show(tmp_path / "a.png", (37, 23))
    assert_allclose(pipeline.read(), stored / 257, atol=1)
    assert_allclose(pipeline.read(16), stored, atol=8)


@pytest.mark.parametrize("background", [np.inf, 1e10, 0])
def test_depth_runs_from_black_to_white(show, tmp_path, background):
    depth = np.tile(np.linspace(500, 755, 256, dtype=np.float32), (8, 1))
    depth[:4] = background
    shown = show(exr(tmp_path / "a.exr", {"Z": depth}), (256, 8)).read()
    assert_array_equal(shown[6], np.arange(256).repeat(3).reshape(256, 3))
    assert (shown[:4] == (255 if background else 0)).all()


def test_normals_run_from_minus_one_to_one(show, tmp_path):
    normals = np.array([[[-1, 0.2, 1], [0.6, -0.6, 0.2]]], np.float32)
    path = exr(tmp_path / "a.exr", planes(["N.x", "N.y", "N.z"], normals))
    assert show(path, (2, 1)).read().tolist() == [[[0, 153, 255], [204, 51, 153]]]


def test_an_image_past_the_texture_limit(show):
    across = 1 + np.arange(20000, dtype=np.float32) / 2000
    down = 1 + np.arange(2000, dtype=np.float32) / 2000
    pixels = down[:, None] * across
    pipeline = show(pixels, (500, 100))
    fitted = pipeline.read_linear()[..., 0]
    assert not fitted[:25].any() and not fitted[75:].any()
    expected = pixels.reshape(50, 40, 500, 40).mean(axis=(1, 3))
    assert_allclose(fitted[27:73, 2:-2], expected[2:-2, 2:-2], rtol=2e-4)

    for x, y in [(250, 50), (8192, 1000), (16384, 1000), (19750, 1950)]:
        pipeline.view.position = 1, x / 20000, y / 2000
        pipeline.draw(0)
        assert_array_equal(
            pipeline.read_linear()[..., 0], pixels[y - 50 : y + 50, x - 250 : x + 250]
        )


@pytest.mark.parametrize("local", ["off", "regions", "durand", "yee", "box"])
def test_the_margin_is_black_and_changes_nothing(show, local):
    pixels = light(48, 64, 1) * np.geomspace(1e-2, 1e2, 64, dtype=np.float32)[:, None]
    settings = {"tone.local": local, "display.dither": False}
    alone = show(pixels, (64, 48), settings).read()
    pipeline = show(pixels, (264, 48), settings)
    wide = pipeline.read()
    assert not wide[:, :100].any() and not wide[:, 164:].any()
    assert_allclose(wide[:, 100:164], alone, atol=1)
    assert metered_pixels(pipeline) == 48 * 64


@pytest.mark.parametrize("size", [(33, 90), (200, 31), (300, 301), (7, 7)])
def test_a_fitted_image_is_centred_and_keeps_its_level_to_the_edge(show, size):
    pipeline = show(np.full((60, 100), 5.0), size)
    framebuffer = pipeline.read_linear()[..., 0]
    rows, columns = (np.flatnonzero(framebuffer.any(axis=axis)) for axis in (1, 0))
    zoom = min(size[0] / 100, size[1] / 60)
    assert_allclose([len(columns), len(rows)], [100 * zoom, 60 * zoom], atol=1)
    assert_allclose([columns.mean(), rows.mean()], (np.array(size) - 1) / 2, atol=0.5)
    assert_allclose(framebuffer[np.ix_(rows, columns)], 5, rtol=1e-5)
    assert metered_pixels(pipeline) == len(rows) * len(columns)


@pytest.mark.every_driver
@pytest.mark.parametrize(("channels", "dtype"), [(1, "f4"), (3, "f2"), (4, "f4")])
def test_a_texture_in_the_callers_context(ctx, channels, dtype):
    first, second = (light(channels=channels, dtype=dtype, seed=seed) for seed in (0, 1))
    texture = ctx.texture((37, 23), channels, first[::-1].tobytes(), dtype=dtype)
    own_target = ctx.simple_framebuffer((5, 5))
    own_target.use()
    assert_array_equal(viewer.tonemap(texture), viewer.tonemap(first))
    with viewer.Pipeline((37, 23), ctx=ctx) as pipeline:
        pipeline.source = texture
        pipeline.draw(1 / 60)
        texture.write(second[::-1].tobytes())
        assert pipeline.draw(1 / 60)
        assert_array_equal(pipeline.read_linear()[..., :channels], second)
    assert texture.read() == second[::-1].tobytes()
    assert ctx.fbo is own_target and ctx.error == "GL_NO_ERROR"


@pytest.mark.every_driver
@pytest.mark.parametrize("place", [(0, 0), (98, 130), (41, 77)])
@pytest.mark.parametrize("may_compute", [True, False])
def test_one_wide_colour_in_a_texture_is_brought_in_as_in_an_array(ctx, place, may_compute):
    inside = np.full((99, 131, 3), 0.2, np.float32)
    wide = inside.copy()
    wide[place] = -0.1, 0.5, 0.1
    expected = viewer.tonemap(wide, settings=PLAIN)
    assert (expected != viewer.tonemap(wide.clip(0), settings=PLAIN)).any()
    texture = ctx.texture((131, 99), 3, dtype="f4")
    with viewer.Pipeline(texture.size, PLAIN, ctx) as pipeline:
        has_compute = may_compute and pipeline.device.driver.has_compute
        pipeline.device.driver = replace(pipeline.device.driver, has_compute=has_compute)
        pipeline.source = texture
        # With no compute shaders, eight frames search all 99 rows, and the ninth shows the result.
        for notice in (pipeline.settle, lambda: [pipeline.draw(1 / 60) for _ in range(9)]):
            texture.write(inside.tobytes())
            pipeline.settle()
            assert pipeline.resolve_stage.samples.has_negatives == has_compute
            texture.write(wide[::-1].tobytes())
            notice()
            assert_array_equal(pipeline.read(), expected)


def test_a_texture_that_cannot_be_read_is_refused(ctx):
    with viewer.Pipeline((4, 4), ctx=ctx) as pipeline, pytest.raises(ArrayError, match="integer"):
        pipeline.source = ctx.texture((4, 4), 1, dtype="u2")
    texture = ctx.texture((4, 4), 3, dtype="f4")
    with viewer.Pipeline((4, 4)) as pipeline, pytest.raises(ArrayError, match="another context"):
        pipeline.source = texture
