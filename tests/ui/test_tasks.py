"""Whole tasks in the real window, by its menus and buttons."""

import json
from pathlib import Path

import numpy as np
import pytest

import viewer
from tests.session.renders import write_shot
from tests.ui.desktop import eventually, is_like
from viewer.cli import main
from viewer.formats import write_image
from viewer.session import kept
from viewer.ui import theme


def test_a_crash_loses_nothing_and_the_start_window_offers_the_session(scanout, pictures, tmp_path):
    at_once = "--set=adaptation.to_dark=0", "--set=adaptation.to_bright=0"
    window = scanout("a.exr", "b.exr", "--size", "480x360", *at_once)
    window.click("picture 1", button=3)
    window.click("picture 2")
    window.click("Look", "Brighter")
    window.says("^b.exr · Automatic · exposure [+]0.5", "PSNR")
    window.click(100, 100, button=4)
    window.says("178%")

    def is_kept():
        return any(s.look["view.position"][:1] > (1.6,) for _, s in kept.kept_sessions())

    eventually(is_kept)
    shown, canvas = window.screenshot()[0], window.place("canvas")
    window.kill()

    for start in (["--resume"], ["--size=400x300", "--set=sampling.rest_count=1"]):
        (tmp_path / "places.json").unlink()
        window = scanout(*start)
        if "--resume" not in start:
            window.says("^b.exr, a.exr$", "^a.exr$", "^Automatic$")
            # In its first frame the box is measured unseen, somewhere else than in the middle.
            eventually(lambda window=window: window.at("Resume the last session")[0] == 200)
            window.click("Resume the last session")
        eventually(lambda window=window: window.title == "b.exr - scanout")
        window.await_picture(shown)
        assert window.place("canvas") == canvas
        assert window.quit() == ""


def test_a_review_is_marked_on_the_timeline_saved_and_rendered(
    scanout, pictures, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    write_shot("shot", pictures[0], {n: 1 + (n == 1006) for n in range(1001, 1011) if n != 1003})
    window = scanout("shot.#.exr", "--size", "900x240")
    window.says("^Missing: 1003")
    assert window.screenshot()[0].shape == (240, 900, 3)
    assert window.place("timeline")[::2] == [0, 900 + theme.PANEL_WIDTH]
    window.click("track", across=0.45)
    window.click("In", ">")
    window.says("^shot.1006.exr", "curve held from frame 1005", "^In 1005")
    window.press("j")
    window.type("just 1 stop, 100%s")
    window.press("Return", "ctrl+b")
    window.says("^Note: just 1 stop, 100%s$")
    eventually(lambda: window.place("canvas")[1:3] == [0, 900 + theme.PANEL_WIDTH])
    window.place("track")  # with the panels hidden

    shown = window.screenshot()[0]
    for _ in range(2):  # the second time, its own file is replaced with no question
        Path("screen.txt").unlink()
        window.press("ctrl+shift+s", "Return")
        window.says("^Saved .*shot.scanout")
    plain = json.loads(Path("shot.scanout").read_text())
    assert (plain["frame"], plain["frame_in"]) == (1006, 1005)
    assert plain["markers"] == {"1006": "just 1 stop, 100%s"}
    Path("shot.scanout").write_text(json.dumps(plain))  # as another window would
    window.press("ctrl+shift+s", "Return")
    window.says("exists. Save again")
    window.press("Escape")
    assert window.quit() == ""
    assert main(["render", "shot.scanout", "-o", "again.png"]) == 0
    assert is_like(viewer.tonemap("again.png", {"display.dither": False}), shown)


def test_the_search_runs_commands_and_sets_values_and_undo_takes_them_back(scanout, pictures):
    window = scanout("a.exr", "--size", "640x480")
    for words, caption in (
        (["agx"], "^Operator agx$"),
        (["exposure", "-2"], "^Operator agx · exposure -2.0$"),
        (["image flip"], "upside down$"),
    ):
        window.press("ctrl+p")
        for each in words:
            window.type(each)
            window.press("Return")
        window.says(caption)
    window.press("ctrl+p")
    window.type("exposure=bright")
    window.press("Return")
    window.says("tone.exposure cannot be 'bright'")
    window.press("Escape")

    left, top, right, _ = window.place("tone.exposure")
    window.xdotool("mousemove", left + 20, top + 5, "mousedown", 1)
    window.says("exposure -[78]")
    window.xdotool("mousemove", right - 20, top + 5)
    window.says("exposure [+][78]")
    window.xdotool("mouseup", 1)
    window.click("Edit", "Undo")  # the whole drag
    window.says("^Operator agx · exposure -2.0 · upside down$")
    window.press("ctrl+z", "ctrl+z", "ctrl+z")
    window.says("^Automatic$")
    assert window.quit() == ""


def test_the_browser_pages_marks_sorts_and_moves_and_the_panels_resize(scanout, tmp_path):
    (tmp_path / "many").mkdir()
    for index in range(200):
        write_image(
            tmp_path / f"many/{index:03}.png", np.full((6, 8, 3), (200, index, 0), np.uint8)
        )
    window = scanout("many", "--size", "560x400")
    window.says("^1–6 of 200$")
    left, top = window.place("canvas")[:2]
    x, y = window.at("picture 2")
    middle = x - left, y - top, x - left + 1, y - top + 1
    eventually(lambda: is_like(window.screen(middle), np.array([[[200, 1, 0]]]), 3))
    window.click("page 1")
    window.says("^7–12 of 200$")
    window.press("Next")
    window.says("^13–18 of 200$")
    eventually(lambda: window.title == "012.png - scanout")  # once it has been read
    window.press("End")
    window.says("–200 of 200$")
    window.click("sort", "Reverse")
    window.says("^1   199.png")
    window.click("picture 2", "picture 3", holding="ctrl")
    window.says("^2 marked")
    window.xdotool("mousemove", *window.at("picture 2"), "mousedown", 1)
    x, y = window.at("picture 1")
    for place in ((x + 20, y), (x, y)):
        window.xdotool("mousemove", *place)
        window.says("^198.png$")
    window.screenshot()
    window.xdotool("mouseup", 1)
    window.says("^1   198.png", "^2   197.png", "^3   199.png")

    right = window.place("canvas")[2]
    window.xdotool(
        "mousemove", *window.at("panel edge"), "mousedown", 1, "mousemove", right - 80, 99
    )
    eventually(lambda: window.place("canvas")[2] == right - 80)
    window.xdotool("mouseup", 1)
    assert window.quit() == ""


@pytest.mark.parametrize("first", ["Scene", "Studio"])
def test_the_panel_puts_first_what_the_picture_calls_for(scanout, pictures, tmp_path, first):
    (tmp_path / "wedge.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    name, variables = (
        ("wedge.obj", {}) if first == "Scene" else ("a.exr", {"OCIO": "ocio://default"})
    )
    window = scanout(name, "--size", "96x720", **variables)
    window.place("scene.rotation" if first == "Scene" else "Show the studio's view")
    assert window.place(first)[:2] < window.place("Tone")[:2]
    window.place("Filter"), window.place("Negativity")


def test_a_picture_has_an_outline_on_black(scanout, tmp_path):
    write_image(tmp_path / "black.png", np.zeros((100, 100, 3), np.uint8))
    window = scanout("black.png", "--size", "300x100")
    eventually(
        lambda: np.flatnonzero(window.screen((0, 60, 300, 61))[0, :, 0]).tolist() == [99, 200]
    )
