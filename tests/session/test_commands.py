"""What keys and buttons do, on the real pipeline and with no screen."""

import json
import shlex
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.session.conftest import SIZE, captioned, rest, said
from tests.session.renders import write_render
from tests.ui.desktop import eventually, is_like
from viewer import compare
from viewer.cli import main
from viewer.formats import image_from_array, write_image
from viewer.formats.image import Mattes
from viewer.session import captions, commands, listing, saving
from viewer.session.panes import composed
from viewer.session.request import Input, Request
from viewer.settings.presets import save_preset


def test_no_frame_shows_two_layers_or_another_pairs_numbers(session, pictures, tmp_path):
    for name, gain in (("x", 1), ("y", 1), ("z", 2)):
        write_render(tmp_path / f"{name}.exr", gain * pictures[0], gain * pictures[1] / 1e4)
    session.open(["x.exr", "y.exr", "z.exr"])
    session.choose_reference(session.library.entries[3])
    rest(session)

    def watch(until):
        def frame():
            session.update(SIZE, 1.0)
            assert len({pane.slot.picture.layer for pane in session.panes()}) == 1
            if scores := session.comparison.measures.scores_of(session.shown)[0]:
                assert (scores.mse == 0) == (session.shown.label == "x.exr")
            return scores and until()

        eventually(frame)

    session.choose_layer("albedo")
    watch(lambda: session.slot.picture.layer == "albedo")
    commands.select(session, 4)
    watch(lambda: session.shown.label == "z.exr")


def test_one_file_can_be_listed_under_two_layers(session, pictures, tmp_path):
    write_render(tmp_path / "x.exr", pictures[0], pictures[1], normal=pictures[1])
    session.inbox.ask(Request((Input("x.exr", "albedo"), Input("./x.exr", "norm"))))
    rest(session, lambda: session.slot.picture.layer == "albedo")
    session.step(1)
    rest(session, lambda: session.slot.picture.layer == "normal")
    assert [entry.label for entry in session.library.entries[2:]] == ["x.exr:albedo", "x.exr:norm"]


def test_a_new_reading_of_the_colour_reads_the_file_again(session, pictures):
    session.looks.set("image.transfer", "srgb")
    rest(session, lambda: not np.allclose(session.pipeline.read_linear(), pictures[0]))
    assert "read as srgb" in captioned(session)[0]


def test_flip_is_a_view_and_a_number_and_pictures_of_two_sizes_say_why_not(session, pictures):
    session.choose_reference(session.library.entries[1])
    commands.step_comparison(session, -1)
    commands.step_comparison(session, -1)
    rest(session)
    assert session.slot.derived.mode == compare.FLIP
    mean = session.pipeline.read_linear().mean()
    assert f"FLIP {mean:.4f}" in captioned(session)[0] and 0.5 < mean < 1
    write_image("small.exr", pictures[0][:20])
    session.open(["small.exr"])
    rest(session)
    assert (
        "only pictures of one size" in captioned(session)[0] and "MSE" not in captioned(session)[0]
    )


def test_a_locked_curve_survives_a_comparison_and_a_preset(session, pictures):
    commands.nudge(session, "adaptation.lock", 1)
    rest(session)
    before = session.pipeline.read()
    for reference in (session.library.entries[1], None):
        session.choose_reference(reference)
        rest(session)
        assert is_like(session.pipeline.read(), before)
    save_preset("mine", saving.look(session))
    commands.reset(session)
    session.looks.apply_preset("mine")
    session.step(1)
    rest(session)
    assert is_like(session.pipeline.read(), viewer.tonemap(pictures[1], viewer.load_preset("mine")))
    assert not is_like(session.pipeline.read(), viewer.tonemap(pictures[1]), 10)


def test_a_grid_of_operators_keeps_one_pan_and_zoom(session, pictures):
    session.state.grid_operators = ["auto", "agx", "linear", "aces"]
    commands.step_grid(session, 1)
    rest(session)
    session.pipeline.view.zoom_to(2, (30, 30))
    rest(session)
    canvas, position = composed(session.panes(), SIZE), session.pipeline.view.position
    for pane, operator in zip(session.panes(), session.state.grid_operators, strict=True):
        left, top, right, bottom = pane.box
        settings = {"tone.operator": operator, "view.position": position}
        alone = viewer.tonemap(pictures[0], settings, size=(159, 119))
        assert is_like(canvas[top:bottom, left:right], alone)
        assert captions.probe(session, pane, (left + 30, top + 30)).startswith(f"{operator}  ")


def test_pictures_from_another_thread_replace_their_namesakes_and_keep_the_view(session, pictures):
    session.inbox.show("loss", image_from_array(pictures[0]), focus=True)
    rest(session)
    session.pipeline.view.zoom_to(3)
    for gain in (2, 3):
        session.inbox.show("loss", image_from_array(gain * pictures[0]))
    rest(session)
    assert len(session.library.entries) == 3 and session.pipeline.view.zoom == 3
    assert np.array_equal(session.slot.picture.pixels, 3 * pictures[0])


def test_a_folder_says_what_it_left_out_and_plays_past_a_bad_file(session, pictures, tmp_path):
    (tmp_path / "shots").mkdir()
    for number in (1, 3):
        write_image(f"shots/{number}.exr", number * pictures[0])
    for name in ("2.exr", "notes.xyz"):
        (tmp_path / "shots" / name).write_text("no picture")
    commands.close_all(session)
    session.inbox.ask(Request((Input("shots"),), plays=True))
    seen = []

    def went_round():
        session.update(SIZE, 1 / 24)
        if session.shown and seen[-1:] != [session.shown.label]:
            seen.append(session.shown.label)
        return len(seen) == 3

    eventually(went_round)
    assert seen == ["1.exr", "3.exr", "1.exr"] and "left out" in said(session)
    assert "2.exr" in said(session)


def test_a_video_is_a_sequence_at_its_own_rate(session, pictures):
    for frame in range(3):
        write_image(f"shot.{frame}.png", np.full((32, 32, 3), 60 * (frame + 1), np.uint8))
    assert main(["render", "shot.#.png", "-o", "clip.mp4", "--fps", "10"]) == 0
    session.state.fps = None
    session.open(["clip.mp4"])
    commands.step_sideways(session, -1)
    rest(session, lambda: abs(int(session.pipeline.read()[120, 160, 0]) - 180) < 5)
    assert session.current.player.fps == 10
    assert main(["render", *shlex.split(saving.command_line(session))[1:], "-o", "last.png"]) == 0
    with Image.open("last.png") as last:
        assert is_like(np.asarray(last), session.pipeline.read())


def test_marked_exposures_merge_into_a_new_picture(session, pictures):
    assert not session.attempt(commands.merge, session) and "first mark" in said(session)
    names = [f"bracket{stops}.png" for stops in (-8, -6, -4, -2, 0)]
    for name in names:
        settings = {"tone.operator": "linear", "tone.exposure": int(name[7:-4])}
        write_image(name, viewer.tonemap(pictures[0], settings))
    session.open(names)
    session.state.picture_filter = "bracket"
    listing.mark_all(session)
    commands.merge(session)
    rest(session, lambda: "merged" in session.shown.label)
    light = session.slot.picture.pixels
    assert np.log2(light[:, 290:].mean() / light[:, :30].mean()) > 8  # past any one of them


def test_a_target_that_cannot_be_met_is_in_the_caption(session):
    session.looks.set_all({"tone.operator": "target", "target.mean": 0.02, "target.median": 0.9})
    rest(session)
    misses = session.pipeline.readout.unmet_targets
    assert misses and all(miss in captioned(session)[0] for miss in misses)


def test_the_default_preset_is_the_start_and_a_copied_command_undoes_it(session):
    session.looks.set_all({"tone.operator": "agx", "image.layer": "G", "adaptation.lock": True})
    session.looks.save_as_default()
    assert viewer.load_preset("default") == {"tone.operator": "agx"}
    session.looks.set("tone.operator", "auto")
    assert "tone.operator=auto" in saving.command_line(session)
    commands.reset(session)
    assert session.settings["tone.operator"] == "agx"


def test_another_monitors_profile_leaves_what_the_user_has_set(session):
    session.looks.take_profile({"filter.b": 0.1, "filter.c": 0.6, "image.magnify": "always"})
    session.looks.set("filter.c", 0.2)
    session.looks.take_profile({"filter.b": 0.5, "filter.c": 0.9})
    assert session.settings.changed() == pytest.approx({"filter.b": 0.5, "filter.c": 0.2})


def test_negatives_are_counted_as_the_file_stores_them(session):
    green = np.full((4, 4, 3), (0, 1, 0), np.float32)  # outside Rec.709, and so negative there
    green[1, 2], green[3, 0] = (-0.1, 1, 0), np.nan
    write_image("wide.exr", green)
    session.open(["wide.exr"])
    session.looks.set("image.primaries", "rec2020")
    rest(session)
    odd = eventually(session.slot.inspector.odd_pixels)
    assert (session.slot.picture.pixels < 0).any(axis=-1).sum() == 15
    assert [(each.count, each.places) for each in odd.values()] == [
        (1, [(0.5, 3.5)]),
        (0, []),
        (1, [(2.5, 1.5)]),
    ]


def test_sequences_are_compared_frame_for_frame_or_not_at_all(session, pictures, tmp_path):
    for name, count in (("long", 5), ("short", 4)):
        for frame in range(count):
            write_image(f"{name}.{frame}.exr", pictures[0] + frame)
    (tmp_path / "short.1.exr").write_text("no picture")
    session.open(["long.#.exr", "short.#.exr"])
    session.choose_reference(session.library.entries[-1])
    for frame, text in ((3, "MSE 0 "), (4, "has no frame 4"), (1, "cannot be read"), (2, "MSE 0 ")):
        session.timeline.go_to(frame)

        def arrived(frame=frame, text=text):
            session.update(SIZE, 1.0)
            numbers = {pane.slot.picture.name.split(".")[1] for pane in session.panes()}
            assert len(numbers) == 1 or not session.shown.frames
            return f"long.{frame}.exr" in captioned(session)[0] and text in captioned(session)[0]

        eventually(arrived)


def test_space_plays_a_models_animation_round_and_round(session, tmp_path):
    floats = np.float32([0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 2]).tobytes()
    kinds = (0, 3, "VEC3"), (36, 2, "SCALAR"), (0, 2, "VEC3")
    moves = {"sampler": 0, "target": {"node": 0, "path": "translation"}}
    model = {
        "asset": {"version": "2.0"},
        "buffers": [{"byteLength": 44, "uri": "floats.bin"}],
        "bufferViews": [{"buffer": 0, "byteLength": 44}],
        "accessors": [
            {"bufferView": 0, "byteOffset": at, "count": count, "type": kind, "componentType": 5126}
            for at, count, kind in kinds
        ],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "nodes": [{"mesh": 0}],
        "scenes": [{"nodes": [0]}],
        "animations": [{"samplers": [{"input": 1, "output": 2}], "channels": [moves]}],
    }
    (tmp_path / "floats.bin").write_bytes(floats)
    (tmp_path / "slide.gltf").write_text(json.dumps(model))
    session.looks.set("sampling.rest_count", 1)
    session.open(["slide.gltf"])
    rest(session)
    start = session.pipeline.read()
    session.toggle_playing()
    assert session.update(SIZE, 1.5) and not is_like(session.pipeline.read(), start, 30)
    session.update(SIZE, 1.0)
    session.toggle_playing()
    rest(session)
    assert (session.animation_s, session.settings["scene.time"]) == (2, 0.5)


def test_the_pointer_names_the_objects_of_a_cryptomatte(session):
    mattes = Mattes(np.uint32([[[7, 9]]]), np.float32([[[0.75, 0.25]]]), {7: "Cube", 9: "Floor"})
    session.inbox.show("ids", replace(image_from_array(np.ones((1, 1, 3))), mattes=mattes), True)
    rest(session)
    assert "Cube 75%, Floor 25%" in captions.probe(session, session.panes()[0], (160, 120))


def test_data_is_compared_on_the_references_range(session, tmp_path):
    ramp = np.broadcast_to(np.linspace(0, 8, 320)[:, None], (240, 320, 1))
    for name, depth in (("near", ramp / 2), ("far", ramp)):
        write_render(tmp_path / f"{name}.exr", np.ones((240, 320, 3)), depth=depth.repeat(3, 2))
    session.open(["near.exr", "far.exr"])
    session.looks.set_all({"image.layer": "depth", "adaptation.lock": True})
    rest(session)
    alone = session.pipeline.read()[0, 100, 0]
    assert "Data" in captioned(session)[0] and "locked" not in captioned(session)[0]
    session.choose_reference(session.library.entries[-1])
    rest(session)
    near, far = (pane.slot.pipeline.read()[0, 100, 0] for pane in session.panes())
    assert far == pytest.approx(alone, abs=1) and near == pytest.approx(far / 2, abs=2)
    assert len({text.split("Data")[1].split(" |")[0] for text in captioned(session)}) == 1


def test_each_side_of_a_wipe_counts_the_clipped_pixels_that_it_shows(session):
    session.select(session.library.add_new("white", image_from_array(np.full((240, 320, 3), 4.0))))
    session.looks.set("tone.operator", "linear")
    session.pin_settings()
    session.state.divider = 0.25
    rest(session)
    assert list(map(captions.clipped_pixels, session.panes())) == [80 * 240, 240 * 240]
    session.looks.set("view.show", "false_colour")
    rest(session)
    assert list(map(captions.clipped_pixels, session.panes())) == [None, 240 * 240]
