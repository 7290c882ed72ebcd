"""A model's nodes as a tree, and the choosing of its parts by name or number."""

from fnmatch import fnmatchcase

import numpy as np

from viewer.formats.models.model import Model
from viewer.records import record


@record
class Branch:
    number: int
    """Its node's, from 1."""
    name: str
    depth: int
    elements: int
    """The triangles, lines and points in it and below it."""
    has_children: bool


def branches(model: Model) -> list[Branch]:
    """The nodes that hold any geometry, each before those below it."""
    elements = [0] * len(model.nodes)
    for part in model.parts if model.nodes else ():
        elements[part.node] += len(part.mesh.elements)
    walked = _walk(model)
    for index, _ in reversed(walked):
        if (parent := model.nodes[index].parent) is not None:
            elements[parent] += elements[index]
    kept = [(index, depth) for index, depth in walked if elements[index]]
    next_depths = [depth for _, depth in kept[1:]] + [0]
    return [
        Branch(index + 1, model.nodes[index].name, depth, elements[index], after > depth)
        for (index, depth), after in zip(kept, next_depths, strict=False)
    ]


def terms_of(choice: str) -> list[str]:
    return [term for term in map(str.strip, choice.split(",")) if term]


def named_nodes(model: Model, term: str) -> list[int]:
    """A number from 1; or else a name, in any case, in which * and ? stand for any letters."""
    if term.isascii() and term.isdigit() and len(term) < 10 and 1 <= int(term) <= len(model.nodes):
        return [int(term) - 1]
    pattern = term.casefold().replace("[", "[[]")
    return [n for n, node in enumerate(model.nodes) if fnmatchcase(node.name.casefold(), pattern)]


def chosen_nodes(model: Model, choice: str) -> np.ndarray:
    """For each node, whether the list names it or one above it."""
    is_chosen = np.zeros(len(model.nodes), bool)
    is_chosen[[node for term in terms_of(choice) for node in named_nodes(model, term)]] = True
    for index, _ in _walk(model) if is_chosen.any() else ():
        if (parent := model.nodes[index].parent) is not None:
            is_chosen[index] |= is_chosen[parent]
    return is_chosen


def hidden_nodes(model: Model, hide: str, only: str) -> np.ndarray:
    """An `only` that names nothing is passed over."""
    kept = chosen_nodes(model, only)
    return chosen_nodes(model, hide) | (~kept & kept.any())


def toggled(model: Model, choice: str, node: int) -> str:
    """The list with this node and all below it added, or else taken out. It names numbers."""
    is_chosen = chosen_nodes(model, choice)
    is_chosen[chosen_nodes(model, str(node + 1))] = not is_chosen[node]
    above = model.nodes[node].parent
    while above is not None and not is_chosen[node]:
        is_chosen[above], above = False, model.nodes[above].parent
    parents = [each.parent for each in model.nodes]
    tops = (n for n in np.flatnonzero(is_chosen) if parents[n] is None or not is_chosen[parents[n]])
    return ",".join(str(top + 1) for top in tops)


def _walk(model: Model) -> list[tuple[int, int]]:
    """Each node's index and depth."""
    children: dict[int | None, list[int]] = {}
    for index, node in enumerate(model.nodes):
        children.setdefault(node.parent, []).append(index)
    walked, waiting = [], [(root, 0) for root in reversed(children.get(None, []))]
    while waiting:
        index, depth = waiting.pop()
        walked.append((index, depth))
        waiting += [(child, depth + 1) for child in reversed(children.get(index, []))]
    return walked
