import os
import sys
import threading
import time
from contextlib import closing

import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image as Pillow

from viewer import Pipeline
from viewer.calibration.captures import SimulatedCapture
from viewer.calibration.errors import CaptureError
from viewer.calibration.live import LiveCalibration
from viewer.calibration.profiles import profile_for_monitor
from viewer.calibration.simulation import DISPLAYS, SimulatedCamera

SIZE = (400, 300)


def play(live, settings=None, after_frame=lambda pipeline: None):
    """What the window does, frame after frame."""
    with Pipeline(SIZE, settings) as pipeline, closing(live):
        for _ in range(6000):
            if pipeline.source is not (source := live.pattern(SIZE)):
                pipeline.source = source
            pipeline.settings.update(live.settings)
            pipeline.draw(1 / 60)
            after_frame(pipeline)
            live.step(pipeline.read)
            if live.finished:
                return
            time.sleep(0.01)
    pytest.fail(f"it never finished: {live.status}")


def test_it_converges_whatever_the_user_had_set():
    live = LiveCalibration("crt")
    play(live, {"tone.exposure": 3, "filter.red": "box width=9", "view.show": "false_colour"})
    assert live.reached
    assert "reached" in live.status
    assert live.history[0].sharpness < 0.65
    assert live.history[-1].sharpness == pytest.approx(0.75, rel=0.05)
    assert live.save("Tube") == live.saved_path
    assert profile_for_monitor("Tube") == live.profile_settings


def test_frames_go_on_while_a_capture_is_taken_and_closing_ends_it():
    class Endless(SimulatedCapture):
        def response(self, screen, stop):
            started.set()
            stop.wait()
            raise CaptureError("stopped")

        def close(self):
            closed.set()

    started, closed, reads = threading.Event(), threading.Event(), []
    live = LiveCalibration(Endless("crt"))
    for _ in range(50):
        live.step(lambda: reads.append(1) or live.pattern(SIZE))
    assert started.wait(30)
    assert (len(reads), live.finished) == (1, False)
    live.close()
    assert closed.wait(30)
    assert live.finished
    with pytest.raises(CaptureError, match="not finished"):
        live.save("Tube")


def test_a_small_window_waits():
    live = LiveCalibration("lcd")
    assert live.pattern((200, 500)).shape == (500, 200, 3)
    for _ in range(5):
        live.step(lambda: pytest.fail("the pattern is cut off"))
    assert "enlarge the window" in live.status
    play(live)
    assert live.reached


def test_a_failure_finishes_it_without_raising(tmp_path):
    Pillow.new("RGB", (320, 240)).save(tmp_path / "wall.png")
    live = LiveCalibration(str(tmp_path / "wall.png"))
    play(live)
    assert not live.reached
    assert "wall.png: no test pattern found" in live.status
    assert str(live.error) == live.status


@pytest.fixture
def webcam_view(tmp_path, monkeypatch):
    """A picture file, which ffmpeg reads again and again in place of the camera's device."""
    if sys.platform != "linux":
        pytest.skip("the stand-in replaces a Video4Linux device")
    view, script = tmp_path / "view.bmp", tmp_path / "ffmpeg"
    script.write_text(
        f"#!/bin/sh\nexec '{imageio_ffmpeg.get_ffmpeg_exe()}' -probesize 32 -analyzeduration 0 "
        f"-re -f image2 -loop 1 -framerate 20 -threads 1 -i '{view}' "
        "-pix_fmt rgb24 -vcodec rawvideo -threads 1 -f image2pipe -\n"
    )
    script.chmod(0o755)
    monkeypatch.setitem(os.environ, "IMAGEIO_FFMPEG_EXE", str(script))
    return view


def test_a_camera_closes_the_loop_once_it_is_aimed(webcam_view):
    camera, live, shown = SimulatedCamera(), LiveCalibration("camera:3"), []

    def film(pipeline):
        is_aimed = shown[1:] or "no test pattern found" in live.status
        screen = pipeline.read() if is_aimed else np.zeros_like(live.pattern(SIZE))
        if not shown or not np.array_equal(screen, shown[-1]):
            shown.append(screen)
            following = webcam_view.with_name("following.bmp")
            Pillow.fromarray(camera.capture(screen, DISPLAYS["crt"])).save(following)
            following.replace(webcam_view)

    play(live, after_frame=film)
    assert live.reached, live.status
    assert not shown[0].any()
    assert live.history[0].sharpness < 0.65
    assert live.history[-1].sharpness == pytest.approx(0.75, rel=0.05)


def test_a_camera_that_is_not_there(webcam_view):
    live = LiveCalibration("camera")
    play(live)
    assert live.status.startswith("camera:0: cannot be opened")
