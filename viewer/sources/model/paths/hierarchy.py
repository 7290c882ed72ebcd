"""A bounding volume hierarchy with four children to a node, as paths/rays.glsl reads it.

Neighbours along a Morton curve are joined, smallest box first (Meister and Bittner 2018). A node
holds its children's boxes as bytes, so that it is as long as a triangle (Ylitie et al. 2017).
"""

import numpy as np

from viewer.records import record

_WIDTH = 4
_FEW_CLUSTERS = 4096
_REACH_OF_MANY, _REACH_OF_FEW = 6, 32
"""How far along the curve a partner is looked for. The top of the tree matters most."""
_LEAST_JOINED = 0.02
"""Of a round's clusters. Boxes that lie one inside another would else make a very deep tree."""
_PADDING = 3e-7
"""Of a coordinate, for the rounding in a ray's test."""


@record(eq=False)
class Hierarchy:
    records: np.ndarray
    """(n, 3, 4) uint32: nodes and triangles, the root first. A node's children are adjacent."""
    record_of_triangle: np.ndarray
    depth: int


def build_hierarchy(corners: np.ndarray, flags: np.ndarray) -> Hierarchy:
    """Of (n, 3, 3) float32 triangles, at least one. Each keeps its number and its flags."""
    count = len(corners)
    boxes, children = _binary_tree(corners)
    areas = np.where(np.arange(boxes.shape[1]) < count, -1, _half_areas(boxes))
    level, depth, records = np.array([boxes.shape[1] - 1]), 0, []
    record_of_triangle, start = np.empty(count, np.int64), 0
    while len(level):
        own, is_node = np.zeros((len(level), 3, 4), np.uint32), level >= count
        triangles = level[~is_node]
        own[~is_node] = _triangle_records(corners[triangles], triangles, flags[triangles])
        record_of_triangle[triangles] = start + np.flatnonzero(~is_node)
        start += len(level)
        wide = _widened(level[is_node], children, areas)
        counts = (wide >= 0).sum(axis=1)
        own[is_node] = _node_records(boxes, level[is_node], wide, start + counts.cumsum() - counts)
        records.append(own)
        level, depth = wide[wide >= 0], depth + 1
    # Rounding may let a ray into a child that is not there.
    records.append(np.zeros((_WIDTH, 3, 4), np.uint32))
    return Hierarchy(np.concatenate(records), record_of_triangle, depth)


def morton_order(points: np.ndarray) -> np.ndarray:
    """The order of (n, axes) points along a curve that keeps near ones together."""
    axes, low = points.shape[1], points.min(axis=0)
    cells = ((points - low) * ((2**21 - 1) / (float(np.ptp(points, axis=0).max()) or 1))).astype(
        int
    )
    spread = sum((np.arange(128) >> bit & 1) << (axes * bit) for bit in range(7))
    codes = np.zeros(len(points), np.int64)
    for axis, shift in np.ndindex(axes, 3):
        codes |= np.take(spread, cells[:, axis] >> (7 * shift) & 127) << (7 * shift * axes + axis)
    return np.argsort(codes, kind="stable")


def _half_areas(boxes: np.ndarray) -> np.ndarray:
    """Boxes are (6, n): minus the least corner, then the greatest. So a union is a maximum."""
    x, y, z = boxes[:3] + boxes[3:]
    return x * (y + z) + y * z


def _binary_tree(corners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each node's box and two children. The triangles come first, and the root last."""
    count, (a, b, c) = len(corners), corners.transpose(1, 2, 0)
    boxes, children = np.empty((6, 2 * count - 1), np.float32), np.full((2 * count - 1, 2), -1)
    boxes[:3, :count] = -np.minimum(np.minimum(a, b), c)
    boxes[3:, :count] = np.maximum(np.maximum(a, b), c)
    clusters = morton_order((boxes[3:, :count] - boxes[:3, :count]).T.astype(float))
    present = boxes.take(clusters, axis=1)
    while len(clusters) > 1:
        first, second = _pairs(present)
        made = slice(count, count + len(first))
        children[made] = np.column_stack([clusters[first], clusters[second]])
        present[:, first] = boxes[:, made] = np.maximum(present[:, first], present[:, second])
        clusters[first], count = np.arange(made.start, made.stop), made.stop
        stays = np.ones(len(clusters), bool)
        stays[second] = False
        clusters, present = clusters[stays], present.compress(stays, axis=1)
    return boxes, children


def _pairs(boxes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Those clusters that are each other's best partner."""
    count = boxes.shape[1]
    least, steps = np.full(count, np.inf, np.float32), np.zeros(count, np.int8)
    for step in range(
        1, min(_REACH_OF_FEW if count < _FEW_CLUSTERS else _REACH_OF_MANY, count - 1) + 1
    ):
        areas = _half_areas(np.maximum(boxes[:, :-step], boxes[:, step:]))
        areas[::2] *= np.float32(1 - 1e-5)  # In an even mesh all would choose the same side.
        for own, towards in ((slice(None, -step), step), (slice(step, None), -step)):
            np.putmask(steps[own], areas < least[own], towards)
            np.minimum(least[own], areas, out=least[own])
    own_numbers = np.arange(count)
    partners = own_numbers + steps
    first = np.flatnonzero((steps > 0) & (partners[partners] == own_numbers))
    if len(first) < _LEAST_JOINED * count:
        return own_numbers[:-1:2], own_numbers[1::2]
    return first, partners[first]


def _widened(nodes: np.ndarray, children: np.ndarray, areas: np.ndarray) -> np.ndarray:
    """(nodes, 4) children, or -1: the largest gives way to its own two, while there is room."""
    wide = np.full((len(nodes), _WIDTH), -1)
    wide[:, :2] = children[nodes]
    for place in range(2, _WIDTH):
        sizes = np.where(wide >= 0, areas[wide], -1)
        rows = np.flatnonzero(sizes.max(axis=1) >= 0)
        largest = sizes[rows].argmax(axis=1)
        wide[rows, largest], wide[rows, place] = children[wide[rows, largest]].T
    return wide


def _triangle_records(corners: np.ndarray, numbers: np.ndarray, flags: np.ndarray) -> np.ndarray:
    records = np.zeros((len(corners), 3, 4), np.uint32)
    records[:, 0, :3] = corners[:, 0].view(np.uint32)
    records[:, 1:, :3] = (corners[:, 1:] - corners[:, :1]).view(np.uint32)
    records[:, 0, 3], records[:, 1, 3] = numbers, flags
    return records


def _node_records(
    boxes: np.ndarray, nodes: np.ndarray, wide: np.ndarray, first_children: np.ndarray
) -> np.ndarray:
    padding = _PADDING * np.abs(boxes[:, nodes]).max(axis=0, initial=1e-12)
    centre = (boxes[3:, nodes] - boxes[:3, nodes]) / 2
    # A step keeps its upper 16 bits, rounded up.
    step_bits = (((boxes[3:, nodes] - centre + 2 * padding) / 126).view(np.uint32) >> 16) + 1
    step = (step_bits << 16).view(np.float32)[..., None]
    low = (-boxes[:3, wide] - (centre + padding)[..., None]) / step
    high = (boxes[3:, wide] - (centre - padding)[..., None]) / step
    records = np.empty((len(nodes), 3, 4), np.uint32)
    records[:, 0, :3] = centre.view(np.uint32).T
    records[:, 1, :3] = _as_words(np.where(wide >= 0, low, 127), np.floor).T
    records[:, 2, :3] = _as_words(np.where(wide >= 0, high, -127), np.ceil).T
    step_bits -= 24 << 7
    records[:, 0, 3], records[:, 1, 3] = step_bits[0] << 16 | step_bits[1], step_bits[2] << 16
    records[:, 2, 3] = first_children
    return records


def _as_words(steps: np.ndarray, rounded: np.ufunc) -> np.ndarray:
    """Four signed bytes. The shader reads those below each as its fraction, so they count here."""
    words = np.zeros(steps.shape[:-1], np.uint32)
    for place in range(_WIDTH):
        codes = rounded(steps[..., place] - words / 256.0**place).clip(-128, 127).astype(np.int8)
        words |= codes.view(np.uint8).astype(np.uint32) << (8 * place)
    return words
