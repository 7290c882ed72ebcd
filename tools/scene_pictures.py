"""Makes the pictures of models and of the depth buffer: python -m tools.scene_pictures"""

import tempfile
from pathlib import Path

import numpy as np
import trimesh
from PIL import Image

from tests.models.building import extended, lit
from tests.models.interiors import box, eye, matt, wall
from tools.filter_pictures import FOLDER, save, shown
from viewer.formats.models import read_model
from viewer.formats.models.model import Material, Mesh, Model, Part
from viewer.settings.view import DEPTH_BUFFER_VIEWS

MATERIALS = (
    Material((0.95, 0.95, 0.95, 1), roughness=0.03),
    Material((0.91, 0.70, 0.30, 1), roughness=0.3),
    Material((1.0, 0.68, 0.0, 1), metallic=0, roughness=0.5),
    Material((0.7, 0.9, 1.0, 1), metallic=0, roughness=0, transmission=1, thickness=2),
    Material((0.5, 0.0, 0.0, 1), metallic=0, roughness=0.6, coat=1),
    Material((0.02, 0.03, 0.15, 1), metallic=0, sheen=(0.3, 0.5, 1.0), sheen_roughness=0.4),
)


def balls(chosen: slice = slice(None), subdivisions: int = 4) -> Model:
    sphere, parts = trimesh.creation.icosphere(subdivisions), []
    points, faces = np.array(sphere.vertices, np.float32), np.array(sphere.faces, np.uint32)
    for number, material in enumerate(MATERIALS[chosen]):
        place = np.eye(4)
        place[3, :3] = 1.75 * number, 0, -1.6 * (number % 2 == 0)
        mesh = Mesh(points, np.eye(4), faces, material, {"normal": points})
        parts.append(Part(mesh, place, number))
    return Model("balls", tuple(parts))


def lamplit_room() -> Model:
    colours = {"+x": (0.7, 0.1, 0.06), "-x": (0.1, 0.3, 0.6)}
    gltf = box(lambda facing: matt(colours.get(facing, 0.75)), without=["-z"])
    wall(gltf, "-y", matt(0, nits=25), (0, 0.99, 0), (0.3, 0.3))
    solid = {"transmission": {"transmissionFactor": 1}, "volume": {"thicknessFactor": 2}}
    gltf.ball(lit(metallic=1, roughness=0.05), translation=[-0.45, -0.62, -0.4], scale=[0.38] * 3)
    gltf.ball(extended(lit(roughness=0), **solid), translation=[0.45, -0.68, 0.1], scale=[0.32] * 3)
    eye(gltf, (0, 0, 3), 0.8)
    with tempfile.TemporaryDirectory() as folder:
        return read_model(gltf.write(Path(folder) / "room.glb"))


def main() -> None:
    settings = {"scene.ground": True, "sampling.count": 16}
    Image.fromarray(shown(balls(), (900, 506), settings, np.s_[100:420])).save(
        FOLDER / "materials.jpg", quality=88
    )
    layers = ("shaded", "base_colour", "normal", "object", "wireframe")
    row = [shown(balls(slice(0, 3), 2), (220, 150), {"scene.layer": name}) for name in layers]
    Image.fromarray(np.hstack(row)).save(FOLDER / "layers.jpg", quality=88)
    lights = {"scene.light": "direct"}, {"scene.paths": 4}, {"scene.paths": 64}
    row = [shown(lamplit_room(), (360, 300), {"scene.camera": 2} | each) for each in lights]
    Image.fromarray(np.hstack(row)).save(FOLDER / "traced.jpg", quality=88)
    views = {
        view: shown("scene:room", (480, 272), {"view.show": view}) for view in DEPTH_BUFFER_VIEWS
    }
    save("depth-buffer.png", views, 3)


if __name__ == "__main__":
    main()
