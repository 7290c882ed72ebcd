"""What an OpenEXR header says about a layer's colour."""

import re
from dataclasses import replace

from viewer import colour
from viewer.formats.encoding.description import PRIMARIES, Description
from viewer.formats.encoding.transfer import LINEAR, SRGB, TRANSFERS, Transfer, power
from viewer.formats.exr.header import Part
from viewer.formats.exr.layers import Layer

# The Color Interop Forum's IDs are a transfer, primaries and a state: `srgb_rec709_scene`.
_INTEROP_ID = re.compile(r"(?:.*:)?([a-z0-9]+)_([a-z0-9]+)(?:_(scene|display))?")
_INTEROP_TRANSFERS = TRANSFERS | {"lin": LINEAR, "srgbe": SRGB, "srgbx": SRGB}
_INTEROP_PRIMARIES = PRIMARIES | {
    "p3d65": PRIMARIES["p3"],
    "adobergb": PRIMARIES["adobe_rgb"],
    "ciexyzd65": colour.CIE_XYZ,
    "xyzd65": colour.CIE_XYZ,
}


def stated_colour(layer: Layer, first_part: Part) -> Description:
    """A part's own attributes come before those of the first part."""
    parts = layer.part, first_part
    nits = next(filter(None, (part.positive_number("whiteLuminance") for part in parts)), None)
    if layer.kind in ("xyz", "spectral"):
        return Description(chromaticities=colour.CIE_XYZ, nits_per_unit=nits)
    for part in parts:  # in the order of the Color Interop Forum
        if part.numbers("acesImageContainerFlag") == (1,):
            stated = Description(chromaticities=PRIMARIES["ap0"])
        elif named := _from_interop_id(part.text("colorInteropID")):
            stated = named
        elif colour.are_valid(chromaticities := part.numbers("chromaticities")):
            stated = Description(chromaticities=chromaticities)
        elif part.text("colorInteropID"):
            break
        else:
            continue
        return replace(stated, nits_per_unit=nits, states_primaries=True)
    name, description = _interop_id(layer, first_part), Description(nits_per_unit=nits)
    if name in ("", "data", "unknown"):
        return description
    return description.in_place_of(f"Its colorInteropID, {name[:60]!r}, is not known")


def is_finished(layer: Layer, first_part: Part) -> bool:
    """Whether the file says that it has been made for a display."""
    name = _interop_id(layer, first_part)
    return name.endswith("_display") and not name.startswith(("lin_", "srgbe_", "srgbx_"))


def _interop_id(layer: Layer, first_part: Part) -> str:
    return layer.part.text("colorInteropID") or first_part.text("colorInteropID")


def _from_interop_id(name: str) -> Description | None:
    if not (match := _INTEROP_ID.fullmatch(name)):
        return None
    transfer: Transfer | None = _INTEROP_TRANSFERS.get(match[1])
    if re.fullmatch("g[1-9][0-9]", match[1]):
        transfer = power(int(match[1][1:]) / 10)
    primaries = _INTEROP_PRIMARIES.get(match[2])
    return Description(transfer, primaries) if transfer and primaries else None
