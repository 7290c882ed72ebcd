"""Models: frame time against f3d, and opening and orbiting a million triangles.

    python -m tests.benchmarks.models [--rounds 21] [--only f3d] [--pictures FOLDER]

Needs f3d from PyPI and the corpus. Exits with status 1 if f3d is faster anywhere.
"""

import argparse
import ctypes.util
import multiprocessing
import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import trimesh

import viewer
from viewer.formats import write_image

SIZE = (1280, 720)
CORPUS = Path(__file__).resolve().parents[3] / "shared" / "corpus"
ENVIRONMENT = CORPUS / "drei-assets" / "venice_sunset_1k.hdr"
TEXTURED_MODELS = (
    "TextureCoordinateTest/glTF-Binary/TextureCoordinateTest.glb",
    "AlphaBlendModeTest/glTF-Binary/AlphaBlendModeTest.glb",
    "NormalTangentMirrorTest/glTF-Binary/NormalTangentMirrorTest.glb",
)
F3D_MODE_FOR_SAMPLES = {1: "none", 4: "ssaa"}
FULL_DENSITY = {"sampling.frame_time": 0}
WARM_UP_FRAMES = 3
STEP_DEG = 0.5


def serve_f3d(connection, model):
    """In a process of its own, since f3d and moderngl each expect their context to stay current."""
    import f3d

    f3d.Log.set_verbose_level(f3d.Log.QUIET)
    engine = f3d.Engine.create_egl()
    engine.window.size = SIZE
    engine.options.update(
        {
            "render.hdri.file": str(ENVIRONMENT),
            "render.hdri.ambient": True,
            "render.background.skybox": "enabled",
            "render.effect.tone_mapping": True,
        }
    )
    engine.scene.add(str(model))
    camera = engine.window.camera
    opengl = ctypes.CDLL(ctypes.util.find_library("GL"))
    while request := connection.recv():
        mode, pose, picture = request
        engine.options["render.effect.antialiasing.mode"] = mode
        camera.position = pose.position
        camera.focal_point = tuple(pose.position + pose.axes[2] * pose.pivot_distance)
        camera.view_up, camera.view_angle = (0, 1, 0), pose.fov_deg
        start = time.perf_counter()
        engine.window.render()  # `render_to_image` costs several frames, which would be unfair.
        opengl.glFinish()
        elapsed_s = time.perf_counter() - start
        if picture:
            engine.window.render_to_image().save(str(picture))
        connection.send(elapsed_s)


def orbit_frame_s(pipeline):
    """One frame with a moved camera, until the GPU has finished it."""
    pipeline.camera.orbit(STEP_DEG, 0)
    start = time.perf_counter()
    assert pipeline.draw(1 / 60)
    with pipeline.device.active():
        pipeline.ctx.finish()
    return time.perf_counter() - start


def against_f3d(model, rounds, pictures):
    """Both draw the same views, in turn. Returns whether scanout was always faster."""
    processes = multiprocessing.get_context("spawn")
    connection, theirs = processes.Pipe()
    process = processes.Process(target=serve_f3d, args=(theirs, model), daemon=True)
    process.start()
    theirs.close()
    ratios = []
    for samples, mode in F3D_MODE_FOR_SAMPLES.items():
        settings = {"scene.environment": str(ENVIRONMENT), "sampling.count": samples} | FULL_DENSITY
        with viewer.Pipeline(SIZE, settings) as pipeline:
            pipeline.source = model
            times_s = []
            for _ in range(WARM_UP_FRAMES + rounds):
                ours_s = orbit_frame_s(pipeline)
                connection.send((mode, pipeline.camera.pose, None))
                times_s.append((ours_s, connection.recv()))
            if pictures:
                write_image(pictures / f"{model.stem}-{samples}.png", pipeline.read())
                connection.send((mode, pipeline.camera.pose, pictures / f"{model.stem}-{mode}.png"))
                connection.recv()
        ours_ms, f3d_ms = 1000 * np.median(times_s[WARM_UP_FRAMES:], axis=0)
        ratios.append(ours_ms / f3d_ms)
        print(
            f"{model.stem:24} {samples} samples {ours_ms:6.1f} ms   "
            f"f3d {mode:4} {f3d_ms:6.1f} ms   {ratios[-1]:.2f}×"
        )
    connection.send(None)
    process.join()
    return max(ratios) < 1


def million_triangles(rounds):
    torus = trimesh.creation.torus(1.0, 0.4, major_sections=1000, minor_sections=500)
    with tempfile.TemporaryDirectory() as folder:
        for suffix in ("glb", "ply", "stl", "obj"):
            path = Path(folder) / f"torus.{suffix}"
            torus.export(path, **({"include_normals": True} if suffix in ("glb", "obj") else {}))
            start = time.perf_counter()
            model = viewer.load(path)
            read_s = time.perf_counter() - start
            with viewer.Pipeline(SIZE, {"sampling.count": 1} | FULL_DENSITY) as pipeline:
                pipeline.source = model
                pipeline.read()
                shown_s = time.perf_counter() - start
                frame_s = statistics.median(orbit_frame_s(pipeline) for _ in range(rounds))
            print(
                f"{model.metadata['triangles']} triangles as .{suffix}: read in {read_s:.1f} s, "
                f"shown after {shown_s:.1f} s, orbits at {1000 * frame_s:.0f} ms a frame"
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=21)
    parser.add_argument("--only", choices=("f3d", "million"))
    parser.add_argument("--pictures", type=Path, help="save both programs' last frames here")
    arguments = parser.parse_args()
    wins = [
        against_f3d(CORPUS / "glTF-Sample-Assets" / name, arguments.rounds, arguments.pictures)
        for name in (TEXTURED_MODELS if arguments.only != "million" else ())
    ]
    if arguments.only != "f3d":
        million_triangles(arguments.rounds)
    return 0 if all(wins) else 1


if __name__ == "__main__":
    sys.exit(main())
