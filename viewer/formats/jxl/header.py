"""The header of a JPEG XL codestream (ISO/IEC 18181-1), whose colour imagecodecs does not tell."""

import struct
from dataclasses import replace

from viewer import colour
from viewer.formats.decoding.bits import Bits
from viewer.formats.encoding.description import SRGB_CODES, Description, from_cicp
from viewer.formats.encoding.transfer import power
from viewer.records import record

ALPHA, BLACK_INK = 0, 4
USUAL_PEAK_NITS = 255.0
_SPOT_COLOUR, _MOSAIC = 2, 5
_GREY, _XYB = 1, 2
_CUSTOM, _SRGB_PRIMARIES, _DCI_TRANSFER = 2, 1, 17
_WHITES = {1: colour.D65, 10: colour.EQUAL_ENERGY, 11: (0.314, 0.351)}
_ASPECTS = ((1, 1), (12, 10), (4, 3), (3, 2), (16, 9), (5, 4), (2, 1))

# A field takes one of four forms, each an offset and a number of bits.
Forms = tuple[tuple[int, int], ...]
_SIDE = (1, 9), (1, 13), (1, 18), (1, 30)
_ENUM = (0, 0), (1, 0), (2, 4), (18, 6)
_COORDINATE = (0, 19), (524288, 19), (1048576, 20), (2097152, 21)


@record
class Header:
    size: tuple[int, int]
    bits: int = 8
    colour_count: int = 3
    extra_channels: tuple[int, ...] = ()
    is_premultiplied: bool = False
    is_animated: bool = False
    is_xyb: bool = True
    """Whether it holds light in the format's own space, as lossy files do, and not codes."""
    description: Description | None = SRGB_CODES
    """None where an ICC profile follows, which is compressed as the pixels are."""
    is_float: bool = False
    peak_nits: float = USUAL_PEAK_NITS
    depth_place: tuple[int, int, int] = (0, 0, 0)
    """In bits: where the size ends, and where the depth starts and ends."""


def read_header(codestream: bytes) -> Header:
    """Raises ValueError."""
    bits = Bits(codestream[:16384], "lowest")
    if bits.take(16) != 0x0AFF:
        raise ValueError("it holds no codestream")
    size, size_end = _size(bits), bits.at
    if bits.take():  # all as usual
        return Header(size)
    has_more = bool(bits.take())
    is_animated = has_more and _is_animated(bits)
    depth_start, (depth, is_float), depth_end, _ = bits.at, _depth(bits), bits.at, bits.take()
    extras = [_extra_channel(bits) for _ in range(_field(bits, ((0, 0), (1, 0), (2, 4), (1, 12))))]
    is_xyb = bool(bits.take())
    colour_count, description = _colour(bits)
    kinds = tuple(kind for kind, _ in extras)
    is_premultiplied = next((each for kind, each in extras if kind == ALPHA), False)
    header = Header(
        size, depth, colour_count, kinds, is_premultiplied, is_animated, is_xyb, description
    )
    if description is None and has_more and not bits.take():  # Its luminance is not the usual.
        peak_nits = struct.unpack("<e", bits.take(16).to_bytes(2, "little"))[0]
        header = replace(header, peak_nits=peak_nits) if 0 < peak_nits < 1e5 else header
    return replace(header, is_float=is_float, depth_place=(size_end, depth_start, depth_end))


def _field(bits: Bits, forms: Forms) -> int:
    offset, count = forms[bits.take(2)]
    return offset + bits.take(count)


def _size(bits: Bits) -> tuple[int, int]:
    is_small = bits.take()

    def side() -> int:
        return 8 * (1 + bits.take(5)) if is_small else _field(bits, _SIDE)

    height, aspect = side(), bits.take(3)
    across, down = _ASPECTS[aspect - 1]
    return (height * across // down if aspect else side()), height


def _is_animated(bits: Bits) -> bool:
    """Passes over the orientation, a preferred size and a preview on the way."""
    bits.take(3)
    if bits.take():
        _size(bits)
    if bits.take():
        in_eighths = (16, 0), (32, 0), (1, 5), (33, 9)
        forms = in_eighths if bits.take() else ((1, 6), (65, 8), (321, 10), (1345, 12))
        _field(bits, forms)
        if not bits.take(3):
            _field(bits, forms)
    if not bits.take():
        return False
    for counts in ((0, 0, 10, 30), (0, 0, 8, 10), (0, 3, 16, 32)):
        bits.take(counts[bits.take(2)])
    bits.take()
    return True


def _depth(bits: Bits) -> tuple[int, bool]:
    """Its bits, and whether they are a float's."""
    if not bits.take():
        return _field(bits, ((8, 0), (10, 0), (12, 0), (1, 6))), False
    depth = _field(bits, ((32, 0), (16, 0), (24, 0), (1, 6)))
    bits.take(4)
    return depth, True


def _extra_channel(bits: Bits) -> tuple[int, bool]:
    """Its kind, and whether it is alpha that has been multiplied in."""
    if bits.take():
        return ALPHA, False
    kind = _field(bits, _ENUM)
    _depth(bits)
    _field(bits, ((0, 0), (3, 0), (4, 0), (1, 3)))
    bits.take(8 * _field(bits, ((0, 0), (0, 4), (16, 5), (48, 10))))  # its name
    if kind == _MOSAIC:
        _field(bits, ((1, 0), (0, 2), (3, 4), (19, 8)))
    bits.take(64 * (kind == _SPOT_COLOUR))
    return kind, kind == ALPHA and bool(bits.take())


def _colour(bits: Bits) -> tuple[int, Description | None]:
    if bits.take():
        return 3, SRGB_CODES
    has_profile, space = bits.take(), _field(bits, _ENUM)
    count = 1 if space == _GREY else 3
    if has_profile or space == _XYB:
        return count, None
    white_code = _field(bits, _ENUM)
    white = _coordinates(bits, 2) if white_code == _CUSTOM else _WHITES.get(white_code, colour.D65)
    code = _SRGB_PRIMARIES if space == _GREY else _field(bits, _ENUM)
    custom = _coordinates(bits, 6) if code == _CUSTOM else None
    if bits.take():
        exponent = bits.take(24) / 1e7
        if not 0.1 <= exponent <= 1:
            raise ValueError("its gamma makes no sense")
        description = replace(from_cicp(code, 0), transfer=power(1 / exponent))
    else:
        description = from_cicp(code, transfer := _field(bits, _ENUM))
        if transfer == _DCI_TRANSFER:  # without the factor that cinema's XYZ has
            description = replace(description, transfer=power(2.6))
    chromaticities = (*(custom or description.chromaticities[:6]), *white)
    if not colour.are_valid(chromaticities):
        return count, description.in_place_of("Its chromaticities are damaged")
    return count, replace(description, chromaticities=chromaticities, states_primaries=True)


def _coordinates(bits: Bits, count: int) -> tuple[float, ...]:
    packed = [_field(bits, _COORDINATE) for _ in range(count)]
    return tuple((-(each + 1) // 2 if each % 2 else each // 2) / 1e6 for each in packed)
