"""A lighting designer's whole task, in the real window."""

import csv

import numpy as np
import pytest

from tests.references import radiance
from tests.ui.desktop import eventually


def test_pin_name_calibrate_rate_and_export(scanout, tmp_path):
    nits = np.full((800, 400, 3), 200.0)
    nits[:, 200:] = 600
    radiance.written(tmp_path / "office.hdr", nits, "-vta -vh 180 -vv 180")
    window = scanout("office.hdr", "--size", "400x800")
    window.click("Region")
    window.says("Drag a box")
    window.drag((50, 300), (150, 400))
    assert "Drag a box" not in window.says(r"^Region 1  mean 200(\.\d)? cd/m²").string
    window.click("name")
    window.type("desk")
    window.press("Return")
    window.says("^desk  mean")
    window.click("known")
    window.type("120")
    window.press("Return")
    window.says("^desk  mean 120 cd/m²")
    window.xdotool("mousemove", *window.at((300, 500)))
    window.says(r"stored.* 3(58|59|60|61)(\.\d)? cd/m²$")
    window.press("y")
    window.says("^Point 1  3")
    window.click("Export as CSV…")
    window.place("Cancel")
    window.press("Return")
    eventually((tmp_path / "office.csv").exists)
    rows = list(csv.DictReader((tmp_path / "office.csv").read_text().splitlines()))
    assert [row["name"] for row in rows] == ["desk", "Point 1"]
    assert [float(row["mean"]) for row in rows] == pytest.approx([120, 360], rel=0.01)
    window.click("Glare")
    lux = float(window.says(r"^([\d.]+) lux$", "^0.20., imperceptible")[1])
    assert lux == pytest.approx(240 * np.pi, rel=0.01)
    assert window.quit() == ""


def test_a_pin_lands_on_the_pixel_that_is_read_out_in_a_reduced_picture(scanout, tmp_path):
    nits = np.random.default_rng(0).uniform(100, 900, (2400, 1200, 1)).repeat(3, axis=2)
    radiance.written(tmp_path / "noise.hdr", nits, "-vta -vh 180 -vv 180")
    window = scanout("noise.hdr", "--size", "400x800")
    window.place("Region")
    window.xdotool("mousemove", *window.at((200, 400)))
    read_out = window.says(r"^601, 1201 .* ([\d.]+) cd/m²$")[1]
    window.press("y")
    assert window.says(r"^Point 1  ([\d.]+) cd/m²")[1] == read_out
