"""A model's tree of parts, in which each can be hidden or shown alone."""

from functools import lru_cache
from weakref import ReferenceType, WeakKeyDictionary, ref

import numpy as np
from imgui_bundle import imgui

from viewer.formats.models import Model
from viewer.formats.models.tree import Branch, branches, chosen_nodes, hidden_nodes, toggled
from viewer.ui import theme, widgets
from viewer.ui.state import Ui

_MOST_ROWS, _DEEPEST_INDENT = 10, 8
_folded: WeakKeyDictionary[Model, frozenset[int]] = WeakKeyDictionary()
"""The numbers of the nodes that are closed."""


def draw(ui: Ui, model: Model) -> None:
    looks, settings = ui.session.looks, ui.session.settings
    hide, only = settings["scene.hide"], settings["scene.only"]
    if (hide or only) and imgui.button("Show all parts", (-imgui.FLT_MIN, 0)):
        looks.set_all({"scene.hide": "", "scene.only": ""})
    folded = _folded.get(model, frozenset())
    rows = _rows(ref(model), folded)
    is_hidden, is_alone = _states(ref(model), hide, only)
    height = imgui.get_frame_height_with_spacing()
    imgui.begin_child("parts", (0, max(min(len(rows), _MOST_ROWS), 1) * height))
    for row in map(rows.__getitem__, widgets.rows_in_view(len(rows), height)):
        node = row.number - 1
        imgui.push_id(node)
        if _fold_button(ui, row, row.number in folded):
            _folded[model] = folded ^ {row.number}
        imgui.same_line(0, ui.px(2))
        if imgui.checkbox("##shown", not is_hidden[node])[0]:
            looks.set("scene.hide", toggled(model, hide, node))
        imgui.same_line()
        button_px = imgui.calc_text_size("Only").x + 2 * imgui.get_style().frame_padding.x
        room = imgui.get_content_region_avail().x - button_px
        right = imgui.get_cursor_pos_x() + room
        name = widgets.cut_to(ui.plain(row.name), room - ui.px(4))
        widgets.coloured(name, theme.DIM if is_hidden[node] else theme.TEXT)
        widgets.tooltip(ui, ui.plain(f"{row.number} {row.name}: {row.elements:,} faces or points"))
        imgui.same_line(right)
        if widgets.toggle_button("Only", bool(is_alone[node])):
            looks.set("scene.only", "" if only == str(row.number) else str(row.number))
        imgui.pop_id()
    imgui.end_child()


def _fold_button(ui: Ui, row: Branch, is_folded: bool) -> bool:
    imgui.set_cursor_pos_x(min(row.depth, _DEEPEST_INDENT) * ui.px(10))
    if row.has_children:
        return imgui.arrow_button("fold", imgui.Dir.right if is_folded else imgui.Dir.down)
    imgui.dummy((imgui.get_frame_height(), imgui.get_frame_height()))
    return False


# These are kept from frame to frame, but must not keep a closed model in memory.
@lru_cache(maxsize=1)
def _rows(model: ReferenceType[Model], folded: frozenset[int]) -> list[Branch]:
    rows: list[Branch] = []
    for branch in branches(_alive(model)):
        if not (rows and rows[-1].number in folded and branch.depth > rows[-1].depth):
            rows.append(branch)
    return rows


@lru_cache(maxsize=1)
def _states(model: ReferenceType[Model], hide: str, only: str) -> tuple[np.ndarray, np.ndarray]:
    return hidden_nodes(_alive(model), hide, only), chosen_nodes(_alive(model), only)


def _alive(reference: ReferenceType[Model]) -> Model:
    model = reference()
    assert model is not None
    return model
