"""The list of the selected picture's layers."""

from imgui_bundle import imgui

from viewer.lettering.scripts import one_line
from viewer.ui import theme, widgets
from viewer.ui.state import Ui

_MOST_ROWS = 8
_HEIGHT_SHARE = 0.15
"""Of the window."""


def draw(ui: Ui) -> None:
    session, state = ui.session, ui.session.state
    image = session.active.image if session.active else None
    is_asked_for = session.settings["image.layer"] or state.layer_filter or ui.searches_layers
    if not (image and (len(image.layers) > 1 or is_asked_for or ui.box_to_focus == "layers")):
        return
    imgui.set_next_item_width(-imgui.FLT_MIN)
    state.layer_filter, entered = widgets.search_box(ui, "layers", state.layer_filter)
    ui.searches_layers = imgui.is_item_active() or ui.box_to_focus == "layers"
    widgets.tooltip(ui, "A search also lists single channels. Enter shows the first match.")
    names = session.listed_layers()
    if entered and names:
        session.choose_layer(names[0])
    row = imgui.get_text_line_height_with_spacing()
    room = min(max(int(_HEIGHT_SHARE * imgui.get_io().display_size.y / row), 2), _MOST_ROWS)
    imgui.begin_child("layers", (0, row * min(max(len(image.layers), len(names), 1), room + 0.5)))
    if image.layer in names:
        widgets.keep_in_view(ui, "layers", image.layer, row * names.index(image.layer), row)
    if image.layers and not names:
        widgets.coloured(ui.plain(f"  None of the {len(image.layers)} layers matches"))
    for index in widgets.rows_in_view(len(names), row):
        is_shown, width = names[index] == image.layer, imgui.get_content_region_avail().x
        text = widgets.shortened(one_line(f"  {names[index]}"), (f"  {n}" for n in names), width)
        colour = theme.ACCENT if is_shown else theme.TEXT
        if widgets.plain_selectable(ui, index, text, is_shown, colour):
            session.choose_layer(names[index])
    imgui.end_child()
