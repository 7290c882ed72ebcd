"""What programs written against a release rely on, beyond what each feature's own tests hold."""

import pickle
from importlib import import_module
from pathlib import Path

import numpy as np
import PIL.Image
import pytest

import viewer
from tests.formats.specimens import SPECIMENS, specimen
from viewer.cli import main
from viewer.formats import stored_values, write_image
from viewer.formats.encoding import transfer

HOMES = {
    "viewer.api": "show tonemap",
    "viewer.errors": "ScanoutError",
    "viewer.formats": "Image",
    "viewer.formats.image": "Image",
    "viewer.pipeline": "Pipeline",
    "viewer.presets": "load_preset",
    "viewer.settings": "Settings",
    "viewer.sources.opening": "load",
}
CODES = np.full((16, 16, 3), 128, np.uint8)


@pytest.mark.parametrize("module", HOMES)
def test_exported_names_keep_their_import_paths(module):
    for name in HOMES[module].split():
        assert getattr(import_module(module), name) is getattr(viewer, name)


def test_a_worker_process_can_return_what_it_loaded(tmp_path):
    for name in SPECIMENS:
        image = viewer.load(specimen(tmp_path, name))
        copy = pickle.loads(pickle.dumps(image))
        np.testing.assert_array_equal(*(stored_values(each, each.pixels) for each in (copy, image)))


def test_a_pickled_transfer_keeps_its_curve_and_a_named_one_its_identity():
    assert all(pickle.loads(pickle.dumps(each)) is each for each in transfer.TRANSFERS.values())
    signal = np.linspace(0, 1, 5)
    for square in (transfer.power(2), transfer.tabulated("table", signal, signal**2)):
        copy = pickle.loads(pickle.dumps(square))
        assert copy.linear_from(np.array([-0.5, 2])) == pytest.approx([-0.25, 4])
        assert copy.signal_from(np.array([-0.25, 4])) == pytest.approx([-0.5, 2])


@pytest.mark.parametrize(
    ("inputs", "output", "written"),
    [
        ("a.png", "50%d.png", "50%d.png"),
        ("a.png", "me@.png", "me@.png"),
        ("a.png b.png", "{name}$F.png", "a$F.png b$F.png"),
        ("a.png", "##.png", "01.png"),
        ("a.png b.png", "%02d.png", "01.png 02.png"),
        ("s.#.png", "%02d.png", "07.png"),
        ("a.png a.bmp", "{name}.png", "a.bmp.png a.png"),
        ("a.png a.bmp a.jpg", "{name}.png", "a.bmp.png a.jpg.png a.png.png"),
    ],
)
def test_outputs_keep_their_names(tmp_path, monkeypatch, inputs, output, written):
    monkeypatch.chdir(tmp_path)
    Path("out").mkdir()
    for name in ("a.png", "a.jpg", "b.png", "s.7.png"):
        write_image(name, CODES)
    PIL.Image.fromarray(CODES).save("a.bmp")
    assert main(["render", *inputs.split(), "-o", f"out/{output}"]) == 0
    assert sorted(path.name for path in Path("out").iterdir()) == written.split()
