"""`scanout render --hdr`, read back by decoders that are not ours."""

import io
import re
import struct
import subprocess
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
from PIL import Image as Pillow

from viewer.cli import main
from viewer.formats import read_image, write_image
from viewer.formats.writing.hdr import write_hdr
from viewer.pipeline.saving import Export, writing_job

# ITU-R BT.2087.
REC709_FROM_REC2020 = np.array(
    [[1.6605, -0.5876, -0.0728], [-0.1246, 1.1329, -0.0083], [-0.0182, -0.1006, 1.1187]]
)
PATCH_PX = 16
COLOURS = np.array([(1, 1, 1), (1, 0.5, 0.2), (0.25, 0.5, 1)])
SCENE = np.kron(
    COLOURS[:, None] * np.exp2([-4, -3, -2, -2, -1, 0, 2, 5])[:, None],
    np.ones((PATCH_PX, PATCH_PX, 1)),
).astype(np.float32)


@pytest.fixture(autouse=True)
def scene(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_image("in.exr", SCENE)


def patches(pixels):
    """The mean of each one's middle, since a single pixel carries dither."""
    blocks = pixels[..., :3].reshape(len(pixels) // PATCH_PX, PATCH_PX, -1, PATCH_PX, 3)
    return blocks[:, 4:-4, :, 4:-4].mean(axis=(1, 3), dtype=float)


def worst_error(found, expected):
    """Of each colour's strongest channel: a lossy format spends little on a weak one."""
    return (abs(found - expected) / expected.max(axis=-1, keepdims=True)).max()


def light_from_pq(signal):
    p = signal ** (32 / 2523)
    nits = 1e4 * (np.maximum(p - 3424 / 4096, 0) / (2413 / 128 - 2392 / 128 * p)) ** (16384 / 2610)
    return nits / 203 @ REC709_FROM_REC2020.T


def through_ffmpeg(name):
    """The first frame's signal, and ffmpeg's account of the stream and the frame."""
    program = pytest.importorskip("imageio_ffmpeg").get_ffmpeg_exe()
    command = [program, "-i", name, "-vf", "showinfo,format=gbrpf32le", "-frames:v", "1"]
    command += ["-sws_flags", "accurate_rnd+full_chroma_int", "-f", "rawvideo", "-"]
    result = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL, check=True)
    green, blue, red = np.frombuffer(result.stdout, "<f4").reshape(3, *SCENE.shape[:2])
    return np.dstack([red, green, blue]), result.stderr.decode()


DECODERS = {
    "jpg": imagecodecs.ultrahdr_decode,
    "png": lambda data: light_from_pq(imagecodecs.png_decode(data) / 65535),
    "avif": lambda data: light_from_pq(imagecodecs.avif_decode(data) / 1023),
    "jxl": lambda data: light_from_pq(imagecodecs.jpegxl_decode(data) / 65535),
}


@pytest.mark.parametrize("peak_nits", [400, 1000])
@pytest.mark.parametrize(
    ("suffix", "tolerance"), [("jpg", 0.03), ("png", 0.002), ("avif", 0.04), ("jxl", 0.03)]
)
def test_another_decoder_and_ours_find_the_light(showing, suffix, tolerance, peak_nits):
    pipeline = showing(SCENE, settings={"display.peak_nits": peak_nits})
    writing_job(pipeline, f"out.{suffix}", Export(hdr=True))()
    found = patches(DECODERS[suffix](Path(f"out.{suffix}").read_bytes()))
    for each in (found, patches(read_image(f"out.{suffix}").pixels)):
        assert worst_error(each, patches(pipeline.read_hdr())) < tolerance
    assert 0.7 * peak_nits < 203 * found.max() < (1 + tolerance) * peak_nits


def test_the_base_of_a_jpeg_is_the_ordinary_jpeg_and_its_index_finds_the_map(capfd):
    assert main(["render", "in.exr", "-o", "plain.jpg"]) == 0
    assert main(["render", "in.exr", "-o", "bright.jpg", "--hdr"]) == 0
    assert capfd.readouterr().err == ""
    data = Path("bright.jpg").read_bytes()
    with Pillow.open("plain.jpg") as plain, Pillow.open("bright.jpg") as bright:
        assert np.array_equal(plain, bright)
        base, gain_map = bright._getmp()[0xB002]
        start = bright.info["mpoffset"] + gain_map["DataOffset"]
    assert (start, start + gain_map["Size"]) == (base["Size"], len(data))
    assert f'Item:Length="{gain_map["Size"]}"'.encode() in data[:start]
    with Pillow.open(io.BytesIO(data[start:])) as second:
        assert second.size == SCENE.shape[1::-1]


def test_a_decoder_that_knows_only_the_xmp_finds_the_same_light(showing):
    writing_job(showing(SCENE), "out.jpg", Export(hdr=True))()
    data = Path("out.jpg").read_bytes()
    without_iso = data.replace(b"urn:iso:std:iso:ts:21496", b"urn:xxx:std:iso:ts:21496")
    assert without_iso != data
    found, expected = (patches(DECODERS["jpg"](each)) for each in (without_iso, data))
    assert found == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("suffix", ["png", "avif", "jxl"])
def test_a_still_is_tagged_as_pq_in_rec2020(showing, suffix):
    writing_job(showing(SCENE), f"out.{suffix}", Export(hdr=True))()
    assert "bt2020/smpte2084" in through_ffmpeg(f"out.{suffix}")[1]


def test_a_png_states_its_light_levels():
    light = np.zeros((2, 2, 3), np.float32)
    light[0, 0] = 4
    write_hdr("out.png", light, 1000)
    levels = struct.unpack_from(">2I", Path("out.png").read_bytes().partition(b"cLLI")[2])
    assert np.array(levels) / 1e4 == pytest.approx([812, 203], rel=1e-3)


@pytest.mark.parametrize("shape", [(1, 1), (9, 16), (64, 64), (8, 40), (3, 700), (9000, 2)])
@pytest.mark.parametrize("suffix", ["jxl", "avif"])
def test_any_size_can_be_written(suffix, shape):
    write_hdr(f"out.{suffix}", np.full((*shape, 3), 2, np.float32), 1000)
    found = DECODERS[suffix](Path(f"out.{suffix}").read_bytes())
    assert found == pytest.approx(np.full((*shape, 3), 2), rel=0.03)


@pytest.mark.parametrize("level", [0, 1])
def test_a_picture_with_no_highlights_has_a_sound_gain_map(level):
    shape = 16, 16, 3
    write_hdr("out.jpg", np.full(shape, level, "f4"), 1000, base=np.full(shape, 255 * level, "u1"))
    found = patches(DECODERS["jpg"](Path("out.jpg").read_bytes()))
    assert found == pytest.approx(np.full(found.shape, level), abs=0.005)


@pytest.mark.parametrize("suffix", ["mp4", "mkv", "webm"])
def test_a_video_is_hdr10(capfd, showing, suffix):
    words = ["in.exr", "in.exr", "-o", f"out.{suffix}", "--hdr", "--set", "display.peak_nits=600"]
    assert main(["render", *words]) == 0
    assert capfd.readouterr().err == ""
    signal, account = through_ffmpeg(f"out.{suffix}")
    assert "yuv420p10le(tv, bt2020nc/bt2020/smpte2084" in account
    if suffix != "webm":
        assert re.search(r"max_luminance=600\.0.*MaxCLL=600", account, re.DOTALL)
    expected = showing(SCENE, settings={"display.peak_nits": 600}).read_hdr()
    assert worst_error(light_from_pq(patches(signal)), patches(expected)) < 0.08


def test_a_video_may_be_narrower_than_the_encoders_block():
    words = [*["in.exr"] * 6, "-o", "out.mp4", "--hdr", "--size", "48x34"]
    assert main(["render", *words]) == 0
    assert read_image("out.mp4[6]").display_size == (48, 34)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("-o out.exr --hdr", "holds all the light already"),
        ("-o out.tif --hdr", "--hdr writes .jpg"),
        ("-o out.png --hdr --bits 8", "leave out --bits"),
    ],
)
def test_what_cannot_be_hdr_is_refused_before_any_work(capfd, words, cause):
    assert main(["render", "in.exr", *words.split()]) == 2
    assert cause in capfd.readouterr().err
    assert not list(Path().glob("out*"))


def test_the_user_is_told_what_becomes_of_a_picture_that_was_finished(capfd):
    write_image("plain.png", np.full((16, 16, 3), 200, np.uint8))
    assert main(["render", "plain.png", "-o", "out.jpg", "--hdr"]) == 0
    assert "--hdr adds nothing" in capfd.readouterr().err
    graded = np.minimum(SCENE, 3)  # Above this the roll-off toward the peak begins.
    write_hdr("graded.png", graded, 1000)
    assert main(["render", "graded.png", "-o", "out.png", "--hdr"]) == 0
    assert "--preset neutral" in capfd.readouterr().err
    assert main(["render", "graded.png", "-o", "out.png", "--hdr", "--preset", "neutral"]) == 0
    assert capfd.readouterr().err == ""
    assert worst_error(patches(read_image("out.png").pixels), patches(graded)) < 0.01
