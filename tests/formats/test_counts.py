"""16-bit grey is stretched alike through a sequence, and never where it is plainly a picture."""

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose
from PIL import Image

import viewer
from tests.formats.containers import run_ffmpeg
from tests.formats.makers import linear
from tests.formats.test_stated_colour import png
from viewer.cli import main
from viewer.formats import read_image
from viewer.formats.video.decoder import close_decoders
from viewer.session.entry import Entry
from viewer.session.loader import Loader
from viewer.session.state import State

RAMP = np.linspace(0, 1, 32 * 48).reshape(32, 48)


def sequence(folder, frames, kind="tif"):
    codes = np.rint(frames).astype("<u2")
    if kind == "mkv":
        options = "-f rawvideo -pix_fmt gray16le -s 48x32 -i - -c:v ffv1"
        return str(run_ffmpeg(options, folder / "a.mkv", codes.tobytes()))
    for number, frame in enumerate(codes, 1):
        tifffile.imwrite(folder / f"a.{number}.tif", frame)
    return str(folder / "a.#.tif")


def rendered(name, folder, *flags):
    assert main(["render", name, "-o", f"{folder}/out/", "--set=display.dither=false", *flags]) == 0
    close_decoders()
    return np.array([Image.open(path) for path in sorted(folder.glob("out/*"))], int)[..., 0]


def thermal_frames():
    """Something warm passes through the first row, and in one frame is very hot."""
    frames = np.repeat([29000 + 400 * RAMP], 7, axis=0)
    frames[:, 0] += np.array([0, 300, 600, 700, 500, 30000, 0])[:, None]
    return frames


@pytest.mark.parametrize("kind", ["tif", "mkv"])
def test_a_thermal_sequence_does_not_flicker(tmp_path, kind):
    name = sequence(tmp_path, thermal_frames(), kind)
    shown = rendered(name, tmp_path)
    assert len(shown) == 7 and (shown[:, 1:] == shown[0, 1:]).all()
    assert np.ptp(shown[0]) > 128
    (tmp_path / "part").mkdir()
    assert (rendered(name, tmp_path / "part", "--frames=6-7") == shown[5:]).all()


def test_the_window_reads_a_sequence_over_one_band(tmp_path):
    entry = Entry(name=sequence(tmp_path, thermal_frames()))
    entry.take_frames(viewer.formats.inputs.expand(entry.name))
    loader = Loader(State(look=viewer.Settings()), print)
    frames = [loader.reader(entry, number)() for number in range(1, 8)]
    assert len({frame.value_range for frame in frames}) == 1
    assert_allclose([frame.pixels[..., 0] for frame in frames], np.rint(thermal_frames()))


def test_the_dark_end_of_a_fade_is_not_stretched(tmp_path):
    frames = np.array([0.05, 0.2, 0.5, 0.8, 1, 1])[:, None, None] * 65535 * RAMP
    assert_allclose(rendered(sequence(tmp_path, frames), tmp_path), frames / 257, atol=1)


def test_a_dark_photograph_that_states_its_colour_is_not_stretched(tmp_path):
    codes = np.rint(900 + 9000 * RAMP).astype(np.uint16)
    image = read_image(png(tmp_path, codes, sRGB=b"\0"))
    assert_allclose(image.pixels, linear(codes[..., None]), atol=1e-6)


@pytest.mark.parametrize("order", [1, -1])
def test_a_narrow_picture_is_scored_against_a_wide_one_by_its_codes(tmp_path, order):
    frames = np.rint([30000 + 5000 * RAMP, 65535 * RAMP])
    sequence(tmp_path, frames)
    scores = viewer.score(*[tmp_path / "a.1.tif", tmp_path / "a.2.tif"][::order])
    error = np.mean((np.diff(frames, axis=0) / 65535) ** 2)
    assert scores["scores"]["psnr"] == pytest.approx(-10 * np.log10(error), abs=0.01)
