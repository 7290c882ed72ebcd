"""A real compositor with an HDR output, and the light that it sends to its monitor.

It is Debian testing's Weston, unpacked into a cache (180 MB to fetch). Nothing is installed.
"""

import ctypes
import mmap
import os
import platform
import subprocess
from contextlib import closing, contextmanager

import numpy as np

from tests.fetched import CACHE, NEWER_MESAS_SHADERS, once
from tests.references.signals import nits_from_pq
from tests.ui.desktop import eventually
from viewer.gpu.screens.wayland_wire import Connection, library

SIZE = 960, 600
_SUITE, _PACKAGES = "forky", ("weston", "libegl1", "libegl-mesa0", "libgl1-mesa-dri", "xkb-data")
_KEYS = "/usr/share/keyrings/debian-archive-keyring.gpg"
_CONFIGURATION = """
[core]
color-management=true
idle-time=0
require-input=false
[output]
name=headless
mode={0}x{1}
{mode}
color-profile=monitor
[color-profile]
name=monitor
{profile}
"""
_HDR = {
    "mode": "eotf-mode=st2084\ncolorimetry-mode=bt2020rgb",
    "profile": "prim_named=bt2020\ntf_named=st2084\ntarget_named=display_p3\nmin_lum=0.005\n"
    "ref_lum={white_nits}\nmax_lum=10000\ntarget_min_lum=0.005\ntarget_max_lum={peak_nits}",
}
_CAPTURE = {
    "wl_output": ("", "geometry:iiiiissi mode:uiii"),
    "wl_shm": ("create_pool:nhi", "format:u"),
    "wl_shm_pool": ("create_buffer:niiiiu", ""),
    "wl_buffer": ("destroy:", "release:"),
    "weston_capture_v1": ("destroy: source:oun", ""),
    "weston_capture_source_v1": (
        "destroy: capture:o",
        "format:u size:ii complete: retry: failed:s",
    ),
}
_FRAMEBUFFER = 1


def _unpack(root, state):
    for folder in (root, state / "lists/partial", state / "archives/partial", state / "none"):
        folder.mkdir(parents=True, exist_ok=True)
    targets = ["apt-get", "indextargets", "--no-release-info", "--format", "$(REPO_URI)"]
    mirrors = subprocess.check_output(targets, text=True).split()
    mirror = next(each for each in mirrors if "security" not in each)
    (state / "sources.list").write_text(f"deb [signed-by={_KEYS}] {mirror} {_SUITE} main\n")
    (state / "status").touch()
    places = {"Etc::sourcelist": "sources.list", "Etc::sourceparts": "none", "State": ""}
    places |= {"State::lists": "lists", "State::status": "status", "Cache": ""}
    apt = ["apt-get", "-qq", *(f"-oDir::{key}={state / name}" for key, name in places.items())]
    subprocess.check_call([*apt, "-oAcquire::Languages=none", "update"])
    subprocess.check_call([*apt, "install", "-dy", "--no-install-recommends", *_PACKAGES])
    for package in (state / "archives").glob("*.deb"):
        subprocess.check_call(["dpkg-deb", "-x", package, root])


@contextmanager
def compositor(runtime_folder, *, peak_nits=1000, white_nits=203, primaries=None):
    """Yields the variables of a client. With `primaries` its monitor is of standard range."""
    root, name = CACHE / "weston/root", "wayland-hdr"
    with once("weston") as folder:
        if folder:
            _unpack(root, folder / "apt")
    libraries = root / f"usr/lib/{platform.machine()}-linux-gnu"
    monitor = {"mode": "", "profile": f"prim_named={primaries}\ntf_named=gamma22"}
    text = _CONFIGURATION.format(*SIZE, **(monitor if primaries else _HDR))
    (ini := runtime_folder / "weston.ini").write_text(
        text.format(peak_nits=peak_nits, white_nits=white_nits)
    )
    modules = [*libraries.glob("weston/*.so"), *libraries.glob("libweston-*/*.so")]
    environment = NEWER_MESAS_SHADERS | {
        "XDG_RUNTIME_DIR": str(runtime_folder),
        "WESTON_MODULE_MAP": ";".join(f"{each.name}={each}" for each in modules),
        "XKB_CONFIG_ROOT": str(root / "usr/share/xkeyboard-config-2"),
        "__EGL_VENDOR_LIBRARY_DIRS": str(root / "usr/share/glvnd/egl_vendor.d"),
    }
    # By its own loader, since it needs a newer C library than the machine may have.
    command = [
        next(libraries.glob("ld-linux*")),
        "--library-path",
        f"{libraries}:{libraries}/weston",
    ]
    command += [root / "usr/bin/weston", "--backend=headless", "--renderer=gl", "--shell=kiosk"]
    command += [f"--socket={name}", f"--config={ini}", "--debug", "--fake-seat"]
    log = runtime_folder / "weston.log"
    with subprocess.Popen([*command, f"--log={log}"], env=environment) as server:
        try:
            eventually(lambda: (runtime_folder / name).exists() or server.poll() is not None)
            assert server.poll() is None, log.read_text()
            yield {"WAYLAND_DISPLAY": name, "DISPLAY": ""}
        finally:
            if server.poll() is not None:
                print(server.returncode, log.read_text()[-1000:])
            server.terminate()


def signal(runtime_folder):
    """What goes to the monitor, from 0 to 1 in 8 bits."""
    client = library()
    client.wl_display_connect.restype = ctypes.c_void_p
    display = client.wl_display_connect(bytes(runtime_folder / "wayland-hdr"))
    assert display, "the compositor has gone"
    (width, height), file = SIZE, os.memfd_create("capture")
    os.ftruncate(file, size_bytes := 4 * width * height)
    with closing(Connection(display, _CAPTURE)) as wire:
        output, memory, camera = map(wire.bind, ("wl_output", "wl_shm", "weston_capture_v1"))
        source = wire.make(
            "weston_capture_source_v1", camera, "source", output.pointer, _FRAMEBUFFER
        )
        wire.round_trip()
        code = source.said("format")[0][0]
        name = code.to_bytes(4, "little")
        assert name.endswith(b"24"), name
        pool = wire.make("wl_shm_pool", memory, "create_pool", file, size_bytes)
        layout = 0, width, height, 4 * width, {b"AR24": 0, b"XR24": 1}.get(name, code)
        wire.send(source, "capture", wire.make("wl_buffer", pool, "create_buffer", *layout).pointer)
        eventually(lambda: wire.round_trip() or source.said("complete"), "the capture")
    client.wl_display_disconnect(ctypes.c_void_p(display))
    with mmap.mmap(file, 0) as mapped:
        codes = np.frombuffer(mapped[:], np.uint8).reshape(height, width, 4)[..., :3]
    os.close(file)
    return (codes[..., ::-1] if name[1:2] == b"R" else codes) / 255


def nits(runtime_folder):
    """Of the HDR output, in Rec.2020's primaries."""
    return nits_from_pq(signal(runtime_folder))
