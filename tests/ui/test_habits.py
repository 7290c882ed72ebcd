"""What a user of tev does without thinking, in the real window."""

import socket
import stat

import numpy as np
import pytest
import tevclient
from PIL import Image

import viewer
from tests.session.renders import write_render
from tests.ui.desktop import eventually, is_like
from viewer.cli import main
from viewer.settings.presets import save_preset
from viewer.ui.theme import CELL_CAPTION_HEIGHT

SIZE = ("--size", "320x240")


def test_tevs_flags_and_a_folder_that_plays_and_grows(scanout, pictures, tmp_path):
    albedo = pictures[1] / pictures[1].max()
    for name in ("one/keep1", "one/drop", "one/deep/keep2"):
        write_render(tmp_path / f"{name}.exr", pictures[0], diffuse_albedo=albedo / len(name))
    flags = "-e", "-1", "-o", "0.1", "-t", "Gamma", "-g", "2", "-f", "keep", "-r", "-w", "--hide-ui"
    window = scanout(*flags, *SIZE, ":albedo", "one")
    window.says("^layer diffuse_albedo · Neutral · exposure -1.0 · offset \\+0.1 · gamma 2$")
    assert window.title == "keep1.exr - scanout"
    shot, path = window.screenshot()
    assert is_like(shot, 255 * np.sqrt(albedo / 9 / 2 + 0.1))
    assert viewer.load_preset(path)["image.layer"] == "diffuse_albedo"

    window.press("space")
    for name in ("keep2", "keep1"):
        eventually(lambda name=name: window.title == f"{name}.exr - scanout")
    window.press("space")
    write_render(tmp_path / "one/new/keep3.exr", pictures[0], diffuse_albedo=albedo)
    window.await_picture(255 * np.sqrt(albedo / 2 + 0.1))
    assert window.title == "keep3.exr - scanout"
    assert window.quit() == ""


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        (["a.exr", "-o", "a.png"], "scanout render INPUT -o a.png"),
        (["a.exr", "-t", "agx"], "--operator"),
        (["a.exr", ":albedo"], "the files that follow it"),
        (["a.exr", "-g", "0"], "display.gamma cannot be"),
    ],
)
def test_a_flag_that_is_misused_gives_advice(words, advice, capsys):
    assert main(words) == 2
    assert advice in capsys.readouterr().err


def test_a_second_command_goes_to_the_running_window_and_the_default_preset_to_windows_alone(
    scanout, display, pictures, runtime_folder, tmp_path, monkeypatch, capsys
):
    save_preset("default", viewer.Settings({"tone.operator": "agx", "tone.exposure": 2}))
    window = scanout("a.exr", *SIZE, "-e", "0")
    window.await_picture(viewer.tonemap(pictures[0], {"tone.operator": "agx"}))
    (folder,) = runtime_folder.glob("scanout-*")
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700

    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path / "elsewhere")
    monkeypatch.setenv("DISPLAY", display)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    assert main(["--no-new", "../b.exr", "-e", "1"]) == 0
    window.await_picture(viewer.tonemap(pictures[1], {"tone.operator": "agx", "tone.exposure": 1}))
    assert main(["--no-new", "missing.exr"]) == 1 and "no such file" in capsys.readouterr().err
    (tmp_path / "configuration/scanout/window.toml").write_text("one_window = true")
    assert main(["../a.exr"]) == 0
    eventually(lambda: window.title == "a.exr - scanout")
    window.press("End")  # it was not listed a second time
    eventually(lambda: window.title == "b.exr - scanout")

    assert main(["render", "../a.exr", "-o", "plain.png"]) == 0
    with Image.open("plain.png") as plain:
        assert np.array_equal(plain, viewer.tonemap(pictures[0]))
    assert window.quit() == "" and not list(folder.iterdir())


def test_the_picture_is_copied_and_pasted_and_altgr_is_no_shortcut(scanout, pictures):
    window = scanout("a.exr", "--size", "480x360")
    window.press("ctrl+alt+q", "ctrl+alt+w", "ctrl+alt+e", "ctrl+shift+c")
    window.says("Copied the picture, 320×240")
    assert is_like(window.copied_picture(), viewer.tonemap(pictures[0]))
    window.press("ctrl+v")
    eventually(lambda: window.title == "pasted - scanout")
    window.press("0")
    assert is_like(window.screenshot()[0][60:300, 80:400], viewer.tonemap(pictures[0]))

    window.press("ctrl+c")
    window.says("pasted has no file")
    window.press("1", "ctrl+c")
    window.says("Copied the command line$")
    window.ask_for_the_clipboard_and_leave()
    assert window.clipboard().startswith("scanout a.exr")
    assert window.quit() == ""


def test_a_clients_selector_and_its_vector_graphics(scanout, pictures, tmp_path):
    write_render(tmp_path / "layers.exr", pictures[0], pictures[1] / pictures[1].max())
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    window = scanout("--listen", port, *SIZE)
    with tevclient.Ipc("127.0.0.1", port) as client:
        client.open_image(str(tmp_path / "layers.exr"), "albedo.R,albedo.G,albedo.B")
        window.says("^layer albedo")
        client.open_image(str(tmp_path / "layers.exr"), "R,G,B")
        window.says("^layer RGB · Automatic$")
        window.await_picture(viewer.tonemap(pictures[0]))

        client.create_image("small", 80, 60, ["R", "G", "B"])
        corners = (50, 20), (70, 20), (70, 40), (60, 25), (50, 40)
        client.update_vector_graphics(
            "small",
            [
                *(tevclient.vg_begin_path(), tevclient.vg_rect(10, 20, 20, 20)),
                *(tevclient.vg_stroke_color(1, 0, 0, 1), tevclient.vg_stroke()),
                *(tevclient.vg_begin_path(), tevclient.vg_move_to(*corners[0])),
                *(tevclient.vg_line_to(*corner) for corner in corners[1:]),
                *(tevclient.vg_fill_color(0, 1, 0, 1), tevclient.vg_fill()),
                tevclient.vg_text(10, 50, "100%s ##done"),
            ],
        )
        window.says("^100%s ##done$")
        # At a zoom of 4: the square's edge and inside, and the arch and its gap.
        places = (120, 40), (120, 80), (90, 240), (140, 240)
        expected = [[255, 0, 0], [0, 0, 0], [0, 255, 0], [0, 0, 0]]
        eventually(
            lambda: [window.screen((0, 0, 320, 240))[at].tolist() for at in places] == expected
        )
    assert window.quit() == ""


def test_the_grid_and_the_panel_in_a_small_window(scanout, pictures):
    window = scanout("a.exr", "b.exr", "--size", f"642x{240 + CELL_CAPTION_HEIGHT}")
    window.press("shift+g")
    window.says("^a.exr · Automatic", "^b.exr · Automatic")
    gap = np.zeros((240, 2, 3), np.uint8)
    cells = np.hstack([viewer.tonemap(pictures[0]), gap, viewer.tonemap(pictures[1])])
    window.await_picture(np.pad(cells, ((CELL_CAPTION_HEIGHT, 0), (0, 0), (0, 0))))
    on_screen = window.screen((324, CELL_CAPTION_HEIGHT, 642, CELL_CAPTION_HEIGHT + 40))
    assert is_like(on_screen, cells[:40, 324:])  # no caption covers a cell
    window.click(500, 150)
    eventually(lambda: window.title == "b.exr - scanout")

    window.press("shift+g")
    window.drag((100, 60), (110, 70), holding="shift")
    window.says("equalise", r"^\d+ pixels$", without=r"(?s)deviation.*deviation")
    window.press("Escape", "shift+g")
    for window_width, picture_width in ((800, 560), (500, 500)):
        window.xdotool("windowsize", window.id, window_width, 240)
        eventually(lambda width=picture_width: window.screenshot()[0].shape[1] == width)
    window.press("ctrl+b")
    eventually(lambda: window.screenshot()[0].shape[1] == 260)
    window.press("ctrl+f", "z", "KP_Enter")
    window.says("None of the 2 pictures matches")
    assert window.quit() == ""
