"""Large pictures are drawn a strip at a time, and look as they do when they are drawn whole."""

import json

import numpy as np
import OpenEXR
import PIL.Image
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.tone.pictures import interior
from viewer import load
from viewer.cli import main
from viewer.formats import write_image
from viewer.formats.encoding.description import PRIMARIES
from viewer.formats.pixels import coded
from viewer.pipeline import mosaic
from viewer.sources import streamed

LIGHT = np.float32(interior(200, 150)) * np.random.default_rng(0).uniform(0.5, 1, (150, 200, 3))
CODES = np.uint8(255 * LIGHT / (1 + LIGHT))


def write(path):
    if path.name == "turned.jpg":
        (exif := PIL.Image.Exif())[0x0112] = 6
        PIL.Image.fromarray(CODES).save(path, exif=exif)
    elif path.name == "grey.jpg":
        PIL.Image.fromarray(CODES[..., 1]).save(path)
    elif path.name == "gain.jpg":
        write_image(light := path.with_suffix(".pfm"), np.float32(LIGHT))
        assert main(["render", str(light), "--hdr", f"-o{path}"]) == 0
    elif path.name == "aces.exr":
        header = {"type": OpenEXR.scanlineimage, "chromaticities": tuple(PRIMARIES["ap0"])}
        OpenEXR.File(header, {"RGB": LIGHT.astype("f2", "C")}).write(str(path))
    else:
        write_image(path, np.dstack([CODES, CODES[::-1, :, 0]]))


def count_all_as_large(monkeypatch):
    monkeypatch.setattr(coded, "LEAST_PIXELS", 1)
    monkeypatch.setattr(streamed, "LEAST_PIXELS", 1)
    monkeypatch.setattr(streamed, "_STRIP_PIXELS", 1)


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("turned.jpg", ""),
        ("turned.jpg", "--long-side 70"),
        ("turned.jpg", "--set image.crop=0.1,0.2,0.7,0.9 --exposure -1"),
        ("turned.jpg", "--set image.turn=90 --set colour.temperature=4000"),
        ("turned.jpg", "--set tone.operator=equalise --set image.flip=true"),
        ("turned.jpg", "--set image.layer=G"),
        ("turned.jpg", "--set view.show=false_colour --size 300x100"),
        ("grey.jpg", "--set image.primaries=rec2020"),
        ("gain.jpg", "--exposure -1"),
        ("gain.jpg", "--size 90x90"),
        ("alpha.png", "--set display.checkerboard=true"),
        ("alpha.png", "--size 90x90 --set image.primaries=rec2020"),
        ("aces.exr", "--size 90x90"),
    ],
)
def test_strips_give_the_picture_and_report_of_a_whole_frame(tmp_path, monkeypatch, name, flags):
    def rendered():
        output, report = tmp_path / "out.tif", tmp_path / "report.json"
        arguments = [f"{tmp_path}/{name}", f"-o{output}", f"--report={report}", *flags.split()]
        assert main(["render", *arguments]) == 0
        (frame,) = json.loads(report.read_text())["frames"]
        return np.asarray(PIL.Image.open(output)).astype(int), frame

    write(tmp_path / name)
    whole, whole_report = rendered()
    count_all_as_large(monkeypatch)
    fills, fill = [], streamed.StreamedSource._fill
    monkeypatch.setattr(streamed.StreamedSource, "_fill", lambda *a: fills.append(a) or fill(*a))
    strips, report = rendered()
    assert len(fills) > 3
    assert_allclose(strips, whole, atol=1)
    assert sum(report["histogram"]["counts"]) == sum(whole_report["histogram"]["counts"])
    assert report["exposure_stops"] == pytest.approx(whole_report["exposure_stops"], abs=0.01)


@pytest.mark.every_driver
def test_a_huge_picture_is_tiled_though_a_frame_could_hold_it(tmp_path, monkeypatch):
    write(path := tmp_path / "aces.exr")
    count_all_as_large(monkeypatch)
    monkeypatch.setattr(mosaic, "_MOST_FRAME_PIXELS", 1)
    monkeypatch.setattr(mosaic, "_TILE_PX", 64)
    assert main(["render", str(path), f"-o{tmp_path}/out.pfm"]) == 0
    assert_allclose(load(tmp_path / "out.pfm").pixels, load(path).pixels, atol=1e-6 * LIGHT.max())


def test_a_jpeg_is_decoded_in_place_to_what_pillow_gives(tmp_path):
    PIL.Image.fromarray(np.tile(CODES, (5, 3, 1))).save(path := tmp_path / "a.jpg")
    assert main(["render", str(path), f"-o{tmp_path}/out.png"]) == 0
    assert_array_equal(PIL.Image.open(tmp_path / "out.png"), PIL.Image.open(path))
