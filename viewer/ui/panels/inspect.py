"""Views of the picture, and facts about its file."""

from imgui_bundle import imgui

from viewer.formats import Image
from viewer.session import captions
from viewer.settings.view import COLOUR_SCALE_KEYS, shows_colour_scale
from viewer.ui import widgets
from viewer.ui.state import Ui


def draw(ui: Ui) -> None:
    picture = (slot := ui.session.seen).picture
    elsewhere = "view.softening", "view.density", "view.contours", "view.glare"
    idle = () if shows_colour_scale(ui.session.settings) else COLOUR_SCALE_KEYS
    widgets.group(ui, "view", without=(*elsewhere, *idle))
    widgets.setting(ui, "display.checkerboard")
    if image := slot.can.image:
        _draw_image_facts(ui, image)
    else:
        nonfinite = slot.pipeline.readout.histogram.nonfinite
        widgets.fact(ui, "NaN or Inf", f"{nonfinite} pixels")
    for pane in ui.session.panes():
        if pane.slot is slot and captions.can_clip(slot):
            count = captions.clipped_pixels(pane)
            widgets.fact(ui, "Clipped", "…" if count is None else f"{count} pixels on the screen")
    widgets.coloured("Shift+drag gives a region's statistics.")
    metadata = getattr(picture, "metadata", {})
    if metadata and imgui.tree_node_ex("Metadata", imgui.TreeNodeFlags_.no_tree_push_on_open):
        for name, value in list(metadata.items())[:500]:
            widgets.fact(ui, name, value)


def _draw_image_facts(ui: Ui, image: Image) -> None:
    widgets.fact(ui, "Size", "{}×{}".format(*image.display_size))
    widgets.fact(ui, "Format", f"{image.file_format}, {image.sample_type}")
    widgets.fact(ui, "Colour", image.colour_space)
    for notice in image.notices:
        widgets.fact(ui, "Notice", notice)
    inspector = ui.session.seen.inspector
    if (survey := inspector.survey()) and survey.luminance_range:
        widgets.fact(ui, "Range", f"{survey.range_stops:.1f} stops")
    for kind, odd in inspector.odd_pixels().items():
        widgets.fact(ui, kind[0].upper() + kind[1:], f"{odd.count} pixels")
