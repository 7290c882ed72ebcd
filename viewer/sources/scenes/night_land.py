"""The night's landscape: a snowy bank, a lake at height 0, an island and mountains."""

import math
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from viewer.sources.scenes.mesh import Material, Part, Patch, place
from viewer.sources.scenes.night_trees import SNOW_CAPPED, bare_tree, distant_firs, fir
from viewer.sources.scenes.noise import fractal, random_source
from viewer.sources.scenes.shapes import ball, grid, lathe, quad, tube

RADIUS_M = 2600.0
BEACON_POSITION = (-3.0, 20.6, -110.0)
BEACON_RADIUS_M = 0.5

_UNMAPPED = math.inf
"""The texel size of what has no use for a lightmap."""
_GROUND = Material((0.8, 0.8, 0.8), "ground", texel_m=_UNMAPPED)
_WATER = Material((0.0, 0.0, 0.0), "water", texel_m=_UNMAPPED)
_WHITEWASH = Material((0.7, 0.7, 0.68), texel_m=_UNMAPPED)
_IRON = Material((0.06, 0.05, 0.05), texel_m=_UNMAPPED)
_LENS = Material((0.3, 0.3, 0.3), "beacon", texel_m=_UNMAPPED)
_NEAR_FIRS = [(-13.5, -17, 12.5), (-10.5, -22, 9), (-17.5, -25, 14), (-7.6, -19.5, 4.5)]
_NEAR_FIRS += [(-14, -31, 8), (-21, -21, 11), (17, -23, 7), (21, -25, 10.5), (13.5, -21.5, 3.5)]
_NEAR_FIRS += [(-18, 6, 12), (16, 12, 11), (-3, 22, 13), (24, -4, 9)]


@cache
def _relief() -> np.ndarray:
    return fractal((256, 256), 12, 2.1, 4)


def _hills(x: np.ndarray, z: np.ndarray, period_m: float) -> np.ndarray:
    field = _relief()
    (row, down), (column, right) = (np.divmod(axis / period_m * len(field), 1) for axis in (z, x))

    def at(rows: int, columns: int) -> np.ndarray:
        return field[(row.astype(int) + rows) % 256, (column.astype(int) + columns) % 256]

    upper, lower = (at(rows, 0) * (1 - right) + at(rows, 1) * right for rows in (0, 1))
    return upper * (1 - down) + lower * down


def ground_height(x: ArrayLike, z: ArrayLike) -> np.ndarray:
    x, z = np.broadcast_arrays(np.asarray(x, float), np.asarray(z, float))
    distance = np.hypot(x, z)
    shore_z = -19 - 22 * (1 - np.exp(-(((x - 3) / 17) ** 2)))
    bank = 2.2 * np.tanh((z - shore_z) / 13) + 0.17 * _hills(x, z, 45)
    from_island = np.hypot((x - BEACON_POSITION[0] + 6) / 24, (z - BEACON_POSITION[2]) / 14)
    island = 6.8 * np.exp(-(from_island**2)) * (1 + 0.1 * _hills(x, z, 90))
    # A valley opens behind the lighthouse, so that its lamp stands against the sky.
    valley = 1 - 0.66 * np.exp(-(((np.arctan2(x, -z) - 0.12) / 0.36) ** 2))
    rise = np.interp(distance, [380, 700, 1900, RADIUS_M], [0, 0.13, 1, 0.7])
    crags = 400 - 105 * np.abs(_hills(x, z, 5200)) + 22 * _hills(z, x, 2900)
    return bank + island + rise * valley * crags


def _on_ground(x: ArrayLike, z: ArrayLike, sunk_m: float = 0.0) -> np.ndarray:
    return grid(x, ground_height(x, z) - sunk_m, z)


def _around(radii_m: np.ndarray, bearings: np.ndarray) -> np.ndarray:
    x, z = radii_m[:, None] * np.sin(bearings), -radii_m[:, None] * np.cos(bearings)
    return _on_ground(x, z)


def horizon() -> np.ndarray:
    """The slope of the skyline from the origin, once round the compass, for the lake to mirror."""
    radii_m = np.linspace(400, RADIUS_M, 40)
    heights = _around(radii_m, (np.arange(512) + 0.5) / 512 * math.tau)[..., 1]
    return (heights / radii_m[:, None]).max(axis=0).astype(np.float32)[None, :, None]


def _lighthouse() -> Part:
    """About its lamp."""
    tower = lathe([(2.3, -18), (1.35, -2.4), (2.0, -1.9)], _WHITEWASH, 16)
    deck = lathe([(2.1, -1.9), (2.1, -1.7), (1.2, -1.7), (1.2, -1.0), (0, -1.0)], _IRON, 16)
    roof = lathe([(0, 1.0), (1.5, 1.0), (0.9, 1.7), (0.1, 2.1), (0.03, 3.2)], _IRON, 16)
    rail = lathe([(2.1, -0.8), (2.1, -0.7)], _IRON, 16)
    part = tower + deck + roof + rail + ball(BEACON_RADIUS_M, _LENS)
    part += tube([(0, -1, 0), (0, -BEACON_RADIUS_M, 0)], 0.15, _IRON, 4)
    for yaw_deg in range(45, 360, 90):
        part += place(tube([(1.2, -1, 0), (1.2, 1, 0)], 0.07, _IRON, 4), yaw_deg=yaw_deg)
    for yaw_deg in range(0, 360, 30):
        part += place(tube([(2.1, -1.7, 0), (2.1, -0.7, 0)], 0.04, _IRON, 4), yaw_deg=yaw_deg)
    return place(part, BEACON_POSITION)


def _fence(random: np.random.RandomState) -> Part:
    """Leaning posts with two rails, along the top of the bank."""
    x = np.linspace(-11, 1.5, 9)
    z = -7.2 + 0.28 * x - 0.01 * x * x
    feet, part = _on_ground(x, z, sunk_m=0.1), []
    posts = random.normal([0, 1.1, 0], 0.05, feet.shape)
    for foot, post in zip(feet, posts, strict=True):
        path = foot + np.outer([0, 0.94, 1, 1.03], post)
        part += tube(path, (0.06, 0.055, 0.05, 0.001), SNOW_CAPPED)
    for share in (0.45, 0.82):
        part += tube(feet + share * posts + [0, 0, 0.06], 0.035, SNOW_CAPPED)
    return part


def _boulders(random: np.random.RandomState) -> Part:
    part = []
    for _ in range(16):
        x, z, radius = random.uniform(-5, 9), random.uniform(-19, -12), random.uniform(0.25, 0.75)
        (round_one,) = ball(radius, SNOW_CAPPED)
        lumps = 1 + 0.14 * np.sin(round_one.points @ random.normal(0, 2.2 / radius, (3, 3)))
        lumpy = Patch(round_one.points * lumps * [1.2, 0.7, 1], round_one.material)
        part += place([lumpy], grid(x, max(float(ground_height(x, z)), 0), z))
    return part


def _forest(random: np.random.RandomState) -> Part:
    bearings, radii_m = random.normal(0, 1.0, 5000), random.uniform(400, 720, 5000)
    x, z = radii_m * np.sin(bearings), -radii_m * np.cos(bearings)
    far = _on_ground(x, z)
    far = far[(far[:, 1] > 0) & (_hills(x, z, 900) > -0.9)]
    part = distant_firs(far, random.uniform(7, 15, len(far)))
    for offset_x, height in ((-8, 8), (-12, 10), (-15.5, 7), (-19, 5), (6, 5)):
        spot = BEACON_POSITION[0] + offset_x, BEACON_POSITION[2] + random.uniform(-3, 3)
        part += place(fir(random, height, boughs=45), _on_ground(*spot))
    return part


def landscape() -> Part:
    random, part = random_source(7), _lighthouse()
    for x, z, height in _NEAR_FIRS:
        tree = fir(random, height, boughs=round(50 + 11 * height))
        part += place(tree, _on_ground(x, z))
    part += place(bare_tree(random_source(5), 3.0), _on_ground(7.8, -13, sunk_m=0.2))
    part += _fence(random) + _boulders(random) + _forest(random)

    # The grid is finest ahead, and where there is something to see.
    turn = np.linspace(1, -1, 201)
    bank_m, island_m = np.geomspace(2, 44, 36), np.linspace(60, 132, 16)
    radii_m = np.concatenate([[0.01], bank_m, island_m, np.geomspace(370, RADIUS_M, 48)])
    part.append(Patch(_around(radii_m, -np.pi * (0.45 * turn + 0.55 * turn**3)), _GROUND))
    return part + quad((-900, 0, 0), (1800, 0, 0), (0, 0, -900), _WATER)
