"""What the pipeline asks of anything that it shows."""

from collections.abc import Iterator

from viewer.formats import Image
from viewer.gpu.device import Size
from viewer.gpu.samples import SampleBuffer
from viewer.settings import Settings
from viewer.sources.camera import Camera
from viewer.sources.view import View


class Source:
    name: str
    image: Image | None = None
    nits_per_unit: float | None = None
    """Luminance in cd/m² of a sample whose luminance is 1, where that is known."""
    view: View | None = None
    camera: Camera | None = None
    animated = False
    """Whether it changes with no input, so that the pipeline never comes to rest."""

    def prepare(self) -> Iterator[float]:
        """Do the slow set-up in short steps, each yielding the share done. Safe to call again."""
        return iter(())

    def samples(self, frame_size: Size, settings: Settings, dt_s: float) -> SampleBuffer | None:
        """The sample buffer for this frame, or None if it is the same as on the last call."""
        raise NotImplementedError

    def release(self) -> None:
        """Free its OpenGL objects."""
