import zlib

import cv2
import numpy as np
import OpenImageIO as oiio
import PIL.Image
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal

from tests.formats.charts import assert_chart, chart, srgb
from tests.formats.containers import ratios, ycbcr
from tests.formats.makers import XYZ_FROM_REC709, codes, light, linear
from viewer.errors import FileError
from viewer.formats import read_image


@pytest.fixture
def path(tmp_path):
    return tmp_path / "picture.tif"


def write(path, pixels, planar=False, **options):
    if pixels.shape[2] == 1:
        pixels = pixels[..., 0]
    else:
        options["photometric"] = "rgb" if pixels.shape[2] > 2 else "minisblack"
        options["planarconfig"] = "separate" if planar else "contig"
        pixels = np.moveaxis(pixels, 2, 0) if planar else pixels
    tifffile.imwrite(path, pixels, **options)
    return path


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64])
@pytest.mark.parametrize("planar", [False, True])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"byteorder": ">", "bigtiff": True},
        {"tile": (16, 32)},
        {"compression": "lzw", "predictor": 3, "rowsperstrip": 5},
        {"compression": "zlib", "predictor": 3, "tile": (16, 16), "byteorder": ">"},
        {"compression": "zstd"},
        {"compression": "packbits"},
    ],
    ids=str,
)
def test_floats(path, dtype, planar, options):
    for channels in (1, 2, 3, 4):
        pixels = light(channels=channels, dtype=dtype)
        extra = ["assocalpha"] if channels in (2, 4) else None
        image = read_image(write(path, pixels, planar, extrasamples=extra, **options))
        assert_array_equal(image.pixels, pixels.astype(np.float32))
        assert (image.content, image.sample_type) == ("scene", pixels.dtype.name)


@pytest.mark.parametrize("sample_type", ["half", "float"])
@pytest.mark.parametrize("tile_px", [0, 16])
def test_floats_that_libtiff_wrote(path, sample_type, tile_px):
    pixels = light(dtype=np.float16)
    picture = oiio.ImageBuf(pixels)
    picture.specmod()["tiff:half"] = 1
    picture.set_write_tiles(tile_px, tile_px)
    assert picture.write(str(path), sample_type)
    assert_array_equal(read_image(path).pixels, pixels)


def test_straight_alpha_is_multiplied_in(path):
    pixels = light(channels=4)
    image = read_image(write(path, pixels, extrasamples=["unassalpha"]))
    assert_allclose(image.pixels[..., :3], pixels[..., :3] * pixels[..., 3:], rtol=1e-6)


def test_an_extra_sample_of_no_stated_meaning_is_not_alpha(path):
    image = read_image(write(path, codes(channels=4), extrasamples=["unspecified"]))
    assert_allclose(image.pixels, linear(codes(channels=4)[..., :3]), atol=1e-6)


def write_log(path, strip, shape, photometric, compression):
    """One strip, under the tags that libtiff gives such files, at 50 cd/m² a unit."""
    options = {"dtype": "int16", "compression": "zlib", "extratags": [(37439, "d", 1, 50.0)]}
    stand_in = "rgb" if len(shape) == 3 else "minisblack"
    tifffile.imwrite(path, iter([strip]), shape=shape, photometric=stand_in, **options)
    with tifffile.TiffFile(path, mode="r+") as tiff:
        tiff.pages.first.tags["Compression"].overwrite(tifffile.COMPRESSION[compression])
        tiff.pages.first.tags["PhotometricInterpretation"].overwrite(
            tifffile.PHOTOMETRIC[photometric]
        )
    return path


def test_logluv_32(path):
    pixels = light(channels=1) * np.float32([0.8, 0.5, 0.3])
    options = [cv2.IMWRITE_TIFF_COMPRESSION, cv2.IMWRITE_TIFF_COMPRESSION_SGILOG]
    assert cv2.imwrite(str(path), pixels[..., ::-1], options)
    assert_allclose(read_image(path).pixels, pixels, rtol=0.03)


def test_logluv_24(path):
    """Ten bits of luminance, at 64 steps a stop from 2^-12, stand above the index of a colour."""
    levels = np.arange(100, 1000, 30)
    strip = b"".join((level << 14 | 9000).to_bytes(3) for level in levels.tolist())
    image = read_image(write_log(path, strip, (1, 30, 3), "LOGLUV", "SGILOG24"))
    assert_allclose(image.pixels[0] @ XYZ_FROM_REC709[1], np.exp2((levels + 0.5) / 64 - 12), 1e-4)


def test_logl(path):
    """A row holds its high bytes and then its low ones, as counted plain bytes."""
    levels = np.arange(15000, 18000, 100, dtype=">u2")
    strip = b"".join(bytes([30]) + plane.tobytes() for plane in levels.view("u1").reshape(-1, 2).T)
    image = read_image(write_log(path, strip, (1, 30), "LOGL", "SGILOG"))
    assert_allclose(image.pixels[0, :, 0], np.exp2((levels + 0.5) / 256 - 64), rtol=1e-6)
    assert (image.content, image.nits_per_unit) == ("scene", 50)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("options", [{"byteorder": ">"}, {"compression": "lzw", "predictor": 2}])
def test_integers_are_an_ordinary_picture(path, dtype, channels, options):
    encoded = codes(channels=channels, dtype=dtype)
    extra = ["unassalpha"] if channels in (2, 4) else None
    image = read_image(write(path, encoded, extrasamples=extra, **options))
    assert_allclose(image.pixels, linear(encoded), atol=1e-6)
    assert image.content == "display"


@pytest.mark.parametrize(
    ("mode", "compression"),
    [
        ("1", "raw"),
        ("1", "group4"),
        ("P", "raw"),
        ("CMYK", "tiff_lzw"),
        ("RGB", "jpeg"),
        ("YCbCr", "jpeg"),
    ],
)
def test_other_colour_models_match_pillow(path, mode, compression):
    PIL.Image.fromarray(codes()).convert(mode).save(path, compression=compression)
    with PIL.Image.open(path) as picture:
        expected = linear(np.atleast_3d(picture.convert("L" if mode == "1" else "RGB")))
    assert_allclose(read_image(path).pixels, expected, atol=1e-6)


def test_white_may_be_zero(path):
    image = read_image(write(path, codes(channels=1), photometric="miniswhite"))
    assert_allclose(image.pixels, linear(255 - codes(channels=1)), atol=1e-6)


@pytest.mark.parametrize("dtype", [np.int16, np.int32, np.uint32])
def test_signed_and_wide_integers_are_data(path, dtype):
    image = read_image(write(path, np.arange(3, 15, dtype=dtype).reshape(3, 4, 1)))
    assert (image.content, image.value_range) == ("data", (3, 14))


def test_a_thumbnail_is_passed_over(path):
    write(path, codes(4, 4), subfiletype=1)
    assert_array_equal(read_image(write(path, light(), append=True)).pixels, light())


def test_complex_samples_are_refused(path):
    with pytest.raises(FileError, match="not real numbers"):
        read_image(write(path, light(channels=1, dtype=np.complex64)))


def test_pages_are_layers(path):
    pages = [light(), light(5, 4, 1, seed=1), light(6, 7, 4, seed=2)]
    write(path, pages[0])
    write(path, codes(4, 4), subfiletype=1, append=True)
    write(path, pages[1], append=True)
    write(path, pages[2], extrasamples=["assocalpha"], append=True)
    first = read_image(path)
    assert (first.layer, first.layers) == ("page1", ("page1", "page2", "page3"))
    for name, pixels in zip(first.layers, pages, strict=True):
        image = read_image(path, layer=name)
        assert_array_equal(image.pixels, pixels)
        for index, channel in enumerate(image.channels):
            assert_array_equal(read_image(path, layer=channel).pixels, pixels[..., [index]])
    assert read_image(path, layer="Page3.g").layer == "page3.G"
    assert read_image(path, layer="2").layer == "page2"
    assert read_image(path, layer="G").layer == "page1.G"
    with pytest.raises(FileError, match="no layer 'page4'; the pages are page1 to page3"):
        read_image(path, layer="page4")


def test_a_later_logluv_page_is_the_one_decoded(path):
    pages = [np.full((4, 6, 3), level, np.float32) for level in (1, 8)]
    assert cv2.imwritemulti(
        str(path), pages, [cv2.IMWRITE_TIFF_COMPRESSION, cv2.IMWRITE_TIFF_COMPRESSION_SGILOG]
    )
    assert read_image(path).sample_type == "logluv"
    assert_allclose(read_image(path).pixels, 1, rtol=0.03)
    assert_allclose(read_image(path, layer="page2").pixels, 8, rtol=0.03)


def test_a_damaged_later_page_leaves_the_first(path):
    write(path, light())
    with tifffile.TiffFile(write(path, light(seed=1), append=True)) as tiff:
        second_directory = tiff.pages[1].offset
    path.write_bytes(path.read_bytes()[: second_directory + 20])
    image = read_image(path)
    assert_array_equal(image.pixels, light())
    assert image.notices == ("The file is damaged after page 1.",)


def test_a_very_long_stack_is_listed_in_part(path):
    tifffile.imwrite(path, np.ones((1030, 2, 5), np.float32), photometric="minisblack")
    image = read_image(path)
    assert len(image.layers) == 1024
    assert "first 1024" in image.notices[0]


@pytest.mark.parametrize("dtype", [np.uint32, np.uint64, np.int32, np.int64])
@pytest.mark.parametrize("channels", [1, 3])
def test_wide_integers_are_shown_over_all_their_range(path, showing, dtype, channels):
    shares = np.linspace(0, 0.999, 256 * channels).reshape(16, 16, channels)
    image = read_image(write(path, (shares * np.iinfo(dtype).max).astype(dtype)))
    shown = showing(image, settings={"display.dither": False}).read()
    assert_allclose(shown[..., :channels], 255 * shares, atol=1)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_grey_with_an_undeclared_sample_is_grey(path, dtype):
    stored = codes(channels=2, dtype=dtype)
    image = read_image(write(path, stored, extrasamples=["unspecified"]))
    assert_allclose(image.pixels, linear(stored[..., :1]), atol=1e-6)
    assert "band2" in image.notices[0]
    band = read_image(path, layer="band2")
    assert_array_equal(band.pixels, stored[..., 1:])
    assert (band.layer, band.channels) == ("band2", image.channels) == ("band2", ("Y", "band2"))


@pytest.mark.parametrize("channels", [1, 3])
def test_with_no_photometric_tag_nothing_is_inverted(path, channels):
    data = write(path, codes(channels=channels)).read_bytes()
    path.write_bytes(data.replace(b"\x06\x01\x03\x00", b"\x07\x01\x03\x00", 1))
    assert_allclose(read_image(path).pixels, linear(codes(channels=channels)), atol=1e-6)


@pytest.mark.parametrize("bits", [8, 16])
def test_ycbcr_follows_its_coefficients_and_levels(path, bits):
    signal = srgb(np.minimum(chart(), 1))
    levels = [each << bits - 8 for each in (16, 235, 128, 240, 128, 240)]
    options = {"photometric": "ycbcr", "subsampling": (1, 1), "planarconfig": "contig"}
    options["extratags"] = [(529, "2I", 3, ratios([0.2126, 0.7152, 0.0722]))]
    tifffile.imwrite(path, np.dstack(ycbcr(signal, bits, 0.2126, 0.0722)), **options)
    with tifffile.TiffFile(path, mode="r+") as tiff:
        tiff.pages.first.tags[532].overwrite([n for each in levels for n in (each, 1)])
    assert_allclose(srgb(read_image(path).pixels), signal, atol=2 / 2**bits)


def test_ycbcr_of_16_bits_with_the_levels_of_8(path):
    signal = srgb(np.minimum(chart(), 1))
    codes = np.dstack(ycbcr(signal, 16, 0.299, 0.114, is_full=True))
    tifffile.imwrite(path, codes, photometric="ycbcr", subsampling=(1, 1), planarconfig="contig")
    with tifffile.TiffFile(path, mode="r+") as tiff:
        tiff.pages.first.tags[532].overwrite([0, 1, 255, 1, *(128, 1, 255, 1) * 2])
    assert_allclose(srgb(read_image(path).pixels), signal, atol=1e-3)


@pytest.mark.parametrize("orientation", [1, 3, 6])
def test_ycbcr_with_fewer_samples_of_chroma(path, orientation):
    luma, *chroma = ycbcr(srgb(np.minimum(chart(), 1)), 8, 0.299, 0.114, is_full=True)
    squares = [luma[row::2, column::2] for row in (0, 1) for column in (0, 1)]
    strip = zlib.compress(np.dstack([*squares, *(each[::2, ::2] for each in chroma)]).tobytes())
    options = {"photometric": "ycbcr", "subsampling": (1, 1), "compression": "zlib"}
    options["extratags"] = [(274, "H", 1, orientation)]
    tifffile.imwrite(path, iter([strip]), shape=(32, 64, 3), dtype="u1", **options)
    with tifffile.TiffFile(path, mode="r+") as tiff:
        tiff.pages.first.tags["YCbCrSubSampling"].overwrite((2, 2))
    expected = np.rot90(np.minimum(chart(), 1), {1: 0, 3: 2, 6: -1}[orientation])
    assert_chart(read_image(path).pixels, expected, 0.04)


@pytest.mark.parametrize(
    ("model", "bits", "white", "zero"),
    [
        ("cielab", 8, 255, 0),
        ("cielab", 16, 65535, 0),
        ("icclab", 8, 255, 128),
        ("icclab", 16, 65280, 128),
    ],
)
def test_cielab(path, model, bits, white, zero):
    """sRGB's white, grey, red, green and blue under D50, as CSS Color 4 converts them."""
    lab = np.array(
        [
            [100, 0, 0],
            [53.59, 0, 0],
            [54.29, 80.80, 69.89],
            [87.82, -79.27, 80.99],
            [29.57, 68.29, -112.03],
        ]
    )
    stored = np.rint((np.add(lab, (0, zero, zero))) * (white / 100, *[2 ** (bits - 8)] * 2)).astype(
        int
    )
    tifffile.imwrite(path, stored[None].astype(f"u{bits // 8}"), photometric=model)
    image = read_image(path)
    assert_allclose(
        image.pixels[0], [[1] * 3, [0.2159] * 3, *np.eye(3)], atol=0.015 if bits == 8 else 0.001
    )
    assert (image.content, image.colour_space) == ("display", "CIELAB")


@pytest.mark.parametrize("is_listed", [True, False], ids=["every page listed", "only the first"])
def test_an_imagej_hyperstack_is_a_composite(path, is_listed):
    stack = np.moveaxis(codes(8, 9, 12, np.uint16) >> 4, 2, 0).reshape(2, 2, 3, 8, 9)
    notes = {"axes": "TZCYX", "mode": "composite", "min": 0, "max": 3000}
    tifffile.imwrite(path, stack, imagej=True, metadata=notes, truncate=not is_listed)
    image = read_image(path)
    assert (image.content, image.value_range, image.layer) == ("data", (0, 3000), "composite_t1_z1")
    assert_array_equal(image.pixels, np.dstack(stack[0, 0]))
    assert_array_equal(read_image(path, layer="composite_t2_z1").pixels, np.dstack(stack[1, 0]))
    assert_array_equal(read_image(path, layer="G").pixels[..., 0], stack[0, 0, 1])
    assert read_image(path, layer="page1").layers == image.layers


def test_a_composite_has_each_channels_colour_and_range(path):
    stack = np.uint16([[[100, 300, 500]], [[3000, 1000, 2000]]])
    tables = [np.outer(each, np.arange(256)).astype(np.uint8) for each in ([0, 1, 0], [1, 0, 1])]
    notes = {"axes": "CYX", "mode": "composite", "LUTs": tables, "Ranges": (100, 500, 1000, 3000)}
    tifffile.imwrite(path, stack, imagej=True, metadata=notes)
    image = read_image(path)
    shares = (image.pixels[0] - image.value_range[0]) / np.ptp(image.value_range)
    assert_allclose(shares, [[1, 0, 1], [0, 0.5, 0], [0.5, 1, 0.5]])
