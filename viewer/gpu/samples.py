"""The sample buffer: planes of float samples, each a regular lattice over the frame."""

from collections.abc import Callable

import moderngl

from viewer.gpu.device import Rect, Size
from viewer.records import record
from viewer.sampling.filters import Filter
from viewer.sampling.foveation import WHOLE_FRAME, Zone
from viewer.sampling.weights import Lattice


@record
class Plane:
    """A texture of samples. Its channels are Y, YA, RGB or RGBA."""

    texture: moderngl.Texture
    x: Lattice
    y: Lattice
    first_sample: tuple[int, int] = (0, 0)
    """Where the texture starts in the lattices, for a tile of an image past the GPU's limit."""
    shifts_px: tuple[tuple[float, float], ...] = ()
    """If given, each sample lies off the lattice by the one that common/variant.glsl picks."""
    gathered: bool = False
    """Whether a texel may be the mean of several samples: see common/gathered.glsl."""

    def stored(self, axis: int) -> range:
        return range(self.first_sample[axis], self.first_sample[axis] + self.texture.size[axis])


@record
class Layer:
    """Planes that are filtered together: an image's tiles, or the samples of a pattern."""

    planes: tuple[Plane, ...]
    area: Rect
    zone: Zone = WHOLE_FRAME
    own_filter: Filter | None = None
    """It takes the place of the requested one."""

    @property
    def lattices(self) -> list[tuple[Lattice, Lattice]]:
        return list(dict.fromkeys((plane.x, plane.y) for plane in self.planes))


@record
class Primaries:
    """Of a texture that holds a file's own values, so that a pass need not convert them first."""

    rec709_from_stored: tuple[float, ...]
    """Row by row."""
    converted: Callable[[], moderngl.Texture]
    """The texture in Rec.709, which is drawn when it is first asked for."""


@record
class SampleBuffer:
    frame_size: Size
    area: Rect
    """The pixels that have samples. The rest of the frame is black and is not metered."""
    layers: tuple[Layer, ...]
    has_alpha: bool = False
    finite: bool = False
    """Whether it is known that no sum of its samples is NaN or Inf."""
    at_rest: bool = False
    """Whether it is likely to stay for long, so that the resolve may free its working memory."""
    preview: "SampleBuffer | None" = None
    """Fewer samples that give nearly the same picture, for frames that must be quick."""
    blur_px2: float = 0.0
    """The variance of a filter that the samples have been through already."""
    unfiltered: "SampleBuffer | None" = None
    """The same samples with their noise left in, for the float framebuffer."""
    is_relit: bool = False
    """Whether the same view has been given other light, which is metered before it is shown."""
    has_negatives: bool = False
    """Whether an image's own pixels may have any, as colours outside Rec.709 do."""
    primaries: Primaries | None = None
    """Only where `is_a_frame`."""

    @property
    def is_a_frame(self) -> bool:
        """Whether one texture of colours lies on the frame, pixel for pixel."""
        if len(planes := self.planes) != 1:
            return False
        identity = tuple(Lattice(length, 0.5, 1.0, False) for length in self.frame_size)
        return planes[0].texture.components >= 3 and (planes[0].x, planes[0].y) == identity

    @property
    def planes(self) -> list[Plane]:
        return [plane for layer in self.layers for plane in layer.planes]

    @property
    def unit_px(self) -> float:
        """The widest of the filter's units."""
        return max(max(plane.x.unit_px, plane.y.unit_px) for plane in self.planes)

    @property
    def filtered(self) -> bool:
        return any(plane.x.filtered or plane.y.filtered for plane in self.planes)


@record(eq=False)
class Frame:
    """The float framebuffer."""

    stored: moderngl.Texture
    """For its size, and for the passes that apply `rec709_from_stored` themselves."""
    area: Rect
    filtered: bool = False
    """If so, alpha is the probe: the requested filter's result on the samples' positive grey."""
    primaries: Primaries | None = None

    @property
    def texture(self) -> moderngl.Texture:
        return self.primaries.converted() if self.primaries else self.stored

    @property
    def rec709_from_stored(self) -> tuple[float, ...] | None:
        return self.primaries.rec709_from_stored if self.primaries else None
