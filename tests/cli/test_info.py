import json

import numpy as np
import pytest

from tests.formats.makers import exr, light, planes
from viewer.cli import main
from viewer.formats import write_image


@pytest.fixture
def info(capfd):
    def info(*words, status=0):
        assert main(["info", *map(str, words)]) == status
        out, err = capfd.readouterr()
        assert not (out if status else err)
        return err if status else json.loads(out) if "--json" in words else out

    return info


@pytest.fixture
def picture(tmp_path):
    pixels = np.ones((4, 6, 4), np.float32)
    pixels[0, :5, :3] = [[np.nan] * 3, [np.inf, -np.inf, 1], [-1, 2, 2], [0.25] * 3, [256] * 3]
    windows = {"dataWindow": ((2, 3), (7, 6)), "displayWindow": ((-1, 0), (8, 7))}
    return exr(tmp_path / "a b.exr", planes("RGBZ", pixels), whiteLuminance=100.0, **windows)


def test_json(info, picture):
    facts = info(picture, "--json")
    assert (facts["width"], facts["height"]) == (10, 8)
    assert facts["display_window"] == {"x": -1, "y": 0, "width": 10, "height": 8}
    assert facts["data_window"] == {"x": 2, "y": 3, "width": 6, "height": 4}
    assert (facts["layers"], facts["colour_space"]) == (["RGB", "Z"], "linear Rec.709")
    assert facts["range_stops"] == pytest.approx(10)
    assert [facts[key] for key in ("nan", "inf", "negative")] == [3, 2, 1]
    assert [facts[f"{key}_pixels"] for key in ("nan", "inf", "negative")] == [1, 1, 1]
    assert (facts["minimum"], facts["maximum"]) == ([-1, 0.25, 0.25], [256] * 3)


def test_text(info, picture):
    lines = {" ".join(line.split()) for line in info(picture).splitlines()}
    assert lines >= {
        "size 10x8",
        "data window 6x4 at (2, 3)",
        "layers RGB, Z",
        "colour space linear Rec.709",
        "range 10.0 stops, from 0.25 to 256",
        "luminance 25 to 2.56e+04 cd/m2",
        "NaN 3 samples in 1 pixel",
    }


def test_a_layer(info, picture):
    facts = info(picture, "--layer", "Z", "--json")
    assert (facts["layer"], facts["content"], facts["nan"]) == ("Z", "data", 0)


@pytest.mark.parametrize("value", [0, np.nan, -np.inf])
def test_a_picture_with_no_light_has_no_range(info, tmp_path, value):
    np.save(tmp_path / "a.npy", np.full((2, 2), value))
    assert info(tmp_path / "a.npy", "--json")["range_stops"] is None
    assert "no pixel is finite and positive" in info(tmp_path / "a.npy")


def test_names_in_the_file_cannot_steer_the_terminal(info, tmp_path):
    assert "?[2J" in info(exr(tmp_path / "a.exr", planes(["\x1b[2J"], light())))


def test_failures_take_one_line(info, tmp_path):
    path = exr(tmp_path / "a.exr", planes("RGB", light(50, 50)))
    for words, status, cause in [
        ([tmp_path / "b.exr"], 1, "b.exr: no such file"),
        ([path, "--layer", "Z"], 1, "a.exr: no layer 'Z'"),
        ([path, "--max-megapixels", "0.002"], 1, "a.exr: 50x50 pixels is over the limit"),
        ([path, "--max-megapixels", "many"], 2, "image.max_megapixels"),
        ([], 2, "FILE"),
    ]:
        (line,) = info(*words, status=status).splitlines()
        assert cause in line


def test_all_half_values_are_counted(info, corpus):
    facts = info(corpus / "openexr-images/TestImages/AllHalfValues.exr", "--json")
    counts = [facts[f"{key}_pixels"] for key in ("nan", "inf", "negative")]
    assert counts == [2 * 1023, 2, 31 * 1024 - 1]


def test_the_brightest_pixel_is_that_of_pextrem(info, corpus):
    facts = info(corpus / "Radiance/test.hdr", "--json")
    assert np.rint(facts["brightest_stored"]).tolist() == [583, 564, 508]


def test_a_sequence_and_the_settings_of_reading(tmp_path, capsys):
    for number in (7, 9):
        write_image(tmp_path / f"s.{number}.png", np.full((2, 2, 3), 4095, np.uint16))
    name = str(tmp_path / "s.#.png")
    assert main(["info", name, "--json", "--set", "image.bits=12"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert facts["frames"] == {"count": 2, "first": 7, "last": 9, "fps": None, "missing": []}
    assert (facts["maximum"], facts["notices"]) == ([1, 1, 1], [])
    assert main(["info", name, "--set", "tone.exposure=1"]) == 2


def test_a_model_is_not_called_an_unknown_format(tmp_path, capsys):
    (tmp_path / "triangle.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    assert main(["info", str(tmp_path / "triangle.obj")]) == 0
    assert "triangles       1" in capsys.readouterr().out
