"""Books, pots, plants and prints. Each stands on the origin and faces +z."""

from dataclasses import replace

import numpy as np
from numpy.random import RandomState

from viewer.sources.scenes.mesh import Material, Part, place
from viewer.sources.scenes.room_plan import OAK, PAPER, PORCELAIN
from viewer.sources.scenes.shapes import ball, box, grid, lathe, quad, sheet, smooth, tube

_BINDINGS = [
    Material(colour, "book", gloss=0.15, texel_m=0.05)
    for colour in (
        (0.33, 0.06, 0.04),
        (0.04, 0.09, 0.17),
        (0.62, 0.57, 0.46),
        (0.05, 0.14, 0.11),
        (0.52, 0.30, 0.07),
        (0.04, 0.04, 0.04),
        (0.70, 0.68, 0.62),
        (0.24, 0.13, 0.07),
        (0.22, 0.30, 0.34),
    )
]
_PAGES = replace(PAPER, texel_m=0.1)
_BARK = Material((0.13, 0.09, 0.055), texel_m=0.05)
_SOIL = Material((0.03, 0.022, 0.015))


def _book(random: RandomState, thickness: float, height: float, depth: float) -> Part:
    """Upright, with its spine at z = 0: a cover bent round the pages."""
    x = thickness * np.array([0, 0, 0.15, 0.5, 0.85, 1, 1])
    z = np.array([-depth, -0.006, -0.002, 0, -0.002, -0.006, -depth])
    binding = _BINDINGS[random.randint(len(_BINDINGS))]
    top = quad((0, height - 0.003, -0.003), (thickness, 0, 0), (0, 0, 0.003 - depth), _PAGES)
    return [*top, replace(top[0], points=grid(x, [[0.0], [height]], z), material=binding)]


def book_row(random: RandomState, length: float) -> Part:
    """Along +x. The last book leans on the rest."""
    part, x = [], 0.0
    while x < length - 0.11:
        thickness, height = random.uniform(0.022, 0.05), random.uniform(0.2, 0.29)
        part += place(_book(random, thickness, height, 0.19), (x, 0, -random.uniform(0, 0.025)))
        x += thickness + 0.0015
    return part + place(_book(random, 0.03, 0.22, 0.17), (x + 0.055, 0, -0.01), roll_deg=15)


def book_pile(random: RandomState, count: int) -> Part:
    """Each book is 0.03 thick."""
    part, first = [], random.randint(len(_BINDINGS))
    for level in range(count):
        x, z = 0.14 - 0.012 * level, 0.1 - 0.007 * level
        cover = replace(
            _BINDINGS[(first + 2 * level) % len(_BINDINGS)], pattern="plain", texel_m=0.025
        )
        book = box(
            (0.004 - x, 0.003, 0.004 - z), (x - 0.004, 0.027, z), PAPER, 0, "top bottom front"
        )
        book += box((-x, 0, -z), (x, 0.003, z), cover, without="bottom front")
        book += box((-x, 0.027, -z), (x, 0.03, z), cover, without="bottom front")
        book += quad((-x, 0, z), (2 * x, 0, 0), (0, 0.03, 0), cover)
        part += place(book, (0, 0.03 * level, 0), random.uniform(-12, 12))
    return part


def vase(radius: float, height: float, glaze: Material, neck: float = 0.3) -> Part:
    outside = [(0.5, 0), (1.15, 0.25), (1.0, 0.62), (neck, 0.78), (neck, 0.95), (neck + 0.1, 1)]
    return lathe(smooth([*outside, (neck - 0.1, 1), (0, 0.7)]) * [radius, height], glaze, 18)


def bowl(radius: float, glaze: Material) -> Part:
    profile = [(0.35, 0), (0.8, 0.1), (1.02, 0.5), (0.96, 0.5), (0.7, 0.13), (0, 0.08)]
    return lathe(smooth(profile) * radius, glaze)


def oranges() -> Part:
    fruit = ball(0.038, Material((0.80, 0.27, 0.02), gloss=0.4, texel_m=0.012), 12)
    part = bowl(0.15, PORCELAIN)
    for at in ((0.05, 0.06, 0.01), (-0.03, 0.06, 0.045), (-0.025, 0.06, -0.045), (0, 0.115, 0)):
        part += place(fruit, at)
    return part


def cup() -> Part:
    profile = [(0.022, 0), (0.04, 0.015), (0.043, 0.08), (0.038, 0.08), (0.036, 0.03), (0, 0.03)]
    handle = smooth([(0.04, 0.065, 0), (0.072, 0.072, 0), (0.07, 0.03, 0), (0.036, 0.025, 0)])
    return lathe(smooth(profile, 1), PORCELAIN, 16) + tube(handle, 0.004, PORCELAIN, 6)


def _leaf(random: RandomState, length: float, width: float) -> Part:
    """From the origin along +z, folded at the midrib and drooping."""
    along, across = np.array([[0], [0.15], [0.4], [0.68], [0.88], [1]]), np.array([1, 0, -1])
    half = width / 2 * np.array([[0.04], [0.55], [0.95], [1], [0.6], [0.03]])
    y = 0.35 * half * np.abs(across) - random.uniform(0.1, 0.4) * length * along**2
    green = random.uniform(0.8, 1.3)
    colour = (0.075 * green, 0.17 * green, 0.03)
    material = Material(colour, gloss=0.45, translucency=0.5, texel_m=0.04)
    return sheet(grid(half * across, y, length * along), material)


def _branch(random: RandomState, path: list, radius: float, leaves: int, leaf: float) -> Part:
    stem = smooth(path)
    part = tube(stem, (radius, 0.3 * radius), _BARK, 6)
    for index, share in enumerate(np.linspace(0.35, 1, leaves)):
        at = [np.interp(share, np.linspace(0, 1, len(stem)), axis) for axis in stem.T]
        length = leaf * random.uniform(0.75, 1.15)
        turn = 137.5 * index + random.uniform(-20, 20), random.uniform(-55, 5) - 20 * share
        part += place(_leaf(random, length, 0.56 * length), at, *turn, random.uniform(-35, 35))
    return part


def potted_tree(random: RandomState, pot: Material) -> Part:
    wall = [(0.13, 0), (0.19, 0.1), (0.215, 0.38), (0.21, 0.41), (0.19, 0.41), (0.19, 0.33)]
    part = lathe(smooth(wall, 1), pot) + lathe([(0.195, 0.35), (0, 0.36)], _SOIL, 12)
    for x, y, z in ((0.1, 1.75, 0), (0.44, 1.55, -0.1), (-0.1, 1.4, 0.26), (0.3, 1.15, 0.15)):
        path = [(0.1 * x, 0.33, 0.1 * z), (0.1 * x, 0.5 * y, 0.2 * z), (0.8 * x, 0.75 * y, z)]
        part += _branch(random, [*path, (x, y, z)], 0.014, round(10 * y), 0.26)
    return part


def sprigs(random: RandomState, glaze: Material) -> Part:
    part = vase(0.065, 0.22, glaze)
    for x, y, z in ((0.17, 0.5, 0.03), (-0.15, 0.56, -0.05), (0.02, 0.46, 0.14)):
        path = [(0, 0.16, 0), (0.1 * x, 0.3, 0.1 * z), (0.5 * x, 0.85 * y, 0.5 * z), (x, y, z)]
        part += _branch(random, path, 0.003, 8, 0.075)
    return part


def framed_print(width: float, height: float, frame: Material = OAK) -> Part:
    """Centred on the origin, on a wall at z = 0."""
    x, y, part = width / 2, height / 2, []
    for sign in (-1, 1):
        part += box((sign * x, -y, 0), (sign * (x + 0.02), y, 0.035), frame, 0, "back top bottom")
        part += box(
            (-x - 0.02, sign * y, 0), (x + 0.02, sign * (y + 0.02), 0.035), frame, 0, "back"
        )
    ink = Material((0.72, 0.62, 0.48), "print")
    part += quad((0.07 - x, 0.07 - y, 0.02), (width - 0.14, 0, 0), (0, height - 0.14, 0), ink)
    return part + quad((-x, -y, 0.018), (width, 0, 0), (0, height, 0), PAPER)
