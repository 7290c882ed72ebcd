"""An AV1 sequence header: the size that is really coded, and the colour that goes with it."""

from typing import NamedTuple

from viewer.formats.decoding.bits import Bits

_SEQUENCE_HEADER = 1
_MOST_UNITS_BEFORE = 8


class Sequence(NamedTuple):
    size: tuple[int, int]
    bits: int
    cicp: tuple[int, int] | None
    """Primaries and transfer."""


def sequence_header(data: bytes) -> Sequence:
    """From the start of a coded picture. Raises ValueError."""
    bits = Bits(data[:1024], "highest")
    for _ in range(_MOST_UNITS_BEFORE):
        kind, has_extension, has_size, _ = bits.take(5), bits.take(), bits.take(), bits.take()
        bits.take(8 * has_extension)
        size = shift = 0
        while has_size:
            has_size, size, shift = bits.take(), size | bits.take(7) << shift, shift + 7
        if kind == _SEQUENCE_HEADER:
            return _sequence(bits)
        bits.take(8 * size)
    raise ValueError("it has no AV1 sequence header")


def _sequence(bits: Bits) -> Sequence:
    """Section 5.5 of the specification."""
    profile, _, is_reduced = bits.take(3), bits.take(), bits.take()
    if is_reduced:
        bits.take(5)
    else:
        _skip_operating_points(bits)
    width_bits, height_bits = bits.take(4) + 1, bits.take(4) + 1
    size = bits.take(width_bits) + 1, bits.take(height_bits) + 1
    if not is_reduced and bits.take():  # frames have numbers
        bits.take(7)
    bits.take(3)
    if not is_reduced:
        bits.take(4)
        has_order_hints = bits.take()
        bits.take(2 * has_order_hints)
        has_screen_tools = bits.take() or bits.take()
        if has_screen_tools and not bits.take():
            bits.take()
        bits.take(3 * has_order_hints)
    bits.take(3)
    depth = 8 if not bits.take() else 12 if profile == 2 and bits.take() else 10
    bits.take(profile != 1)  # monochrome
    return Sequence(size, depth, (bits.take(8), bits.take(8)) if bits.take() else None)


def _skip_operating_points(bits: Bits) -> None:
    delay_bits = 0
    if bits.take():  # timing
        bits.take(64)
        if bits.take():
            zeros = 0
            while not bits.take():
                zeros += 1
            bits.take(zeros)
        if bits.take():  # a model of the decoder
            delay_bits = bits.take(5) + 1
            bits.take(42)
    has_display_delays = bits.take()
    for _ in range(bits.take(5) + 1):
        bits.take(12)
        bits.take(bits.take(5) > 7)  # a high level has a tier
        if delay_bits and bits.take():
            bits.take(2 * delay_bits + 1)
        if has_display_delays and bits.take():
            bits.take(4)
