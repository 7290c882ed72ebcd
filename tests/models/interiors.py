"""Rooms of matt surfaces, lit in each way that a model can be."""

import numpy as np

from tests.models.building import Gltf, extended, lit
from viewer.sources.model.latlong import directions

_HALF = np.sqrt(0.5)
FACING = {
    "+z": (0, 0, 0, 1),
    "-z": (0, 1, 0, 0),
    "+x": (0, _HALF, 0, _HALF),
    "-x": (0, -_HALF, 0, _HALF),
    "+y": (-_HALF, 0, 0, _HALF),
    "-y": (_HALF, 0, 0, _HALF),
}
"""Turns of a square, as quaternions."""


def matt(colour, nits=0.0, **others):
    material = lit((*np.broadcast_to(colour, 3).tolist(), 1), emissiveFactor=[1, 1, 1], **others)
    return extended(
        material, specular={"specularFactor": 0}, emissive_strength={"emissiveStrength": nits}
    )


def wall(gltf, facing, material, at, half=(1, 1), **node):
    placed = {"rotation": list(FACING[facing]), "translation": list(at), "scale": [*half, 1]}
    return gltf.square(material, **placed, **node)


def eye(gltf, at, fov_rad=1.1, **node):
    lens = {"type": "perspective", "perspective": {"yfov": fov_rad, "znear": 0.01}}
    gltf.add("nodes", {"camera": gltf.add("cameras", lens), "translation": list(at), **node})


def box(materials, without=()):
    """From -1 to 1, facing inward, with a camera in it. `materials` gives one for a facing."""
    gltf = Gltf()
    for facing in (each for each in FACING if each not in without):
        at = [-float(f"{facing[0]}1") * (axis == facing[1]) for axis in "xyz"]
        wall(gltf, facing, materials(facing), at, name=f"wall {facing}")
    eye(gltf, (0.1, 0, 0.95), name="Inside")
    return gltf


def windowed(seed=0, balls=0):
    """A window fills the upper half of the left wall. Each ball has 9,216 triangles."""
    random = np.random.default_rng(seed)
    gltf = box(lambda _: matt(random.uniform(0.4, 0.8) + random.uniform(-0.1, 0.1, 3)), ["+x"])
    wall(gltf, "+x", matt(0.7), (-1, -0.5, 0), (1, 0.5))
    for _ in range(balls):
        radius, (x, z) = random.uniform(0.1, 0.25), random.uniform(-0.75, [0.75, 0.1])
        place = {"translation": [x, random.uniform(radius - 1, 0), z], "scale": [radius] * 3}
        gltf.ball(matt(random.uniform(0.1, 0.8, 3)), **place)
    return gltf


def sunny_sky(to_sun=(-0.7, 0.65, -0.3), rows=128):
    rays = directions(rows)
    sky = np.where(rays[..., 1:2] > 0, [0.5, 0.7, 1.2], 0.2)
    is_sun = rays @ to_sun / np.linalg.norm(to_sun) > np.cos(0.05)
    return (sky + is_sun[..., None] * np.array([2000, 1800, 1500])).astype(np.float32)
