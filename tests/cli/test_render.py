"""The contract of `scanout render` for one picture."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image as Pillow

import viewer
from viewer.cli import main
from viewer.formats import read_image, write_image

ENVIRONMENT = {**os.environ, "PYTHONPATH": str(Path(viewer.__file__).parents[1])}


@pytest.fixture(autouse=True)
def light(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pixels = np.random.default_rng(0).lognormal(3, 2, (24, 32, 3)).astype(np.float32)
    pixels[3, 4], pixels[5, 6] = (-1, 200, 3), 1e6
    write_image("in.exr", pixels)
    return pixels


def render(*words):
    return main(["render", *words])


def codes(name):
    with Pillow.open(name) as file:
        return np.array(file)


@pytest.mark.parametrize("name", ["out.png", "out.tif", "OUT.PNG"])
def test_the_display_image_is_that_of_the_api(capfd, light, name):
    assert render("in.exr", "-o", name) == 0
    np.testing.assert_array_equal(codes(name), viewer.tonemap(light))
    assert capfd.readouterr() == ("", "")


def test_a_png_brings_its_settings_back():
    assert render("in.exr", "-o", "first.png", "--operator", "linear", "--exposure", "-5") == 0
    assert render("in.exr", "-o", "again.png", "--preset", "first.png") == 0
    np.testing.assert_array_equal(codes("again.png"), codes("first.png"))
    assert codes("first.png").mean() != viewer.tonemap("in.exr").mean()


def test_jpeg_and_sixteen_bits(light):
    assert render("in.exr", "-o", "out.jpg") == render("in.exr", "-o", "o.png", "--bits", "16") == 0
    assert codes("out.jpg").mean() == pytest.approx(viewer.tonemap(light).mean(), abs=2)
    assert read_image("o.png").sample_type == "uint16"


@pytest.mark.parametrize("words", [["out.exr"], ["out.pfm"], ["out.tif", "--bits", "32"]])
def test_the_float_framebuffer_is_the_input_whatever_the_exposure(light, words):
    assert render("in.exr", "--exposure", "3", "-o", *words) == 0
    np.testing.assert_array_equal(read_image(words[0]).pixels, light)


def test_radiance_output_is_within_its_precision(light):
    assert render("in.exr", "-o", "out.hdr") == 0
    error = abs(read_image("out.hdr").pixels - light.clip(0))
    assert (error <= light.max(axis=2, keepdims=True) / 100).all()


def test_size_fits_and_centres_and_the_border_is_not_metered():
    assert render("in.exr", "-o", "wide.png", "--size", "64x24", "--report", "r.json") == 0
    wide = codes("wide.png")
    assert wide.shape == (24, 64, 3)
    assert wide.any(axis=(0, 2)).tolist() == [False] * 16 + [True] * 32 + [False] * 16
    (frame,) = json.loads(Path("r.json").read_text())["frames"]
    assert sum(frame["histogram"]["counts"]) == 32 * 24


def test_the_report_counts_every_finite_positive_pixel():
    pixels = np.full((4, 4, 3), 5, np.float32)
    pixels[0] = np.array([np.nan, np.inf, 0, -1])[:, None]
    write_image("odd.exr", pixels)
    assert render("odd.exr", "-o", "out.png", "--report", "r.json") == 0
    (frame,) = json.loads(Path("r.json").read_text())["frames"]
    edges, counts = frame["histogram"]["edges"], frame["histogram"]["counts"]
    assert (len(edges) - len(counts), sum(counts)) == (1, 12)
    assert edges[np.argmax(counts)] <= 5.001 and edges[np.argmax(counts) + 1] >= 4.999
    assert (frame["nonfinite"], frame["negativity"]) == (2, 0)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "no such file"), (b"", "empty"), (b"some words\n", "not an image"), (100, "")],
)
def test_a_bad_file_gets_one_line_and_leaves_the_output_alone(capfd, content, cause):
    if content is not None:
        data = Path("in.exr").read_bytes()[:content] if isinstance(content, int) else content
        Path("bad.exr").write_bytes(data)
    Path("out.png").write_bytes(b"earlier")
    assert render("bad.exr", "-o", "out.png", "--report", "r.json") == 1
    out, err = capfd.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert err.startswith("scanout: bad.exr: ") and cause in err
    assert Path("out.png").read_bytes() == b"earlier"
    assert not Path("r.json").exists()


def test_a_file_still_being_written_is_rendered_with_a_notice(capfd):
    write_image("long.exr", np.random.default_rng(0).random((128, 16, 3), np.float32))
    data = Path("long.exr").read_bytes()
    Path("long.exr").write_bytes(data[: len(data) // 2])
    assert render("long.exr", "-o", "out.png") == 0
    assert "long.exr: The file is incomplete" in capfd.readouterr().err
    assert codes("out.png").shape == (128, 16, 3)


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("in.exr", 2, "--output"),
        ("in.exr -o out.png --size 0x4", 2, "WIDTHxHEIGHT"),
        ("in.exr -o out.png --frames 5-2", 2, "FIRST-LAST"),
        ("in.exr -o out.png --fps 0", 2, "positive"),
        ("in.exr -o out.png --set tone.exposur=1", 2, "tone.exposure"),
        ("in.exr -o out.jpg --bits 16", 2, "--bits 16"),
        ("in.exr link.exr -o out.png", 2, "#### or {name}"),
        ("in.exr in.exr -o out/", 2, "each input alone"),
        ("in.exr -o out.png --report ./out.png", 2, "same name"),
        ("in.exr -o out.####.mp4", 2, "one file"),
        ("in.exr -o out.doc", 1, "unknown extension"),
        ("in.exr -o no/out.png", 1, "no such folder"),
        ("in.exr -o in.exr/", 1, "cannot be made"),
        ("in.exr -o out.png --report no/r.json", 1, "no such folder"),
        ("in.exr -o out.png --frames 7-9", 1, "no frames"),
        ("in.exr -o out.png --size 9999999x1", 1, "limit"),
        ("shot.##.exr -o out/", 1, "no files match"),
        ("scene:none -o out.#.png --frames 1-3", 1, "no such built-in"),
        ("in.exr -o ./in.exr", 1, "over an input"),
        ("in.exr -o link.exr", 1, "over an input"),
        ("in.exr -o {name}.exr", 1, "over an input"),
        ("in.exr -o out.png --report in.exr", 1, "over an input"),
        ("scene:room --set scene.environment=in.exr -o in.exr", 1, "over an input"),
    ],
)
def test_a_bad_command_gets_one_line_and_touches_nothing(capfd, words, status, cause):
    os.link("in.exr", "link.exr")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert render(*words.split()) == status
    out, err = capfd.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert cause in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_still_needs_no_display_and_imports_nothing_it_does_without():
    script = (
        "import sys; from viewer.cli import main; status = main(sys.argv[1:]); "
        "print(status, {'tqdm', 'imageio_ffmpeg', 'imgui_bundle', 'glfw'} & set(sys.modules))"
    )
    environment = {key: value for key, value in ENVIRONMENT.items() if "DISPLAY" not in key}
    command = [sys.executable, "-c", script, "render", "in.exr", "-o", "out.png"]
    result = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (result.stdout, result.stderr) == ("0 set()\n", "")
