"""A score over frames or steps: its plot in the panel, and what the timeline draws of it."""

import math

import numpy as np
from imgui_bundle import IM_COL32

from viewer.compare import ERROR_TITLES, METRICS
from viewer.compare.scores import score_text
from viewer.session.entry import Entry
from viewer.ui import theme, widgets
from viewer.ui.plot import Plot
from viewer.ui.state import Ui

SPOILT = IM_COL32(255, 0, 255, 255)
"""The colour that marks NaN in a picture too."""
NAMES = ("psnr", "ssim", "flip", "mse", *METRICS)


def plotted(ui: Ui) -> str:
    """The error that is shown, or else the chosen score."""
    mode, chosen = ui.session.comparison.mode, ui.session.state.plotted_score
    return mode if mode in ERROR_TITLES else chosen if chosen in NAMES else NAMES[0]


def series_of(ui: Ui, entry: Entry) -> dict[int, float]:
    """Rounded as they are printed, or a difference too small to read would fill the plot."""
    measures = ui.session.comparison.measures
    if ui.session.state.reference in (None, entry):
        return {}
    name = measures.wants_plot = plotted(ui)
    return {
        number: float(score_text(name, value))
        for number, value in measures.series(entry, name).items()
        if not math.isnan(value)
    }


def as_shares(values: list[float]) -> np.ndarray:
    """From 0 to 1. An infinite PSNR is at the top, well clear of the finite ones."""
    finite = [value for value in values if math.isfinite(value)]
    low, high, top = min(finite, default=0), max(finite, default=0), 1 if finite == values else 0.6
    return np.array(
        [
            1 if v == math.inf else top * ((v - low) / (high - low) if high > low else 0.5)
            for v in values
        ]
    )


def spoilt(ui: Ui, entry: Entry) -> list[int]:
    has_reference = ui.session.state.reference is not None
    return ui.session.comparison.measures.spoilt(entry) if has_reference else []


def draw(ui: Ui) -> None:
    """Against the frame's or the step's own number. Dragging in it goes there."""
    session = ui.session
    if not (entry := session.timeline.entry) or entry is session.state.reference:
        return
    name = plotted(ui)
    widgets.label(ui, f"By {entry.unit}")
    if session.comparison.mode in ERROR_TITLES:
        widgets.coloured(name.upper(), theme.TEXT)
    elif picked := widgets.choice(ui, "plotted", name.upper(), [each.upper() for each in NAMES]):
        session.state.plotted_score = picked.lower()
    series = series_of(ui, entry)
    first, last = min(entry.numbers[0], *series, entry.numbers[-1]), entry.numbers[-1]
    margin = 0.02 * (last - first) or 1
    with Plot(ui, "by frame", 84, (first - margin, last + margin), (-0.3, 1.3)) as plot:
        plot.vertical(session.timeline.number or 0, theme.TRACK)
        for number in spoilt(ui, entry):
            plot.vertical(number, SPOILT)
        if series:
            shares = as_shares(list(series.values()))
            numbers = np.array(list(series))
            gaps = np.searchsorted(numbers, sorted(entry.gaps))
            for run in filter(len, np.split(np.arange(len(numbers)), gaps)):
                plot.line(numbers[run], shares[run], theme.TEXT)
                plot.dot(numbers[run[-1]], shares[run[-1]], theme.TEXT, 1.5)
            if (here := session.timeline.number) in series:
                plot.dot(here, shares[list(series).index(here)], theme.ACCENT)
            heights = dict(sorted(zip(series.values(), shares.tolist(), strict=True)))
            finite = [value for value in heights if math.isfinite(value)]
            for value in {*finite[:1], *finite[-1:], max(heights)}:
                is_below = len(heights) > 1 and value == min(heights)
                at = heights[value] + (-0.17 if is_below else 0.17)
                plot.text(first, at, ui.plain(score_text(name, value)))
        plot.text(last, -0.3, ui.plain(f"{entry.unit} {first} to {last}"))
    if plot.dragged:
        session.timeline.go_to(min(entry.numbers, key=lambda number: abs(number - plot.pointer[0])))
