"""What every format shares: detection, paths, progress, and the limits on size."""

import io
import os
import struct
import tracemalloc
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal

from tests.formats.makers import codes, exr, light, planes, png_chunk, saved
from tests.formats.specimens import NATIVE_SPECIMENS, SPECIMENS, specimen
from viewer.errors import FileError
from viewer.formats import DEFAULT_MAX_PIXELS, read_image, write_image
from viewer.formats.exr import whole as exr_whole
from viewer.settings import Settings


@pytest.mark.parametrize("name", SPECIMENS)
def test_content_decides_the_format_whatever_the_name(tmp_path, name):
    path = specimen(tmp_path, name)
    expected = read_image(path).pixels
    for other in ("café du 日本 #1.PNG", "no extension", os.fsdecode(b"caf\xe9.EXR")):
        path = path.rename(tmp_path / other)
        image = read_image(str(path))
        assert_array_equal(image.pixels, expected)
        assert image.name == other


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: None, "no such file"),
        (lambda path: path.mkdir(), "is a folder"),
        (os.mkfifo, "is not a regular file"),
        (lambda path: path.touch(), "the file is empty"),
        (lambda path: path.write_text("hello\n"), "not an image"),
        (lambda path: path.write_text("version https://git-lfs\n"), "is a Git LFS pointer"),
    ],
)
def test_what_is_no_image(tmp_path, make, cause):
    make(tmp_path / "a.exr")
    with pytest.raises(FileError) as refusal:
        read_image(tmp_path / "a.exr")
    assert str(refusal.value).startswith(f"{tmp_path / 'a.exr'}: {cause}")


@pytest.mark.parametrize("suffix", [".hdr", ".pfm", ".tif", ".png", ".jpg", ".exr"])
def test_progress_rises_to_one_and_can_abandon(tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    if suffix == ".exr":
        exr(path, planes("RGBUVWZ", light(600, 700, 7)), compression="NO")
    else:
        write_image(path, codes(600, 700) if suffix in (".png", ".jpg") else light(600, 700))
    fractions = []
    read_image(path, progress=fractions.append)
    assert fractions == sorted(fractions)
    assert (fractions[0], fractions[-1]) == (0, 1) and len(set(fractions)) > 3

    def abandon(fraction):
        if fraction > 0:
            raise InterruptedError("not the file's fault")

    with pytest.raises(InterruptedError):
        read_image(path, progress=abandon)


def test_an_exr_read_whole_can_be_abandoned(tmp_path, monkeypatch, capfd):
    monkeypatch.setattr(exr_whole, "_PROGRESS_INTERVAL_S", 0)
    path = exr(tmp_path / "a.exr", planes("RGB", light(600, 700)))

    def abandon(fraction):
        if fraction > 0:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        read_image(path, progress=abandon)
    assert capfd.readouterr() == ("", "")
    assert_array_equal(read_image(path).pixels, light(600, 700))


def test_threads_can_load_at_once_and_leave_stderr_working(tmp_path, capfd):
    paths = [specimen(tmp_path, name) for name in SPECIMENS]
    with ThreadPoolExecutor(4) as pool:
        for path, image in zip(paths, pool.map(read_image, paths), strict=True):
            assert_array_equal(image.pixels, read_image(path).pixels)
    os.write(2, b"still heard")
    assert capfd.readouterr().err == "still heard"


@pytest.mark.parametrize("name", [*SPECIMENS, *NATIVE_SPECIMENS])
def test_the_pixel_limit_is_exact(tmp_path, name):
    path = specimen(tmp_path, name)
    count = np.prod(read_image(path).display_size)
    read_image(path, max_pixels=count)
    with pytest.raises(FileError, match=r"over the limit.*image\.max_megapixels"):
        read_image(path, max_pixels=count - 1)


def test_the_default_limit_admits_real_panoramas():
    assert DEFAULT_MAX_PIXELS == Settings()["image.max_megapixels"] * 1e6 > 3 * 32768 * 16384


def claim_size(path, side):
    """Rewrite the header to promise a square of this side."""
    data = bytearray(path.read_bytes())
    match path.suffix:
        case ".hdr":
            data = data.replace(b"-Y 9 +X 40", b"-Y %d +X %d" % (side, side)) + b"\x80" * 2**20
        case ".pfm":
            data = data.replace(b"5 4", b"%d %d" % (side, side), 1)
        case ".npy" | ".npz":
            header = io.BytesIO()
            fields = {"descr": "<f4", "fortran_order": False, "shape": (side, side, 3)}
            np.lib.format.write_array_header_1_0(header, fields)
            data = header.getvalue() + bytes(999)
            if path.suffix == ".npz":
                with zipfile.ZipFile(path, "w") as archive:
                    archive.writestr("image.npy", data)
                return
        case ".exr":
            at = data.index(b"dataWindow\0box2i\0") + 21
            data[at : at + 16] = struct.pack("<4i", 0, 0, side - 1, side - 1)
            data += bytes(2**19)
        case ".png":
            data[8:33] = png_chunk(b"IHDR", struct.pack(">II", side, side) + data[24:29])
        case ".jpg":
            at = data.index(b"\xff\xc0") + 5
            data[at : at + 4] = struct.pack(">HH", side, side)
        case ".webp":
            data[24:30] = (side - 1).to_bytes(3, "little") * 2
        case ".tif":
            with tifffile.TiffFile(path, mode="r+") as tiff:
                for tag in ("ImageWidth", "ImageLength"):
                    tiff.pages.first.tags[tag].overwrite(side, dtype=4)
            return
    saved(path, data)


@pytest.mark.parametrize("side", [20_000, 60_000], ids=["under the limit", "over the limit"])
@pytest.mark.parametrize("name", SPECIMENS)
def test_a_lying_header_is_refused_before_any_large_allocation(tmp_path, name, side):
    path = specimen(tmp_path, name)
    read_image(path)  # Imports would count as allocations.
    claim_size(path, side)
    tracemalloc.start()
    try:
        with pytest.raises(FileError, match="limit of" if side > 50_000 else "truncated|damaged"):
            read_image(path)
        assert tracemalloc.get_traced_memory()[1] < 2**26
    finally:
        tracemalloc.stop()
