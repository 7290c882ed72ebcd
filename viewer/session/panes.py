"""The parts of the canvas: one picture, the two sides of a wipe, or the cells of a grid.

Whatever draws, probes or saves the canvas goes through these, so that all agree on what is where.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from viewer.gpu.device import Size
from viewer.pipeline import Pipeline
from viewer.records import record
from viewer.session.comparison import Comparison
from viewer.session.grid import Cell, Grid
from viewer.session.inspector import Point
from viewer.session.slot import Slot
from viewer.session.state import Box


@record
class Pane:
    """Positions are in pixels of the canvas, from its top left."""

    slot: Slot
    box: Box
    """The part that is seen."""
    origin: tuple[int, int] = (0, 0)
    """Where the pipeline's frame starts."""
    role: Literal["main", "reference", "pinned", "cell"] = "main"
    cell: Cell | None = None

    def moved(self, right: int, down: int) -> "Pane":
        """For a canvas that does not start at the window's corner."""
        (left, top, far, bottom), (x, y) = self.box, self.origin
        box = left + right, top + down, far + right, bottom + down
        return replace(self, box=box, origin=(x + right, y + down))

    def holds(self, point: Point) -> bool:
        left, top, right, bottom = self.box
        return left <= point[0] < right and top <= point[1] < bottom

    def in_frame(self, point: Point) -> Point:
        return point[0] - self.origin[0], point[1] - self.origin[1]

    def source_from_canvas(self, point: Point) -> Point:
        return self.slot.inspector.source_from_frame(self.in_frame(point))

    def source_under(self, pointer: Point) -> Point:
        return self.slot.inspector.source_under(self.in_frame(pointer))

    def canvas_from_source(self, point: Point) -> Point:
        x, y = self.slot.inspector.frame_from_source(point)
        return x + self.origin[0], y + self.origin[1]

    def canvas_box(self, region: Box) -> tuple[float, float, float, float]:
        ends = self.canvas_from_source(region[:2]), self.canvas_from_source(region[2:])
        (left, right), (top, bottom) = map(sorted, zip(*ends, strict=True))
        return left, top, right, bottom

    def shows_some_of(self, region: Box) -> bool:
        (left, top, right, bottom), box = self.canvas_box(region), self.box
        return left < box[2] and right > box[0] and top < box[3] and bottom > box[1]


def arrange(main: Slot, comparison: Comparison, grid: Grid, *, is_pinned: bool) -> list[Pane]:
    if main.picture is None:
        return []
    width, height = main.pipeline.size
    if grid.cells:
        return [
            Pane(
                slot,
                (x, y, x + width, y + height),
                (x, y),
                "main" if slot is main else "cell",
                cell,
            )
            for cell, slot, (x, y) in grid.placed()
        ]
    split = round(comparison.split * width)
    panes = [Pane(main, (0, 0, split, height))]
    if other := comparison.other:
        box = split, 0, width, height
        panes.append(Pane(other, box, role="pinned" if is_pinned else "reference"))
    return [pane for pane in panes if pane.box[0] < pane.box[2]]


def composed(
    panes: list[Pane], size: Size, read: Callable[[Pipeline], np.ndarray] = Pipeline.read_ordinary
) -> np.ndarray:
    """The canvas as an ordinary screen shows it, with no captions."""
    frames = [read(pane.slot.pipeline) for pane in panes]
    channels = min(frame.shape[2] for frame in frames)
    canvas = np.zeros((size[1], size[0], channels), frames[0].dtype)
    for pane, frame in zip(panes, frames, strict=True):
        (left, top, right, bottom), (x, y) = pane.box, pane.origin
        target = canvas[top:bottom, left:right]
        seen = frame[top - y :, left - x :, :channels][: len(target), : target.shape[1]]
        target[: len(seen), : seen.shape[1]] = seen
    return canvas
