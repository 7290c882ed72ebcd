"""A sequence that lacks frames."""

import json

import numpy as np
import pytest

import viewer
from viewer.cli import main
from viewer.formats import write_image
from viewer.formats.inputs import expand
from viewer.formats.numbering import as_runs, gaps_in, sequences_among


@pytest.fixture
def shot(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for number in (11, 12, 14, 17, 18):
        write_image(f"shot.{number}.png", np.full((16, 16, 3), 10 * number, np.uint8))


@pytest.mark.parametrize(
    ("frames", "expected"),
    [([], [11, 12, 12, 14, 14, 14, 17, 18]), (["--frames", "13-15"], [14, 14, 14])],
)
def test_a_video_keeps_its_time_through_gaps_and_says_so(shot, frames, expected, capsys):
    assert main(["render", "shot.##.png", "-o", "shot.mp4", *frames]) == 0
    shown = [viewer.tonemap(item.name).mean() for item in expand("shot.mp4")]
    assert [round(code / 10) for code in shown] == expected
    said = capsys.readouterr().err
    assert "it lacks frames 13, 15-16" in said and "is held" in said


def test_info_lists_the_gaps(shot, capsys):
    assert main(["info", "shot.##.png", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["frames"]["missing"] == [13, 15, 16]
    assert main(["info", "shot.##.png"]) == 0
    assert "it lacks frames 13, 15-16" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("numbers", "gaps"),
    [([5], ""), ([1, 3, 5], ""), ([10, 20, 40], "30"), ([-2, 1, 2], "-1-0"), ([7, 8, 10**12], "")],
)
def test_a_step_or_a_cameras_count_is_no_gap(numbers, gaps):
    assert as_runs(gaps_in(numbers)) == gaps


def test_numbered_files_are_grouped_by_all_but_their_last_number():
    first, second = ["s/v2.0099.exr", "s/v2.0100.exr"], ["s/v3_9.jp2", "s/v3_10.jp2"]
    others = ["s/v2.0101.png", "s/plain.exr", "t/v2.0001.exr", "x1.png", "x02.png"]
    found = sequences_among([*first, *second, *others])
    assert found == {"s/v2.####.exr": first, "s/v3_#.jp2": second}


def test_two_videos_are_one_pair_until_every_frame_is_asked_for(shot, capsys):
    def compared(*words):
        assert main(["compare", *words, "--json", "--no-scores"]) == 0
        return json.loads(capsys.readouterr().out)

    assert main(["render", "shot.##.png", "-o", "shot.mp4"]) == 0
    assert compared("shot.mp4", "shot.mp4")["means"]["ae"] == 0
    assert len(compared("shot.mp4", "shot.mp4", "--every-frame")["comparisons"]) == 8
    rows = compared("shot.##.png", "shot.mp4")["comparisons"]
    assert [row["reference"] for row in rows] == [f"shot.mp4[{n}]" for n in (1, 2, 4, 7, 8)]
