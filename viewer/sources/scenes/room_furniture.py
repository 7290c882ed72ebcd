"""Seats, tables and shelves. Each stands on the origin and faces +z."""

from dataclasses import replace

import numpy as np

from viewer.sources.scenes.mesh import Colour, Material, Part, place
from viewer.sources.scenes.room_plan import BRASS, OAK, STEEL, WALNUT
from viewer.sources.scenes.shapes import ball, box, cushion, grid, lathe, sheet, smooth, tube


def _cloth(colour: Colour) -> Material:
    return Material(colour, "fabric", texel_m=0.022)


def pillow(side: float, colour: Colour) -> Part:
    def pinched(points: np.ndarray) -> np.ndarray:
        # The stuffing pulls the edges in and leaves the corners standing.
        x, y, z = np.moveaxis(points, -1, 0)
        return grid(x * (0.9 + 0.4 * (y / side) ** 2), y * (0.9 + 0.4 * (x / side) ** 2), z)

    filled = cushion((side, side, 0.036), _cloth(colour), 0.016, (0, 0, 0.08))
    return [replace(patch, points=pinched(patch.points)) for patch in filled]


def _splayed_legs(x: float, z: float, height: float, splay: float, material: Material) -> Part:
    part = []
    for sign_x, sign_z in ((-1, -1), (-1, 1), (1, -1), (1, 1)):
        foot = (sign_x * (x + splay), 0, sign_z * (z + splay))
        part += tube([foot, (sign_x * x, height, sign_z * z)], (0.011, 0.021), material)
    return part


def sofa(seats: int, colour: Colour) -> Part:
    cloth, seat = _cloth(colour), 0.66
    width = seats * seat
    part = _splayed_legs(width / 2 + 0.04, 0.33, 0.19, 0.025, WALNUT)
    for x in (np.arange(seats) - (seats - 1) / 2) * seat:
        part += place(cushion((seat, 0.14, 0.7), cloth, 0.045, (0, 0.028, 0.01)), (x, 0.375, 0.1))
        back = cushion((seat - 0.01, 0.44, 0.13), cloth, 0.055, (0, 0.012, 0.05))
        part += place(back, (x, 0.66, -0.22), pitch_deg=-13)
    for x in (-width / 2 - 0.07, width / 2 + 0.07):
        part += place(cushion((0.14, 0.44, 0.86), cloth, 0.05, (0.01, 0.006, 0)), (x, 0.39, 0))
    part += box((-width / 2 - 0.02, 0.175, -0.4), (width / 2 + 0.02, 0.31, 0.42), cloth, 0.02)
    return part + place(cushion((width + 0.1, 0.6, 0.12), cloth, 0.05, 0), (0, 0.48, -0.375))


def pouf(colour: Colour) -> Part:
    profile = smooth([(0.17, 0), (0.27, 0.02), (0.28, 0.3), (0.17, 0.36), (0, 0.34)], 2)
    (patch,) = lathe(profile, replace(_cloth(colour), texel_m=0.01), 96)
    ribs = 1 + 0.06 * np.abs(np.sin(np.arange(97) * np.pi / 6))
    return [replace(patch, points=patch.points * grid(ribs, 1, ribs))]


def _round_top(radius: float, height: float, material: Material) -> Part:
    """A table top. Its face is a square grid stretched to a disc, so the grain runs straight."""
    sides, side = 48, np.linspace(-1, 1, 13)
    u, v = np.meshgrid(np.tan(side * np.pi / 4), np.tan(side * np.pi / 4))
    stretch = (radius - 0.004) * np.maximum(abs(u), abs(v)) / np.maximum(np.hypot(u, v), 1e-9)
    rim = [(0, -0.03), (radius - 0.03, -0.03), (radius, -0.014), (radius, -0.004)]
    part = lathe([*rim, (radius - 0.004, 0)], material, sides)
    part.append(replace(part[0], points=grid(u * stretch, 0, -v * stretch)))
    return place(part, (0, height, 0))


def round_table(radius: float, height: float, material: Material) -> Part:
    legs = _splayed_legs(0.45 * radius, 0.45 * radius, height - 0.02, 0.13 * height, material)
    return _round_top(radius, height, material) + legs


def spindle_chair(material: Material) -> Part:
    part = _splayed_legs(0.15, 0.14, 0.43, 0.06, material)
    part += place(cushion((0.43, 0.034, 0.41), material, 0.015, (0.02, 0, 0.03)), (0, 0.44, 0))
    for x in (-0.183, 0.183):
        part += tube(
            np.linspace((x, 0.2, -0.17), (x, 0.2, 0.17), 3), (0.007, 0.011, 0.007), material
        )
    part += tube([(-0.183, 0.2, 0), (0.183, 0.2, 0)], 0.008, material)

    def on_bow(angle: np.ndarray) -> np.ndarray:
        rise = np.sqrt(np.maximum(np.sin(angle), 0))
        x = -np.cos(angle) * (0.175 + 0.085 * rise)
        return grid(x, 0.45 + 0.48 * rise, -0.13 - 0.16 * rise)

    part += tube(on_bow(np.pi / 2 * (1 - np.cos(np.linspace(0, np.pi, 25)))), 0.011, material)
    for across in np.linspace(-1, 1, 7):
        foot = (0.125 * across, 0.45, -0.185 + 0.03 * across**2)
        head = on_bow(np.arccos(-0.76 * across))
        part += tube(np.linspace(foot, head, 4), (0.006, 0.008, 0.005, 0.004), material, 6)
    return part


def cabinet(width: float) -> Part:
    """With reeded doors. Its top is at 0.78."""
    half = width / 2
    part = _splayed_legs(half - 0.08, 0.12, 0.23, 0.02, STEEL)
    part += box((-half, 0.22, -0.19), (half, 0.76, 0.18), WALNUT, 0.006, "top back")
    part += box((-half - 0.01, 0.755, -0.19), (half + 0.01, 0.78, 0.205), WALNUT, 0.006)
    step = np.arange(14 * 4 + 1)
    for left, knob in ((-half + 0.015, -0.035), (0.003, 0.035)):
        x = left + (half - 0.018) * step / step[-1]
        reeds = grid(x, [[0.235], [0.745]], 0.183 + 0.009 * np.abs(np.sin(step * np.pi / 4)))
        part += sheet(reeds, replace(OAK, texel_m=0.008))[:1]
        part += place(ball(0.012, BRASS, 9), (knob, 0.6, 0.205))
    return part


def bookcase(width: float, levels: list[float], bays: int, wood: Material) -> Part:
    """Open shelves 0.3 deep, whose tops are at `levels`, against a wall at z = 0."""
    part, wood = [], replace(wood, texel_m=0.035)
    for x in np.linspace(-width / 2, width / 2, bays + 1):
        low, high = (x - 0.014, 0, 0), (x + 0.014, levels[-1] + 0.004, 0.305)
        part += box(low, high, wood, 0.003, "back bottom")
    for y in levels:
        part += box((-width / 2, y - 0.028, 0), (width / 2, y, 0.3), wood, 0.003, "back left right")
    return part


def rug(width: float, length: float) -> Part:
    wool = Material((0.62, 0.60, 0.56), "rug", texel_m=0.022)
    low, high = (-width / 2, -0.012, -length / 2), (width / 2, 0.014, length / 2)
    return box(low, high, wool, 0.012, "bottom")
