"""A video is a sequence, in the colour that it states."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.formats import charts
from tests.formats.charts import assert_chart, chart, patches
from tests.formats.containers import ffmpeg, run_ffmpeg, ycbcr
from tests.formats.makers import linear, saved
from viewer.cli import main
from viewer.errors import FileError
from viewer.formats import read_image, stored_values
from viewer.formats.inputs import expand, file_of
from viewer.formats.video.decoder import close_decoders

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


@pytest.mark.parametrize(
    ("height", "tags", "shares"),
    [
        (32, "colorspace=bt709", (0.2126, 0.0722)),
        (32, "colorspace=unknown", (0.299, 0.114)),
        (608, "colorspace=unknown", (0.2126, 0.0722)),
    ],
)
def test_the_matrix_is_the_stated_one_or_that_of_the_size(tmp_path, height, tags, shares):
    signal = np.tile(charts.srgb(CLIPPED), (height // 32, 1, 1))
    image = read_image(tagged(tmp_path / "a.mkv", ycbcr(signal, 8, *shares), "yuv444p", tags))
    assert_allclose(patches(stored_values(image, image.pixels)), patches(255 * signal), atol=2)
    assert image.content == "display"


def test_alpha_and_rotation(tmp_path):
    frames = np.random.default_rng(0).integers(0, 256, (1, 16, 32, 4), np.uint8)
    upright = ffmpeg(tmp_path / "a.mov", frames, "-c:v png")
    turned = run_ffmpeg(f"-display_rotation 90 -i {upright} -c copy", tmp_path / "b.mov")
    assert_allclose(read_image(turned).pixels, linear(np.rot90(frames[0])), atol=1e-6)


def test_by_its_own_name_it_gives_its_first_frame_and_says_so(clip):
    assert "40 frames at 29.97" in read_image(clip).notices[0]
    with pytest.raises(FileError, match="no frame 41; the frames are 1 to 40"):
        read_image(f"{clip}[41]")


def test_a_video_that_is_cut_short_says_so(tmp_path):
    data = ffmpeg(tmp_path / "a.mkv", FRAMES, "-c:v ffv1").read_bytes()
    items = expand(str(saved(tmp_path / "b.mkv", data[: len(data) * 3 // 4])))
    assert 0 < len(items) < 40 and "cut short" in read_image(items[0].name).notices[0]
    assert shown_index(items[-1].name) == len(items) - 1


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
