"""Which context a pipeline makes, and what it leaves of the caller's."""

import threading

import moderngl
import numpy as np
import pytest

import viewer
from viewer.cli import main
from viewer.gpu.context import gpu_names
from viewer.gpu.current_context import current_handle, suspend_current
from viewer.gpu.egl_devices import EglDevice, Kind, kind_of


@pytest.mark.every_driver
def test_the_newest_useful_version_is_asked_for_first(monkeypatch):
    asked, create = [], moderngl.create_context
    monkeypatch.setattr(
        moderngl, "create_context", lambda v, **k: asked.append(v) or create(v, **k)
    )
    with viewer.Pipeline((1, 1)) as pipeline:
        got = pipeline.ctx.version_code
    assert asked == {330: [430, 410, 330], 410: [430, 410]}.get(got, [430])


def test_the_callers_context_is_current_again(ctx):
    own, buffer = current_handle(), ctx.buffer(b"mine")
    viewer.tonemap(np.ones((2, 2, 3)))
    gpu_names()
    assert own
    assert current_handle() == own
    assert buffer.read() == b"mine"


def test_a_thread_with_no_context_is_left_with_none_and_another_can_go_on():
    resume, pictures = suspend_current(), []
    with viewer.Pipeline((2, 2), {"tone.operator": "linear"}) as pipeline:
        pipeline.source = np.ones((2, 2, 3))
        assert current_handle() is None
        other = threading.Thread(target=lambda: pictures.append(pipeline.read()))
        other.start()
        other.join()
    resume()
    assert (pictures[0] == 255).all()


@pytest.mark.parametrize(
    ("extension", "address", "vendor", "video_gib", "kind"),
    [
        ("EGL_MESA_device_software", None, None, None, Kind.SOFTWARE),
        ("EGL_NV_device_cuda", None, None, None, Kind.DISCRETE),
        ("EGL_EXT_device_drm", "0000:00:02.0", "0x8086", None, Kind.INTEGRATED),
        ("EGL_EXT_device_drm", "0000:03:00.0", "0x8086", None, Kind.DISCRETE),
        ("EGL_EXT_device_drm", "0000:01:00.0", "0x10de", None, Kind.DISCRETE),
        ("EGL_EXT_device_drm", "0000:c1:00.0", "0x1002", 0.5, Kind.INTEGRATED),
        ("EGL_EXT_device_drm", "0000:03:00.0", "0x1002", 16, Kind.DISCRETE),
        ("EGL_EXT_device_drm", "ff9a0000.gpu", None, None, Kind.INTEGRATED),
    ],
)
def test_the_kind_of_a_gpu(tmp_path, extension, address, vendor, video_gib, kind):
    folder = address and tmp_path / address
    if vendor:
        folder.mkdir()
        (folder / "vendor").write_text(vendor + "\n")
    if video_gib:
        (folder / "mem_info_vram_total").write_text(f"{int(video_gib * 2**30)}\n")
    assert kind_of([extension], folder) is kind


def test_the_best_gpu_comes_first():
    kinds = (Kind.SOFTWARE, Kind.INTEGRATED, Kind.DISCRETE, Kind.DISCRETE)
    devices = [EglDevice(kind, index) for index, kind in enumerate(kinds)]
    assert [device.index for device in sorted(devices)] == [2, 3, 1, 0]


def test_a_gpu_is_chosen_by_number_or_name_and_a_wrong_one_is_named(tmp_path, capsys):
    number, name = next(iter(gpu_names().items()))
    command = ["render", "chart:star", "--size", "8x8", "-o", str(tmp_path / "a.png"), "--gpu"]
    assert main([*command, str(number)]) == 0
    assert main([*command, name[:6].upper()]) == 0
    assert main([*command, "Voodoo"]) == 1
    assert f"no GPU 'Voodoo': {number} is {name}" in capsys.readouterr().err
    assert main(command[:-1]) == 0


@pytest.mark.parametrize("source", [np.linspace(0, 4, 192).reshape(8, 8, 3), "chart:star"])
def test_forgotten_passes_are_compiled_again(source):
    with viewer.Pipeline((4, 4)) as pipeline:
        pipeline.source = source
        before, programs = pipeline.read(), pipeline.device.programs
        pipeline.source = np.zeros((1, 1))
        with pipeline.device.active():
            programs.forget_passes()
        assert {key[0] for key in programs.by_key} <= {"samples/chart.frag"}  # which is no pass
        pipeline.source = source
        assert np.array_equal(pipeline.read(), before)


def test_pipelines_in_one_context_share_their_shaders_until_the_last_has_closed(ctx):
    light = np.linspace(0, 4, 48, dtype=np.float32).reshape(4, 4, 3)
    first, second = (viewer.Pipeline((4, 4), {"tone.exposure": s}, ctx) for s in (0, -2))
    first.source = second.source = light
    first.read()
    programs = dict(first.device.programs.by_key)
    darker = second.read()
    assert second.device.programs.by_key == programs
    first.close()
    second.source = light
    assert np.array_equal(second.read(), darker)
    second.close()
    assert not second.device.programs.by_key
    assert np.array_equal(darker, viewer.tonemap(light, {"tone.exposure": -2}))
