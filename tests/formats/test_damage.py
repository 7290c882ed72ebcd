"""Truncated or mutated files end in a picture or a FileError, and print nothing."""

import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from tests.formats.damage import check_outcome, mutated, truncated
from tests.formats.makers import saved
from tests.formats.specimens import NATIVE_SPECIMENS, SPECIMENS, specimen
from viewer.formats import read_image
from viewer.formats.known import FORMATS, format_by_name
from viewer.formats.video.ending import ending_of

CASE_COUNT = 150


@pytest.mark.parametrize(("damage", "count"), [(truncated, CASE_COUNT // 3), (mutated, CASE_COUNT)])
@pytest.mark.parametrize("name", SPECIMENS)
def test_damage(tmp_path, capfd, name, damage, count):
    path = specimen(tmp_path, name)
    assert not read_image(path).notices
    data = path.read_bytes()
    for seed in range(count):
        check_outcome(saved(path, damage(data, np.random.default_rng(seed))))
        assert capfd.readouterr() == ("", ""), seed


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux holds a process to a memory cap")
def test_native_decoders_under_a_memory_cap(tmp_path):
    command = [sys.executable, "-m", "tests.formats.fuzz", "--count", "24", "--folder", tmp_path]
    done = subprocess.run(
        [*command, *NATIVE_SPECIMENS], cwd=Path(__file__).parents[2], capture_output=True, text=True
    )
    outcome = done.returncode, done.stdout, done.stderr
    assert outcome == (0, "", ""), (tmp_path / "current").read_text()


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv", "a.avi", "a.mxf", "a.y4m", "a.m2ts"])
def test_the_end_of_a_damaged_video_is_found(tmp_path, name):
    """Apart from ffmpeg, which is slow to start and refuses much before we come to it."""
    path = specimen(tmp_path, name)
    data = path.read_bytes()
    for seed in range(CASE_COUNT):
        random = np.random.default_rng(seed)
        saved(path, mutated(data, random)[: None if seed % 2 else random.integers(len(data))])
        assert ending_of(path, 48 * 32 * 3 // 2) in ("whole", "cut", "doubtful")


def test_every_reader_has_a_specimen():
    fuzzed = {format_by_name(name).module for name in SPECIMENS | NATIVE_SPECIMENS}
    assert fuzzed == {each.module for each in FORMATS}


def test_a_numpy_header_that_claims_gigabytes_is_not_given_them(tmp_path):
    path = saved(tmp_path / "a.npy", b"\x93NUMPY\2\0\xff\xff\xff\x7f{}")
    tracemalloc.start()
    try:
        check_outcome(path)
        assert tracemalloc.get_traced_memory()[1] < 2**26
    finally:
        tracemalloc.stop()
