"""What a file states about its colour is followed, and what cannot be gets a notice."""

import struct
import warnings
import zlib

import imagecodecs
import numpy as np
import PIL.Image
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal

import viewer
from tests.formats import charts
from tests.formats.charts import P3_FROM_REC709, assert_chart, chart, quantised, srgb
from tests.formats.containers import jpeg
from tests.formats.makers import XYZ_FROM_REC709, exr, planes, png_chunk, saved
from viewer.formats import Override, read_image, stored_values, write_image
from viewer.formats.encoding.transfer import TRANSFERS

CLIPPED = np.minimum(chart(), 1)
P3_CHRM = struct.pack(">8I", 31270, 32900, 68000, 32000, 26500, 69000, 15000, 6000)
SRGB_CURVE = charts.parametric(2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045)


def png(folder, codes, **chunks):
    data = imagecodecs.png_encode(codes)
    extra = b"".join(png_chunk(name.encode(), content) for name, content in chunks.items())
    return saved(folder / "a.png", data[:33] + extra + data[33:])


def iccp(profile):
    return b"name\0\0" + zlib.compress(profile)


def gama(exponent):
    return struct.pack(">I", round(exponent * 1e5))


@pytest.mark.parametrize(("encode", "code"), [(charts.pq, 16), (charts.hlg, 18)])
@pytest.mark.parametrize("stated_by", ["cICP", "a profile's tag", "a profile's name"])
def test_hdr_png(tmp_path, encode, code, stated_by):
    cicp, name = bytes([9, code, 0, 1]), b"Rec2020 ST.2084" if code == 16 else b"HLG Rec2020"
    tag = {"cicp": b"cicp\0\0\0\0" + cicp} if "tag" in stated_by else {"desc": bytes(12) + name}
    profile = charts.profile(SRGB_CURVE, charts.REC2020_FROM_REC709, **tag)
    codes = quantised(encode(chart()))
    chunks = {"cICP": cicp} if stated_by == "cICP" else {"iCCP": iccp(profile)}
    image = read_image(png(tmp_path, codes, **chunks))
    assert_chart(image.pixels, tolerance=0.001)
    assert (image.content, image.nits_per_unit, image.notices) == ("scene", 203, ())
    assert_array_equal(stored_values(image, image.pixels), codes)


def test_narrow_range_png(tmp_path):
    codes = np.rint(256 * (16 + 219 * charts.pq(chart()))).astype(np.uint16)
    assert_chart(read_image(png(tmp_path, codes, cICP=bytes([9, 16, 0, 0]))).pixels)


@pytest.mark.parametrize("first", range(4))
def test_png_chunks_count_in_the_specifications_order(tmp_path, first):
    p3 = CLIPPED @ P3_FROM_REC709.T
    ranked = [
        ({"cICP": bytes([12, 8, 0, 1])}, p3),
        ({"iCCP": iccp(charts.profile(charts.parametric(1.8)))}, CLIPPED ** (1 / 1.8)),
        ({"sRGB": b"\0"}, srgb(CLIPPED)),
        ({"gAMA": gama(1 / 2.6), "cHRM": P3_CHRM}, p3 ** (1 / 2.6)),
    ]
    chunks = {name: value for each, _ in ranked[first:] for name, value in each.items()}
    image = read_image(png(tmp_path, quantised(ranked[first][1]), **chunks))
    assert_chart(image.pixels, CLIPPED, 0.002)
    assert image.content == "display"


def test_a_linear_png_shows_grey_as_118(tmp_path, showing):
    path = png(tmp_path, quantised(CLIPPED), gAMA=gama(1))
    assert (
        charts.patches(showing(path, settings={"display.dither": False}).read())[0, 1] == 118
    ).all()


def test_the_gamma_that_stands_for_srgb_leaves_codes_alone(tmp_path):
    assert read_image(png(tmp_path, quantised(CLIPPED), gAMA=gama(0.45455))).colour_space == "sRGB"


@pytest.mark.parametrize(
    "chunks",
    [
        {"cICP": bytes([1, 9, 0, 1])},
        {"iCCP": iccp(b"x" * 200)},
        {"gAMA": gama(0)},
        {"cHRM": bytes(32)},
    ],
    ids=lambda chunks: next(iter(chunks)),
)
def test_what_cannot_be_followed_gets_a_notice(tmp_path, chunks):
    (notice,) = read_image(png(tmp_path, quantised(CLIPPED), **chunks)).notices
    assert "taken as sRGB" in notice and "image.transfer" in notice


@pytest.mark.parametrize(
    ("curve", "encode"),
    [
        (b"curv" + bytes(8), lambda light: light),
        (charts.parametric(2.2), lambda light: light ** (1 / 2.2)),
        (SRGB_CURVE, srgb),
        (charts.table(np.linspace(0, 1, 1024) ** 1.8), lambda light: light ** (1 / 1.8)),
    ],
    ids=["linear", "power", "sRGB", "table"],
)
def test_float_tiff_follows_its_profile_without_clipping(tmp_path, curve, encode):
    light = chart()
    light[16:, :16] = 1.2, -0.05, 0.02  # outside Rec.709
    stored = encode(light @ charts.REC2020_FROM_REC709.T).astype(np.float32)
    profile = charts.profile(curve, charts.REC2020_FROM_REC709)
    tifffile.imwrite(tmp_path / "a.tif", stored, photometric="rgb", iccprofile=profile)
    image = read_image(tmp_path / "a.tif")
    assert_chart(image.pixels, light, 0.003)
    assert image.content == "scene"
    assert_allclose(stored_values(image, image.pixels), stored, atol=1e-3)


def test_a_profile_with_a_curve_for_each_channel(tmp_path):
    profile = charts.profile(charts.parametric(1.8), gTRC=charts.parametric(2.4))
    codes = quantised(CLIPPED ** (1 / np.array([1.8, 2.4, 1.8])))
    assert_chart(read_image(png(tmp_path, codes, iCCP=iccp(profile))).pixels, CLIPPED)


@pytest.mark.parametrize(("space", "index"), [(0xFFFF, "R03"), (0xFFFF, "R98"), (1, "R98")])
def test_a_cameras_adobe_rgb_is_marked_in_its_exif(tmp_path, space, index):
    adobe_from_rec709 = np.array([[0.715126, 0.284874, 0], [0, 1, 0], [0, 0.041162, 0.958838]])
    signal = (CLIPPED @ adobe_from_rec709.T) ** (256 / 563) if index == "R03" else srgb(CLIPPED)
    exif = PIL.Image.Exif()
    exif[0x8769] = {0xA001: space, 0xA005: {1: index}}
    image = read_image(saved(tmp_path / "a.jpg", jpeg(quantised(signal, 8), exif=exif)))
    assert_chart(image.pixels, CLIPPED, 0.025)
    assert ("Adobe RGB" in image.colour_space) == (index == "R03")


P3 = (0.68, 0.32, 0.265, 0.69, 0.15, 0.06, 0.3127, 0.329)


@pytest.mark.parametrize(
    ("header", "encode"),
    [
        ({"acesImageContainerFlag": 1}, lambda light: light @ charts.AP0_FROM_REC709.T),
        ({"colorInteropID": "lin_ap0_scene"}, lambda light: light @ charts.AP0_FROM_REC709.T),
        ({"colorInteropID": "srgb_rec709_scene"}, srgb),
        ({"colorInteropID": "lin_rec709_scene", "chromaticities": P3}, lambda light: light),
        (
            {"colorInteropID": "unknown", "chromaticities": P3},
            lambda light: light @ P3_FROM_REC709.T,
        ),
        (
            {
                "acesImageContainerFlag": 1,
                "colorInteropID": "srgb_p3d65_scene",
                "chromaticities": P3,
            },
            lambda light: light @ charts.AP0_FROM_REC709.T,
        ),
        ({"colorInteropID": "g18_rec709_scene"}, lambda light: light ** (1 / 1.8)),
        ({"colorInteropID": "srgb_p3d65_scene"}, lambda light: srgb(light @ P3_FROM_REC709.T)),
        ({"colorInteropID": "pq_rec2020_display"}, charts.pq),
    ],
    ids=lambda value: str(value) if isinstance(value, dict) else "",
)
@pytest.mark.parametrize("dtype", [np.float16, np.float32])
def test_exr(tmp_path, header, encode, dtype):
    image = read_image(
        exr(tmp_path / "a.exr", planes("RGB", encode(chart()).astype(dtype)), **header)
    )
    assert_chart(image.pixels)
    assert (image.content, image.notices) == ("scene", ())


def test_an_unknown_interop_id_gets_a_notice(tmp_path):
    channels = planes("RGB", chart().astype(np.float32))
    image = read_image(exr(tmp_path / "a.exr", channels, colorInteropID="studio:log7"))
    assert "'studio:log7', is not known" in image.notices[0]


@pytest.mark.parametrize("prefix", ["S0", "T"])
def test_a_spectrum_is_integrated_to_colour(tmp_path, prefix):
    with warnings.catch_warnings(action="ignore"):
        import colour

        bands_nm = np.arange(380, 781, 10)
        spectra = [np.exp(-(((bands_nm - peak) / 45) ** 2)) for peak in (450, 530, 620)]
        spectra.append(np.ones(len(bands_nm)))
        light = colour.SDS_ILLUMINANTS["D65" if prefix == "T" else "E"]
        expected = [
            colour.sd_to_XYZ(colour.SpectralDistribution(each, bands_nm), illuminant=light) / 100
            for each in spectra
        ]
    names = [f"{prefix}.{nm},000000nm" for nm in bands_nm]
    image = read_image(exr(tmp_path / "a.exr", planes(names, np.float32([spectra]))))
    assert image.layers == (prefix,)
    assert_allclose(image.pixels[0] @ XYZ_FROM_REC709.T, expected, atol=0.012)
    assert_array_equal(read_image(tmp_path / "a.exr", layer=names[7]).pixels[0, 0], [1])


def test_a_spectral_file_with_rgb_shows_that(tmp_path):
    names = [*"RGB", *(f"S0.{nm}nm" for nm in (450, 550, 650))]
    image = read_image(exr(tmp_path / "a.exr", planes(names, np.ones((2, 2, 6), np.float32))))
    assert (image.layer, image.layers) == ("RGB", ("RGB", "S0"))


@pytest.mark.parametrize("suffix", [".png", ".tif", ".exr", ".pfm", ".npy"])
def test_the_settings_override_any_format(tmp_path, suffix):
    path, signal = tmp_path / f"a{suffix}", charts.pq(chart()).astype(np.float32)
    if suffix == ".npy":
        np.save(path, signal)
    else:
        write_image(path, quantised(signal) if suffix in (".png", ".tif") else signal)
    image = viewer.load(path, settings={"image.primaries": "rec2020", "image.transfer": "pq"})
    assert_chart(image.pixels)
    assert (image.content, image.colour_space) == ("scene", "PQ, Rec.2020")


def test_an_override_replaces_only_what_it_names(tmp_path):
    path = png(tmp_path, quantised(srgb(CLIPPED @ P3_FROM_REC709.T)), cICP=bytes([12, 16, 0, 1]))
    assert_chart(read_image(path, override=Override(transfer="srgb")).pixels, CLIPPED)


@pytest.mark.parametrize("name", TRANSFERS)
def test_every_transfer_rises_and_has_an_inverse(name):
    signal = np.linspace(0.001, 1, 500)
    linear = TRANSFERS[name].linear_from(signal)
    assert (np.diff(linear) > 0).all()
    assert_allclose(TRANSFERS[name].signal_from(linear), signal, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "signal", "linear"),
    [
        ("pq", 0.5807, 1),
        ("cineon", 685 / 1023, 1),
        ("cineon", 0.4573, 0.18),
        ("acescct", 0.4136, 0.18),
    ],
)
def test_published_anchors(name, signal, linear):
    assert TRANSFERS[name].linear_from(np.array(signal)) == pytest.approx(linear, rel=2e-3)
