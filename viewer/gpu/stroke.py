"""How the filtered samples of one layer go into the float framebuffer."""

from typing import Any

import moderngl

from viewer.gpu.device import Device, Rect, Target
from viewer.gpu.pieces import in_pieces
from viewer.gpu.samples import Plane
from viewer.gpu.tiles import SofteningMap
from viewer.records import record
from viewer.sampling.foveation import Zone

SWIZZLES = {
    "colour": {1: "rrr", 2: "rrr", 3: "rgb", 4: "rgb"},
    "alpha": {2: "ggg", 4: "aaa"},
}


@record
class Reading:
    """What is made of each sample before it is filtered."""

    part: str = "colour"
    positive: bool = False
    """Negative components count as zero, so that what ends up negative is the filter's doing."""
    knee: float | None = None
    """Values past it are compressed."""
    guarded: bool = True
    """Against NaN and Inf."""

    def defines(self, plane: Plane) -> dict[str, Any]:
        return {
            "CHANNELS": SWIZZLES[self.part][plane.texture.components],
            "POSITIVE": self.positive,
            "COMPRESS": self.knee is not None,
            "GATHERED": plane.gathered,
        }


@record
class Stroke:
    target: Target
    area: Rect
    shares: tuple[float, ...]
    """Of red, green, blue and the probe."""
    zone: Zone
    add: bool
    softening: SofteningMap | None
    """If given, only the softened tiles are drawn, each by its softening."""

    def draw(
        self,
        device: Device,
        fragment: str,
        defines: dict[str, Any],
        area: Rect | None = None,
        blend: str | None = None,
        **uniforms: Any,
    ) -> None:
        """Run a shader that ends in `stroked()`."""
        area = area or self.area
        defines |= {
            "SHARED": self.shares != (1, 1, 1, 1),
            "ZONED": not self.zone.is_whole_frame,
            "SOFTENING": self.softening is not None,
        }
        uniforms |= {"shares": self.shares, **zone_uniforms(self.zone)}
        blend = blend or ("add" if self.add else None)
        self.draw_into(device, self.target, area, fragment, defines, blend=blend, **uniforms)

    def draw_into(
        self,
        device: Device,
        target: Target,
        area: Rect,
        fragment: str,
        defines: dict[str, Any],
        *,
        placement: tuple[float, ...] = (1.0, 1.0, 0.0, 0.0),
        margin: float = 0.0,
        taps: int = 1,
        **uniforms: Any,
    ) -> None:
        """Draw what the stroke needs of any target, whose pixels are `placement` of the frame's.

        That is a scale and an offset for x and y. `margin` adds rows of the target on both sides.
        `taps` is how many texels the shader reads for a pixel.
        """
        if self.softening is None:
            program = device.program(fragment, **defines)
        else:
            cells: moderngl.Texture = self.softening.cells
            program = device.program(fragment, "resolve/cells.vert", **defines)
            uniforms |= {"vertices": 6 * cells.width * cells.height, **self.softening.uniforms}
            uniforms |= {"placement": placement, "margin": margin, "viewport": area}
        for _ in in_pieces(device, target, area, taps):
            device.draw(program, target, area, **uniforms)


def zone_uniforms(zone: Zone) -> dict[str, Any]:
    return {
        "zone_centre": zone.centre_px,
        "zone_fades": zone.fades_px,
        "zone_circular": zone.circular,
    }
