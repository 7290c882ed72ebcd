"""A lossy codestream's header, rewritten to ask for floats.

libjxl gives a lossy picture that has an ICC profile as linear sRGB, and imagecodecs takes it at the
header's depth, where 8 bits lose the shadows and every colour outside sRGB. The coded light does
not depend on that depth.
"""

import itertools

from viewer.formats.jxl.header import Header

_SIGNATURE_BITS = 16
_SIDE_BITS = (9, 13, 18, 30)
Field = tuple[int, int]
"""A value, and its width in bits. The lowest bit comes first."""
_FLOAT32_SPELLINGS: tuple[list[Field], ...] = (
    [(1, 1), (0, 2), (7, 4)],
    [(1, 1), (3, 2), (31, 6), (7, 4)],
)


def as_floats(codestream: bytes, header: Header) -> bytes | None:
    """The frames must stay on their bytes, so the size and the depth are spelled to fit.

    None if no spelling does, which takes a picture of over 8192 pixels each way.
    """
    size_end, start, end = header.depth_place
    head_bytes = -(-end // 8)
    old = int.from_bytes(codestream[:head_bytes], "little")

    def copied(start: int, stop: int) -> Field:
        return old >> start & (1 << stop - start) - 1, stop - start

    width, height = header.size
    for down, across, depth in itertools.product(_sides(height), _sides(width), _FLOAT32_SPELLINGS):
        fields = [copied(0, _SIGNATURE_BITS), (0, 1), *down, (0, 3), *across]
        fields += [copied(size_end, start), *depth]
        bits = count = 0
        for value, bit_count in [*fields, copied(end, 8 * head_bytes)]:
            bits, count = bits | value << count, count + bit_count
        if count % 8 == 0:
            return bits.to_bytes(count // 8, "little") + codestream[head_bytes:]
    return None


def _sides(side: int) -> list[list[Field]]:
    return [
        [(form, 2), (side - 1, bits)] for form, bits in enumerate(_SIDE_BITS) if side <= 2**bits
    ]
