"""The histogram with the curve over it, and the tone settings."""

import math

import numpy as np
from imgui_bundle import imgui

from viewer.colour import srgb_from_linear
from viewer.parameter import Step
from viewer.session import captions, monitor
from viewer.settings import Settings
from viewer.tone.histogram import Histogram
from viewer.tone.operators import OPERATORS
from viewer.ui import theme, widgets
from viewer.ui.plot import Plot
from viewer.ui.state import Ui

_BARS = 96
_LEAST_SPAN_STOPS = 10
_LABELS_HEIGHT = 15
"""Above the plot and below it, so that no bar or curve runs through them."""
_KNEES = ("tone.low_percentile", "tone.high_percentile")
_DRAWN_APART = ("tone.shadows", "tone.operator", "tone.local", "vision.", "eye.", "ocio.")
_grabbed = [0]
"""Which point or knee is being dragged."""


def draw_histogram(ui: Ui, height: float) -> None:
    _draw_plot(ui, height)
    end = monitor.peak_in_use(ui.session.seen.pipeline)
    shown = (
        f"the light that shows it, up to {end}" if end else "the code value that the curve gives it"
    )
    widgets.tooltip(ui, f"Luminance in stops from 1.0, and {shown}.")
    imgui.push_font(None, 0.85 * theme.FONT_SIZE)
    slot = ui.session.seen
    done = captions.without_curve(slot) or captions.summary(slot) or "No automatic gain"
    widgets.coloured(ui.plain(done))
    imgui.pop_font()
    widgets.tooltip(ui, "The automatic gain, and how many stops of the scene went into how many.")


def _draw_plot(ui: Ui, height: float) -> None:
    slot = ui.session.seen
    readout, settings = slot.pipeline.readout, slot.pipeline.settings
    histogram = readout.histogram
    low, high = histogram.percentile_stops([0.05, 99.95])
    pad = max(_LEAST_SPAN_STOPS - (high - low), 2) / 2
    low, high = 2 * math.floor((low - pad) / 2), 2 * math.ceil((high + pad) / 2)
    labels = _LABELS_HEIGHT / (height - 2 * _LABELS_HEIGHT)
    floor, ceiling = -labels, 1 + labels
    with Plot(ui, "histogram", height, (low, high), (floor, ceiling)) as plot:
        every = 2 * math.ceil((high - low) / 14)
        for stops in range(low + (-low) % every, high, every):
            plot.text(stops, floor, f"{stops:+d}" if stops else "0")
        if not histogram.total:
            return
        edges = np.linspace(low, high, _BARS + 1)
        shares = np.diff(histogram.share_below(edges))
        plot.bars(edges, shares / max(shares.max(), 1e-9), theme.BARS)
        has_knees = settings.in_use(_KNEES[0])
        marks = (settings[_KNEES[0]], 50, settings[_KNEES[1]]) if has_knees else (2, 50, 98)
        labelled = -math.inf
        for percent, stops in zip(marks, histogram.percentile_stops(marks), strict=True):
            plot.line((stops, stops), (0, 1), theme.BLUE if has_knees else theme.GRID, 1)
            if stops - labelled > (high - low) / 9:  # or it would lie on the last label
                plot.text(labelled := stops, ceiling, f"{percent:.3g}%")
        top = _top_code(ui)
        codes = srgb_from_linear(readout.greys(np.exp2(edges + settings["tone.exposure"]))) / top
        if top > 1:
            plot.line((low, high), (1 / top, 1 / top), theme.GRID, 1)
            plot.text(low + (high - low) / 14, 1 / top, "white")
        if not captions.without_curve(slot):
            plot.line(edges, codes, theme.ACCENT)
        if settings is not ui.session.settings:  # the other side's are not to be changed
            return
        if readout.operator == "points":
            _drag_points(ui, plot, histogram)
        elif has_knees and plot.dragged:
            percent = _percent_at(histogram, plot.pointer[0])
            _grabbed[0] = percent > 50 if plot.grabbed else _grabbed[0]
            limits = settings.definition(key := _KNEES[_grabbed[0]]).limits
            settings[key] = min(max(percent, limits[0]), limits[1])


def _top_code(ui: Ui) -> float:
    """The plot ends at the output's peak, on the sRGB curve continued past white."""
    output = ui.session.seen.pipeline.readout.output
    return float(srgb_from_linear(np.array(output.headroom))) if output.is_hdr else 1.0


def _percent_at(histogram: Histogram, stops: float) -> float:
    return round(100 * float(histogram.share_below(stops)), 2)


def _drag_points(ui: Ui, plot: Plot, histogram: Histogram) -> None:
    """A drag moves a point, or makes one where there is none. A right click removes one."""
    settings, top = ui.session.settings, _top_code(ui)
    points = sorted(np.reshape(settings["curve.points"], (-1, 2)).tolist())
    stops = histogram.percentile_stops([percent for percent, _ in points])
    for at, (_, code) in zip(stops, points, strict=True):
        plot.dot(at, code / top, theme.TEXT)
    distances = [
        plot.distance_to(at, code / top) for at, (_, code) in zip(stops, points, strict=True)
    ]
    nearest, is_near = int(np.argmin(distances)), min(distances) < ui.px(10)
    pointer = [_percent_at(histogram, plot.pointer[0]), round(top * plot.pointer[1], 3)]
    if imgui.is_item_clicked(imgui.MouseButton_.right) and is_near and len(points) > 2:
        del points[nearest]
    elif plot.grabbed and is_near:
        _grabbed[0] = nearest
    elif plot.dragged:
        if plot.grabbed:
            _grabbed[0] = sum(percent < pointer[0] for percent, _ in points)
            points.insert(_grabbed[0], pointer)
        index = min(_grabbed[0], len(points) - 1)
        before, _, after = [[0, 0], *points, [100, 1]][index : index + 3]
        points[index] = np.clip(pointer, before, after).tolist()
    else:
        return
    ui.session.looks.set("curve.points", points)


def keys_in_use(settings: Settings) -> list[str]:
    """What shapes the curve of this operator and the map of this local method."""
    return [
        key
        for key in settings.invalidating(Step.CURVE | Step.MAP)
        if settings.in_use(key) and not key.startswith(_DRAWN_APART)
    ]


def draw(ui: Ui) -> None:
    for key in keys_in_use(ui.session.settings):
        widgets.setting(ui, key)
    if ui.session.settings.in_use("curve.points"):
        hint = "Drag the points on the histogram. Click to add one; right-click to remove it."
        widgets.coloured(hint, wrapped=True)
    if OPERATORS[ui.session.settings["tone.operator"]].is_view_transform:
        widgets.coloured("Its display and view are under Studio.")
    for miss in ui.session.pipeline.readout.unmet_targets:
        widgets.coloured(miss, theme.RED, wrapped=True)
    imgui.separator_text("Absolute luminance")
    widgets.group(ui, "vision")


def draw_metering(ui: Ui) -> None:
    settings = ui.session.settings
    widgets.group(ui, "meter")
    widgets.region_button(
        ui,
        "Drag a region to meter",
        lambda box: settings.update({"meter.area": "region", "meter.region": box}),
    )
    histogram = ui.session.seen.pipeline.readout.histogram
    if histogram.total:
        widgets.fact(ui, "Range", f"{histogram.minimum:.3g} to {histogram.maximum:.3g}")
        widgets.fact(ui, "Mean, log mean", f"{histogram.mean:.3g}, {histogram.log_mean:.3g}")
        widgets.fact(ui, "Median", f"{histogram.median:.3g}")
        widgets.fact(ui, "Deviation", f"{math.sqrt(histogram.variance):.3g}")
    imgui.separator_text("Adaptation")
    widgets.group(ui, "adaptation")
