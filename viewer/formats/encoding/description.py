"""The one description of colour that every reader fills in. `samples` applies it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from viewer import colour
from viewer.colour import D65, NAMED_CHROMATICITIES, REC709, REC2020, Chromaticities
from viewer.formats.encoding.transfer import (
    BT1886,
    HLG,
    LINEAR,
    PQ,
    SRGB,
    TRANSFERS,
    Transfer,
    power,
)
from viewer.records import record

Converter = Callable[[np.ndarray], np.ndarray]
"""From encoded float32 colours in 0..1, (h, w, 1 or 3), to linear Rec.709 of the same shape."""

PRIMARIES = {
    "rec709": REC709,
    "p3": NAMED_CHROMATICITIES["P3-D65"],
    "dci_p3": NAMED_CHROMATICITIES["DCI-P3"],
    "rec2020": REC2020,
    "adobe_rgb": NAMED_CHROMATICITIES["Adobe RGB"],
    "prophoto": NAMED_CHROMATICITIES["ProPhoto RGB"],
    "ap0": NAMED_CHROMATICITIES["ACES AP0"],
    "ap1": NAMED_CHROMATICITIES["ACES AP1"],
    "xyz": colour.CIE_XYZ,
}
"""By the names that the setting `image.primaries` takes."""
HOW_TO_OVERRIDE = "The settings image.primaries and image.transfer say otherwise."

# The code points of ITU-T H.273.
CICP_UNSPECIFIED = 2
_SMPTE_C = (0.630, 0.340, 0.310, 0.595, 0.155, 0.070, *D65)
_CICP_PRIMARIES: dict[int, Chromaticities] = {
    1: REC709,
    4: (0.67, 0.33, 0.21, 0.71, 0.14, 0.08, 0.310, 0.316),
    5: (0.64, 0.33, 0.29, 0.60, 0.15, 0.06, *D65),
    6: _SMPTE_C,
    7: _SMPTE_C,
    8: (0.681, 0.319, 0.243, 0.692, 0.145, 0.049, 0.310, 0.316),
    9: REC2020,
    10: colour.CIE_XYZ,
    11: PRIMARIES["dci_p3"],
    12: PRIMARIES["p3"],
    22: (0.630, 0.340, 0.295, 0.605, 0.155, 0.077, *D65),
}
_CICP_TRANSFERS = {
    **dict.fromkeys((1, 6, 7, 11, 12, 14, 15), BT1886),
    4: power(2.2),
    5: power(2.8),
    8: LINEAR,
    13: SRGB,
    16: PQ,
    17: power(2.6, top=52.37 / 48),
    18: HLG,
}


@record
class Override:
    """What the user says of a file, in place of what it states. The defaults leave it be."""

    primaries: str = "auto"
    transfer: str = "auto"
    bits: int = 0
    """How many bits of each integer code are used."""
    defers: bool = False
    """Whether an `Unconverted` image or `CodedPixels` will do, since it is only to be drawn."""
    keeps_codes: bool = False
    """Whether `CodedPixels` are wanted at any size."""
    stretches: bool = True
    """Whether grey codes in a narrow band of 16 bits are taken as a sensor's counts."""


NO_OVERRIDE = Override()


@record
class Description:
    """What a file's samples mean."""

    transfer: Transfer = LINEAR
    chromaticities: Chromaticities = REC709
    nits_per_unit: float | None = None
    """Luminance in cd/m² of a linear 1, where the file states it and the transfer does not."""
    is_narrow_range: bool = False
    """Whether black and white are at 16 and 235, in 8-bit terms."""
    adapts_xyz: bool = False
    """Whether X = Y = Z is the picture's white, and not merely its units."""
    converter: Converter | None = None
    """Stands in for the transfer and the primaries, where an ICC profile is made of tables."""
    notices: tuple[str, ...] = ()
    states_primaries: bool = False
    """Whether the primaries are the file's or the user's word, and not merely the usual ones."""

    @property
    def name(self) -> str:
        primaries = colour.primaries_name(self.chromaticities)
        if self.converter:
            return "ICC profile"
        if self.transfer is SRGB and primaries == "Rec.709":
            return "sRGB"
        is_plain = self.transfer is LINEAR and primaries in NAMED_CHROMATICITIES
        return f"{self.transfer.name}{'' if is_plain else ','} {primaries}"

    @property
    def rec709_from_stored(self) -> np.ndarray | None:
        return colour.rec709_from(self.chromaticities, adapt_xyz=self.adapts_xyz)

    def overridden(self, override: Override) -> "Description":
        if override.primaries == override.transfer == "auto":
            return self
        return replace(
            self,
            chromaticities=PRIMARIES.get(override.primaries, self.chromaticities),
            transfer=TRANSFERS.get(override.transfer, self.transfer),
            converter=None,
            notices=(),
            states_primaries=self.states_primaries or override.primaries != "auto",
        )

    def in_place_of(self, what: str) -> "Description":
        """This as a guess, with the notice that a guess is owed."""
        notice = f"{what}, so its colour is taken as {self.name}. {HOW_TO_OVERRIDE}"
        return replace(self, notices=(*self.notices, notice))


SRGB_CODES = Description(SRGB)
LINEAR_REC709 = Description()
ADOBE_RGB_CODES = Description(power(563 / 256), PRIMARIES["adobe_rgb"])
HDR10 = Description(PQ, REC2020)


def usual_for(samples: np.ndarray) -> Description:
    """What a file that states nothing holds."""
    return LINEAR_REC709 if samples.dtype.kind == "f" else SRGB_CODES


def from_cicp(primaries: int, transfer: int) -> Description:
    curve = _CICP_TRANSFERS.get(transfer, SRGB)
    usual = REC2020 if curve.is_hdr else REC709
    is_stated = primaries in _CICP_PRIMARIES
    description = Description(
        curve, _CICP_PRIMARIES.get(primaries, usual), states_primaries=is_stated
    )
    unstated = (0, CICP_UNSPECIFIED)
    if primaries in (*_CICP_PRIMARIES, *unstated) and transfer in (*_CICP_TRANSFERS, *unstated):
        return description
    return description.in_place_of(f"Its colour codes, {primaries}/{transfer}, are not supported")
