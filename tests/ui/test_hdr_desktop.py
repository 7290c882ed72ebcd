"""The window on a compositor with an HDR output: pytest -m slow_platform"""

from contextlib import ExitStack

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.references.signals import FROM_REC709, in_rec709
from tests.tone.pictures import interior
from tests.ui import hdr_desktop
from tests.ui.desktop import eventually, is_like
from viewer.formats import write_image

pytestmark = pytest.mark.slow_platform
NITS = 36.5, 203, 600
PATCHES = np.array([*(np.full(3, each / 203) for each in NITS), in_rec709((1, 0, 0), "p3")], "f4")
NEUTRAL = "--preset", "neutral"


@pytest.fixture
def desktop(python, runtime_folder, tmp_path):
    """Starts a compositor with such a monitor, and on it Python with these arguments."""
    # The capture has 8 bits, in steps of 4%. The mean of a slight ripple falls between them.
    ripple = 1 + 0.042 * np.tile(np.linspace(-1, 1, 50, dtype="f4"), 8)[:, None, None]
    write_image(tmp_path / "patches.exr", ripple * np.repeat(PATCHES, 100, axis=0))
    with ExitStack() as stack:

        def start(*arguments, program="tests.ui.remote", **monitor):
            variables = stack.enter_context(hdr_desktop.compositor(runtime_folder, **monitor))
            return python("-m", program, *arguments, **variables)

        yield start


def order(window, line):
    (new := window.folder / "order.new").write_text(line)
    new.replace(path := window.folder / "order.py")
    eventually(lambda: not path.exists(), line)


def centres(window):
    left, top, right, bottom = window.place("canvas")
    return [
        (round((left + right) / 2 + 100 * at - 150), round((top + bottom) / 2)) for at in range(4)
    ]


def patches_come_to(window, read, wanted, **tolerance):
    found = []

    def measure():
        assert window.process.poll() is None, window.process.communicate()[0]
        light = read()
        found[:] = [
            light[y - 25 : y + 25, x - 25 : x + 25].mean((0, 1)) for x, y in centres(window)
        ]
        return np.array(found[: len(wanted)]) == pytest.approx(np.array(wanted), **tolerance)

    try:
        eventually(measure, pause_s=0.3)
    except AssertionError as error:
        raise AssertionError(f"{error}: {found}") from None
    print(np.round(found, 2))
    return found


def greys(*levels):
    return [[level] * 3 for level in levels]


def test_light_and_colour_reach_the_monitor_and_the_window_says_so(desktop, runtime_folder):
    window = desktop("patches.exr", *NEUTRAL)
    window.says("HDR to 1000 cd/m² · P3")

    def nits():
        return hdr_desktop.nits(runtime_folder)

    red = patches_come_to(window, nits, greys(*NITS), rel=0.03)[3]
    assert in_rec709(red / 203, "rec2020") @ FROM_REC709["p3"].T == pytest.approx(
        [1, 0, 0], abs=0.01
    )
    order(window, "point_at({}, {})".format(*centres(window)[2]))
    window.says(r"shown .* at (5[7-9]|6[0-2])\d cd/m²")

    panel = np.s_[300:560, 700:940]
    order(window, "point_at(0, 0)")
    before = nits()[panel].mean()
    order(window, "press('H', glfw.MOD_SHIFT)")
    window.says("standard range")
    patches_come_to(window, nits, greys(36.5, 203, 203), rel=0.03)
    assert nits()[panel].mean() == pytest.approx(before, rel=0.01)
    order(window, "press('H', glfw.MOD_SHIFT)")
    patches_come_to(window, nits, greys(*NITS), rel=0.03)

    order(window, "press('F12')")
    (path,) = eventually(
        lambda: [p for p in window.folder.glob("scanout*.png") if p.stat().st_size]
    )
    with Image.open(path) as image:
        assert image.mode == "RGB" and "srgb" in image.info
        middle = np.asarray(image)[image.height // 2 + 25, image.width // 2 - 150 :: 100][:4]
    assert is_like(middle, viewer.tonemap(PATCHES[None], {"tone.operator": "linear"})[0], 2)

    order(window, "restate(target_luminance=(50, 400))")
    window.says("HDR to 400 cd/m²")
    patches_come_to(window, nits, greys(36.5, 203, 393), rel=0.03)
    order(window, "restate(target_luminance=(50, 203), target_primaries=(0,) * 8)")
    window.says("^Neutral$")
    patches_come_to(window, nits, greys(36.5, 203, 203), rel=0.04)


def test_a_bright_picture_uses_the_peak_and_stays_under_it(desktop, runtime_folder, tmp_path):
    write_image(tmp_path / "room.exr", interior())
    desktop("room.exr", peak_nits=700).says("Automatic · HDR to 700 cd/m²")
    eventually(lambda: hdr_desktop.nits(runtime_folder).max() > 500, pause_s=0.3)
    assert hdr_desktop.nits(runtime_folder).max() < 700


def test_white_is_the_systems_own(desktop, runtime_folder):
    window = desktop("patches.exr", *NEUTRAL, white_nits=100)
    window.says("HDR to 1000 cd/m²")
    wanted = greys(*(100 / 203 * each for each in NITS))
    patches_come_to(window, lambda: hdr_desktop.nits(runtime_folder), wanted, rel=0.03)


@pytest.mark.parametrize(("primaries", "caption"), [("display_p3", " · P3"), ("srgb", "")])
def test_a_standard_monitor_gets_its_own_gamut(desktop, runtime_folder, primaries, caption):
    window = desktop("patches.exr", *NEUTRAL, primaries=primaries)
    window.says(f"^Neutral{caption}$")
    wanted = [*greys(0.18, 1, 1), [1, 0, 0]][: 4 if caption else 3]
    patches_come_to(window, lambda: hdr_desktop.signal(runtime_folder) ** 2.2, wanted, abs=0.02)


def test_doctor_reports_the_monitor(desktop):
    report = " ".join(desktop("doctor", program="viewer").process.communicate()[0].split())
    assert "range HDR monitor's gamut P3 monitor's white 203 cd/m² monitor's peak 1000" in report


def test_a_fault_in_the_last_pass_gives_the_standard_window(desktop, runtime_folder, tmp_path):
    (tmp_path / "faulty.py").write_text(
        "from viewer.gpu import shaders\n"
        "source = shaders.shader_source\n"
        "shaders.shader_source = lambda name, *d: source(name, *d) + '?' * ('signal' in name)\n"
        "import tests.ui.remote"
    )
    window = desktop("patches.exr", *NEUTRAL, program="faulty")
    window.says("^Neutral$")
    wanted = greys(36.5, 203, 203)
    patches_come_to(window, lambda: hdr_desktop.nits(runtime_folder), wanted, rel=0.04)
