"""Pinned places: their figures, calibration by one, and what is kept and exported."""

import csv
from pathlib import Path

import numpy as np
import pytest

import viewer
from tests.session.conftest import captioned, rest, said
from tests.tone.pictures import REC709
from tests.ui.desktop import eventually
from viewer.errors import FileError, ScanoutError
from viewer.formats import read_image, write_image
from viewer.photometry.marks import Mark
from viewer.session import captions, pins, saving, stored


def light(session):
    return eventually(lambda: session.slot.inspector.light(session.state.pins))


def pointed(session):
    return captions.probe(session, session.panes()[0], (50, 20))


def test_pins_measure_each_picture_and_undo_covers_them(session, pictures):
    pins.pin(session, "region", (30.5, 40.2), (10.9, 20))
    pins.pin(session, "point", (0, 0), (5.5, 6.5))
    pins.pin(session, "line", (0, 3), (9, 3))
    assert [mark.numbers for mark in session.state.pins] == [(10, 20, 21, 21), (5, 6), (0, 3, 9, 3)]
    for picture in pictures:
        region, point, line = light(session)
        assert region.mean == pytest.approx((picture[20:41, 10:31] @ REC709).mean())
        assert point.mean == pytest.approx(picture[6, 5] @ REC709)
        assert line.profile == pytest.approx(picture[3, :10] @ REC709)
        session.step(1)
        rest(session)
    pins.remove(session, 0)
    pins.rename(session, 0, "lamp")
    session.history.undo(), session.history.undo()
    assert [mark.name for mark in session.state.pins] == ["Region 1", "Point 1", "Line 1"]


def test_a_calibration_serves_every_readout_of_that_picture_alone_and_is_saved(session, pictures):
    assert "cd/m²" not in pointed(session)
    pins.pin(session, "point", (50, 20), (50, 20))
    pins.calibrate(session, session.state.pins[0], 120)
    session.settings.update({"view.show": "false_colour", "view.unit": "nits"})
    rest(session)
    assert light(session)[0].mean == pytest.approx(120)
    assert "mean 120 " in captions.light(session.slot.inspector.region_light((50, 20, 51, 21)))
    for name in ("c.hdr", "c.png"):
        saving.save(session, name, (320, 240), whole=True)
    session.settings.update({"view.show": "picture", "view.unit": "stops"})
    rest(session)
    assert pointed(session).endswith("120 cd/m²")
    assert viewer.measure("c.hdr", at=(50, 20))["mean"] == pytest.approx(120, rel=0.01)
    assert read_image("c.png").display_size == (320 + 96, 240)
    session.step(1)
    rest(session)
    assert "cd/m²" not in pointed(session)


def test_a_session_keeps_them_and_refuses_an_impossible_one(session):
    pins.pin(session, "region", (1, 2), (3, 4))
    pins.rename(session, 0, "desk")
    saving.save_session(session, "x.scanout")
    assert stored.read_state("x.scanout").pins == (
        Mark("region", (1, 2, 3, 3), "desk", (320, 240)),
    )
    Path("y.scanout").write_text(Path("x.scanout").read_text().replace("1, 2, 3, 3", "1, 2, 3"))
    with pytest.raises(FileError, match="X,Y,W,H"):
        stored.read_state("y.scanout")


def test_a_table_of_every_picture_uses_each_ones_own_scale(session, pictures):
    pins.pin(session, "point", (5, 6), (5, 6))
    pins.calibrate(session, session.state.pins[0], 40)
    Path("bad.exr").write_text("no picture")
    session.open(["bad.exr"])
    pins.export(session, "t.csv", of_all=True)
    rest(session)
    rows = list(csv.DictReader(Path("t.csv").read_text().splitlines()))
    assert [(row["picture"], row["unit"]) for row in rows] == [
        ("a.exr", "cd/m2"),
        ("b.exr", "relative"),
    ]
    expected = 40, pictures[1][6, 5] @ REC709
    assert [float(row["mean"]) for row in rows] == pytest.approx(expected, rel=1e-5)
    assert "Left out, with no pin or no image of light: bad.exr" in said(session)
    with pytest.raises(ScanoutError):
        pins.export(session, "a.exr")


def test_a_place_with_no_light_calibrates_nothing(session):
    pins.pin(session, "point", (-5, 6), (-5, 6))
    with pytest.raises(ScanoutError, match="outside the picture"):
        pins.calibrate(session, session.state.pins[0], 40)
    assert session.settings["vision.use_stated"]


def test_the_caption_names_the_eyes_passes_and_neutral_has_none(session):
    session.looks.apply_preset("eye")
    rest(session)
    seen = session.pipeline.read()
    assert "veil · colour loss · acuity" in captioned(session)[0]
    session.looks.toggle_neutral()
    rest(session)
    assert captioned(session) == ["Neutral"]
    session.looks.toggle_neutral()
    rest(session)
    assert np.abs(session.pipeline.read().astype(int) - seen).max() <= 1


def test_a_pin_stays_out_of_a_picture_of_another_size(session, pictures):
    pins.pin(session, "point", (5, 6), (5, 6))
    write_image("small.exr", pictures[0][:50])
    session.open(["small.exr"])
    rest(session)
    assert pins.of(session, session.slot) == {}
    pins.export(session, "t.csv", of_all=True)
    rest(session)
    assert "small.exr" not in Path("t.csv").read_text() and "small.exr" in said(session)
