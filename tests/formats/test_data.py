"""Rasters, sensors and mattes: data that is not a photograph."""

import json

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal

from tests.formats.charts import srgb
from tests.formats.makers import exr, exr_part, exr_parts, linear, planes
from tests.formats.test_stated_colour import png
from viewer.formats import Override, objects_at, read_image, stored_values
from viewer.formats.pixels.survey import survey

RAMP = np.linspace(0, 1, 40 * 50).reshape(40, 50, 1)
UNDITHERED = {"display.dither": False}


def tiff(folder, pixels, **options):
    tifffile.imwrite(folder / "a.tif", np.squeeze(pixels), **options)
    return folder / "a.tif"


@pytest.mark.every_driver
@pytest.mark.parametrize(
    ("dtype", "low", "high", "mark"),
    [
        ("int16", 20, 219, "-32768"),
        ("uint16", 300, 900, "65535"),
        ("float32", -900, -700, "-9999"),
        ("float32", 5, 80, "-3.4028234663852886e+38"),
        ("float64", 5, 80, "-1.7976931348623157e+308"),
        ("float32", 5, 80, "nan"),
    ],
)
def test_no_data_is_out_of_the_range_and_empty(tmp_path, showing, dtype, low, high, mark):
    values = np.rint(low + (high - low) * RAMP).astype(dtype)
    values[10:30, 10:30] = float(mark)
    image = read_image(tiff(tmp_path, values, extratags=[(42113, "s", 0, mark)]))
    assert (image.content, image.value_range) == ("data", (low, high))
    assert (survey(image).minimum[0], survey(image).maximum[0]) == (low, high)
    pipeline = showing(image, settings=UNDITHERED)
    shown = pipeline.read()[..., 0]
    assert (shown[0, 0], shown[-1, -1]) == (0, 255)
    assert (pipeline.read_linear()[10:30, 10:30, 3] == 0).all()
    assert (shown[10:30, 10:30] == 0).all()
    chequered = showing(image, settings={"display.checkerboard": True}).read()
    assert set(chequered[10:30, 10:30].flat) == {89, 124}


def test_a_raster_that_is_all_negative_is_data(tmp_path):
    image = read_image(tiff(tmp_path, (-900 + 200 * RAMP).astype(np.float32)))
    assert (image.content, image.value_range) == ("data", (-900, -700))


@pytest.mark.parametrize("bits", [10, 12, 14])
@pytest.mark.parametrize("stated_by", ["MaxSampleValue", "sBIT", "the setting"])
def test_few_bits_in_sixteen(tmp_path, bits, stated_by):
    top = 2**bits - 1
    codes = np.rint(RAMP * top).astype(np.uint16)
    codes[0, 1] = 1
    if stated_by == "sBIT":
        image = read_image(png(tmp_path, codes[..., 0], sBIT=bytes([bits])))
    elif stated_by == "MaxSampleValue":
        image = read_image(tiff(tmp_path, codes, extratags=[(281, "H", 1, top)]))
    else:
        plain = read_image(tiff(tmp_path, codes))
        assert_allclose(plain.pixels, linear(codes), atol=1e-6)
        assert f"--set image.bits={bits}" in plain.notices[0]
        image = read_image(tmp_path / "a.tif", override=Override(bits=bits))
    assert_allclose(image.pixels, linear(codes, top), atol=1e-6)
    assert_array_equal(stored_values(image, image.pixels), codes)
    assert not image.notices


@pytest.mark.parametrize("kind", ["TIFF", "PNG", "PGM"])
@pytest.mark.parametrize(("low", "high"), [(29200, 30100), (100, 900), (50000, 56000)])
def test_a_narrow_band_of_counts_is_stretched_and_says_so(tmp_path, showing, kind, low, high):
    counts = np.rint(low + (high - low) * RAMP).astype(np.uint16)
    counts[20, 20:22, 0] = 0, 65535  # a dead pixel and a hot one
    path = tiff(tmp_path, counts) if kind == "TIFF" else png(tmp_path, counts[..., 0])
    if kind == "PGM":
        path.write_bytes(b"P5 50 40 65535 " + counts.astype(">u2").tobytes())
    image = read_image(path)
    assert_array_equal(image.pixels, counts)
    assert "stretched" in image.notices[0] and "image.bits=16" in image.notices[0]
    shown = showing(image, settings=UNDITHERED).read()[..., 0]
    assert shown[0, 0] < 30 and shown[-1, -1] > 250
    as_stored = read_image(path, override=Override(bits=16))
    assert_allclose(as_stored.pixels, linear(counts), atol=1e-6)


def test_grey_that_is_flat_or_wide_is_a_picture(tmp_path):
    for shares in (0 * RAMP + 0.5, 0.2 + 0.3 * RAMP):
        image = read_image(tiff(tmp_path, (65535 * shares).astype(np.uint16)))
        assert (image.content, image.notices) == ("display", ())


@pytest.mark.parametrize("brightest", [4095, 200])
def test_codes_that_were_scaled_as_png_asks_stay(tmp_path, brightest):
    codes = np.rint(np.rint(RAMP * brightest) * 65535 / 4095).astype(np.uint16)
    image = read_image(png(tmp_path, codes[..., 0], sBIT=b"\x0c"))
    assert_allclose(image.pixels, linear(codes), atol=1e-6)


@pytest.mark.parametrize("photometric", ["minisblack", "rgb"])
@pytest.mark.parametrize("dtype", [np.uint16, np.float32])
def test_only_a_declared_band_is_alpha(tmp_path, photometric, dtype):
    bands = (np.dstack([RAMP, RAMP, RAMP, RAMP / 9, RAMP / 2]) * 60000).astype(dtype)
    leading = [0, 0] * (photometric == "minisblack")
    options = {"photometric": photometric, "planarconfig": "contig"}
    image = read_image(tiff(tmp_path, bands[..., :4], extrasamples=[*leading, 0], **options))
    assert_allclose(stored_values(image, image.pixels), bands[..., :3])
    assert "4 bands" in image.notices[0]
    image = read_image(tiff(tmp_path, bands, extrasamples=[*leading, 0, 2], **options))
    assert_allclose(stored_values(image, image.pixels)[..., 3], bands[..., 4])


def test_float_grey_with_an_undeclared_share_is_grey(tmp_path):
    bands = np.dstack([3 * RAMP, 1 - RAMP]).astype(np.float32)
    image = read_image(tiff(tmp_path, bands, photometric="minisblack", planarconfig="contig"))
    assert_array_equal(image.pixels, bands[..., :1])
    assert "band2" in image.notices[0]


def test_alpha_that_is_left_out_of_data_gets_a_notice(tmp_path):
    codes = (np.dstack([RAMP] * 4) * 4e9).astype(np.uint32)
    image = read_image(tiff(tmp_path, codes, photometric="rgb", extrasamples=[2]))
    assert "alpha is left out" in image.notices[0]


def test_two_undeclared_bands_are_data(tmp_path):
    flow = np.dstack([RAMP - 0.5, 3 * RAMP]).astype(np.float32)
    image = read_image(tiff(tmp_path, flow, photometric="minisblack", planarconfig="contig"))
    assert image.content == "data"
    assert_array_equal(image.pixels[..., :2], flow)


def ranks(name, letters, *values):
    """IDs and coverages, in turn."""
    floats = [each.view(np.float32) if each.dtype == np.uint32 else each for each in values]
    return planes([f"{name}.{letter}" for letter in letters], np.dstack(floats))


def ids(count):
    """As Cryptomatte makes them: any bits but those of the least and greatest exponent."""
    return np.random.default_rng(count).integers(0x00800000, 0x7F000000, (1, count), np.uint32)


@pytest.mark.parametrize("count", [96, 400])
def test_every_id_has_a_colour_of_its_own(tmp_path, count):
    zero, one = np.zeros((1, count), np.float32), np.ones((1, count), np.float32)
    path = exr(tmp_path / "a.exr", ranks("crypto_object00", "RGBA", ids(count), one, zero, zero))
    image = read_image(path)
    codes = 255 * srgb(image.pixels[0])
    distances = np.abs(codes[:, None] - codes).max(axis=2) + 255 * np.eye(count)
    assert distances.min() > 25 and codes.max(axis=1).min() > 100
    assert objects_at(image, 3, 0) == [(f"ID {ids(count)[0, 3]:08x}", 1)]


@pytest.mark.parametrize("is_beside", [False, True], ids=["in the header", "beside the file"])
def test_mattes_blend_by_coverage_and_are_named(tmp_path, is_beside):
    a, b, c = ids(3)[0]
    manifest = json.dumps({"ball": f"{a:08x}", "floor": f"{b:08x}", "wall": f"{c:08x}"})
    (tmp_path / "names.json").write_text(manifest)
    header = {"cryptomatte/abc/name": "View.Things"}
    field, value = ("manif_file", "names.json") if is_beside else ("manifest", manifest)
    header[f"cryptomatte/abc/{field}"] = value
    id_rows = np.uint32([[[a, b, c, a]], [[0, 0, 0, b]], [[0, 0, 0, c]], [[0] * 4]])
    shares = np.float32([[[1, 1, 1, 0.5]], [[0, 0, 0, 0.25]], [[0, 0, 0, 0.125]], [[0] * 4]])
    values = [each for pair in zip(id_rows, shares, strict=True) for each in pair]
    parts = [
        exr_part(ranks(name, "rgba", *values[at : at + 4]), name, **header)
        for name, at in (("View.Things00", 0), ("View.Things01", 4))
    ]
    image = read_image(exr_parts(tmp_path / "a.exr", parts), layer="View.Things00")
    assert image.layers == ("View.Things00", "View.Things01")
    assert_allclose(image.pixels[0, 3], [0.5, 0.25, 0.125] @ image.pixels[0, :3], rtol=1e-5)
    assert objects_at(image, 3, 0) == [("ball", 0.5), ("floor", 0.25), ("wall", 0.125)]
    assert objects_at(image, 4, 0) == []
