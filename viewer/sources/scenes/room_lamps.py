"""The lamps. Each is modelled about its bulb, where the baker puts the light."""

import math
from dataclasses import replace

import numpy as np

from viewer.sources.scenes import room_plan as plan
from viewer.sources.scenes.mesh import Material, Part, place
from viewer.sources.scenes.room_plan import BRASS, BULB_RADIUS, STEEL, Lamp
from viewer.sources.scenes.shapes import ball, lathe, smooth, tube


def _with_bulb(part: Part, lamp: Lamp) -> Part:
    # A diffuse sphere that gives off a flux Φ has a luminance of Φ / (π · 4πr²).
    nits = lamp.lumens / (2 * math.pi * BULB_RADIUS) ** 2
    bulb = ball(BULB_RADIUS, Material((0.8, 0.8, 0.8), glow_nits=nits))
    return place(part + bulb, lamp.position)


def _ring(radius: float, y: float, wire: float, material: Material) -> Part:
    section = [(radius, y - wire), (radius + wire, y), (radius, y + wire), (radius - wire, y)]
    return lathe([*section, section[0]], material, 32)


def _shade(bottom: float, top: float, height: float) -> Part:
    (outer,) = lathe([(bottom, -height / 2), (top, height / 2)], plan.SHADE, 32)
    inner = replace(outer, points=outer.points[:, ::-1] * [0.993, 1, 0.993])
    rims = _ring(bottom, -height / 2, 0.003, BRASS) + _ring(top, height / 2, 0.003, BRASS)
    return [outer, inner, *rims]


def floor_lamp(lamp: Lamp) -> Part:
    part = _shade(0.25, 0.21, 0.32) + tube([(0, -0.34, 0), (0, -0.05, 0)], 0.012, BRASS)
    leg = tube([(0.27, -lamp.position[1], 0), (0.012, -0.3, 0)], (0.009, 0.014), plan.WALNUT)
    for yaw_deg in (50, 170, 290):
        part += place(leg, yaw_deg=yaw_deg)
    return _with_bulb(part, lamp)


def table_lamp(lamp: Lamp, table_height: float, glaze: Material) -> Part:
    height = lamp.position[1] - table_height - 0.11
    profile = [(0.05, 0), (0.13, 0.35 * height), (0.09, 0.7 * height), (0.02, 0.85 * height)]
    base = lathe(smooth([*profile, (0.02, height), (0, height)]), glaze)
    stem = tube([(0, -0.12, 0), (0, -0.04, 0)], 0.009, BRASS)
    part = _shade(0.19, 0.12, 0.22) + stem + place(base, (0, -height - 0.11, 0))
    return _with_bulb(part, lamp)


def pendant(lamp: Lamp) -> Part:
    """A bare bulb in a cage of wires."""
    drop = plan.CEILING - lamp.position[1]
    part = tube([(0, 0.1, 0), (0, drop, 0)], 0.003, STEEL, 6)
    part += lathe([(0, 0.032), (0.016, 0.034), (0.018, 0.04), (0.018, 0.2), (0, 0.21)], BRASS, 12)
    part += lathe([(0, drop - 0.03), (0.05, drop - 0.025), (0.055, drop)], BRASS, 16)
    curve = smooth([(0.018, 0.19), (0.06, 0.13), (0.24, 0.06), (0.27, -0.07), (0.16, -0.15)])
    wire = tube(np.pad(curve, ((0, 0), (0, 1))), 0.0017, STEEL, 4)
    for yaw_deg in range(0, 360, 12):
        part += place(wire, yaw_deg=yaw_deg)
    return _with_bulb(part + _ring(0.16, -0.15, 0.003, BRASS), lamp)
