"""The side panel: the everyday controls, and below them one section at a time."""

import os
from collections.abc import Callable

from imgui_bundle import imgui

from viewer.records import record
from viewer.session import captions
from viewer.tone.operators import OPERATORS
from viewer.ui import actions, layout, widgets
from viewer.ui.panels import (
    compare,
    display,
    filters,
    inspect,
    layers,
    measure,
    negativity,
    photo,
    picture,
    sampling,
    scene,
    studio,
    tone,
)
from viewer.ui.state import Area, Ui

_LOW_PANEL = 700
"""Below this height the histogram shrinks, and the everyday controls scroll with the rest."""
_HAS_OCIO = any(each.is_view_transform and each.is_installed for each in OPERATORS.values())


@record
class Section:
    title: str
    draw: Callable[[Ui], None]
    applies: Callable[[Ui], object] = lambda _: True
    is_called_for: Callable[[Ui], object] = lambda _: False
    """It opens when that begins."""
    leads: bool = False
    """Whether it then comes first too. Not if that can begin in mid-task: buttons would move."""


SECTIONS = (
    Section("Tone", tone.draw),
    Section("Photo", photo.draw, photo.has_picture, photo.is_called_for),
    Section("Picture", picture.draw, lambda ui: ui.session.slot.can.image),
    Section("Inspect", inspect.draw, lambda ui: ui.session.slot.picture),
    Section("Measure", measure.draw, lambda ui: ui.session.slot.picture, measure.is_called_for),
    Section(
        "Compare",
        compare.draw,
        is_called_for=lambda ui: ui.session.state.reference or ui.session.state.grid != "off",
    ),
    Section("Scene", scene.draw, lambda ui: ui.session.slot.can.model, lambda _: True, leads=True),
    Section(
        "Studio", studio.draw, lambda _: _HAS_OCIO, lambda _: os.environ.get("OCIO"), leads=True
    ),
    Section("Metering", tone.draw_metering),
    Section("Filter", filters.draw),
    Section("Negativity", negativity.draw),
    Section("Samples", sampling.draw, lambda ui: ui.session.pipeline.camera),
    Section("Display", display.draw),
    Section("Presets", display.draw_presets),
)


def sections(ui: Ui) -> list[Section]:
    """Those that apply, with first what the picture calls for."""
    offered = [section for section in SECTIONS if section.applies(ui)]
    return sorted(offered, key=lambda each: not (each.leads and each.is_called_for(ui)))


def draw(ui: Ui, area: Area) -> None:
    with layout.part("panel", area):
        is_low = area[3] - area[1] < ui.px(_LOW_PANEL)
        floor = -imgui.get_text_line_height_with_spacing()
        if is_low:
            imgui.begin_child("all", (0, floor))
        _draw_everyday(ui, is_low)
        section = _draw_tabs(ui)
        if not is_low:
            imgui.begin_child(section.title, (0, floor))
        imgui.push_id(section.title)
        section.draw(ui)
        imgui.pop_id()
        imgui.end_child()
        _draw_status(ui)


def _draw_everyday(ui: Ui, is_low: bool) -> None:
    tone.draw_histogram(ui, 80 if is_low else 112)
    widgets.setting(ui, "tone.exposure")
    widgets.setting(ui, "tone.operator")
    widgets.setting(ui, "tone.local")
    filters.draw_sharpness(ui)
    if (count := len(ui.session.state.pictures)) > 1 and not ui.places.browser:
        widgets.label(ui, "Pictures")
        if imgui.button(f"Browse all {count}", (-imgui.FLT_MIN, 0)):
            actions.toggle_browser(ui)
    layers.draw(ui)
    imgui.separator()


def _draw_tabs(ui: Ui) -> Section:
    """Buttons in rows that fill the width, so that every section is one click away."""
    offered = sections(ui)
    called_for = tuple(each.title for each in offered if each.is_called_for(ui))
    # A picture calls for its section anew after each error view, which must not close Compare.
    may_open = ("Compare",) if "Compare" in called_for else called_for
    ui.tab = next((title for title in may_open if title not in ui.called_for), ui.tab)
    ui.called_for = called_for
    shown = next((each for each in offered if each.title == ui.tab), offered[0])
    gap, room = ui.px(3), imgui.get_content_region_avail().x
    widest = max(imgui.calc_text_size(each.title).x for each in offered) + ui.px(2)
    columns = max(int((room + gap) / (widest + gap)), 1)
    imgui.push_style_var(imgui.StyleVar_.item_spacing, (gap, gap))
    imgui.push_style_var_x(imgui.StyleVar_.frame_padding, 0)
    for index, section in enumerate(offered):
        if index % columns:
            imgui.same_line()
        if widgets.toggle_button(section.title, section is shown, (room + gap) / columns - gap):
            ui.tab = section.title
    imgui.pop_style_var(2)
    imgui.spacing()
    imgui.separator()
    return shown


def _draw_status(ui: Ui) -> None:
    pipeline, status = ui.session.pipeline, captions.status(ui.session)
    widgets.coloured(ui.plain(status and f"{status} · {ui.frame_ms:.0f} ms"))
    drawn = "{}×{}".format(*pipeline.size) + f" with {ui.window.monitor.bits} bits"
    widgets.tooltip(ui, f"The last frame was drawn at {drawn}, on {pipeline.readout.renderer}")
    library = ui.session.library
    held = f"{library.held_bytes / 2**20:.0f} of {library.cache_bytes / 2**20:.0f} MiB"
    left = imgui.get_window_width() - imgui.calc_text_size(held).x - ui.px(10)
    if left > imgui.get_item_rect_size().x + ui.px(20):
        imgui.same_line(left)
        widgets.coloured(ui.plain(held))
        widgets.tooltip(ui, "Decoded pictures in memory. Cache, under Picture, sets the limit.")
