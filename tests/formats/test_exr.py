import numpy as np
import OpenEXR
import OpenImageIO as oiio
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.formats.makers import (
    XYZ_FROM_REC709,
    deep_exr,
    exr,
    exr_header_bytes,
    exr_part,
    exr_parts,
    light,
    oiio_pixels,
    planes,
    saved,
    subsampled_exr,
)
from viewer.errors import FileError
from viewer.formats import read_image
from viewer.formats.exr import file as exr_reader

COMPRESSIONS = [name[:-12] for name in dir(OpenEXR) if name.endswith("_COMPRESSION")]
ACES_AP0 = (0.7347, 0.2653, 0.0, 1.0, 0.0001, -0.077, 0.32168, 0.33767)
# The published Bradford-adapted matrix from linear sRGB to ACES2065-1.
AP0_FROM_REC709 = np.array(
    [[0.43963, 0.38299, 0.17738], [0.08978, 0.81344, 0.09678], [0.01754, 0.11155, 0.87091]]
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "picture.exr"


@pytest.fixture(params=["whole", "in blocks"])
def either_way(request, monkeypatch):
    """Both ways of reading must agree, and small blocks give small files many seams."""
    if request.param == "in blocks":
        monkeypatch.setattr(exr_reader, "read_whole", lambda *arguments: None)
        monkeypatch.setattr(exr_reader, "_BLOCK_BYTES", 2**11)


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("tile_px", [None, (16, 24)])
@pytest.mark.parametrize("compression", COMPRESSIONS)
def test_every_compression_type_and_storage(path, compression, tile_px):
    for dtype in (np.float16, np.float32, np.uint32):
        exr(
            path, planes("RGBA", light(300, 21, 4, dtype)), compression=compression, tile_px=tile_px
        )
        expected = OpenEXR.File(str(path)).channels()["RGBA"].pixels
        assert_array_equal(read_image(path).pixels, expected)


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("order", [OpenEXR.INCREASING_Y, OpenEXR.DECREASING_Y])
def test_windows_aspect_and_luminance(path, order):
    pixels = light(40, 9)
    exr(
        path,
        planes("RGB", pixels),
        dataWindow=((-3, -7), (5, 32)),
        displayWindow=((-10, 2), (19, 21)),
        lineOrder=order,
        pixelAspectRatio=2.0,
        whiteLuminance=120.0,
    )
    image = read_image(path)
    assert_array_equal(image.pixels, pixels)
    assert (image.display_size, image.data_offset) == ((30, 20), (7, -9))
    assert (image.pixel_aspect, image.nits_per_unit) == (2, 120)


@pytest.mark.usefixtures("either_way")
def test_a_mip_map_gives_its_largest_level(path):
    pixels = light(150, 70)
    assert oiio.ImageBufAlgo.make_texture(oiio.MakeTxTexture, oiio.ImageBuf(pixels), str(path))
    assert_array_equal(read_image(path).pixels, oiio_pixels(path))


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("dtype", [np.float16, np.float32])
def test_primaries_and_white_point_are_converted(path, dtype):
    pixels = light(channels=4) / 64
    stored = np.dstack([pixels[..., :3] @ AP0_FROM_REC709.T, pixels[..., 3]]).astype(dtype)
    image = read_image(exr(path, planes("RGBA", stored), chromaticities=ACES_AP0))
    assert_allclose(image.pixels, pixels, atol=2e-3)
    assert image.colour_space == "linear ACES AP0"


def test_senseless_chromaticities_mean_rec709(path):
    image = read_image(exr(path, planes("RGB", light()), chromaticities=(0.0,) * 8))
    assert_array_equal(image.pixels, light())


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("step", [1, 2])
@pytest.mark.parametrize("in_xyz", [False, True])
def test_luminance_and_chroma(path, step, in_xyz):
    pixels = light(20, 30, 1) * [0.8, 0.5, 0.2]
    rgb = pixels @ XYZ_FROM_REC709.T if in_xyz else pixels
    luminance = pixels @ XYZ_FROM_REC709[1]
    ratios = rgb[::step, ::step] / luminance[::step, ::step, None] - 1
    channels = {"Y": luminance, "RY": ratios[..., 0], "BY": ratios[..., 2]}
    header = {"chromaticities": (1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1 / 3, 1 / 3)} if in_xyz else {}
    subsampled_exr(path, channels, **header)
    assert_allclose(read_image(path).pixels, pixels, rtol=1e-3)


@pytest.mark.parametrize(
    ("names", "shown", "content"),
    [
        ("r g b a", "r g b a", "scene"),
        ("red green blue", "red green blue", "scene"),
        ("R G B A Z", "R G B A", "scene"),
        ("Y", "Y", "scene"),
        ("Y A", "Y A", "scene"),
        ("Y Z", "Y", "scene"),
        ("Z", "Z", "data"),
        ("A", "A", "data"),
        ("depth.Z", "depth.Z", "data"),
        ("N.x N.y N.z", "N.x N.y N.z", "data"),
        ("Normal.R Normal.G Normal.B", "Normal.R Normal.G Normal.B", "data"),
        ("light_N.R light_N.G light_N.B", "light_N.R light_N.G light_N.B", "scene"),
        ("Z N.R N.G N.B rim.R rim.G rim.B", "rim.R rim.G rim.B", "scene"),
        *[
            (
                " ".join(f"{scene}.{each}.{c}" for each in ("AO", "Combined") for c in "RGB"),
                " ".join(f"{scene}.Combined.{c}" for c in "RGB"),
                "scene",
            )
            for scene in ("ViewLayer", "Main", "Depth")
        ],
    ],
)
def test_the_default_layer(path, names, shown, content):
    channels = planes(names.split(), light(channels=len(names.split())))
    image = read_image(exr(path, channels))
    assert_array_equal(image.pixels, np.dstack([channels[name] for name in shown.split()]))
    assert image.content == content


def test_every_listed_layer_and_channel_is_selectable(path):
    names = ["R", "G", "B", "Z", "key.R", "key.G", "key.B", "key.A", "mv.u", "mv.v", "rå.Y"]
    channels = planes(names, light(channels=len(names)))
    image = read_image(exr(path, channels))
    assert set(image.layers) == {"RGB", "Z", "key", "mv", "rå"}
    assert set(image.channels) == set(names)
    assert [read_image(path, layer=name).layer for name in image.layers] == list(image.layers)
    for name in names:
        assert_array_equal(read_image(path, layer=name).pixels[..., 0], channels[name])
    assert_array_equal(read_image(path, layer="KEY").pixels[..., 3], channels["key.A"])
    with pytest.raises(FileError, match=r"no layer 'fill'.*key"):
        read_image(path, layer="fill")


def test_channel_names_in_an_old_code_page(path):
    data = exr(path, planes(["c?te.R", "c?te.G", "c?te.B"], light())).read_bytes()
    image = read_image(saved(path, data.replace(b"c?te", "côte".encode("latin-1"))))
    assert image.layer == "côte"
    assert_array_equal(image.pixels, light())


def test_views(path):
    pixels = light(channels=6)
    exr(
        path,
        planes(["R", "G", "B", "left.R", "left.G", "left.B"], pixels),
        multiView=["right", "left"],
    )
    for layer, first in (("", 0), ("right", 0), ("left", 3)):
        assert_array_equal(read_image(path, layer=layer).pixels, pixels[..., first : first + 3])


def test_parts_of_different_kinds(path):
    depth, diffuse, beauty = light(channels=1), light(seed=1), light(seed=2)
    parts = [
        exr_part(planes("Z", depth), "depth", "ZIPS"),
        exr_part(planes("RGB", diffuse), "diffuse", "PIZ", (8, 8)),
        exr_part(planes("RGB", beauty), "beauty", "RLE"),
    ]
    assert read_image(exr_parts(path, parts)).layers == ("depth", "diffuse", "beauty")
    for layer, expected in (("", beauty), ("diffuse", diffuse), ("depth", depth)):
        assert_array_equal(read_image(path, layer=layer).pixels, expected)


@pytest.mark.parametrize("background", [np.inf, np.nan, 1e10, 1000])
def test_the_range_of_depth_leaves_out_the_background(path, background):
    depth = np.linspace(2, 7, 600, dtype=np.float32).reshape(20, 30)
    image = read_image(exr(path, {"Z": np.vstack([depth, np.full_like(depth, background)])}))
    assert (image.content, image.value_range) == ("data", (2, 7))


@pytest.mark.parametrize(("values", "expected"), [([0, 9, 10], (9, 10)), ([0, 0.5, 1], (0, 1))])
def test_zero_is_background_only_if_the_rest_is_far_from_it(path, values, expected):
    assert read_image(exr(path, {"Z": np.float32([values])})).value_range == expected


def test_ids_are_data(path):
    image = read_image(exr(path, {"object": np.arange(5, 17, dtype=np.uint32).reshape(3, 4)}))
    assert (image.content, image.value_range) == ("data", (5, 16))


@pytest.mark.parametrize("tile_px", [0, 16])
def test_deep_samples_are_composited_front_to_back(path, tile_px):
    far, middle, near = (0, 0, 4, 1, 9), (0, 2, 0, 0.5, 5), (1, 0, 0, 0.5, 2)
    deep_exr(path, "RGBAZ", {(0, 0): [far, near, middle], (2, 1): [middle]}, tile_px=tile_px)
    expected = np.zeros((2, 3, 4))
    expected[0, 0], expected[1, 2] = (1, 1, 1, 1), middle[:4]
    assert_array_equal(read_image(path).pixels, expected)
    depth = read_image(path, layer="Z")
    assert_array_equal(depth.pixels[..., 0], [[2, np.inf, np.inf], [np.inf, np.inf, 5]])


@pytest.mark.parametrize("has_table", [True, False])
@pytest.mark.parametrize(
    "options",
    [{}, {"compression": "NO"}, {"tile_px": (16, 16)}, {"lineOrder": OpenEXR.DECREASING_Y}],
    ids=["zip", "none", "tiled", "decreasing"],
)
def test_a_file_still_being_written_shows_what_is_there(path, options, has_table, capfd):
    pixels = light(160, 48)
    data = bytearray(exr(path, planes("RGB", pixels), **options).read_bytes())
    if not has_table:
        start = exr_header_bytes(data)
        end = int(min(np.frombuffer(data, "<u8", 10, start)))
        data[start:end] = bytes(end - start)
    image = read_image(saved(path, data[: len(data) // 2]))
    (left, top), (height, width) = image.data_offset, image.pixels.shape[:2]
    is_there = image.pixels.any(axis=2)
    expected = pixels[top : top + height, left : left + width]
    assert_array_equal(image.pixels[is_there], expected[is_there])
    assert 0.39 < is_there.sum() / (160 * 48) <= 0.5
    assert image.display_size == (48, 160)
    assert "incomplete" in image.notices[0]
    assert capfd.readouterr() == ("", "")
    assert_array_equal(read_image(saved(path, data)).pixels, pixels)


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize(
    ("names", "layers"),
    [
        ("Y y", {"Y": "Y", "y": "y"}),
        ("Y x y", {"Y": "Y", "xy": "x y"}),
        (".Z Z z", {".Z": ".Z", "Z": "Z", "z": "z"}),
        ("R G B r g b a", {"RGB": "R G B", "rgba": "r g b a"}),
        ("R G B Z x y z", {"RGB": "R G B", "xyz": "x y z", "Z": "Z"}),
        ("k.R k.G k.B k.r k.g k.b", {"k": "k.R k.G k.B", "k.rgb": "k.r k.g k.b"}),
        ("R G B Red rEd red", {"RGB": "R G B", "Red": "Red", "rEd": "rEd", "red": "red"}),
    ],
)
def test_channels_that_differ_only_in_spelling_stay_apart(path, names, layers):
    channels = planes(names.split(), light(channels=len(names.split())))
    image = read_image(exr(path, channels))
    assert (image.layer, set(image.layers)) == (next(iter(layers)), set(layers))
    assert sorted(image.channels) == sorted(channels)
    for name, members in (layers | {name: name for name in channels}).items():
        expected = np.dstack([channels[member] for member in members.split()])
        assert_array_equal(read_image(path, layer=name).pixels[..., : expected.shape[2]], expected)


@pytest.mark.parametrize("names", ["RGB", "RGBA"])
@pytest.mark.parametrize("finite", [True, False])
def test_every_half_survives_a_change_of_primaries(path, names, finite):
    halves = np.arange(2**16, dtype=np.uint16).view(np.float16)
    halves = halves[np.isfinite(halves)] if finite else halves
    stored = np.dstack([halves.reshape(-1, 256)] * len(names))
    stored[..., 1] = 0
    image = read_image(exr(path, planes(names, stored), chromaticities=ACES_AP0))
    with np.errstate(invalid="ignore"):
        expected = stored.astype(np.float64)
        expected[..., :3] = expected[..., :3] @ image.rec709_from_stored.T
    assert_allclose(image.pixels, expected, rtol=1e-6)
    assert_array_equal(image.pixels[..., 3:], expected[..., 3:])
