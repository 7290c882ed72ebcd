import numpy as np
import pytest

from viewer.formats import write_image

RGBA = np.random.default_rng(0).integers(0, 256, (37, 50, 4), np.uint8)
VIEWS = {
    "as a GPU gives it": RGBA[::-1, :, :3],
    "with alpha": RGBA,
    "a part": RGBA[3:20:2, 5:9, :3],
    "off the words": RGBA[..., 1:],
    "mirrored": RGBA[:, ::-1, :3],
    "turned": RGBA.swapaxes(0, 1)[..., :3],
    "one row": RGBA[::-1][:1, :, :3],
    "one column": RGBA[::-1, :1, :3],
    "one row repeated": np.broadcast_to(RGBA[:1, :, :3], (9, 50, 3)),
}


@pytest.mark.parametrize("name", VIEWS)
def test_a_jpeg_is_the_same_however_its_pixels_lie_in_memory(tmp_path, name):
    write_image(tmp_path / "view.jpg", VIEWS[name])
    write_image(tmp_path / "copy.jpg", VIEWS[name][..., :3].copy(order="C"))
    assert (tmp_path / "view.jpg").read_bytes() == (tmp_path / "copy.jpg").read_bytes()
