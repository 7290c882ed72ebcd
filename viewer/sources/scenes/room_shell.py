"""The room's architecture: floor, walls, mouldings, windows and what hangs at them."""

import numpy as np

from viewer.sources.scenes import room_plan as plan
from viewer.sources.scenes.mesh import Material, Part, Patch, place
from viewer.sources.scenes.room_plan import BACK, CEILING, FRONT, LEFT, LINTEL, RIGHT, SILL
from viewer.sources.scenes.shapes import box, grid, quad, sheet, tube

_OUTSIDE = FRONT - plan.WALL_THICKNESS
_OVERLAP = 0.01
"""Walls run past each other, since the sun would find any crack between them."""
_SKIRTING = [(0.018, 0), (0.018, 0.12), (0.018, 0.12), (0.008, 0.135), (0.008, 0.15), (0, 0.152)]
_CORNICE = [(0, -0.15), (0.015, -0.15), (0.015, -0.15), (0.015, -0.12), (0.015, -0.12)]
_CORNICE += [(0.03, -0.075), (0.06, -0.04), (0.11, -0.02), (0.11, -0.02), (0.11, 0)]


def shell() -> Part:
    part = _partition() + _door() + _balcony()
    for left, right in plan.WINDOW_SPANS:
        part += _window(left, right)
    part += _blind(*plan.WINDOW_SPANS[1], lowest=1.62)
    part += _curtain(LEFT + 0.06, plan.WINDOW_SPANS[0][0] + 0.06, folds=6)
    part += _curtain(plan.WINDOW_SPANS[1][1] + 0.02, RIGHT - 0.05, folds=5)
    part += tube([(x, 2.86, FRONT + 0.13) for x in (LEFT, RIGHT)], 0.009, plan.STEEL)

    width, depth, nook_depth = RIGHT - LEFT, BACK - FRONT, BACK - plan.NOOK_FRONT
    part += _window_wall()
    part += place(_wall(depth, plan.PLASTER), (RIGHT, 0, FRONT), -90)
    part += place(_wall(depth - nook_depth, plan.PLASTER), (LEFT, 0, plan.NOOK_FRONT), 90)
    part += place(_panelled_wall(nook_depth, 3), (LEFT, 0, BACK), 90)
    part += place(_panelled_wall(width, 7), (RIGHT, 0, BACK), 180)
    part += quad((LEFT, CEILING, FRONT), (width, 0, 0), (0, 0, depth), plan.CEILING_PAINT)
    return part + quad((LEFT, 0, BACK), (width, 0, 0), (0, 0, -depth), plan.PARQUET)


def _moulding(
    profile: list, start: float, end: float, height: float, material: Material = plan.TRIM
) -> Part:
    """(depth, height) points drawn out along x, on a wall that faces +z."""
    out, up = np.array(profile).T[..., None]
    return [Patch(grid([start, end], up + height, out), material)]


def _wall(length: float, paint: Material, trim: Material = plan.TRIM) -> Part:
    across, up = (length + 2 * _OVERLAP, 0, 0), (0, CEILING + 2 * _OVERLAP, 0)
    part = _moulding(_SKIRTING, 0, length, 0, trim) + _moulding(_CORNICE, 0, length, CEILING, trim)
    return part + quad((-_OVERLAP, -_OVERLAP, 0), across, up, paint)


def _panelled_wall(length: float, bays: int) -> Part:
    part, paint = [], plan.GREEN_PAINT
    for x in np.linspace(0, length, bays + 1):
        part += box(
            (x - 0.04, 0.15, -0.01), (x + 0.04, 2.9, 0.015), paint, 0.005, "back top bottom"
        )
    for y in (0.95, 2.5):
        part += box((0, y, -0.01), (length, y + 0.08, 0.018), paint, 0.005, "back left right")
    return part + _wall(length, paint, paint)


def _window_wall() -> Part:
    edges = [LEFT - _OVERLAP, *np.ravel(plan.WINDOW_SPANS), RIGHT + _OVERLAP]
    levels = np.array([[-_OVERLAP], [SILL], [LINTEL], [CEILING + _OVERLAP]])
    trim = _moulding(_CORNICE, LEFT, RIGHT, CEILING)
    for start, end in zip(edges[::2], edges[1::2], strict=True):
        trim += box((start, 0, -0.01), (end, 0.15, 0.018), plan.TRIM, 0.004, "back bottom")
    holes = (1, 1), (1, 3)
    inside = Patch(grid(edges, levels, FRONT), plan.PLASTER, holes)
    outside = Patch(grid(edges[::-1], levels, _OUTSIDE), plan.FACADE, holes)
    return [*place(trim, (0, 0, FRONT)), inside, outside]


def _window(left: float, right: float) -> Part:
    """A steel French window in its reveal."""
    part, z = [], FRONT - 0.15
    for x, half in zip(np.linspace(left, right, 5), (0.045, 0.01, 0.03, 0.01, 0.045), strict=True):
        low, high = (x - half, SILL, z - 0.02), (x + half, LINTEL, z + 0.02)
        part += box(low, high, plan.STEEL, without="top bottom")
    for y, half in ((SILL, 0.08), (0.8, 0.01), (1.5, 0.01), (2.2, 0.025), (LINTEL, 0.045)):
        low, high = (left, y - half, z - 0.017), (right, y + half, z + 0.017)
        part += box(low, high, plan.STEEL, without="left right")
    middle = (left + right) / 2
    handle = [(middle, 1.1, z), (middle, 1.1, z + 0.05), (middle, 1.08, z + 0.065)]
    part += tube([*handle, (middle, 0.97, z + 0.065)], 0.008, plan.BRASS)
    across, up = np.array([right - left, 0, 0]), np.array([0, LINTEL - SILL, 0])
    inward = np.array([0, 0, plan.WALL_THICKNESS])
    part += quad((left, SILL, FRONT), -inward, up, plan.PLASTER)
    part += quad((right, SILL, _OUTSIDE), inward, up, plan.PLASTER)
    part += quad((left, LINTEL, _OUTSIDE), across, inward, plan.PLASTER)
    sill = (left - 0.01, -0.01, _OUTSIDE), (right + 0.01, SILL + 0.004, FRONT + 0.025)
    return part + box(*sill, plan.OAK, 0.005, "bottom back")


def _balcony() -> Part:
    left, right, z = LEFT - 0.1, RIGHT + 0.1, _OUTSIDE - 0.5
    part = quad((left, 0, _OUTSIDE), (right - left, 0, 0), (0, 0, -0.56), plan.STONE)
    for y, radius in ((0.1, 0.008), (0.88, 0.007), (1.0, 0.018)):
        rail = [(left, y, _OUTSIDE), (left, y, z + 0.03), (left + 0.03, y, z)]
        rail += [(right - 0.03, y, z), (right, y, z + 0.03), (right, y, _OUTSIDE)]
        part += tube(rail, radius, plan.STEEL, 6)
    baluster = tube([(0, 0, z), (0, 1.0, z)], 0.006, plan.STEEL, 4)
    for x in np.linspace(left + 0.03, right - 0.03, 48):
        part += place(baluster, (x, 0, 0))
    return part


def _blind(left: float, right: float, lowest: float) -> Part:
    left, right, z = left + 0.012, right - 0.012, FRONT - 0.05
    camber = grid([left, right], [[0.0], [0.003], [0.0]], [[0.022], [0.0], [-0.022]])
    slat, part = place(sheet(camber, plan.SLAT), pitch_deg=-6), []
    for y in np.arange(lowest + 0.05, LINTEL - 0.06, 0.052):
        part += place(slat, (0, y, z))
    part += box((left, LINTEL - 0.06, z - 0.03), (right, LINTEL, z + 0.03), plan.SLAT, 0.004)
    part += box(
        (left, lowest - 0.01, z - 0.024), (right, lowest + 0.01, z + 0.024), plan.SLAT, 0.004
    )
    for x in np.linspace(left + 0.2, right - 0.2, 3):
        part += tube([(x, lowest, z + 0.024), (x, LINTEL, z + 0.024)], 0.0015, plan.SLAT, 4)
    pull = [(left + 0.07, y, z + 0.04) for y in (1.1, 1.105, 1.15, 1.155, LINTEL)]
    return part + tube(pull, (0.001, 0.008, 0.005, 0.0012, 0.0012), plan.SLAT, 5)


def _curtain(left: float, right: float, folds: int) -> Part:
    across, drop = np.linspace(0, 1, folds * 10 + 1), np.linspace(1, 0, 8)[:, None]
    phase = 2 * np.pi * folds * across + 1.3 * drop * np.sin(9 * across + 2 * drop + left)
    x = left + (right - left) * across + 0.012 * drop * np.sin(2 * phase)
    z = FRONT + 0.13 + (0.028 + 0.03 * drop) * np.sin(phase)
    return sheet(grid(x, 2.85 - 2.83 * drop, z), plan.LINEN)


def _partition() -> Part:
    length, near = plan.NOOK_RIGHT - LEFT, plan.NOOK_FRONT - plan.PARTITION_THICKNESS / 2
    part = place(_wall(length, plan.PLASTER), (plan.NOOK_RIGHT, 0, near), 180)
    part += place(_panelled_wall(length, 2), (LEFT, 0, near + plan.PARTITION_THICKNESS))
    post = (plan.NOOK_RIGHT - 0.03, -0.01, near - 0.12), (plan.NOOK_RIGHT + 0.1, 3.06, near + 0.24)
    return part + box(*post, plan.TRIM, 0.008, "top bottom")


def _door() -> Part:
    part = box((0, 0.005, 0), (0.9, 2.15, 0.025), plan.TRIM, without="back")
    for x in (-0.09, 0.903):
        part += box((x, 0, -0.01), (x + 0.087, 2.153, 0.04), plan.TRIM, 0.008, "back bottom")
    part += box((-0.1, 2.153, -0.01), (1.0, 2.26, 0.045), plan.TRIM, 0.008, "back")
    for low, high in ((0.2, 0.85), (1.05, 2.0)):
        part += box((0.14, low, 0), (0.76, high, 0.04), plan.TRIM, 0.014, "back")
    lever = [(0.07, 1.0, 0.02), (0.07, 1.0, 0.07), (0.085, 1.0, 0.085), (0.2, 1.0, 0.085)]
    return place(part + tube(lever, 0.009, plan.BRASS), (RIGHT, 0, 3.3), -90)
