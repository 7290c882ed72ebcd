import json

import pytest

from viewer.cli import main


def test_bench_times_each_pass_and_whole_frames(capsys):
    assert main(["bench", "--json", "--size", "64x36", "--rounds", "1"]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert list(figures["passes"]) == [
        "resolve",
        "negativity",
        "softening",
        "histogram",
        "scan-out",
    ]
    for row in (*figures["passes"].values(), *figures["frames"].values()):
        assert row["blits"] == pytest.approx(row["ms"] / row["blit_ms"])
