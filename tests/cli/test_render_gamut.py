"""Files hold the gamut that was asked for, and say which it is."""

import io
import subprocess

import imagecodecs
import imageio_ffmpeg
import numpy as np
import PyOpenColorIO as OCIO
import pytest
from PIL import Image, ImageCms

import viewer
from tests.references.signals import FROM_REC709, in_rec709, nits_from_pq
from viewer.cli import main
from viewer.formats import write_image

P3_COLOURS = np.array([(1, 0, 0), (0, 0.8, 0), (0.1, 0.5, 0.7), (0.5, 0.5, 0.5)])
PICTURE = in_rec709(np.repeat([P3_COLOURS] * 32, 32, axis=1), "p3")
CENTRES = np.s_[16, 16::32]
PQ_VIEW = "--operator ocio --set ocio.exposure=manual --set ocio.display=Rec.2100-PQ"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_image("wide.exr", PICTURE)


def render(words):
    assert main(["render", *words.split()]) == 0


def in_p3(name):
    return viewer.load(name).pixels[CENTRES][..., :3] @ FROM_REC709["p3"].T


def test_p3_red_is_within_one_percent_in_a_pq_png(tmp_path):
    render("wide.exr -o out.png --hdr --preset neutral")
    codes = imagecodecs.png_decode((tmp_path / "out.png").read_bytes())
    shown = in_rec709(nits_from_pq(codes / 65535) / 203, "rec2020") @ FROM_REC709["p3"].T
    assert shown[CENTRES] == pytest.approx(P3_COLOURS, abs=0.003)


@pytest.mark.parametrize("suffix", ["png", "jpg", "tif", "avif", "jxl"])
@pytest.mark.parametrize("gamut", ["p3", "rec2020"])
def test_a_standard_file_states_its_gamut(suffix, gamut):
    render(f"wide.exr -o out.{suffix} --preset neutral --set display.gamut={gamut}")
    assert in_p3(f"out.{suffix}") == pytest.approx(P3_COLOURS, abs=0.02)


@pytest.mark.parametrize("suffix", ["png", "jpg", "tif"])
def test_little_cms_reads_the_profile_as_we_meant_it(suffix):
    render(f"wide.exr -o out.{suffix} --preset neutral --set display.gamut=p3")
    with Image.open(f"out.{suffix}") as file:
        profile = io.BytesIO(file.info["icc_profile"])
        srgb = ImageCms.profileToProfile(file, profile, ImageCms.createProfile("sRGB"), 1)
    wanted = viewer.tonemap(PICTURE.clip(0, 1), {"tone.operator": "linear"})
    assert np.asarray(srgb)[CENTRES] == pytest.approx(wanted[CENTRES].astype(int), abs=4)


@pytest.mark.parametrize("name", ["out.avif", "out.jxl", "out.mp4"])
def test_every_pq_format_keeps_wide_colours(name):
    render(f"wide.exr -o {name} --hdr --preset neutral")
    assert in_p3(name) == pytest.approx(P3_COLOURS, abs=0.03)


def test_a_p3_photograph_stays_p3_as_a_jpeg_and_is_srgb_otherwise():
    render("wide.exr -o photo.png --preset neutral --set display.gamut=p3")
    for words in ("-o out.jpg", "-o out.jpg --hdr"):
        render(f"photo.png {words}")
        assert in_p3("out.jpg") == pytest.approx(P3_COLOURS, abs=0.02)
    render("photo.png -o out.png")
    render("wide.exr -o other.jpg")
    assert {viewer.load(name).colour_space for name in ("out.png", "other.jpg")} == {"sRGB"}
    viewer.picture("photo.png", {"display.gamut": "p3"}).save("still.png")
    assert in_p3("still.png") == pytest.approx(P3_COLOURS, abs=0.01)


def test_a_video_states_its_gamut():
    render("wide.exr -o out.mp4 --preset neutral --set display.gamut=p3")
    command = [imageio_ffmpeg.get_ffmpeg_exe(), "-i", "out.mp4"]
    assert "smpte432" in subprocess.run(command, capture_output=True, text=True).stderr


def view_light(picture, display, view=None):
    """By OpenColorIO's CPU processor, as linear Rec.709 where 1 is 100 cd/m²."""
    config, values = OCIO.Config.CreateFromFile("ocio://default"), picture.copy()
    view = view or config.getDefaultView(display)
    steps = OCIO.DisplayViewTransform("Linear Rec.709 (sRGB)", display, view)
    config.getProcessor(steps).getDefaultCPUProcessor().applyRGB(values)
    return values


def test_an_hdr_view_gives_the_light_that_opencolorio_means(tmp_path):
    write_image("bright.exr", bright := PICTURE * np.geomspace(0.05, 60, 128, dtype="f4")[:, None])
    wanted = nits_from_pq(view_light(bright, "Rec.2100-PQ - Display"))
    assert wanted.max() > 700
    for words in ("--hdr", "--bits 16"):
        render(f"bright.exr -o out.png {words} {PQ_VIEW}")
        codes = imagecodecs.png_decode((tmp_path / "out.png").read_bytes())
        assert nits_from_pq(codes / 65535) == pytest.approx(wanted, rel=0.01, abs=0.5)
        assert viewer.load("out.png").colour_space == "PQ, Rec.2020"
    render(f"bright.exr -o dim.png --hdr --set display.peak_nits=400 {PQ_VIEW}")
    assert 300 < 203 * (viewer.load("dim.png").pixels @ FROM_REC709["rec2020"].T).max() < 401


def test_a_p3_view_is_stated_as_p3_and_its_screenshot_is_srgb():
    settings = {"tone.operator": "ocio", "ocio.exposure": "manual"}
    settings["ocio.display"] = "Display P3 - Display"
    viewer.picture(PICTURE, settings).save("view.png")
    stated = viewer.load("view.png")
    assert "P3" in stated.colour_space
    with viewer.Pipeline(PICTURE.shape[1::-1], settings) as pipeline:
        pipeline.source = PICTURE
        wanted = viewer.tonemap(stated, {"display.dither": False})[CENTRES][2:].astype(int)
        assert pipeline.read_ordinary()[CENTRES][2:] == pytest.approx(wanted, abs=3)
