"""All that the tracer reads of a posed model. No OpenGL, so any thread can make it."""

import numpy as np

from viewer.records import record
from viewer.sources.model.looks import Defines, Look
from viewer.sources.model.paths.hierarchy import Hierarchy, build_hierarchy
from viewer.sources.model.paths.lights import TICKET_ROW, emitter_lottery
from viewer.sources.model.paths.materials import Materials
from viewer.sources.model.paths.triangles import Flag, flatten
from viewer.sources.model.placement import Placement

_RECORDS_IN_ROW, _TRIANGLES_IN_ROW, _MATERIALS_IN_ROW = 1024, 512, 64


@record(eq=False)
class Tables:
    arrays: dict[str, np.ndarray]
    """Each is (rows, columns, components), under its sampler's name."""
    defines: Defines


def make_tables(
    placement: Placement, looks: list[Look], materials: Materials, sphere: tuple[np.ndarray, float]
) -> Tables:
    triangles = flatten(placement, looks, *sphere)
    hierarchy = build_hierarchy(triangles.corners, triangles.flags)
    emitters, attributes = emitter_lottery(triangles, looks), triangles.attributes
    attributes["normal"][:, 0, 3] = materials.of_looks[triangles.looks]
    attributes["normal"][:, 1, 3] = emitters.chances if emitters else 0
    names, (records, defines) = sorted(attributes), record_table(hierarchy)
    arrays = {
        "records": records,
        "corners": _in_rows(np.hstack([attributes[name] for name in names]), _TRIANGLES_IN_ROW),
        "materials": _in_rows(materials.table, _MATERIALS_IN_ROW),
    }
    if emitters:
        holders = hierarchy.record_of_triangle[emitters.tickets]
        arrays["emitter_tickets"] = holders.astype(np.float32).reshape(-1, TICKET_ROW, 1)
    defines |= {
        "TRIANGLES_IN_ROW": _TRIANGLES_IN_ROW,
        "MATERIALS_IN_ROW": _MATERIALS_IN_ROW,
        "MATERIAL_TEXELS": materials.table.shape[1],
        "CORNER_TEXELS": 3 * len(names),
        "EMITTERS": emitters is not None,
        "VEILS": bool((triangles.flags & Flag.VEIL).any()),
        "HAS_TANGENT": "tangent" in names,
        "HAS_COLOUR": "colour" in names,
    }
    defines |= {f"FIRST_{name.upper()}": 3 * number for number, name in enumerate(names)}
    return Tables(arrays, materials.defines | defines)


def record_table(hierarchy: Hierarchy) -> tuple[np.ndarray, Defines]:
    """What shaders/samples/model/paths/rays.glsl needs."""
    stack_size = -(-max(hierarchy.depth - 1, 1) // 4) * 4  # In steps, so few poses compile anew.
    defines: Defines = {"RECORDS_IN_ROW": _RECORDS_IN_ROW, "STACK_SIZE": stack_size}
    return _in_rows(hierarchy.records, _RECORDS_IN_ROW), defines


def _in_rows(items: np.ndarray, in_row: int) -> np.ndarray:
    """From (items, texels, 4)."""
    if len(items) > in_row:
        items = np.pad(items, ((0, -len(items) % in_row), (0, 0), (0, 0)))
    return items.reshape(-1, min(len(items), in_row) * items.shape[1], 4)
