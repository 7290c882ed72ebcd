"""Traced light against Mitsuba 3's `scalar_rgb`: the error, and paths for each CPU second.

    python -m tests.benchmarks.tracing [--seed 0] [--only NAME] [--pictures FOLDER]

Needs mitsuba from PyPI. Both play Russian roulette from the third bounce. Exits with status 1 if
a block is more than 5% off.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import mitsuba as mi
import numpy as np

import viewer
from tests.models import interiors
from viewer.colour import REC709_LUMINANCE
from viewer.formats import read_image, write_image

SIZE, BLOCK_PX, PATHS, TRUTH_PATHS = (120, 90), 30, 256, 1024
CASES = Path(__file__).resolve().parents[3] / "shared" / "cases" / "light"


def scenes(folder, seed):
    """Each one's name, model and environment."""
    for model in sorted(CASES.glob("*.gltf")):
        sky = model.with_name(f"{model.stem}_sky.exr")
        yield model.stem, model, sky if sky.exists() else None
    write_image(sky := folder / "sky.exr", interiors.sunny_sky())
    yield "sunlit balls", interiors.windowed(seed, 12).write(folder / "sunlit.glb"), sky
    gltf = interiors.windowed(seed + 1, 2)
    gltf.light({"type": "point", "intensity": 2, "color": [1, 0.7, 0.4]}, translation=[0.5, 0.6, 0])
    gltf.light({"type": "point", "intensity": 0.3}, translation=[-0.5, 0.3, -0.5])
    gltf.ball(interiors.matt(0, 40), translation=[0.7, -0.7, -0.7], scale=[0.08] * 3)
    yield "mixed lights", gltf.write(folder / "mixed.glb"), sky
    gltf = interiors.windowed(seed + 2, 1)
    interiors.wall(gltf, "+y", interiors.matt(0.5, 200), (0.4, 0.5, -0.4), (0.1, 0.1))
    interiors.wall(gltf, "-y", interiors.matt(0.5), (0.4, 0.49, -0.4), (0.1, 0.1))
    yield "uplighter", gltf.write(folder / "uplighter.glb"), None


def as_mitsuba(model, sky, pose):
    transform, rgb = mi.ScalarTransform4f, lambda value: {"type": "rgb", "value": list(value)}
    _, up, forward = pose.axes
    film = {"type": "hdrfilm", "width": SIZE[0], "height": SIZE[1], "rfilter": {"type": "box"}}
    slope = np.tan(np.radians(pose.fov_deg) / 2) * max(pose.aspect * SIZE[1] / SIZE[0], 1)
    scene = {
        "type": "scene",
        "integrator": {"type": "path", "rr_depth": 3},
        "sensor": {
            "type": "perspective",
            "fov": float(np.degrees(2 * np.arctan(slope))),
            "fov_axis": "y",
            "to_world": transform().look_at(list(pose.position), list(pose.position + forward), up),
            "film": film,
        },
    }
    if sky:  # Mitsuba's centre is +z too, but its rows run from pole to pole.
        pixels = read_image(sky).pixels[..., :3].astype(np.float32).repeat(4, 0).repeat(4, 1)
        scene["sky"] = {"type": "envmap", "bitmap": mi.Bitmap(pixels)}
    for number, light in enumerate(model.lights):
        lamp = {"position": list(light.position), "intensity": rgb(light.colour)}
        scene[f"lamp{number}"] = {"type": "point", **lamp}
    for number, part in enumerate(model.parts):
        own, matrix, properties = part.mesh, part.world_from_stored, mi.Properties()
        colour = {"type": "diffuse", "reflectance": rgb(own.material.base_colour[:3])}
        properties["bsdf"] = mi.load_dict({"type": "twosided", "inner": colour})
        if any(own.material.emission):
            properties["area"] = mi.load_dict(
                {"type": "area", "radiance": rgb(own.material.emission)}
            )
        mesh = mi.Mesh(f"part{number}", len(own.positions), len(own.elements), properties)
        values = mi.traverse(mesh)
        values["vertex_positions"] = (
            (own.positions @ matrix[:3, :3] + matrix[3, :3]).astype("f4").ravel()
        )
        values["faces"] = own.elements.ravel()
        values.update()
        scene[f"part{number}"] = mesh
    return mi.load_dict(scene)


def timed(work):
    started_s = time.process_time()
    return work(), time.process_time() - started_s


def blocks(pixels):
    luminance = pixels[..., :3] @ REC709_LUMINANCE
    return luminance.reshape(-1, BLOCK_PX, SIZE[0] // BLOCK_PX, BLOCK_PX).mean(axis=(1, 3))


def compare(name, path, sky, pictures):
    settings = {"scene.camera": 1, "scene.light": "traced", "scene.paths": 4, "filter.kind": "box"}
    settings |= {"scene.environment": sky} if sky else {"scene.sky": "none"}
    model = viewer.load(path)
    with viewer.Pipeline(SIZE, settings | {"scene.denoise": "off"}) as pipeline:
        pipeline.source = model
        pipeline.read()  # The tables are made, and the shader compiled.
        pipeline.settings["scene.paths"] = PATHS
        _, ours_s = timed(lambda: pipeline.draw(0.0))
        ours, scene = pipeline.read_linear(), as_mitsuba(model, sky, pipeline.camera.pose)
    theirs, theirs_s = timed(lambda: np.array(mi.render(scene, spp=PATHS, seed=1)))
    truth = np.array(mi.render(scene, spp=TRUTH_PATHS))
    error = np.abs(blocks(ours) / np.maximum(blocks(truth), 1e-9) - 1)[blocks(truth) > 0].max()
    is_lit = truth.min(axis=2) > 0
    noise = [np.abs(each[is_lit] / truth[is_lit] - 1).mean() for each in (ours, theirs)]
    rates = [np.prod(SIZE) * PATHS / seconds / 1e6 for seconds in (ours_s, theirs_s)]
    print(
        f"| {name} | {int(model.metadata['triangles']):,} | {error:.1%} | {rates[0]:.2f} "
        f"| {rates[1]:.2f} | {rates[0] / rates[1]:.2f} | {noise[0]:.1%} | {noise[1]:.1%} |",
        flush=True,
    )
    if pictures:
        write_image(pictures / f"{name}.png", viewer.tonemap(np.hstack([ours, truth])))
    return error


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="of the rooms that are made up")
    parser.add_argument("--only", default="")
    parser.add_argument("--pictures", type=Path)
    arguments = parser.parse_args()
    mi.set_variant("scalar_rgb")
    print("| Scene | Triangles | Worst block | Mpaths/s | Mitsuba's | Ratio | Noise | Mitsuba's |")
    with tempfile.TemporaryDirectory() as folder:
        chosen = (
            each for each in scenes(Path(folder), arguments.seed) if arguments.only in each[0]
        )
        errors = [compare(*each, arguments.pictures) for each in chosen]
    return int(max(errors) > 0.05)


if __name__ == "__main__":
    sys.exit(main())
