"""A curve that a release locked into a screenshot gives that release's picture."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.tone.pictures import interior

SCREENSHOTS = sorted((Path(__file__).parent / "version1").glob("locked-*.png"))


@pytest.mark.parametrize("path", SCREENSHOTS, ids=lambda path: path.stem)
def test_the_picture_is_the_same_and_so_is_that_of_a_new_screenshot(showing, path):
    with Image.open(path) as file:
        then = np.asarray(file.convert("RGB"), int)
    look = viewer.load_preset(path)
    for _ in range(2):
        pipeline = showing(interior(48, 32, 1), (48, 32), look)
        assert np.abs(pipeline.read() - then).max() <= 1
        look = pipeline.look()
