import numpy as np
import pytest

from viewer.formats import write_image


@pytest.fixture(autouse=True)
def renders(tmp_path, monkeypatch):
    """ref.exr, of 96x64; noisy.exr; dark.exr, a stop under; and spot.exr, wrong around (70, 20)."""
    monkeypatch.chdir(tmp_path)
    y, x = np.mgrid[:64, :96]
    reference = np.dstack([np.exp2(x / 12 - 4), np.exp2(y / 10 - 3), 1 + x % 2]).astype("f4")
    spot = reference.copy()
    spot[18:23, 68:73] *= 0.2
    spot[20, 70] = 50
    noisy = reference * np.random.default_rng(0).lognormal(0, 0.1, reference.shape).astype("f4")
    made = {"ref": reference, "noisy": noisy, "dark": reference / 2, "spot": spot}
    for name, pixels in made.items():
        write_image(f"{name}.exr", pixels)
    return made
