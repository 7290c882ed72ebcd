"""The canvas with words in its pixels: a screenshot with captions, or a frame with burn-ins."""

from collections.abc import Collection

import numpy as np

from viewer.compare import ERROR_TITLES, ErrorImage
from viewer.lettering.drawing import WHITE, Colour, burn_in
from viewer.session import captions
from viewer.session.panes import Pane, composed
from viewer.session.session import Session
from viewer.stages.legend import error_legend, scale_for

_BLUE, _RED, _SOFT = (110, 175, 255), (255, 115, 105), (190, 190, 190)
_CAPTION_PX = 14
_LEGEND_PX = 420
_Lines = list[tuple[str, Colour]]


def with_captions(session: Session) -> np.ndarray:
    pixels = composed(session.panes(), session.size)
    size_px = _CAPTION_PX * scale_for(len(pixels))
    for pane in session.panes():
        colours = {"title": _title_colour(session, pane), "problem": _RED}
        lines = [(text, colours.get(kind, _SOFT)) for text, kind in captions.caption(session, pane)]
        _label(pixels, session, pane, lines, size_px)
    _finish(pixels, session)
    return pixels


def burn_into(pixels: np.ndarray, session: Session, wanted: Collection[str]) -> None:
    """Into the canvas's. With any that is wanted, the caption's problems are written too."""
    size_px = max(round(len(pixels) / 36), 11)
    for pane in session.panes():
        slot, lines = pane.slot, _Lines()
        if "name" in wanted and slot.entry:
            words = [pane.cell.operator] if pane.cell and session.state.grid == "operators" else []
            words += (
                [ERROR_TITLES.get(slot.derived.mode, slot.derived.mode)] if slot.derived else []
            )
            name = " · ".join([slot.entry.label, *words, *["pinned"] * (pane.role == "pinned")])
            lines.append((name, _title_colour(session, pane)))
        if wanted:
            said = captions.caption(session, pane)
            lines += [(text, _RED) for text, kind in said if kind == "problem"]
        _label(
            pixels, session, pane, lines, max(round(size_px * 0.8), 11) if pane.cell else size_px
        )
    floor = _finish(pixels, session, has_divider=bool(wanted))
    number, width = session.slot.number, pixels.shape[1]
    if number is not None and "frame" in wanted:
        burn_in(pixels, [(str(number), WHITE)], (1, 1), size_px)
    if number is not None and "notes" in wanted and (note := session.state.markers.get(number)):
        burn_in(pixels[:floor], [(note, WHITE)], (0, 1), size_px, 0.8 * width)


def _title_colour(session: Session, pane: Pane) -> Colour:
    is_reference = pane.cell and pane.slot.entry is session.state.reference
    return _BLUE if is_reference or pane.role in ("reference", "pinned") else WHITE


def _label(pixels: np.ndarray, session: Session, pane: Pane, lines: _Lines, size_px: int) -> None:
    """In the pane's corner. A cell's goes into the room above it, if it has any."""
    left, top, right, bottom = pane.box
    if pane.cell:
        top -= session.state.layout.cell_caption_px
        burn_in(pixels[top:bottom, left:right], lines, (0, 0), size_px)
    else:
        corner = pane.role in ("reference", "pinned"), 0
        burn_in(pixels, lines, corner, size_px, pixels.shape[1] / len(session.panes()))


def _finish(pixels: np.ndarray, session: Session, *, has_divider: bool = True) -> int:
    """The line of a wipe, and the legend of errors. Returns the row where that starts."""
    panes, scale, (height, width) = session.panes(), scale_for(len(pixels)), pixels.shape[:2]
    if has_divider and len(panes) > 1 and not panes[0].cell:
        pixels[:, panes[1].box[0] : panes[1].box[0] + scale] = WHITE
    errors = next((p.slot.picture for p in panes if isinstance(p.slot.picture, ErrorImage)), None)
    if errors is None or width < 200:
        return height
    stops = session.settings["tone.exposure"]
    legend = error_legend(errors, min(scale * _LEGEND_PX, width), stops, scale)[-height:, :, :3]
    left = (width - legend.shape[1]) // 2
    pixels[-len(legend) :, left : left + legend.shape[1]] = legend
    return height - len(legend)
