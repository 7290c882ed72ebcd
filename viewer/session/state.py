"""The session as one plain value. Commands change it, the window draws it, and a file keeps it.

Nothing here is decoded or on the GPU. A new field of `State` is kept in session files with no more
work, as long as it has a default and msgspec can convert its type.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Generic, Literal, TypeVar

from msgspec import Meta

from viewer.photometry.marks import Mark
from viewer.records import record
from viewer.settings import SETTINGS, Settings

_OWN_DEFAULTS = {key: each.default for key, each in SETTINGS.items() if each.scope == "picture"}
_Pixels = Annotated[int, Meta(ge=0, le=1 << 15)]
_Place = Annotated[int, Meta(ge=0)]
_Side = Annotated[int, Meta(ge=1)]
Box = tuple[int, int, int, int]
"""Left, top, right and bottom, in the source's pixels."""


def own_part(values: Mapping[str, Any]) -> dict[str, Any]:
    """Those that belong to a picture, and are not at their defaults."""
    return {key: v for key, v in values.items() if v != _OWN_DEFAULTS.get(key, v)}


def shared_part(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if key not in _OWN_DEFAULTS}


def with_own(look: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """All the settings of one picture."""
    return {**look, **_OWN_DEFAULTS, **own}


class Look(Settings):
    """The settings that the pictures share, with the selected picture's own showing through."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._own: dict[str, Any] = {}
        super().__init__(values)

    def turn_to(self, own: dict[str, Any]) -> None:
        """From now on a picture's settings are read from this dictionary, and written to it."""
        self._own = own
        super().update(_OWN_DEFAULTS | own)

    def update(self, values: Mapping[str, Any]) -> None:
        super().update(values)
        self._own.clear()
        self._own.update(own_part({key: self[key] for key in _OWN_DEFAULTS}))


@dataclass(eq=False, kw_only=True)
class Listed:
    """A picture in the list."""

    name: str
    selector: str | None = None
    """If it has one, selecting it makes that the session's layer."""
    settings: dict[str, Any] = field(default_factory=dict)
    """Its own, where they are not the defaults."""
    is_marked: bool = False
    """For the grid, or to be merged or saved."""


@record
class Folder:
    """One whose new pictures join the list."""

    name: str
    recursive: bool = False
    is_followed: bool = False
    """Whether each new picture is shown as it comes."""


@dataclass
class Layout:
    window: tuple[_Pixels, _Pixels] | None = None
    canvas: tuple[_Pixels, _Pixels] | None = None
    """The part of the window that shows pictures."""
    cell_caption_px: _Pixels = 0
    """The room above each cell of a grid."""
    shows_panels: bool | None = None
    """Until the user says, they are shown if the window has room. So is the browser."""
    shows_browser: bool | None = None
    panel_width: _Pixels = 0
    """Widths are in the design's units, which are pixels at a scale of 1. 0 is the usual one."""
    browser_width: _Pixels = 0
    thumbnail_width: Annotated[int, Meta(ge=0, le=400)] = 96
    """0 lists names alone."""


Picture = TypeVar("Picture", bound=Listed)


@dataclass
class State(Generic[Picture]):
    look: Look
    """`view.position` and `adaptation.held` stand here only until the pipeline has taken them.
    From then on the pipeline alone has the point of view and the held curve."""
    pictures: list[Picture] = field(default_factory=list)
    selected: Picture | None = None
    """It is shown as soon as it has been read."""
    reference: Picture | None = None
    pinned: Settings | None = None
    """The other side's settings, if the picture is compared with itself."""
    profile: dict[str, Any] = field(default_factory=dict)
    """The monitor's own settings, which stand in for the look's defaults."""
    fit: Literal["", "fill", "whole_pixels"] = ""
    """With `view.position`: how the picture follows the window's size, if it does."""
    hold: str = ""
    """With `adaptation.held`: why the curve is held without the lock, in the caption's words."""

    folders: list[Folder] = field(default_factory=list)
    picture_filter: str = ""
    layer_filter: str = ""

    frame: int | None = None
    """By number. A sequence that does not reach so far shows its nearest frame."""
    frame_in: int | None = None
    frame_out: int | None = None
    markers: dict[int, str] = field(default_factory=dict)
    """A note for each frame that is marked."""
    fps: Annotated[float, Meta(gt=0, le=1e6)] | None = None
    """With no rate chosen, a video plays at its own."""
    loops: bool = True

    comparison: str = "wipe"
    is_switched: bool = False
    divider: Annotated[float, Meta(ge=0, le=1)] = 0.5
    errors_by_channel: bool = False
    """Whether an error is shown as R, G and B, and not as one heat map."""
    plotted_score: str = "psnr"
    """Along the timeline, unless an error is shown."""
    insets: list[tuple[_Place, _Place, _Side, _Side]] = field(default_factory=list)
    """The boxes of a figure: left, top, width and height, in the source's pixels."""
    grid: str = "off"
    grid_operators: list[str] = field(
        default_factory=lambda: ["auto", "linear", "agx", "aces", "reinhard", "equalise"]
    )
    region: Box | None = None
    """Whose statistics are shown."""
    pins: tuple[Mark, ...] = ()
    """The places whose light is measured, in every picture."""

    layout: Layout = field(default_factory=Layout)
