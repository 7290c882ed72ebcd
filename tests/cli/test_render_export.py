"""An export keeps the photograph: its notes, its colour and its shape. Other readers check."""

import io
import struct
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
from PIL import Image as Pillow
from PIL import ImageCms
from PIL.TiffImagePlugin import IFDRational

import viewer
from tests.tone.pictures import interior
from viewer.cli import main
from viewer.formats import write_image
from viewer.formats.notes.notes import Notes

EXIF, GPS = 0x8769, 0x8825
OUTPUTS = [[f"out.{suffix}"] for suffix in ("jpg", "png", "tif", "avif", "jxl")]
OUTPUTS += [[f"out.{suffix}", "--hdr"] for suffix in ("jpg", "png", "avif", "jxl")]
CODES = np.dstack(np.broadcast_arrays(*np.ogrid[40:200:48j, 60:220:64j], 90)).astype(np.uint8)


def camera_exif():
    exif = Pillow.Exif()
    exif.update({0x0112: 6, 0x0110: "Box 2", 0x8298: "© the owner".encode(), 0x010E: "A harbour"})
    exif.get_ifd(EXIF).update({0x829A: IFDRational(1, 250), 0xA434: "50 mm", 0x927C: b"secret"})
    exif.get_ifd(GPS).update({1: "N", 2: (IFDRational(59), IFDRational(54), IFDRational(7))})
    return exif.tobytes()


@pytest.fixture(autouse=True)
def photograph(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Pillow.fromarray(CODES).save("in.jpg", quality=98, exif=camera_exif())


def tags_of(name):
    """The first directory, EXIF's and the location's, by Pillow."""
    data = Path(name).read_bytes()
    if name.endswith("jxl"):
        (exif := Pillow.Exif()).load(data.partition(b"Exif\0\0\0\0")[2])
    else:
        exif = Pillow.open(io.BytesIO(data)).getexif()
    return dict(exif), exif.get_ifd(EXIF), exif.get_ifd(GPS)


@pytest.mark.parametrize("output", OUTPUTS, ids=" ".join)
def test_notes_go_through_upright_and_the_location_only_on_request(output):
    assert main(["render", "in.jpg", "-o", *output]) == 0
    first, shot, location = tags_of(output[0])
    assert first[0x8298].encode("latin-1").decode() == "© the owner"
    assert (first[0x010E], first[0x0110], first.get(0x0112, 1)) == ("A harbour", "Box 2", 1)
    assert (shot[0x829A], shot[0xA434], location) == (IFDRational(1, 250), "50 mm", {})
    assert b"secret" not in Path(output[0]).read_bytes()
    plain = {"tone.operator": "linear"}
    assert np.abs(viewer.tonemap(output[0], plain) - np.rot90(CODES, -1).astype(int)).mean() < 1.5

    assert main(["render", "in.jpg", "-o", *output, "--metadata", "all"]) == 0
    assert tags_of(output[0])[2][2] == (59, 54, 7)
    assert main(["render", output[0], "-o", "again.jpg", "--metadata", "all"]) == 0
    assert tags_of("again.jpg")[2][1] == "N" and tags_of("again.jpg")[0][0x010E] == "A harbour"

    assert main(["render", "in.jpg", "-o", *output, "--metadata", "none"]) == 0
    assert not any(word in Path(output[0]).read_bytes() for word in (b"owner", b"Box 2", b"Exif"))


@pytest.mark.parametrize("suffix", ["jpg", "webp", "avif"])
def test_what_an_editor_wrote_as_xmp_goes_through_without_its_location(suffix):
    xmp = (
        b'<x:xmpmeta><rdf:Description exif:GPSLatitude="59,54N"><dc:rights><rdf:Alt>'
        b'<rdf:li xml:lang="x-default">Ours &amp; theirs</rdf:li></rdf:Alt></dc:rights>'
        b"</rdf:Description></x:xmpmeta>"
    )
    Pillow.fromarray(CODES).save(f"edited.{suffix}", xmp=xmp, exif=camera_exif())
    viewer.picture(f"edited.{suffix}").save("out.png")
    with Pillow.open("out.png") as file:
        assert (file.text["Copyright"], file.text["Description"]) == ("Ours & theirs", "A harbour")
    assert b"59,54" not in Path("out.png").read_bytes()


def test_damaged_or_huge_notes_still_give_sound_exif():
    random, whole = np.random.default_rng(0), camera_exif()[6:]
    for _ in range(300):
        data = bytearray(whole[: random.integers(8, 2 * len(whole))])
        data[random.integers(len(data))] = random.integers(256)
        notes = Notes.from_exif(bytes(data))
        assert Notes.from_exif(notes.exif()).texts == notes.texts
    wordy = Notes.from_exif(whole).with_texts({"Description": "words " * 20_000})
    assert Notes.from_exif(wordy.exif()).texts == {"Copyright": "© the owner"}


def test_every_display_image_states_srgb():
    for suffix in ("jpg", "tif", "png", "avif"):
        assert main(["render", "in.jpg", "-o", f"out.{suffix}", "--metadata", "none"]) == 0
    for name in ("out.jpg", "out.tif"):
        with Pillow.open(name) as file:
            assert "sRGB" in ImageCms.getProfileDescription(io.BytesIO(file.info["icc_profile"]))
    with Pillow.open("out.png") as file:
        assert file.info == {"srgb": 0}
    assert struct.unpack_from(">2H", Path("out.avif").read_bytes().partition(b"nclx")[2]) == (1, 13)


@pytest.mark.parametrize("output", [each for each in OUTPUTS if each[0][4] in "aj"], ids=" ".join)
def test_a_lower_quality_gives_a_smaller_file(output):
    write_image("room.exr", interior(192, 128))
    sizes = []
    for quality in ("30", "100"):
        assert main(["render", "room.exr", "-o", *output, "--quality", quality]) == 0
        sizes.append(Path(output[0]).stat().st_size)
    assert sizes[0] < sizes[1] / 2


@pytest.mark.parametrize(
    ("size", "long_side", "expected"),
    [((900, 101), 300, (300, 34)), ((900, 97), 300, (300, 32)), ((20, 31), 100, (65, 100))],
)
def test_long_side_leaves_no_bars(size, long_side, expected):
    write_image("white.png", np.full((*size[::-1], 3), 255, np.uint8))
    assert main(["render", "white.png", "-o", "out.png", "--long-side", str(long_side)]) == 0
    with Pillow.open("out.png") as file:
        assert file.size == expected and np.min(file) == 255


@pytest.mark.parametrize(
    "flags", [["--quality", "0"], ["--long-side", "-3"], ["--long-side", "9", "--size", "9x9"]]
)
def test_a_bad_flag_is_named(flags, capsys):
    assert main(["render", "in.jpg", "-o", "out.jpg", *flags]) == 2
    assert flags[0] in capsys.readouterr().err


@pytest.mark.parametrize("quality", ["60", "95"])
def test_a_gain_map_adds_at_most_half_and_still_gives_the_light(showing, quality):
    write_image("room.exr", room := interior(640, 480))
    for output in (["plain.jpg"], ["bright.jpg", "--hdr"]):
        assert main(["render", "room.exr", "--quality", quality, "-o", *output]) == 0
    assert Path("bright.jpg").stat().st_size <= 1.5 * Path("plain.jpg").stat().st_size
    found = imagecodecs.ultrahdr_decode(Path("bright.jpg").read_bytes())[..., 1].astype(float)
    assert np.median(np.abs(np.log2(found / showing(room).read_hdr()[..., 1]))) < 0.15
