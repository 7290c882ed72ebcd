"""What the window's controls share: the session, and the state that is only the interface's."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from viewer.photometry.marks import Kind, Mark
from viewer.pipeline.saving import Export
from viewer.records import record
from viewer.sampling.plan import Box
from viewer.session.panes import Pane
from viewer.session.session import Session
from viewer.session.state import Layout
from viewer.ui.window import Window

if TYPE_CHECKING:
    from viewer.calibration.live import LiveCalibration


@dataclass
class CalibrationRun:
    live: "LiveCalibration"
    settings_before: dict[str, Any]
    closes_window: bool
    """`scanout calibrate` opened the window, and reports and saves the result itself."""
    pattern: np.ndarray | None = None


Area = tuple[int, int, int, int]
"""Left, top, right and bottom, in the window's pixels."""


@record
class Places:
    """Where the parts of the window are in this frame. None for one that is not shown."""

    canvas: Area = (0, 0, 1, 1)
    has_menu: bool = False
    browser: Area | None = None
    panel: Area | None = None
    timeline: Area | None = None

    @property
    def canvas_size(self) -> tuple[int, int]:
        return self.canvas[2] - self.canvas[0], self.canvas[3] - self.canvas[1]


@dataclass
class Ui:
    window: Window
    session: Session
    plain: Callable[[object], str] = str
    """`Fonts.plain`, once there are fonts."""
    places: Places = field(default_factory=Places)
    tab: str = ""
    """The section of the panel that is open."""
    called_for: tuple[str, ...] = ()
    """The sections that the picture called for in the last frame."""
    has_browsed: bool = False
    """Once the browser has come by itself, it stays."""
    page: range = range(10)
    """The places in the list that the browser has in view."""
    page_turns: int = 0
    """By which the browser is yet to scroll."""
    offers_start: bool = False
    """Whether the last session and the recent files are offered over the picture."""
    kept_file: Callable[[], Path | None] = lambda: None
    """Where this window's session is kept."""
    help_shown: bool = False
    dialog: Callable[["Ui"], bool] | None = None
    """Draws a modal dialog, and returns whether it stays open."""
    box_to_focus: str = ""
    """`pictures`, `layers` or `note`: the box that gets the keyboard."""
    searches_layers: bool = False
    scrolled_to: dict[str, object] = field(default_factory=dict)
    """For each list, the row that was last brought into view."""
    last_used_item: int = -1
    keyed_setting: str = "tone.exposure"
    """The one that the keys for any setting act on."""
    take_region: Callable[[Box], None] | None = None
    """If set, the next drag on the picture marks a region and hands it here."""
    take_point: Callable[[Pane, tuple[float, float]], None] | None = None
    """Likewise for the next click."""
    crop_shape: str = "Free"
    pinning: Kind | None = None
    """If set, the next click or drag on the picture pins a place of this kind."""
    chosen_pin: int = 0
    pin_cursor: Mark | None = None
    """The pixel of a line that the pointer is over, in its plot."""
    draws_insets: bool = False
    """Whether a drag on the picture draws a box for a figure."""
    export: Export = field(default_factory=Export)
    folder: Path = field(default_factory=Path.cwd)
    """Where something was last saved."""
    saved_as: str = ""
    """These two are what the dialog of Ctrl+S last chose."""
    one_window: bool | None = None
    """The user's preference, once it has been read."""
    frame_ms: float = 0.0
    negativity_history: deque[tuple[float, float]] = field(
        default_factory=lambda: deque(maxlen=240)
    )
    """For each frame drawn: the negativity and the softening."""
    calibration: CalibrationRun | None = None

    @property
    def layout(self) -> Layout:
        return self.session.state.layout

    def panes(self) -> list[Pane]:
        """In the window's pixels."""
        return [pane.moved(*self.places.canvas[:2]) for pane in self.session.panes()]

    def px(self, design_units: float) -> float:
        return design_units * self.window.ui_scale
