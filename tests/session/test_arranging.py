"""Each picture's own settings, the list, the timeline, undo and thumbnails."""

import os
from contextlib import closing
from pathlib import Path

import numpy as np

import viewer
from tests.session.conftest import SIZE, rest, said
from tests.session.renders import write_shot
from tests.ui.desktop import eventually, is_like
from viewer.formats import image_from_array, write_image
from viewer.session import commands, listing
from viewer.session.request import Input, Request
from viewer.session.thumbnails import Thumbnails


def labels(session):
    return " ".join(Path(entry.label).stem for entry in session.state.pictures)


def test_each_picture_has_its_own_settings_and_they_share_the_look(session, pictures):
    session.looks.set_all({"image.flip": True, "tone.operator": "linear"})
    session.step(1)
    rest(session)
    assert session.settings.changed() == {"tone.operator": "linear"}
    assert np.array_equal(session.pipeline.read_linear(), pictures[1])
    commands.select(session, 0, as_reference=True)
    rest(session)
    assert np.array_equal(session.comparison.other.pipeline.read_linear(), pictures[0][::-1])

    session.inbox.ask(Request((Input("b.exr"),), {"image.transfer": "srgb"}))
    rest(session)
    own = [entry.settings for entry in session.state.pictures]
    assert own == [{"image.flip": True}, {"image.transfer": "srgb"}]
    session.looks.share_own(session.state.pictures)
    assert session.state.pictures[0].settings == {"image.transfer": "srgb"}


def test_undo_and_redo_go_through_looks_and_closing_in_order(session, pictures):
    history, states = session.history, []

    def state():
        rest(session)
        own = [dict(entry.settings) for entry in session.state.pictures]
        own += [entry.is_marked for entry in session.state.pictures]
        return labels(session), own, session.settings["tone.exposure"], session.state.reference

    session.select(session.library.add_new("c", image_from_array(pictures[1])))
    commands.select(session, 1, as_reference=True)
    history.clear()
    for change in (
        lambda: session.looks.set("tone.exposure", 2),
        lambda: session.looks.set("image.flip", True),
        lambda: listing.mark_selected(session),
        lambda: listing.move_selected(session, -1),
        lambda: listing.invert_marks(session),
        lambda: session.close_entry(session.state.reference),
        lambda: session.looks.apply_preset("neutral"),
        lambda: commands.close_all(session),
    ):
        states.append(state())
        change()
        history.note()
    last = state()
    for before in states[::-1]:
        history.undo()
        assert state() == before
    assert np.array_equal(session.pipeline.read_linear(), pictures[1])
    assert not session.attempt(history.undo) and "nothing to undo" in said(session)
    for after in (*states[1:], last):
        history.redo()
        assert state() == after


def test_choosing_a_picture_or_a_layer_is_no_step_of_undo(session):
    session.looks.set("image.flip", True)
    session.history.clear()
    session.step(1)
    session.choose_layer("G")
    session.history.note()
    assert not session.history.done


def test_sorting_and_moving(session, pictures):
    for seconds, name in enumerate(("c10.hdr", "c9.exr")):
        write_image(name, pictures[0][: 4 * (seconds + 1)])
        os.utime(name, (seconds, seconds))
    session.open(["c10.hdr", "c9.exr"])
    for order, start in (("name", "a b c9 c10"), ("date", "c10 c9"), ("type", "a b c9 c10")):
        listing.sort(session, order)
        assert labels(session).startswith(start)
    a, b, c9, c10 = session.state.pictures
    listing.move_selected(session, -1)
    assert labels(session) == "a b c10 c9"
    a.is_marked = c10.is_marked = True
    listing.move(session, a, c9)
    assert labels(session) == "b c9 a c10"
    listing.move(session, c10, a)  # among the marked, it goes alone
    assert labels(session) == "b c9 c10 a"
    listing.turn_page(session, -10)
    assert session.current is b


def test_numbered_files_become_a_sequence_which_takes_new_frames(session, pictures):
    Path("shots").mkdir()
    write_shot("shots/v1", pictures[0], {8: 1, 9: 2, 10: 3})
    session.open(["shots"])
    commands.select(session, 3)
    listing.join_frames(session)
    rest(session)
    assert labels(session) == "a b v1.#" and session.slot.number == 9
    write_shot("shots/v1", pictures[0], {11: 4})
    rest(session, lambda: session.current.numbers == range(8, 12))
    assert labels(session) == "a b v1.#"

    commands.close_all(session)
    session.open(["shots"], as_sequences=True)
    assert labels(session) == "v1.#"


def test_playing_and_stepping_stay_within_the_in_and_out_points(session, pictures):
    session.open([write_shot("shot", pictures[0][:8, :8], dict.fromkeys(range(10, 20), 1))])
    timeline, seen = session.timeline, []
    for number, action in ((15, timeline.set_out), (13, timeline.set_in)):
        timeline.go_to(number)
        action()
    timeline.step(-1)
    assert timeline.number == 15
    timeline.go_to(18)
    rest(session)
    session.toggle_playing()

    def went_round():
        session.update(SIZE, 1 / 24)
        seen.extend({session.slot.number} - set(seen[-1:]) - {18})
        return len(seen) >= 5

    eventually(went_round)
    assert seen == [13, 14, 15, 13, 14]
    session.toggle_playing()
    session.state.markers = {11: "", 17: "", 99: "of another shot"}
    assert [timeline.go_to_marker(1) or timeline.number for _ in range(2)] == [17, 11]


def test_thumbnails_come_in_the_order_asked_and_are_cached_within_a_limit(
    session, pictures, tmp_path
):
    Path("bad.exr").write_text("no picture")
    for index in range(4):
        write_image(f"n{index}.exr", np.roll(pictures[1], 50 * index, axis=0))
    session.open(["bad.exr", *(f"n{index}.exr" for index in range(4))])
    entries, cache = session.state.pictures[::-1], tmp_path / "cache/scanout/thumbnails"
    entries[-1].settings["image.flip"] = True

    def make(wanted, **options):
        with closing(Thumbnails(lambda: None, **options)) as thumbnails:
            thumbnails.want(wanted)
            eventually(lambda: all(map(thumbnails.of, wanted)))
            return list(map(thumbnails.of, wanted)), thumbnails._child is not None

    made, _ = make(entries, cache_bytes=24_000)
    assert [each.made_s for each in made] == sorted(each.made_s for each in made)
    assert [each.pixels is None for each in made] == [e.label == "bad.exr" for e in entries]
    assert is_like(made[-1].pixels, viewer.tonemap(pictures[0][::-1], size=(192, 144)), 2)
    files = list(cache.iterdir())
    assert 0 < len(files) < 6 and sum(path.stat().st_size for path in files) <= 24_000
    (again,), was_drawn = make(entries[-1:])
    assert not was_drawn and np.abs(again.pixels - made[-1].pixels.astype(int)).mean() < 2


def test_a_failure_does_not_hand_one_pictures_settings_to_another(session):
    session.looks.set("image.flip", True)
    rest(session)
    session.step(1)
    session.update((100_000, 10), 0.1)
    assert [entry.settings for entry in session.state.pictures] == [{"image.flip": True}, {}]
