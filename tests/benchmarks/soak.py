"""Loading, closing, resizing, playing, merging, requests from other commands and random settings,
in the real window with every section open.

    python -m tests.benchmarks.soak [--frames 6000] [--seed 0]

It fails on a GL error, a NaN on the screen, or growth in GL objects, threads, open files,
decoding processes or memory.
"""

import argparse
import ctypes
import gc
import itertools
import os
import tempfile
import threading
import time
import warnings
from contextlib import ExitStack, chdir, closing, suppress
from pathlib import Path

import numpy as np
import tifffile

from tests.formats.specimens import NATIVE_SPECIMENS, specimen
from tests.models.building import Gltf, extended, lit
from tests.references.random_settings import random_value
from tests.ui.desktop import eventually, x_server
from viewer.formats import write_image
from viewer.session import commands, one_window, scoreboard
from viewer.session.request import Input, Request
from viewer.settings import SETTINGS, Settings

KINDS = ("Texture", "Framebuffer", "Renderbuffer", "Buffer", "Sampler", "VertexArray", "Program")
MOST_PROGRAMS = 100
MOST_GROWTH_MB = 32
INPUTS = (
    *(
        "sun.hdr",
        "alpha.npy",
        "odd.npy",
        "dot.npy",
        "photo.png",
        "shot.#.exr",
        "wedge.obj",
        "bad.exr",
    ),
    *("chart:star", "scene:night"),
    *NATIVE_SPECIMENS,
    *("holes.tif", "motion.npy", "bad.avif", "bad.mp4", "shot.%d.exr", "."),
    *("large.npy", "stage.glb", "stage.glb", "stage.glb"),
)
BRACKET = tuple(f"bracket{number}.jpg" for number in range(3))
_GENERAL = {"filter.red": "cone", "negativity.channels": "separate"}
# A pass makes its buffers on first use and keeps them, and glare its thread. That is not growth.
EVERY_PASS = (
    ("chart:star", _GENERAL | {"filter.edges": "compressed", "sampling.rest_count": 4}),
    *(("alpha.npy", {"tone.local": name}) for name in ("yee", "box", "regions")),
    ("alpha.npy", {"tone.local": "lcis", "lcis.steps": 10}),
    ("alpha.npy", {"tone.operator": "ward_larson", "view.show": "false_colour"}),
    ("alpha.npy", {"tone.operator": "ocio"}),
    ("gain.avif", {"tone.exposure": -1, "filter.edges": "compressed", "image.magnify": "filter"}),
    ("gain.avif", _GENERAL | {"image.magnify": "filter"}),
    ("stage.glb", {"sampling.rest_count": 4, "view.show": "overdraw"}),
    ("stage.glb", {"sampling.rest_count": 4, "view.glare": True, "vision.use_stated": False}),
    ("large.npy", {}),
    ("alpha.npy", _GENERAL | {"filter.edges": "compressed", "negativity.mode": "frame"}),
)


def write_inputs():
    random = np.random.default_rng(0)
    light = random.lognormal(0, 2, (90, 180, 4)).astype(np.float32)
    light[20:26, 30:36], light[..., 3] = 1e6, random.random((90, 180))
    write_image("sun.hdr", light[..., :3])
    write_image("photo.png", random.integers(0, 256, (33, 47, 4), np.uint8))
    for frame in range(3):
        write_image(f"shot.{frame}.exr", light[frame:][:60] * 10**frame)
    odd = [np.nan, np.inf, -np.inf, 0, -5, 1e-42, 3e38, 1, 0.2, 40]
    np.save("odd.npy", random.choice(odd, (70, 51, 3)).astype(np.float32))
    np.save("alpha.npy", light)
    np.save("dot.npy", np.zeros((1, 1)))
    Path("wedge.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    Path("bad.exr").write_bytes(b"v/1\x01")
    for name in NATIVE_SPECIMENS:
        specimen(Path(), name)
    for suffix in ("avif", "mp4"):
        Path(f"bad.{suffix}").write_bytes(Path(f"a.{suffix}").read_bytes()[:-200])
    depths = np.where(light[..., 3] < 0.3, -9999, -light[..., 0])
    tifffile.imwrite("holes.tif", depths, extratags=[(42113, "s", 0, "-9999")])
    np.save("motion.npy", random.normal(0, 4, (20, 30, 2)))
    np.save(
        "large.npy", np.resize(light[..., 0].clip(0, 999).astype(np.float16), (2048, 2048))
    )  # It has a pyramid.
    write_stage()
    write_bracket()


def write_stage():
    """A morphing veil and a moving ball of glass, which throw shadows on a wall."""
    gltf = Gltf()
    gltf.square(lit(), translation=[0, 0, -1])
    veil = gltf.square(lit((1, 0, 0, 0.5), alphaMode="BLEND", doubleSided=True))
    gltf.tree["meshes"][-1]["primitives"][0]["targets"] = [
        {"POSITION": gltf.accessor(np.eye(4, 3, dtype="f4"))}
    ]
    gltf.animate(veil, "weights", [0, 1], [0, 1])
    glass = {"transmission": {"transmissionFactor": 1}, "volume": {"thicknessFactor": 1}}
    ball = gltf.ball(extended(lit(roughness=0.2), **glass), scale=[0.4] * 3)
    gltf.animate(ball, "translation", [0, 2], [[-1, 0, 0], [1, 0, 0]])
    gltf.light({"type": "point"}, translation=[1, 1, 2])
    gltf.write(Path("stage.glb"))


def write_bracket():
    light = (
        np.geomspace(0.01, 4, 96)[:, None] * np.linspace([0.2, 1, 0.5], [1, 0.4, 0.5], 128)[:, None]
    )
    for number, name in enumerate(BRACKET):
        write_image(name, (255 * (light * 4.0 ** (number - 1)).clip(0, 1) ** 0.45).astype(np.uint8))


def decoding_processes():
    """The names of those that this one has started."""
    names = []
    for status in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            name, _, fields = status.read_text().partition("(")[2].rpartition(")")
            names += [name] * (int(fields.split()[1]) == os.getpid())
    return [name for name in names if name.startswith(("ffmpeg", "python"))]


def thread_names():
    return [thread.name for thread in threading.enumerate()]


class Soak:
    def __init__(self, stack):
        from viewer.session.library import Library
        from viewer.session.messages import Messages
        from viewer.ui import sidebar, window
        from viewer.ui.loop import Loop

        messages = Messages()
        self.window = stack.enter_context(closing(window.Window((96, 64))))
        library = stack.enter_context(closing(Library(Settings(), 24.0, messages.say)))
        self.loop = stack.enter_context(
            closing(Loop(self.window, library, messages, None, whole_pixels=False))
        )
        self.session, self.glfw = self.loop.ui.session, window.glfw
        self.tabs = itertools.cycle(section.title for section in sidebar.SECTIONS)
        self.loop.ui.layout.shows_panels = True
        stack.enter_context(closing(one_window.Door(self.session.inbox.ask)))
        self.window.show()

    def frame(self):
        session = self.session
        self.loop.ui.tab = next(self.tabs)
        self.window.wait(0)
        self.loop.frame()
        state = session.shown and session.shown.label, session.settings.changed()
        assert (error := self.window.ctx.error) == "GL_NO_ERROR", (error, state)
        assert not [each for each in session.messages if "unexpected" in each.text], (
            session.messages
        )
        return state

    def check_screen(self, state):
        if self.session.slot.picture:
            try:
                self.session.pipeline.read(bits=16)  # through a float target, which keeps a NaN
            except RuntimeWarning:
                raise AssertionError(f"a NaN on the screen: {state}") from None

    def resize(self, width, height):
        self.glfw.set_window_size(self.glfw.get_current_context(), int(width) + 300, int(height))

    def act(self, random):
        session, roll = self.session, random.random()
        entries = session.library.entries
        entry = entries[int(random.random() * len(entries))] if entries else None
        if roll < 0.1 or not entry:
            session.open([str(random.choice(INPUTS))])
        elif roll < 0.14:
            session.close_entry(entry)
        elif roll < 0.2:
            self.resize(*random.integers(1, 140, 2))
        elif roll < 0.23:
            session.choose_reference(entry if random.random() < 0.5 else None)
            session.state.comparison = random.choice(["wipe", "switch", "ae", "a-over-b"])
            if random.random() < 0.2:
                session.show_grid(random.choice(["off", "operators", "pictures"]))
        elif roll < 0.25:
            session.toggle_playing()
        elif roll < 0.26:
            commands.step_layer(session, 1)
        elif roll < 0.29:
            session.looks.set_all(Settings())
        elif roll < 0.37 and (view := session.pipeline.view):
            view.zoom_to(2 ** random.uniform(-4, 7), tuple(random.uniform(0, 100, 2)))
        elif roll < 0.37 and (camera := session.pipeline.camera):
            camera.orbit(*random.uniform(-60, 60, 2))
        elif roll < 0.75:
            for key in random.choice(list(SETTINGS), 4):
                session.looks.set(key, random_value(random, key))
        elif roll < 0.78:
            self.ask(str(random.choice(INPUTS)))
        elif roll < 0.79:
            self.merge()

    def ask(self, name):
        """As a second `scanout NAME` does."""
        assert one_window.hand_over(Request((Input(str(Path(name).absolute())),)))

    def merge(self):
        session = self.session
        session.open(list(BRACKET))
        for entry in session.library.entries:
            entry.is_marked = Path(entry.name).name in BRACKET
        commands.merge(session)

    def until(self, condition, what):
        eventually(lambda: self.frame() and condition(), what, pause_s=0)

    def play_stage(self):
        self.show("stage.glb", {"sampling.rest_count": 4})
        self.session.toggle_playing()
        self.until(lambda: self.session.settings["scene.time"] > 0, "a later pose")
        self.session.toggle_playing()

    def round(self, seed, frames):
        random, session = np.random.default_rng(seed), self.session
        self.play_stage()
        self.ask("photo.png")
        self.until(lambda: session.current.label == "photo.png", "the file that was asked for")
        self.merge()
        self.until(lambda: not session.tasks, "the merge")
        assert not session.current.is_file, session.messages
        for number in range(frames):
            self.act(random)
            state = self.frame()
            if number % 3 == 0 and session.pipeline.resolve_stage.frame:
                self.check_screen(state)
        return self.at_rest()

    def show(self, name, settings):
        session = self.session
        session.show_grid("off")
        session.looks.set_all(Settings(settings))
        session.open([name])
        self.until(lambda: session.shown is session.current, name)
        session.pipeline.settle()  # Adaptation would take its seconds.
        self.until(lambda: session.pipeline.settled, f"rest on {name}")

    def at_rest(self):
        """What is held once everything is closed, and each pass has last done the same job."""
        session = self.session
        self.until(lambda: not session.tasks, "the end of merging")
        for entry in list(session.library.entries):
            session.close_entry(entry)
        self.resize(96, 64)
        for name, settings in EVERY_PASS * 2:  # the resolve also keeps the tables of the job before
            self.show(name, settings)
            commands.fit(session)
            self.frame()
            session.pipeline.read_linear()
            session.pipeline.read_pixel(0, 0)
        eventually(lambda: not decoding_processes(), "the end of idle decoders")
        eventually(lambda: "scanout-score" not in thread_names(), "the end of idle scorers")
        assert "scanout-glare_0" in thread_names(), "glare never ran"
        time.sleep(0.3)  # cancelled readers end
        gc.collect()
        ctypes.CDLL(None).malloc_trim(0)
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        return {
            **{kind: self.count(kind) for kind in KINDS},
            "threads": threading.active_count(),
            "thread names": sorted(thread_names()),
            "files": len(list(Path("/proc/self/fd").iterdir())),
            "MB": pages * os.sysconf("SC_PAGE_SIZE") >> 20,
        }

    def count(self, kind):
        """OpenGL itself is asked, name by name."""
        address = self.glfw.get_proc_address(f"glIs{kind}")
        exists = ctypes.CFUNCTYPE(ctypes.c_ubyte, ctypes.c_uint)(address)
        return sum(map(exists, range(1, 100_000)))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=6000)
    parser.add_argument("--rounds", type=int, default=6, help="what is held is counted after each")
    parser.add_argument(
        "--repeat", action="store_true", help="the same round each time: no new shaders take memory"
    )
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    scoreboard._IDLE_S = 1.0  # so that a round need not wait long for their threads
    warnings.simplefilter("error", RuntimeWarning)
    with ExitStack() as stack:
        os.environ["DISPLAY"] = stack.enter_context(x_server())
        folder = os.environ["XDG_RUNTIME_DIR"] = stack.enter_context(tempfile.TemporaryDirectory())
        stack.enter_context(chdir(folder))
        write_inputs()
        soak, held = Soak(stack), []
        for number in range(arguments.rounds):
            seed = arguments.seed, 0 if arguments.repeat else number
            held.append(soak.round(seed, arguments.frames // arguments.rounds))
            print(held[-1], flush=True)
    for kind in (*KINDS, "threads", "files"):
        # Shaders for passes are kept up to a limit, and each scene's own until the end.
        most = MOST_PROGRAMS if kind in ("VertexArray", "Program") else held[0][kind]
        assert max(each[kind] for each in held) <= most, f"{kind} grew"
    assert held[-1]["MB"] <= max(each["MB"] for each in held[:-1]) + MOST_GROWTH_MB, "memory grew"


if __name__ == "__main__":
    main()
