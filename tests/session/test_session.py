"""What the window does with its pictures, on the real pipeline and with no screen."""

import numpy as np
import pytest

import viewer
from tests.session.conftest import SIZE, rest, said
from tests.ui.desktop import eventually, is_like
from viewer import compare
from viewer.formats import write_image
from viewer.gpu.device import Rect
from viewer.session import saving
from viewer.settings.presets import save_preset


def test_a_picture_at_rest_draws_nothing(session):
    drawn = session.pipeline.frames_drawn
    assert not any(session.update(SIZE, 1 / 60) for _ in range(5))
    assert session.pipeline.frames_drawn == drawn


def test_switching_keeps_the_view_and_the_filter_box_narrows_the_list(session):
    session.pipeline.view.zoom_to(4, (10, 10))
    position = session.pipeline.view.position
    session.step(1)
    rest(session)
    assert (session.shown.label, session.pipeline.view.position) == ("b.exr", position)
    session.state.picture_filter = "A.E"
    assert [entry.label for entry in session.library.listed()] == ["a.exr"]


def test_the_probe_gives_stored_and_shown_values(session, pictures):
    session.pipeline.view.zoom_to(2, (0, 0))
    rest(session)
    probe = session.slot.inspector.probe((101, 41))
    assert probe.position == (50, 20) and probe.nits is None
    assert np.array_equal(probe.stored, pictures[0][20, 50])
    assert np.array_equal(probe.displayed, session.pipeline.read()[41, 101])


def test_the_probe_gives_nits_where_the_file_states_them(session, tmp_path):
    header = b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\nEXPOSURE=0.5\n\n-Y 1 +X 1\n"
    (tmp_path / "lit.hdr").write_bytes(header + bytes([128, 128, 128, 129]))
    session.open(["lit.hdr"])
    rest(session)
    assert session.slot.inspector.probe((160, 120)).nits == pytest.approx(2 * 179, rel=0.01)


@pytest.mark.parametrize("settings", [{"filter.c": 1}, {"filter.kind": "cone"}])
def test_probing_a_scene_resolves_one_pixel_and_gives_the_float_framebuffers_value(settings):
    with viewer.Pipeline((96, 64), settings) as pipeline:
        pipeline.source = "scene:room"
        points = [(0, 0), (95, 63), *((x, 20) for x in range(0, 96, 8))]
        probed = [pipeline.read_pixel(x, y)[1] for x, y in points]
        with pipeline.device.active():
            assert pipeline.resolve_stage.linear(Rect(3, 4, 1, 1)).area == (3, 4, 1, 1)
        light = pipeline.read_linear()
    assert np.allclose(probed, [light[y, x] for x, y in points], rtol=1e-5)


def test_a_region_has_the_statistics_of_its_pixels(session, pictures):
    statistics = eventually(lambda: session.slot.inspector.statistics((10, 20, 110, 70)))
    pixels = pictures[0][20:70, 10:110]
    assert statistics.pixels == 5000
    assert np.allclose(statistics.rows["mean"], pixels.mean((0, 1), dtype=float))
    assert np.array_equal(statistics.rows["max"], pixels.max((0, 1)))


def test_two_pictures_share_the_references_curve(session, pictures, tmp_path):
    write_image("brighter.exr", 2 * pictures[0])
    session.comparison.choose(session.current)
    session.open(["brighter.exr"])
    rest(session)
    one_stop_up = viewer.tonemap(pictures[0], {"tone.exposure": 1})
    assert is_like(session.pipeline.read(), one_stop_up)
    session.state.divider = 0.25
    saving.screenshot(session)
    wiped = np.hstack([one_stop_up[:, :80], viewer.tonemap(pictures[0])[:, 80:]])
    assert is_like(viewer.tonemap(next(tmp_path.glob("scanout*.png"))), wiped)


def test_a_wipe_shows_one_picture_under_two_sets_of_settings(session, pictures):
    session.comparison.pin_settings()
    session.looks.set("tone.operator", "agx")
    rest(session)
    assert is_like(session.comparison.other.pipeline.read(), viewer.tonemap(pictures[0]))
    assert is_like(session.pipeline.read(), viewer.tonemap(pictures[0], {"tone.operator": "agx"}))


def test_an_error_view_shows_the_error_and_its_mean(session, pictures):
    session.comparison.choose(session.library.entries[1])
    session.state.comparison = name = list(compare.METRICS)[1]
    rest(session)
    error = np.abs(pictures[0] - pictures[1])
    assert np.allclose(session.pipeline.read_linear(), error.mean(axis=2, keepdims=True))
    scores, _ = session.comparison.measures.scores_of(session.shown)
    assert [scores.errors.means[name], session.slot.derived.mean] == pytest.approx(
        [error.mean(dtype=float)] * 2
    )
    session.state.errors_by_channel = True
    rest(session)
    assert np.allclose(session.pipeline.read_linear(), error)


def test_a_changed_file_reloads_and_a_half_written_one_keeps_the_picture(
    session, pictures, tmp_path
):
    whole = (tmp_path / "b.exr").read_bytes()
    (tmp_path / "a.exr").write_bytes(whole[: len(whole) // 2])
    rest(session, lambda: "a.exr" in said(session))
    assert np.array_equal(session.pipeline.read_linear(), pictures[0])
    (tmp_path / "a.exr").write_bytes(whole)
    rest(session, lambda: np.array_equal(session.pipeline.read_linear(), pictures[1]))


def test_a_new_file_in_an_open_folder_appears(session, pictures, tmp_path):
    (tmp_path / "renders").mkdir()
    write_image("renders/1.exr", pictures[0])
    session.open(["renders"])
    rest(session)
    write_image("renders/2.exr", pictures[1])
    rest(session, lambda: session.library.listed()[-1].label == "2.exr")


def test_a_sequence_plays_and_scrubs(session, pictures):
    for frame in range(4):
        write_image(f"shot.{frame:02}.exr", pictures[0] + frame)
    session.open(["shot.##.exr"])
    rest(session, lambda: session.shown.frames)
    session.timeline.go_to(2)
    rest(session, lambda: np.array_equal(session.pipeline.read_linear(), pictures[0] + 2))
    session.toggle_playing()
    eventually(lambda: session.update(SIZE, 1 / 24) and session.current.player.index == 0)


def open_two_sequences(session, pixels):
    for name, gain in (("x", 1), ("y", 3)):
        for frame in range(4):
            write_image(f"{name}.{frame}.exr", pixels * gain * 4**frame)
    session.open(["x.#.exr", "y.#.exr"])
    rest(session, lambda: session.shown.frames and len(session.current.player.cached) == 4)


def test_switching_keeps_the_playhead_and_reloading_finds_new_frames(session, pictures):
    def shows(gain):
        rest(session, lambda: np.array_equal(session.pipeline.read_linear(), pictures[0] * gain))

    open_two_sequences(session, pictures[0])
    session.timeline.go_to(2)
    session.step(1)
    shows(3 * 16)
    session.step(1)
    shows(1)
    session.step(-1)
    shows(3 * 16)
    write_image("y.4.exr", pictures[0] * 5)
    session.library.reload(session.current)
    session.timeline.step(2)
    shows(5)


def test_an_error_view_keeps_up_with_a_sequence_that_plays(session, pictures):
    open_two_sequences(session, pictures[0])
    session.comparison.choose(session.library.entries[0])
    session.state.comparison = "ae"
    rest(session)
    session.toggle_playing()

    def shows_a_later_frame():  # each update is a new frame, so no job is ever up to date
        session.update(SIZE, 1 / 24)
        return (
            session.pipeline.read_linear() > 2 * pictures[0]
        ).all() and session.slot.picture.content == "data"

    eventually(shows_a_later_frame)


def test_the_curve_of_a_reference_that_plays_adapts_in_time(session, pictures):
    open_two_sequences(session, pictures[0])
    session.comparison.choose(reference := session.library.entries[-1])
    rest(session, lambda: session.comparison.other and len(reference.player.cached) == 4)
    before = session.pipeline.exposure_gain
    session.toggle_playing()
    for _ in range(2):
        session.update(SIZE, 1 / 24)
    assert reference.player.index == 2
    assert 0 < np.log2(before / session.pipeline.exposure_gain) < 1  # of the 4 stops that it rose


def test_a_preset_replaces_the_settings_and_a_bad_one_changes_nothing(session, tmp_path):
    save_preset("mine", viewer.Settings({"tone.operator": "agx"}))
    session.looks.set("tone.exposure", 2)
    session.looks.apply_preset("mine")
    (tmp_path / "bad.toml").write_text("tone.exposur = 1")
    session.open(["bad.toml"])
    assert session.settings.changed() == {"tone.operator": "agx"}
    assert "tone.exposure" in said(session)


def test_a_preset_leaves_the_layer_that_is_shown(session, pictures):
    session.looks.set("image.layer", "G")
    session.looks.apply_preset("neutral")
    rest(session)
    assert np.array_equal(session.pipeline.read_linear()[..., 0], pictures[0][..., 1])


def test_a_setting_that_cannot_be_drawn_is_put_back(session, pictures):
    session.looks.set_all({"tone.operator": "ocio", "ocio.config": "missing.ocio"})
    rest(session)
    assert "missing.ocio" in said(session) and not session.settings.changed()
    assert is_like(session.pipeline.read(), viewer.tonemap(pictures[0]))


def test_a_size_that_the_gpu_cannot_hold_gives_a_message(session, pictures):
    session.update((100_000, 10), 0.1)
    rest(session)
    assert "past this GPU's limit" in said(session)
    assert is_like(session.pipeline.read(), viewer.tonemap(pictures[0]))


def test_the_pattern_panel_is_given_the_chosen_pattern_while_more_samples_gather(session):
    session.looks.set("sampling.rest_count", 8)
    session.open(["chart:star"])
    rest(session)
    readout = session.pipeline.readout
    assert readout.sample_density == 8
    assert len(readout.chosen_samples(SIZE, session.settings).grids) == 4


def test_a_model_dropped_with_an_hdr_image_is_lit_by_it(session, tmp_path):
    (tmp_path / "wedge.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    write_image("red.hdr", np.full((8, 16, 3), (4, 0, 0), np.float32))
    session.looks.set("sampling.rest_count", 1)
    session.open(["wedge.obj", "red.hdr"], dropped=True)
    rest(session)
    light = session.pipeline.read_linear()
    assert session.shown.label == "wedge.obj" and light[120, 160, 0] > 100 * light[..., 1:].max()
