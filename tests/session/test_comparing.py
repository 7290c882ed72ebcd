"""Many pictures against a reference in the window, and what is handed on from there."""

import csv
from pathlib import Path

import numpy as np
import pytest
from PIL import Image as Pillow

import viewer
from tests.session.conftest import SIZE, captioned, rest, said
from tests.ui.desktop import eventually
from viewer.compare.places import BOX_COLOURS
from viewer.formats import Image, image_from_array, read_image, write_image
from viewer.formats.inputs import expand
from viewer.gpu.device import Rect
from viewer.live.history import Steps, thin_out
from viewer.session import commands, exporting, places, saving, stored


def flat(value):
    return np.full((24, 32, 3), value, np.float32)


def opened(session, *names):
    """In place of the fixture's pictures, with the last as the reference."""
    commands.close_all(session)
    session.open(list(names))
    session.choose_reference(session.library.entries[-1])
    rest(session, lambda: not session.is_waiting)
    return session.library.entries


@pytest.fixture
def stills(session):
    for name, value in (("near", 1.01), ("far", 1.5), ("truth", 1)):
        write_image(f"{name}.exr", flat(value))
    return opened(session, "near.exr", "far.exr", "truth.exr")


@pytest.fixture
def shots(session):
    """Frame n is off by n / 10, and the new version lacks frame 3."""
    for number in range(1, 6):
        write_image(f"old.{number}.exr", flat(1))
        if number != 3:
            write_image(f"new.{number}.exr", flat(1 + number / 10))
    return opened(session, "new.#.exr", "old.#.exr")


def test_the_table_has_every_picture_and_follows_a_file_that_changes(session, stills):
    measures, far = session.comparison.measures, stills[1]
    measures.wants_rows, measures.wants_flip = stills[:2], True
    rest(session)
    for entry in stills[:2]:
        expected = viewer.score(entry.name, "truth.exr")
        numbers = expected["scores"] | expected["means"]
        assert measures.row(entry) == (pytest.approx(numbers, rel=1e-4), set(), "")
    write_image("far.exr", flat(3))
    rest(session, lambda: measures.row(far).numbers.get("mse") == 4)


@pytest.mark.parametrize("metric", ["ae", "flip"])
def test_a_grid_shows_each_error_map_as_it_is_alone(session, stills, metric):
    commands.show_comparison(session, metric)
    alone = []
    for entry in stills[:2]:
        session.select(entry)
        rest(session)
        alone.append(session.pipeline.read()[120, 160].tolist())
    session.show_grid("errors")
    rest(session)
    cells = [pane.slot.pipeline.read() for pane in session.panes()]
    assert [cell[len(cell) // 2, cell.shape[1] // 2].tolist() for cell in cells] == alone
    assert alone[0] != alone[1]
    assert ["PSNR 40.00" in captioned(session)[0], "PSNR 6.02" in captioned(session)[1]] == [
        True
    ] * 2


def test_v_reaches_the_heat_map_and_leaves_it(session, stills):
    seen = []
    for _ in range(4):
        commands.step_view(session, 1)
        rest(session)
        is_heat = getattr(session.slot.picture, "has_palette", None)
        seen.append((session.settings["view.show"], is_heat))
    assert seen[:3] == [("false_colour", None), ("picture", True), ("picture", False)]
    assert seen[3][1] is None and session.comparison.other


def test_each_frame_is_plotted_and_a_playing_error_has_the_mean_of_its_own_frame(session, shots):
    measures = session.comparison.measures
    measures.wants_plot = session.state.comparison = "ae"
    rest(session)
    assert measures.series(shots[0], "ae") == pytest.approx({1: 0.1, 2: 0.2, 4: 0.4, 5: 0.5})
    session.toggle_playing()
    seen = set()

    def play():
        session.update(SIZE, 1 / 24)
        if derived := session.slot.derived:
            assert derived.mean == pytest.approx(derived.number / 10, rel=1e-4)
            seen.add(derived.number)
        return seen == {1, 2, 4, 5}

    eventually(play, pause_s=0)
    session.toggle_playing()
    write_image("new.5.exr", flat(3))
    rest(session, lambda: measures.series(shots[0], "ae").get(5) == 2)


def test_keys_go_to_the_worst_regions_the_nans_and_the_brightest_pixel(session, pictures):
    spoilt = pictures[0].copy()
    spoilt[50:54, 200:204] *= 3
    spoilt[180:184, 100:104] *= 2
    spoilt[7, 9] = spoilt[200, 300] = np.nan
    spoilt[99, 310] = pictures[0][99, 310] = 1e6
    write_image("spoilt.exr", spoilt), write_image("truth.exr", pictures[0])
    opened(session, "spoilt.exr", "truth.exr")

    def middle_after(command):
        command(session)
        rest(session)
        return session.slot.inspector.source_from_frame((160, 120))

    worst = [middle_after(places.next_worst_region) for _ in range(2)]
    np.testing.assert_allclose(worst, [(202, 52), (102, 182)], atol=3)
    nans = [middle_after(places.next_nan) for _ in range(2)]
    np.testing.assert_allclose(nans, [(9.5, 7.5), (300.5, 200.5)], atol=0.1)
    assert middle_after(places.brightest_pixel) == pytest.approx((310.5, 99.5))


def test_boxes_are_kept_in_the_session_and_make_the_figure(session, stills):
    for box in ((-5, 2, 8, 10), (12, 12, 20, 20), (20, 2, 28, 10), (14, 14, 15, 15)):
        places.toggle_inset(session, box)
    saving.save_session(session, "s.scanout")
    assert stored.read_state("s.scanout").insets == [(0, 2, 8, 8), (20, 2, 8, 8)]
    exporting.export_figure(session, "f.png", has_maps=True)
    rest(session)
    with Pillow.open("f.png") as file:
        colours = {colour for _, colour in file.getcolors(1 << 16)}
    assert [colour in colours for colour in BOX_COLOURS[:3]] == [True, True, False]


def test_a_table_has_the_frames_from_in_to_out_and_a_gap_is_named(session, shots):
    session.state.frame_in, session.state.frame_out = 2, 4
    exporting.export_report(session, "t.csv")
    rest(session)
    with Path("t.csv").open(newline="") as file:
        rows = [(row["image"], round(float(row["ae"]), 3)) for row in csv.DictReader(file)]
    assert rows == [("new.2.exr", 0.2), ("new.4.exr", 0.4)]
    assert "frame 3 has no partner in new.#.exr" in said(session)


def test_a_movie_has_the_range_the_wipe_and_the_burn_ins(session, shots):
    session.looks.set_all({"tone.operator": "linear", "tone.exposure": -2})
    session.state.frame_in, session.state.frame_out, session.state.markers = 2, 5, {5: "A note"}
    exporting.export_movie(session, "m.mp4", SIZE, ["frame", "notes"])
    rest(session)
    frames = [read_image(item.name).pixels.astype(float) for item in expand("m.mp4")]
    sides = [(frames[n][120, 60, 1], frames[n][120, 260, 1]) for n in (0, 2, 3)]
    np.testing.assert_allclose(sides, [(0.3, 0.25), (0.35, 0.25), (0.375, 0.25)], atol=0.01)
    has_plate = [[frame[-12:-6, x : x + 6].min() < 0.1 for x in (6, 308)] for frame in frames]
    assert has_plate == [[False, True]] * 3 + [[True, True]]


def test_a_screenshot_can_hold_the_captions_and_the_legend(session, stills):
    session.state.comparison = "ae"
    rest(session)
    saving.screenshot(session), saving.screenshot(session, has_captions=True)
    plain, lettered = (read_image(path).pixels for path in sorted(Path().glob("scanout-*.png")))
    is_changed = (plain != lettered).any(axis=(1, 2))
    assert is_changed[10] and is_changed[-30] and not is_changed[110:190].any()


def test_updates_are_kept_within_their_memory_and_each_step_keeps_its_score(session):
    commands.close_all(session)
    inbox, measures = session.inbox, session.comparison.measures
    inbox.history_bytes, measures.wants_plot = 6 * flat(0).nbytes, "ae"

    def update(step):
        inbox.show("truth", image_from_array(flat(1)), step=step)
        inbox.show("guess", image_from_array(flat(1 + 1 / step)), step=step)
        inbox.choose_reference("truth")
        rest(session)

    for step in range(10, 130, 10):
        update(step)
        assert session.slot.picture.pixels[0, 0, 0] == pytest.approx(1 + 1 / step)
    entry = session.current
    assert (len(entry.numbers), entry.numbers[0], entry.numbers[-1]) == (5, 10, 120)
    expected = {step: 1 / step for step in range(10, 130, 10)}
    assert measures.series(entry, "ae") == pytest.approx(expected, rel=1e-4)
    session.timeline.go_to(10)
    update(130)
    assert "step 10" in captioned(session)[0] and "PSNR 20.00" in captioned(session)[0]
    session.timeline.go_to_end(1)
    update(140)
    assert session.slot.number == 140
    update(5), update(6)  # another run
    assert list(measures.series(entry, "ae")) == [5, 6] == list(entry.numbers)


def test_what_is_kept_spans_the_run_and_the_latest_always_stays():
    steps, image = Steps(), image_from_array(flat(0))
    for step in range(1000):
        steps.add(step, image)
        thin_out([steps], 20 * image.size_bytes, held=333)
    assert len(steps.numbers) == 20 and {0, 333, 999} <= set(steps.numbers)
    assert np.diff(steps.numbers).max() < 150
    thin_out([steps], 0, held=None)
    assert steps.numbers == [999]


def test_what_is_compared_is_what_is_shown_of_each_picture(session):
    wide = np.hstack([flat(2), flat(5)])
    write_image("wide.exr", wide), write_image("truth.exr", flat(1))
    opened(session, "wide.exr", "truth.exr")
    assert "the sizes differ" in captioned(session)[0]
    for crop, error in (((0, 0, 0.5, 1), 1), ((0.5, 0, 1, 1), 4)):
        session.looks.set("image.crop", crop)
        session.state.comparison = "ae"
        rest(session)
        assert f"mean {error} · cropped | MSE {error**2} " in captioned(session)[0]
    session.looks.set("image.panorama", True)
    rest(session)
    assert session.pipeline.read_linear()[120, 160, 0] == pytest.approx(4)


def test_an_error_view_follows_tiles_that_change_in_place(session, stills):
    image = Image(flat(1), (32, 24))
    session.select(entry := session.library.add_new("render", image))
    session.state.comparison = "ae"
    for rows, mean in ((6, 0.5), (12, 1)):
        image.pixels[:rows] = 3
        session.refresh(entry, Rect(0, 0, 32, rows))
        rest(session)
        assert f"mean {mean} | MSE {2 * mean:g} " in captioned(session)[0]


def test_a_still_is_scored_against_the_frame_that_its_reference_is_at(session, shots):
    write_image("still.exr", flat(1))
    still, _ = opened(session, "still.exr", "new.#.exr")
    session.state.comparison = "ae"
    for session.state.frame in (1, 2, 5, 1):
        rest(session, lambda: not session.is_waiting)
        means = session.slot.derived.mean, session.comparison.measures.row(still).numbers["ae"]
        assert means == pytest.approx([session.state.frame / 10] * 2, rel=1e-4)


def test_a_nan_in_another_frame_is_flagged_and_found(session, shots):
    spoilt = flat(1)
    spoilt[5, 7] = np.nan
    write_image("new.4.exr", spoilt)
    session.comparison.measures.wants_plot = "psnr"
    rest(session, lambda: session.comparison.measures.spoilt(shots[0]) == [4])
    places.next_nan(session)
    rest(session, lambda: not session.is_waiting)
    assert session.slot.number == 4 and "in frame 4, at 7, 5" in said(session)
