"""A video is a sequence, in the colour that it states."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.formats import charts
from tests.formats.charts import assert_chart, chart, patches, quantised
from tests.formats.containers import ffmpeg, run_ffmpeg, ycbcr
from tests.formats.makers import linear, saved
from viewer.cli import main
from viewer.errors import FileError
from viewer.formats import read_image, stored_values
from viewer.formats.inputs import expand, file_of
from viewer.formats.video import stream
from viewer.formats.video.decoder import close_decoders
from viewer.formats.video.hdr10 import hdr10_frame
from viewer.pipeline.video import video_file
from viewer.settings import Settings

STEP = 6
FRAMES = np.broadcast_to(STEP * np.arange(40, dtype=np.uint8)[:, None, None, None], (40, 16, 32, 3))
H264 = "-c:v libx264 -g 8 -crf 5 -pix_fmt yuv420p"
CLIPPED = np.minimum(chart(), 1)


@pytest.fixture(autouse=True)
def no_process_is_left():
    yield
    close_decoders()


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    return ffmpeg(tmp_path_factory.mktemp("video") / "take #1.mp4", FRAMES, H264, "30000/1001")


def shown_index(name):
    image = read_image(name)
    return round(stored_values(image, image.pixels)[8, 8, 1] / STEP)


def tagged(path, planes, layout, tags):
    size = f"{planes.shape[2]}x{planes.shape[1]}"
    options = f"-f rawvideo -pix_fmt {layout} -s {size} -i - -vf setparams={tags} -c:v ffv1"
    return run_ffmpeg(options, path, planes.tobytes())


@pytest.mark.parametrize(
    ("name", "options"),
    [("a.mp4", H264), ("a.mkv", H264), ("a.m2ts", H264), ("a.avi", "-c:v mpeg4 -bf 2 -g 8 -q 1")],
)
def test_every_frame_is_the_right_one_in_any_order(tmp_path, name, options):
    items = expand(str(ffmpeg(tmp_path / name, FRAMES, options, "30000/1001")))
    assert [item.number for item in items] == list(range(1, 41))
    assert items[0].fps == pytest.approx(30000 / 1001)
    assert file_of(items[7].name) == str(tmp_path / name)
    order = [39, 23, 24, 22, 0, 2, 1, 3]
    assert [shown_index(items[index].name) for index in order] == order


def test_frames_that_an_edit_has_cut_are_not_counted(clip, tmp_path):
    source = shutil.copy(clip, tmp_path / "whole.mp4")
    items = expand(str(run_ffmpeg(f"-ss 0.39 -i {source} -c copy", tmp_path / "cut.mp4")))
    assert [shown_index(item.name) for item in items] == list(range(12, 40))


@pytest.mark.parametrize("is_full", [False, True])
@pytest.mark.parametrize(
    ("encode", "transfer"), [(charts.pq, "smpte2084"), (charts.hlg, "arib-std-b67")]
)
def test_hdr(tmp_path, encode, transfer, is_full):
    planes = ycbcr(encode(chart()), 12, 0.2627, 0.0593, is_full)
    tags = f"colorspace=bt2020nc:color_primaries=bt2020:color_trc={transfer}"
    tags += ":range=pc" if is_full else ":range=tv"
    image = read_image(tagged(tmp_path / "a.mkv", planes, "yuv444p12le", tags))
    assert_chart(image.pixels)
    assert (image.content, image.nits_per_unit, image.notices) == ("scene", 203, ())


REC709_SHARES, REC601_SHARES = (0.2126, 0.0722), (0.299, 0.114)


@pytest.mark.parametrize(
    ("size", "matrix", "turns", "shares"),
    [
        ((64, 32), "bt709", 0, REC709_SHARES),
        ((64, 32), "unknown", 0, REC601_SHARES),
        ((64, 608), "unknown", 0, REC709_SHARES),
        ((1280, 32), "unknown", 0, REC709_SHARES),
        ((640, 32), "unknown", 1, REC601_SHARES),
    ],
)
def test_the_matrix_is_the_stated_one_or_that_of_the_coded_size(
    tmp_path, size, matrix, turns, shares
):
    signal = np.tile(charts.srgb(CLIPPED), (size[1] // 32, size[0] // 64, 1))
    path = tagged(tmp_path / "a.mkv", ycbcr(signal, 8, *shares), "yuv444p", f"colorspace={matrix}")
    if turns:
        path = run_ffmpeg(f"-display_rotation 90 -i {path} -c copy", tmp_path / "b.mov")
    image = read_image(path)
    found = np.rot90(stored_values(image, image.pixels), -turns)
    assert_allclose(patches(found), patches(255 * signal), atol=2)
    assert image.content == "display"


@pytest.mark.parametrize("unknown_code", [0, 2])
def test_colour_that_only_the_container_states(tmp_path, unknown_code):
    planes = ycbcr(charts.pq(chart()), 10, 0.2627, 0.0593)
    options = "-f rawvideo -pix_fmt yuv444p10le -s 64x32 -i - -c:v prores_ks"
    bare = run_ffmpeg(options, tmp_path / "a.mov", planes.tobytes())
    tags = "-colorspace bt2020nc -color_primaries bt2020 -color_trc smpte2084"
    tagged_path = run_ffmpeg(f"-i {bare} -c copy {tags}", tmp_path / "b.mov")
    for path in (bare, tagged_path):
        data = bytearray(path.read_bytes())
        at = data.index(b"icpf") + 18
        data[at : at + 3] = [unknown_code] * 3
        path.write_bytes(data)
    assert read_image(bare).content == "display"
    image = read_image(tagged_path)
    assert_chart(image.pixels, tolerance=0.02)
    assert image.content == "scene"


@pytest.mark.parametrize("codec", ["libvpx -auto-alt-ref 0", "libvpx-vp9"])
def test_webm_keeps_its_alpha(tmp_path, codec):
    alpha = np.uint8([[0, 85, 170, 255]]).repeat(16, 0).repeat(16, 1)
    frames = np.dstack([np.full((16, 64, 3), 200, np.uint8), alpha])[None]
    image = read_image(ffmpeg(tmp_path / "a.webm", frames, f"-c:v {codec} -pix_fmt yuva420p"))
    assert_allclose(image.pixels[8, 8::16, 3], [0, 1 / 3, 2 / 3, 1], atol=0.01)


MOVING = "-f lavfi -i testsrc2=s=96x64:r=30:d=3"
NOISY = f"{MOVING} -vf noise=alls=60:allf=t"


def open_gop_cut(folder):
    """It starts at a key frame that is followed by frames from before it."""
    rule = "open-gop=1:keyint=12:bframes=2:b-adapt=0:scenecut=0:repeat-headers=1"
    whole = run_ffmpeg(f"{MOVING} -c:v libx264 -x264-params {rule}", folder / "whole.mkv")
    return run_ffmpeg(f"-i {whole} -c copy -bsf:v noise=drop=lt(n\\,10)", folder / "a.mkv")


def two_pass_vp8(folder):
    options = f"{MOVING} -c:v libvpx -auto-alt-ref 1 -lag-in-frames 16 -passlogfile {folder}/log"
    run_ffmpeg(f"{options} -pass 1", folder / "a.webm")
    return run_ffmpeg(f"{options} -pass 2", folder / "a.webm")


def intra_refresh(folder):
    rule = "intra-refresh=1:keyint=6:scenecut=0"
    return run_ffmpeg(f"{MOVING} -c:v libx264 -x264-params {rule}", folder / "a.mp4")


def clock_that_restarts(folder):
    half = run_ffmpeg(f"{MOVING} -t 1.5 -c:v libx264", folder / "half.ts").read_bytes()
    other = run_ffmpeg(f"{MOVING} -t 1.5 -vf hflip -c:v libx264", folder / "half.ts").read_bytes()
    return saved(folder / "a.ts", half + other)


@pytest.mark.parametrize(
    ("make", "is_long"),
    [
        *[(open_gop_cut, False), (open_gop_cut, True), (two_pass_vp8, True)],
        *[(intra_refresh, True), (clock_that_restarts, True)],
    ],
)
def test_frames_are_counted_and_sought_as_they_decode(tmp_path, monkeypatch, make, is_long):
    if is_long:
        monkeypatch.setattr(stream, "_TRIAL_PIXELS", 0)
    path = make(tmp_path)
    flags = "bilinear+accurate_rnd+full_chroma_int"
    options = f"-i {path} -fps_mode passthrough -sws_flags {flags} -pix_fmt rgb24 -f rawvideo"
    played = np.fromfile(run_ffmpeg(options, tmp_path / "raw"), np.uint8).reshape(-1, 64, 96, 3)
    items = expand(str(path))
    assert len(items) == len(played) == (78 if make is open_gop_cut else 90)
    assert items[0].fps == 30
    for index in (len(items) - 1, 48, 49, 24, 0):
        image = read_image(items[index].name)
        assert_allclose(stored_values(image, image.pixels), played[index], atol=1)
        assert not image.notices


def test_alpha_and_rotation(tmp_path):
    frames = np.random.default_rng(0).integers(0, 256, (1, 16, 32, 4), np.uint8)
    upright = ffmpeg(tmp_path / "a.mov", frames, "-c:v png")
    turned = run_ffmpeg(f"-display_rotation 90 -i {upright} -c copy", tmp_path / "b.mov")
    assert_allclose(read_image(turned).pixels, linear(np.rot90(frames[0])), atol=1e-6)


def test_by_its_own_name_it_gives_its_first_frame_and_says_so(clip):
    assert "40 frames at 29.97" in read_image(clip).notices[0]
    with pytest.raises(FileError, match="no frame 41; the frames are 1 to 40"):
        read_image(f"{clip}[41]")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.mkv", "-c:v ffv1"),
        ("live.mkv", "-c:v libx264 -live 1"),
        ("a.mp4", "-c:v libx264 -movflags +faststart"),
        ("a.avi", "-c:v mpeg4"),
        ("a.mxf", "-c:v mpeg2video"),
        ("a.y4m", ""),
        ("a.ts", "-c:v libx264"),
        ("a.m2ts", "-c:v mpeg2video"),
    ],
)
def test_a_video_that_is_cut_short_says_so(tmp_path, name, options):
    path = run_ffmpeg(f"{NOISY} -t 1 {options}", tmp_path / name)
    assert not read_image(f"{path}[1]").notices
    data = path.read_bytes()
    kept = data[: len(data) * 3 // 4 | 1]
    for number, damaged in enumerate([kept, kept.ljust(len(data), b"\0")]):
        items = expand(str(saved(tmp_path / f"{number}{name}", damaged)))
        assert 0 < len(items) < 30 and "is cut short" in read_image(items[0].name).notices[0]
        assert items[0].fps == 30
        read_image(items[-1].name)


def test_a_transport_stream_that_is_cut_between_its_packets(tmp_path):
    data = run_ffmpeg(f"{NOISY} -t 0.2 -c:v mpeg2video -g 1", tmp_path / "a.ts").read_bytes()
    path = saved(tmp_path / "b.ts", data[: -3 * 188])
    assert "seems to be cut short" in read_image(f"{path}[1]").notices[0]
    sound = "-f lavfi -i anoisesrc=seed=1 -t 0.2 -c:v mpeg2video"
    data = run_ffmpeg(f"{MOVING} {sound}", tmp_path / "c.ts").read_bytes()
    assert not read_image(f"{tmp_path}/c.ts[1]").notices
    path = saved(tmp_path / "d.ts", data[:-188])
    assert "is cut short" in read_image(f"{path}[1]").notices[0]


def written_planes(folder, frame, is_hdr):
    """Y, Cb and Cr as they are coded."""
    (height, width, _), layout = frame.shape, "yuv420p10le" if is_hdr else "yuv420p"
    with video_file(str(folder / "a.mp4"), (width, height), 24, Settings(), is_hdr=is_hdr) as add:
        add(frame)
    raw = run_ffmpeg(f"-i {folder}/a.mp4 -pix_fmt {layout} -f rawvideo", folder / "raw")
    codes = np.fromfile(raw, "<u2" if is_hdr else "u1").astype(float)
    luma, chroma = np.split(codes, [width * height])
    return luma.reshape(height, width), *chroma.reshape(2, height // 2, width // 2)


def test_hdr10_has_the_codes_of_bt2100(tmp_path):
    light = chart()
    light[:16, 48:] = 1000 / 203
    expected = ycbcr(charts.pq(patches(light)), 10, 0.2627, 0.0593)
    codes = np.frombuffer(hdr10_frame(light, 1000), "<u2")
    luma, chroma = codes[: 64 * 32].reshape(32, 64), codes[64 * 32 :].reshape(2, 16, 32)
    assert_allclose([luma[8::16, 8::16], *chroma[:, 4::8, 4::8]], expected, atol=1)
    assert luma[8, [40, 56]].tolist() == [573, 722]  # 572.7, and 722.6 kept under MaxCLL
    coded = written_planes(tmp_path, light.astype(np.float32), is_hdr=True)[0]
    assert_allclose(coded[8::16, 8::16], expected[0], atol=1)


@pytest.mark.parametrize("is_hdr", [False, True])
def test_written_chroma_lies_where_it_is_tagged(tmp_path, is_hdr):
    frame = np.full((64, 64, 3), 0.25, np.float32)
    frame[:, 24:40, 2] = 1
    blue = written_planes(tmp_path, frame if is_hdr else quantised(frame, 8), is_hdr)[1].mean(0)
    weights = blue - blue[0]
    assert weights @ np.arange(0, 64, 2) / weights.sum() == pytest.approx(31.5, abs=0.2)


def test_what_is_no_video_is_named(tmp_path):
    with pytest.raises(FileError, match="holds no video"):
        expand(str(run_ffmpeg("-f lavfi -i sine=d=0.1", tmp_path / "sound.mp4")))
    with pytest.raises(FileError, match="over the limit"):
        read_image(
            saved(tmp_path / "a.y4m", b"YUV4MPEG2 W64 H64 F24:1\nFRAME\n" + bytes(6144)),
            max_pixels=999,
        )
    with pytest.raises(FileError, match="truncated"):
        read_image(saved(tmp_path / "b.y4m", b"YUV4MPEG2 W12000 H12000 F24:1\nFRAME\n" + bytes(99)))


def test_render_numbers_the_frames_and_keeps_the_rate(clip, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    assert main(["render", str(clip), "-o", "out/", "--frames", "2-3"]) == 0
    assert sorted(path.name for path in Path("out").iterdir()) == [
        "take #1.0002.png",
        "take #1.0003.png",
    ]
    assert shown_index("out/take #1.0003.png") == 2
    assert main(["render", str(clip), "-o", "copy.mkv", "--frames", "1-12"]) == 0
    assert [item.fps for item in expand("copy.mkv")] == [pytest.approx(30000 / 1001)] * 12
    assert capfd.readouterr().err == ""
    assert main(["render", "copy.mkv", "-o", "copy.mkv"]) == 1
    assert "refusing to write over an input" in capfd.readouterr().err
