"""One file of each kind that viewers are known to misread, against the values it was made from."""

import json

import numpy as np
import pytest

from viewer.formats import read_image

LEAST_LOSSY_VALUE = 0.01
"""Below this the lossy JPEG XL file is itself past its tolerance, by libjxl's own tool."""


@pytest.fixture
def cases(corpus):
    if not (folder := corpus.parent / "cases" / "readers").is_dir():
        pytest.skip("the test files in ../shared/cases/readers are absent")
    return {
        folder / name: case
        for name, case in json.loads((folder / "expected.json").read_text()).items()
    }


def test_every_probe_has_its_value(cases):
    for path, case in cases.items():
        image, probes = read_image(path), np.array(case["probes"])
        assert image.display_size == (case["width"], case["height"]), path.name
        if path.suffix == ".jxl":
            probes = probes[probes[:, 2:].max(axis=1) > LEAST_LOSSY_VALUE]
        (columns, rows), expected = probes[:, :2].T.astype(int), probes[:, 2:]
        found = image.pixels[rows, columns, : expected.shape[1]].astype(float)
        if case.get("fraction_of_white"):
            found = (found - image.value_range[0]) / np.ptp(image.value_range)
        if case.get("up_to_scale"):
            found = found * expected.sum() / found.sum()
        errors = np.abs(found - expected).max(axis=1) / expected.max(axis=1)
        assert errors.max() <= case["tolerance"], path.name
