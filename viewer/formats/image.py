"""The decoded picture that every reader returns."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from viewer.formats.encoding.projection import Projection
from viewer.formats.encoding.transfer import Transfer
from viewer.formats.notes.notes import NO_NOTES, Notes
from viewer.records import record

Content = Literal["scene", "display", "data"]
"""Light to be tone mapped; a finished picture to be shown as it is; or numbers such as depth."""

_MAX_STRETCH = 1000


def plausible_aspect(stated: float) -> float:
    """A pixel aspect that no device ever had is a damaged one, and pixels are taken as square."""
    return stated if 1 / _MAX_STRETCH <= stated <= _MAX_STRETCH else 1.0


@record
class Coding:
    """How a file's numbers stood for light, so that they can be told again from the pixels."""

    transfer: Transfer
    codes: tuple[float, float, int] | None
    """Those of black, white and full alpha. None for floats."""
    is_premultiplied: bool


@record(eq=False)
class Rendition:
    """The picture that the author of a gain map made for an ordinary display."""

    pixels: np.ndarray
    hdr_pixels: np.ndarray
    """The ones that it stands for."""
    headroom_stops: float
    """How far above white a display must reach to be given the whole HDR picture."""


@record(eq=False)
class Mattes:
    """What covers each pixel of a Cryptomatte layer, with the largest share first."""

    ids: np.ndarray
    """(h, w, ranks) uint32."""
    coverage: np.ndarray
    names: dict[int, str]


@dataclass(frozen=True, eq=False)
class Image:
    """Pixels, and what is needed to place and interpret them."""

    pixels: np.ndarray
    """(h, w, c) float16 or float32, top row first, linear Rec.709 with premultiplied alpha.

    The channels are Y, YA, RGB or RGBA. The array may be a non-contiguous view.
    """
    display_size: tuple[int, int]
    """Width and height of the display window, which frames the picture."""
    data_offset: tuple[int, int] = (0, 0)
    """Where `pixels[0, 0]` lies, right of and below the display window's top left corner."""
    pixel_aspect: float = 1.0
    """A pixel's width over its height."""
    content: Content = "scene"
    value_range: tuple[float, float] = (0.0, 1.0)
    """For data: the values shown as black and as white."""
    nits_per_unit: float | None = None
    """Luminance in cd/m² of a pixel whose Rec.709 luminance is 1, where the file states it."""
    name: str = "array"
    layer: str = ""
    layers: tuple[str, ...] = ()
    """Every layer of the file, by the name that selects it."""
    notices: tuple[str, ...] = ()
    """What the user should know, such as that the file is incomplete."""
    is_partial: bool = False
    """Whether the file ended before all of its pixels."""
    metadata: dict[str, str] = field(default_factory=dict)
    file_format: str = "array"
    sample_type: str = ""
    """How the file stores a sample, such as `float16` or `rgbe`."""
    channels: tuple[str, ...] = ()
    """Every channel that can be selected on its own, by the name that selects it."""
    colour_space: str = "linear Rec.709"
    """The space of the stored values, in words."""
    rec709_from_stored: np.ndarray | None = None
    """The 3×3 matrix that was applied to the file's linear values, if any was."""
    display_origin: tuple[int, int] = (0, 0)
    """The display window's top left corner, in the file's own coordinates."""
    coding: Coding | None = None
    rendition: Rendition | None = None
    mattes: Mattes | None = None
    states_primaries: bool = False
    """Whether the pixels are known to be Rec.709 now, and not merely taken to be."""
    is_illuminance: bool = False
    """If so, the pixels are the light that falls on each surface, and `nits_per_unit` is lux."""
    is_approximate: bool = False
    """Whether `nits_per_unit` was worked out from a camera's settings."""
    notes: Notes = NO_NOTES
    """EXIF, copyright and description, for an export to keep."""
    is_cropped: bool = False
    """Whether `image.crop` and `image.turn` have been applied to it."""
    projection: Projection | None = None
    """Of the display window, where the file states one."""
    is_stretched: bool = False
    """Whether it is data only because its 16-bit grey codes lie in a narrow band."""

    @property
    def size_bytes(self) -> int:
        """Of all the arrays that it holds."""
        arrays = [self.pixels, *([self.rendition.pixels] if self.rendition else [])]
        arrays += [self.mattes.ids, self.mattes.coverage] if self.mattes else []
        return sum(each.nbytes for each in arrays)

    @property
    def most_gain_stops(self) -> float | None:
        """For a raw file: a camera shows the sensor's clipping about a stop above white.

        Floats are a merge of exposures, and have no such level unless they state one.
        """
        stated = self.metadata.get("BaselineExposure")
        if self.file_format != "camera raw" or (not stated and "float" in self.sample_type):
            return None
        return 1.0 + float(stated or 0)

    @property
    def authored_sdr(self) -> Rendition | None:
        """The rendition, unless this is a copy whose pixels have been replaced."""
        is_own = self.rendition and self.rendition.hdr_pixels is self.pixels
        return self.rendition if is_own else None
