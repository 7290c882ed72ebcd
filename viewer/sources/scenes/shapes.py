"""The primitives that the scenes are modelled with. Lengths are in metres."""

import math
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from viewer.sources.scenes.mesh import Material, Part, Patch, unit

# For each face of a box: which end of its axis it is at, then the axes that run across and up it.
_FACES = {
    "right": (1, 1, 2),
    "left": (-1, 2, 1),
    "top": (1, 2, 0),
    "bottom": (-1, 0, 2),
    "front": (1, 0, 1),
    "back": (-1, 1, 0),
}


def grid(x: ArrayLike, y: ArrayLike, z: ArrayLike) -> np.ndarray:
    return np.stack(np.broadcast_arrays(x, y, z), axis=-1).astype(float)


def quad(corner: ArrayLike, across: ArrayLike, up: ArrayLike, material: Material) -> Part:
    steps = np.array([[[0, 0], [1, 0]], [[0, 1], [1, 1]]])
    return [Patch(steps @ np.array([across, up], float) + corner, material)]


def sheet(points: np.ndarray, material: Material) -> Part:
    """A thin surface: its front, then its back with the columns reversed."""
    normals = unit(np.cross(np.gradient(points, axis=1), np.gradient(points, axis=0)))
    gap = 0.0004 * normals
    return [Patch(points + gap, material), Patch((points - gap)[:, ::-1], material)]


@cache
def _box_face(face: str, slopes: tuple[float, ...], inner: int) -> tuple[np.ndarray, np.ndarray]:
    """Points on a cube from -1 to 1, and the direction in which rounding moves each outward."""
    sign, across, up = _FACES[face]
    lean = np.concatenate([-np.array(slopes[::-1]), np.zeros(inner), slopes])
    core = np.pad(np.linspace(-1, 1, inner + 2), len(slopes) - 1, mode="edge")
    cube, outward = np.full((2, len(core), len(core), 3), float(sign))
    cube[..., across], cube[..., up] = core, core[:, None]
    outward[..., across], outward[..., up] = lean, lean[:, None]
    return cube, unit(outward)


def box(
    low: ArrayLike, high: ArrayLike, material: Material, bevel: float = 0.0, without: str = ""
) -> Part:
    """A box between two opposite corners. `without` names the faces that are never seen."""
    centre, half = np.add(low, high) / 2, np.abs(np.subtract(high, low)) / 2
    slopes = (0.0, 1.0) if bevel else (0.0,)
    faces = (_box_face(face, slopes, 0) for face in _FACES if face not in without)
    return [Patch(centre + cube * (half - bevel) + out * bevel, material) for cube, out in faces]


def cushion(size: ArrayLike, material: Material, radius: float, bulge: ArrayLike) -> Part:
    """A rounded box about the origin, whose faces swell by `bulge` along each axis."""
    half, patches = np.divide(size, 2), []
    for face in _FACES:
        cube, outward = _box_face(face, (0.0, 0.35, 0.8, 1.0), 4)
        points = cube * (half - radius) + outward * radius
        relative = points / half
        slack = 1 - relative**2
        swell = relative * np.roll(slack, 1, axis=-1) * np.roll(slack, 2, axis=-1)
        patches.append(Patch(points + swell * bulge, material))
    return patches


def lathe(profile: ArrayLike, material: Material, sides: int = 24) -> Part:
    """(radius, height) points turned about the y axis. A rising profile faces outward."""
    radius, height = np.array(profile, float).T[..., None]
    angle, radius = np.linspace(0, math.tau, sides + 1), np.maximum(radius, 1e-4)
    return [Patch(grid(radius * np.sin(angle), height, radius * np.cos(angle)), material)]


def ball(radius: float, material: Material, sides: int = 14) -> Part:
    angle = np.linspace(0, math.pi, sides * 2 // 3)
    return lathe(radius * np.stack([np.sin(angle), -np.cos(angle)], axis=1), material, sides)


def tube(path: ArrayLike, radius: ArrayLike, material: Material, sides: int = 8) -> Part:
    """An open pipe along a path. Several radii are spread evenly over the path's points."""
    centres, radii = np.array(path, float), np.atleast_1d(np.array(radius, float))
    radii = np.interp(np.linspace(0, len(radii) - 1, len(centres)), np.arange(len(radii)), radii)
    ahead = unit(np.gradient(centres, axis=0))
    least_aligned = np.eye(3)[np.argmin(np.abs(ahead).max(axis=0) + np.array([0, 1e-4, 2e-4]))]
    side = unit(least_aligned - ahead * (ahead @ least_aligned)[:, None])
    angle = np.linspace(0, math.tau, sides + 1)[:, None]
    ring = side[:, None] * np.cos(angle) + np.cross(ahead, side)[:, None] * np.sin(angle)
    return [Patch(centres[:, None] + ring * radii[:, None, None], material)]


def smooth(points: ArrayLike, rounds: int = 2) -> np.ndarray:
    """A polyline with its corners cut off, again and again (Chaikin). The ends stay."""
    line = np.array(points, float)
    for _ in range(rounds):
        cuts = np.stack([0.75 * line[:-1] + 0.25 * line[1:], 0.25 * line[:-1] + 0.75 * line[1:]], 1)
        line = np.concatenate([line[:1], cuts.reshape(-1, line.shape[1])[1:-1], line[-1:]])
    return line
