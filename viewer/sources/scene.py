"""What a source asks of a 3D scene."""

from typing import Any, Protocol

import numpy as np

from viewer.gpu.device import Rect, Size, Target
from viewer.records import record
from viewer.settings import Settings
from viewer.sources.camera import Camera


@record
class Shot:
    """Which plane is drawn."""

    frame_size: Size
    number: int = 0
    """Among the planes of its view."""
    density: float = 1.0
    """The view's samples a pixel."""
    is_whole: bool = True
    """Whether it covers the frame."""


@record(eq=False)
class Batch:
    """Some paths for each sample of a plane."""

    clip_from_world: np.ndarray
    jitter_px: float
    """The side of the square that a sample stands for."""
    first: int
    """In the pixel's sequence."""
    count: int
    share: float
    """What their mean is multiplied by."""


class Tracer(Protocol):
    def prepare(self, *, waits: bool) -> bool:
        """Returns whether it is ready."""

    def trace(self, target: Target, piece: Rect, batch: Batch) -> None:
        """Adds to the textures that `viewer.gpu.denoise.MEANS` lists."""


class Scene:
    """It needs a camera and `draw`. The rest is for a scene with passes of its own."""

    camera: Camera
    nits_per_unit: float | None = None
    animated = False
    white: float | None = None
    is_light = True
    data_range: tuple[float, float] | None = None
    """These five as in `Source`."""
    is_calibrated = True
    """Whether `auto` may take a low luminance for a night."""
    can_multisample = True
    has_alpha = False
    """Whether its alpha is what it covers. If not, that is 1 wherever it draws."""

    def update(self, settings: Settings, time_s: float) -> None:
        """Do what all planes of a frame share: shadow maps, sorting, the `scene` settings."""

    def draw(self, clip_from_world: np.ndarray) -> None:
        """Draw linear Rec.709 light, with an alpha of 1, into the bound framebuffer.

        That is cleared, but for a depth of 0 where no sample is wanted. It may be of any size,
        multisampled, and show any part of the view.
        """
        raise NotImplementedError

    def draw_shot(self, clip_from_world: np.ndarray, shot: Shot) -> None:
        """As `draw`, for a scene that needs to know more of the plane than its matrix."""
        self.draw(clip_from_world)

    def draw_solids(self, clip_from_world: np.ndarray) -> None:
        """Only what writes depth, with an alpha of 1, and with no change to the blending."""
        self.draw(clip_from_world)

    def tracer(self, settings: Settings) -> Tracer | None:
        """Asked once a view rests: what traces its paths, if that is to be done."""
        return None

    def rest(self) -> None:
        """No more planes will follow for a while."""

    def release(self) -> None:
        """Free its OpenGL objects."""


class _Adopted(Scene):
    """Any object with these six members. Its other names are its own affair."""

    def __init__(self, given: Any) -> None:
        for name in ("camera", "nits_per_unit", "animated", "update", "draw", "release"):
            setattr(self, name, getattr(given, name))


def as_scene(given: Any) -> Scene:
    """A scene need not derive from `Scene`."""
    return given if isinstance(given, Scene) else _Adopted(given)
