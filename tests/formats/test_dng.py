"""DNG files of floats or JPEG XL, which are developed here, against known light and LibRaw."""

import struct

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.formats.charts import P3_FROM_REC709, assert_chart, chart, quantised
from tests.formats.containers import mosaic_of, ratios, sensor_dng
from tests.formats.makers import XYZ_FROM_REC709
from viewer.formats import read_image

BAYER = np.array([[1, 2], [0, 1]])
X_TRANS = np.array(
    [
        ["RGB".index(c) for c in row]
        for row in ("GGRGGB", "GGBGGR", "BRGRBG", "GGBGGR", "GGRGGB", "RBGBRG")
    ]
)
JPEG_XL = {
    "compression": "jpegxl_dng",
    "compressionargs": {"effort": 1, "lossless": True},
    "tile": (32, 32),
}
LIGHT = chart() / 5
DEEP = LIGHT * np.exp2([-16, -6, -20, 0]).repeat(16)[:, None]


@pytest.mark.parametrize("pattern", [BAYER, X_TRANS, None], ids=["Bayer", "X-Trans", "linear"])
def test_floats_keep_their_shadows(tmp_path, pattern):
    light = DEEP.repeat(2, 0).repeat(2, 1)
    stored = (light if pattern is None else mosaic_of(light, pattern)).astype(np.float32)
    options = {"compression": "zlib", "predictor": 3, "tile": (32, 32)}
    image = read_image(sensor_dng(tmp_path / "a.dng", stored, pattern, **options))
    assert_chart(image.pixels[::2, ::2], DEEP, 0.02)
    assert (image.content, image.notices) == ("scene", ())


def test_floats_may_pass_the_white_level(tmp_path):
    stored = (chart() * 8).astype(np.float16)
    image = read_image(sensor_dng(tmp_path / "a.dng", stored, sensor={50717: ("I", 3, (2,) * 3)}))
    assert_chart(image.pixels, chart() * 4)


@pytest.mark.parametrize("pattern", [BAYER, None], ids=["Bayer", "linear"])
def test_jpeg_xl_is_developed_as_libraw_develops_the_same_codes(tmp_path, pattern):
    """With a wide gamut, a white balance, black levels, a table, a margin, a turn and clipping."""
    neutral = np.array([0.5, 1, 0.7])
    from_xyz = neutral[:, None] * P3_FROM_REC709 @ np.linalg.inv(XYZ_FROM_REC709)
    seen = (chart() / 3 @ P3_FROM_REC709.T * neutral).clip(0, 1)
    seen[:16, 48:] = 1
    seen = np.pad(seen, ((2, 0), (4, 0), (0, 0)))
    counts = 1000 + 59000 * (seen if pattern is None else mosaic_of(seen, pattern))
    stored = np.rint(4095 * np.sqrt(counts / 60000)).astype(np.uint16)
    count = 3 if pattern is None else 1
    camera = {50721: ("2i", 9, ratios(from_xyz)), 50728: ("2I", 3, ratios(neutral))}
    camera[274] = ("H", 1, 6)
    table = np.rint(60000 * np.linspace(0, 1, 4096) ** 2).astype(int).tolist()
    sensor = {50712: ("H", 4096, table), 50829: ("H", 4, (2, 4, 34, 68))}
    sensor |= {50714: ("H", count, (1000,) * count), 50717: ("H", count, (60000,) * count)}
    plain, packed = (
        read_image(sensor_dng(tmp_path / "a.dng", stored, pattern, camera, sensor, **options))
        for options in ({}, JPEG_XL)
    )
    if pattern is not None:  # With a black level for each colour, LibRaw falls short of white.
        assert_chart(packed.pixels, plain.pixels, 0.005)
    assert_chart(np.rot90(packed.pixels), np.where(chart() == 4, 1, chart() / 3), 0.015)


def test_a_mosaic_may_be_stored_as_four_fields(tmp_path):
    mosaic = quantised(mosaic_of(LIGHT, BAYER))
    fields = np.block([[mosaic[row::2, column::2] for column in (0, 1)] for row in (0, 1)])
    sensor = {50975: ("H", 1, 2), 52547: ("H", 1, 2)}
    path = sensor_dng(tmp_path / "a.dng", fields, BAYER, sensor=sensor, **JPEG_XL)
    assert_chart(read_image(path).pixels, LIGHT)


def test_the_curve_of_a_lossy_file_is_undone(tmp_path):
    square = struct.pack(">9I3d", 0, 0, 32, 64, 0, 3, 1, 1, 2, 0, 0, 1)
    opcodes = struct.pack(">5I", 1, 8, 0x01030000, 0, len(square)) + square
    sensor = {51009: (7, len(opcodes), opcodes)}
    path = sensor_dng(tmp_path / "a.dng", quantised(np.sqrt(LIGHT)), sensor=sensor, **JPEG_XL)
    assert_chart(read_image(path).pixels, LIGHT)


def test_white_may_be_given_as_a_chromaticity(tmp_path):
    white = np.linalg.solve(XYZ_FROM_REC709, [0.3457, 0.3585, 0.2958])
    camera = {50728: None, 50729: ("2I", 2, ratios([0.3457, 0.3585]))}
    stored = np.full((8, 8, 3), 0.25 * white / white.max(), np.float32)
    assert_allclose(
        read_image(sensor_dng(tmp_path / "a.dng", stored, None, camera)).pixels, 0.25, 2e-3
    )
