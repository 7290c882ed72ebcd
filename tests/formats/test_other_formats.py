"""JPEG XL, JPEG XR, JPEG 2000, FITS, raw, DPX, Cineon, PSD, and what Pillow reads."""

import os
import select
import shlex
import subprocess
import sys
import time
import tomllib
from pathlib import Path

import imagecodecs
import numpy as np
import PIL.Image
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.formats import charts
from tests.formats import containers as made
from tests.formats.charts import P3_FROM_REC709, assert_chart, chart, quantised
from tests.formats.fuzz import lying
from tests.formats.makers import codes, light, linear, saved
from tests.formats.specimens import NATIVE_SPECIMENS, specimen
from tests.formats.test_stated_colour import iccp, png
from viewer.errors import FileError
from viewer.formats import Override, read_image, stored_values
from viewer.resources import install_command

CLIPPED = np.minimum(chart(), 1)
P3_PROFILE = charts.profile(charts.parametric(2.0), P3_FROM_REC709)
P3_CODES = quantised(np.sqrt(CLIPPED @ P3_FROM_REC709.T))


def read(folder, data, **options):
    return read_image(saved(folder / "picture", data), **options)


# ---- JPEG XL


@pytest.mark.parametrize("distance", [0, 0.1], ids=["lossless", "XYB"])
@pytest.mark.parametrize(
    ("signal", "expected", "tags"),
    [
        (charts.pq(chart()), chart(), "bt2020:color_trc=smpte2084"),
        (charts.hlg(chart()), chart(), "bt2020:color_trc=arib-std-b67"),
        ((CLIPPED @ P3_FROM_REC709.T) ** (1 / 2.2), CLIPPED, "smpte432:color_trc=bt470m"),
    ],
    ids=["PQ", "HLG", "P3"],
)
def test_jxl_follows_its_header(tmp_path, signal, expected, tags, distance):
    options = f"-vf setparams=color_primaries={tags} -c:v libjxl -effort 3 -distance {distance}"
    image = read_image(made.ffmpeg(tmp_path / "a.jxl", quantised(signal)[None], options))
    assert_chart(image.pixels, expected, 0.03 if distance else 0.002)
    assert not image.notices


@pytest.mark.parametrize("in_container", [False, True])
@pytest.mark.parametrize(("count", "bits"), [(1, 8), (2, 8), (3, 10), (4, 12), (3, 16)])
def test_jxl_codes(tmp_path, count, bits, in_container):
    stored = codes(9, 300, count, np.uint16) >> 16 - bits
    stored = stored.astype(np.uint8) if bits == 8 else stored
    options = {"lossless": True, "bitspersample": bits, "usecontainer": in_container, "effort": 1}
    image = read(tmp_path, imagecodecs.jpegxl_encode(np.squeeze(stored), **options))
    seen = stored[..., -1] > 0 if count in (2, 4) else ...
    assert_array_equal(stored_values(image, image.pixels)[seen], stored[seen])


def test_jxl_floats_and_animations(tmp_path):
    image = read(tmp_path, imagecodecs.jpegxl_encode(light(), lossless=True, effort=1))
    assert_array_equal(image.pixels, light())
    frames = np.stack([codes(), codes()[::-1]])
    image = read(tmp_path, imagecodecs.jpegxl_encode(frames, lossless=True, effort=1))
    assert_array_equal(stored_values(image, image.pixels), frames[0])
    assert "first frame" in image.notices[0]


def test_jxl_with_extra_channels(tmp_path):
    planes = np.moveaxis(codes(9, 11, 6), 2, 0).copy()
    data = imagecodecs.jpegxl_encode(planes, lossless=True, photometric="gray", planar=True)
    image = read(tmp_path, data)
    assert_array_equal(stored_values(image, image.pixels)[..., 0], planes[0])
    assert "extra channels are not shown" in image.notices[0]


def test_a_jpeg_packed_as_jxl_keeps_its_profile(tmp_path):
    jpeg = made.jpeg((P3_CODES >> 8).astype(np.uint8), icc_profile=P3_PROFILE)
    image = read(tmp_path, imagecodecs.jpegxl_encode_jpeg(jpeg, usecontainer=True))
    assert_chart(image.pixels, CLIPPED, 0.04)


@pytest.mark.parametrize("quality", [100, 99])
def test_jxl_with_a_profile(tmp_path, monkeypatch, quality):
    curve = charts.table(np.linspace(0, 1, 256) ** 1.5 * np.linspace(0.5, 1, 256))
    profile = charts.profile(curve, P3_FROM_REC709)
    expected = read_image(made.psd(tmp_path / "a.psd", P3_CODES, profile)).pixels
    options = {"ICCProfile": profile, "compression": f"jpegxl:{quality}"}
    path = made.by_oiio(tmp_path / "a.jxl", P3_CODES, **options)
    assert_chart(read_image(path).pixels, expected, 0.03)
    if quality == 100:
        monkeypatch.setitem(sys.modules, "OpenImageIO", None)
        assert "scanout[oiio]" in read_image(path).notices[0]


@pytest.mark.parametrize(
    ("count", "bits", "repeats"), [(3, 8, 1), (4, 8, 1), (3, 16, 1), (3, 8, 9)]
)
def test_lossy_jxl_with_a_profile_keeps_its_shadows_and_gamut(tmp_path, count, bits, repeats):
    in_p3 = CLIPPED.copy()
    in_p3[:16, :16], in_p3[16:, :16] = 0.003, (0.8, 0, 0)
    signal = np.dstack([np.sqrt(in_p3), np.full((32, 64), 0.6)])[..., :count]
    stored = np.tile(quantised(signal, bits), (1, repeats, 1))
    profile = charts.profile(charts.table(np.linspace(0, 1, 256) ** 2), P3_FROM_REC709)
    source = png(tmp_path, stored, iCCP=iccp(profile))
    path = made.run_ffmpeg(f"-i {source} -c:v libjxl -effort 3 -distance 0.1", tmp_path / "a.jxl")
    expected = (stored[..., :3] / (2**bits - 1)) ** 2 @ np.linalg.inv(P3_FROM_REC709).T
    image = read_image(path)
    assert_chart(image.pixels, expected * (0.6 if count == 4 else 1), 0.03)
    assert (image.content, image.colour_space, image.notices) == ("display", "linear Rec.709", ())


# ---- JPEG XR and JPEG 2000


@pytest.mark.parametrize(("dtype", "count"), [(np.float16, 4), (np.float32, 3)])
def test_jxr_floats_are_scrgb(tmp_path, dtype, count):
    stored = np.dstack([chart(), np.ones((32, 64))])[..., :count].astype(dtype)
    image = read(tmp_path, imagecodecs.jpegxr_encode(stored, 1.0))
    assert_chart(image.pixels)
    assert (image.content, image.nits_per_unit) == ("scene", 80)


@pytest.mark.parametrize(("dtype", "padded_format"), [(np.float32, 0x1B), (np.float16, 0x42)])
def test_jxr_floats_with_padding(tmp_path, dtype, padded_format):
    data = imagecodecs.jpegxr_encode(chart().astype(dtype), 1.0)
    guid = bytes.fromhex("24c3dd6f034efe4bb1853d77768dc9") + bytes([padded_format])
    image = read(tmp_path, data[:8] + guid + data[24:])
    assert_chart(image.pixels)
    assert (image.pixels.shape[2], image.notices) == (3, ())


@pytest.mark.parametrize("name", ["a.jxr", "a.jp2"])
def test_a_small_file_of_a_huge_size_is_refused_before_it_is_decoded(tmp_path, name):
    data = lying(specimen(tmp_path, name).read_bytes(), name, 16000)
    with pytest.raises(FileError, match="cannot hold the 16000x16000"):
        read(tmp_path, data + bytes(200_000))


def test_a_huge_blank_picture_opens_on_request(tmp_path, monkeypatch):
    monkeypatch.setattr("viewer.formats.decoding.request._HARMLESS_PIXELS", 0)
    data = imagecodecs.jpeg2k_encode(np.zeros((512, 512), np.uint8))
    with pytest.raises(FileError, match=r"set image\.max_megapixels above 2048"):
        read(tmp_path, data)
    assert read(tmp_path, data, max_pixels=2049 * 10**6).display_size == (512, 512)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can wait for a stranger")
def test_a_decoders_process_ends_with_a_killed_parent(tmp_path):
    slow = "import os, pathlib, time\ndef wait(name):\n"
    slow += " pathlib.Path(name.decode()).write_text(str(os.getpid())); time.sleep(99)"
    (tmp_path / "imagecodecs.py").write_text(slow)
    program = "import sys; from viewer.formats.decoding.isolated import decoded_apart; "
    program += f"sys.path.insert(0, {str(tmp_path)!r}); "
    program += f"decoded_apart('wait', {bytes(tmp_path / 'pid')!r}, lambda: None)"
    with subprocess.Popen([sys.executable, "-c", program], cwd=Path(__file__).parents[2]) as parent:
        while not ((tmp_path / "pid").exists() and (pid := (tmp_path / "pid").read_text())):
            assert parent.poll() is None
            time.sleep(0.01)
        child = os.pidfd_open(int(pid))
        parent.kill()
    has_ended = select.select([child], [], [], 30)[0]
    os.close(child)
    assert has_ended


@pytest.mark.parametrize(("dtype", "count"), [(np.uint8, 1), (np.uint8, 4), (np.uint16, 3)])
@pytest.mark.parametrize("kind", ["jpegxr", "jpeg2k"])
def test_codes_without_loss(tmp_path, kind, count, dtype):
    stored = codes(17, 33, count, dtype)
    image = read(tmp_path, getattr(imagecodecs, f"{kind}_encode")(np.squeeze(stored)))
    assert_allclose(image.pixels, linear(stored), atol=1e-6)


def test_a_jxr_that_crashes_its_decoder_is_one_line(tmp_path):
    data = bytearray(imagecodecs.jpegxr_encode(codes()))
    data[data.index(b"WMPHOTO") + 11] = 0xAD
    with pytest.raises(FileError, match="damaged or unsupported JPEG XR"):
        read(tmp_path, data)


def test_jpeg_2000_of_twelve_bits(tmp_path):
    stored = codes(dtype=np.uint16) >> 4
    image = read(tmp_path, imagecodecs.jpeg2k_encode(stored, bitspersample=12, codecformat="j2k"))
    assert_allclose(image.pixels, linear(stored, 4095), atol=1e-6)


# ---- Raw


@pytest.mark.parametrize("gain", [0.25, 0.02])
def test_a_dng_is_its_mosaic_in_linear_light_whatever_its_name(tmp_path, gain):
    image = read_image(made.dng(tmp_path / "a.tif", chart() * gain))
    assert_chart(image.pixels, chart() * gain)
    assert (image.content, image.notices) == ("scene", ())
    exposure = {"ExposureTime": "0.004", "FNumber": "2.8", "ISOSpeedRatings": "400"}
    assert exposure.items() <= image.metadata.items()


def test_a_raw_file_is_turned_upright(tmp_path):
    image = read_image(made.dng(tmp_path / "a.dng", chart() / 4, tags=[(274, "H", 1, 6)]))
    assert_chart(image.pixels, np.rot90(chart(), -1) / 4)


# ---- Film and Photoshop

LOG_CODES = np.rint(685 + 300 * np.log10(chart() * (1 - 0.0108) + 0.0108)).astype(np.uint16)


def dpx(folder, stored, transfer):
    scaled = np.rint(stored * (65535 / 1023)).astype(np.uint16)
    return made.by_oiio(folder / "a.dpx", scaled, oiio_BitsPerSample=10, dpx_Transfer=transfer)


@pytest.mark.parametrize("kind", ["Cineon", "Printing density", "Logarithmic"])
def test_film_scans_are_logarithmic(tmp_path, kind):
    is_dpx = kind != "Cineon"
    path = dpx(tmp_path, LOG_CODES, kind) if is_dpx else made.cineon(tmp_path / "a.cin", LOG_CODES)
    image = read_image(path)
    assert_chart(image.pixels)
    assert (image.content, image.notices) == ("scene", ())
    assert_array_equal(stored_values(image, image.pixels), LOG_CODES)


def test_a_dpx_that_states_no_transfer_says_so(tmp_path):
    path = dpx(tmp_path, LOG_CODES, "User defined")
    assert "image.transfer" in read_image(path).notices[0]
    assert_chart(read_image(path, override=Override(transfer="cineon")).pixels)


@pytest.mark.parametrize("options", ["-pix_fmt gbrp10le", "-pix_fmt rgb48be -flags bitexact"])
def test_a_dpx_from_ffmpeg_holds_video_codes(tmp_path, options):
    grey = np.full((1, 16, 16, 3), 128, np.uint8)
    data = bytearray(made.ffmpeg(tmp_path / "a.dpx", grey, options).read_bytes())
    for fields in (data[801:803], b"\2\2"):  # as it writes them, and as older versions did
        data[801:803] = fields
        image = read(tmp_path, data)
        assert_allclose(image.pixels, 0.2159, atol=0.003)
        assert "image.transfer" in image.notices[0]


def test_another_dpx_that_says_linear_is_believed(tmp_path):
    image = read_image(dpx(tmp_path, np.full((8, 8, 3), 512), "Linear"))
    assert_allclose(image.pixels, 512 / 1023)
    assert "image.transfer=srgb" in image.notices[0]


def test_psd_follows_its_profile_and_is_linear_in_32_bits(tmp_path):
    assert_chart(read_image(made.psd(tmp_path / "a.psd", P3_CODES, P3_PROFILE)).pixels, CLIPPED)
    floats = (chart() @ P3_FROM_REC709.T).astype(np.float32)
    assert_chart(read_image(made.psd(tmp_path / "a.psd", floats, P3_PROFILE)).pixels)


def test_a_psd_with_no_composite_is_not_shown_blank(tmp_path):
    version_info = bytes([0, 0, 0, 1, 0]) + bytes(13)
    with pytest.raises(FileError, match="Maximize Compatibility"):
        read_image(made.psd(tmp_path / "a.psd", codes(), version_info, resource=1057))


# ---- Through Pillow


@pytest.mark.parametrize(
    "name",
    [
        "3.bmp",
        "1.bmp",
        "3.tga",
        "4.tga",
        "1.tga",
        "3.ppm",
        "1.pgm",
        "4.qoi",
        "3.pcx",
        "3.sgi",
        "4.ico",
        "4.dds",
    ],
)
def test_ordinary_codes_are_kept(tmp_path, name):
    stored = codes(16, 16, int(name[0]))
    image = read(tmp_path, made.by_pillow(tmp_path / name, stored).read_bytes())
    assert_allclose(image.pixels, linear(stored), atol=1e-6)
    assert (image.content, image.notices) == ("display", ())


def test_an_animated_gif_with_a_transparent_colour(tmp_path):
    indices = np.arange(12, dtype=np.uint8).reshape(3, 4) * 20
    later = [PIL.Image.fromarray(indices[::-1])]
    options = {"transparency": 40, "save_all": True, "append_images": later, "optimize": False}
    image = read_image(made.by_pillow(tmp_path / "a.gif", indices, **options))
    expected = np.dstack([indices] * 3 + [(indices != 40) * np.uint8(255)])
    assert_allclose(image.pixels, linear(expected), atol=1e-6)
    assert "first frame" in image.notices[0]


@pytest.mark.parametrize("name", ["a.png", "a.webp"])
def test_other_animations_say_so_too(tmp_path, name):
    later = [PIL.Image.fromarray(codes()[::-1])]
    path = made.by_pillow(tmp_path / name, codes(), save_all=True, append_images=later)
    assert "first frame" in read_image(path).notices[0]


def test_a_deep_ppm_keeps_its_bits(tmp_path):
    stored = codes(3, 4, 3, np.uint16) >> 4
    image = read(tmp_path, b"P6\n# note\n4 3\n4095\n" + stored.astype(">u2").tobytes())
    assert_allclose(image.pixels, linear(stored, 4095), atol=1e-6)


def test_a_deep_sgi_keeps_its_bits(tmp_path):
    stored = codes(5, 7, 3, np.uint16)
    image = read_image(made.ffmpeg(tmp_path / "a.sgi", stored[None], ""))
    assert_allclose(image.pixels, linear(stored), atol=1e-6)


def test_a_deep_pgm_in_text_keeps_its_bits(tmp_path):
    image = read(tmp_path, b"P2 3 1 65535 0 32768 65535")
    assert_allclose(image.pixels, linear(np.uint16([[[0], [32768], [65535]]])), atol=1e-6)


@pytest.mark.parametrize(
    ("kind", "count", "top"),
    [
        ("BLACKANDWHITE", 1, 1),
        ("GRAYSCALE_ALPHA", 2, 255),
        ("RGB", 3, 100),
        ("RGB_ALPHA", 4, 65535),
    ],
)
def test_pam(tmp_path, kind, count, top):
    stored = codes(5, 7, count, np.uint16).astype(int) % (top + 1)
    image = read(tmp_path, made.pam(stored, top, kind))
    assert_allclose(image.pixels, linear(stored, top), atol=1e-6)
    assert (image.file_format, image.notices) == ("PAM", ())


# ---- FITS


@pytest.mark.parametrize("dtype", ["u1", "i2", "i4", "i8", "f4", "f8"])
def test_fits_holds_scaled_values_from_the_bottom_up(tmp_path, dtype):
    stored = codes(5, 7, 1)[..., 0].astype(dtype)
    image = read(tmp_path, made.fits_unit(stored, BSCALE=2.5, BZERO=32768, OBJECT="M 31"))
    assert_array_equal(image.pixels[::-1, :, 0], 2.5 * stored + 32768)
    assert (image.content, image.metadata["OBJECT"]) == ("data", "M 31")
    assert image.value_range == (image.pixels.min(), image.pixels.max())


def test_the_images_of_a_fits_file_are_layers(tmp_path):
    planes = np.moveaxis(codes(5, 7, 3), 2, 0).astype("i2")
    data = made.fits_unit(None) + made.fits_unit(planes[0], "XTENSION= 'BINTABLE'")
    data += made.fits_unit(planes, "XTENSION= 'IMAGE   '", EXTNAME="SCI", ROWORDER="TOP-DOWN")
    data += made.fits_unit(planes[:2], "XTENSION= 'IMAGE   '", BLANK=int(planes[1, 0, 0]))
    image = read(tmp_path, data)
    assert image.layers == ("SCI", "image2_slice1", "image2_slice2")
    assert_array_equal(image.pixels, codes(5, 7, 3))
    expected = np.where(planes[1] == planes[1, 0, 0], np.nan, planes[1])
    assert_array_equal(read(tmp_path, data, layer="image2_slice2").pixels[::-1, :, 0], expected)


# ---- Variants that another library knows


def test_a_variant_is_handed_over_before_it_is_refused(tmp_path, monkeypatch):
    indices, palette = codes(4, 8, 1), codes(1, 256, 4)[0] | np.uint8([0, 0, 0, 255])
    data = made.legacy_dds((8, 4), palette.tobytes() + indices.tobytes(), 0x20, 8, (0,) * 4)
    monkeypatch.setitem(sys.modules, "OpenImageIO", None)
    image = read(tmp_path, data)
    assert_allclose(image.pixels[..., :3], linear(palette[indices[..., 0], :3]), atol=1e-6)
    assert "Pillow has read it" in image.notices[0]
    with pytest.raises(FileError, match="DXGI format 200 are not supported"):
        read(tmp_path, made.dds((4, 4), bytes(64), 200))


def test_openimageio_is_tried_first(tmp_path):
    """Doom 3's DXT5, with red in the place of alpha. The block is of one colour."""
    block = bytes([200, 200, *[0] * 6]) + (63 << 5).to_bytes(2, "little") * 2 + bytes(4)
    image = read(tmp_path, made.legacy_dds((4, 4), block, 4, 0, (0,) * 4, b"RXGB"))
    assert_array_equal(stored_values(image, image.pixels)[0, 0, :3], [200, 255, 0])
    assert "OpenImageIO has read it" in image.notices[0]


# ---- Extras


@pytest.mark.parametrize(
    ("name", "module", "extra"),
    [
        ("a.heic", "pillow_heif pi_heif", "heic"),
        ("a.dng", "rawpy", "raw"),
        ("a.dpx", "OpenImageIO", "oiio"),
        ("a.mp4", "imageio_ffmpeg", "video"),
    ],
)
def test_without_its_extra_a_file_names_the_command(tmp_path, monkeypatch, name, module, extra):
    NATIVE_SPECIMENS[name](tmp_path / name)
    for each in module.split():
        monkeypatch.setitem(sys.modules, each, None)
    with pytest.raises(FileError, match=rf"needs an extra: .* pip install 'scanout\[{extra}\]'$"):
        read_image(tmp_path / name)


def test_the_extra_all_has_every_other():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    others = sorted(name for name in extras.keys() - {"all", "test"} if extras[name])
    assert extras["all"] == [f"scanout[{','.join(others)}]"]


def test_the_command_for_an_extra_installs_into_this_python_and_asks_for_no_other_scanout(tmp_path):
    """pip has no index here, so it can only be content with the scanout that it finds installed."""
    words = shlex.split(install_command("raw"))
    assert words[0] == sys.executable
    offline = ["--dry-run", "--no-index", "--disable-pip-version-check"]
    said = subprocess.check_output([*words, *offline], cwd=tmp_path, text=True)
    assert "already satisfied: rawpy" in said
