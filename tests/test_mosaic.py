"""Images that no single frame can hold, at their own size."""

import json

import numpy as np
import pytest

import viewer
from viewer.cli import main


@pytest.fixture(scope="module")
def limit_px():
    with viewer.Pipeline((1, 1)) as pipeline:
        return pipeline.device.max_texture_px


@pytest.fixture(params=["wide", "tall"])
def long_picture(request, limit_px):
    pixels = np.random.default_rng(3).lognormal(0, 2, (7, limit_px + 3617, 3)).astype(np.float32)
    return pixels if request.param == "wide" else pixels.swapaxes(0, 1)


def test_render_passes_every_pixel_through_and_counts_it(long_picture, tmp_path):
    np.save(tmp_path / "long.npy", long_picture)
    output, report = tmp_path / "long.pfm", tmp_path / "report.json"
    assert main(["render", f"{tmp_path}/long.npy", f"-o{output}", f"--report={report}"]) == 0
    assert np.array_equal(viewer.load(output).pixels, long_picture)
    (frame,) = json.loads(report.read_text())["frames"]
    assert sum(frame["histogram"]["counts"]) == long_picture.size // 3


def test_one_curve_serves_every_tile(limit_px):
    ramp = np.exp2(np.linspace(-8, 8, limit_px + 100, dtype=np.float32))[None].repeat(8, 0)
    shown = viewer.tonemap(ramp, {"display.dither": False})
    assert shown.shape == (*ramp.shape, 3)
    assert set(np.diff(shown[4, :, 1].astype(int))) == {0, 1}
    assert np.abs(shown[4, ::8].astype(int) - viewer.tonemap(ramp[:, ::8])[4]).max() <= 2


def test_a_local_method_asks_for_a_size(limit_px):
    with pytest.raises(viewer.ScanoutError, match="choose a smaller --size"):
        viewer.tonemap(np.ones((2, limit_px + 1)), {"tone.local": "durand"})


def test_a_panorama_is_seen_in_one_frame(limit_px):
    shown = viewer.tonemap(np.ones((8, limit_px + 1)), {"image.panorama": True})
    assert shown.shape[1] <= limit_px and shown.min() > 0


def test_a_video_asks_for_a_size_and_is_not_reduced_unasked(limit_px, tmp_path, capfd):
    np.save(tmp_path / "long.npy", np.ones((8, limit_px + 2)))
    assert main(["render", f"{tmp_path}/long.npy", f"-o{tmp_path}/long.mp4"]) == 1
    assert "choose a smaller --size" in capfd.readouterr().err
    assert not (tmp_path / "long.mp4").exists()
