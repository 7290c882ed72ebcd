"""DDS and KTX2."""

import numpy as np
import PIL.Image
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.formats import containers as made
from tests.formats.charts import REC2020_FROM_REC709, assert_chart, chart
from tests.formats.makers import codes, light, linear, oiio_pixels, saved
from viewer.formats import read_image

RGB, ALPHA, ONLY_ALPHA, GREY = 0x40, 1, 2, 0x20000
TRANSLUCENT = np.dstack([light(4, 5), np.linspace(0, 1, 20, dtype="f4").reshape(4, 5)])
MULTIPLIED = np.dstack([TRANSLUCENT[..., :3] * TRANSLUCENT[..., 3:], TRANSLUCENT[..., 3]])


def read(folder, data, **options):
    return read_image(saved(folder / "picture", data), **options)


# ---- DDS


@pytest.mark.parametrize(
    ("dxgi", "block_bytes"), [(71, 8), (77, 16), (80, 8), (95, 16), (96, 16), (98, 16)]
)
def test_dds_blocks_against_openimageio(tmp_path, dxgi, block_bytes):
    blocks = np.random.default_rng(0).integers(0, 256, (6, block_bytes), np.uint8)
    blocks[:, 0] = blocks[:, 0] & 0xE0 | 3  # a mode that both BC6H and BC7 have
    path = saved(tmp_path / "a.dds", made.dds((10, 7), blocks.tobytes(), dxgi))
    image, expected = read_image(path), oiio_pixels(path)
    if dxgi in (95, 96):
        assert_array_equal(image.pixels, expected)
        assert image.content == "scene"
    elif dxgi == 80:
        assert_allclose(image.pixels, expected, atol=0.005)
    else:
        picture = np.asarray(PIL.Image.open(path))
        assert_allclose(image.pixels, linear(picture), atol=0.01)


def test_dds_packed_floats(tmp_path):
    words = {26: 15 << 6 | (16 << 6 | 32) << 11 | 13 << 27, 67: 64 | 192 << 9 | 16 << 18 | 18 << 27}
    for dxgi, word in words.items():
        image = read(tmp_path, made.dds((1, 1), word.to_bytes(4, "little"), dxgi))
        assert image.pixels.tolist() == [[[1, 3, 0.25]]]


def test_the_faces_of_a_cube_are_layers(tmp_path):
    faces = light(24, 4, 4, np.float16).reshape(6, 4, 4, 4)
    data = made.dds((4, 4), b"".join(each.tobytes() + bytes(40) for each in faces), 10, 3, True)
    image = read(tmp_path, data, layer="-Y")
    assert image.layers == ("+X", "-X", "+Y", "-Y", "+Z", "-Z")
    assert_array_equal(image.pixels, faces[3])


@pytest.mark.parametrize(("mode", "expected"), [(0, MULTIPLIED), (1, MULTIPLIED), (2, TRANSLUCENT)])
def test_alpha_in_floats_is_straight_unless_it_is_said_not_to_be(tmp_path, mode, expected):
    image = read(tmp_path, made.dds((5, 4), TRANSLUCENT.tobytes(), 2, alpha_mode=mode))
    assert_allclose(image.pixels, expected, rtol=1e-6)


@pytest.mark.parametrize("is_legacy", [False, True])
def test_ten_bits_keep_their_depth_and_alpha(tmp_path, is_legacy):
    stored = codes(4, 5, 4, np.uint16).astype("u4") >> np.uint32([6, 6, 6, 14])
    words = (stored << np.uint32([0, 10, 20, 30])).sum(axis=2, dtype="<u4").tobytes()
    masks = 0x3FF, 0xFFC00, 0x3FF00000, 0xC0000000
    data = made.legacy_dds((5, 4), words, RGB | ALPHA, 32, masks)
    image = read(tmp_path, data if is_legacy else made.dds((5, 4), words, 24))
    assert_allclose(image.pixels, linear(stored * [1, 1, 1, 341], 1023), atol=1e-6)


@pytest.mark.parametrize(
    ("flags", "dtype", "masks", "is_data"),
    [
        pytest.param(GREY, "u2", (0xFFFF, 0, 0, 0), False, id="L16"),
        pytest.param(GREY | ALPHA, "u1", (0xFF, 0, 0, 0xFF00), False, id="A8L8"),
        pytest.param(ONLY_ALPHA, "u1", (0, 0, 0, 0xFF), True, id="A8"),
        pytest.param(RGB, "u2", (0xFFFF, 0xFFFF0000, 0, 0), True, id="G16R16"),
    ],
)
def test_legacy_formats(tmp_path, flags, dtype, masks, is_data):
    stored = codes(4, 5, np.count_nonzero(masks), np.dtype(dtype))
    data = made.legacy_dds((5, 4), stored.tobytes(), flags, 8 * stored[0, 0].nbytes, masks)
    image = read(tmp_path, data)
    expected = stored / np.iinfo(dtype).max if is_data else linear(stored)
    assert_allclose(image.pixels[..., : stored.shape[2]], expected, atol=1e-6)
    assert (image.content, image.notices) == ("data" if is_data else "display", ())


@pytest.mark.parametrize("mode", ["L", "LA", "RGB"])
def test_legacy_formats_as_pillow_writes_them(tmp_path, mode):
    stored = codes(4, 5, len(mode))
    assert_allclose(
        read_image(made.by_pillow(tmp_path / "a.dds", stored)).pixels, linear(stored), atol=1e-6
    )


# ---- KTX2


@pytest.mark.parametrize("scheme", [0, 2, 3], ids=["plain", "Zstandard", "zlib"])
@pytest.mark.parametrize(
    ("vulkan", "dtype", "count"), [(76, "f2", 1), (90, "f2", 3), (106, "f4", 3)]
)
def test_ktx2_floats_and_faces(tmp_path, scheme, vulkan, dtype, count):
    faces = light(24, 4, count, dtype).reshape(6, 4, 4, count)
    image = read(tmp_path, made.ktx2((4, 4), faces.tobytes(), vulkan, scheme, 6), layer="-Y")
    assert_array_equal(image.pixels, faces[3])
    assert (image.content, len(image.layers)) == ("scene", 6)


@pytest.mark.parametrize(("flags", "expected"), [(0, MULTIPLIED), (1, TRANSLUCENT)])
def test_ktx2_alpha(tmp_path, flags, expected):
    data = made.ktx2((5, 4), TRANSLUCENT.tobytes(), 109, colour=(1, 1, flags))
    assert_allclose(read(tmp_path, data).pixels, expected, rtol=1e-6)


def test_ktx2_follows_its_colour_and_orientation(tmp_path):
    stored = (chart()[::-1] @ REC2020_FROM_REC709.T).astype("f4").tobytes()
    data = made.ktx2((64, 32), stored, 106, colour=(4, 1, 0), KTXorientation="ru")
    assert_chart(read(tmp_path, data).pixels)
    for transfer, expected in ((1, codes(4, 5) / 255), (2, linear(codes(4, 5)))):
        data = made.ktx2((5, 4), codes(4, 5).tobytes(), 23, colour=(1, transfer, 0))
        assert_allclose(read(tmp_path, data).pixels, expected, atol=1e-6)
