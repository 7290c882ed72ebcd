"""How a file says which primaries and curve its codes are in."""

import functools
import struct
import zlib

import numpy as np

from viewer.colour import REC709, REC2020, Chromaticities
from viewer.formats.encoding.transfer import PQ, SRGB, TRANSFERS, Transfer
from viewer.formats.png.chunks import packed_chunk
from viewer.output import P3, Output

_CICP_PRIMARIES = {REC709: 1, REC2020: 9, P3: 12}
_CICP_TRANSFERS = {"gamma24": 1, "gamma22": 4, "pq": 16}
_CICP_SRGB, CICP_UNSPECIFIED = 13, 2
_ICC_DATE = slice(24, 36)
_CURVE_ENTRIES = 1024
_PERCEPTUAL_INTENT = b"\0"


def transfer_of(output: Output) -> Transfer:
    """A `display.gamma` is a look, or suits one monitor: other programs must not undo it."""
    return TRANSFERS.get(output.encoding, SRGB) if output.is_views_own else SRGB


def is_srgb(output: Output) -> bool:
    return output.primaries == REC709 and transfer_of(output) is SRGB


def cicp(output: Output) -> tuple[int, int]:
    """The code points of ITU-T H.273, for the primaries and the curve."""
    is_usual = transfer_of(output) is SRGB
    transfer = _CICP_SRGB if is_usual else _CICP_TRANSFERS.get(output.encoding, CICP_UNSPECIFIED)
    return _CICP_PRIMARIES.get(output.primaries, CICP_UNSPECIFIED), transfer


def icc_profile(output: Output) -> bytes:
    """Nothing for PQ, since a profile's curve ends at white."""
    transfer = transfer_of(output)
    return b"" if transfer is PQ else _profile(output.primaries, transfer)


def png_chunks(output: Output) -> bytes:
    """Both kinds, since many programs know only profiles."""
    if is_srgb(output):
        return packed_chunk(b"sRGB", _PERCEPTUAL_INTENT)
    codes, profile = cicp(output), icc_profile(output)
    chunks = b"" if CICP_UNSPECIFIED in codes else packed_chunk(b"cICP", bytes([*codes, 0, 1]))
    return chunks + packed_chunk(b"iCCP", b"ICC\0\0" + zlib.compress(profile)) * bool(profile)


@functools.lru_cache(maxsize=8)
def _profile(primaries: Chromaticities, transfer: Transfer) -> bytes:
    if primaries == REC709 and transfer is SRGB:
        from PIL import ImageCms

        made = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    else:
        import imagecodecs

        made = imagecodecs.cms_profile(
            "rgb",
            whitepoint=(*primaries[6:], 1.0),
            primaries=[value for at in (0, 2, 4) for value in (*primaries[at : at + 2], 1.0)],
            transferfunction=transfer.linear_from(np.linspace(0, 1, _CURVE_ENTRIES, dtype="f4")),
        )
    profile = bytearray(made)
    profile[_ICC_DATE] = struct.pack(">6H", 2000, 1, 1, 0, 0, 0)  # so that runs repeat exactly
    return bytes(profile)
