import errno
import os
import subprocess
import sys

import cv2
import numpy as np
import PIL.Image
import PIL.PngImagePlugin
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.formats.makers import codes, light, oiio_pixels, saved
from viewer.errors import ArrayError, FileError
from viewer.formats import (
    DISPLAY_SUFFIXES,
    FLOAT_SUFFIXES,
    read_image,
    read_png_text,
    write_atomically,
    write_image,
    write_new,
)

TEXT = {"Software": "scanout", "settings": "tone.exposure = 1\nname = '日本 é'", "empty": ""}
# The kernel refuses to let any file grow past the limit, as it does on a full disk.
WRITE_PAST_A_SIZE_LIMIT = """
import resource, sys
import numpy as np
from viewer.errors import FileError
from viewer.formats import FLOAT_SUFFIXES, write_image
resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
noise = np.random.default_rng(0).random((99, 99, 3), np.float32)
for path in sys.argv[1:]:
    try:
        write_image(path, noise if path.endswith(FLOAT_SUFFIXES) else np.uint8(noise * 255))
    except FileError as error:
        print(error)
"""


@pytest.mark.parametrize("suffix", [".exr", ".EXR", ".pfm", ".tif"])
@pytest.mark.parametrize("channels", [3, 4])
def test_floats_read_back_exactly(tmp_path, suffix, channels):
    pixels, path = (light(channels=channels) - 1)[::-1, ::2], tmp_path / f"é 日本{suffix}"
    pixels[0, 0, :3] = 1e30, np.inf, np.nan
    write_image(path, pixels)
    expected = pixels[..., :3] if suffix == ".pfm" else pixels
    assert_array_equal(read_image(path).pixels, expected)
    if suffix == ".pfm":
        assert_array_equal(cv2.imread(str(path), cv2.IMREAD_UNCHANGED)[..., ::-1], expected)
    else:
        assert_array_equal(oiio_pixels(path), expected)


@pytest.mark.parametrize("size", [(1, 1), (5, 7), (5, 8), (400, 400), (2, 2**15)])
def test_radiance_reads_back_within_its_precision(tmp_path, size):
    pixels, path = light(*size), tmp_path / "a.hdr"
    write_image(path, pixels)
    step = pixels.max(axis=2, keepdims=True) / 128
    assert (np.abs(read_image(path).pixels - pixels) <= step / 2).all()
    for other in (oiio_pixels(path), cv2.imread(str(path), cv2.IMREAD_UNCHANGED)[..., ::-1]):
        assert (np.abs(other - pixels) <= step).all()


def test_radiance_clamps_what_it_cannot_hold(tmp_path):
    write_image(tmp_path / "a.hdr", np.float32([[[-1, np.nan, 1], [np.inf] * 3, [0] * 3]]))
    pixels = read_image(tmp_path / "a.hdr").pixels[0]
    assert_allclose(pixels[[0, 2]], [[0, 0, 1], [0, 0, 0]], atol=0.004)
    assert np.isfinite(pixels).all() and pixels[1].min() > 1e38


@pytest.mark.parametrize("suffix", [".png", ".tif"])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("channels", [3, 4])
def test_codes_read_back_exactly(tmp_path, suffix, dtype, channels):
    encoded = codes(channels=channels, dtype=dtype)[::-1]
    write_image(tmp_path / f"a{suffix}", encoded, text=TEXT)
    assert_array_equal(np.rint(oiio_pixels(tmp_path / f"a{suffix}") * np.iinfo(dtype).max), encoded)


def test_jpeg_reads_back_closely(tmp_path):
    encoded = cv2.resize(codes(3, 4), (64, 48))
    write_image(tmp_path / "a.jpg", encoded, text=TEXT)
    assert_allclose(cv2.imread(str(tmp_path / "a.jpg"))[..., ::-1], encoded.astype(int), atol=5)


def test_png_text_round_trips(tmp_path):
    path = write_new(tmp_path, "shot", codes(), text=TEXT)
    assert read_png_text(path) == read_image(path).metadata == TEXT
    with PIL.Image.open(path) as picture:
        assert TEXT.items() <= picture.info.items()


def test_png_text_from_other_programs_is_read_without_the_pixels(tmp_path):
    info, path = PIL.PngImagePlugin.PngInfo(), tmp_path / "a.png"
    for key, value in TEXT.items():
        info.add_text(key, value, zip=True)
    PIL.Image.fromarray(codes()).save(path, pnginfo=info)
    data = path.read_bytes()
    assert read_png_text(saved(path, data[:-200] + bytes(100) + data[-100:])) == TEXT
    for damaged in (data[:60], b"not a picture"):
        with pytest.raises(FileError, match="PNG file"):
            read_png_text(saved(path, damaged))


def test_new_names_never_replace_a_file(tmp_path):
    saved(tmp_path / "shot-002.png", b"old")
    names = [write_new(tmp_path, "shot", codes()).name for _ in range(2)]
    assert names == ["shot-001.png", "shot-003.png"]
    with pytest.raises(FileExistsError):
        write_image(tmp_path / "shot-002.png", codes(), overwrite=False)
    assert (tmp_path / "shot-002.png").read_bytes() == b"old"
    assert len(list(tmp_path.iterdir())) == 3


def test_a_write_that_runs_out_of_room_leaves_the_old_file(tmp_path, pytestconfig):
    paths = [saved(tmp_path / f"a{each}", b"old") for each in FLOAT_SUFFIXES + DISPLAY_SUFFIXES]
    command = [sys.executable, "-B", "-c", WRITE_PAST_A_SIZE_LIMIT, *paths]
    result = subprocess.run(command, capture_output=True, text=True, cwd=pytestconfig.rootpath)
    assert result.stderr == ""
    assert result.stdout.splitlines() == [f"{p}: cannot be written: file too large" for p in paths]
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == dict.fromkeys(paths, b"old")


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(OSError(errno.ENOSPC, "No space left"), FileError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failure_at_the_last_moment_leaves_the_old_file(tmp_path, monkeypatch, failure, raised):
    def fail(descriptor):
        raise failure

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        write_atomically(saved(tmp_path / "a.json", b"old"), b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_links_and_permissions_survive(tmp_path):
    target, link = saved(tmp_path / "target", b"old"), tmp_path / "link"
    target.chmod(0o640)
    link.symlink_to(target)
    write_atomically(link, b"new")
    assert link.is_symlink() and target.read_bytes() == b"new"
    assert target.stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize(
    ("name", "pixels", "text", "cause"),
    [
        ("missing/a.png", codes(), {}, "no such folder"),
        ("a.bmp", codes(), {}, "unknown extension"),
        ("a\0.png", codes(), {}, "holds a NUL"),
        ("a.png", light(), {}, "holds uint8 or uint16"),
        ("a.jpg", codes(1, 70_000), {}, "at most 65500"),
        ("a.png", codes(), {"日本": "x"}, "text key"),
    ],
)
def test_refusals_leave_nothing_behind(tmp_path, name, pixels, text, cause):
    with pytest.raises(FileError, match=cause):
        write_image(tmp_path / name, pixels, text=text)
    assert not list(tmp_path.iterdir())


def test_pixels_of_the_wrong_shape_are_refused(tmp_path):
    with pytest.raises(ArrayError):
        write_image(tmp_path / "a.exr", light(channels=2))


@pytest.mark.parametrize("suffix", [*DISPLAY_SUFFIXES, *FLOAT_SUFFIXES])
@pytest.mark.parametrize("shape", [(1, 1), (1, 5), (5, 1)])
def test_a_flipped_view_of_one_row_or_column_is_written(tmp_path, suffix, shape):
    whole = np.ones((*shape, 4), np.float32 if suffix in FLOAT_SUFFIXES else np.uint8)
    write_image(tmp_path / f"thin{suffix}", whole[::-1, ::-1, :3])
    assert read_image(tmp_path / f"thin{suffix}").display_size == shape[::-1]
