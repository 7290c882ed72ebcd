"""Everything in the room, put in its place."""

from dataclasses import replace
from itertools import product

import numpy as np
from numpy.random import RandomState

from viewer.sources.scenes import room_furniture as furniture
from viewer.sources.scenes import room_lamps as lamps
from viewer.sources.scenes import room_ornaments as ornaments
from viewer.sources.scenes import room_plan as plan
from viewer.sources.scenes.mesh import Material, Mesh, Part, place
from viewer.sources.scenes.noise import random_source
from viewer.sources.scenes.room_plan import BACK, FRONT, LEFT, OAK, PORCELAIN, RIGHT, WALNUT
from viewer.sources.scenes.room_shell import shell

_CELADON = replace(PORCELAIN, albedo=(0.16, 0.30, 0.28))
_GLAZES = (PORCELAIN, plan.TERRACOTTA, _CELADON)
_MUSTARD, _RUST, _CREAM = (0.60, 0.36, 0.06), (0.42, 0.12, 0.05), (0.70, 0.66, 0.57)


def room_mesh() -> Mesh:
    """The walls come last, so that the depth test spares what the furniture hides."""
    furnishings = _dining_corner() + _lounge() + _between_windows() + _entrance() + _library()
    return Mesh(furnishings + shell())


def _dining_corner() -> Part:
    random, (x, _, z) = random_source(1), plan.PENDANT.position
    setting = furniture.round_table(0.52, 0.74, OAK)
    chair = furniture.spindle_chair(Material((0.025, 0.027, 0.03), gloss=0.5))
    for bearing_deg, distance, askew_deg in ((62, 0.7, 14), (185, 0.62, 0), (305, 0.62, -6)):
        setting += place(place(chair, (0, 0, distance), 180 + askew_deg), yaw_deg=bearing_deg)
    setting += place(ornaments.sprigs(random, PORCELAIN), (0.2, 0.74, -0.17))
    setting += place(ornaments.oranges(), (-0.02, 0.74, 0.15))
    part = place(setting, (x, 0, z)) + lamps.pendant(plan.PENDANT)
    part += place(ornaments.potted_tree(random, plan.TERRACOTTA), (LEFT + 0.42, 0, FRONT + 0.58))
    levels = [0.12, 0.52, 0.92, 1.32, 1.72, 2.12]
    return part + place(_filled_bookcase(random, 1.5, levels, 2, OAK, 0.55), (LEFT, 0, 0.75), 90)


def _lounge() -> Part:
    random = random_source(2)
    sofa = furniture.sofa(3, (0.075, 0.16, 0.19))
    for x, side, colour, yaw_deg in ((-0.78, 0.44, _MUSTARD, 28), (-0.45, 0.37, _CREAM, 8)):
        sofa += place(furniture.pillow(side, colour), (x, 0.44 + side / 2, -0.01), yaw_deg, -20)
    sofa += place(furniture.pillow(0.43, _RUST), (0.76, 0.65, -0.01), -25, -20)
    part = place(sofa, (RIGHT - 0.47, 0, -0.6), -90) + lamps.floor_lamp(plan.FLOOR_LAMP)
    for z in (-1.05, -0.2):
        part += place(ornaments.framed_print(0.64, 0.86), (RIGHT, 1.68, z), -90)

    table = furniture.round_table(0.42, 0.38, WALNUT)
    table += place(ornaments.book_pile(random, 2), (-0.1, 0.38, 0.1), 25)
    table += place(ornaments.vase(0.06, 0.2, plan.TERRACOTTA), (0.1, 0.38, -0.17))
    table += place(ornaments.cup(), (0.22, 0.38, 0.13), -20)
    part += place(table, (1.25, 0.014, -0.7))
    part += place(furniture.pouf(_RUST), (0.52, 0.012, -1.3))
    return part + place(furniture.rug(2.1, 2.7), (1.2, 0, -0.45))


def _between_windows() -> Part:
    x, _, z = plan.TABLE_LAMP.position
    part = place(furniture.cabinet(0.86), (0.15, 0, FRONT + 0.215))
    part += lamps.table_lamp(plan.TABLE_LAMP, 0.78, _CELADON)
    part += place(ornaments.book_pile(random_source(3), 3), (x + 0.37, 0.78, z - 0.03))
    return part + place(ornaments.framed_print(0.52, 0.68, plan.STEEL), (0.15, 1.92, FRONT))


def _entrance() -> Part:
    random = random_source(5)
    part = place(furniture.cabinet(1.3), (0, 0, 0.235))
    part += place(ornaments.vase(0.1, 0.36, PORCELAIN), (0.42, 0.78, 0.22))
    part += place(ornaments.bowl(0.14, plan.BRASS), (-0.3, 0.78, 0.25))
    part += place(ornaments.framed_print(0.8, 0.9), (0, 1.7, 0.02))
    part = place(part, (1.5, 0, BACK), 180)
    part += place(ornaments.potted_tree(random, PORCELAIN), (RIGHT - 0.45, 0, 1.9), 200)
    for x in (-2.05, -1.35):
        print_ = ornaments.framed_print(0.5, 0.66, plan.STEEL)
        part += place(print_, (x, 1.6, plan.NOOK_FRONT - plan.PARTITION_THICKNESS / 2), 180)
    return part


def _library() -> Part:
    random, (x, _, z) = random_source(4), plan.READING_LAMP.position
    levels = [0.12, 0.52, 0.92, 1.32, 1.72, 2.12, 2.48]
    part = place(
        _filled_bookcase(random, 2.4, levels, 3, WALNUT, 0.85), (-1.42, 0, BACK - 0.02), 180
    )
    part += place(furniture.round_table(0.24, 0.56, WALNUT), (x, 0, z))
    part += lamps.table_lamp(plan.READING_LAMP, 0.56, plan.BRASS)
    chair = furniture.sofa(1, (0.22, 0.07, 0.035))
    chair += place(furniture.pillow(0.38, _MUSTARD), (0, 0.65, -0.02), 0, -20)
    part += place(chair, (-2.05, 0, 3.3), 72)
    return part + place(ornaments.framed_print(0.55, 0.72, plan.BRASS), (LEFT, 1.75, 3.75), 90)


def _filled_bookcase(
    random: RandomState, width: float, levels: list[float], bays: int, wood: Material, full: float
) -> Part:
    """Books take about the share `full` of each shelf; a pot or a pile stands in the rest."""
    part, bay = [], width / bays
    for y, left in product(levels[:-1], np.arange(bays) * bay - width / 2):
        length = (bay - 0.03) * min(full * random.uniform(0.65, 1.3), 1)
        part += place(ornaments.book_row(random, length), (left + 0.016, y, 0.26))
        spare, glaze = bay - length, _GLAZES[random.randint(len(_GLAZES))]
        if spare > 0.36 and random.rand() < 0.4:
            ornament = ornaments.book_pile(random, 3)
        elif spare > 0.22:
            ornament = ornaments.vase(random.uniform(0.05, 0.08), random.uniform(0.14, 0.28), glaze)
        else:
            continue
        part += place(ornament, (left + bay - spare / 2, y, 0.16))
    return part + furniture.bookcase(width, levels, bays, wood)
