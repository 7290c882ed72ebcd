"""The sample buffer: planes of float samples, each a regular lattice over the frame."""

from dataclasses import dataclass

import moderngl

from viewer.gpu.device import Rect, Size
from viewer.sampling.weights import Lattice


@dataclass(frozen=True)
class Plane:
    """A texture of samples. Its channels are Y, YA, RGB or RGBA."""

    texture: moderngl.Texture
    x: Lattice
    y: Lattice
    first_sample: tuple[int, int] = (0, 0)
    """Where the texture starts in the lattices, for a tile of an image past the GPU's limit."""
    share: float = 1.0
    """This plane's part of each pixel's total weight."""


@dataclass(frozen=True)
class SampleBuffer:
    frame_size: Size
    planes: tuple[Plane, ...]
    has_alpha: bool = False

    @property
    def area(self) -> Rect:
        """The pixels that have samples. The rest of the frame is black and is not metered."""
        if not self.planes:
            return Rect(0, 0, 0, 0)
        columns = self.planes[0].x.covered_pixels(self.frame_size[0])
        rows = self.planes[0].y.covered_pixels(self.frame_size[1])
        return Rect(columns.start, rows.start, len(columns), len(rows))
