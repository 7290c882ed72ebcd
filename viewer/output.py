"""What a picture is drawn for, and what a monitor says of itself."""

from itertools import pairwise
from typing import Literal

from viewer.colour import (
    D65,
    NAMED_CHROMATICITIES,
    REC709,
    REC2020,
    REFERENCE_WHITE_NITS,
    Chromaticities,
    are_valid,
)
from viewer.records import record

P3 = NAMED_CHROMATICITIES["P3-D65"]
GAMUTS = {"srgb": REC709, "p3": P3, "rec2020": REC2020}
"""By the names that `display.gamut` takes."""
SCRGB_NITS = 80.0
_TITLES = {REC709: "sRGB", P3: "P3", REC2020: "Rec.2020"}
_SAME_PRIMARY = 0.012
"""In x and y. A panel that is sold as sRGB or P3 comes about this near."""
_LEAST_HEADROOM = 1.05

Encoding = Literal[
    "display",
    "extended",
    "linear",
    "scrgb",
    "pq",
    "srgb",
    "gamma22",
    "gamma24",
    "gamma26",
    "unknown",
]
"""`display` is what `display.encoding` says. `extended` is the sRGB curve continued past 0 and 1.
`linear` has white at 1, and `scrgb` has 80 cd/m² there. The rest are as in `image.transfer`."""


@record
class Output:
    """The window, a read and a file each give the scan-out one of these."""

    gamut: Chromaticities = REC709
    """Colours outside it are brought in."""
    primaries: Chromaticities = REC709
    """Those that the numbers are in."""
    encoding: Encoding = "display"
    white_nits: float = REFERENCE_WHITE_NITS
    peak_nits: float = REFERENCE_WHITE_NITS
    bits: int = 8
    """8 and 10 are dithered. More needs none."""
    is_views_own: bool = False
    """Whether it is an OpenColorIO display, whose codes pass as they are."""

    @property
    def headroom(self) -> float:
        """The peak, as a multiple of white."""
        return self.peak_nits / self.white_nits

    @property
    def is_hdr(self) -> bool:
        return self.peak_nits > self.white_nits

    @property
    def base(self) -> "Output":
        """The standard picture of the same gamut, from which a gain map starts."""
        return Output(self.gamut, self.gamut)


@record
class Monitor:
    bits: int = 8
    gamut: Chromaticities = REC709
    white_nits: float = REFERENCE_WHITE_NITS
    peak_nits: float | None = REFERENCE_WHITE_NITS
    """None for an HDR monitor that does not say."""
    knows_nits: bool = False
    """If not, only the ratio of peak to white is the system's word."""
    is_managed: bool = False
    """Whether the window gives the system light. If not, it gives the monitor's own codes."""
    why_standard: str = ""
    """Why it shows nothing above white."""

    @property
    def is_hdr(self) -> bool:
        return self.peak_nits is None or self.peak_nits > _LEAST_HEADROOM * self.white_nits


def gamut_near(stated: tuple[float, ...]) -> Chromaticities:
    """From a monitor's red, green and blue. The system shows our white as the monitor's own."""
    gamut = (*stated[:6], *D65)
    if not (are_valid(gamut) and _holds(gamut, (0.45, 0.33), (0.3, 0.45), (0.22, 0.2))):
        return REC709
    for known in GAMUTS.values():
        if all(abs(a - b) <= _SAME_PRIMARY for a, b in zip(gamut, known, strict=True)):
            return known
    return gamut


def _holds(gamut: Chromaticities, *points: tuple[float, float]) -> bool:
    corners = [gamut[at : at + 2] for at in (0, 2, 4, 0)]
    return all(
        (x1 - x0) * (y - y0) > (y1 - y0) * (x - x0)
        for (x0, y0), (x1, y1) in pairwise(corners)
        for x, y in points
    )


def gamut_title(gamut: Chromaticities) -> str:
    return _TITLES.get(gamut, "the monitor's gamut")
