"""The first picture comes before ImGui and the controls, and they change nothing of it."""

import numpy as np
import pytest

import viewer
from tests.ui.desktop import eventually, is_like
from viewer.formats import write_image
from viewer.ui.theme import MENU_HEIGHT, PANEL_WIDTH

HELD_BEFORE_THE_CONTROLS = """
import os, sys, time, viewer.ui.loop as loop
loop._FIRST_PICTURE_S, show = 60, loop.Loop._show_first_picture

def held(self):
    show(self)
    print("imported", *sys.modules, flush=True)
    while not os.path.exists("released"):
        time.sleep(0.01)

loop.Loop._show_first_picture = held
from viewer.cli import main
sys.exit(main())
"""
NOT_FOR_A_FIRST_PICTURE = (
    *("imgui_bundle", "PIL", "tifffile", "trimesh", "reportlab", "asyncio"),
    *("viewer.ui.panels", "viewer.ui.menus", "viewer.ui.dialogs", "viewer.live.server"),
    *("viewer.api", "viewer.handouts", "viewer.merge", "viewer.sources.model"),
)


@pytest.mark.parametrize("name", ["a.exr", "scene:room"])
def test_the_picture_comes_first_and_stays_where_it_is(python, tmp_path, name):
    ramp = np.geomspace(0.01, 900, 200 * 500 * 3, dtype=np.float32).reshape(200, 500, 3)
    write_image(tmp_path / "a.exr", ramp)
    window = python("-c", HELD_BEFORE_THE_CONTROLS, name, "--size", "500x200", "--samples", "1")
    imported = next(line for line in window.process.stdout if line.startswith("imported")).split()
    assert not set(imported) & set(NOT_FOR_A_FIRST_PICTURE)
    whole = 0, 0, 500 + PANEL_WIDTH, MENU_HEIGHT + 200
    first = window.await_window().screen(whole).astype(int)
    assert first[MENU_HEIGHT:, :500].std() > 20

    window.press("F12")  # A key is kept until there are controls.
    (tmp_path / "released").touch()
    eventually(lambda: list(tmp_path.glob("scanout*.png")), "the screenshot")
    eventually(lambda: not is_like(window.screen(whole)[:, 500:], first[:, 500:]), "the panel")
    is_same = np.abs(window.screen(whole) - first).max(axis=2) <= 2
    menu, (canvas, panel) = is_same[:MENU_HEIGHT], np.hsplit(is_same[MENU_HEIGHT:], [500])
    # The rest is words and controls.
    assert canvas.mean() > 0.7 and menu.mean() > 0.8 and panel.mean() > 0.25
    window.quit()


def test_keys_that_come_before_the_controls_are_obeyed_in_order(python, tmp_path):
    write_image(tmp_path / "a.exr", np.ones((200, 500, 3), np.float32))
    window = python("-c", HELD_BEFORE_THE_CONTROLS, "a.exr", "--size", "500x200").await_window()
    window.press("e", "e", "e", "shift+e")
    (tmp_path / "released").touch()
    settings = viewer.load_preset(window.screenshot()[1])
    assert settings["tone.exposure"] == 1
