"""`render` with a wipe, a grid or burn-ins."""

import numpy as np
import pytest

from viewer.cli import main
from viewer.formats import read_image, write_image
from viewer.formats.inputs import expand


@pytest.fixture(autouse=True)
def shots(tmp_path, monkeypatch):
    """Frame n of `a` has the value n / 10, and of `b` half of that. `b` starts earlier."""
    monkeypatch.chdir(tmp_path)
    for name, numbers, unit in (("a", (2, 3, 4), 0.1), ("b", (1, 2, 3, 4), 0.05)):
        for number in numbers:
            write_image(f"{name}.{number}.exr", np.full((90, 160, 3), unit * number, np.float32))


def render(*words):
    return main(["render", "a.#.exr", *words, "--operator", "linear"])


@pytest.mark.parametrize(("layout", "width"), [("--wipe", 160), ("--grid", 322)])
def test_a_movie_pairs_frames_by_number(layout, width):
    assert render("b.#.exr", layout, "--frames", "3-4", "-o", "m.mp4") == 0
    frames = np.array([read_image(item.name).pixels for item in expand("m.mp4")], float)
    assert frames.shape[:3] == (2, 90, width)
    np.testing.assert_allclose(frames[:, 45, [20, -20], 1], [(0.3, 0.15), (0.4, 0.2)], atol=0.01)


def test_burn_ins_change_only_their_corners():
    assert (
        render("-o", "plain.#.png") == render("--burn-in", "name,frame", "-o", "burnt.#.png") == 0
    )
    plain, burnt = (read_image(f"{name}.3.png").pixels for name in ("plain", "burnt"))
    is_changed = (abs(plain - burnt) > 0.02).any(axis=2)
    assert is_changed[8, 6] and is_changed[-8, -6] and not is_changed[25:65].any()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--wipe", "-o", "m.mp4"], "needs two inputs"),
        (["b.#.exr", "--burn-in", "name", "-o", "m.mp4"], "--wipe two"),
        (["--burn-in", "date", "-o", "m.mp4"], "name, frame, notes"),
        (["--burn-in", "name", "-o", "m.#.exr"], "8 bits"),
    ],
)
def test_what_cannot_be_done_is_refused(capsys, words, cause):
    assert render(*words) == 2
    assert cause in capsys.readouterr().err
