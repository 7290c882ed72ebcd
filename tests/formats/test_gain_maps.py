"""The float framebuffer holds the HDR picture, and the screen shows the author's SDR one."""

import struct

import imagecodecs
import numpy as np
import PIL.Image
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.formats import containers as made
from tests.formats.charts import assert_chart, chart, patches, pq, quantised, srgb
from tests.formats.containers import Item, av1_item, box, heif, hevc_item, iso_gains, jpeg, nclx
from tests.formats.makers import linear, saved
from viewer.formats import read_image

XMP, ISO = b"http://ns.adobe.com/xap/1.0/\0", b"urn:iso:std:iso:ts:21496:-1\0"
INDEX = 0xE2, b"MPF\0"
BASE = quantised(srgb(np.minimum(chart(), 1)), 8)
SHARES = (
    np.array([[0, 51, 102, 255], [153, 0, 204, 255]], np.uint8).repeat(8, 0).repeat(8, 1)[..., None]
)
"""At half the size of the base."""
FULL_SHARES = SHARES.repeat(2, 0).repeat(2, 1) / 255
HDR = (linear(BASE) + 1 / 64) * 2 ** (-0.5 + 2.5 * FULL_SHARES ** (1 / 1.5)) - 1 / 64
METADATA = iso_gains(-0.5, 2, 1.5)
UNDITHERED = {"display.dither": False}


def adobe_jpeg(**options):
    fields = 'g:GainMapMin="-0.5" g:GainMapMax="2" g:Gamma="1.5" g:HDRCapacityMax="2"'
    namespace = "http://ns.adobe.com/hdr-gain-map/1.0/"
    base = jpeg(BASE, (0xE1, XMP + made.xmp(namespace, 'g:Version="1.0"')), **options)
    return base + jpeg(SHARES, (0xE1, XMP + made.xmp(namespace, fields)))


FILES = {
    "Adobe JPEG": adobe_jpeg,
    "ISO JPEG": lambda: jpeg(BASE, (0xE2, ISO + bytes(4))) + jpeg(SHARES, (0xE2, ISO + METADATA)),
    "AVIF": lambda: made.gain_map_heif(av1_item, BASE, SHARES, METADATA),
    "HEIC": lambda: made.gain_map_heif(hevc_item, BASE, SHARES, METADATA),
}


@pytest.mark.parametrize("kind", FILES)
def test_the_map_is_applied_and_its_parts_are_layers(tmp_path, kind):
    path = saved(tmp_path / "picture", FILES[kind]())
    image = read_image(path)
    assert (image.layers, image.notices) == (("HDR", "base", "gainmap"), ())
    assert (image.content, image.nits_per_unit) == ("scene", 203)
    assert_chart(image.pixels, HDR, 0.02)
    assert_chart(read_image(path, layer="base").pixels, linear(BASE), 0.02)
    stops = patches(read_image(path, layer="gainmap").pixels)
    assert_allclose(stops, patches(-0.5 + 2.5 * FULL_SHARES ** (1 / 1.5)), atol=0.01)


def apple_heic(xmp):
    gains = hevc_item(SHARES, box(b"auxC", bytes(4), made.APPLE_MAP, b"\0"))
    gains.references, gains.is_hidden = {b"auxl": [1]}, True
    return heif(hevc_item(BASE, nclx(1, 13)), gains, Item(b"mime", xmp, [], {b"cdsc": [2]}))


def apple_notes_jpeg():
    entries = struct.pack(">HHIIHHII", 33, 10, 1, 44, 48, 10, 1, 52)
    note = b"Apple iOS\0\0\1MM\0\2" + entries + struct.pack(">4x4i", 3, 2, 1, 1)
    exif = PIL.Image.Exif()
    exif.get_ifd(0x8769)[0x927C] = note
    return jpeg(BASE, INDEX, exif=exif) + jpeg(SHARES, (0xE1, XMP + made.APPLE_MAP))


@pytest.mark.parametrize(
    "make",
    [
        lambda: jpeg(BASE, INDEX) + jpeg(SHARES, (0xE1, XMP + made.apple_xmp(4))),
        lambda: apple_heic(made.apple_xmp(4)),
        apple_notes_jpeg,
    ],
    ids=["JPEG", "HEIC", "by the maker's notes"],
)
def test_apples_map_is_linear_in_the_gain(tmp_path, make):
    g = FULL_SHARES
    share = np.where(g < 0.081, g / 4.5, ((g + 0.099) / 1.099) ** (1 / 0.45))
    image = read_image(saved(tmp_path / "picture", make()))
    assert_chart(image.pixels, linear(BASE) * (1 + 3 * share), 0.02)


@pytest.mark.parametrize("kind", ["JPEG", "AVIF", "HEIC"])
def test_the_map_turns_with_the_picture(tmp_path, kind):
    exif = PIL.Image.Exif()
    exif[0x0112] = 8
    if kind == "JPEG":
        data = adobe_jpeg(exif=exif)
    else:
        coded = av1_item if kind == "AVIF" else hevc_item
        data = made.gain_map_heif(coded, BASE, SHARES, METADATA, box(b"irot", b"\1"))
    assert_chart(read_image(saved(tmp_path / "picture", data)).pixels, np.rot90(HDR), 0.02)


@pytest.mark.parametrize("is_base_hdr", [False, True])
def test_each_picture_has_its_own_offset_whichever_is_the_base(tmp_path, is_base_hdr):
    """ISO 21496-1: the other picture is (base + its offset) · 2^±stops − the other's offset."""
    gains = av1_item(np.full_like(SHARES, 255), nclx(2, 2, 6))
    metadata = iso_gains(0, 2, offsets=(0.25, 0.03125), headrooms=(2, 0) if is_base_hdr else (0, 2))
    result = Item(b"tmap", b"\0" + metadata, [made.ispe(64, 32)], {b"dimg": [1, 3]})
    base = av1_item(BASE, nclx(1, 13))
    if is_base_hdr:
        base = av1_item(quantised(pq(chart()), 12), nclx(9, 16), bits=12)
    image = read_image(saved(tmp_path / "a.avif", heif(base, result, gains)))
    sdr = (chart() + 0.25) / 4 - 0.03125 if is_base_hdr else linear(BASE)
    assert_chart(image.authored_sdr.pixels, sdr)
    assert_chart(image.pixels, chart() if is_base_hdr else (sdr + 0.25) * 4 - 0.03125)


@pytest.mark.parametrize("is_base_hdr", [False, True])
def test_adobes_offsets_are_named_by_their_pictures(tmp_path, is_base_hdr):
    fields = 'g:GainMapMax="2" g:OffsetSDR="0.03125" g:OffsetHDR="0.25" '
    fields += f'g:BaseRenditionIsHDR="{is_base_hdr}"'
    described = 0xE1, XMP + made.xmp("http://ns.adobe.com/hdr-gain-map/1.0/", fields)
    data = jpeg(BASE, INDEX) + jpeg(np.full_like(SHARES, 255), described)
    image = read_image(saved(tmp_path / "a.jpg", data))
    assert_allclose(image.pixels + 0.25, (image.authored_sdr.pixels + 0.03125) * 4, atol=1e-5)


@pytest.mark.parametrize(
    "make",
    [
        lambda: jpeg(BASE, (0xE2, ISO + bytes(4))),
        lambda: FILES["ISO JPEG"]()[:-60],
        lambda: made.gain_map_heif(av1_item, BASE, SHARES, iso_gains(0, 2, gamma=0)),
        lambda: apple_heic(b""),
        lambda: made.gain_map_heif(av1_item, BASE, SHARES, METADATA, version=1),
        lambda: made.gain_map_heif(av1_item, BASE, SHARES, b"\0\1" + METADATA[2:]),
        lambda: made.gain_map_heif(av1_item, BASE, SHARES, METADATA, alternatives=(1, 2)),
    ],
)
def test_a_lost_map_costs_a_notice_and_not_the_picture(tmp_path, make):
    image = read_image(saved(tmp_path / "picture", make()))
    assert image.content == "display" and "gain map cannot be used" in image.notices[0]
    assert_chart(image.pixels, linear(BASE), 0.02)


@pytest.mark.every_driver
@pytest.mark.parametrize("size", [None, (40, 20)])
def test_the_screen_shows_the_base_and_exposure_reveals_the_rest(tmp_path, showing, size):
    path = saved(tmp_path / "a.avif", FILES["AVIF"]())
    image, base = read_image(path), read_image(path, layer="base")
    expected = showing(base, size, UNDITHERED).read()
    pipeline = showing(image, size, UNDITHERED)
    assert_allclose(pipeline.read(), expected, atol=1 if size else 0)
    assert (pipeline.readout.gain_map_share, pipeline.readout.summary) == (0, None)
    assert pipeline.histogram().percentile(99) > 3
    if size:
        return
    assert_array_equal(pipeline.read(), BASE)
    assert_chart(pipeline.read_linear(), HDR)
    assert_allclose(patches(pipeline.read_hdr())[0], patches(HDR)[0], rtol=0.05)
    for stops, light in (
        (-2, HDR),
        (-1, np.sqrt((HDR + 1 / 64) * (linear(BASE) + 1 / 64)) - 1 / 64),
    ):
        pipeline.settings["tone.exposure"] = stops
        pipeline.draw(0)
        assert_allclose(
            patches(pipeline.read()), patches(255 * srgb(light * 2**stops)).clip(0, 255), atol=2
        )


@pytest.mark.parametrize("settings", [{"tone.operator": "agx"}, {"tone.local": "durand"}])
def test_an_operator_maps_the_hdr_picture(tmp_path, showing, settings):
    image = read_image(saved(tmp_path / "a.avif", FILES["AVIF"]()))
    expected = showing(image.pixels, None, settings).read()
    pipeline = showing(image, None, settings)
    assert_allclose(pipeline.read(), expected, atol=1)
    assert pipeline.readout.gain_map_share is None


def test_against_libultrahdr(tmp_path):
    light = np.dstack([chart() + 0.02, np.ones((32, 64))]).astype(np.float16)
    data = bytes(imagecodecs.ultrahdr_encode(light, level=100, gamut=0))
    expected = imagecodecs.ultrahdr_decode(data)[..., :3].astype(float)
    assert_chart(read_image(saved(tmp_path / "a.jpg", data)).pixels, expected, 0.03)
