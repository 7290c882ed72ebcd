"""The vector graphics of tev's protocol, flattened to lines and text in an image's pixels.

The commands are NanoVG's: a path is built, and then filled or stroked in the present style.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from viewer.records import record

MAX_COMMANDS = 20_000
"""For one image, with all that has been appended."""
MAX_POINTS = 200_000
"""In what one image fills and strokes, once its curves are flattened."""

# fmt: off
COMMANDS = (
    ("save", 0), ("restore", 0), ("fill_colour", 4), ("fill", 0), ("stroke_colour", 4),
    ("stroke", 0), ("begin", 0), ("close", 0), ("winding", 1), ("debug", 0), ("move", 2),
    ("line", 2), ("arc_to", 5), ("arc", 6), ("bezier", 6), ("circle", 3), ("ellipse", 4),
    ("quadratic", 4), ("rectangle", 4), ("rounded", 5), ("rounded", 8), ("text", 2),
    ("align", 1), ("font", 0), ("font_size", 2), ("stroke_width", 2),
)
"""By type: its name, and how many floats follow."""
# fmt: on
WITH_TEXT = ("text", "font")
_CLOCKWISE = 2
_STEPS_A_TURN = 48
_CURVE_STEPS = 16

Colour = tuple[float, ...]
Point = tuple[float, float]


class Command(NamedTuple):
    name: str
    numbers: tuple[float, ...] = ()
    text: str = ""


class Length(NamedTuple):
    size: float
    on_screen: bool
    """If not, it is in the image's pixels, and grows with the zoom."""


@record
class Stroke:
    points: np.ndarray
    is_closed: bool
    colour: Colour
    width: Length


@record
class Fill:
    points: np.ndarray
    triangles: np.ndarray | None
    """Indices of `points`, three at a time. None for a convex outline."""
    colour: Colour


@record
class Text:
    points: np.ndarray
    """The one point that it is aligned to."""
    text: str
    colour: Colour
    size: Length
    anchor: Point
    """Where that point lies in the text, as shares of its width and height."""


Shape = Stroke | Fill | Text


@record
class _Style:
    fill: Colour = (1, 1, 1, 1)
    stroke: Colour = (1, 1, 1, 1)
    width: Length = Length(3, True)
    font_size: Length = Length(20, True)
    anchor: Point = (0, 0.8)


@dataclass
class _Outline:
    points: list[Point]
    is_closed: bool = False
    is_hole: bool = False


class Drawing:
    def __init__(self) -> None:
        self.shapes: list[Shape] = []
        self.is_cut_short = False
        self._command_count = self._point_count = 0
        self._styles = [_Style()]
        self._path: list[_Outline] = []

    def obey(self, commands: Iterable[Command]) -> None:
        """Those past a limit are left out, and so are those with a NaN or an infinity."""
        for name, numbers, text in commands:
            self._command_count += 1
            if self._command_count > MAX_COMMANDS or self._point_count > MAX_POINTS:
                self.is_cut_short = True
                return
            if all(map(math.isfinite, numbers)):
                self._style(name, numbers)
                self._extend_path(name, numbers)
                self._paint(name, numbers, text)

    def _style(self, name: str, numbers: tuple[float, ...]) -> None:
        style = self._styles[-1]
        match name, numbers:
            case "save", _:
                self._styles.append(style)
            case "restore", _ if len(self._styles) > 1:
                self._styles.pop()
            case "fill_colour", _:
                self._styles[-1] = replace(style, fill=numbers)
            case "stroke_colour", _:
                self._styles[-1] = replace(style, stroke=numbers)
            case "stroke_width", (size, kind):
                self._styles[-1] = replace(style, width=Length(size, bool(kind)))
            case "font_size", (size, kind):
                self._styles[-1] = replace(style, font_size=Length(size, bool(kind)))
            case "align", (flags,):
                self._styles[-1] = replace(style, anchor=_anchor(int(flags)))

    def _extend_path(self, name: str, numbers: tuple[float, ...]) -> None:
        path = self._path
        match name, numbers:
            case "begin", _:
                path.clear()
            case "close", _ if path:
                path[-1].is_closed = True
            case "winding", (direction,) if path:
                path[-1].is_hole = direction == _CLOCKWISE
            case "move", (x, y):
                path.append(_Outline([(x, y)]))
            case "line", (x, y) if path:
                path[-1].points.append((x, y))
            case "bezier" | "quadratic", _ if path:
                path[-1].points += _bezier(np.reshape((*path[-1].points[-1], *numbers), (-1, 2)))
            case "arc_to", (x1, y1, x2, y2, radius) if path:
                path[-1].points += _fillet(path[-1].points[-1], (x1, y1), (x2, y2), radius)
            case "arc", (x, y, radius, start, end, direction):
                sign = 1 if direction == _CLOCKWISE else -1
                span = math.tau if abs(end - start) >= math.tau else sign * (end - start) % math.tau
                path[:] = path or [_Outline([])]
                path[-1].points += _arc((x, y), (radius, radius), start, sign * span)
            case "circle" | "ellipse", (x, y, *radii):
                path.append(_Outline(_arc((x, y), (radii[0], radii[-1]), 0, math.tau)[:-1], True))
            case "rectangle" | "rounded", (x, y, width, height, *radii):
                path.append(_Outline(_rectangle(x, y, width, height, radii or [0]), True))

    def _paint(self, name: str, numbers: tuple[float, ...], text: str) -> None:
        style = self._styles[-1]
        if name == "text":
            at = np.array([numbers])
            self.shapes.append(Text(at, text, style.fill, style.font_size, style.anchor))
            self._point_count += len(text)
        if name not in ("stroke", "fill"):
            return
        self._point_count += sum(len(outline.points) for outline in self._path)
        if self._point_count > MAX_POINTS:
            self.is_cut_short = True
        elif name == "stroke":
            for outline in self._path:
                if len(points := _distinct(outline)) > 1:
                    self.shapes.append(Stroke(points, outline.is_closed, style.stroke, style.width))
        else:
            areas = [(_distinct(outline), outline.is_hole) for outline in self._path]
            holes = [points for points, is_hole in areas if is_hole and len(points) > 2]
            for points, is_hole in areas:
                if len(points) > 2 and not is_hole:
                    self.shapes.append(_filled(points, holes, style.fill))


def _anchor(flags: int) -> Point:
    across = 0.5 if flags & 2 else 1.0 if flags & 4 else 0.0
    return across, 0.0 if flags & 8 else 0.5 if flags & 16 else 1.0 if flags & 32 else 0.8


def _distinct(outline: _Outline) -> np.ndarray:
    """A point that is repeated would give its segment no direction."""
    points = np.array(outline.points, np.float64).reshape(-1, 2)
    differs = (points != np.roll(points, 1, axis=0)).any(axis=1)
    differs[:1] |= not outline.is_closed
    return points[differs]


def _arc(centre: Point, radii: Point, start: float, span: float) -> list[Point]:
    angles = start + np.linspace(0, span, math.ceil(abs(span) / math.tau * _STEPS_A_TURN) + 1)
    x, y = centre[0] + radii[0] * np.cos(angles), centre[1] + radii[1] * np.sin(angles)
    return list(zip(x.tolist(), y.tolist(), strict=True))


def _bezier(controls: np.ndarray) -> list[Point]:
    share, points = np.linspace(0, 1, _CURVE_STEPS + 1)[1:, None], controls[:, None]
    while len(points) > 1:
        points = points[:-1] * (1 - share) + points[1:] * share
    return [(x, y) for x, y in points[0].tolist()]


def _fillet(start: Point, corner: Point, end: Point, radius: float) -> list[Point]:
    """The arc that touches both lines of a corner."""
    back, on = (math.atan2(y - corner[1], x - corner[0]) for x, y in (start, end))
    opening = math.remainder(on - back, math.tau)
    if corner in (start, end) or radius <= 0 or abs(math.sin(opening)) < 1e-4:
        return [corner]
    distance, toward = radius / abs(math.sin(opening / 2)), back + opening / 2
    centre = corner[0] + distance * math.cos(toward), corner[1] + distance * math.sin(toward)
    half_turn = math.copysign(math.pi, opening)
    return _arc(centre, (radius, radius), back - half_turn / 2, opening - half_turn)


def _rectangle(x: float, y: float, width: float, height: float, radii: list[float]) -> list[Point]:
    """One radius, or four clockwise from the top left."""
    points: list[Point] = []
    for corner, (right, down) in enumerate(((0, 0), (1, 0), (1, 1), (0, 1))):
        radius = max(radii[corner % len(radii)], 0)
        across, up = (math.copysign(min(radius, abs(side) / 2), side) for side in (width, height))
        centre = x + across + right * (width - 2 * across), y + up + down * (height - 2 * up)
        points += _arc(centre, (across, up), (corner + 2) * math.pi / 2, bool(radius) * math.pi / 2)
    return points


def _filled(outline: np.ndarray, holes: list[np.ndarray], colour: Colour) -> Fill:
    low, high = outline.min(axis=0), outline.max(axis=0)
    rings = [outline, *(hole for hole in holes if ((hole[0] >= low) & (hole[0] <= high)).all())]
    step = np.roll(outline, -1, axis=0) - outline
    turns = step[:, 0] * np.roll(step[:, 1], -1) - step[:, 1] * np.roll(step[:, 0], -1)
    if len(rings) == 1 and (turns.min() >= 0 or turns.max() <= 0):
        return Fill(outline if turns.sum() > 0 else outline[::-1], None, colour)
    import mapbox_earcut

    points, ends = np.concatenate(rings), np.cumsum([len(ring) for ring in rings], dtype=np.uint32)
    return Fill(points, mapbox_earcut.triangulate_float64(points, ends), colour)
