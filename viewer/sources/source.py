"""What the pipeline asks of anything that it shows."""

from collections.abc import Callable, Iterator

import numpy as np

from viewer.formats import Image
from viewer.formats.image import Rendition
from viewer.gpu.device import Rect, Size
from viewer.gpu.samples import SampleBuffer
from viewer.sampling.foveation import Governor
from viewer.settings import Settings
from viewer.sources.camera import Camera, Pose
from viewer.sources.depth_buffer import DepthBuffer
from viewer.sources.layout import LayerLayout
from viewer.sources.view import View


class Source:
    name: str
    image: Image | None = None
    nits_per_unit: float | None = None
    """Luminance in cd/m² of a sample whose luminance is 1, where that is known."""
    is_calibrated = False
    """Whether that is sure. A file's is often only its format's convention."""
    white: float | None = None
    """The value of a white diffuse surface, where it knows its light. `auto` shows it as white."""
    view: View | None = None
    camera: Camera | None = None
    animated = False
    """Whether it changes with no input, so that the pipeline never comes to rest."""
    governor: Governor | None = None
    """If set, a scene trades samples for speed while it moves, and makes up for it at rest."""
    refining = False
    """Whether more samples of the same picture are on their way."""
    paths: tuple[int, int] | None = None
    """If its light is traced: the paths for each pixel so far, and in the end."""
    on_progress: Callable[[float], None] | None = None
    """Called with the share done, while one frame takes long."""
    moving = False
    """Whether it is a scene that moved between the last two frames."""

    @property
    def is_light(self) -> bool:
        """If not, it is a finished picture or data, and `auto` leaves it alone."""
        return self.image is None or self.image.content == "scene"

    @property
    def data_range(self) -> tuple[float, float] | None:
        """Black and white, if it is data."""
        return self.image.value_range if self.image and self.image.content == "data" else None

    def authored_sdr(self, settings: Settings) -> Rendition | None:
        """The picture that its author made for an ordinary display, if that is to be shown."""
        return None

    def authored_samples(self, samples: SampleBuffer) -> SampleBuffer:
        """The same samples, of that picture."""
        raise NotImplementedError

    @property
    def position(self) -> tuple[float, ...]:
        """The point of view, as `view.position` takes it. One of another kind is passed over."""
        return self.view.position if self.view else self.camera.position if self.camera else ()

    @position.setter
    def position(self, numbers: tuple[float, ...]) -> None:
        if (viewpoint := self.view or self.camera) and len(numbers) == len(viewpoint.position):
            viewpoint.position = numbers

    def prepare(self) -> Iterator[float]:
        """Do the slow set-up in short steps, each yielding the share done. Safe to call again."""
        return iter(())

    def samples(self, frame_size: Size, settings: Settings, dt_s: float) -> SampleBuffer | None:
        """The sample buffer for this frame, or None if it is the same as on the last call."""
        raise NotImplementedError

    def take_view_of(self, other: "Source") -> None:
        """Keep the pan and zoom of a picture of the same size, or a panorama's direction."""
        if self.view and other.view and self.view.picture_size == other.view.picture_size:
            self.view = other.view
        elif self.camera and other.camera and self.camera.home == other.camera.home:
            self.camera.pose = other.camera.pose

    def refresh(self, changed: Rect) -> None:
        """Take up a part of its image that was changed in place. Its y is from the top."""

    def toggle_time(self) -> None:
        """Stop or restart a scene that moves by itself."""

    def chosen_layout(self, frame_size: Size, settings: Settings) -> tuple[LayerLayout, ...]:
        """Where a scene's samples lie. An image's are its pixels."""
        return ()

    def depth_buffer(self, frame_size: Size) -> DepthBuffer | None:
        """Of a scene."""
        return None

    def snapshot(self, pose: Pose, size: Size) -> np.ndarray:
        """A scene's light as (h, w, 3), from where its camera is but in another direction."""
        raise NotImplementedError

    def light_state(self, settings: Settings) -> object:
        """It changes when the light around the camera does, though the camera stays."""
        return None

    def release(self) -> None:
        """Free its OpenGL objects."""
