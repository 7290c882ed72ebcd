"""Finishing and saving photographs in a session."""

from pathlib import Path

import numpy as np
import pytest

import viewer
from tests.session.conftest import captioned, rest, said
from viewer.pipeline.saving import Export
from viewer.session import photo
from viewer.session.saving_marked import Batch, names_for


def test_a_second_crop_narrows_the_first_through_a_turn(session):
    photo.crop_to(session, (0.5, 0, 1, 1))
    photo.turn(session, 1)
    rest(session)
    photo.crop_to(session, (0, 0, 0.5, 1))  # The left of what is shown was the bottom.
    rest(session)
    assert session.settings["image.crop"] == pytest.approx((0.5, 0.5, 1, 1))
    assert "cropped · turned 90°" in captioned(session)[0]
    assert session.pipeline.view.picture_size == (120, 160)


def test_one_picture_that_fails_does_not_stop_the_others(session, pictures):
    session.looks.set("tone.contrast", 0.5)
    Path("broken.exr").write_bytes(b"nothing")
    Path("more").mkdir()
    Path("more/a.exr").write_bytes(Path("b.exr").read_bytes())
    session.open(["broken.exr", "more/a.exr"])
    rest(session)
    entries = session.state.pictures
    paths = names_for(entries, "{name}.png")
    assert paths == ["a.png", "b.png", "broken.png", "a-2.png"]
    Batch(session, entries, paths, None, Export()).start()
    rest(session)
    assert "Saved 3 of 4" in said(session)
    assert np.array_equal(
        viewer.tonemap("a.png"), viewer.tonemap(pictures[0], {"tone.contrast": 0.5})
    )
    assert np.array_equal(viewer.tonemap("a-2.png"), viewer.tonemap(pictures[1]))


def test_the_caption_names_a_studios_view_and_its_automatic_gain(session):
    session.looks.set_all({"tone.operator": "ocio", "ocio.view": "Un-tone-mapped"})
    rest(session)
    assert "Un-tone-mapped on sRGB" in captioned(session)[0] and "stops" in captioned(session)[0]
