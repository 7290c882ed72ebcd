"""The room's dimensions in metres, its light sources and its materials."""

import math
from typing import NamedTuple

import numpy as np

from viewer.sources.camera import Point
from viewer.sources.scenes.mesh import Material

LEFT, RIGHT = -2.7, 2.9
FRONT, BACK = -2.6, 5.0
CEILING = 3.05
WALL_THICKNESS = 0.22
WINDOW_SPANS = ((-2.1, -0.35), (0.65, 2.4))
SILL, LINTEL = 0.06, 2.78
PARTITION_THICKNESS = 0.12
NOOK_FRONT, NOOK_RIGHT = 2.5, -0.7
"""A partition keeps the daylight from the library, in the back left corner."""

_SUN_AZIMUTH, _SUN_ELEVATION = math.radians(-24.0), math.radians(13.0)
TO_SUN = np.array([math.sin(_SUN_AZIMUTH), math.tan(_SUN_ELEVATION), -math.cos(_SUN_AZIMUTH)])
TO_SUN *= math.cos(_SUN_ELEVATION)
SUN_LUX = np.array([1.16, 0.98, 0.74]) * 14_000
"""A low, warm sun, after the glazing, on a surface that faces it."""


class Lamp(NamedTuple):
    position: Point
    lumens: float


LAMP_TINT = np.array([1.42, 0.93, 0.46])
BULB_RADIUS = 0.03
FLOOR_LAMP = Lamp((2.55, 1.56, -2.1), 4000)
TABLE_LAMP = Lamp((0.02, 1.22, -2.36), 2600)
PENDANT = Lamp((-1.3, 1.98, -0.95), 800)
READING_LAMP = Lamp((-2.3, 0.98, 4.15), 450)
LAMPS = (FLOOR_LAMP, TABLE_LAMP, PENDANT, READING_LAMP)

PLASTER = Material((0.74, 0.75, 0.75), "matte", texel_m=0.028)
CEILING_PAINT = Material((0.78, 0.81, 0.85), "matte", texel_m=0.04)
TRIM = Material((0.80, 0.79, 0.76), gloss=0.25, texel_m=0.035)
GREEN_PAINT = Material((0.045, 0.09, 0.08), gloss=0.2, texel_m=0.035)
PARQUET = Material((0.34, 0.21, 0.115), "parquet", gloss=0.8, texel_m=0.022)
STONE = Material((0.36, 0.34, 0.31), texel_m=0.08)
FACADE = Material((0.5, 0.47, 0.42), texel_m=0.2)
STEEL = Material((0.022, 0.023, 0.025), gloss=0.3, texel_m=0.06)
BRASS = Material((0.72, 0.50, 0.20), gloss=0.8, metal=1.0)
OAK = Material((0.46, 0.29, 0.15), "wood", gloss=0.35)
WALNUT = Material((0.16, 0.08, 0.04), "wood", gloss=0.45)
SLAT = Material((0.62, 0.52, 0.40), texel_m=0.07)
LINEN = Material((0.74, 0.72, 0.68), "fabric", translucency=0.16, texel_m=0.03)
SHADE = Material((0.80, 0.73, 0.60), translucency=0.3, texel_m=0.02)
PORCELAIN = Material((0.76, 0.74, 0.69), gloss=0.8, texel_m=0.015)
TERRACOTTA = Material((0.48, 0.19, 0.09), gloss=0.1, texel_m=0.02)
PAPER = Material((0.78, 0.74, 0.64))
