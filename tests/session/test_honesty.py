"""The session never shows one thing and says another."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

import viewer
from tests.session.conftest import SIZE, captioned, rest
from tests.session.renders import write_shot
from tests.ui.desktop import eventually, is_like
from viewer.formats import image_from_array, write_image
from viewer.session import commands, saving
from viewer.session.likeness import Likeness, are_one_scene

SAMPLES = Path(__file__).parents[3] / "shared"


def scene(seed):
    """Blobs of light over a few stops."""
    noise = gaussian_filter(np.random.default_rng(seed).normal(size=(240, 320)), 8)
    return np.exp2(1.5 * noise / noise.std())[..., None].repeat(3, 2).astype(np.float32)


def noisy(pixels):
    random = np.random.default_rng(1)
    made = pixels * random.gamma(2, 0.5, (*pixels.shape[:2], 1)).astype(np.float32)
    return np.where(random.random((*pixels.shape[:2], 1)) < 1e-3, np.float32(500), made)


def test_frames_pair_by_number_and_a_gap_is_shown_and_not_scored(session, pictures):
    gains = {number: number - 1016 for number in range(1018, 1023)}
    whole = write_shot("v1", pictures[0], gains)
    holed = write_shot("v2", pictures[0], {n: gain for n, gain in gains.items() if n != 1020})
    session.open([holed, whole])
    for selected, reference in ((2, 3), (3, 2)):
        commands.select(session, selected)
        commands.select(session, reference, as_reference=True)
        session.state.comparison = "wipe"
        session.timeline.go_to(1021)
        rest(session, lambda: "MSE 0 " in captioned(session)[0])
        assert [pane.slot.number for pane in session.panes()] == [1021, 1021]
        session.state.comparison = "ae"
        rest(session, lambda: "frame 1021" in captioned(session)[0])
        session.timeline.go_to(1020)
        rest(session, lambda: "v2.#.exr has no frame 1020" in captioned(session)[0])
        assert "MSE" not in captioned(session)[0] and not session.slot.derived
    commands.select(session, 2)
    rest(session, lambda: "Frame 1020 is missing" in captioned(session)[0])
    assert np.array_equal(session.pipeline.read_linear(), 3 * pictures[0])


def test_shots_with_no_number_in_common_pair_from_their_first_frames(session, pictures):
    names = [write_shot(n, pictures[0], {a: 1, a + 1: 2}) for n, a in (("x", 1001), ("y", 1))]
    session.open(names)
    commands.select(session, 3, as_reference=True)
    session.timeline.go_to(1002)
    rest(session, lambda: "MSE 0 " in captioned(session)[0])
    assert "x.1002.exr" in captioned(session)[0] and "y.2.exr" in captioned(session)[1]


def test_a_live_picture_is_scored_and_its_scores_go_with_the_reference(session, pictures):
    session.choose_reference(session.current)
    gains = itertools.count(2)

    def scored_while_it_changes():
        session.inbox.show("live", image_from_array(next(gains) * pictures[0]), focus=True)
        session.update(SIZE, 0.1)
        return session.shown.label == "live" and "PSNR" in captioned(session)[0]

    eventually(scored_while_it_changes)
    assert "of an earlier update" in captioned(session)[0]
    scored_while_it_changes()
    session.choose_reference(None)  # while a score is on its way
    rest(session)
    for _ in range(2):
        assert "PSNR" not in captioned(session)[0]
        assert session.comparison.measures.scores_of(session.shown) == (None, "")
        session.step(1)
        rest(session)


def test_nan_is_counted_with_nobody_asking(session, pictures):
    one = pictures[0].copy()
    one[7, 9, 1], one[100, :2] = np.nan, np.inf
    write_image("one.exr", one)
    assert "NaN" not in captioned(session)[0]
    session.open(["one.exr"])
    rest(session, lambda: "1 NaN pixel, 2 Inf pixels" in captioned(session)[0])

    commands.select(session, 0, as_reference=True)
    session.inbox.show("live", image_from_array(2 * pictures[0]), focus=True)
    rest(session, lambda: session.shown.label == "live" and "PSNR" in captioned(session)[0])
    session.inbox.show("live", image_from_array(np.full_like(one, np.nan)))
    rest(session, lambda: "76800 NaN pixels" in captioned(session)[0])
    assert "PSNR" not in captioned(session)[0]


def test_pictures_of_one_scene_share_a_curve_when_flipped_and_in_a_grid(session):
    for name, pixels in (("clean", scene(0)), ("noisy", noisy(scene(0))), ("other", 9 * scene(1))):
        write_image(f"{name}.exr", pixels)
    commands.close_all(session)
    session.open(["clean.exr", "noisy.exr", "other.exr"])
    rest(session)
    curve = session.pipeline.readout.curve
    session.step(1)
    rest(session)
    assert session.pipeline.readout.curve.resembles(curve)
    assert "one scene, by the curve of clean.exr" in captioned(session)[0]
    again = viewer.tonemap("noisy.exr", saving.look(session))  # as a screenshot records it
    assert is_like(again, session.pipeline.read())
    session.step(1)
    rest(session)
    assert is_like(session.pipeline.read(), viewer.tonemap("other.exr"))
    assert "one scene" not in captioned(session)[0]

    session.show_grid("pictures")
    rest(session)
    first, second, third = (pane.slot.pipeline.readout.curve for pane in session.panes())
    assert first is second is not third
    assert ["one scene" in text for text in captioned(session)] == [False, True, False]


def test_what_is_one_scene():
    def likeness(pixels):
        return Likeness.of(image_from_array(pixels))

    clean = likeness(pixels := scene(0))
    for copy in (noisy(pixels), gaussian_filter(pixels, (3, 3, 0)), 2 * pixels, pixels[::2, ::2]):
        assert are_one_scene(clean, likeness(copy))
    for other in (*map(scene, range(1, 20)), 100 * pixels, pixels[::-1], pixels[:, :200]):
        assert not are_one_scene(clean, likeness(other))
    sky = np.exp2(np.linspace(4, 0, 240))[:, None, None] * np.ones((240, 320, 3))
    assert not are_one_scene(likeness(sky * scene(1) ** 0.05), likeness(sky * scene(2) ** 0.05))
    assert likeness(np.full((4, 4), np.nan)) is likeness(np.ones((4, 4))) is None


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="the public test files in ../shared are absent")
def test_three_renders_of_a_cornell_box_are_one_scene():
    found = [Likeness.of(viewer.load(path)) for path in (SAMPLES / "cases/one_scene").glob("*.exr")]
    assert len(found) == 3 and all(
        are_one_scene(*pair) for pair in itertools.combinations(found, 2)
    )


def test_stepping_holds_the_curve_and_playing_lets_it_go(session, pictures):
    session.open([write_shot("shot", pictures[0], {1: 1, 2: 2, 3: 2})])
    rest(session)
    commands.step_sideways(session, 1)
    rest(session)
    assert is_like(session.pipeline.read(), viewer.tonemap(pictures[0], {"tone.exposure": 1}))
    assert "curve held from frame 1" in captioned(session)[0]
    for _ in range(2):
        session.toggle_playing()
    rest(session)
    assert is_like(session.pipeline.read(), viewer.tonemap(2 * pictures[0]))
    assert "held" not in captioned(session)[0]


def test_a_grid_keeps_the_reference(session):
    session.choose_reference(reference := session.state.pictures[1])
    for _ in range(2):
        commands.step_grid(session, 1)
        rest(session)
        assert session.state.reference is reference and len(session.panes()) > 1
    assert captioned(session)[1].startswith("Reference b.exr")
    commands.step_grid(session, 1)
    rest(session, lambda: "PSNR" in captioned(session)[0])


def test_a_reference_that_is_named_so_is_called_so_once(session, pictures):
    session.choose_reference(
        session.library.add_picture("reference", image_from_array(pictures[1]))
    )
    rest(session)
    assert captioned(session)[1].startswith("Reference · Automatic")


def test_the_cache_lets_go_of_all_but_the_pictures_in_use(session, pictures):
    for name in "cde":
        write_image(f"{name}.exr", pictures[0])
    session.settings["image.cache"] = 0
    session.choose_reference(reference := session.state.pictures[1])
    rest(session)
    held = reference.picture
    session.open(["c.exr", "d.exr", "e.exr"])
    for index in (2, 3, 4):
        commands.select(session, index)
        rest(session, lambda: session.shown is session.current)
        assert reference.picture is held and session.current.picture is session.slot.picture
    assert [entry.label for entry in session.state.pictures if entry.picture] == ["b.exr", "e.exr"]


def test_stills_and_two_sequences_keep_within_one_budget(session, pictures):
    frame_bytes = session.current.image.size_bytes
    session.settings["image.cache"] = 8.5 * frame_bytes / 2**20
    session.open([write_shot(name, pictures[0], dict.fromkeys(range(9), 1)) for name in "xy"])
    players = [entry for entry in session.state.pictures if entry.frames]
    rest(session, lambda: len(players[0].player.cached) == 8)
    session.choose_reference(players[1])
    rest(session, lambda: [len(entry.player.cached) for entry in players] == [4, 4])
    assert session.library.held_bytes == 8 * frame_bytes
    assert not any(entry.picture for entry in session.state.pictures[:2])
