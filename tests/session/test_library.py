"""Names, layers and requests, with no pipeline."""

import os
import stat
import sys
import tempfile
from contextlib import closing
from multiprocessing import AuthenticationError
from multiprocessing.connection import Client
from pathlib import Path

import numpy as np
import pytest

import viewer
from tests.session.renders import write_render
from viewer.errors import FileError
from viewer.session import one_window
from viewer.session.labels import distinct_labels
from viewer.session.layers import FallbackLayer, read_layer
from viewer.session.request import Input, Request
from viewer.settings import SETTINGS


@pytest.mark.parametrize(
    "labels",
    [
        {"/p/a/out.exr": "a/out.exr", "/p/b/out.exr": "b/out.exr", "/p/a/in.exr": "in.exr"},
        {"/p/v1/x/y/out.exr": "v1/…/out.exr", "/p/v2/x/y/out.exr": "v2/…/out.exr"},
        {"/p/out.exr": "p/out.exr", "/p/old/out.exr": "p/old/out.exr"},
        {"/a/x/o.exr": "a/x/o.exr", "/a/y/o.exr": "a/y/o.exr", "/b/x/o.exr": "b/x/o.exr"},
    ],
)
def test_namesakes_are_told_apart_by_the_folders_that_differ(labels):
    assert distinct_labels(labels) == {path: str(Path(label)) for path, label in labels.items()}


def test_no_two_paths_get_one_label():
    random = np.random.default_rng(0)
    for _ in range(300):
        paths = {
            "/".join(["", *random.choice(["a", "b"], random.integers(1, 6))]) for _ in range(3)
        }
        assert len(set(distinct_labels(paths).values())) == len(paths)


@pytest.mark.parametrize(
    ("selector", "layer"),
    [
        *(("R,G,B", "RGB"), ("r, g, b, a", "RGB"), ("G", "G"), ("Albedo", "albedo")),
        *(
            ("albedo.R,albedo.G,albedo.B", "albedo"),
            ("diff", "diffuse"),
            ("ind", "diffuse_indirect"),
        ),
        *(("nothing,alb", "albedo"), ("nothing", None), (",", None)),
    ],
)
def test_a_selector_finds_its_layer_and_a_layers_name_must_be_exact(selector, layer, tmp_path):
    light = np.ones((2, 2, 3))
    write_render(path := tmp_path / "x.exr", light, light, diffuse=light, diffuse_indirect=light)

    def read(name):
        return viewer.load(path, settings={"image.layer": name})

    found = read_layer(read, selector, loosely=True)
    assert (found.layer, isinstance(found, FallbackLayer)) == (layer or "RGB", layer is None)
    assert read_layer(read, "diff").lacked == "diff"


def test_every_operator_and_filter_has_a_line():
    for key in ("tone.operator", "tone.local", "filter.kind", "filter.blend_with"):
        assert set(SETTINGS[key].lines) == set(SETTINGS[key].choices)
    assert all(set(setting.lines) <= set(setting.choices) for setting in SETTINGS.values())


@pytest.fixture
def runtime_folder(monkeypatch):
    with tempfile.TemporaryDirectory() as folder:
        monkeypatch.setenv("XDG_RUNTIME_DIR", folder)
        yield Path(folder)


def test_a_request_goes_to_the_newest_window_on_this_display(runtime_folder, monkeypatch):
    request, older, newer = (
        Request((Input("é\udce9.exr", "albedo"),), {"tone.exposure": 1.0}),
        [],
        [],
    )
    assert not one_window.hand_over(request)
    with closing(one_window.Door(older.append)):
        with closing(one_window.Door(newer.append)):
            assert one_window.hand_over(request)
        assert one_window.hand_over(request)
        monkeypatch.setenv("DISPLAY", "another")
        assert not one_window.hand_over(request)
    assert older == newer == [request]


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX permissions")
def test_only_this_user_reaches_a_window_and_a_killed_one_is_forgotten(runtime_folder):
    taken = []
    with closing(one_window.Door(taken.append)):
        (card,) = runtime_folder.glob("*/*.json")
        assert [stat.S_IMODE(each.stat().st_mode) for each in (card.parent, card)] == [0o700, 0o600]
        with pytest.raises(AuthenticationError):
            Client(str(card.with_suffix("")), authkey=b"not its key")
        assert one_window.hand_over(Request()) and len(taken) == 1
        text = card.read_text()
    card.write_text(text)
    assert not one_window.hand_over(Request()) and not os.listdir(card.parent)  # noqa: PTH208
    card.parent.chmod(0o755)
    with pytest.raises(FileError, match="others can reach"):
        one_window.Door(taken.append)


@pytest.mark.parametrize(
    "data", [b"", b"[]", b"{}", b'{"inputs": [[1]]}', b'{"inputs": [], "plays": 1}']
)
def test_what_is_not_a_request_is_refused(data):
    with pytest.raises(ValueError):
        Request.decode(data)
