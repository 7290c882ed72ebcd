import json
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image as Pillow

import viewer
from viewer.calibration.loop import Calibration
from viewer.calibration.pattern import pattern
from viewer.calibration.profiles import load_profile, profile_folder, profile_names
from viewer.calibration.simulation import DISPLAYS, SimulatedCamera
from viewer.cli import main
from viewer.pipeline.video import video_file

SCREEN = pattern((400, 300))


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("viewer.cli.calibrate.monitor_names", list)


def calibrate(*words):
    return main(["calibrate", *words])


def displays(capsys):
    return json.loads(capsys.readouterr().out)["displays"]


def complaint(capsys):
    (line,) = capsys.readouterr().err.splitlines()
    return line


def photograph(name, display, screen=SCREEN):
    codes = SimulatedCamera.at_random(4).capture(screen, DISPLAYS[display])
    Pillow.fromarray(codes).save(name, quality=95)


def sharpness_on(display, profile):
    """What the display really does with the profile, whatever was estimated."""
    return Calibration(display).observe(viewer.tonemap(SCREEN, load_profile(profile))).sharpness


def test_alone_it_demonstrates_and_says_what_to_give(capsys):
    assert calibrate() == 0
    out = capsys.readouterr().out
    for words in ("round 2", "CRT: reached", "LCD: reached", "calibrate camera", "--write-pattern"):
        assert words in out
    assert profile_names() == []


def test_json_holds_every_round_and_the_saved_profile(capsys):
    assert calibrate("CRT", "--target", "0.9", "--monitor", "Tube 1", "--json") == 0
    (result,) = displays(capsys)
    assert result["reached"] and not result["estimated"]
    assert result["rounds"][0]["sharpness"] < 0.65
    assert result["sharpness"] == pytest.approx(0.9, rel=0.05)
    assert load_profile("tube 1") == load_profile(result["profile"]) == result["settings"]


def test_a_photograph_of_the_written_pattern(capsys):
    assert calibrate("--write-pattern", "pattern.png", "--size", "800x600") == 0
    screen = np.asarray(Pillow.open("pattern.png"))
    assert screen.shape == (600, 800, 3)
    photograph("tube.jpg", "crt", screen)
    assert calibrate("tube.jpg") == 0
    assert "(estimated)" in capsys.readouterr().out
    assert sharpness_on("crt", "tube") == pytest.approx(0.75, rel=0.05)


def test_one_photograph_emulates_another():
    photograph("flat.png", "lcd")
    photograph("tube.png", "crt")
    assert calibrate("flat.png", "--emulate", "tube.png") == 0
    tube = Calibration("crt").observe(SCREEN).sharpness
    assert sharpness_on("lcd", "flat") == pytest.approx(tube, rel=0.05)


def film(name, screens):
    with video_file(name, SimulatedCamera().size, 4, viewer.Settings(), is_hdr=False) as add:
        for frame, screen in enumerate(screens):
            add(SimulatedCamera(roll_deg=frame).capture(screen, DISPLAYS["crt"], frame))


def test_a_shaky_video_that_starts_without_the_pattern():
    film("tube.mp4", [SCREEN * 0, SCREEN, SCREEN, SCREEN])
    assert calibrate("tube.mp4") == 0
    assert sharpness_on("crt", "tube") == pytest.approx(0.75, rel=0.05)


def test_recordings_with_no_pattern(capsys):
    film("off.mkv", [SCREEN * 0])
    photograph("off.png", "lcd", SCREEN * 0)
    for name in ("off.mkv", "off.png"):
        assert calibrate(name) == 1
        assert f"{name}: no test pattern found" in complaint(capsys)
    assert profile_names() == []


def test_an_unreachable_target(capsys):
    assert calibrate("crt", "--target", "2", "--json") == 1
    out, err = capsys.readouterr()
    (result,), (line,) = json.loads(out)["displays"], err.splitlines()
    assert f"2 cannot be reached; the nearest is sharpness {result['sharpness']:.3f}" in line
    assert (result["reached"], result["profile"], profile_names()) == (False, None, [])


def test_the_profile_is_named_for_the_only_monitor(monkeypatch, capsys):
    photograph("photo.png", "lcd")
    monkeypatch.setattr("viewer.cli.calibrate.monitor_names", lambda: ["DP-1", "HDMI-1"])
    assert calibrate("photo.png") == 2
    assert "--monitor: 'DP-1', 'HDMI-1'" in complaint(capsys)
    assert calibrate("photo.png", "--no-save") == 0
    monkeypatch.setattr("viewer.cli.calibrate.monitor_names", lambda: ["DP-1"])
    assert calibrate("lcd") == calibrate("photo.png") == 0
    assert profile_names() == ["DP-1", "simulated-LCD"]


def test_a_damaged_profile_stops_it_before_any_round(capsys):
    profile_folder().mkdir(parents=True)
    (path := profile_folder() / "Tube.toml").write_text("filter.b =")
    assert calibrate("crt", "--monitor", "tube") == 1
    out, err = capsys.readouterr()
    assert (out, path.read_text()) == ("", "filter.b =")
    assert "left as it is" in err


@pytest.mark.parametrize("capture", ["camera", "clip.mp4"])
def test_without_the_video_extra(capture, monkeypatch, capsys):
    Path("clip.mp4").touch()
    monkeypatch.setitem(sys.modules, "imageio.v2", None)
    assert calibrate(capture) == 1
    assert "pip install 'scanout[video]'" in complaint(capsys)


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("absent.jpg", 1, "absent.jpg: no such file"),
        ("junk.jpg", 1, "junk.jpg"),
        ("junk.mp4", 1, "junk.mp4: cannot be read as a video"),
        ("crt --emulate tube", 1, "tube: no such display profile"),
        ("crt --size 200x200", 1, "at least 384x288"),
        ("--write-pattern p.jpg", 1, "p.jpg: the pattern must be exact"),
        ("crt --emulate camera", 2, "cannot be emulated"),
        ("crt --target -1", 2, "above 0"),
        ("crt --similarity 2", 2, "at most 1"),
        ("crt --target 1 --emulate lcd", 2, "not allowed with"),
        ("crt --write-pattern p.png", 2, "takes no capture"),
        ("--live", 2, "name a capture"),
    ],
)
def test_bad_input_gets_one_line(words, status, cause, capsys):
    for name in ("junk.jpg", "junk.mp4"):
        Path(name).write_text("not a picture")
    assert calibrate(*words.split()) == status
    assert cause in complaint(capsys)
