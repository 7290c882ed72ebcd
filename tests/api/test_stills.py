"""`tonemap` and `picture`, which keep a pipeline between calls."""

import io
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image as Pillow

import scanout
import viewer
from tests.formats.makers import light
from tests.formats.test_tensors import CupyArray, TorchTensor
from tests.sampling.subjects import SUN_FRAME, sun_and_texture
from tests.ui.desktop import eventually
from viewer.api import keeper

FORKING = """
import multiprocessing, signal, threading, warnings
import numpy as np
import viewer

warnings.simplefilter("ignore", DeprecationWarning)  # of forking beside threads
signal.alarm(100)
light = np.exp2(np.random.default_rng(0).uniform(-8, 8, (20, 30, 3)))
expected = viewer.tonemap(light, {"tone.exposure": -1})
is_done = threading.Event()

def keep_busy():
    while not is_done.is_set():
        viewer.tonemap(light)

def in_the_fork(given):
    try:
        if given is None:
            viewer.Pipeline((1, 1))
        return viewer.tonemap(given, {"tone.exposure": -1})
    except viewer.ScanoutError as error:
        return str(error)

threading.Thread(target=keep_busy, daemon=True).start()
with multiprocessing.get_context("fork").Pool(1) as pool:
    is_done.set()
    first, second, missing, refusal = pool.map(in_the_fork, [light, light, "no.exr", None])
assert (first == expected).all() and (second == expected).all()
assert missing == "no.exr: no such file" and "spawn" in refusal
assert (in_the_fork(light) == expected).all()
"""


def test_scanout_offers_what_viewer_does():
    assert all(getattr(scanout, name) is getattr(viewer, name) for name in dir(viewer))
    assert dir(scanout) == dir(viewer) and not hasattr(scanout, "nothing")


def test_scanouts_modules_are_viewers_own_and_load_only_when_asked_for():
    code = """
import sys, scanout
assert "numpy" not in sys.modules
merge_files = scanout.merge.merge_files
from scanout.formats import Image
from scanout.sources.scenes.room import DARK_CORNER
import viewer.sources.scenes.room as room, viewer.merge
assert Image is scanout.Image and merge_files is viewer.merge.merge_files
assert DARK_CORNER is room.DARK_CORNER and room.__spec__.name == "viewer.sources.scenes.room"
import scanout.formats.nothing
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stderr.endswith("No module named 'scanout.formats.nothing'\n")


def test_no_call_leaves_a_trace_in_the_next():
    sun, dim = sun_and_texture(), light() / 1000
    calls = [
        (sun, {}, SUN_FRAME),
        (dim, {"adaptation.lock": True}, (40, 30)),
        (sun, {"adaptation.lock": True}, SUN_FRAME),
        (dim, {"tone.local": "regions", "tone.exposure": 1}, (40, 30)),
        (0 * dim, {}, (40, 30)),
    ]
    expected = []
    for given, settings, size in calls:
        with viewer.Pipeline(size, settings) as pipeline:
            pipeline.source = given
            expected.append(pipeline.read())
    for index in (0, 1, 2, 3, 0, 4, 3, 2, 1, 0):
        given, settings, size = calls[index]
        assert_array_equal(viewer.tonemap(given, settings, size=size), expected[index])


def test_threads_share_one_context_and_get_their_own_pictures(monkeypatch):
    pictures = [light(seed=seed) * 2.0**seed for seed in range(12)]
    expected = [viewer.tonemap(each) for each in pictures]
    monkeypatch.setattr(keeper, "Pipeline", None)  # so that making another fails
    with ThreadPoolExecutor(4) as pool:
        assert_array_equal(list(pool.map(viewer.tonemap, pictures)), expected)


def test_the_context_is_given_back_when_idle_and_made_again(monkeypatch):
    monkeypatch.setattr(keeper, "IDLE_S", 0.01)
    first = viewer.tonemap(light())
    eventually(lambda: "scanout-tonemap" not in [each.name for each in threading.enumerate()])
    assert_array_equal(viewer.tonemap(light()), first)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks safely")
def test_tonemap_works_in_a_fork_where_a_pipeline_says_why_it_cannot():
    command = [sys.executable, "-W", "error", "-c", FORKING]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("wrap", [TorchTensor, CupyArray, np.asarray, list])
def test_a_batch_comes_out_as_a_batch(wrap):
    pictures = [light(seed=seed) * 9.0**seed for seed in range(3)]
    batch, expected = np.stack(pictures).transpose(0, 3, 1, 2), [*map(viewer.tonemap, pictures)]
    assert_array_equal(viewer.tonemap(wrap(batch)), expected, strict=True)
    if wrap is not list:
        assert_array_equal(viewer.tonemap(wrap(batch[:1])), expected[0], strict=True)


def test_pictures_of_several_sizes_need_a_size():
    pictures = [light(), light()[1:]]
    with pytest.raises(viewer.ScanoutError, match="size="):
        viewer.tonemap(pictures)
    assert viewer.tonemap(pictures, size=(8, 6)).shape == (2, 6, 8, 3)


def test_an_archive_that_numpy_has_opened_is_a_set_of_layers(tmp_path):
    np.savez(tmp_path / "a.npz", render=light(), other=light(seed=5))
    with np.load(tmp_path / "a.npz") as archive:
        chosen = viewer.tonemap(archive, {"image.layer": "other"})
    assert_array_equal(chosen, viewer.tonemap(light(seed=5)))


def test_a_picture_shows_inline_and_saves_with_its_settings(tmp_path):
    still = viewer.picture(light(), settings={"tone.exposure": -1})
    expected = viewer.tonemap(light(), {"tone.exposure": -1})
    assert_array_equal(still, expected)
    assert_array_equal(Pillow.open(io.BytesIO(still._repr_png_())), expected)
    still.save(tmp_path / "a.png")
    assert (tmp_path / "a.png").read_bytes() == still._repr_png_()
    assert viewer.load_preset(tmp_path / "a.png")["tone.exposure"] == -1
    with pytest.raises(viewer.ScanoutError, match="tone-mapped"):
        still.save(tmp_path / "a.exr")


def test_the_picture_of_a_batch_is_a_sheet():
    batch = np.stack([light(seed=seed) for seed in range(5)])
    sheet, each = viewer.picture(batch).pixels, viewer.tonemap(batch)
    height, width = each.shape[1:3]
    assert sheet.shape == (2 * height + 2, 4 * width + 6, 3)
    assert_array_equal(sheet[:height, -width:], each[3])
    assert_array_equal(sheet[-height:, :width], each[4])
