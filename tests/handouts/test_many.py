"""Several pictures, sequences, folders and layers against a reference."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import viewer
from viewer.cli import main
from viewer.errors import GraphicsError
from viewer.formats import read_image, write_image
from viewer.pipeline import scoring


def compare(*words):
    return main(["compare", *words])


def rows_of(name):
    with Path(name).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def write_flat(name, value, width=12):
    Path(name).parent.mkdir(exist_ok=True)
    write_image(name, np.full((12, width, 3), value, np.float32))


def test_each_row_has_the_numbers_that_its_pair_has_alone(capsys):
    reports = "--report", "t.csv", "--report", "t.json"
    assert compare("noisy.exr", "spot.exr", "ref.exr", *reports) == 0
    printed = [line.split()[0] for line in capsys.readouterr().out.splitlines()]
    assert printed == ["image", "noisy.exr", "spot.exr"]
    many = json.loads(Path("t.json").read_text())["comparisons"]
    for row, facts in zip(rows_of("t.csv"), many, strict=True):
        assert compare(row["image"], "ref.exr", "--json") == 0
        alone = json.loads(capsys.readouterr().out)
        assert {name: float(row[name]) for name in alone["scores"]} == alone["scores"]
        assert alone.items() <= facts.items()
    assert alone["worst_at"] == [70, 20] == [int(row["worst_x"]), int(row["worst_y"])]


def test_sequences_pair_by_number_and_a_frame_with_no_partner_fails_a_threshold(capsys):
    for number in (1, 2, 4):
        write_flat(f"v1/shot.{number:04}.exr", number)
    for number in (2, 3, 4):
        write_flat(f"v2/take_{number}.exr", number)
    words = "v2/take_#.exr", "v1/shot.####.exr", "--no-scores"
    assert compare(*words, "--report", "t.csv", "-o", "d.####.exr") == 0
    assert [(row["frame"], row["ae"]) for row in rows_of("t.csv")] == [("2", "0.0"), ("4", "0.0")]
    assert sorted(path.name for path in Path().glob("d.*")) == ["d.0002.exr", "d.0004.exr"]
    complaints = capsys.readouterr().err
    assert "take_3.exr: frame 3 has no partner" in complaints and "shot.0001.exr" in complaints
    assert compare(*words, "--threshold", "1", "--json") == 3
    facts = json.loads(capsys.readouterr().out)
    assert (facts["passed"], [each["frame"] for each in facts["unpaired"]]) == (False, [3, 1])


def test_folders_pair_by_name_and_a_bad_file_spoils_only_its_row(capsys):
    for name, value in (("a", 1), ("b", 2), ("c", 3)):
        write_flat(f"good/{name}.exr", value)
        write_flat(f"new/{name}.exr", value + (name == "c"))
    words = "good", "--no-scores", "--threshold", "0.5", "--report", "t.csv"
    assert compare("new/", *words) == 3
    assert [row["passed"] for row in rows_of("t.csv")] == ["true", "true", "false"]
    assert compare("new/b.exr", *words) == 0
    Path("new/a.exr").write_bytes(b"not a picture")
    write_flat("new/c.exr", 3, width=5)
    capsys.readouterr()
    assert compare("new", *words) == 1
    assert [bool(row["problem"]) for row in rows_of("t.csv")] == [True, False, True]
    assert capsys.readouterr().err.count("\n") == 2
    assert compare("noisy.exr", "good") == 1


def test_all_layers_are_those_that_both_have(capsys):
    ones = np.ones((12, 12, 3), np.float32)
    np.savez("a.npz", beauty=2 * ones, albedo=ones, depth=5 * ones[..., 0])
    np.savez("b.npz", beauty=ones, depth=3 * ones[..., 0], normal=ones)
    assert compare("a.npz", "b.npz", "--layer", "all", "--report", "t.csv") == 0
    found = [(row["layer"], float(row["mse"]), bool(row["flip"])) for row in rows_of("t.csv")]
    assert found == [("beauty", 1, True), ("depth", 4, False)]
    assert "albedo, normal" in capsys.readouterr().err


def test_a_name_is_never_a_formula(renders):
    write_image("=1+1.exr", renders["dark"])
    assert compare("=1+1.exr", "ref.exr", "--no-scores", "--report", "t.csv") == 0
    (row,) = rows_of("t.csv")
    assert row["image"] == "'=1+1.exr" and float(row["e"]) < 0


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        (["--report", "t.xlsx"], 1, "unknown extension"),
        (["--report", "absent/t.csv"], 1, "no such folder"),
        (["--report", "t.csv", "--report", "./t.csv"], 2, "two outputs"),
        (["--figure", "link.png"], 1, "refusing to write over"),
        (["--figure", "f.png", "--inset", "90,0,10,10"], 1, "not within its 96x64"),
        (["--figure", "f.png", "--inset", "1,2,0,4"], 2, "X,Y,W,H"),
        (["--inset", "1,2,3,4"], 2, "need --figure"),
        (["-o", "d.exr"], 2, "{name}"),
        (["-o", "d.exr", "--composite", "a"], 2, "two files"),
    ],
)
def test_what_cannot_be_written_gets_one_line(capsys, words, status, cause):
    Path("link.png").symlink_to("dark.exr")
    assert compare("noisy.exr", "dark.exr", "ref.exr", "--no-scores", *words) == status
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1) and cause in err


def test_a_heat_map_is_written_with_its_legend_below():
    assert compare("spot.exr", "ref.exr", "--no-scores", "--heat-map", "-o", "d.png") == 0
    light = read_image("d.png").pixels.astype(float).sum(axis=2)
    assert len(light) > 64 and light[:64].argmax() == 20 * light.shape[1] + 70


def test_with_no_opengl_the_scores_are_the_same(monkeypatch):
    def refuse():
        raise GraphicsError("no usable OpenGL")

    by_passes = viewer.score("noisy.exr", "ref.exr")["scores"]
    monkeypatch.setattr(scoring, "Device", refuse)
    assert viewer.score("noisy.exr", "ref.exr")["scores"] == pytest.approx(by_passes, abs=1e-5)


def test_score_returns_what_the_command_prints(capsys, renders):
    assert compare("spot.exr", "ref.exr", "--json", "--metric", "flip", "--threshold", "1") == 0
    printed = json.loads(capsys.readouterr().out)
    assert viewer.score(Path("spot.exr"), "ref.exr", metric="flip", threshold=1) == printed
    assert printed["worst_at"] == pytest.approx([70, 20], abs=2)
    planes = np.moveaxis(renders["spot"], 2, 0)[None]
    assert viewer.score(planes, "ref.exr")["scores"] == printed["scores"]
    batch = np.stack([renders["ref"], renders["spot"]])
    many = viewer.score(batch, renders["ref"], scores=False)["comparisons"]
    assert [each["worst_at"] for each in many] == [None, [70, 20]]
    with pytest.raises(viewer.ScanoutError, match="one size"):
        viewer.score(renders["ref"][:9], renders["ref"])


def test_info_says_where_the_brightest_pixel_is(capsys, renders):
    renders["spot"][5, 5] = np.inf
    write_image("spot.exr", renders["spot"])
    assert main(["info", "spot.exr", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["brightest_at"] == [70, 20]
