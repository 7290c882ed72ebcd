"""A session as a file, and as it is kept with nobody asking."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

import viewer
from tests.session.conftest import SIZE, captioned, rest, said
from tests.session.renders import write_shot
from tests.ui.desktop import eventually, is_like
from viewer.cli import main
from viewer.errors import FileError
from viewer.formats import image_from_array, write_image
from viewer.formats.inputs import expand
from viewer.session import commands, kept, saving, stored
from viewer.session.panes import composed


def canvas(session):
    return composed(session.panes(), SIZE)


def zoomed(session):
    session.pipeline.view.zoom_to(3, (40, 200))
    session.looks.set_all({"tone.exposure": -1, "image.flip": True})


def wiped(session):
    session.choose_reference(session.state.pictures[1])
    session.state.divider = 0.3


def in_error(session):
    wiped(session)
    session.state.comparison = "ae"


def in_a_grid(session):
    session.state.layout.cell_caption_px = 20
    session.show_grid("pictures")


def pinned(session):
    session.pin_settings()
    session.looks.set("tone.operator", "agx")


def locked(session):
    commands.nudge(session, "adaptation.lock", 1)
    rest(session)
    session.step(1)


def stepped(session):
    session.open([write_shot("shot", session.current.image.pixels, {7: 1, 8: 4, 9: 1})])
    rest(session)
    session.timeline.step(1)


def orbited(session):
    session.looks.set_all({"sampling.rest_count": 4, "negativity.mode": "off"})
    session.open(["chart:star"])
    rest(session)
    session.pipeline.camera.orbit(20, 10)


@pytest.mark.parametrize(
    "arrange", [zoomed, wiped, in_error, in_a_grid, pinned, locked, stepped, orbited]
)
def test_a_saved_session_renders_and_reopens_as_it_was_shown(session, arrange, tmp_path):
    before = canvas(session)
    arrange(session)
    rest(session)
    shown, captions = canvas(session), captioned(session)
    assert not is_like(shown, before, 5)
    (tmp_path / "notes").mkdir()
    saving.save_session(session, "notes/x.scanout")

    commands.close_all(session)
    commands.reset(session)
    session.show_grid("off")
    session.open(["notes/x.scanout"])
    rest(session)
    assert is_like(canvas(session), shown) and captioned(session) == captions

    assert main(["render", "notes/x.scanout", "-o", "x.png"]) == 0
    assert is_like(viewer.tonemap("x.png", {"display.dither": False}), shown)


def test_it_moves_with_its_files_and_is_text_that_can_be_read(session, tmp_path, monkeypatch):
    session.state.markers[12] = 'a "flash", 夜'
    session.select(session.state.pictures[1])
    session.looks.set("image.flip", True)
    session.library.add_new("pasted", image_from_array(np.ones((2, 2))))
    saving.save_session(session, "x.scanout")
    assert "Left out, for want of a file: pasted" in said(session)
    text = Path("x.scanout").read_text(encoding="utf-8")
    plain = json.loads(text)
    assert plain["pictures"] == [
        {"name": "a.exr"},
        {"name": "b.exr", "settings": {"image.flip": True}},
    ]
    assert (plain["version"], plain["selected"]) == (1, 2) and "夜" in text

    (moved := tmp_path / "moved").mkdir()
    shutil.move("x.scanout", moved)
    monkeypatch.chdir(tmp_path.parent)
    state = stored.read_state(moved / "x.scanout")
    assert [each.name for each in state.pictures] == [str(moved / "a.exr"), str(moved / "b.exr")]
    assert state.markers == {12: 'a "flash", 夜'}


def test_a_missing_file_stays_listed_and_is_named(session, pictures, capsys):
    session.open([write_shot("shot", pictures[0], {1: 1, 2: 1})])
    session.select(session.state.pictures[0])
    rest(session)
    saving.save_session(session, "x.scanout")
    for name in ("b.exr", "shot.1.exr", "shot.2.exr"):
        Path(name).rename(f"{name}.away")
    session.open(["x.scanout"])
    rest(session)
    assert "Missing, and still listed: b.exr, shot.#.exr" in said(session)
    saving.save_session(session, "again.scanout")
    assert len(stored.read_state("again.scanout").pictures) == 3
    assert main(["render", "x.scanout", "-o", "x.png"]) == 0
    assert "b.exr: no such file" in capsys.readouterr().err

    for name in ("shot.1.exr", "shot.2.exr"):
        Path(f"{name}.away").rename(name)
    commands.select(session, 2)
    rest(session, lambda: session.shown.frames)
    Path("a.exr").unlink()
    assert main(["render", "x.scanout", "-o", "y.png"]) == 1
    assert "a.exr: no such file" in capsys.readouterr().err and not Path("y.png").exists()


HEAD = '{"format": "scanout session", "version": 1, '


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "Expecting value"),
        ("[1]", "it lacks"),
        ('{"format": "scanout session", "version": 2}', "its version is 2"),
        (HEAD + '"selected": 3}', "no place in the list"),
        (HEAD + '"pictures": [{"name": 3}]}', "pictures: Expected `str`"),
        (HEAD + '"pictures": [{"name": "a", "setings": {}}]}', "the nearest is settings"),
        (HEAD + '"look": {"tone.exposur": 1}}', "the nearest is tone.exposure"),
        (HEAD + '"look": {"image.flip": true}}', "belongs under a picture"),
        (HEAD + '"look": 3}', "settings are a mapping"),
        (HEAD + '"grid": "picture"}', "the nearest is pictures"),
        (HEAD + '"fram": 3}', "the nearest is frame"),
        (HEAD + '"divider": 7}', "divider: Expected `float` <= 1"),
    ],
)
def test_what_does_not_load_is_named_and_never_overwritten(session, text, cause):
    Path("x.scanout").write_text(text)
    session.open(["x.scanout"])
    assert cause in said(session) and len(session.state.pictures) == 2
    with pytest.raises(FileError, match="left as it is"):
        saving.save_session(session, "x.scanout")
    assert Path("x.scanout").read_text() == text


def test_a_movie_of_a_session_is_its_range_with_the_gaps_held(session, capsys):
    grey = np.full((48, 64, 3), 0.05, np.float32)
    session.open([write_shot("shot", grey, {n: n for n in (1, 2, 3, 5, 6)})])
    session.looks.set("tone.operator", "linear")
    session.state.frame_in, session.state.frame_out = 2, 5
    rest(session)
    saving.save_session(session, "x.scanout")
    assert main(["render", "x.scanout", "-o", "x.mp4"]) == 0
    light = [viewer.load(item.name).pixels[120, 160, 1] for item in expand("x.mp4")]
    assert light == pytest.approx([0.1, 0.15, 0.15, 0.25], abs=0.01)
    assert "lacks frames 4" in capsys.readouterr().err
    assert main(["render", "x.scanout", "-o", "f.#.exr", "--frames", "5-9", "--size", "8x6"]) == 0
    assert [
        viewer.load(each).pixels.mean() for each in sorted(Path().glob("f.*"))
    ] == pytest.approx([0.25, 0.3], rel=1e-3)
    for output in ("a.exr", "shot.#.exr"):
        assert main(["render", "x.scanout", "-o", output]) == 1


def test_the_window_refuses_to_save_over_what_it_uses(session):
    write_image("wood.png", np.zeros((2, 2, 3), np.uint8))
    write_image("sky.hdr", np.ones((2, 4, 3), np.float32))
    Path("chair.ply").write_text("ply\ncomment TextureFile wood.png\nend_header\n")
    session.library.add("chair.ply")
    session.settings["scene.environment"] = "sky.hdr"
    for name in ("b.exr", "wood.png", "sky.hdr"):
        with pytest.raises(FileError, match="refusing"):
            saving.save(session, name, SIZE, whole=True)


def test_two_windows_keep_two_sessions_and_a_damaged_one_is_left_alone(session, monkeypatch):
    monkeypatch.setattr(kept, "_MOST_SESSIONS", 2)
    keepers = [kept.Keeper(session.snapshot, session.say) for _ in range(3)]
    (damaged := keepers[0].path.with_name("newer.scanout")).parent.mkdir(parents=True)
    damaged.write_text("{")
    for stops, keeper in enumerate(keepers, 1):
        session.looks.set("tone.exposure", stops)
        path = keeper.path
        keeper.finish()
        os.utime(path, (stops, stops))
    errors = []
    assert [state.look["tone.exposure"] for _, state in kept.kept_sessions(errors.append)] == [3, 2]
    assert len(errors) == 1 and damaged.read_text() == "{"


def test_a_folder_that_cannot_be_written_is_said_once(session, tmp_path):
    (tmp_path / "state").write_text("a file in its place")
    keeper = kept.Keeper(session.snapshot, session.say)
    keeper.due_s = 1e-9
    eventually(lambda: keeper.poll() or "is not being kept" in said(session))


def test_any_value_in_any_field_is_drawn_or_refused(session):
    folder = Path(__file__).parents[1] / "stored/version1"
    for name in ("agx.png", "auto.png", "durand.png"):
        shutil.copy(folder / name, name)
    odd = [None, True, -1, 0, 10**30, 1e300, float("nan"), "", "\0", "x" * 5000, [], [0] * 4, {}]
    random = np.random.default_rng(0)
    for _ in range(60):
        holder = plain = json.loads((folder / "session.scanout").read_text(encoding="utf-8"))
        while True:
            keys = list(holder) if isinstance(holder, dict) else range(len(holder))
            key = keys[random.integers(len(keys))]
            if not (holder[key] and isinstance(holder[key], dict | list)) or random.random() < 0.2:
                break
            holder = holder[key]
        holder[key] = odd[random.integers(len(odd))]
        Path("x.scanout").write_text(json.dumps(plain))
        before = session.restorations
        session.open(["x.scanout"])
        assert session.restorations > before or "not a session that can be opened" in said(session)
        session.update((16, 16), 0.0)
        captioned(session)
        session.messages.clear()


def test_a_traced_model_is_saved_at_another_size_while_the_window_goes_on(session):
    Path("wedge.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    session.looks.set_all({"scene.light": "traced", "scene.paths": 1})
    session.open(["wedge.obj"])
    rest(session)
    session.pipeline.camera.orbit(30, 10)
    rest(session)
    saving.save(session, "x.png", (40, 30), whole=False)
    assert session.tasks and not Path("x.png").exists()
    rest(session)
    settings = {**saving.look(session), "view.position": session.pipeline.readout.position}
    saved = viewer.tonemap("x.png", {"display.dither": False})
    assert is_like(saved, viewer.tonemap("wedge.obj", settings, size=(40, 30)))
