"""A score over frames or steps: its plot in the panel, and what the timeline draws of it."""

import math

import numpy as np

from viewer.compare import ERROR_TITLES, METRICS
from viewer.compare.scores import score_text
from viewer.session.entry import Entry
from viewer.ui import theme, widgets
from viewer.ui.plot import Plot
from viewer.ui.state import Ui

NAMES = ("psnr", "ssim", "flip", "mse", *METRICS)


def plotted(ui: Ui) -> str:
    """The error that is shown, or else the chosen score."""
    mode, chosen = ui.session.comparison.mode, ui.session.state.plotted_score
    return mode if mode in ERROR_TITLES else chosen if chosen in NAMES else NAMES[0]


def series_of(ui: Ui, entry: Entry) -> dict[int, float]:
    measures = ui.session.comparison.measures
    if ui.session.state.reference in (None, entry):
        return {}
    measures.wants_plot = plotted(ui)
    found = measures.series(entry, measures.wants_plot)
    return {number: value for number, value in found.items() if not math.isnan(value)}


def as_shares(values: list[float]) -> tuple[np.ndarray, float, float]:
    """From 0 to 1 between the least and the greatest finite one. An infinite PSNR is at the top."""
    finite = [value for value in values if math.isfinite(value)]
    low, high = min(finite, default=0.0), max(finite, default=0.0)
    above = np.array(values) - low
    shares = above / (high - low) if high > low else (np.sign(above) + 1) / 2
    return shares.clip(0, 1), low, high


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
        if series:
            shares, low, high = as_shares(list(series.values()))
            numbers = np.array(list(series))
            gaps = np.searchsorted(numbers, sorted(entry.gaps))
            for run in filter(len, np.split(np.arange(len(numbers)), gaps)):
                plot.line(numbers[run], shares[run], theme.TEXT)
                plot.dot(numbers[run[-1]], shares[run[-1]], theme.TEXT, 1.5)
            if (here := session.timeline.number) in series:
                plot.dot(here, shares[list(series).index(here)], theme.ACCENT)
            plot.text(first, 1.3, ui.plain(score_text(name, high)))
            plot.text(first, -0.3, ui.plain(score_text(name, low)))
        plot.text(last, -0.3, ui.plain(f"{entry.unit} {first} to {last}"))
    if plot.dragged:
        session.timeline.go_to(min(entry.numbers, key=lambda number: abs(number - plot.pointer[0])))
